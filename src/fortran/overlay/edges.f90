!> The edges of closed loops, in the frame in which the overlay works: near the origin, of size about 1.
module casteljau_edges
   use casteljau_kinds, only: dp, node_noise
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_curve_pair, only: plane_curve, load_curve, plain_noise, half_span, factor_for
   use casteljau_curve_set, only: weighted
   implicit none
   private
   public :: edge_box, highest_degree, frame_around, frame_edges, load_edge

   !> Points this close, beside the largest coordinate, are one. It is twice the default tolerance
   !> of two curves, since edges are cut from edges again and again.
   real(dp), parameter :: snap_tolerance = 2*node_noise

   !> The edges, vertices or loops that a pass takes between two looks for an interruption.
   integer, parameter, public :: between_polls = 1024

   !> A point p is held as (x + shear y, y), where (x, y) = factor p - origin.
   type, public :: frame
      real(dp) :: factor = 1, origin(2) = 0, shear = 0
      real(dp) :: noise ! what plain arithmetic can get wrong in a point
      real(dp) :: tol ! points this close in the frame are one
   contains
      procedure :: framed, reach
   end type frame

   !> Edge i has the columns starts(i - 1) + 1 to starts(i), as in a curve set.
   type, extends(frame), public :: edge_set
      integer :: count = 0
      logical :: monotone = .true. ! whether arcs must be monotone in x, as heights need; else tangents order them
      real(dp), allocatable :: nodes(:, :), weights(:) ! no weights if none is rational
      integer, allocatable :: starts(:) ! (0:count)
      logical, allocatable :: stand_ins(:) ! if there are any: the lines that only stand for runs of edges left out
   contains
      procedure :: stands_in
   end type edge_set

