!> The common part of two straight convex cells, by clipping against each side in turn,
!> and the integrals over it that constant and linear fields need.
module casteljau_convex_clip
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: clipped_area, common_area, clip_triangle, clip_polygon, linear_products

   !> Room for a polygon. It has at most eight vertices. With rounding each cut may add half as many again, and the
   !> rest is padding.
   integer, parameter, public :: polygon_size = 22
   !> The areas that need no polygon are good to a few roundings of the corners. They are used when the sizes of those
   !> add up to less than `near`, and when they are clearly more than that noise.
   real(dp), parameter, public :: near = 64, clear_area = 2.0_dp**(-16)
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
      slope = (b(2) - a(2))/sign(max(abs(b(1) - a(1)), least_run), b(1) - a(1))
      t0 = a(2) + (s0 - a(1))*slope
      t1 = b(2) + (s1 - b(1))*slope
      area_under = (s1 - s0)*(positive_mean(t0, t1) - positive_mean(t0 + (s0 - 1), t1 + (s1 - 1)))
   end function area_under

   !> The same for any two quadrilaterals, whose corners may repeat: the signed sum, over each edge of one and each of
   !> the other, of the area in which the first lies above the second.
   pure real(dp) function common_area(a, b) result(area)
      real(dp), intent(in) :: a(2, 4), b(2, 4)

      integer, parameter :: next(4) = [2, 3, 4, 1]
      real(dp), dimension(4) :: x, y, x_end, slope, sums
      real(dp) :: low, high, own_slope, s0, s1
      integer :: i, j

      x = a(1, :)
      y = a(2, :)
      x_end = a(1, next)
      slope = (a(2, next) - y)/sign(max(abs(x_end - x), least_run), x_end - x)
      sums = 0
      do j = 1, 4
         associate (from => b(:, j), run => b(1, next(j)) - b(1, j))
            low = min(from(1), b(1, next(j)))
            high = max(from(1), b(1, next(j)))
            own_slope = (b(2, next(j)) - from(2))/sign(max(abs(run), least_run), run)
            !GCC$ unroll 1
            do i = 1, 4
               s0 = min(max(x(i), low), high)
               s1 = min(max(x_end(i), low), high)
               sums(i) = sums(i) + sign(1.0_dp, run)*(s1 - s0) &
                         *positive_mean((y(i) - from(2)) + ((s0 - x(i))*slope(i) - (s0 - from(1))*own_slope), &
                                        (y(i) - from(2)) + ((s1 - x(i))*slope(i) - (s1 - from(1))*own_slope))
            end do
         end associate
      end do
      area = abs(sum(sums))
   end function common_area

   !> The mean of the positive part of a linear function with these end values.
   pure real(dp) function positive_mean(left, right)
      real(dp), intent(in) :: left, right

      positive_mean = ((left + abs(left)) + (right + abs(right)))**2/max(8*(abs(left) + abs(right)), tiny(left))
   end function positive_mean

   !> The part of a triangle that is in the reference triangle.
   !> The vertices are polygon(:, :count), and the area is negative if they run clockwise.
   !> The last vertex is repeated, so that loops may run over six and need not branch on the count.
   pure subroutine clip_triangle(corners, polygon, count, area)
      real(dp), intent(in) :: corners(2, 3)
      real(dp), intent(out) :: polygon(2, polygon_size), area
      integer, intent(out) :: count

      real(dp) :: other(2, polygon_size)
      integer :: i

      area = 0
      count = 3
      call cut(3, corners, 1.0_dp, 0.0_dp, 0.0_dp, polygon, count)
      if (count > 0) call cut(4, polygon, 0.0_dp, 1.0_dp, 0.0_dp, other, count)
      if (count > 0) call cut(max(count, 5), other, -1.0_dp, -1.0_dp, 1.0_dp, polygon, count)
      if (count == 0) return
      do i = 3, max(count, 6)
         area = area + fan_area(polygon, i)
      end do
   end subroutine clip_triangle

   !> The same for any convex polygon of n corners in another of m, which runs anticlockwise.
   pure subroutine clip_polygon(n, corners, m, frame, polygon, count, area)
      integer, intent(in) :: n, m
      real(dp), intent(in) :: corners(2, n), frame(2, m)
      real(dp), intent(out) :: polygon(2, polygon_size), area
      integer, intent(out) :: count

      real(dp) :: kept(2, polygon_size, 0:1), normal(2)
      integer :: side, i

      area = 0
      count = n
      kept(:, :n, 0) = corners
      do side = 1, m
         associate (from => frame(:, side), to => frame(:, merge(1, side + 1, side == m)))
            normal = [from(2) - to(2), to(1) - from(1)]
            call cut(count, kept(:, :, mod(side - 1, 2)), normal(1), normal(2), -dot_product(normal, from), &
                     kept(:, :, mod(side, 2)), count)
         end associate
         if (count == 0) return
      end do
      polygon(:, :count + 3) = kept(:, :count + 3, mod(m, 2))
      do i = 3, count
         area = area + fan_area(polygon, i)
      end do
   end subroutine clip_polygon

   !> Keep the part where a s + b t + c is not negative, of a polygon whose `count` vertices are padded to n.
   !> A crossing does not depend on the direction of its edge, so neighbouring triangles agree on it.
   pure subroutine cut(n, polygon, a, b, c, kept, count)
      integer, value :: n
      real(dp), intent(in) :: polygon(2, n)
      real(dp), value :: a, b, c
      real(dp), intent(out) :: kept(2, polygon_size)
      integer, intent(inout) :: count

      real(dp) :: previous(2), before, height
      integer :: i, m, was_out, is_out

      m = 0
      previous = polygon(:, n)
      before = (a*previous(1) + b*previous(2)) + c
      was_out = merge(1, 0, before < 0)
      do i = 1, n
         height = (a*polygon(1, i) + b*polygon(2, i)) + c
         is_out = merge(1, 0, height < 0)
         ! Both points are always stored, and only those that belong are counted.
         kept(:, m + 1) = (abs(before)*polygon(:, i) + abs(height)*previous)/max(abs(before) + abs(height), tiny(c))
         m = m + ieor(was_out, is_out)
         kept(:, m + 1) = polygon(:, i)
         m = m + iand(1 - is_out, merge(1, 0, i <= count))
         previous = polygon(:, i)
         before = height
         was_out = is_out
      end do
      count = m
      previous = kept(:, max(m, 1))
      do i = 1, 3
         kept(:, m + i) = previous
      end do
      if (m < 3) count = 0
   end subroutine cut

   !> The signed area of the triangle of vertices 1, i - 1 and i.
   pure real(dp) function fan_area(polygon, i)
      real(dp), intent(in) :: polygon(2, polygon_size)
      integer, intent(in) :: i

      fan_area = ((polygon(1, i - 1) - polygon(1, 1))*(polygon(2, i) - polygon(2, 1)) &
                  - (polygon(2, i - 1) - polygon(2, 1))*(polygon(1, i) - polygon(1, 1)))/2
   end function fan_area

   !> The integrals over a clipped polygon of the products of 1, s - s1 and t - t1, about its first vertex
   !> (s1, t1) so that a small polygon loses nothing. They have the sign of its area.
   pure function linear_products(polygon, count) result(products)
      real(dp), intent(in) :: polygon(2, polygon_size)
      integer, intent(in) :: count
      real(dp) :: products(3, 3)

      real(dp) :: a(2), b(2), area, total, first(2), squares(2), mixed
      integer :: i

      total = 0
      first = 0
      squares = 0
      mixed = 0
      do i = 3, max(count, 6)
         a = polygon(:, i - 1) - polygon(:, 1)
         b = polygon(:, i) - polygon(:, 1)
         area = fan_area(polygon, i)
         total = total + area
         first = first + area*(a + b)
         squares = squares + area*(a*(a + b) + b*b)
         mixed = mixed + area*((a(1) + b(1))*(a(2) + b(2)) + a(1)*a(2) + b(1)*b(2))
      end do
      products(:, 1) = [total, first(1)/3, first(2)/3]
      products(:, 2) = [first(1)/3, squares(1)/6, mixed/12]
      products(:, 3) = [first(2)/3, mixed/12, squares(2)/6]
   end function linear_products
end module casteljau_convex_clip
