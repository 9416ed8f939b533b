!> The winding numbers of loops about many points.
!>
!> The plane is cut into vertical slabs, which are the leaves of a segment tree. An arc is listed at the few nodes that
!> make up the slabs it spans, and beside the slabs in which it ends. If no arcs cross, each node keeps its list from
!> the bottom up, and a point costs O(log(n)**2) however many arcs pass below it.
module casteljau_locator
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_too_large
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: sort_order
   use casteljau_curve_pair, only: plane_curve, off_middle
   use casteljau_edges, only: frame, edge_set, frame_edges, load_edge, between_polls
   use casteljau_arcs, only: arc, arc_list, all_arcs, arc_height
   implicit none
   private
   public :: build_locator, winding_about

   !> In place of a winding number, for a point within the tolerance of a loop.
   integer, parameter, public :: on_boundary = huge(0)

   !> An arc is on at most two lists at each level of the tree, and on two beside the slabs at each end.
   integer, parameter :: most_lists = 2*bit_size(0) + 4

   !> Node k has children 2 k and 2 k + 1. Slab k, from 0, lies from walls(k) to walls(k + 1) and is node leaves + k.
   !> List k is items(starts(k) + 1:starts(k + 1)): that of a node, or for k = 2 leaves + j the arcs that end in slab j.
   type, public :: locator
      type(edge_set) :: edges
      type(arc_list) :: arcs
      logical :: ordered
      integer :: leaves = 0 ! a power of two
      real(dp), allocatable :: walls(:)
      integer, allocatable :: starts(:), items(:)
      integer, allocatable :: windings(:) ! above each item, from those of its list up to it
      real(dp), allocatable :: ranges(:, :) ! the least and the greatest y on the arcs of each node
      real(dp), allocatable :: strips(:, :) ! of each arc: the slope and the intercepts of two lines well clear of it
   end type locator

