!> The areas that pairs of straight cells share, many at once, without a branch and without building their polygons.
!>
!> The target is one triangle or two, and each is worked on in the chart that makes it the reference triangle.
module casteljau_simd_areas
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: shared_areas

   !> It stays negative when the area in the other half of a target is added.
   real(dp), parameter, public :: unclear = -huge(1.0_dp)/4
   integer, parameter :: tile = 64
   !> A length this small adds no area; the floor only keeps quotients finite.
   real(dp), parameter :: least_length = 2.0_dp**(-200)
   !> In the chart, the areas are good to a few roundings of the corners. They are given when the sizes of those add up
   !> to less than `near`, and when they are clearly more than that noise.
   real(dp), parameter :: near = 64, clear_area = 2.0_dp**(-16)

contains

   !> For each target cell t, with m corners, and each of the donors(first(t):first(t + 1) - 1), with n: the area that
   !> they share. It is 0 if a line parts them, and negative if it is `unclear`.
   pure subroutine shared_areas(m, count, targets, first, n, donor_count, corners, donors, areas)
      integer, value :: m, count, n, donor_count
      integer, intent(in) :: first(count + 1), donors(first(1):first(count + 1) - 1)
      real(dp), intent(in) :: targets(2, m, count), corners(2, n, donor_count)
      real(dp), intent(out) :: areas(first(1):first(count + 1) - 1)

      real(dp) :: x(tile, 4), y(tile, 4), measures(tile), origin(2), a(2), b(2), point(2), determinant
      integer :: apex, t, pair, i, k

      areas = 0
      do apex = 1, 2*m - 5, 2
         i = 0
         do t = 1, count
            origin = targets(:, apex, t)
            a = targets(:, 2, t) - origin
            b = targets(:, m, t) - origin
            determinant = a(1)*b(2) - a(2)*b(1)
            determinant = sign(max(abs(determinant), tiny(a)), determinant)
            point = [b(2), -a(2)]/determinant
            b = [-b(1), a(1)]/determinant
            a = point
            do pair = first(t), first(t + 1) - 1
               i = i + 1
               !GCC$ unroll 4
               do k = 1, 4
                  if (k > n) exit
                  point = corners(:, k, donors(pair)) - origin
                  point = a*point(1) + b*point(2)
                  x(i, k) = point(1)
                  y(i, k) = point(2)
               end do
               measures(i) = abs(determinant)
               if (i < tile .and. pair < ubound(areas, 1)) cycle
               ! Naming the number of corners lets the compiler unroll the loops for it.
               if (n == 3) call add_areas(3, i, x, y, measures, areas(pair - i + 1:pair))
               if (n == 4) call add_areas(4, i, x, y, measures, areas(pair - i + 1:pair))
               i = 0
            end do
         end do
      end do
   end subroutine shared_areas

   !> What some polygons share with the reference triangle: the signed sum of the areas under their edges. Under an
   !> edge, for x in [0, 1], the triangle holds the height max(y, 0) - max(x + y - 1, 0).
   pure subroutine add_areas(n, count, x, y, measures, areas)
      integer, value :: n, count
      real(dp), intent(in) :: x(tile, n), y(tile, n), measures(count)
      real(dp), intent(inout) :: areas(count)

      real(dp) :: area, sizes, turn, depth, right, top, least, dx, dy, x0, x1, y0, y1, slope, height
      integer :: i, k, next

      do i = 1, count
         turn = sign(1.0_dp, (x(i, 3) - x(i, 1))*(y(i, n) - y(i, 2)) - (y(i, 3) - y(i, 1))*(x(i, n) - x(i, 2)))
         area = 0
         sizes = 0
         depth = 1 ! the least that either cell reaches to the inside of an edge of the other
         right = -1
         top = -1
         least = 2
         !GCC$ unroll 4
         do k = 1, n
            next = merge(1, k + 1, k == n)
            dx = x(i, next) - x(i, k)
            dy = y(i, next) - y(i, k)
            sizes = sizes + (abs(x(i, k)) + abs(y(i, k)))
            right = max(right, x(i, k))
            top = max(top, y(i, k))
            least = min(least, x(i, k) + y(i, k))
            height = turn*(dy*x(i, k) - dx*y(i, k))
            depth = min(depth, height + max(0.0_dp, -turn*dy, turn*dx))
            x0 = min(max(x(i, k), 0.0_dp), 1.0_dp)
            x1 = min(max(x(i, next), 0.0_dp), 1.0_dp)
            slope = dy/sign(max(abs(dx), least_length), dx)
            y0 = y(i, k) + (x0 - x(i, k))*slope
            y1 = y(i, next) + (x1 - x(i, next))*slope
            area = area + (x1 - x0)*mean_between(y0, y1, y0 + (x0 - 1), y1 + (x1 - 1))
         end do
         area = merge(abs(area), 0.0_dp, sizes < near)
         area = merge(area*measures(i), unclear, area >= clear_area)
         areas(i) = areas(i) + merge(0.0_dp, area, min(depth, right, top, 1 - least) <= 0)
      end do
   end subroutine add_areas

   !> The mean of the positive part of the linear function from a0 to a1, less that of the one from b0 to b1.
   pure real(dp) function mean_between(a0, a1, b0, b1)
      real(dp), value :: a0, a1, b0, b1

      real(dp) :: a, b

      a = max(abs(a0) + abs(a1), least_length)
      b = max(abs(b0) + abs(b1), least_length)
      mean_between = (((a0 + a1) + a)**2*b - ((b0 + b1) + b)**2*a)/(8*a*b)
   end function mean_between
end module casteljau_simd_areas
