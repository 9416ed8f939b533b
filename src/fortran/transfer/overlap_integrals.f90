!> The integrals of products of shape functions over the overlap of two cells. Hermes (2018), equation 4.12.
!>
!> The overlap is found in the target's chart, by a convex clip if both cells are affine and by the slab overlay
!> otherwise, and is integrated as ruled patches or through its moments. For polynomials in x and y both are exact.
module casteljau_overlap_integrals
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: edge_node
   use casteljau_cell_overlay, only: cell_overlay, overlay_cells
   use casteljau_elements, only: element, element_set, fenced_out
   use casteljau_patch_rules, only: patch_rule, prepare_rule, add_patch, patch_area, exact_orders, whole_span
   use casteljau_patch_orders, only: estimate_orders, mild_bend, most_extra_points
   use casteljau_pair_products, only: cell_pair, product_work, link_cells, prepare_products, sum_products, negligible
   use casteljau_moment_rules, only: moment_work, prepare_moments, fit_rule, moment_degree
   use casteljau_straight_overlaps, only: integrate_straight
   use casteljau_adaptive_products, only: sum_adaptively, skew, first_extra, finer_extra
   implicit none
   private
   public :: prepare_overlaps, integrate_overlap

   !> The rule of moments needs the target within this distance of the donor, in the donor's chart. The donor's
   !> shape functions then stay below about 50 on it.
   real(dp), parameter :: moment_reach = 4

   !> Space for one pair at a time. Once warm it allocates nothing, except for strongly curved cells.
   type, public :: overlap_work
      private
      integer :: degree ! of the products
      real(dp), allocatable :: donor_net(:, :), target_net(:, :), donor_edges(:, :, :), target_edges(:, :, :)
      integer, allocatable :: donor_sides(:), target_sides(:) ! the nodes of each side in turn
      real(dp), allocatable :: lower(:, :), upper(:, :)
      type(cell_overlay) :: overlay
      type(patch_rule) :: rule
      type(moment_work) :: moments
      type(product_work) :: products
   end type overlap_work

