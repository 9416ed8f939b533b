!> The same polynomial b(0:n), or curve nodes(d, 0:n), on another interval or in a higher degree.
!> Results must not share storage with arguments. Nothing is allocated.
module casteljau_subdivision
   use casteljau_kinds, only: dp
   use casteljau_assertions, only: assert, checked
   implicit none
   private
   public :: split, specialize, elevate, specialize_flat, split_off

   !> split(b, s, left, right): the parts over [0, s] and [s, 1], by de Casteljau's algorithm.
   !> For s in [0, 1] each new coefficient is within 3 n u max|b| of the exact one.
   interface split
      module procedure split_polynomial, split_curve
   end interface split

   !> specialize(b, start, end, part): the part from start to end, which may be in either order and outside [0, 1].
   !> It is about as accurate as split, and parts that share a parameter share that end exactly.
   interface specialize
      module procedure specialize_polynomial, specialize_curve
   end interface specialize

   !> elevate(b, raised): the same polynomial in the degree that the size of `raised` gives, at least that of b.
   !> The ends, and runs of equal coefficients, are kept exactly.
   interface elevate
      module procedure elevate_polynomial, elevate_curve
   end interface elevate

   !> Up to this many numbers, specialize takes the blossom: O(n**3), but with no rounded parameter.
   integer, parameter :: small = 128

