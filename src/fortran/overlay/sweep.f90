!> The boundary of a Boolean combination, by the slabs of an arrangement.
!>
!> From one slab to the next the order of the arcs changes only around one vertex, so it is kept
!> in an ordered set and mended there. The winding numbers are always those counted upward in
!> the present order, and neighbours are always compared. So the boundary closes whatever the
!> comparisons say, and a wrong one costs only the sliver between the two arcs.
module casteljau_sweep
   use casteljau_kinds, only: dp
   use casteljau_growth, only: reserve
   use casteljau_growth, only: bucket
   use casteljau_curve_pair, only: plane_curve, cross
   use casteljau_edges, only: edge_set, load_edge
   use casteljau_arcs, only: arc_parameter, arc_height, height_over
   use casteljau_arrangement, only: arrangement
   use casteljau_active_list, only: active_list, start_list, insert_after, remove
   implicit none
   private
   public :: sweep_boundary

   !> What is inside. The first four take an operand to be filled where its winding number is not zero.
   integer, parameter, public :: rule_union = 1, rule_intersection = 2, rule_difference = 3, rule_xor = 4
   integer, parameter, public :: rule_even_odd = 5 ! of operand 1

   !> Part of an arc, as a rule all of it, directed so that the inside is on its left.
   type, public :: fragment
      integer :: arc
      integer :: way ! 1 if it runs to the right, -1 if to the left
      real(dp) :: s(2) ! at its left and right end
      integer :: vertex(2)
      integer :: next
   end type fragment

   type :: sweep_state
      type(active_list) :: list
      integer, allocatable :: winding(:, :) ! above each arc
      integer, allocatable :: open(:) ! the fragment that each arc is now part of, or 0
      logical, allocatable :: moved(:) ! whether an arc has a new neighbour below
      ! For the present vertex: arcs that moved, arcs to compare with the one above, arcs whose winding numbers
      ! were counted again, and the fragments that end and that begin, from the bottom up.
      integer, allocatable :: movers(:), doubts(:), counted(:), ended(:), begun(:)
      integer :: mover_count, doubt_count, counted_count, ended_count, begun_count
   end type sweep_state

