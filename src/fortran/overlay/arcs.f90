!> Arcs: parts of edges that are monotone in x, and which of two lies above the other.
module casteljau_arcs
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, choose_capacity
   use casteljau_interrupts, only: poll
   use casteljau_sign_changes, only: sign_changes
   use casteljau_curve_pair, only: plane_curve, plain_jet, parameter_at, off_middle
   use casteljau_plane_pieces, only: piece, make_piece
   use casteljau_stationary_points, only: velocity_numerator
   use casteljau_edges, only: edge_set, load_edge, between_polls
   implicit none
   private
   public :: x_extrema, make_arc, add_edge_arcs, all_arcs, arc_parameter, arc_height, height_over

   integer, parameter, public :: most_extrema = 2*max_edge_degree

   !> Its ends are given from left to right, whichever way its edge runs.
   type, public :: arc
      integer :: edge
      real(dp) :: s(2), x(2), y(2)
      real(dp) :: slope, band(2) ! it lies between band(1) and band(2) above its chord
      real(dp) :: pace ! x is about the parabola with this initial slope, with s and x scaled to [0, 1]
      logical :: parabolic ! whether it is exactly that
      integer :: step(2) ! how the winding number of each operand changes from below it to above
   end type arc

   type, public :: arc_list
      integer :: count = 0
      type(arc), allocatable :: items(:)
   end type arc_list

