!> The boundary of a Boolean combination, by the slabs of an arrangement.
!>
!> From one slab to the next the order of the arcs changes only around one vertex, so it is kept
!> in an ordered set and mended there. The winding numbers are always those counted upward in
!> the present order, and neighbours are always compared. So the boundary closes whatever the
!> comparisons say, and a wrong one costs only the sliver between the two arcs.
module casteljau_sweep
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, choose_capacity, reserve
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: bucket
   use casteljau_curve_pair, only: plane_curve
   use casteljau_edges, only: edge_set, load_edge, between_polls
   use casteljau_arcs, only: arc_parameter
   use casteljau_arrangement, only: arrangement, arc_below, height_above
   use casteljau_active_list, only: active_list, start_list, insert_after, remove
   use casteljau_fragments, only: fragment, way_of, link
   implicit none
   private
   public :: sweep_boundary

   type :: stack
      integer :: count = 0, room = 0
      integer, allocatable :: items(:)
   end type stack

   type :: sweep_state
      integer :: operation, fill_rule
      integer :: status ! the first failure; the sweep ends with the vertex at which it happens
      type(active_list) :: list
      integer :: count = 0
      type(fragment), allocatable :: fragments(:)
      integer, allocatable :: winding(:, :) ! above each arc
      integer, allocatable :: open(:) ! the fragment that each arc is now part of, or 0
      logical, allocatable :: moved(:) ! whether an arc has a new neighbour below
      ! For the present vertex: arcs that moved, arcs to compare with the one above, arcs whose winding numbers
      ! were counted again, and the fragments that end and that begin, from the bottom up.
      type(stack) :: movers, doubts, counted, ended, begun
   end type sweep_state

