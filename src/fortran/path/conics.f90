!> Recognise arcs of circles and ellipses, in the forms that drawing formats have for them.
!>
!> A form counts only if reading it back gives a curve that passes through the same points, to rounding.
module casteljau_conics
   use casteljau_kinds, only: dp, pi
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_curve_points, only: curve_points
   use casteljau_differential, only: curve_bending
   use casteljau_closest, only: closest_points
   use casteljau_decimals, only: to_digits
   use casteljau_chord_arcs, only: chord_arc, bulge_arc, endpoint_arc, as_complex, least_weight
   use casteljau_pen, only: drawing_noise
   implicit none
   private
   public :: middle_weight, choose_samples, find_ellipse, find_bulge, find_conic, find_long_arc

   integer, parameter, public :: most_samples = 4*max_edge_degree + 13

contains

   !> The middle weight if the end weights are made 1: for an ellipse, the cosine of half the angle.
   pure real(dp) function middle_weight(weights)
      real(dp), intent(in) :: weights(0:2)

      middle_weight = weights(1)/(sqrt(weights(0))*sqrt(weights(2)))
   end function middle_weight

   !> m Chebyshev points, so many that a polynomial of degree n is nowhere twice its largest sample.
   pure subroutine choose_samples(n, s, m)
      integer, intent(in) :: n
      real(dp), intent(out) :: s(most_samples)
      integer, intent(out) :: m

      integer :: j

      m = 4*n + 13
      do j = 1, m
         s(j) = sin(pi/2*(j - 1)/(m - 1))**2
      end do
   end subroutine choose_samples

   !> Whether an arc of one quadratic passes through the points of a curve with the same ends, at whatever speed.
   pure subroutine compare(arc, n, nodes, weights, same, status)
      type(chord_arc), intent(in) :: arc
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n)
      logical, intent(out) :: same
      integer, intent(inout) :: status

      real(dp) :: s(most_samples), points(2, most_samples), own(2, most_samples), distances(most_samples), noise
      integer :: m

      same = .false.
      if (arc%count /= 1 .or. status /= status_ok) return
      if (.not. all(abs(arc%nodes(:, 1)) <= huge(noise))) return
      noise = drawing_noise*maxval(abs(nodes))
      call choose_samples(n, s, m)
      call curve_points(nodes, weights, s(:m), 1, points(:, :m), status)
      if (status == status_ok) call curve_points(arc%nodes(:, :2), arc%weights, s(:m), 1, own(:, :m), status)
      if (status /= status_ok) return
      same = maxval(abs(own(:, :m) - points(:, :m))) <= noise
      if (same .or. is_hairpin(n, nodes) .or. is_hairpin(2, arc%nodes)) return
      call closest_points(arc%nodes(:, :2), arc%weights, points(:, :m), s(:m), distances(:m), status)
      if (status == status_ok) same = maxval(distances(:m)) <= noise
   end subroutine compare

   !> Whether a curve ends almost opposite to the way it began. Its points then say little of how far out it turns.
   pure logical function is_hairpin(n, nodes)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)

      real(dp), parameter :: narrow = 2.0_dp**(-10)
      complex(dp) :: leaving, turn

      leaving = as_complex(nodes(:, 1) - nodes(:, 0))
      is_hairpin = leaving == 0
      if (is_hairpin) return
      turn = quotient(as_complex(nodes(:, n) - nodes(:, n - 1)), leaving)
      is_hairpin = abs(turn%im) <= -narrow*turn%re
   end function is_hairpin

   !> Half the chord, and the step from its middle to the middle control point; and whether the arc is a short one.
   pure subroutine chord_and_rise(nodes, weights, along, rise, short)
      real(dp), intent(in) :: nodes(2, 0:2), weights(0:2)
      complex(dp), intent(out) :: along, rise
      logical, intent(out) :: short

      along = as_complex(nodes(:, 2))/2 - as_complex(nodes(:, 0))/2
      rise = as_complex(nodes(:, 1) - nodes(:, 0))/2 + as_complex(nodes(:, 1) - nodes(:, 2))/2
      short = least_weight <= middle_weight(weights) .and. middle_weight(weights) < 1 .and. along /= 0 .and. rise /= 0
   end subroutine chord_and_rise

   !> The roundest numbers of an SVG arc that is this conic: two radii, an angle in degrees, and 1 if anticlockwise.
   pure subroutine find_ellipse(nodes, weights, numbers, found, status)
      real(dp), intent(in) :: nodes(2, 0:2), weights(0:2)
      real(dp), intent(out) :: numbers(4)
      logical, intent(out) :: found
      integer, intent(inout) :: status

      ! A circle is tried if the radii agree this well: those of a short arc are poorly determined.
      real(dp), parameter :: roundness = 0.1_dp
      integer, parameter :: round_digits = 12
      complex(dp), parameter :: quarter_turn = (0.0_dp, 1.0_dp)
      type(chord_arc) :: arc
      complex(dp) :: along, rise, first, second, forward, backward
      real(dp) :: squared_sine, tried(3, 4)
      logical :: short, possible
      integer :: k

      found = .false.
      call chord_and_rise(nodes, weights, along, rise, short)
      if (.not. short) return
      ! Conjugate radii. The ellipse is forward exp(i a) + backward exp(-i a).
      squared_sine = (1 - middle_weight(weights))*(1 + middle_weight(weights))
      first = along/sqrt(squared_sine)
      second = rise*(middle_weight(weights)/squared_sine)
      forward = (first - quarter_turn*second)/2
      backward = (first + quarter_turn*second)/2
      tried(1:2, 4) = [abs(forward) + abs(backward), abs(abs(forward) - abs(backward))]
      tried(3, 4) = modulo((atan2(forward%im, forward%re) + atan2(backward%im, backward%re))*(90/pi), 180.0_dp)
      tried(1:2, 3) = [to_digits(tried(1, 4), round_digits), to_digits(tried(2, 4), round_digits)]
      tried(3, 3) = modulo(anint(tried(3, 4)*1e10_dp)/1e10_dp, 180.0_dp)
      tried(1:2, 2) = hypot(abs(along), abs(along)*(abs(along)/abs(rise)))
      tried(1:2, 1) = to_digits(tried(1, 2), round_digits)
      tried(3, 1:2) = 0
      numbers(4) = merge(1, 0, aimag(rise/abs(rise)*conjg(along)) < 0)
      do k = merge(1, 3, tried(2, 4) >= (1 - roundness)*tried(1, 4)), 4
         if (.not. (0 < tried(2, k) .and. tried(1, k) <= huge(squared_sine))) cycle
         numbers(:3) = tried(:, k)
         call endpoint_arc(nodes(:, 0), nodes(:, 2), tried(:, k), .false., numbers(4) == 1, arc, possible)
         call compare(arc, 2, nodes, weights, found, status)
         if (found) return
      end do
   end subroutine find_ellipse

   !> The bulge of a side of a DXF polyline that is this conic.
   pure subroutine find_bulge(nodes, weights, bulge, found, status)
      real(dp), intent(in) :: nodes(2, 0:2), weights(0:2)
      real(dp), intent(out) :: bulge
      logical, intent(out) :: found
      integer, intent(inout) :: status

      type(chord_arc) :: arc
      complex(dp) :: along, rise

      call chord_and_rise(nodes, weights, along, rise, found)
      if (.not. found) return
      bulge = tan(atan(-aimag(quotient(rise, along)))/2)
      call bulge_arc(nodes(:, 0), nodes(:, 2), bulge, arc)
      call compare(arc, 2, nodes, weights, found, status)
   end subroutine find_bulge

   pure complex(dp) function quotient(a, b)
      complex(dp), intent(in) :: a, b

      quotient = a/abs(b)*conjg(b/abs(b))
   end function quotient

   !> The rational quadratic that a curve of higher degree traces, if it is a short arc of an ellipse.
   pure subroutine find_conic(n, nodes, weights, arc, found, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n)
      type(chord_arc), intent(out) :: arc
      logical, intent(out) :: found
      integer, intent(inout) :: status

      complex(dp) :: chord, leaving, arriving, apex, point
      real(dp) :: turn, middle(2, 1), b1, b2

      found = .false.
      chord = as_complex(nodes(:, n) - nodes(:, 0))
      if (chord == 0 .or. status /= status_ok) return
      ! With the chord as the unit, where the end tangents meet.
      leaving = quotient(as_complex(nodes(:, 1) - nodes(:, 0)), chord)
      arriving = quotient(as_complex(nodes(:, n) - nodes(:, n - 1)), chord)
      turn = aimag(conjg(leaving)*arriving)
      if (.not. (leaving%im*arriving%im < 0 .and. turn*arriving%im > 0)) return
      apex = leaving*(arriving%im/turn)
      call curve_points(nodes, weights, [0.5_dp], 1, middle, status)
      point = quotient(as_complex(middle(:, 1) - nodes(:, 0)), chord)
      ! A conic's barycentric coordinates in its control triangle satisfy b1**2 = 4 w**2 b0 b2.
      b1 = point%im/apex%im
      b2 = point%re - b1*apex%re
      if (.not. (b1 > 0 .and. b2 > 0 .and. 1 - b1 - b2 > 0)) return
      arc%weights = [1.0_dp, b1/2/sqrt(b2*(1 - b1 - b2)), 1.0_dp]
      if (arc%weights(2) < least_weight .or. arc%weights(2) >= 1) return
      arc%count = 1
      arc%nodes(:, 0) = nodes(:, 0)
      arc%nodes(:, 1) = nodes(:, 0) + [real(apex*chord, dp), aimag(apex*chord)]
      arc%nodes(:, 2) = nodes(:, n)
      call compare(arc, n, nodes, weights, found, status)
   end subroutine find_conic

   !> Whether a rational curve lies on a circle, but is not a quadratic of at most a quarter turn.
   pure subroutine find_long_arc(n, nodes, weights, found)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n)
      logical, intent(out) :: found

      ! The relative spread of curvature that rounding may give a circle.
      real(dp), parameter :: evenness = 1e-9_dp
      real(dp) :: s(most_samples), tangents(2, most_samples), bends(most_samples)
      integer :: j, m, status

      found = .false.
      if (n == 2) then
         if (middle_weight(weights) >= least_weight) return
      end if
      m = 2*n + 1
      do j = 1, m
         s(j) = real(j - 1, dp)/(m - 1)
      end do
      call curve_bending(nodes, weights, s(:m), tangents(:, :m), bends(:m), status)
      if (status == status_ok) found = maxval(bends(:m)) - minval(bends(:m)) < evenness*minval(abs(bends(:m)))
   end subroutine find_long_arc
end module casteljau_conics
