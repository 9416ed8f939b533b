!> The integrals of products of shape functions over the overlap of two cells. Hermes (2018), equation 4.12.
!>
!> The overlap is found in the target's chart, by a convex clip if both cells are straight and by the slab overlay
!> otherwise, and is integrated as ruled patches or through its moments. For polynomials in x and y both are exact.
module casteljau_overlap_integrals
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree, shape_triangle
   use casteljau_status, only: status_ok, status_not_converged
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_cell_overlay, only: cell_overlay, overlay_cells
   use casteljau_reference_cell, only: max_sides, side_count, side_node
   use casteljau_elements, only: element, element_set, fenced_out
   use casteljau_convex_clip, only: clip_polygon, polygon_size
   use casteljau_patch_rules, only: patch_rule, prepare_rule, add_patch, patch_area, exact_orders, whole_span
   use casteljau_patch_orders, only: estimate_orders, mild_bend, most_extra_points
   use casteljau_pair_products, only: cell_pair, product_work, link_cells, prepare_products, sum_products, negligible
   use casteljau_moment_rules, only: moment_work, prepare_moments, fit_rule, moment_degree
   use casteljau_straight_overlaps, only: integrate_straight, polygon_patch
   use casteljau_adaptive_products, only: adaptive_work, sum_adaptively, skew, first_extra, finer_extra
   implicit none
   private
   public :: prepare_overlaps, integrate_overlap

   !> The rule of moments needs the target within this distance of the donor, in the donor's chart. The donor's
   !> shape functions then stay below about 50 on it.
   real(dp), parameter :: moment_reach = 4

   !> A cell of one element set, as the other cell of a pair sees it.
   type :: outline
      integer :: sides
      integer :: along(0:max_cell_degree, max_sides) ! the nodes of each side
      real(dp), allocatable :: net(:, :) ! in the other cell's chart
      real(dp), allocatable :: edges(:)
   end type outline

   !> Space for one pair at a time. Once warm it allocates nothing.
   type, public :: overlap_work
      private
      type(outline) :: donor, target
      !> The overlap, as ruled patches between arcs of one degree. Each column holds an arc.
      integer :: patches, degree
      real(dp), allocatable :: lower(:, :), upper(:, :)
      type(cell_overlay) :: overlay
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
      call prepare_outline(donor, work%donor, status)
      if (status == status_ok) call prepare_outline(target, work%target, status)
      call reserve(work%lower, 2*n + 2, polygon_size, status)
      call reserve(work%upper, 2*n + 2, polygon_size, status)
      if (status == status_ok) call prepare_products(donor, target, work%products, status)
      if (status /= status_ok) return
      call prepare_rule(n, maxval(exact_orders(n, work%products%degree)) &
                        + max(most_extra_points, first_extra + finer_extra), work%rule, status)
      if (status /= status_ok .or. work%products%degree > moment_degree .or. n == 1) return
      call prepare_moments(n, skew, work%moments, status)
   end subroutine prepare_overlaps

   pure subroutine prepare_outline(set, cell, status)
      type(element_set), intent(in) :: set
      type(outline), intent(out) :: cell
      integer, intent(out) :: status

      integer :: side, m

      cell%sides = side_count(set%shape)
      do side = 1, cell%sides
         do m = 0, set%mesh_degree
            cell%along(m, side) = side_node(set%shape, set%mesh_degree, side, m)
         end do
      end do
      allocate (cell%net(2, set%tables%nodes), cell%edges(2*(set%mesh_degree + 1)*cell%sides), stat=status)
      call check_allocation(status)
   end subroutine prepare_outline

   !> The area that donor cell d shares with target cell t and, unless that is 0, the integrals there as
   !> laid out in pair_products.f90. Both are in units of the target's measure.
   !> The status is status_not_converged if the inverse map of one of the cells is too near singular to be integrated.
   pure subroutine integrate_overlap(donor, d, target, t, work, area, sums, status)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      integer, intent(out) :: status

      type(cell_pair) :: pair
      logical :: resolved

      resolved = .true.
      area = 0
      if (max(donor%cells(d)%degree, target%cells(t)%degree) > 1) then
         call find_trapezoids(donor, d, target, t, work)
         if (work%overlay%count > 0 .and. work%rule%status == status_ok) then
            sums = 0
            call link_cells(donor, d, target, t, pair)
            if (suits_moments(donor%cells(d), target%cells(t), work) .and. target%shape == shape_triangle) then
               call fit_rule(work%moments, work%overlay%degree, work%overlay%count, work%overlay%lower, &
                             work%overlay%upper, work%rule, area)
               if (area <= negligible*pair%smaller) area = 0
               if (area > 0) call sum_products(donor, target, pair, work%rule, work%products, sums, resolved)
            else
               call take_trapezoids(work)
               call integrate_patches(donor, target, pair, work, area, sums, resolved)
            end if
         end if
      else if (donor%shape == shape_triangle .and. target%shape == shape_triangle) then
         call integrate_straight(donor, d, target, t, work%rule, work%products, area, sums)
      else
         call integrate_polygon(donor, d, target, t, work, area, sums, resolved)
      end if
      status = work%rule%status
      if (status == status_ok .and. .not. resolved) status = status_not_converged
   end subroutine integrate_overlap

   pure logical function suits_moments(donor, target, work)
      type(element), intent(in) :: donor, target
      type(overlap_work), intent(in) :: work

      suits_moments = work%products%degree <= moment_degree .and. .not. (donor%parametric .or. target%parametric)
      if (suits_moments) suits_moments = max(donor%bend, target%bend) <= mild_bend &
                                         .and. all(abs(work%target%net) <= moment_reach)
   end function suits_moments

   !> Two straight cells, which are convex since they are valid.
   pure subroutine integrate_polygon(donor, d, target, t, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(inout) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(inout) :: resolved

      type(cell_pair) :: pair
      real(dp) :: local(2, max_sides), corners(2, max_sides), frame(2, max_sides), polygon(2, polygon_size), signed
      integer :: i, count

      associate (from => donor%cells(d), onto => target%cells(t), m => work%target%sides, n => work%donor%sides)
         do i = 1, n
            local(:, i) = donor%nets(1:2, work%donor%along(0, i), d)
         end do
         call into_chart(onto, from, n, local, corners)
         if (fenced_out(onto, n, corners)) return
         do i = 1, m
            frame(:, i) = target%chart_nets(1:2, work%target%along(0, i), t)
         end do
         call clip_polygon(n, corners, m, frame, polygon, count, signed)
         if (abs(signed)*onto%measure <= negligible*min(from%measure, onto%measure)) return
      end associate
      if (work%products%degree == 0) then
         area = abs(signed)
         sums = area
         return
      end if
      work%patches = (count - 1)/2
      work%degree = 1
      do i = 1, work%patches
         call polygon_patch(polygon, count, signed > 0, i, work%lower(:, i), work%upper(:, i))
      end do
      sums = 0
      call link_cells(donor, d, target, t, pair)
      call integrate_patches(donor, target, pair, work, area, sums, resolved)
   end subroutine integrate_polygon

   !> Overlay two cells in the target's chart, unless the fences of either one part them.
   pure subroutine find_trapezoids(donor, d, target, t, work)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work

      work%overlay%count = 0
      associate (from => donor%cells(d), onto => target%cells(t))
         call into_chart(onto, from, donor%tables%nodes, donor%nets(:, :, d), work%donor%net)
         if (fenced_out(onto, donor%tables%nodes, work%donor%net)) return
         call into_chart(from, onto, target%tables%nodes, target%nets(:, :, t), work%target%net)
         if (fenced_out(from, target%tables%nodes, work%target%net)) return
         call skewed_edges(target%mesh_degree, target%chart_nets(:, :, t), work%target%sides, work%target%along, &
                           onto%degree, work%target%edges)
         call skewed_edges(donor%mesh_degree, work%donor%net, work%donor%sides, work%donor%along, from%degree, &
                           work%donor%edges)
         call overlay_edges(onto%degree, work%target%sides, work%target%edges, from%degree, work%donor%sides, &
                            work%donor%edges, work%overlay, work%rule%status)
      end associate
   end subroutine find_trapezoids

   !> The trapezoids of the overlay, no longer skewed, as patches.
   pure subroutine take_trapezoids(work)
      type(overlap_work), intent(inout) :: work

      integer :: i, j

      if (work%overlay%count > size(work%upper, 2)) then
         call reserve(work%lower, size(work%upper, 1), work%overlay%count, work%rule%status)
         call reserve(work%upper, size(work%lower, 1), work%overlay%count, work%rule%status)
      end if
      work%patches = merge(work%overlay%count, 0, work%rule%status == status_ok)
      work%degree = work%overlay%degree
      associate (lower => work%overlay%lower, upper => work%overlay%upper)
         do i = 1, work%patches
            do j = 0, work%degree
               work%lower(2*j + 1:2*j + 2, i) = [lower(1, j, i) - skew*lower(2, j, i), lower(2, j, i)]
               work%upper(2*j + 1:2*j + 2, i) = [upper(1, j, i) - skew*upper(2, j, i), upper(2, j, i)]
            end do
         end do
      end associate
   end subroutine take_trapezoids

   !> By one rule made of all the patches if the cells are mild enough, and else adaptively.
   pure subroutine integrate_patches(donor, target, pair, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(overlap_work), intent(inout) :: work
      real(dp), intent(inout) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(inout) :: resolved

      real(dp) :: part
      integer :: i, orders(2)
      logical :: polynomial

      work%rule%count = 0
      associate (from => donor%cells(pair%donor), onto => target%cells(pair%target), n => work%degree)
         polynomial = .not. (from%parametric .or. onto%parametric)
         resolved = polynomial .or. max(from%bend, onto%bend) <= mild_bend
         orders = exact_orders(n, work%products%degree)
         do i = 1, work%patches
            part = patch_area(work%rule, n, work%lower(:, i), work%upper(:, i))
            if (abs(part) <= negligible*pair%smaller) cycle
            area = area + part
            if (.not. resolved) cycle
            if (.not. polynomial) then
               orders = estimate_orders(from, onto, pair, work%products%degree, n, work%lower(:, i), work%upper(:, i))
            end if
            resolved = all(orders > 0)
            if (resolved) call add_patch(work%rule, n, work%lower(:, i), work%upper(:, i), orders, whole_span)
         end do
         if (resolved) call sum_products(donor, target, pair, work%rule, work%products, sums, resolved)
         if (resolved) return

         sums = 0
         resolved = .true.
         do i = 1, work%patches
            if (abs(patch_area(work%rule, n, work%lower(:, i), work%upper(:, i))) <= negligible*pair%smaller) cycle
            call sum_adaptively(donor, target, pair, n, work%lower(:, i), work%upper(:, i), work%rule, work%products, &
                                work%adaptive, sums, resolved)
            if (.not. resolved) return
         end do
      end associate
   end subroutine integrate_patches

   !> Points given about the origin of `cell`, in the chart of `frame`.
   pure subroutine into_chart(frame, cell, count, points, charted)
      type(element), intent(in) :: frame, cell
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count)
      real(dp), intent(out) :: charted(2, count)

      real(dp) :: apart(2), x(2)
      integer :: n

      apart = cell%origin - frame%origin
      do n = 1, count
         x = points(:, n) + apart
         charted(:, n) = frame%shift + frame%to_chart(:, 1)*x(1) + frame%to_chart(:, 2)*x(2)
      end do
   end subroutine into_chart

   !> The edges of a net of degree p, skewed, at degree n: either p, or 1 for a straight cell.
   pure subroutine skewed_edges(p, net, sides, along, n, edges)
      integer, intent(in) :: p, sides, along(0:max_cell_degree, max_sides), n
      real(dp), intent(in), contiguous :: net(:, :)
      real(dp), intent(out) :: edges(2, 0:n, sides)

      integer :: side, m, node

      do side = 1, sides
         do m = 0, n
            node = along(merge(p, m, m == n), side)
            edges(:, m, side) = [net(1, node) + skew*net(2, node), net(2, node)]
         end do
      end do
   end subroutine skewed_edges

   !> Give the two buffers of edges the shapes that the overlay takes.
   pure subroutine overlay_edges(m, a_sides, a, n, b_sides, b, overlay, status)
      integer, intent(in) :: m, a_sides, n, b_sides
      real(dp), intent(in) :: a(2, 0:m, a_sides), b(2, 0:n, b_sides)
      type(cell_overlay), intent(inout) :: overlay
      integer, intent(inout) :: status

      call overlay_cells(a, b, overlay, status)
   end subroutine overlay_edges
end module casteljau_overlap_integrals