contains

   pure subroutine split_polynomial(b, s, left, right)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(in) :: s
      real(dp), intent(out), contiguous :: left(:), right(:)

      call split_flat(1, size(b), b, s, left, right)
   end subroutine split_polynomial

   pure subroutine split_curve(nodes, s, left, right)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: s
      real(dp), intent(out), contiguous :: left(:, :), right(:, :)

      call split_flat(size(nodes, 1), size(nodes), nodes, s, left, right)
   end subroutine split_curve

   pure subroutine specialize_polynomial(b, start, end, part)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(in) :: start, end
      real(dp), intent(out), contiguous :: part(:)

      call specialize_flat(1, size(b), b, start, end, part)
   end subroutine specialize_polynomial

   pure subroutine specialize_curve(nodes, start, end, part)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: start, end
      real(dp), intent(out), contiguous :: part(:, :)

      call specialize_flat(size(nodes, 1), size(nodes), nodes, start, end, part)
   end subroutine specialize_curve

   pure subroutine elevate_polynomial(b, raised)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(out), contiguous :: raised(:)

      if (checked) call assert(size(raised) >= size(b), "elevate: the degree does not fall")
      call elevate_nodes(1, size(b) - 1, b, size(raised) - 1, raised)
   end subroutine elevate_polynomial

   pure subroutine elevate_curve(nodes, raised)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out), contiguous :: raised(:, :)

      if (checked) call assert(size(raised, 2) >= size(nodes, 2), "elevate: the degree does not fall")
      call elevate_nodes(size(nodes, 1), size(nodes, 2) - 1, nodes, size(raised, 2) - 1, raised)
   end subroutine elevate_curve

   !> One row of de Casteljau's triangle, in place, for nodes of d coordinates laid end to end.
   !> The last node stays as it is.
   pure subroutine blend(d, length, row, s)
      integer, value :: d, length
      real(dp), intent(inout) :: row(length)
      real(dp), value :: s

      integer :: i

      do i = 1, length - d
         row(i) = (1 - s)*row(i) + s*row(i + d)
      end do
   end subroutine blend

   pure subroutine split_flat(d, length, nodes, s, left, right)
      integer, value :: d, length
      real(dp), intent(in) :: nodes(length), s
      real(dp), intent(out) :: left(length), right(length)

      right = nodes
      call split_off(d, length, right, s, left)
   end subroutine split_flat

   !> `split` for nodes of d coordinates laid end to end, which become the right part.
   pure subroutine split_off(d, length, right, s, left)
      integer, value :: d, length
      real(dp), intent(inout) :: right(length)
      real(dp), intent(in) :: s
      real(dp), intent(out) :: left(length)

      integer :: done

      do done = 0, length - d, d
         left(done + 1:done + d) = right(:d)
         call blend(d, length - done, right, s)
      end do
   end subroutine split_off

   !> `specialize` for nodes of d coordinates laid end to end, for callers in hot loops.
   pure subroutine specialize_flat(d, length, nodes, start, end, part)
      integer, value :: d, length
      real(dp), intent(in) :: nodes(length), start, end
      real(dp), intent(out) :: part(length)

      real(dp) :: work(small)

      ! The plane quadratic is written out, and naming the cubic lets the compiler unroll the loops for it.
      if (d == 2 .and. length == 6) then
         work(1:4) = (1 - start)*nodes(1:4) + start*nodes(3:6)
         work(5:8) = (1 - end)*nodes(1:4) + end*nodes(3:6)
         part(1:2) = (1 - start)*work(1:2) + start*work(3:4)
         part(3:4) = (1 - end)*work(1:2) + end*work(3:4)
         part(5:6) = (1 - end)*work(5:6) + end*work(7:8)
      else if (d == 2 .and. length == 8) then
         call blossom(2, 8, nodes, start, end, part, work)
      else if (length <= small) then
         call blossom(d, length, nodes, start, end, part, work)
      else
         call split_twice(d, length, nodes, start, end, part)
      end if
   end subroutine specialize_flat

   !> Cut at one parameter and then at the other, in the order that extrapolates least.
   !> The second is rounded on the way, so its end is evaluated afresh.
   pure subroutine split_twice(d, length, nodes, start, end, part)
      integer, value :: d, length
      real(dp), intent(in) :: nodes(length), start, end
      real(dp), intent(out) :: part(length)

      integer :: j

      part = nodes
      associate (low => min(start, end), high => max(start, end), rest => length - d)
         if (low < 0 .and. low + high < 1) then
            call keep_left(d, length, part, high)
            part(:rest) = (1 - low)*nodes(:rest) + low*nodes(d + 1:)
            call keep_right(d, rest, part, low)
            call keep_left(d, rest, part, (high - low)/(1 - low))
         else
            call keep_right(d, length, part, low)
            part(d + 1:) = (1 - high)*nodes(:rest) + high*nodes(d + 1:)
            call keep_left(d, rest, part(d + 1:), high)
            call keep_right(d, rest, part(d + 1:), low/max(high, tiny(high)))
         end if
      end associate
      if (start <= end) return
      call mirror(length, part)
      do j = 1, length, d
         call mirror(d, part(j:))
      end do
   end subroutine split_twice

   !> The part over [0, s], in place. It works on the mirror image, because ascending loops are the faster.
   pure subroutine keep_left(d, length, row, s)
      integer, value :: d, length
      real(dp), intent(inout) :: row(length)
      real(dp), value :: s

      integer :: last, i

      call mirror(length, row)
      do last = length - d, d, -d
         do i = 1, last
            row(i) = s*row(i) + (1 - s)*row(i + d)
         end do
      end do
      call mirror(length, row)
   end subroutine keep_left

   pure subroutine mirror(length, row)
      integer, value :: length
      real(dp), intent(inout) :: row(length)

      real(dp) :: kept
      integer :: i

      do i = 1, length/2
         kept = row(i)
         row(i) = row(length + 1 - i)
         row(length + 1 - i) = kept
      end do
   end subroutine mirror

   !> The part over [s, 1], in place.
   pure subroutine keep_right(d, length, row, s)
      integer, value :: d, length
      real(dp), intent(inout) :: row(length)
      real(dp), value :: s

      integer :: remaining

      do remaining = length, 2*d, -d
         call blend(d, remaining, row, s)
      end do
   end subroutine keep_right

   !> Node j of the part takes n - j rows of the triangle at `start` and j rows at `end`.
   pure subroutine blossom(d, length, nodes, start, end, part, work)
      integer, value :: d, length
      real(dp), intent(in) :: nodes(length), start, end
      real(dp), intent(out) :: part(length), work(length)

      integer :: remaining, row

      part = nodes
      do remaining = length, 2*d, -d
         work(:remaining) = part(:remaining)
         do row = remaining, 2*d, -d
            call blend(d, row, work, end)
         end do
         call blend(d, remaining, part, start)
         part(remaining - d + 1:remaining) = work(:d)
      end do
   end subroutine blossom

   pure subroutine elevate_nodes(d, n, nodes, degree, raised)
      integer, value :: d, n, degree
      real(dp), intent(in) :: nodes(d, 0:n)
      real(dp), intent(out) :: raised(d, 0:degree)

      integer :: m, i, j

      raised(:, :n) = nodes
      do m = n + 1, degree
         raised(:, m) = raised(:, m - 1)
         do j = m - 1, 1, -1
            do i = 1, d
               raised(i, j) = weighted_mean(j, raised(i, j - 1), m - j, raised(i, j))
            end do
         end do
      end do
   end subroutine elevate_nodes

   !> (i a + j b)/(i + j). Dividing last keeps small integers exact; dividing first avoids overflow.
   elemental real(dp) function weighted_mean(i, a, j, b) result(mean)
      integer, intent(in) :: i, j
      real(dp), intent(in) :: a, b

      mean = a
      if (a == b) return
      mean = (i*a + j*b)/(i + j)
      if (.not. abs(mean) <= huge(mean)) mean = i*(a/(i + j)) + j*(b/(i + j))
   end function weighted_mean
end module casteljau_subdivision
