!> The common part of two cells, as curved trapezoids, for integration. No tolerance enters.
module casteljau_cell_overlay
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_assertions, only: checked, assert
   use casteljau_subdivision, only: specialize_flat, elevate
   use casteljau_curve_pair, only: curve_pair, plane_curve, set_tolerance, plain_jet, plain_noise
   use casteljau_plane_pieces, only: piece, make_piece, apart, same_polygon
   use casteljau_bisection, only: bisection
   use casteljau_contacts, only: contact_list
   use casteljau_search, only: quick_search, full_search
   use casteljau_edges, only: edge_set, load_edge
   use casteljau_arcs, only: arc_list, add_edge_arcs, arc_parameter
   use casteljau_near_coincidence, only: cross_near_coincident, most_crossings
   use casteljau_slabs, only: trapezoids, cut_slabs, lower_arc, upper_arc
   implicit none
   private
   public :: overlay_cells

   !> Reuse it for many pairs: nothing is allocated once it is warm, and a first cell that
   !> comes again is not cut up again.
   type, public :: cell_overlay
      integer :: count = 0, degree = 0
      !> The control points of the two arcs of each trapezoid, (2, 0:degree, :), from left to right.
      real(dp), allocatable :: lower(:, :, :), upper(:, :, :)
      integer, private :: a_edges = 0, a_arcs = 0 ! of the first cell of the last call, if that succeeded
      integer, private :: room = 0 ! for edges
      type(edge_set), private :: edges
      type(plane_curve), allocatable, private :: curves(:)
      type(piece), allocatable, private :: wholes(:)
      type(arc_list), private :: arcs
      type(bisection), private :: walk
      type(contact_list), private :: contacts
      real(dp), allocatable, private :: crossings(:)
      type(trapezoids), private :: slabs
   end type cell_overlay