contains

   !> For a curve set that is not empty. It is `ordered` if its edges do not cross. A frame that is given is not
   !> sheared, so the set may be just those edges that lie above or below the points, but vertical edges are not seen.
   pure subroutine build_locator(nodes, weights, starts, ordered, finder, status, wider)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(in) :: ordered
      type(locator), intent(out) :: finder
      integer, intent(inout) :: status
      type(frame), intent(in), optional :: wider

      finder%ordered = ordered
      call frame_edges(nodes, weights, starts, .not. present(wider), finder%edges, status, wider)
      call all_arcs(finder%edges, finder%arcs, status)
      if (status == status_ok) call fit_strips(finder, status)
      if (status == status_ok) call place_walls(finder, status)
      if (status == status_ok) call list_arcs(finder, status)
      if (status == status_ok .and. ordered) call order_lists(finder, status)
   end subroutine build_locator

   pure subroutine fit_strips(finder, status)
      type(locator), intent(inout) :: finder
      integer, intent(inout) :: status

      integer :: k

      allocate (finder%strips(3, finder%arcs%count), stat=status)
      call check_allocation(status)
      do k = 1, merge(finder%arcs%count, 0, status == status_ok)
         associate (part => finder%arcs%items(k))
            finder%strips(1, k) = part%slope
            finder%strips(2:3, k) = (part%y(1) - part%slope*part%x(1)) + part%band &
                                    + [-2, 2]*finder%edges%tol*(1 + abs(part%slope))
         end associate
      end do
   end subroutine fit_strips

   !> Each slab holds a few ends of arcs, and is wider than the tolerance.
   pure subroutine place_walls(finder, status)
      type(locator), intent(inout) :: finder
      integer, intent(inout) :: status

      integer, parameter :: arcs_in_slab = 4
      real(dp), allocatable :: x(:)
      integer, allocatable :: order(:)
      integer :: n, k, count

      n = finder%arcs%count
      allocate (x(n), order(n), finder%walls(0:2*(n/arcs_in_slab) + 2), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, n
         x(k) = finder%arcs%items(k)%x(1 + mod(k, 2))
      end do
      call sort_order(n, x, order, status)
      if (status /= status_ok) return
      finder%walls(:) = huge(x)
      finder%walls(0) = -huge(x)
      count = 0
      do k = arcs_in_slab, n, arcs_in_slab
         if (x(order(k)) <= finder%walls(count) + 4*finder%edges%tol) cycle
         count = count + 1
         finder%walls(count) = x(order(k))
      end do
      finder%leaves = 2**(bit_size(count) - leadz(count))
   end subroutine place_walls

   pure integer function slab_at(finder, x) result(slab)
      type(locator), intent(in) :: finder
      real(dp), value :: x

      integer :: step

      slab = 0
      step = finder%leaves/2
      do while (step > 0)
         slab = slab + merge(step, 0, finder%walls(slab + step) <= x)
         step = step/2
      end do
   end function slab_at

   !> The lists that hold an arc.
   pure subroutine lists_of(finder, part, lists, count)
      type(locator), intent(in) :: finder
      type(arc), intent(in) :: part
      integer, intent(out) :: lists(most_lists), count

      integer :: first, last, low, high, k

      first = slab_at(finder, part%x(1) - finder%edges%tol)
      last = slab_at(finder, part%x(2) + finder%edges%tol)
      low = first + 1
      if (finder%walls(low) < part%x(1)) low = low + 1
      high = last
      if (finder%walls(high) > part%x(2)) high = high - 1
      count = 0
      k = first
      do while (k <= last)
         if (k == low .and. low < high) k = high
         count = count + 1
         lists(count) = 2*finder%leaves + k
         k = k + 1
      end do
      low = low + finder%leaves
      high = high + finder%leaves
      do while (low < high)
         lists(count + 1) = low
         count = count + mod(low, 2)
         lists(count + 1) = high - 1
         count = count + mod(high, 2)
         low = (low + 1)/2
         high = high/2
      end do
   end subroutine lists_of

   pure subroutine list_arcs(finder, status)
      type(locator), intent(inout) :: finder
      integer, intent(inout) :: status

      integer :: lists(most_lists), count, k, m, total

      allocate (finder%starts(3*finder%leaves), source=0, stat=status)
      call check_allocation(status)
      total = 0
      do k = 1, finder%arcs%count
         if (mod(k, between_polls) == 0) call poll(status)
         if (total > max_items - size(lists)) status = status_too_large
         if (status /= status_ok) return
         call lists_of(finder, finder%arcs%items(k), lists, count)
         total = total + count
         do m = 1, count
            finder%starts(lists(m)) = finder%starts(lists(m)) + 1
         end do
      end do
      if (status /= status_ok) return
      do k = 2, size(finder%starts)
         finder%starts(k) = finder%starts(k) + finder%starts(k - 1)
      end do
      allocate (finder%items(total), finder%windings(total), stat=status)
      call check_allocation(status)
      do k = 1, finder%arcs%count
         if (mod(k, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         call lists_of(finder, finder%arcs%items(k), lists, count)
         do m = 1, count
            finder%items(finder%starts(lists(m))) = k
            finder%starts(lists(m)) = finder%starts(lists(m)) - 1
         end do
      end do
   end subroutine list_arcs

   !> Arcs may touch at one place, so they are sorted by their heights at two.
   pure subroutine order_lists(finder, status)
      type(locator), intent(inout) :: finder
      integer, intent(inout) :: status

      real(dp), parameter :: samples(2) = [off_middle, 0.8609_dp]
      type(plane_curve) :: curve
      real(dp), allocatable :: heights(:)
      integer, allocatable :: order(:)
      real(dp) :: x(2), y(2), cosine
      integer :: node, width, n, k, winding

      allocate (finder%ranges(2, 2*finder%leaves - 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do node = 1, 2*finder%leaves - 1
         finder%ranges(:, node) = [1, -1]*huge(x)
         n = finder%starts(node + 1) - finder%starts(node)
         if (n == 0) cycle
         call reserve(heights, n, status)
         call reserve(order, n, status)
         call poll(status)
         if (status /= status_ok) return
         width = finder%leaves/2**(bit_size(node) - 1 - leadz(node))
         k = node*width - finder%leaves
         x = finder%walls(k) + samples*(finder%walls(k + width) - finder%walls(k))
         associate (items => finder%items(finder%starts(node) + 1:finder%starts(node + 1)), &
                    windings => finder%windings(finder%starts(node) + 1:finder%starts(node + 1)))
            do k = 1, n
               associate (part => finder%arcs%items(items(k)))
                  finder%ranges(1, node) = min(finder%ranges(1, node), minval(part%y) + part%band(1) &
                                               - 2*finder%edges%tol)
                  finder%ranges(2, node) = max(finder%ranges(2, node), maxval(part%y) + part%band(2) &
                                               + 2*finder%edges%tol)
                  y = part%y(1) + part%slope*(x - part%x(1))
                  if (n > 1 .and. finder%edges%starts(part%edge) - finder%edges%starts(part%edge - 1) > 2) then
                     call load_edge(finder%edges, part%edge, curve)
                     call arc_height(curve, part, x(1), y(1), cosine)
                     call arc_height(curve, part, x(2), y(2), cosine)
                  end if
               end associate
               heights(k) = y(1) + y(2)
               windings(k) = items(k)
            end do
            call sort_order(n, heights, order, status)
            if (status /= status_ok) return
            do k = 1, n
               items(k) = windings(order(k))
            end do
            winding = 0
            do k = 1, n
               winding = winding + finder%arcs%items(items(k))%step(1)
               windings(k) = winding
            end do
         end associate
      end do
   end subroutine order_lists

   !> The winding number about a point in the frame, or `on_boundary`.
   pure integer function winding_about(finder, point) result(winding)
      type(locator), intent(in) :: finder
      real(dp), intent(in) :: point(2)

      integer :: node, low, high, middle, side

      winding = 0
      node = finder%leaves + slab_at(finder, point(1))
      call count_below(finder, finder%leaves + node, point, winding)
      do while (node > 0 .and. winding /= on_boundary)
         if (finder%ordered) then
            low = finder%starts(node)
            high = finder%starts(node + 1)
            if (point(2) < finder%ranges(1, node)) high = low
            if (point(2) > finder%ranges(2, node)) low = high
            do while (low < high)
               middle = low + (high - low + 1)/2
               side = side_of(finder, finder%items(middle), point)
               if (side == 0) then
                  winding = on_boundary
                  return
               end if
               low = merge(middle, low, side > 0)
               high = merge(high, middle - 1, side > 0)
            end do
            if (low > finder%starts(node)) winding = winding + finder%windings(low)
         else
            call count_below(finder, node, point, winding)
         end if
         node = node/2
      end do
   end function winding_about

   !> Add the steps of the arcs of a list that pass below a point.
   pure subroutine count_below(finder, list, point, winding)
      type(locator), intent(in) :: finder
      integer, value :: list
      real(dp), intent(in) :: point(2)
      integer, intent(inout) :: winding

      integer :: k, side

      do k = finder%starts(list) + 1, finder%starts(list + 1)
         associate (part => finder%arcs%items(finder%items(k)))
            if (max(part%x(1) - point(1), point(1) - part%x(2)) > finder%edges%tol) cycle
            side = side_of(finder, finder%items(k), point)
            if (side == 0) then
               winding = on_boundary
               return
            end if
            if (side > 0 .and. part%x(1) <= point(1) .and. point(1) < part%x(2)) winding = winding + part%step(1)
         end associate
      end do
   end subroutine count_below

   !> 1 if the point is above the arc, -1 if below, and 0 if it is within the tolerance.
   pure integer function side_of(finder, item, point) result(side)
      type(locator), intent(in) :: finder
      integer, value :: item
      real(dp), intent(in) :: point(2)

      real(dp) :: intercept

      intercept = point(2) - finder%strips(1, item)*point(1)
      side = merge(1, 0, intercept > finder%strips(3, item)) - merge(1, 0, intercept < finder%strips(2, item))
      if (side == 0) side = side_nearby(finder%edges, finder%arcs%items(item), point)
   end function side_of

   pure integer function side_nearby(edges, part, point) result(side)
      type(edge_set), intent(in) :: edges
      type(arc), intent(in) :: part
      real(dp), intent(in) :: point(2)

      type(plane_curve) :: curve
      real(dp) :: y(-1:1), cosine
      integer :: k

      call load_edge(edges, part%edge, curve)
      call arc_height(curve, part, point(1), y(0), cosine)
      side = merge(1, -1, point(2) > y(0))
      if (abs(point(2) - y(0))*cosine > 4*edges%tol) return
      ! Close to the arc, see whether it passes through the square of half side tol around the point.
      do k = -1, 1, 2
         call arc_height(curve, part, point(1) + k*edges%tol, y(k), cosine)
      end do
      if (minval(y) - edges%tol <= point(2) .and. point(2) <= maxval(y) + edges%tol) side = 0
   end function side_nearby
end module casteljau_locator
