!> The integrals over the overlap of two straight triangles, which is a convex polygon.
module casteljau_straight_overlaps
   use casteljau_kinds, only: dp
   use casteljau_charts, only: element
   use casteljau_elements, only: element_set
   use casteljau_convex_clip, only: clip_triangle, linear_products, polygon_size
   use casteljau_patch_rules, only: patch_rule, add_patch, exact_orders, whole_span
   use casteljau_pair_products, only: cell_pair, product_work, link_cells, sum_products, negligible
   implicit none
   private
   public :: integrate_straight, polygon_patch

contains

   !> As `integrate_overlap` of overlap_integrals.f90.
   pure subroutine integrate_straight(donor, d, target, t, rule, work, area, sums)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)

      type(cell_pair) :: pair
      real(dp) :: polygon(2, polygon_size), turn
      integer :: count
      logical :: resolved

      associate (from => donor%cells(d), onto => target%cells(t))
         call clip_triangle(corners_in_chart(onto, from), polygon, count, area)
         turn = sign(1.0_dp, area)
         area = merge(abs(area), 0.0_dp, abs(area)*onto%measure > negligible*min(from%measure, onto%measure))
      end associate
      if (area == 0) return
      if (work%degree == 0) then
         sums(1, 1:2) = area
         return
      end if
      call link_cells(donor, d, target, t, pair)
      if (donor%degree == 1 .and. target%degree == 1 .and. work%degree == 2) then
         call integrate_linear(pair, polygon(:, 1), turn*linear_products(polygon, count), sums)
      else
         call polygon_rule(polygon, count, turn > 0, work%degree, rule)
         sums = 0
         call sum_products(donor, target, pair, rule, work, sums, resolved)
      end if
   end subroutine integrate_straight

   !> The corners of one affine cell in the chart of another.
   pure function corners_in_chart(frame, cell) result(corners)
      type(element), intent(in) :: frame, cell
      real(dp) :: corners(2, 3)

      real(dp) :: x(2, 3)
      integer :: n

      x(:, 1) = cell%origin - frame%origin
      x(:, 2) = x(:, 1) + cell%from_chart(:, 1)
      x(:, 3) = x(:, 1) + cell%from_chart(:, 2)
      do n = 1, 3
         corners(:, n) = frame%to_chart(:, 1)*x(1, n) + frame%to_chart(:, 2)*x(2, n)
      end do
   end function corners_in_chart

   !> A rule that is exact to a degree on a convex polygon.
   pure subroutine polygon_rule(polygon, count, anticlockwise, degree, rule)
      real(dp), intent(in) :: polygon(2, polygon_size)
      integer, intent(in) :: count, degree
      logical, intent(in) :: anticlockwise
      type(patch_rule), intent(inout) :: rule

      real(dp) :: lower(2, 2), upper(2, 2)
      integer :: i

      rule%count = 0
      do i = 1, (count - 1)/2
         call polygon_patch(polygon, count, anticlockwise, i, lower, upper)
         call add_patch(rule, 1, lower, upper, exact_orders(1, degree), whole_span)
      end do
   end subroutine polygon_rule

   !> Quadrilateral i of the (count - 1)/2 that make up a convex polygon, as a ruled patch.
   pure subroutine polygon_patch(polygon, count, anticlockwise, i, lower, upper)
      real(dp), intent(in) :: polygon(2, polygon_size)
      integer, intent(in) :: count, i
      logical, intent(in) :: anticlockwise
      real(dp), intent(out) :: lower(2, 0:1), upper(2, 0:1)

      integer :: j

      do j = 0, 1
         lower(:, j) = polygon(:, merge(i + j, count + 1 - i - j, anticlockwise))
         upper(:, j) = polygon(:, merge(count + 1 - i - j, i + j, anticlockwise))
      end do
   end subroutine polygon_patch

   !> Linear fields need no rule: each shape function is its value at a vertex plus its gradient.
   pure subroutine integrate_linear(pair, vertex, products, sums)
      type(cell_pair), intent(in) :: pair
      real(dp), intent(in) :: vertex(2), products(3, 3)
      real(dp), intent(out) :: sums(3, 6)

      real(dp) :: shapes(6, 3), weighted(3)
      integer :: i

      shapes(2, :) = [vertex(1), 1.0_dp, 0.0_dp]
      shapes(3, :) = [vertex(2), 0.0_dp, 1.0_dp]
      shapes(5:6, 1) = pair%offset + pair%link(:, 1)*vertex(1) + pair%link(:, 2)*vertex(2)
      shapes(5:6, 2:3) = pair%link
      shapes(1, :) = [1, 0, 0] - (shapes(2, :) + shapes(3, :))
      shapes(4, :) = [1, 0, 0] - (shapes(5, :) + shapes(6, :))
      do i = 1, 3
         weighted = products(:, 1)*shapes(i, 1) + products(:, 2)*shapes(i, 2) + products(:, 3)*shapes(i, 3)
         sums(i, :) = weighted(1)*shapes(:, 1) + weighted(2)*shapes(:, 2) + weighted(3)*shapes(:, 3)
      end do
   end subroutine integrate_linear
end module casteljau_straight_overlaps
