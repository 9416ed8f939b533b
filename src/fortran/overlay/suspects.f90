!> Which edges may meet others, by the order of a sweep. This serves where boxes do not.
!>
!> Before two arcs meet they are neighbours, or one is the neighbour of an arc that it meets. So each new pair of
!> neighbours is intersected, and if they meet both leave the sweep as suspects. The others meet no edge but suspects.
module casteljau_suspects
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: bucket
   use casteljau_edges, only: frame, edge_set, frame_edges
   use casteljau_meetings, only: meeting_list, meet_in_loops, meet_itself
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange, arc_below, height_above
   use casteljau_active_list, only: active_list, start_list, insert_after, remove
   implicit none
   private
   public :: find_suspects

   type :: sweep_state
      type(active_list) :: list
      logical, allocatable :: present(:), suspect(:) ! of each arc, and of each edge
      integer, allocatable :: next(:) ! the edge that follows each
      type(meeting_list) :: meetings
   end type sweep_state

contains

   pure subroutine find_suspects(nodes, weights, starts, loop_starts, scale, suspect, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:)
      type(frame), intent(in) :: scale
      logical, allocatable, intent(out) :: suspect(:)
      integer, intent(inout) :: status

      type(edge_set) :: edges
      type(arrangement) :: graph
      type(sweep_state) :: state
      integer, allocatable :: by_left(:), left_last(:), by_right(:), right_last(:)
      integer :: n, vertex, k, item, lower

      call frame_edges(nodes, weights, starts, .true., edges, status, scale)
      block
         type(cut_list) :: cuts

         call find_cuts(nodes, weights, edges, loop_starts, state%meetings, cuts, status)
         call arrange(edges, edges%count, cuts, graph, status)
      end block
      if (status /= status_ok) return
      n = size(graph%coincident)
      call bucket(graph%ends(1, :n), graph%vertex_count, by_left, left_last, status)
      call bucket(graph%ends(2, :n), graph%vertex_count, by_right, right_last, status)
      call start_list(n, state%list, status)
      if (status /= status_ok) return
      allocate (state%present(n), state%suspect(edges%count), state%next(edges%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      state%present(:) = .false.
      state%suspect(:) = .true.
      do k = 1, n
         state%suspect(graph%arcs(k)%edge) = .false.
      end do
      do k = 1, edges%count
         state%next(k) = k + 1
      end do
      do k = 1, ubound(loop_starts, 1)
         state%next(loop_starts(k)) = loop_starts(k - 1) + 1
      end do
      do vertex = 1, graph%vertex_count
         associate (ending => by_right(right_last(vertex - 1) + 1:right_last(vertex)), &
                    beginning => by_left(left_last(vertex - 1) + 1:left_last(vertex)))
            if (size(ending) + size(beginning) > 2) then
               do k = 1, size(ending)
                  state%suspect(graph%arcs(ending(k))%edge) = .true.
               end do
               do k = 1, size(beginning)
                  state%suspect(graph%arcs(beginning(k))%edge) = .true.
               end do
            end if
            do k = 1, size(ending)
               if (.not. state%present(ending(k))) cycle
               lower = state%list%below(0, ending(k))
               call take_out(state, ending(k))
               call compare(nodes, weights, starts, scale, graph, lower, state)
            end do
            do k = 1, size(beginning)
               item = beginning(k)
               if (state%suspect(graph%arcs(item)%edge)) cycle
               if (k == 2 .and. state%present(beginning(1))) then
                  lower = beginning(1)
                  if (height_above(edges, graph, lower, item, 2*edges%tol) > 0) lower = state%list%below(0, lower)
               else
                  lower = arc_below(edges, graph, state%list, graph%framed(:, vertex))
               end if
               call insert_after(state%list, lower, item)
               state%present(item) = .true.
               call compare(nodes, weights, starts, scale, graph, lower, state)
               if (state%present(item)) call compare(nodes, weights, starts, scale, graph, item, state)
            end do
         end associate
         call poll(state%meetings%status)
         if (state%meetings%status /= status_ok) exit
      end do
      status = state%meetings%status
      call move_alloc(state%suspect, suspect)
   end subroutine find_suspects

   pure subroutine take_out(state, item)
      type(sweep_state), intent(inout) :: state
      integer, value :: item

      call remove(state%list, item)
      state%present(item) = .false.
   end subroutine take_out

   !> Intersect an arc's edge with that of the arc above. If they meet, go on with the pair that their leaving makes.
   pure subroutine compare(nodes, weights, starts, scale, graph, lower, state)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      type(frame), intent(in) :: scale
      type(arrangement), intent(in) :: graph
      integer, value :: lower
      type(sweep_state), intent(inout) :: state

      integer :: upper, next, i, j

      do while (lower > 0)
         upper = state%list%above(0, lower)
         if (upper == 0) return
         i = graph%arcs(lower)%edge
         j = graph%arcs(upper)%edge
         state%meetings%count = 0
         if (i == j) then
            call meet_itself(nodes, weights, starts, i, state%next(i) == i, scale, state%meetings)
         else
            call meet_in_loops(nodes, weights, starts, i, j, [state%next(i) == j, state%next(j) == i], scale, &
                               state%meetings)
         end if
         if (state%meetings%count == 0) return
         state%suspect(i) = .true.
         state%suspect(j) = .true.
         next = state%list%below(0, lower)
         call take_out(state, lower)
         call take_out(state, upper)
         lower = next
      end do
   end subroutine compare
end module casteljau_suspects
