!> Loops over many curves of one degree, which lie end to end.
module casteljau_simd_bulk
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: lay_in_columns, combine_basis, cubic_ranges

   integer, parameter :: lanes = 8, width = 2*lanes

contains

   !> Make a column of each point of `count` curves, each given as d rows of `length` coordinates.
   pure subroutine lay_in_columns(length, d, count, rows, columns, finite)
      integer, intent(in) :: length, d, count
      real(dp), intent(in) :: rows(length, d, count)
      real(dp), intent(out) :: columns(d, length, count)
      logical, intent(out) :: finite

      integer :: i, j

      ! The compiler shuffles whole vectors for a shape that it knows.
      if (d == 2 .and. length == 4) then
         call lay_plane_cubics(count, rows, columns)
      else
         do i = 1, count
            do j = 1, d
               columns(j, :, i) = rows(:, j, i)
            end do
         end do
      end if
      finite = all_within(length*d*count, columns, huge(1.0_dp))
   end subroutine lay_in_columns

   pure subroutine lay_plane_cubics(count, rows, columns)
      integer, intent(in) :: count
      real(dp), intent(in) :: rows(4, 2, count)
      real(dp), intent(out) :: columns(2, 4, count)

      integer :: i

      do i = 1, count
         columns(1, :, i) = rows(:, 1, i)
         columns(2, :, i) = rows(:, 2, i)
      end do
   end subroutine lay_plane_cubics

   pure logical function all_within(n, x, limit)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(n), limit

      all_within = count(abs(x) <= limit) == n
   end function all_within

   !> The values of `count` polynomial curves, from those of the basis at m parameters in [0, 1]. It is not `done`
   !> if a node is so large that rounding could take a mean of the nodes beyond the range of doubles.
   pure subroutine combine_basis(d, n, m, count, basis, nodes, values, done)
      integer, intent(in) :: d, n, m, count
      real(dp), intent(in) :: basis(m, 0:n), nodes(d, 0:n, count)
      real(dp), intent(out) :: values(m, d, count)
      logical, intent(out) :: done

      integer, parameter :: together = 64
      integer :: low, high, rest, curve, axis, j

      done = .true.
      rest = 1
      if (n == 3) rest = m - mod(m, width) + 1
      do low = 1, count, together
         high = min(low + together - 1, count)
         done = all_within(d*(n + 1)*(high - low + 1), nodes(:, :, low:high), huge(1.0_dp)/2)
         if (.not. done) return
         do j = 0, rest - 1 - width, width
            call combine_cubics(d, m, high - low + 1, j, basis, nodes(:, :, low:high), values(:, :, low:high))
         end do
         if (rest > m) cycle
         do curve = low, high
            do axis = 1, d
               values(rest:, axis, curve) = basis(rest:, 0)*nodes(axis, 0, curve)
               do j = 1, n
                  values(rest:, axis, curve) = values(rest:, axis, curve) + basis(rest:, j)*nodes(axis, j, curve)
               end do
            end do
         end do
      end do
   end subroutine combine_basis

   !> The same sums for cubics, at so few parameters that their basis stays in registers.
   pure subroutine combine_cubics(d, m, count, skipped, basis, nodes, values)
      integer, value :: d, m, count, skipped
      real(dp), intent(in) :: basis(m, 0:3), nodes(d, 0:3, count)
      real(dp), intent(inout) :: values(m, d, count)

      real(dp) :: own(width, 0:3)
      integer :: curve, axis, i

      own = basis(skipped + 1:skipped + width, :)
      do curve = 1, count
         do axis = 1, d
            !GCC$ unroll 1
            do i = 1, width
               values(skipped + i, axis, curve) = ((own(i, 0)*nodes(axis, 0, curve) + own(i, 1)*nodes(axis, 1, curve)) &
                                                   + own(i, 2)*nodes(axis, 2, curve)) + own(i, 3)*nodes(axis, 3, curve)
            end do
         end do
      end do
   end subroutine combine_cubics

   !> The lowest and highest value of each coordinate of `count` polynomial cubics.
   pure subroutine cubic_ranges(d, count, nodes, ranges)
      integer, intent(in) :: d, count
      real(dp), intent(in) :: nodes(d, 0:3, count)
      real(dp), intent(out) :: ranges(2, d, count)

      integer, parameter :: together = 8*lanes
      real(dp) :: b(together, 0:3), low(together), high(together)
      integer :: first, m, axis, i

      do first = 0, count - 1, together
         m = min(together, count - first)
         do axis = 1, d
            do i = 1, m
               b(i, :) = nodes(axis, :, first + i)
            end do
            do i = 1, m
               call cubic_range(b(i, 0), b(i, 1), b(i, 2), b(i, 3), low(i), high(i))
            end do
            do i = 1, m
               ranges(:, axis, first + i) = [low(i), high(i)]
            end do
         end do
      end do
   end subroutine cubic_ranges

   !> The turns have a formula. Where there is none it gives some other place, which does no harm and spares a branch.
   pure subroutine cubic_range(b0, b1, b2, b3, low, high)
      real(dp), value :: b0, b1, b2, b3
      real(dp), intent(out) :: low, high

      real(dp) :: d0, d1, d2, factor, linear, root, s(2), turns(2)

      ! The slope is a positive multiple of d0 - 2 linear s + (d0 - 2 d1 + d2) s**2.
      d0 = b1/2 - b0/2
      d1 = b2/2 - b1/2
      d2 = b3/2 - b2/2
      factor = 1/max(abs(d0), abs(d1), abs(d2), tiny(d0))
      d0 = factor*d0
      d1 = factor*d1
      d2 = factor*d2
      linear = d0 - d1
      root = abs(linear) + sqrt(abs(d1**2 - d0*d2))
      s(1) = abs(d0)/max(abs(d0), root, tiny(d0))
      s(2) = root/max(root, abs(linear - d1 + d2), tiny(d0))
      turns = (1 - s)**2*((1 - s)*b0) + (3*s*(1 - s))*((1 - s)*b1 + s*b2) + s**2*(s*b3)
      low = max(min(b0, b3, turns(1), turns(2)), min(b0, b1, b2, b3))
      high = min(max(b0, b3, turns(1), turns(2)), max(b0, b1, b2, b3))
   end subroutine cubic_range
end module casteljau_simd_bulk
