!> The area that two straight cells share, without a branch and without building their common polygon.
module casteljau_simd_areas
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: clipped_area, common_area

   !> An edge this steep has no area under it; the floor only keeps its slope finite.
   real(dp), parameter :: least_run = 2.0_dp**(-200)

contains

   !> The area that a triangle shares with the reference triangle, without building the polygon: the signed sum of
   !> the areas under the three edges. Under an edge, for s in [0, 1], the reference triangle holds the height
   !> max(t, 0) - max(s + t - 1, 0).
   pure real(dp) function clipped_area(corners) result(area)
      real(dp), intent(in) :: corners(2, 3)

      area = abs(area_under(corners(:, 1), corners(:, 2)) + area_under(corners(:, 2), corners(:, 3)) &
                 + area_under(corners(:, 3), corners(:, 1)))
   end function clipped_area

   pure real(dp) function area_under(a, b)
      real(dp), intent(in) :: a(2), b(2)

      real(dp) :: s0, s1, t0, t1, slope

      s0 = min(max(a(1), 0.0_dp), 1.0_dp)
      s1 = min(max(b(1), 0.0_dp), 1.0_dp)
      slope = slope_of(b(2) - a(2), b(1) - a(1))
      t0 = a(2) + (s0 - a(1))*slope
      t1 = b(2) + (s1 - b(1))*slope
      area_under = (s1 - s0)*(positive_mean(t0, t1) - positive_mean(t0 + (s0 - 1), t1 + (s1 - 1)))
   end function area_under

   !> The same for any two quadrilaterals, whose corners may repeat: the signed sum, over each edge of one and each of
   !> the other, of the area in which the first lies above the second.
   pure real(dp) function common_area(a, b) result(area)
      real(dp), intent(in) :: a(2, 4), b(2, 4)

      integer, parameter :: next(4) = [2, 3, 4, 1]
      real(dp), dimension(4) :: x, y, x_end, slope, sums, b_x, b_y, b_end, b_slope
      real(dp) :: low, high, s0, s1
      integer :: i, j

      x = a(1, :)
      y = a(2, :)
      x_end = a(1, next)
      slope = slope_of(a(2, next) - y, x_end - x)
      b_x = b(1, :)
      b_y = b(2, :)
      b_end = b(1, next)
      b_slope = slope_of(b(2, next) - b_y, b_end - b_x)
      sums = 0
      do j = 1, 4
         low = min(b_x(j), b_end(j))
         high = max(b_x(j), b_end(j))
         !GCC$ unroll 1
         do i = 1, 4
            s0 = min(max(x(i), low), high)
            s1 = min(max(x_end(i), low), high)
            sums(i) = sums(i) + sign(1.0_dp, b_end(j) - b_x(j))*(s1 - s0) &
                      *positive_mean((y(i) - b_y(j)) + ((s0 - x(i))*slope(i) - (s0 - b_x(j))*b_slope(j)), &
                                     (y(i) - b_y(j)) + ((s1 - x(i))*slope(i) - (s1 - b_x(j))*b_slope(j)))
         end do
      end do
      area = abs(sum(sums))
   end function common_area

   elemental real(dp) function slope_of(rise, run)
      real(dp), intent(in) :: rise, run

      slope_of = rise/sign(max(abs(run), least_run), run)
   end function slope_of

   !> The mean of the positive part of a linear function with these end values.
   pure real(dp) function positive_mean(left, right)
      real(dp), intent(in) :: left, right

      positive_mean = ((left + abs(left)) + (right + abs(right)))**2/max(8*(abs(left) + abs(right)), tiny(left))
   end function positive_mean
end module casteljau_simd_areas
