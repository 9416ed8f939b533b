!> Cut what loops enclose into curved trapezoids, slab by slab.
!>
!> Between two neighbouring events no arc begins, ends or crosses another. So order the arcs in
!> that slab, count winding numbers upward, and keep the gaps that are inside. An order that
!> was in doubt is decided afresh in the next slab: a wrong decision at a tangency costs only its sliver.
module casteljau_slabs
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_sorting, only: sort_order
   use casteljau_curve_pair, only: plane_curve
   use casteljau_edges, only: edge_set, load_edge
   use casteljau_arcs, only: arc_list, arc_parameter, height_over
   implicit none
   private
   public :: cut_slabs, trapezoid_arc

   integer, parameter, public :: lower_arc = 1, upper_arc = 2, winding_number = 3

   !> Reuse it, to spare the allocations.
   type, public :: trapezoids
      integer :: count = 0
      integer, allocatable :: parts(:, :) ! (lower arc, upper arc, winding number)
      real(dp), allocatable :: spans(:, :) ! (left x, right x)
      integer, private :: room = 0
      real(dp), allocatable, private :: events(:)
      integer, allocatable, private :: order(:), live(:), latest(:)
   end type trapezoids

contains

   !> With `common`, the trapezoids that are inside both operands, given the x of all their
   !> crossings. Otherwise those of operand 1, each with its winding number; then crossings may be
   !> left out, as the signed trapezoids still add up to it.
   pure subroutine cut_slabs(edges, arcs, crossings, common, found, status)
      type(edge_set), intent(in) :: edges
      type(arc_list), intent(in) :: arcs
      real(dp), intent(in), contiguous :: crossings(:)
      logical, intent(in) :: common
      type(trapezoids), intent(inout) :: found
      integer, intent(inout) :: status

      real(dp) :: x0, x1, first(2), last(2)
      integer :: n, events, live, sorted, still_sorted, k, i, j

      n = arcs%count
      found%count = 0
      events = n + size(crossings) + 2
      call reserve(found%events, events, status)
      call reserve(found%order, events, status)
      call reserve(found%live, n, status)
      call reserve(found%latest, n, status)
      if (status /= status_ok) return
      first = huge(x0)
      last = -huge(x0)
      do i = 1, n
         associate (part => arcs%items(i))
            found%events(i) = part%x(1)
            found%latest(i) = 0
            j = merge(1, 2, part%step(1) /= 0)
            first(j) = min(first(j), part%x(1))
            last(j) = max(last(j), part%x(2))
         end associate
      end do
      found%events(n + 1:events - 2) = crossings
      found%events(events - 1:events) = merge([maxval(first), minval(last)], [first(1), last(1)], common)
      associate (low => found%events(events - 1), high => found%events(events))
         if (low >= high) return
         call sort_order(events, found%events, found%order, status)
         live = 0
         sorted = 0
         k = 1
         x0 = low
         do while (x0 < high .and. status == status_ok)
            ! Let in the arcs that have begun, drop those that have ended, and find the next event.
            do while (found%events(found%order(k)) <= x0)
               if (found%order(k) <= n) then
                  live = live + 1
                  found%live(live) = found%order(k)
               else
                  sorted = 0
               end if
               k = k + 1
            end do
            x1 = found%events(found%order(k))
            j = 0
            still_sorted = 0
            do i = 1, live
               if (arcs%items(found%live(i))%x(2) <= x0) cycle
               j = j + 1
               if (i <= sorted) still_sorted = j
               found%live(j) = found%live(i)
               x1 = min(x1, arcs%items(found%live(i))%x(2))
            end do
            live = j
            sorted = merge(still_sorted, 0, common)
            call order_upward(edges, arcs, x0, x1, live, found%live, sorted)
            call keep_inside(arcs, live, x0, x1, common, found, status)
            x0 = x1
         end do
      end associate
   end subroutine cut_slabs

   !> An insertion sort, as the order is mostly that of the slab before. The first `sorted` arcs are known to be
   !> in order: on return that is all of them, or none if any two were within rounding of each other.
   pure subroutine order_upward(edges, arcs, x0, x1, count, live, sorted)
      type(edge_set), intent(in) :: edges
      type(arc_list), intent(in) :: arcs
      real(dp), intent(in) :: x0, x1
      integer, intent(in) :: count
      integer, intent(inout) :: live(count), sorted

      ! Beside a crossing, rounding may hide that the order has changed; this is far above it.
      real(dp), parameter :: clear_gap = 2.0_dp**(-20)
      real(dp) :: height, least
      integer :: i, j, moving

      least = clear_gap
      do i = max(sorted, 1) + 1, count
         moving = live(i)
         do j = i - 1, 1, -1
            height = height_over(edges, arcs%items(moving), arcs%items(live(j)), x0, x1, edges%noise)
            least = min(least, abs(height))
            if (height >= 0) exit
            live(j + 1) = live(j)
         end do
         live(j + 1) = moving
      end do
      sorted = merge(count, 0, least == clear_gap .and. x1 - x0 >= clear_gap)
   end subroutine order_upward

   !> Add the gaps of one slab that are inside, or lengthen the trapezoid that has the same two arcs.
   pure subroutine keep_inside(arcs, live, x0, x1, common, found, status)
      type(arc_list), intent(in) :: arcs
      integer, intent(in) :: live
      real(dp), intent(in) :: x0, x1
      logical, intent(in) :: common
      type(trapezoids), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: winding(2), part(3), i, k

      if (found%count + live > found%room) then
         call reserve(found%parts, 3, found%count + live, status)
         call reserve(found%spans, 2, found%count + live, status)
         if (status /= status_ok) return
         found%room = size(found%spans, 2)
      end if
      winding = 0
      do i = 1, live - 1
         winding = winding + arcs%items(found%live(i))%step
         part = [found%live(i), found%live(i + 1), merge(merge(1, 0, all(winding /= 0)), winding(1), common)]
         if (part(winding_number) == 0) cycle
         k = found%latest(part(lower_arc))
         if (k > 0) then
            if (found%spans(2, k) == x0 .and. all(found%parts(1:3, k) == part)) then
               found%spans(2, k) = x1
               cycle
            end if
         end if
         k = found%count + 1
         found%parts(1:3, k) = part
         found%spans(1:2, k) = [x0, x1]
         found%latest(part(lower_arc)) = k
         found%count = k
      end do
   end subroutine keep_inside

   !> The edge under the lower or upper arc of trapezoid k, and its parameters at the left and right.
   pure subroutine trapezoid_arc(edges, arcs, found, k, which, curve, s)
      type(edge_set), intent(in) :: edges
      type(arc_list), intent(in) :: arcs
      type(trapezoids), intent(in) :: found
      integer, intent(in) :: k, which
      type(plane_curve), intent(out) :: curve
      real(dp), intent(out) :: s(2)

      associate (part => arcs%items(found%parts(which, k)))
         call load_edge(edges, part%edge, curve)
         s(1) = arc_parameter(curve, part, found%spans(1, k))
         s(2) = arc_parameter(curve, part, found%spans(2, k))
      end associate
   end subroutine trapezoid_arc
end module casteljau_slabs