contains

   pure subroutine reserve_arcs(arcs, needed, status)
      type(arc_list), intent(inout) :: arcs
      integer, intent(in) :: needed
      integer, intent(inout) :: status

      type(arc), allocatable :: larger(:)
      integer :: capacity

      if (allocated(arcs%items)) then
         if (size(arcs%items) >= needed) return
      end if
      call choose_capacity(1, needed, capacity, status)
      if (status /= status_ok) return
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (arcs%count > 0) larger(:arcs%count) = arcs%items(:arcs%count)
      call move_alloc(larger, arcs%items)
   end subroutine reserve_arcs

   !> The parameters inside a curve at which it turns back in x.
   pure subroutine x_extrema(curve, places, count)
      type(plane_curve), intent(in) :: curve
      real(dp), intent(out) :: places(most_extrema)
      integer, intent(out) :: count

      real(dp) :: rate(0:most_extrema), low, high
      integer :: degree, j

      count = 0
      if (curve%n == 1) return
      low = 0
      high = 0
      do j = 1, curve%n
         low = min(low, curve%nodes(1, j) - curve%nodes(1, j - 1))
         high = max(high, curve%nodes(1, j) - curve%nodes(1, j - 1))
      end do
      if (low == 0 .or. high == 0) return
      call velocity_numerator(curve, 1, rate, degree)
      call sign_changes(degree, rate, places, count)
   end subroutine x_extrema

   !> The arc of an edge of the given operand between two parameters, whose points are p and q.
   !> The point that is to be its left end comes first.
   pure subroutine make_arc(curve, edge, operand, s0, p, s1, q, part)
      type(plane_curve), intent(in) :: curve
      integer, intent(in) :: edge, operand
      real(dp), intent(in) :: s0, p(2), s1, q(2)
      type(arc), intent(out) :: part

      ! A chord steeper than this says nothing about heights.
      real(dp), parameter :: steepest = 2.0_dp**60
      type(piece) :: hull

      part%edge = edge
      part%s = [s0, s1]
      part%x = [p(1), q(1)]
      part%y = [p(2), q(2)]
      part%step = 0
      part%step(operand) = merge(1, -1, s0 < s1)
      part%slope = 0
      if (abs(q(2) - p(2)) < steepest*(q(1) - p(1))) part%slope = (q(2) - p(2))/(q(1) - p(1))
      part%parabolic = .false.
      if (abs(s1 - s0) == 1 .and. .not. curve%rational) then
         call fit_hull(curve%n, curve%moved, part)
      else
         call make_piece(curve, min(s0, s1), max(s0, s1), hull)
         call fit_hull(curve%n, hull%points, part)
      end if
   end subroutine make_arc

   !> The band of an arc from its control points, and the parabola with the same mean of x.
   pure subroutine fit_hull(n, points, part)
      integer, value :: n
      real(dp), intent(in) :: points(2, 0:n)
      type(arc), intent(inout) :: part

      real(dp) :: height, low, high, total
      integer :: j

      low = 0
      high = 0
      total = 0
      do j = 0, n
         height = (points(2, j) - part%y(1)) - part%slope*(points(1, j) - part%x(1))
         low = min(low, height)
         high = max(high, height)
         total = total + (points(1, j) - part%x(1))
      end do
      part%band = [low, high]
      part%pace = 1
      if (n == 1 .or. part%x(2) <= part%x(1)) return
      part%pace = min(max(6*total/((n + 1)*(part%x(2) - part%x(1))) - 2, 0.0_dp), 2.0_dp)
   end subroutine fit_hull

   !> Cut an edge into arcs, which share their ends exactly. Vertical ones are left out.
   pure subroutine add_edge_arcs(curve, edge, operand, arcs, status)
      type(plane_curve), intent(in) :: curve
      integer, intent(in) :: edge, operand
      type(arc_list), intent(inout) :: arcs
      integer, intent(inout) :: status

      real(dp) :: places(most_extrema), s0, s1, p(2), q(2), velocity(2)
      integer :: count, i

      call x_extrema(curve, places, count)
      call reserve_arcs(arcs, arcs%count + count + 1, status)
      if (status /= status_ok) return
      s1 = 0
      q = curve%nodes(:, 0)
      do i = 1, count + 1
         s0 = s1
         p = q
         if (i <= count) then
            s1 = places(i)
            call plain_jet(curve, s1, q, velocity)
         else
            s1 = 1
            q = curve%nodes(:, curve%n)
         end if
         if (p(1) == q(1)) cycle
         arcs%count = arcs%count + 1
         if (p(1) < q(1)) then
            call make_arc(curve, edge, operand, s0, p, s1, q, arcs%items(arcs%count))
         else
            call make_arc(curve, edge, operand, s1, q, s0, p, arcs%items(arcs%count))
         end if
         arcs%items(arcs%count)%parabolic = curve%n <= 2 .and. .not. curve%rational
      end do
   end subroutine add_edge_arcs

   !> The arcs of all edges, as one operand.
   pure subroutine all_arcs(edges, arcs, status)
      type(edge_set), intent(in) :: edges
      type(arc_list), intent(out) :: arcs
      integer, intent(inout) :: status

      type(plane_curve) :: curve
      integer :: i

      do i = 1, edges%count
         if (mod(i, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         call load_edge(edges, i, curve)
         call add_edge_arcs(curve, i, 1, arcs, status)
      end do
   end subroutine all_arcs

   !> The parameter at which an arc of the curve is at x.
   pure real(dp) function arc_parameter(curve, part, x) result(s)
      type(plane_curve), intent(in) :: curve
      type(arc), intent(in) :: part
      real(dp), value :: x

      real(dp) :: share, way, point(2)

      if (x <= part%x(1) .or. x >= part%x(2)) then
         s = merge(part%s(1), part%s(2), x <= part%x(1))
         return
      end if
      share = (x - part%x(1))/(part%x(2) - part%x(1))
      share = 2*share/(part%pace + sqrt(max(part%pace**2 + 4*(1 - part%pace)*share, 0.0_dp)))
      s = part%s(1) + (part%s(2) - part%s(1))*share
      if (part%parabolic) return
      way = sign(1.0_dp, part%s(2) - part%s(1))
      call parameter_at(curve, [way, 0.0_dp], way*x, minval(part%s), maxval(part%s), s, point)
   end function arc_parameter

   !> The height of an arc at x, and the cosine of its inclination, roughly: a difference in
   !> height times that is a distance.
   pure subroutine arc_height(curve, part, x, y, cosine)
      type(plane_curve), intent(in) :: curve
      type(arc), intent(in) :: part
      real(dp), intent(in) :: x
      real(dp), intent(out) :: y, cosine

      real(dp) :: point(2), velocity(2)

      call plain_jet(curve, arc_parameter(curve, part, x), point, velocity)
      y = point(2)
      if (x <= part%x(1)) y = part%y(1)
      if (x >= part%x(2)) y = part%y(2)
      cosine = 1
      if (abs(velocity(2)) > abs(velocity(1))) cosine = abs(velocity(1)/velocity(2))
   end subroutine arc_height

   !> How far arc a lies above arc b, roughly, given that they do not cross from x0 to x1.
   !>
   !> The first sample at which they are more than `close` apart decides, since they may touch at
   !> any. If there is none, the mean is returned, and then either order is wrong only by a sliver.
   pure real(dp) function height_over(edges, a, b, x0, x1, close) result(height)
      type(edge_set), intent(in) :: edges
      type(arc), intent(in) :: a, b
      real(dp), intent(in) :: x0, x1, close

      real(dp), parameter :: samples(*) = [off_middle, 0.1291_dp, 0.8609_dp, 0.2903_dp, 0.6877_dp]
      type(plane_curve) :: first, second
      real(dp) :: x, y(2), cosine(2), total
      integer :: i

      ! The bands around the chords decide most pairs.
      do i = 1, 3
         x = x0 + samples(i)*(x1 - x0)
         height = (a%y(1) + a%slope*(x - a%x(1))) - (b%y(1) + b%slope*(x - b%x(1)))
         height = max(height + a%band(1) - b%band(2), min(height + a%band(2) - b%band(1), 0.0_dp))
         if (abs(height) > close*(1 + abs(a%slope) + abs(b%slope))) return
      end do
      call load_edge(edges, a%edge, first)
      call load_edge(edges, b%edge, second)
      total = 0
      do i = 1, size(samples)
         x = x0 + samples(i)*(x1 - x0)
         call arc_height(first, a, x, y(1), cosine(1))
         call arc_height(second, b, x, y(2), cosine(2))
         height = (y(1) - y(2))*maxval(cosine)
         if (abs(y(1) - y(2))*minval(cosine) > close) return
         total = total + height
      end do
      height = total/size(samples)
   end function height_over
end module casteljau_arcs
