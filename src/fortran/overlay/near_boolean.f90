!> Boolean operations on two regions, at the cost of what changes. Only edges that meet the other region are cut and
!> arranged. A run of edges between two of those, or a loop with none, is kept or dropped whole.
module casteljau_near_boolean
   use casteljau_kinds, only: dp
   use casteljau_constants, only: fill_nonzero
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_edges, only: frame, edge_set, frame_around, frame_edges, between_polls
   use casteljau_meetings, only: meeting_list
   use casteljau_edge_pairs, only: search_between
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange
   use casteljau_fragments, only: fragment, way_of
   use casteljau_wedges, only: wedge_boundary, unknown
   use casteljau_tracing, only: edge_part, trace_loops, join_fragments
   use casteljau_loop_set, only: loop_set, clear_loops, make_room, straighten, add_parts, close_loop, count_loop
   use casteljau_indexed_loops, only: indexed_loops, windings_about
   use casteljau_sketch, only: sketch, sketch_operand, add_run
   use casteljau_boolean, only: combine, make_simple, boolean_report
   implicit none
   private
   public :: combine_regions

contains

   !> `touched` says whether two loops of the result meet other than at their corners.
   pure subroutine combine_regions(a, b, operation, found, touched, status)
      type(indexed_loops), intent(in) :: a, b
      integer, intent(in) :: operation
      type(loop_set), intent(out) :: found
      logical, intent(out) :: touched
      integer, intent(out) :: status

      logical :: decided

      touched = .false.
      call clear_loops(found, status)
      found%sourced = .false.
      if (status /= status_ok .or. a%edge_count + b%edge_count == 0) return
      decided = .false.
      if (a%clean .and. b%clean) call combine_near(a, b, operation, found, touched, decided, status)
      if (status == status_ok .and. .not. decided) call combine_whole(a, b, operation, found, touched, status)
   end subroutine combine_regions

   pure subroutine combine_whole(a, b, operation, found, touched, status)
      type(indexed_loops), intent(in) :: a, b
      integer, intent(in) :: operation
      type(loop_set), intent(inout) :: found
      logical, intent(out) :: touched
      integer, intent(inout) :: status

      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: starts(:), loop_starts(:)
      type(boolean_report) :: report
      integer :: m, n

      touched = .false.
      m = size(a%nodes, 2)
      n = m + size(b%nodes, 2)
      allocate (nodes(2, n), weights(merge(n, 0, size(a%weights) + size(b%weights) > 0)), &
                starts(a%edge_count + b%edge_count + 2), loop_starts(a%loop_count + b%loop_count + 2), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      nodes(:, :m) = a%nodes
      nodes(:, m + 1:) = b%nodes
      weights(:) = 1
      weights(:size(a%weights)) = a%weights
      weights(m + 1:m + size(b%weights)) = b%weights
      starts(:a%edge_count + 1) = a%starts
      starts(a%edge_count + 2:) = b%starts
      loop_starts(:a%loop_count + 1) = a%loop_starts
      loop_starts(a%loop_count + 2:) = b%loop_starts
      call combine(nodes, weights, starts, loop_starts, [a%clean, b%clean], operation, fill_nonzero, .false., found, &
                   report, status)
      touched = report%touched
   end subroutine combine_whole

   !> Nothing is added to `found` unless the result is `decided`.
   pure subroutine combine_near(a, b, operation, found, touched, decided, status)
      type(indexed_loops), intent(in) :: a, b
      integer, intent(in) :: operation
      type(loop_set), intent(inout) :: found
      logical, intent(inout) :: touched
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      type(frame) :: scale
      type(meeting_list) :: meetings
      type(sketch) :: drawn
      type(edge_set) :: edges
      type(arrangement) :: graph
      type(fragment), allocatable :: fragments(:)
      integer, allocatable :: within(:), windings(:, :)
      real(dp) :: box(4)
      logical :: monotone
      integer :: row, first_edges, count, k

      box(1:2) = min(a%blocks%box(1:2), b%blocks%box(1:2))
      box(3:4) = max(a%blocks%box(3:4), b%blocks%box(3:4))
      scale = frame_around(box, max(a%degree, b%degree))
      row = merge(1, 2, a%edge_count <= b%edge_count)
      if (row == 1) then
         call search_between(a%nodes, a%weights, a%starts, a%blocks, b%nodes, b%weights, b%starts, b%blocks, scale, &
                             meetings, decided)
      else
         call search_between(b%nodes, b%weights, b%starts, b%blocks, a%nodes, a%weights, a%starts, a%blocks, scale, &
                             meetings, decided)
      end if
      status = meetings%status
      if (status /= status_ok .or. .not. decided) return
      call clear_loops(drawn%loops, status)
      drawn%loops%sourced = .false.
      count = min(a%edge_count + b%edge_count, 2*(meetings%count + a%pinch_count + b%pinch_count))
      if (status == status_ok) call make_room(drawn%loops, count, 2*count, status)
      call sketch_operand(a, 1, row, meetings, drawn, status)
      first_edges = drawn%loops%edge_count
      call sketch_operand(b, 2, 3 - row, meetings, drawn, status)
      if (status /= status_ok) return
      allocate (within(drawn%apart_ends(2)), stat=status)
      call check_allocation(status)
      call place_loops(a, 1, b, drawn, scale, within, status)
      call place_loops(b, 2, a, drawn, scale, within, status)
      if (status /= status_ok) return
      decided = all(within == 0 .or. within == 1)
      count = 0
      if (decided .and. drawn%loops%edge_count > 0) then
         monotone = meetings%grazing
         do k = 1, meetings%count
            monotone = monotone .or. meetings%spans(1, k) /= meetings%spans(2, k)
         end do
         do
            call arrange_sketch(drawn, first_edges, meetings, within, scale, monotone, edges, graph, windings, &
                                decided, status)
            if (decided) call wedge_boundary(edges, graph, operation, windings, fragments, count, decided, status)
            if (decided .or. monotone .or. status /= status_ok) exit
            monotone = .true.
         end do
      end if
      if (status /= status_ok .or. .not. decided) return
      if (count > 0) call add_boundary(a, b, drawn, edges, graph, fragments(:count), found, touched, status)
      call add_loops_apart(a, 1, drawn, within, operation, found, status)
      call add_loops_apart(b, 2, drawn, within, operation, found, status)
      if (meetings%grazing .or. graph%crowded) call make_simple(0, found, touched, status)
   end subroutine combine_near

   !> The winding number of the other operand about each loop of one that does not meet it.
   pure subroutine place_loops(given, operand, other, drawn, scale, within, status)
      type(indexed_loops), intent(in) :: given, other
      integer, intent(in) :: operand
      type(sketch), intent(in) :: drawn
      type(frame), intent(in) :: scale
      integer, allocatable, intent(inout) :: within(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: corners(:, :)
      integer :: k

      associate (first => drawn%apart_ends(operand - 1) + 1, last => drawn%apart_ends(operand))
         if (status /= status_ok .or. first > last) return
         allocate (corners(2, first:last), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         do k = first, last
            corners(:, k) = given%nodes(:, given%starts(given%loop_starts(drawn%apart(1, k)) + 1) + 1)
         end do
         call windings_about(other, scale, corners, within(first:last), status)
      end associate
   end subroutine place_loops

   !> With the winding numbers that are known at its vertices from the loops that do not meet the other operand.
   pure subroutine arrange_sketch(drawn, first_edges, meetings, within, scale, monotone, edges, graph, windings, &
                                  decided, status)
      type(sketch), intent(in) :: drawn
      integer, intent(in) :: first_edges, within(:)
      type(meeting_list), intent(in) :: meetings
      type(frame), intent(in) :: scale
      logical, intent(in) :: monotone
      type(edge_set), intent(out) :: edges
      type(arrangement), intent(out) :: graph
      integer, allocatable, intent(out) :: windings(:, :)
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      type(cut_list) :: cuts
      integer :: k, i

      decided = .false.
      associate (loops => drawn%loops, n => drawn%loops%edge_count)
         call frame_edges(loops%nodes, loops%weights, loops%starts(:n + 1), .true., edges, status, scale)
         if (status /= status_ok) return
         allocate (edges%stand_ins(n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         edges%monotone = monotone
         edges%stand_ins(:) = drawn%runs(2, :n) > 0
         call find_cuts(loops%nodes, loops%weights, edges, loops%loop_starts(:loops%loop_count + 1), meetings, cuts, &
                        status)
         call arrange(edges, first_edges, cuts, graph, status)
         if (status /= status_ok) return
         ! A run can be copied only if its ends are two vertices that have not moved.
         do i = 1, n
            if (.not. edges%stand_ins(i)) cycle
            if (cuts%vertex(2*i - 1) == cuts%vertex(2*i)) return
            do k = 1, 2
               if (any(graph%points(:, cuts%vertex(2*i - 2 + k)) /= loops%nodes(:, loops%starts(i) + k))) return
            end do
         end do
      end associate
      allocate (windings(2, graph%vertex_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      windings(:, :) = unknown
      do k = 1, size(within)
         i = drawn%apart(2, k)
         if (i > 0) windings(3 - drawn%runs(1, i), cuts%vertex(2*i - 1)) = within(k)
      end do
      decided = .true.
   end subroutine arrange_sketch

   !> Add the loops of the sketch's boundary, with each stand-in replaced by its run.
   pure subroutine add_boundary(a, b, drawn, edges, graph, fragments, found, touched, status)
      type(indexed_loops), intent(in) :: a, b
      type(sketch), intent(in) :: drawn
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: fragments(:)
      type(loop_set), intent(inout) :: found
      logical, intent(inout) :: touched
      integer, intent(inout) :: status

      type(fragment), allocatable :: loop(:)
      type(edge_part), allocatable :: parts(:)
      integer, allocatable :: order(:), last(:), visits(:)
      logical :: kept, backwards
      integer :: count, loops, k, n, first, m, run(4)

      call trace_loops(fragments, graph%vertex_count, order, last, loops, visits, status)
      if (status /= status_ok) return
      allocate (loop(size(fragments)), parts(size(fragments)), stat=status)
      call check_allocation(status)
      call make_room(found, (a%edge_count + b%edge_count)/2, (size(a%nodes, 2) + size(b%nodes, 2))/2, status)
      do k = 1, loops
         if (mod(k, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         n = last(k) - last(k - 1)
         loop(:n) = fragments(order(last(k - 1) + 1:last(k)))
         call join_fragments(graph, loop(:n), visits, parts, count, touched)
         call straighten(edges, graph%framed, visits, parts, count, touched)
         first = 1
         do m = 1, count + 1
            if (m <= count) then
               if (parts(m)%edge == 0) cycle
               run = drawn%runs(:, parts(m)%edge)
               if (run(2) == 0) cycle
            end if
            call add_parts(drawn%loops%nodes, drawn%loops%weights, edges, graph, visits, &
                           parts(:count), first, m - 1, found, touched, status)
            if (m > count) exit
            first = m + 1
            backwards = parts(m)%s(1) > parts(m)%s(2)
            if (run(1) == 1) call add_run(a, run(2), run(3), run(4), backwards, found, status)
            if (run(1) == 2) call add_run(b, run(2), run(3), run(4), backwards, found, status)
         end do
         call close_loop(edges%frame, found, kept, status)
      end do
   end subroutine add_boundary

   !> Add those loops of an operand that are not in the sketch, and are boundary of the result.
   pure subroutine add_loops_apart(given, operand, drawn, within, operation, found, status)
      type(indexed_loops), intent(in) :: given
      integer, intent(in) :: operand, within(:), operation
      type(sketch), intent(in) :: drawn
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: k, way, step(2), above(2)

      step = merge(1, 0, [1, 2] == operand)
      do k = drawn%apart_ends(operand - 1) + 1, drawn%apart_ends(operand)
         above = merge(1, within(k), step == 1)
         way = way_of(operation, fill_nonzero, above, step)
         if (way == 0 .or. drawn%apart(2, k) > 0) cycle
         associate (loop => drawn%apart(1, k))
            call add_run(given, loop, given%loop_starts(loop) + 1, given%loop_starts(loop + 1), way < 0, found, status)
            call count_loop(way*given%areas(loop), found, status)
         end associate
      end do
   end subroutine add_loops_apart
end module casteljau_near_boolean
