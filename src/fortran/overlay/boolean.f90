!> Boolean operations on operands bounded by loops of curves, and the common part of two triangles.
module casteljau_boolean
   use casteljau_kinds, only: dp, node_noise
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok, status_degree_too_high
   use casteljau_lattice, only: node_count, triangle_edges
   use casteljau_edges, only: edge_set, frame_edges
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange
   use casteljau_sweep, only: fragment, sweep_boundary, rule_intersection
   use casteljau_tracing, only: edge_part, trace_loops, join_fragments
   use casteljau_loop_set, only: loop_set, straighten, add_loop
   implicit none
   private
   public :: combine, combine_parts, intersect_triangles

   !> Points this close, beside the largest coordinate, are one. It is twice the default tolerance
   !> of two curves, since edges are cut from edges again and again.
   real(dp), parameter, public :: snap_tolerance = 2*node_noise

   type, public :: boolean_report
      logical :: touched = .false. ! whether two loops of the result meet other than at their corners
      logical :: along(2) = .true. ! whether all of the result's boundary is boundary of each operand
   end type boolean_report

contains

   !> Add to `found` the loops around what `rule` says is inside.
   !>
   !> The edges are a curve set, and loop k has the edges loop_starts(k - 1) + 1 to loop_starts(k).
   !> Those up to `first_edges` bound operand 1, the others operand 2. Edges with the same positive
   !> `group` must meet only at their ends. With `sourced`, no edge of the result spans two given ones.
   pure subroutine combine(nodes, weights, starts, loop_starts, first_edges, group, rule, sourced, found, report, &
                           status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:), group(:)
      integer, intent(in) :: first_edges, rule
      logical, intent(in) :: sourced
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(out) :: report
      integer, intent(out) :: status

      type(edge_set) :: edges
      type(cut_list) :: cuts
      type(arrangement) :: graph
      type(fragment), allocatable :: fragments(:), loop(:)
      type(edge_part), allocatable :: parts(:)
      integer, allocatable :: order(:), last(:), visits(:)
      real(dp) :: tol
      logical :: kept
      integer :: count, loops, k, n

      status = status_ok
      if (size(starts) < 2) return
      if (any(starts(1:) - starts(:size(starts) - 2) > max_edge_degree + 1)) status = status_degree_too_high
      if (status /= status_ok) return
      call frame_edges(nodes, weights, starts, .true., edges)
      tol = max(snap_tolerance*edges%largest, edges%noise)
      call find_cuts(nodes, weights, edges, loop_starts, group, tol, cuts, status)
      if (status /= status_ok) return
      call arrange(edges, first_edges, tol, cuts, graph)
      call sweep_boundary(edges, graph, rule, 2*tol, fragments, count)
      call trace_loops(fragments(:count), graph%vertex_count, order, last, loops, visits)
      allocate (loop(count), parts(count))
      do k = 1, loops
         n = last(k) - last(k - 1)
         loop(:n) = fragments(order(last(k - 1) + 1:last(k)))
         call join_fragments(graph, loop(:n), visits, parts, count, report%touched)
         if (.not. sourced) call straighten(edges, graph%framed, visits, tol, parts, count, report%touched)
         call add_loop(nodes, weights, edges, graph%points, parts(:count), tol, found, kept)
         if (kept) call note_operands(graph, loop(:n), first_edges, report%along)
      end do
   end subroutine combine

   !> The same for several sets of loops laid end to end, each with its own starts and loop starts from 0.
   !> The first is operand 1, and the others together operand 2. The edges of a `clean` one meet only at their ends.
   pure subroutine combine_parts(nodes, weights, starts, loop_starts, clean, rule, found, report, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(:), loop_starts(:), rule
      logical, intent(in) :: clean(:)
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(out) :: report
      integer, intent(out) :: status

      integer, allocatable :: all_starts(:), all_loop_starts(:), part(:)
      integer :: first_edges

      call chain(loop_starts, size(clean), all_loop_starts, part)
      call chain(starts, size(clean), all_starts, part)
      first_edges = count(part == 1)
      where (.not. clean(part)) part = 0
      call combine(nodes, weights, all_starts, all_loop_starts, first_edges, part, rule, .false., found, report, status)
   end subroutine combine_parts

   !> One list of offsets from several, each of which begins with its only 0; and which list each item came from.
   pure subroutine chain(offsets, lists, chained, list)
      integer, intent(in) :: offsets(:), lists
      integer, allocatable, intent(out) :: chained(:), list(:)

      integer :: i, zeros, base

      allocate (chained(0:size(offsets) - lists), list(size(offsets) - lists))
      chained(0) = 0
      zeros = 0
      base = 0
      do i = 1, size(offsets)
         if (offsets(i) == 0) then
            base = chained(i - 1 - zeros)
            zeros = zeros + 1
         else
            chained(i - zeros) = base + offsets(i)
            list(i - zeros) = zeros
         end if
      end do
   end subroutine chain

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
      integer, intent(out) :: contained, status

      real(dp) :: nodes(2, 6*(max_edge_degree + 1)), no_weights(0)
      type(boolean_report) :: report
      integer :: starts(0:6), before

      contained = 0
      status = merge(status_degree_too_high, status_ok, max(p, q) > max_edge_degree)
      if (status /= status_ok) return
      starts(0:3) = [0, 1, 2, 3]*(p + 1)
      starts(4:6) = starts(3) + [1, 2, 3]*(q + 1)
      call triangle_edges(2, p, a, nodes(:, :starts(3)))
      call triangle_edges(2, q, b, nodes(:, starts(3) + 1:starts(6)))
      before = found%loop_count
      call combine(nodes(:, :starts(6)), no_weights, starts, [0, 3, 6], 3, [1, 1, 1, 2, 2, 2], rule_intersection, &
                   .true., found, report, status)
      if (found%loop_count == before + 1) contained = findloc(report%along, .true., dim=1)
   end subroutine intersect_triangles
end module casteljau_boolean