contains

   !> Each cell is a closed loop of edges (2, 0:degree, :), in either direction, that does not
   !> cross itself. The origin should be near them, and the degrees from 1 to max_edge_degree.
   !> After a failure, also one that the status comes with, the count is 0.
   pure subroutine overlay_cells(a, b, work, status)
      real(dp), intent(in), contiguous :: a(:, 0:, :), b(:, 0:, :)
      type(cell_overlay), intent(inout) :: work
      integer, intent(inout) :: status

      integer :: i, crossings
      logical :: same_a

      if (checked) call assert(min(ubound(a, 2), ubound(b, 2)) >= 1 .and. min(size(a, 3), size(b, 3)) >= 1 .and. &
                               max(ubound(a, 2), ubound(b, 2)) <= max_edge_degree, &
                               "overlay_cells: each cell has edges, of a degree from 1 to the limit")
      work%count = 0
      call load_cells(a, b, work, same_a, status)
      if (status /= status_ok) return
      work%arcs%count = merge(work%a_arcs, 0, same_a)
      do i = merge(size(a, 3) + 1, 1, same_a), work%edges%count
         if (i == size(a, 3) + 1) work%a_arcs = work%arcs%count
         call load_edge(work%edges, i, work%curves(i))
         call make_piece(work%curves(i), 0.0_dp, 1.0_dp, work%wholes(i))
         call add_edge_arcs(work%curves(i), i, merge(1, 2, i <= size(a, 3)), work%arcs, status)
      end do
      call find_crossings(size(a, 3), work, crossings, status)
      if (status /= status_ok) return
      call cut_slabs(work%edges, work%arcs, work%crossings(:crossings), .true., work%slabs, status)
      call make_room(work%slabs%count, max(ubound(a, 2), ubound(b, 2)), work, status)
      if (status /= status_ok) return
      call arc_nodes(work%curves, work%arcs, work%slabs, lower_arc, work%degree, 1/work%edges%factor, work%lower)
      call arc_nodes(work%curves, work%arcs, work%slabs, upper_arc, work%degree, 1/work%edges%factor, work%upper)
      work%count = work%slabs%count
      work%a_edges = size(a, 3)
   end subroutine overlay_cells

   pure subroutine load_cells(a, b, work, same_a, status)
      real(dp), intent(in), contiguous :: a(:, :, :), b(:, :, :)
      type(cell_overlay), intent(inout) :: work
      logical, intent(out) :: same_a ! as in the call before, so that its pieces and arcs still hold
      integer, intent(inout) :: status

      integer :: i, a_nodes, b_nodes

      a_nodes = size(a)/2
      b_nodes = size(b)/2
      associate (edges => work%edges, count => size(a, 3) + size(b, 3))
         same_a = edges%count == count .and. work%a_edges == size(a, 3)
         if (same_a) same_a = edges%starts(1) == size(a, 2)
         work%a_edges = 0
         if (count > work%room .and. status == status_ok) call start_work(count, work, status)
         call reserve(edges%nodes, 2, a_nodes + b_nodes, status)
         if (status /= status_ok) return
         edges%count = count
         edges%starts(0) = 0
         do i = 1, edges%count
            edges%starts(i) = edges%starts(i - 1) + merge(size(a, 2), size(b, 2), i <= size(a, 3))
         end do
         call scale_nodes(2*a_nodes, a, 2*b_nodes, b, edges%nodes, edges%factor, same_a)
         edges%noise = plain_noise(max(size(a, 2), size(b, 2)) - 1)
      end associate
   end subroutine load_cells

   pure subroutine start_work(edges, work, status)
      integer, intent(in) :: edges
      type(cell_overlay), intent(out) :: work
      integer, intent(out) :: status

      allocate (work%edges%starts(0:edges), work%edges%weights(0), work%curves(edges), work%wholes(edges), stat=status)
      call check_allocation(status)
      if (status == status_ok) work%room = edges
   end subroutine start_work

   !> Lay two arrays end to end, times the power of two that brings their largest entry just under 1.
   pure subroutine scale_nodes(m, a, n, b, both, factor, same_a)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(m), b(n)
      real(dp), intent(inout) :: both(m + n)
      real(dp), intent(out) :: factor
      logical, intent(inout) :: same_a ! stays true if the first m entries do not change

      real(dp) :: largest
      integer :: i

      largest = tiny(largest)
      do i = 1, m
         largest = max(largest, abs(a(i)))
      end do
      do i = 1, n
         largest = max(largest, abs(b(i)))
      end do
      factor = scale(1.0_dp, -exponent(largest))
      if (same_a) same_a = all(both(:m) == factor*a)
      both(:m) = factor*a
      both(m + 1:) = factor*b
   end subroutine scale_nodes

   !> The x of every crossing of an edge of one cell with one of the other, and maybe some more.
   pure subroutine find_crossings(a_edges, work, count, status)
      integer, intent(in) :: a_edges
      type(cell_overlay), intent(inout) :: work
      integer, intent(out) :: count
      integer, intent(inout) :: status

      ! Edges of cells are nearly straight, so a few splits part any that are not nearly parallel.
      integer, parameter :: splits = 12
      real(dp) :: no_overlaps(4, 0), point(2), velocity(2), places(most_crossings)
      type(curve_pair) :: pair
      logical :: far, decided
      integer :: i, j, k

      count = 0
      call reserve(work%crossings, 1, status)
      pair%origin = 0
      pair%polish = .false.
      call load_edge(work%edges, a_edges + 1, pair%curve(2))
      do i = 1, a_edges
         call load_edge(work%edges, i, pair%curve(1))
         if (i == 1) call set_tolerance(pair, work%edges%noise/8)
         do j = a_edges + 1, work%edges%count
            call apart(work%wholes(i), work%wholes(j), 0.0_dp, work%edges%noise, far)
            if (far) cycle
            if (same_edge(work%wholes(i), work%wholes(j), work%edges%noise)) cycle
            if (same_line(work%wholes(i), work%wholes(j), work%edges%noise)) cycle
            call cross_plainly(work%curves(i), work%curves(j), places(1), k, decided)
            if (.not. decided) call cross_near_coincident(work%curves(i), work%curves(j), places, k, decided)
            if (decided) then
               call reserve(work%crossings, count + k, status)
               if (status /= status_ok) return
               work%crossings(count + 1:count + k) = places(:k)
               count = count + k
               cycle
            end if
            call load_edge(work%edges, j, pair%curve(2))
            work%contacts%count = 0
            work%contacts%status = status
            call quick_search(pair, work%wholes(i), work%wholes(j), splits, work%walk, work%contacts, decided)
            if (.not. decided) then
               work%contacts%count = 0
               call full_search(pair, work%wholes(i), work%wholes(j), no_overlaps, work%walk, work%contacts)
            end if
            status = work%contacts%status
            call reserve(work%crossings, count + work%contacts%count, status)
            if (status /= status_ok) return
            do k = 1, work%contacts%count
               call plain_jet(pair%curve(1), work%contacts%items(k)%at(1), point, velocity)
               work%crossings(count + k) = point(1)
            end do
            count = count + work%contacts%count
         end do
      end do
   end subroutine find_crossings

   !> The x of the one crossing, or none, of edges whose tangents are nowhere parallel. A crossing at the end of an edge
   !> needs no care here, since an x too many does no harm.
   pure subroutine cross_plainly(a, b, x, count, decided)
      type(plane_curve), intent(in) :: a, b
      real(dp), intent(out) :: x
      integer, intent(out) :: count
      logical, intent(out) :: decided

      ! The error after a step is about its square over the angle, and costs a sliver of that squared.
      real(dp), parameter :: least_angle = 2.0_dp**(-8), settled_step = 2.0_dp**(-22)
      integer, parameter :: max_steps = 6
      real(dp) :: p(2), q(2), p_s(2), q_t(2), at(2), step(2), turn, least, most
      integer :: i, j

      least = huge(least)
      most = -huge(most)
      do i = 1, a%n
         do j = 1, b%n
            turn = cross(a%nodes(:, i) - a%nodes(:, i - 1), b%nodes(:, j) - b%nodes(:, j - 1))
            least = min(least, turn)
            most = max(most, turn)
         end do
      end do
      p_s = a%nodes(:, a%n) - a%nodes(:, 0)
      q_t = b%nodes(:, b%n) - b%nodes(:, 0)
      decided = max(least, -most)*a%n*b%n > least_angle*sum(abs(p_s))*sum(abs(q_t))
      if (.not. decided) return
      at = [cross(b%nodes(:, 0) - a%nodes(:, 0), q_t), cross(b%nodes(:, 0) - a%nodes(:, 0), p_s)]/cross(p_s, q_t)
      do i = 1, max_steps
         ! The tangents must not be parallel where the edges are continued this far either.
         turn = product((1 + 2*max(abs(at - 0.5_dp) - 0.5_dp, 0.0_dp))**([a%n, b%n] - 1))
         decided = (most - least)*turn < abs(most + least)
         if (.not. decided) return
         call plain_jet(a, at(1), p, p_s)
         call plain_jet(b, at(2), q, q_t)
         step = [cross(q - p, q_t), cross(q - p, p_s)]/cross(p_s, q_t)
         at = at + step
         decided = sum(abs(step)) <= settled_step
         if (decided) exit
      end do
      x = p(1) + step(1)*p_s(1)
      count = merge(1, 0, all(abs(at - 0.5_dp) <= 0.5_dp + settled_step**2/least_angle))
   end subroutine cross_plainly

   pure real(dp) function cross(a, b)
      real(dp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross

   !> Whether two edges have the same control points, in either direction, but for rounding.
   pure logical function same_edge(a, b, noise)
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: noise

      same_edge = abs(a%extent - b%extent) <= noise
      if (same_edge) same_edge = same_polygon(a, b, .false., noise/2) .or. same_polygon(a, b, .true., noise/2)
   end function same_edge

   !> Whether two described edges that are not apart lie on one straight line, but for rounding.
   pure logical function same_line(a, b, noise)
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: noise

      same_line = (a%band(2) - a%band(1)) + (b%band(2) - b%band(1)) &
                  + abs(a%axis(1)*b%axis(2) - a%axis(2)*b%axis(1))*min(a%extent, b%extent) <= noise/2
   end function same_line

   pure subroutine make_room(count, degree, work, status)
      integer, intent(in) :: count, degree
      type(cell_overlay), intent(inout) :: work
      integer, intent(inout) :: status

      if (status /= status_ok) return
      if (allocated(work%upper)) then
         if (work%degree == degree .and. size(work%upper, 3) >= count) return
         deallocate (work%upper)
      end if
      if (allocated(work%lower)) deallocate (work%lower)
      work%degree = degree
      allocate (work%lower(2, 0:degree, 2*count + 8), work%upper(2, 0:degree, 2*count + 8), stat=status)
      call check_allocation(status)
   end subroutine make_room

   !> The control points of degree n of the lower or the upper arc of every trapezoid, times a factor.
   pure subroutine arc_nodes(curves, arcs, slabs, which, n, factor, nodes)
      type(plane_curve), intent(in) :: curves(:)
      type(arc_list), intent(in) :: arcs
      type(trapezoids), intent(in) :: slabs
      integer, intent(in) :: which, n
      real(dp), intent(in) :: factor
      real(dp), intent(out) :: nodes(2, 0:n, slabs%count)

      real(dp) :: s(2), low(2, 0:max_edge_degree)
      integer :: k

      do k = 1, slabs%count
         associate (part => arcs%items(slabs%parts(which, k)))
            associate (curve => curves(part%edge))
               s(1) = arc_parameter(curve, part, slabs%spans(1, k))
               s(2) = arc_parameter(curve, part, slabs%spans(2, k))
               if (curve%n == n) then
                  call specialize_flat(2, 2*n + 2, curve%moved, s(1), s(2), nodes(:, :, k))
               else
                  call specialize_flat(2, 2*curve%n + 2, curve%moved, s(1), s(2), low)
                  call elevate(low(:, :curve%n), nodes(:, :, k))
               end if
            end associate
         end associate
      end do
      nodes = factor*nodes
   end subroutine arc_nodes
end module casteljau_cell_overlay
