!> A quadrature rule on the part of a target cell that the donor does not cover.
!>
!> The outside of the donor is a frame around the cell, less the donor cells near it. Their shared sides cancel, and
!> the slab overlay cuts the rest against the cell, as it would a second cell.
module casteljau_gap_rules
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_box_tree, only: box_tree, search_box_tree, boxes_meet
   use casteljau_cell_overlay, only: cell_overlay, overlay_cells
   use casteljau_reference_cell, only: max_sides, side_count, side_node
   use casteljau_cell_nets, only: net_tables
   use casteljau_elements, only: element_set
   use casteljau_meshes, only: cell_mesh, shape_of, neighbour
   use casteljau_boundaries, only: side_net, bounds_material
   use casteljau_patch_rules, only: patch_rule, add_patch, exact_orders, whole_span
   use casteljau_adaptive_products, only: skew
   implicit none
   private
   public :: gap_rule

   !> Points along each direction beyond a polynomial's need: a nearest value has kinks, and a basis may be no
   !> polynomial.
   integer, parameter, public :: gap_extra = 3

   type, public :: gap_work
      private
      integer, allocatable :: near(:)
      real(dp), allocatable :: outside(:, :) ! an edge in each column
      type(cell_overlay) :: overlay
   end type gap_work

contains

   !> In the chart of the first cell of `target`, which has this box and material, for products of a degree.
   !> `tree` holds the boxes of the donor's mesh, and `tables` are for its degree. A failure is left in the rule.
   pure subroutine gap_rule(mesh, materials, tree, tables, target, box, material, degree, work, rule)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: materials(:), material, degree
      type(box_tree), intent(in) :: tree
      type(net_tables), intent(in) :: tables
      type(element_set), intent(in) :: target
      real(dp), intent(in) :: box(4)
      type(gap_work), intent(inout) :: work
      type(patch_rule), intent(inout) :: rule

      real(dp) :: own(2*(max_cell_degree + 1)*max_sides), arcs(2, 0:max_cell_degree, 2)
      integer :: i, side, count, edges

      rule%count = 0
      call search_box_tree(tree, box, work%near, count, rule%status)
      call reserve(work%outside, 2*mesh%degree + 2, 4, rule%status)
      edges = 4
      do i = 1, count
         associate (d => work%near(i))
            do side = 1, merge(side_count(shape_of(mesh, d)), 0, materials(d) == material)
               if (.not. bounds_material(mesh, materials, d, side)) then
                  if (boxes_meet(mesh%boxes(:, neighbour(mesh, d, side)), box)) cycle
               end if
               edges = edges + 1
               call reserve(work%outside, 2*mesh%degree + 2, edges, rule%status)
               if (rule%status == status_ok) call chart_side(d, side, work%outside(:, edges))
            end do
         end associate
      end do
      if (rule%status /= status_ok) return
      call chart_cell(target, own)
      call overlay_outside(target%mesh_degree, side_count(target%shape), own, mesh%degree, edges, work%outside, &
                           work%overlay, rule%status)
      do i = 1, merge(work%overlay%count, 0, rule%status == status_ok)
         associate (n => work%overlay%degree)
            arcs(:, :n, 1) = work%overlay%lower(:, :, i)
            arcs(:, :n, 2) = work%overlay%upper(:, :, i)
            arcs(1, :n, :) = arcs(1, :n, :) - skew*arcs(2, :n, :)
            call add_patch(rule, n, arcs(:, :, 1), arcs(:, :, 2), exact_orders(n, degree + 2*gap_extra), whole_span)
         end associate
      end do

   contains

      !> Skewed, and running clockwise about its cell.
      pure subroutine chart_side(d, side, edge)
         integer, intent(in) :: d, side
         real(dp), intent(out) :: edge(2, 0:mesh%degree)

         real(dp) :: net(2, 0:max_cell_degree), point(2)
         logical :: reversed
         integer :: m

         associate (cell => target%cells(1), a => target%cells(1)%to_chart)
            call side_net(mesh, tables, d, side, cell%origin, net)
            reversed = mesh%clockwise(d) .neqv. a(1, 1)*a(2, 2) > a(1, 2)*a(2, 1)
            do m = 0, mesh%degree
               point = cell%shift + a(:, 1)*net(1, m) + a(:, 2)*net(2, m)
               edge(:, merge(mesh%degree - m, m, reversed)) = [point(1) + skew*point(2), point(2)]
            end do
         end associate
      end subroutine chart_side
   end subroutine gap_rule

   pure subroutine chart_cell(target, edges)
      type(element_set), intent(in) :: target
      real(dp), intent(out) :: edges(2, 0:target%mesh_degree, side_count(target%shape))

      integer :: side, m

      do side = 1, size(edges, 3)
         do m = 0, target%mesh_degree
            edges(:, m, side) = target%chart_nets(1:2, side_node(target%shape, target%mesh_degree, side, m), 1)
            edges(1, m, side) = edges(1, m, side) + skew*edges(2, m, side)
         end do
      end do
   end subroutine chart_cell

   !> The first four edges of `outside` become the frame: a rhombus around all the others and the cell.
   pure subroutine overlay_outside(p, sides, own, n, edges, outside, overlay, status)
      integer, intent(in) :: p, sides, n, edges
      real(dp), intent(in) :: own(2, 0:p, sides)
      real(dp), intent(inout) :: outside(2, 0:n, edges)
      type(cell_overlay), intent(inout) :: overlay
      integer, intent(inout) :: status

      integer, parameter :: corners(2, 5) = reshape([1, 0, 0, 1, -1, 0, 0, -1, 1, 0], [2, 5])
      real(dp) :: radius
      integer :: side, m

      radius = 3*max(maxval(abs(own)), maxval(abs(outside(:, :, 5:))))
      do side = 1, 4
         do m = 0, n
            outside(:, m, side) = radius*((n - m)*corners(:, side) + m*corners(:, side + 1))/n
         end do
      end do
      if (status == status_ok) call overlay_cells(own, outside, overlay, status)
   end subroutine overlay_outside
end module casteljau_gap_rules