contains

   !> The boundary of a Boolean operation on the two operands, each filled by the rule.
   pure subroutine sweep_boundary(edges, graph, operation, fill_rule, fragments, count, status)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: operation, fill_rule
      type(fragment), allocatable, intent(out) :: fragments(:)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      type(sweep_state) :: state
      integer, allocatable :: right_ends(:), by_right(:), last(:)
      integer :: n, vertex, next, lower, k

      count = 0
      if (status /= status_ok) return
      n = size(graph%coincident)
      allocate (state%winding(2, 0:n), state%open(n), state%moved(0:n), state%fragments(graph%live_count + 1), &
                right_ends(graph%live_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      state%winding(:, :) = 0
      state%open(:) = 0
      state%moved(:) = .false.
      state%operation = operation
      state%fill_rule = fill_rule
      do k = 1, graph%live_count
         right_ends(k) = graph%ends(2, graph%live(k))
      end do
      call bucket(right_ends, graph%vertex_count, by_right, last, status)
      call start_list(n, state%list, status)
      call reserve(state%begun%items, 1, status)
      call reserve(state%ended%items, 1, status)
      state%status = status
      next = 1
      do vertex = 1, graph%vertex_count
         if (mod(vertex, between_polls) == 0) call poll(state%status)
         if (state%status /= status_ok) exit
         state%movers%count = 0
         state%doubts%count = 0
         state%counted%count = 0
         state%ended%count = 0
         state%begun%count = 0
         lower = -1
         do k = last(vertex - 1) + 1, last(vertex)
            call leave(graph, vertex, graph%live(by_right(k)), state, lower)
         end do
         do while (next <= graph%live_count)
            if (graph%ends(1, graph%live(next)) /= vertex) exit
            if (lower < 0) lower = arc_below(edges, graph, state%list, graph%framed(:, vertex))
            call enter(state, lower, graph%live(next))
            lower = graph%live(next)
            next = next + 1
         end do
         call mend_order(edges, graph, state)
         call count_windings(graph, state)
         do k = 1, state%counted%count
            call update_fragment(edges, graph, vertex, state%counted%items(k), state)
         end do
         if (state%status /= status_ok) exit
         call link(state%begun%count, state%begun%items, state%ended%count, state%ended%items, state%fragments)
      end do
      status = state%status
      count = state%count
      call move_alloc(state%fragments, fragments)
   end subroutine sweep_boundary

   pure subroutine push(pile, item, status)
      type(stack), intent(inout) :: pile
      integer, value :: item
      integer, intent(inout) :: status

      if (pile%count == pile%room) then
         call reserve(pile%items, pile%count + 1, status)
         if (status /= status_ok) return
         pile%room = size(pile%items)
      end if
      pile%count = pile%count + 1
      pile%items(pile%count) = item
   end subroutine push

   !> Note that `lower` and the arc above it are new neighbours.
   pure subroutine disturb(state, lower)
      type(sweep_state), intent(inout) :: state
      integer, value :: lower

      associate (upper => state%list%above(0, lower))
         if (upper == 0) return
         if (.not. state%moved(upper)) call push(state%movers, upper, state%status)
         state%moved(upper) = .true.
      end associate
      if (lower > 0) call push(state%doubts, lower, state%status)
   end subroutine disturb

   !> Take out an arc that ends at the vertex, with its neighbours that do; `lower` is the arc below them.
   pure subroutine leave(graph, vertex, item, state, lower)
      type(arrangement), intent(in) :: graph
      integer, value :: vertex, item
      type(sweep_state), intent(inout) :: state
      integer, intent(inout) :: lower

      integer, parameter :: gone = -1

      if (state%open(item) == gone) return
      lower = item
      do while (lower > 0)
         if (graph%ends(2, lower) /= vertex) exit
         lower = state%list%below(0, lower)
      end do
      do
         item = state%list%above(0, lower)
         if (item == 0) exit
         if (graph%ends(2, item) /= vertex) exit
         call end_fragment(item, vertex, graph%arcs(item)%s(2), state)
         state%open(item) = gone
         call remove(state%list, item)
      end do
      call disturb(state, lower)
   end subroutine leave

   pure subroutine enter(state, lower, item)
      type(sweep_state), intent(inout) :: state
      integer, value :: lower, item

      call insert_after(state%list, lower, item)
      call disturb(state, lower)
      call disturb(state, item)
   end subroutine enter

   !> Swap new neighbours that are the wrong way up, until none is. The verdict on a pair never
   !> changes, so each swap leaves one wrong pair fewer.
   pure subroutine mend_order(edges, graph, state)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(sweep_state), intent(inout) :: state

      integer :: lower, upper, checked(2)

      checked = 0
      do while (state%doubts%count > 0)
         lower = state%doubts%items(state%doubts%count)
         state%doubts%count = state%doubts%count - 1
         upper = state%list%above(0, lower)
         if (upper == 0 .or. all(checked == [lower, upper])) cycle
         if (height_above(edges, graph, lower, upper, 2*edges%tol) <= 0) then
            checked = [lower, upper]
            cycle
         end if
         call remove(state%list, upper)
         call enter(state, state%list%below(0, lower), upper)
         call disturb(state, lower)
         checked = [upper, lower]
      end do
   end subroutine mend_order

   !> Count upward from each arc that moved, until the numbers are those that were there.
   pure subroutine count_windings(graph, state)
      type(arrangement), intent(in) :: graph
      type(sweep_state), intent(inout) :: state

      integer :: k, item, winding(2)
      logical :: changed

      do k = 1, state%movers%count
         item = state%movers%items(k)
         if (.not. state%moved(item)) cycle
         do while (state%moved(state%list%below(0, item)))
            item = state%list%below(0, item)
         end do
         changed = .true.
         do while (item > 0 .and. (changed .or. state%moved(item)))
            winding = state%winding(:, state%list%below(0, item)) + graph%arcs(item)%step
            changed = any(winding /= state%winding(:, item))
            state%winding(:, item) = winding
            state%moved(item) = .false.
            call push(state%counted, item, state%status)
            item = state%list%above(0, item)
         end do
      end do
   end subroutine count_windings

   !> Begin or end a fragment of an arc that has become or ceased to be boundary. That happens
   !> midway along an arc only if it passes within tolerance of the vertex.
   pure subroutine update_fragment(edges, graph, vertex, item, state)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, value :: vertex, item
      type(sweep_state), intent(inout) :: state

      type(plane_curve) :: curve
      real(dp) :: s
      integer :: way, old_way

      associate (part => graph%arcs(item))
         way = way_of(state%operation, state%fill_rule, state%winding(:, item), part%step)
         old_way = 0
         if (state%open(item) > 0) old_way = state%fragments(state%open(item))%way
         if (way == old_way) return
         s = part%s(1)
         if (graph%ends(1, item) /= vertex) then
            call load_edge(edges, part%edge, curve)
            s = arc_parameter(curve, part, graph%framed(1, vertex))
         end if
      end associate
      call end_fragment(item, vertex, s, state)
      if (way == 0) return
      if (state%count == size(state%fragments)) call grow(state%count, state%fragments, state%status)
      if (state%status /= status_ok) return
      state%count = state%count + 1
      state%fragments(state%count) = fragment(item, way, [s, s], [vertex, vertex], 0, state%list%below(0, item))
      state%open(item) = state%count
      call push(state%begun, state%count, state%status)
   end subroutine update_fragment

   pure subroutine grow(count, items, status)
      integer, intent(in) :: count
      type(fragment), allocatable, intent(inout) :: items(:)
      integer, intent(inout) :: status

      type(fragment), allocatable :: larger(:)
      integer :: capacity

      call choose_capacity(1, count + 1, capacity, status)
      if (status /= status_ok) return
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      larger(:count) = items
      call move_alloc(larger, items)
   end subroutine grow

   pure subroutine end_fragment(item, vertex, s, state)
      integer, value :: item, vertex
      real(dp), value :: s
      type(sweep_state), intent(inout) :: state

      if (state%open(item) == 0) return
      state%fragments(state%open(item))%s(2) = s
      state%fragments(state%open(item))%vertex(2) = vertex
      call push(state%ended, state%open(item), state%status)
      state%open(item) = 0
   end subroutine end_fragment
end module casteljau_sweep
