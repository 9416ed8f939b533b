!> Boolean operations on operands bounded by loops of curves, and the common part of two triangles.
module casteljau_boolean
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree, boolean_union, boolean_intersection, boolean_xor, &
                                  fill_nonzero, fill_even_odd
   use casteljau_status, only: status_ok, status_degree_too_high
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_lattice, only: node_count, triangle_edges
   use casteljau_operands, only: operands, join_operands
   use casteljau_edges, only: edge_set, frame_edges
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange
   use casteljau_sweep, only: fragment, sweep_boundary
   use casteljau_tracing, only: edge_part, trace_loops, join_fragments
   use casteljau_loop_set, only: loop_set, straighten, add_loop
   implicit none
   private
   public :: combine, intersect_triangles, intersect_cells

   type, public :: boolean_report
      logical :: touched = .false. ! whether two loops of the result meet other than at their corners
      logical :: along(2) = .true. ! whether all of the result's boundary is boundary of each operand
   end type boolean_report

contains

   !> Add to `found` the loops around the result of an operation on two operands, each filled by the rule. They are
   !> closed loops, laid out as for join_operands. With `sourced`, no edge of the result spans two given ones.
   pure subroutine combine(nodes, weights, starts, loop_starts, clean, operation, fill_rule, sourced, found, report, &
                           status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(:), loop_starts(:), operation, fill_rule
      logical, intent(in) :: clean(:), sourced
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(out) :: report
      integer, intent(inout) :: status

      type(operands) :: given
      type(edge_set) :: edges
      type(cut_list) :: cuts
      type(arrangement) :: graph
      type(fragment), allocatable :: fragments(:), loop(:)
      type(edge_part), allocatable :: parts(:)
      integer, allocatable :: order(:), last(:), visits(:)
      logical :: kept
      integer :: count, loops, k, n

      if (checked) call assert(operation >= boolean_union .and. operation <= boolean_xor .and. &
                               any(fill_rule == [fill_nonzero, fill_even_odd]), "combine: the operation and rule exist")
      call join_operands(starts, loop_starts, clean, given, status)
      if (status /= status_ok .or. size(starts) == size(clean)) return
      if (any(starts(2:) - starts(:size(starts) - 1) > max_edge_degree + 1)) status = status_degree_too_high
      call frame_edges(nodes, weights, given%starts, .true., edges, status)
      call find_cuts(nodes, weights, edges, given, cuts, status)
      call arrange(edges, given%first_edges, cuts, graph, status)
      call sweep_boundary(edges, graph, operation, fill_rule, fragments, count, status)
      if (status /= status_ok) return
      call trace_loops(fragments(:count), graph%vertex_count, order, last, loops, visits, status)
      if (status /= status_ok) return
      allocate (loop(count), parts(count), stat=status)
      call check_allocation(status)
      do k = 1, loops
         if (status /= status_ok) return
         n = last(k) - last(k - 1)
         loop(:n) = fragments(order(last(k - 1) + 1:last(k)))
         call join_fragments(graph, loop(:n), visits, parts, count, report%touched)
         if (.not. sourced) call straighten(edges, graph%framed, visits, parts, count, report%touched)
         call add_loop(nodes, weights, edges, graph%points, parts(:count), found, kept, status)
         if (kept) call note_operands(graph, loop(:n), given%first_edges, report%along)
      end do
   end subroutine combine

   pure subroutine note_operands(graph, loop, first_edges, along)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(:)
      integer, intent(in) :: first_edges
      logical, intent(inout) :: along(2)

      logical :: on(2)
      integer :: k, item

      do k = 1, size(loop)
         on = .false.
         item = loop(k)%arc
         do while (item > 0)
            on(merge(1, 2, graph%arcs(item)%edge <= first_edges)) = .true.
            item = graph%coincident(item)
         end do
         along = along .and. on
      end do
   end subroutine note_operands

   !> Add to `found` the components of the common part of two plane triangles of degrees p and q,
   !> which may run either way round. Sources 1 to 3 are the edges of a, and 4 to 6 those of b.
   !> `contained` is 1 if the common part is a, else 2 if it is b, and else 0.
   pure subroutine intersect_triangles(p, a, q, b, found, contained, status)
      integer, intent(in) :: p, q
      real(dp), intent(in) :: a(2, node_count(p)), b(2, node_count(q))
      type(loop_set), intent(inout) :: found
      integer, intent(out) :: contained
      integer, intent(inout) :: status

      real(dp) :: nodes(2, 6*(max_edge_degree + 1))

      contained = 0
      if (max(p, q) > max_edge_degree) status = status_degree_too_high
      if (status /= status_ok) return
      call triangle_edges(2, p, a, nodes(:, :3*(p + 1)))
      call triangle_edges(2, q, b, nodes(:, 3*(p + 1) + 1:3*(p + q + 2)))
      call intersect_cells([p, q], [3, 3], nodes, found, contained, status)
   end subroutine intersect_triangles

   !> The same for two cells of up to four sides, given by the nodes of one side after another.
   pure subroutine intersect_cells(degrees, sides, nodes, found, contained, status)
      integer, intent(in) :: degrees(2), sides(2)
      real(dp), intent(in) :: nodes(2, sum(sides*(degrees + 1)))
      type(loop_set), intent(inout) :: found
      integer, intent(out) :: contained
      integer, intent(inout) :: status

      real(dp) :: no_weights(0)
      type(boolean_report) :: report
      integer :: starts(10), before

      starts(:5) = [0, 1, 2, 3, 4]*(degrees(1) + 1)
      starts(sides(1) + 2:sides(1) + 6) = [0, 1, 2, 3, 4]*(degrees(2) + 1)
      before = found%loop_count
      call combine(nodes, no_weights, starts(:sum(sides) + 2), [0, sides(1), 0, sides(2)], [.true., .true.], &
                   boolean_intersection, fill_nonzero, .true., found, report, status)
      contained = merge(findloc(report%along, .true., dim=1), 0, found%loop_count == before + 1)
   end subroutine intersect_cells
end module casteljau_boolean
