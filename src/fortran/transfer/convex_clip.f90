!> The common part of two straight convex cells, by clipping against each side in turn,
!> and the integrals over it that linear fields need.
module casteljau_convex_clip
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: clip_triangle, clip_polygon, linear_products

   !> Room for a polygon. It has at most eight vertices. With rounding each cut may add half as many again, and the
   !> rest is padding.
   integer, parameter, public :: polygon_size = 22

contains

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