contains

   pure function framed(edges, point)
      class(frame), intent(in) :: edges
      real(dp), intent(in) :: point(2)
      real(dp) :: framed(2)

      framed = edges%factor*point - edges%origin
      framed(1) = framed(1) + edges%shear*framed(2)
   end function framed

   !> Outside the frame, edges whose boxes are farther apart than this do not meet.
   pure real(dp) function reach(edges)
      class(frame), intent(in) :: edges

      reach = 1.25_dp*edges%tol/edges%factor
   end function reach

   pure logical function stands_in(edges, i)
      class(edge_set), intent(in) :: edges
      integer, intent(in) :: i

      stands_in = .false.
      if (allocated(edges%stand_ins)) stands_in = edges%stand_ins(i)
   end function stands_in

   !> The box of the control points from first to last.
   pure function edge_box(nodes, first, last) result(box)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, value :: first, last
      real(dp) :: box(4)

      real(dp) :: low(2), high(2)
      integer :: j

      low = nodes(1:2, first)
      high = low
      do j = first + 1, last
         low = min(low, nodes(1:2, j))
         high = max(high, nodes(1:2, j))
      end do
      box(1:2) = low
      box(3:4) = high
   end function edge_box

   pure integer function highest_degree(starts)
      integer, intent(in), contiguous :: starts(:)

      highest_degree = maxval(starts(2:) - starts(:size(starts) - 1)) - 1
   end function highest_degree

   !> The frame, with no shear, of edges up to a degree whose control points have this box.
   pure type(frame) function frame_around(box, degree) result(around)
      real(dp), intent(in) :: box(4)
      integer, intent(in) :: degree

      around%factor = factor_for(half_span(box(1:2), box(3:4)))
      around%origin = around%factor*(box(1:2)/2 + box(3:4)/2)
      around%shear = 0
      around%noise = plain_noise(degree)
      around%tol = max(snap_tolerance*(around%factor*maxval(abs(box))), around%noise)
   end function frame_around

   !> Bring a curve set of at least one edge into the frame. With `slanted`, the frame is sheared
   !> so that no edge is vertical. The set may be part of a larger one, whose starts(0) is not 0.
   !> The frame is that of the set, unless a wider one is given.
   pure subroutine frame_edges(nodes, weights, starts, slanted, edges, status, wider)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(in) :: slanted
      type(edge_set), intent(out) :: edges
      integer, intent(inout) :: status
      type(frame), intent(in), optional :: wider

      integer :: j, first, last

      if (status /= status_ok) return
      edges%count = ubound(starts, 1)
      first = starts(0) + 1
      last = starts(edges%count)
      if (checked) call assert(edges%count > 0 .and. last <= size(nodes, 2) .and. &
                               all(starts(1:) > starts(:edges%count - 1)), "frame_edges: there are edges, with nodes")
      allocate (edges%starts(0:edges%count), edges%nodes(2, last - starts(0)), &
                edges%weights(min(last - starts(0), size(weights))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      edges%starts(:) = starts - starts(0)
      if (size(weights) > 0) edges%weights(:) = weights(first:last)
      if (present(wider)) then
         edges%frame = wider
      else
         edges%frame = frame_around(edge_box(nodes, first, last), highest_degree(starts))
      end if
      if (slanted) edges%shear = best_shear(edges%factor, nodes, starts)
      do j = first, last
         edges%nodes(:, j - starts(0)) = framed(edges, nodes(1:2, j))
      end do
   end subroutine frame_edges

   !> Of some shears that no drawing favours, the first that leaves each chord and end tangent
   !> well off the vertical, or else the one that does so best.
   pure real(dp) function best_shear(factor, nodes, starts)
      real(dp), intent(in) :: factor
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)

      real(dp), parameter :: shears(*) = [0.1193_dp, -0.1571_dp, 0.2113_dp, -0.0739_dp, 0.3049_dp, -0.2377_dp]
      real(dp), parameter :: well_off = 2.0_dp**(-10)
      real(dp) :: lean, best, leg(2)
      integer :: k, i, j, ends(2, 3)

      best = -1
      best_shear = 0
      do k = 1, size(shears)
         lean = 1
         do i = 1, ubound(starts, 1)
            associate (first => starts(i - 1) + 1, last => starts(i))
               ends(1, :) = [first, first, max(last - 1, first)]
               ends(2, :) = [last, min(first + 1, last), last]
            end associate
            do j = 1, 3
               leg = factor*nodes(1:2, ends(2, j)) - factor*nodes(1:2, ends(1, j))
               if (abs(leg(1) + shears(k)*leg(2)) < lean*abs(leg(2))) lean = abs(leg(1)/leg(2) + shears(k))
            end do
         end do
         if (lean > best) best_shear = shears(k)
         best = max(best, lean)
         if (best >= well_off) return
      end do
   end function best_shear

   !> Both curves of a pair must be rational if either is.
   pure subroutine load_edge(edges, i, curve, as_rational)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i
      type(plane_curve), intent(out) :: curve
      logical, intent(in), optional :: as_rational

      real(dp), parameter :: no_shift(2) = 0
      logical :: rational

      associate (first => edges%starts(i - 1) + 1, last => edges%starts(i))
         rational = .false.
         if (size(edges%weights) > 0) rational = weighted(edges%weights, first, last)
         if (present(as_rational)) rational = as_rational
         if (rational) then
            call load_curve(last - first, edges%nodes(:, first:last), edges%weights(first:last), 1.0_dp, no_shift, &
                            .true., curve)
            return
         end if
         curve%n = max(last - first, 1)
         curve%rational = .false.
         call copy_nodes(last - first, edges%nodes(:, first:last), curve)
      end associate
   end subroutine load_edge

   !> An edge of one node becomes a line of no length.
   pure subroutine copy_nodes(n, nodes, curve)
      integer, value :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      type(plane_curve), intent(inout) :: curve

      integer :: j

      ! Three nodes are copied in any case, which spares lines and quadratics a loop.
      do j = 0, 2
         curve%nodes(:, j) = nodes(:, min(j, n))
         curve%moved(:, j) = nodes(:, min(j, n))
      end do
      do j = 3, n
         curve%nodes(:, j) = nodes(:, j)
         curve%moved(:, j) = nodes(:, j)
      end do
   end subroutine copy_nodes
end module casteljau_edges
