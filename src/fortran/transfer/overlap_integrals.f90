!> The integrals of products of shape functions over the overlap of two cells. Hermes (2018), equation 4.12.
!>
!> The overlap is integrated patch by patch, or through its moments. For polynomials in x and y both are exact.
module casteljau_overlap_integrals
   use casteljau_kinds, only: dp
   use casteljau_constants, only: shape_triangle
   use casteljau_status, only: status_ok, status_not_converged
   use casteljau_elements, only: element_set
   use casteljau_overlap_shapes, only: overlap_shape, prepare_shapes, clip_straight, polygon_patches, may_overlap, &
                                       clip_curved, overlay_curved, unskew
   use casteljau_patch_rules, only: patch_rule, prepare_rule, add_patch, patch_area, bow_area, exact_orders, whole_span
   use casteljau_patch_orders, only: estimate_orders, is_mild, most_extra_points
   use casteljau_pair_products, only: cell_pair, product_work, link_cells, prepare_products, sum_products, negligible
   use casteljau_moment_products, only: moment_work, prepare_moments, find_moments, sum_by_moments, moment_degree
   use casteljau_straight_overlaps, only: integrate_straight
   use casteljau_adaptive_products, only: adaptive_work, sum_by_rising_orders, sum_adaptively, skew, first_extra, &
                                          finer_extra, most_rises
   implicit none
   private
   public :: prepare_overlaps, integrate_overlap

   !> Moments need cells that are bent no more than this, and the target within this distance of the
   !> donor, in the donor's chart. The donor's shape functions then stay below about 50 on it.
   real(dp), parameter :: moment_bend = 0.45_dp, moment_reach = 4

   !> Space for one pair at a time. Once warm it allocates nothing.
   type, public :: overlap_work
      private
      type(overlap_shape) :: shape
      type(patch_rule) :: rule
      type(moment_work) :: moments
      type(product_work) :: products
      type(adaptive_work) :: adaptive
   end type overlap_work

