!> Areas of loops by Green's theorem, and quadrature rules on what they enclose.
module casteljau_integrals
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_too_large
   use casteljau_memory, only: reserve
   use casteljau_gauss, only: gauss_rule
   use casteljau_curve_pair, only: plane_curve, load_curve, plain_jet, cross
   use casteljau_plane_pieces, only: piece, make_piece
   use casteljau_bisection, only: bisection, begin, descend_both, advance
   use casteljau_curve_set, only: weighted, last_weight
   use casteljau_edges, only: frame, edge_set, edge_box, frame_around, frame_edges
   use casteljau_arcs, only: arc_list, all_arcs
   use casteljau_slabs, only: trapezoids, cut_slabs, trapezoid_arc, lower_arc, upper_arc, winding_number
   implicit none
   private
   public :: loop_area, rule_in_loops

   !> A rule of more points than this would take gigabytes.
   integer, parameter :: most_points = 2**26

   !> A composite rule on [0, 1], and the Gauss rule that was last used to make one.
   type :: line_rule
      integer :: count = 0, order = 0
      real(dp), allocatable :: points(:), weights(:), gauss_points(:), gauss_weights(:)
      type(bisection) :: walk
   end type line_rule

contains

   !> The signed area, times factor**2, of one closed loop given as a curve set.
   pure subroutine loop_area(nodes, weights, starts, factor, area, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in) :: factor
      real(dp), intent(out) :: area
      integer, intent(inout) :: status

      type(frame) :: own
      type(plane_curve) :: curve
      type(piece) :: whole
      type(line_rule) :: rule
      real(dp) :: point(2), velocity(2), part
      integer :: i, k, first, last, ruled_degree ! of the polynomial edges that the rule is for

      area = 0
      if (status /= status_ok) return
      own = frame_around(edge_box(nodes, starts(0) + 1, starts(ubound(starts, 1))), 1)
      ruled_degree = 0
      do i = 1, ubound(starts, 1)
         first = starts(i - 1) + 1
         last = starts(i)
         if (last - first <= 1 .or. (last - first <= 3 .and. .not. weighted(weights, first, last))) then
            part = swept(last - first, nodes(:, first:last), own)
         else
            call load_curve(last - first, nodes(:, first:last), weights(first:last_weight(weights, first, last)), &
                            own%factor, own%origin, weighted(weights, first, last), curve)
            if (curve%rational .or. ruled_degree /= curve%n) then
               call make_piece(curve, 0.0_dp, 1.0_dp, whole)
               call make_rule(whole, whole, 2*curve%n - 1, rule, status)
               if (status /= status_ok) return
               ruled_degree = merge(0, curve%n, curve%rational)
            end if
            part = 0
            do k = 1, rule%count
               call plain_jet(curve, rule%points(k), point, velocity)
               part = part + rule%weights(k)*cross(point, velocity)
            end do
         end if
         area = area + part/2
      end do
      area = area*(factor/own%factor)*(factor/own%factor)
   end subroutine loop_area

   !> Twice the area that a polynomial edge, up to a cubic, sweeps out about the origin of a frame.
   pure real(dp) function swept(n, nodes, own)
      integer, value :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      type(frame), intent(in) :: own

      real(dp) :: start(2), chord(2), first(2), second(2)

      start = own%factor*nodes(:, 0) - own%origin
      chord = own%factor*nodes(:, n) - own%origin
      swept = cross(start, chord)
      if (n <= 1) return
      chord = chord - start
      first = (own%factor*nodes(:, 1) - own%origin) - start
      if (n == 2) then
         swept = swept + 2*cross(first, chord)/3
      else
         second = (own%factor*nodes(:, 2) - own%origin) - start
         swept = swept + 3*(cross(first, second + chord) + 2*cross(second, chord))/10
      end if
   end function swept

   !> A rule for an integrand that is a polynomial of the given degree if the two
   !> pieces are polynomial. Rational pieces are halved until their denominators hardly vary, and
   !> get as many more points as the distance of the poles calls for to reach rounding level.
   pure subroutine make_rule(a, b, degree, rule, status)
      type(piece), intent(in) :: a, b
      integer, intent(in) :: degree
      type(line_rule), intent(inout) :: rule
      integer, intent(inout) :: status

      real(dp), parameter :: mild = 0.125_dp, digits_wanted = 20 ! as a natural logarithm, for each of two
      real(dp) :: spread, radius, u(2)
      integer :: n

      rule%count = 0
      if (.not. (a%rational .or. b%rational)) then
         call add_points(0.0_dp, 1.0_dp, degree/2 + 1, rule, status)
         return
      end if
      associate (walk => rule%walk)
         call begin(walk, status, a, b)
         if (status /= status_ok) return
         walk%pieces(1)%s0 = 0
         walk%pieces(1)%s1 = 1
         do while (walk%depth >= 0)
            spread = max(weight_spread(walk%pieces(walk%now(1))), weight_spread(walk%pieces(walk%now(2))))
            u = [walk%pieces(walk%now(1))%s0, walk%pieces(walk%now(1))%s1]
            if (spread > mild .and. u(2) - u(1) > epsilon(u)*u(2)) then
               call descend_both(walk, status)
               cycle
            end if
            n = degree/2 + 1
            if (spread > 0) then
               ! Inside the ellipse |u| + |1 - u| = radius, the denominators keep half of their size.
               radius = (0.5_dp/min(spread, mild))**(1.0_dp/max(a%n, b%n))
               n = n + ceiling(digits_wanted/acosh(radius))
            end if
            call add_points(u(1), u(2), n, rule, status)
            call advance(walk)
         end do
      end associate
   end subroutine make_rule

   !> Add the Gauss rule of n points from u0 to u1.
   pure subroutine add_points(u0, u1, n, rule, status)
      real(dp), intent(in) :: u0, u1
      integer, intent(in) :: n
      type(line_rule), intent(inout) :: rule
      integer, intent(inout) :: status

      call use_order(n, rule, status)
      call reserve(rule%points, rule%count + n, status)
      call reserve(rule%weights, rule%count + n, status)
      if (status /= status_ok) return
      rule%points(rule%count + 1:rule%count + n) = u0 + (u1 - u0)*rule%gauss_points(:n)
      rule%weights(rule%count + 1:rule%count + n) = (u1 - u0)*rule%gauss_weights(:n)
      rule%count = rule%count + n
   end subroutine add_points

   !> How far the weights stray from their middle value, relative to it.
   pure real(dp) function weight_spread(part)
      type(piece), intent(in) :: part

      weight_spread = 0
      if (.not. part%rational) return
      associate (low => minval(part%weights(:part%n)), high => maxval(part%weights(:part%n)))
         weight_spread = (high - low)/(high + low)
      end associate
   end function weight_spread

   pure subroutine use_order(n, rule, status)
      integer, intent(in) :: n
      type(line_rule), intent(inout) :: rule
      integer, intent(inout) :: status

      if (rule%order == n) return
      call reserve(rule%gauss_points, n, status)
      call reserve(rule%gauss_weights, n, status)
      if (status /= status_ok) return
      rule%order = n
      call gauss_rule(n, rule%gauss_points, rule%gauss_weights)
   end subroutine use_order

   !> Columns (x, y, weight) that integrate polynomials up to `degree`, times the winding number of
   !> the loops that a curve set forms. Their inside is cut into trapezoids, and each gets a Gauss rule
   !> on the patch ruled between its two arcs, with the signed Jacobian. So the points lie
   !> inside, or close to it where a ruling cuts across a concave arc.
   pure subroutine rule_in_loops(nodes, weights, starts, degree, columns, count, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: degree
      real(dp), allocatable, intent(out) :: columns(:, :)
      integer, intent(out) :: count, status

      type(edge_set) :: edges
      type(plane_curve) :: curves(2)
      type(piece) :: parts(2)
      type(arc_list) :: arcs
      type(trapezoids) :: slabs
      type(line_rule) :: along, across
      real(dp) :: no_crossings(0), s(2, 2)
      integer :: k, which

      count = 0
      status = status_ok
      call reserve(columns, 3, 0, status)
      if (size(starts) < 2) return
      call frame_edges(nodes, weights, starts, .false., edges, status)
      call all_arcs(edges, arcs, status)
      call cut_slabs(edges, arcs, no_crossings, .false., slabs, status)
      call use_order((degree + 3)/2, across, status)
      do k = 1, slabs%count
         do which = lower_arc, upper_arc
            call trapezoid_arc(edges, arcs, slabs, k, which, curves(which), s(:, which))
            call make_piece(curves(which), s(1, which), s(2, which), parts(which))
         end do
         call make_rule(parts(1), parts(2), (degree + 2)*maxval(curves%n) - 1, along, status)
         if (real(along%count, dp)*across%order > most_points - count) status = status_too_large
         if (status /= status_ok) return
         call add_patch(curves, s, slabs%parts(winding_number, k), along, across, columns, count, status)
      end do
      do k = 1, count
         columns(1:2, k) = (columns(1:2, k) + edges%origin)/edges%factor
         columns(3, k) = columns(3, k)/edges%factor/edges%factor
      end do
   end subroutine rule_in_loops

   pure subroutine add_patch(curves, s, winding, along, across, columns, count, status)
      type(plane_curve), intent(in) :: curves(2)
      real(dp), intent(in) :: s(2, 2)
      integer, intent(in) :: winding
      type(line_rule), intent(in) :: along, across
      real(dp), allocatable, intent(inout) :: columns(:, :)
      integer, intent(inout) :: count
      integer, intent(inout) :: status

      real(dp) :: point(2, 2), velocity(2, 2), v
      integer :: i, j, which

      call reserve(columns, 3, count + along%count*across%order, status)
      if (status /= status_ok) return
      do i = 1, along%count
         do which = 1, 2
            call plain_jet(curves(which), s(1, which) + (s(2, which) - s(1, which))*along%points(i), &
                           point(:, which), velocity(:, which))
            velocity(:, which) = (s(2, which) - s(1, which))*velocity(:, which)
         end do
         do j = 1, across%order
            v = across%gauss_points(j)
            count = count + 1
            columns(1:2, count) = (1 - v)*point(:, 1) + v*point(:, 2)
            columns(3, count) = winding*along%weights(i)*across%gauss_weights(j) &
                                *cross((1 - v)*velocity(:, 1) + v*velocity(:, 2), point(:, 2) - point(:, 1))
         end do
      end do
   end subroutine add_patch
end module casteljau_integrals