contains

   !> Arcs within `close` of each other may come in either order.
   pure subroutine sweep_boundary(edges, graph, rule, close, fragments, count)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: rule
      real(dp), intent(in) :: close
      type(fragment), allocatable, intent(out) :: fragments(:)
      integer, intent(out) :: count

      type(sweep_state) :: state
      integer, allocatable :: by_right(:), last(:)
      integer :: n, vertex, next, lower, k

      n = size(graph%coincident)
      call start_list(n, state%list)
      allocate (state%winding(2, 0:n), state%open(n), source=0)
      allocate (state%moved(0:n), source=.false.)
      allocate (state%movers(8), state%doubts(8), state%counted(8), state%ended(8), state%begun(8))
      allocate (fragments(size(graph%live) + 1))
      call bucket(graph%ends(2, graph%live), graph%vertex_count, by_right, last)
      count = 0
      next = 1
      do vertex = 1, graph%vertex_count
         state%mover_count = 0
         state%doubt_count = 0
         state%counted_count = 0
         state%ended_count = 0
         state%begun_count = 0
         lower = -1
         do k = last(vertex - 1) + 1, last(vertex)
            call leave(graph, vertex, graph%live(by_right(k)), state, fragments, lower)
         end do
         do while (next <= size(graph%live))
            if (graph%ends(1, graph%live(next)) /= vertex) exit
            if (lower < 0) lower = arc_below(edges, graph, state%list, graph%framed(:, vertex))
            call enter(state, lower, graph%live(next))
            lower = graph%live(next)
            next = next + 1
         end do
         call mend_order(edges, graph, close, state)
         call count_windings(graph, state)
         do k = 1, state%counted_count
            call update_fragment(edges, graph, rule, vertex, state%counted(k), state, fragments, count)
         end do
         call link(state, fragments)
      end do
   end subroutine sweep_boundary

   pure subroutine push(stack, count, item)
      integer, allocatable, intent(inout) :: stack(:)
      integer, intent(inout) :: count
      integer, value :: item

      count = count + 1
      if (count > size(stack)) call reserve(stack, count)
      stack(count) = item
   end subroutine push

   !> Note that `lower` and the arc above it are new neighbours.
   pure subroutine disturb(state, lower)
      type(sweep_state), intent(inout) :: state
      integer, value :: lower

      associate (upper => state%list%above(0, lower))
         if (upper == 0) return
         if (.not. state%moved(upper)) call push(state%movers, state%mover_count, upper)
         state%moved(upper) = .true.
      end associate
      if (lower > 0) call push(state%doubts, state%doubt_count, lower)
   end subroutine disturb

   !> Take out an arc that ends at the vertex, with its neighbours that do; `lower` is the arc below them.
   pure subroutine leave(graph, vertex, item, state, fragments, lower)
      type(arrangement), intent(in) :: graph
      integer, value :: vertex, item
      type(sweep_state), intent(inout) :: state
      type(fragment), intent(inout) :: fragments(:)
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
         call end_fragment(item, vertex, graph%arcs(item)%s(2), state, fragments)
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

   !> The highest arc that passes below a point, or 0.
   pure integer function arc_below(edges, graph, list, point) result(lower)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(active_list), intent(in) :: list
      real(dp), intent(in) :: point(2)

      type(plane_curve) :: curve
      real(dp) :: y, cosine
      integer :: level

      lower = 0
      do level = list%top, 0, -1
         do while (list%above(level, lower) > 0)
            associate (part => graph%arcs(list%above(level, lower)))
               y = part%y(1) + part%slope*(point(1) - part%x(1))
               if (y + part%band(1) > point(2)) exit
               if (y + part%band(2) > point(2)) then
                  call load_edge(edges, part%edge, curve)
                  call arc_height(curve, part, point(1), y, cosine)
                  if (y > point(2)) exit
               end if
            end associate
            lower = list%above(level, lower)
         end do
      end do
   end function arc_below

   !> Swap new neighbours that are the wrong way up, until none is. The verdict on a pair never
   !> changes, so each swap leaves one wrong pair fewer.
   pure subroutine mend_order(edges, graph, close, state)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      real(dp), intent(in) :: close
      type(sweep_state), intent(inout) :: state

      integer :: lower, upper, checked(2)

      checked = 0
      do while (state%doubt_count > 0)
         lower = state%doubts(state%doubt_count)
         state%doubt_count = state%doubt_count - 1
         upper = state%list%above(0, lower)
         if (upper == 0 .or. all(checked == [lower, upper])) cycle
         if (.not. lies_above(edges, graph, lower, upper, close)) then
            checked = [lower, upper]
            cycle
         end if
         call remove(state%list, upper)
         call enter(state, state%list%below(0, lower), upper)
         call disturb(state, lower)
         checked = [upper, lower]
      end do
   end subroutine mend_order

   pure logical function lies_above(edges, graph, first, second, close)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: first, second
      real(dp), intent(in) :: close

      real(dp) :: x0, x1, height

      ! Always ask in the same order, so that the two answers cannot both be yes.
      associate (a => graph%arcs(min(first, second)), b => graph%arcs(max(first, second)))
         x0 = max(a%x(1), b%x(1))
         x1 = min(a%x(2), b%x(2))
         ! A slab too thin for heights: arcs from one vertex are ordered by their directions.
         if (x1 - x0 <= close .and. graph%ends(1, first) == graph%ends(1, second)) then
            height = cross([b%x(2) - b%x(1), b%y(2) - b%y(1)], [a%x(2) - a%x(1), a%y(2) - a%y(1)])
         else if (x1 - x0 <= close .and. graph%ends(2, first) == graph%ends(2, second)) then
            height = cross([a%x(2) - a%x(1), a%y(2) - a%y(1)], [b%x(2) - b%x(1), b%y(2) - b%y(1)])
         else
            height = height_over(edges, a, b, x0, x1, close)
         end if
      end associate
      lies_above = merge(height, -height, first < second) > 0
   end function lies_above

   !> Count upward from each arc that moved, until the numbers are those that were there.
   pure subroutine count_windings(graph, state)
      type(arrangement), intent(in) :: graph
      type(sweep_state), intent(inout) :: state

      integer :: k, item, winding(2)
      logical :: changed

      do k = 1, state%mover_count
         item = state%movers(k)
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
            call push(state%counted, state%counted_count, item)
            item = state%list%above(0, item)
         end do
      end do
   end subroutine count_windings

   pure integer function inside(rule, winding)
      integer, intent(in) :: rule, winding(2)

      logical :: filled

      select case (rule)
      case (rule_union)
         filled = winding(1) /= 0 .or. winding(2) /= 0
      case (rule_intersection)
         filled = winding(1) /= 0 .and. winding(2) /= 0
      case (rule_difference)
         filled = winding(1) /= 0 .and. winding(2) == 0
      case (rule_xor)
         filled = winding(1) /= 0 .neqv. winding(2) /= 0
      case default
         filled = mod(winding(1), 2) /= 0
      end select
      inside = merge(1, 0, filled)
   end function inside

   !> Begin or end a fragment of an arc that has become or ceased to be boundary. That happens
   !> midway along an arc only if it passes within tolerance of the vertex.
   pure subroutine update_fragment(edges, graph, rule, vertex, item, state, fragments, count)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, value :: rule, vertex, item
      type(sweep_state), intent(inout) :: state
      type(fragment), allocatable, intent(inout) :: fragments(:)
      integer, intent(inout) :: count

      type(fragment), allocatable :: larger(:)
      type(plane_curve) :: curve
      real(dp) :: s
      integer :: way, old_way

      associate (part => graph%arcs(item))
         way = inside(rule, state%winding(:, item)) - inside(rule, state%winding(:, item) - part%step)
         old_way = 0
         if (state%open(item) > 0) old_way = fragments(state%open(item))%way
         if (way == old_way) return
         s = part%s(1)
         if (graph%ends(1, item) /= vertex) then
            call load_edge(edges, part%edge, curve)
            s = arc_parameter(curve, part, graph%framed(1, vertex))
         end if
      end associate
      call end_fragment(item, vertex, s, state, fragments)
      if (way == 0) return
      if (count == size(fragments)) then
         allocate (larger(2*count))
         larger(:count) = fragments
         call move_alloc(larger, fragments)
      end if
      count = count + 1
      fragments(count) = fragment(item, way, [s, s], [vertex, vertex], 0)
      state%open(item) = count
      call push(state%begun, state%begun_count, count)
   end subroutine update_fragment

   pure subroutine end_fragment(item, vertex, s, state, fragments)
      integer, value :: item, vertex
      real(dp), value :: s
      type(sweep_state), intent(inout) :: state
      type(fragment), intent(inout) :: fragments(:)

      if (state%open(item) == 0) return
      fragments(state%open(item))%s(2) = s
      fragments(state%open(item))%vertex(2) = vertex
      call push(state%ended, state%ended_count, state%open(item))
      state%open(item) = 0
   end subroutine end_fragment

   !> Link each fragment that arrives at the vertex to the one that leaves across the same wedge of
   !> the inside: the next clockwise. They are matched like brackets, going round twice.
   pure subroutine link(state, fragments)
      type(sweep_state), intent(inout) :: state
      type(fragment), intent(inout) :: fragments(:)

      integer :: round, k, item, waiting
      logical :: leaves

      waiting = 0
      do round = 1, 2
         do k = 1, state%begun_count + state%ended_count
            if (k <= state%begun_count) then
               item = state%begun(k)
            else
               item = state%ended(state%ended_count + state%begun_count + 1 - k)
            end if
            leaves = fragments(item)%way > 0 .eqv. k <= state%begun_count
            if (leaves .and. round == 1) then
               call push(state%doubts, waiting, item)
            else if (.not. leaves .and. waiting > 0 .and. fragments(item)%next == 0) then
               fragments(item)%next = state%doubts(waiting)
               waiting = waiting - 1
            end if
         end do
      end do
   end subroutine link
end module casteljau_sweep