contains

   pure subroutine prepare_overlaps(donor, target, work)
      type(element_set), intent(in) :: donor, target
      type(overlap_work), intent(out) :: work

      integer :: n, side, m

      n = max(donor%mesh_degree, target%mesh_degree)
      work%degree = target%degree + max(target%degree, donor%degree)
      allocate (work%donor_net(2, size(donor%nets, 2)), work%target_net(2, size(target%nets, 2)))
      allocate (work%donor_edges(2, 0:donor%mesh_degree, 3), work%target_edges(2, 0:target%mesh_degree, 3))
      allocate (work%donor_sides, &
                source=[((edge_node(donor%mesh_degree, side, m), m=0, donor%mesh_degree), side=1, 3)])
      allocate (work%target_sides, &
                source=[((edge_node(target%mesh_degree, side, m), m=0, target%mesh_degree), side=1, 3)])
      allocate (work%lower(2, 0:n), work%upper(2, 0:n))
      call prepare_rule(n, maxval(exact_orders(n, work%degree)) + max(most_extra_points, first_extra + finer_extra), &
                        work%rule)
      call prepare_products(donor, target, work%products)
      if (work%degree <= moment_degree .and. n > 1) call prepare_moments(n, skew, work%moments)
   end subroutine prepare_overlaps

   !> The area that donor cell d shares with target cell t and, unless that is 0, the integrals there as
   !> laid out in pair_products.f90. Both are in units of the target's measure.
   !> `resolved` is false if the inverse map of one of the cells is too near singular to be integrated.
   pure subroutine integrate_overlap(donor, d, target, t, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      type(cell_pair) :: pair

      resolved = .true.
      if (donor%cells(d)%affine .and. target%cells(t)%affine) then
         call integrate_straight(donor, d, target, t, work%rule, work%products, area, sums)
      else
         area = 0
         call find_trapezoids(donor, d, target, t, work)
         if (work%overlay%count == 0) return
         sums = 0
         call link_cells(donor, d, target, t, pair)
         if (suits_moments(donor%cells(d), target%cells(t), work)) then
            call fit_rule(work%moments, work%overlay%degree, work%overlay%count, work%overlay%lower, &
                          work%overlay%upper, work%rule, area)
            if (area <= negligible*pair%smaller) area = 0
            if (area > 0) call sum_products(donor, target, pair, work%rule, work%products, sums, resolved)
         else
            call integrate_trapezoids(donor, target, pair, work, area, sums, resolved)
         end if
      end if
   end subroutine integrate_overlap

   pure logical function suits_moments(donor, target, work)
      type(element), intent(in) :: donor, target
      type(overlap_work), intent(in) :: work

      suits_moments = work%degree <= moment_degree .and. .not. (donor%parametric .or. target%parametric)
      if (suits_moments) suits_moments = max(donor%bend, target%bend) <= mild_bend &
                                         .and. all(abs(work%target_net) <= moment_reach)
   end function suits_moments

   !> Overlay two cells in the target's chart, unless the fences of either one part them.
   pure subroutine find_trapezoids(donor, d, target, t, work)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_work), intent(inout) :: work

      integer :: m, n

      work%overlay%count = 0
      associate (from => donor%cells(d), onto => target%cells(t))
         call into_chart(onto, from, size(work%donor_net, 2), donor%nets(:, :, d), work%donor_net)
         if (fenced_out(onto, size(work%donor_net, 2), work%donor_net)) return
         call into_chart(from, onto, size(work%target_net, 2), target%nets(:, :, t), work%target_net)
         if (fenced_out(from, size(work%target_net, 2), work%target_net)) return
         m = merge(1, target%mesh_degree, onto%affine)
         n = merge(1, donor%mesh_degree, from%affine)
         call skewed_edges(target%mesh_degree, target%chart_nets(:, :, t), work%target_sides, m, work%target_edges)
         call skewed_edges(donor%mesh_degree, work%donor_net, work%donor_sides, n, work%donor_edges)
         call overlay_edges(m, work%target_edges, n, work%donor_edges, work%overlay)
      end associate
   end subroutine find_trapezoids

   !> By one rule made of all the trapezoids if the cells are mild enough, and else adaptively.
   pure subroutine integrate_trapezoids(donor, target, pair, work, area, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(overlap_work), intent(inout) :: work
      real(dp), intent(inout) :: area, sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(inout) :: resolved

      real(dp) :: part
      integer :: i, n, orders(2), strips
      logical :: polynomial

      n = work%overlay%degree
      work%rule%count = 0
      associate (from => donor%cells(pair%donor), onto => target%cells(pair%target))
         polynomial = .not. (from%parametric .or. onto%parametric)
         resolved = polynomial .or. max(from%bend, onto%bend) <= mild_bend
         orders = exact_orders(n, work%degree)
         do i = 1, work%overlay%count
            call take_trapezoid(i, work, part)
            if (abs(part) <= negligible*pair%smaller) cycle
            area = area + part
            if (.not. resolved) cycle
            if (.not. polynomial) orders = estimate_orders(from, onto, pair, work%degree, n, work%lower, work%upper)
            resolved = all(orders > 0)
            if (resolved) call add_patch(work%rule, n, work%lower, work%upper, orders, whole_span)
         end do
      end associate
      if (resolved) call sum_products(donor, target, pair, work%rule, work%products, sums, resolved)
      if (resolved) return
      sums = 0
      resolved = .true.
      do i = 1, work%overlay%count
         call take_trapezoid(i, work, part)
         if (abs(part) <= negligible*pair%smaller) cycle
         strips = 0
         call sum_adaptively(donor, target, pair, n, work%lower, work%upper, 0, strips, work%rule, work%products, &
                             sums, resolved)
         if (.not. resolved) return
      end do
   end subroutine integrate_trapezoids

   !> Put trapezoid i of the overlay, no longer skewed, in work%lower and work%upper.
   pure subroutine take_trapezoid(i, work, area)
      integer, intent(in) :: i
      type(overlap_work), intent(inout) :: work
      real(dp), intent(out) :: area

      integer :: j, n

      n = work%overlay%degree
      associate (lower => work%overlay%lower, upper => work%overlay%upper)
         do j = 0, n
            work%lower(:, j) = [lower(1, j, i) - skew*lower(2, j, i), lower(2, j, i)]
            work%upper(:, j) = [upper(1, j, i) - skew*upper(2, j, i), upper(2, j, i)]
         end do
      end associate
      area = patch_area(work%rule, n, work%lower, work%upper)
   end subroutine take_trapezoid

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

   !> The edges of a net of degree p, skewed, at degree n: either p, or 1 for an affine cell.
   pure subroutine skewed_edges(p, net, sides, n, edges)
      integer, intent(in) :: p, sides(0:p, 3), n
      real(dp), intent(in) :: net(2, (p + 1)*(p + 2)/2)
      real(dp), intent(out) :: edges(2, 0:n, 3)

      integer :: side, m, node

      do side = 1, 3
         do m = 0, n
            node = sides(merge(p, m, m == n), side)
            edges(:, m, side) = [net(1, node) + skew*net(2, node), net(2, node)]
         end do
      end do
   end subroutine skewed_edges

   !> Give the two buffers of edges the shapes that the overlay takes.
   pure subroutine overlay_edges(m, a, n, b, overlay)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(2, 0:m, 3), b(2, 0:n, 3)
      type(cell_overlay), intent(inout) :: overlay

      call overlay_cells(a, b, overlay)
   end subroutine overlay_edges
end module casteljau_overlap_integrals