contains

   pure subroutine prepare_overlaps(donor, target, work, status)
      type(element_set), intent(in) :: donor, target
      type(overlap_work), intent(out) :: work
      integer, intent(out) :: status

      integer :: n

      n = max(donor%mesh_degree, target%mesh_degree)
      call prepare_shapes(donor, target, work%shape, status)
      if (status == status_ok) call prepare_products(donor, target, work%products, status)
      if (status /= status_ok) return
      call prepare_rule(n, maxval(exact_orders(n, work%products%degree)) &
                        + max(most_extra_points, first_extra + most_rises*finer_extra), work%rule, status)
      if (status /= status_ok .or. work%products%degree > moment_degree .or. n == 1) return
      if (target%shape == shape_triangle) call prepare_moments(donor, target, skew, work%moments, status)
   end subroutine prepare_overlaps

   !> The area that donor cell d shares with target cell t and, unless that is 0, the integrals there as
   !> laid out in pair_products.f90. Both are in units of the target's measure.
   !> The status is status_not_converged if the inverse map of one of the cells is too near singular to be integrated.
   pure subroutine integrate_overlap(donor, d, target, t, work, area, sums, status)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      integer, intent(out) :: status

      logical :: resolved

      resolved = .true.
      if (max(donor%cells(d)%degree, target%cells(t)%degree) > 1) then
         call integrate_curved(donor, d, target, t, work, area, sums, resolved)
      else if (donor%shape == shape_triangle .and. target%shape == shape_triangle) then
         call integrate_straight(donor, d, target, t, work%rule, work%products, area, sums)
      else
         call integrate_polygon(donor, d, target, t, work, area, sums, resolved)
      end if
      status = work%rule%status
      if (status == status_ok .and. .not. resolved) status = status_not_converged
   end subroutine integrate_overlap

   pure subroutine integrate_polygon(donor, d, target, t, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(inout) :: resolved

      type(cell_pair) :: pair

      call clip_straight(donor, d, target, t, work%shape, area)
      if (area*target%cells(t)%measure <= negligible*min(donor%cells(d)%measure, target%cells(t)%measure)) area = 0
      if (work%products%degree == 0) sums(1, 1:2) = area
      if (work%products%degree == 0 .or. area == 0) return
      call link_cells(donor, d, target, t, pair)
      call polygon_patches(work%shape)
      call integrate_patches(donor, target, pair, work, area, sums, resolved)
      if (.not. resolved) call integrate_adaptively(donor, target, pair, work, sums, resolved)
   end subroutine integrate_polygon

   pure subroutine integrate_curved(donor, d, target, t, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      type(cell_pair) :: pair
      logical :: may, by_moments
      integer :: attempt

      area = 0
      call may_overlap(donor, d, target, t, work%shape, may)
      resolved = .not. may
      if (resolved) return
      call link_cells(donor, d, target, t, pair)
      associate (from => donor%cells(d), onto => target%cells(t), shape => work%shape, link => pair%link)
         by_moments = work%products%degree <= moment_degree .and. target%shape == shape_triangle &
                      .and. .not. (from%parametric .or. onto%parametric)
         if (by_moments) by_moments = max(from%bend, onto%bend) <= moment_bend &
                                      .and. count(abs(shape%target%net) > moment_reach) == 0
         ! What a loop's patches do not resolve is cut into trapezoids, on which the adaptive rule can go further.
         do attempt = 1, 2
            if (attempt == 1) call clip_curved(target, t, link(1, 1)*link(2, 2) < link(1, 2)*link(2, 1), shape, &
                                               resolved)
            if (attempt == 1 .and. .not. resolved) cycle
            if (attempt == 2) call overlay_curved(donor, d, target, t, shape, work%rule%status)
            area = 0
            resolved = .true.
            if (shape%patches == 0) return
            if (by_moments) then
               call find_moments(work%moments, shape%degree, shape%patches, shape%bowed, shape%arcs, area)
               if (area <= negligible*pair%smaller) area = 0
               if (area > 0) call sum_by_moments(donor, target, pair, work%moments, sums)
               return
            end if
            call unskew(shape)
            call integrate_patches(donor, target, pair, work, area, sums, resolved)
            if (.not. resolved) call integrate_adaptively(donor, target, pair, work, sums, resolved)
            if (resolved) return
         end do
      end associate
   end subroutine integrate_curved

   !> By one rule made of all the patches. That is not `resolved` unless the cells are mild enough.
   pure subroutine integrate_patches(donor, target, pair, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      real(dp) :: part
      integer :: i, orders(2)

      work%rule%count = 0
      area = 0
      sums = 0
      resolved = is_mild(donor, pair%donor, target, pair%target)
      associate (n => work%shape%degree, arcs => work%shape%arcs, q => work%products%degree)
         orders = exact_orders(n, q)
         if (work%shape%bowed) orders(2) = orders(1)
         do i = 1, work%shape%patches
            part = patch_area(work%rule, n, arcs(:, i, 1), arcs(:, i, 2))
            if (work%shape%bowed) part = part - bow_area(work%rule, n, arcs(:, i, 3), arcs(:, i, 4))
            ! A bowed patch may be folded, so that its area says little.
            if (abs(part) <= negligible*pair%smaller .and. .not. work%shape%bowed) cycle
            area = area + part
            if (.not. resolved) cycle
            if (donor%cells(pair%donor)%parametric .or. target%cells(pair%target)%parametric) then
               orders = estimate_orders(donor, target, pair, q, n, arcs(:, i, 1), arcs(:, i, 2), work%shape%bowed, &
                                        arcs(:, i, 3), arcs(:, i, 4))
            end if
            resolved = all(orders > 0)
            if (.not. resolved) cycle
            if (work%shape%bowed) call add_patch(work%rule, n, arcs(:, i, 1), arcs(:, i, 2), orders, whole_span, &
                                                 arcs(:, i, 3), arcs(:, i, 4))
            if (.not. work%shape%bowed) call add_patch(work%rule, n, arcs(:, i, 1), arcs(:, i, 2), orders, whole_span)
         end do
      end associate
      if (area <= negligible*pair%smaller) area = 0
      if (resolved .and. area > 0) call sum_products(donor, target, pair, work%rule, work%products, sums, resolved)
   end subroutine integrate_patches

   pure subroutine integrate_adaptively(donor, target, pair, work, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      integer :: i

      sums = 0
      resolved = .true.
      associate (n => work%shape%degree, arcs => work%shape%arcs)
         do i = 1, work%shape%patches
            if (work%shape%bowed) then
               call sum_by_rising_orders(donor, target, pair, n, arcs(:, i, 1), arcs(:, i, 2), arcs(:, i, 3), &
                                         arcs(:, i, 4), work%rule, work%products, work%adaptive, sums, resolved)
            else if (abs(patch_area(work%rule, n, arcs(:, i, 1), arcs(:, i, 2))) > negligible*pair%smaller) then
               call sum_adaptively(donor, target, pair, n, arcs(:, i, 1), arcs(:, i, 2), work%rule, work%products, &
                                   work%adaptive, sums, resolved)
            end if
            if (.not. resolved) return
         end do
      end associate
   end subroutine integrate_adaptively
end module casteljau_overlap_integrals
