!> Boolean operations on operands bounded by loops of curves, and the common part of two triangles.
module casteljau_boolean
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree, boolean_union, boolean_intersection, boolean_xor, &
                                  fill_nonzero, fill_even_odd
   use casteljau_status, only: status_ok, status_degree_too_high
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_lattice, only: node_count, triangle_edges
   use casteljau_interrupts, only: poll
   use casteljau_operands, only: operands, join_operands
   use casteljau_edges, only: frame, edge_set, highest_degree, frame_around, frame_edges, between_polls
   use casteljau_edge_blocks, only: edge_blocks, build_blocks
   use casteljau_meetings, only: meeting_list
   use casteljau_simplicity, only: find_meetings, check_simple
   use casteljau_nesting, only: nest_loops, most_nested
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange
   use casteljau_fragments, only: fragment, way_of
   use casteljau_sweep, only: sweep_boundary
   use casteljau_tracing, only: edge_part, trace_loops, join_fragments
   use casteljau_loop_set, only: loop_set, straighten, add_parts, add_edges, close_loop, count_loop, clear_loops, &
                                 make_room
   use casteljau_integrals, only: loop_area
   implicit none
   private
   public :: combine, make_simple, intersect_triangles, intersect_cells

   type, public :: boolean_report
      logical :: touched = .false. ! whether two loops of the result meet other than at their corners
      logical :: grazing = .false. ! whether the tolerance had a say, so that a loop may have come too near itself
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
      integer :: before

      if (checked) call assert(operation >= boolean_union .and. operation <= boolean_xor .and. &
                               any(fill_rule == [fill_nonzero, fill_even_odd]), "combine: the operation and rule exist")
      call join_operands(starts, loop_starts, clean, given, status)
      if (status /= status_ok) return
      found%sourced = found%sourced .and. sourced
      if (size(starts) == size(clean)) return
      if (highest_degree(given%starts) > max_edge_degree) status = status_degree_too_high
      before = found%loop_count
      call resolve(nodes, weights, given, operation, fill_rule, 1.0_dp, found, report, status)
      if (report%grazing .and. .not. sourced) call make_simple(before, found, report%touched, status)
   end subroutine combine

   !> Edges that were a hair apart can meet once their ends have been moved onto vertices. While a loop after the first
   !> `before` meets itself, those loops are resolved again: with the tolerance that found it, and then
   !> each time with twice as much.
   pure subroutine make_simple(before, found, touched, status)
      integer, intent(in) :: before
      type(loop_set), intent(inout) :: found
      logical, intent(inout) :: touched
      integer, intent(inout) :: status

      integer, parameter :: most_rounds = 9
      type(loop_set) :: last
      type(operands) :: given
      type(boolean_report) :: report
      logical :: simple
      integer :: round, k

      do round = -1, most_rounds - 2
         simple = .true.
         do k = before + 1, found%loop_count
            if (.not. simple .or. status /= status_ok) exit
            call check_simple(found%nodes, found%weights, &
                              found%starts(found%loop_starts(k) + 1:found%loop_starts(k + 1) + 1), simple, status)
         end do
         if (simple .or. status /= status_ok) return
         call clear_loops(last, status)
         last%sourced = .false.
         do k = before + 1, found%loop_count
            if (status /= status_ok) return
            call add_edges(found%nodes, found%weights, &
                           found%starts(found%loop_starts(k) + 1:found%loop_starts(k + 1) + 1), .false., last, status)
            call count_loop(found%areas(k), last, status)
         end do
         if (status /= status_ok) return
         call join_operands(last%starts(:last%edge_count + 1), last%loop_starts(:last%loop_count + 1), [.false.], &
                            given, status)
         found%loop_count = before
         found%edge_count = found%loop_starts(before + 1)
         call resolve(last%nodes, last%weights, given, boolean_union, fill_nonzero, 2.0_dp**round, found, report, &
                      status)
         touched = report%touched
      end do
   end subroutine make_simple

   !> One pass, with the tolerance multiplied by `coarseness`.
   pure subroutine resolve(nodes, weights, given, operation, fill_rule, coarseness, found, report, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(operands), intent(in) :: given
      integer, intent(in) :: operation, fill_rule
      real(dp), intent(in) :: coarseness
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(out) :: report
      integer, intent(inout) :: status

      type(edge_blocks) :: blocks
      type(frame) :: scale
      type(meeting_list) :: meetings
      type(edge_set) :: edges
      type(arrangement) :: graph
      type(fragment), allocatable :: fragments(:)
      logical :: complete, decided
      integer :: count

      if (status /= status_ok) return
      call build_blocks(nodes, given%starts, given%loop_starts, blocks, status)
      if (status /= status_ok) return
      scale = frame_around(blocks%box, highest_degree(given%starts))
      scale%tol = coarseness*scale%tol
      call find_meetings(nodes, weights, given%starts, given%loop_starts, blocks, given%group, scale, meetings, &
                         complete, status)
      if (status /= status_ok) return
      report%grazing = meetings%grazing
      ! The loops of a clean set may share corners, which are not among the meetings.
      if (complete .and. meetings%count == 0 .and. .not. found%sourced &
          .and. (size(given%loop_starts) == 2 .or. all(given%group == 0))) then
         call add_simple_loops(nodes, weights, given, operation, fill_rule, scale, found, report%along, decided, status)
         if (decided) return
      end if
      call frame_edges(nodes, weights, given%starts, .true., edges, status, scale)
      block
         type(cut_list) :: cuts

         call find_cuts(nodes, weights, edges, given%loop_starts, meetings, cuts, status)
         call arrange(edges, given%first_edges, cuts, graph, status)
      end block
      call sweep_boundary(edges, graph, operation, fill_rule, fragments, count, status)
      if (status /= status_ok) return
      report%grazing = meetings%grazing .or. graph%crowded
      call add_boundary(nodes, weights, edges, graph, fragments(:count), found, report, status)
   end subroutine resolve

   pure subroutine add_boundary(nodes, weights, edges, graph, fragments, found, report, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: fragments(:)
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(inout) :: report
      integer, intent(inout) :: status

      type(fragment), allocatable :: loop(:)
      type(edge_part), allocatable :: parts(:)
      integer, allocatable :: order(:), last(:), visits(:)
      logical :: kept
      integer :: count, loops, k, n

      call trace_loops(fragments, graph%vertex_count, order, last, loops, visits, status)
      if (status /= status_ok) return
      allocate (loop(size(fragments)), parts(size(fragments)), stat=status)
      call check_allocation(status)
      do k = 1, loops
         if (mod(k, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         n = last(k) - last(k - 1)
         loop(:n) = fragments(order(last(k - 1) + 1:last(k)))
         call join_fragments(graph, loop(:n), visits, parts, count, report%touched)
         if (.not. found%sourced) call straighten(edges, graph%framed, visits, parts, count, report%touched)
         call add_parts(nodes, weights, edges, graph, visits, parts(:count), 1, count, found, &
                        report%touched, status)
         call close_loop(edges%frame, found, kept, status)
         if (kept) call note_operands(graph, loop(:n), report%along)
      end do
   end subroutine add_boundary

   !> Loops that meet nothing need no sweep, if it is `decided` how they nest: each is dropped, or is kept whole.
   pure subroutine add_simple_loops(nodes, weights, given, operation, fill_rule, scale, found, along, decided, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(operands), intent(in) :: given
      integer, intent(in) :: operation, fill_rule
      type(frame), intent(in) :: scale
      type(loop_set), intent(inout) :: found
      logical, intent(inout) :: along(2)
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      type(edge_set) :: edges
      type(edge_part), allocatable :: parts(:)
      type(arrangement) :: graph ! only its vertices
      integer, allocatable :: visits(:)
      real(dp) :: area
      logical :: touched, kept
      integer :: windings(most_nested, most_nested), order(most_nested), step(2), left(2)
      integer :: loops, firsts, turn, loop, way, n, k, i

      call nest_loops(nodes, given%starts, given%loop_starts, scale, windings, order, decided)
      if (.not. decided) return
      n = size(given%group)
      call frame_edges(nodes, weights, given%starts, .false., edges, status, scale)
      call make_room(found, found%edge_count + n, found%starts(found%edge_count + 1) + given%starts(n), status)
      if (status /= status_ok) return
      allocate (parts(n), graph%points(2, n), graph%framed(2, n), visits(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      visits(:) = 1
      graph%first_edges = n
      touched = .false.
      loops = ubound(given%loop_starts, 1)
      firsts = count(given%loop_starts(1:) <= given%first_edges)
      do turn = 1, loops
         loop = order(turn)
         associate (before => given%loop_starts(loop - 1), last => given%loop_starts(loop))
            call loop_area(nodes, weights, given%starts(before:last), scale%factor, area, status)
            step = merge(1, 0, [loop <= firsts, loop > firsts])
            left = [sum(windings(:firsts, loop)), sum(windings(firsts + 1:loops, loop))] + merge(step, 0, area > 0)
            way = way_of(operation, fill_rule, left, step)
            if (way == 0 .or. status /= status_ok) cycle
            n = last - before
            do k = 1, n
               i = merge(before + k, last + 1 - k, way > 0)
               parts(k) = edge_part(i, merge([0, 1], [1, 0], way > 0), k)
               i = merge(given%starts(i - 1) + 1, given%starts(i), way > 0)
               graph%points(1:2, k) = nodes(1:2, i)
               graph%framed(1:2, k) = edges%nodes(1:2, i)
            end do
         end associate
         call straighten(edges, graph%framed, visits, parts, n, touched)
         call add_parts(nodes, weights, edges, graph, visits, parts(:n), 1, n, found, touched, status)
         call close_loop(scale, found, kept, status)
         if (kept) along = along .and. step == 1
      end do
   end subroutine add_simple_loops

   pure subroutine note_operands(graph, loop, along)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(:)
      logical, intent(inout) :: along(2)

      logical :: on(2)
      integer :: k, item

      do k = 1, size(loop)
         on = .false.
         item = loop(k)%arc
         do while (item > 0)
            on(merge(1, 2, graph%arcs(item)%edge <= graph%first_edges)) = .true.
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
