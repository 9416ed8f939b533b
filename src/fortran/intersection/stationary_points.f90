!> The points where the speed of a curve is zero: cusps, and the places where a straight curve doubles back.
module casteljau_stationary_points
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_algebra, only: multiply, differentiate
   use casteljau_sign_changes, only: sign_changes
   use casteljau_growth, only: sort_order
   use casteljau_curve_pair, only: curve_pair, plane_curve, plain_jet, length
   use casteljau_plane_pieces, only: piece, make_piece, describe, advances
   implicit none
   private
   public :: find_breakpoints, velocity_numerator

   !> The breakpoints of a curve are its ends and stationary points. A rational hodograph has degree 2 n - 1.
   integer, parameter, public :: most_breakpoints = 2*max_edge_degree + 1

contains

   !> The Bernstein coefficients, of the degree returned, of a polynomial that has the sign of the
   !> derivative of x, or of x/weights.
   pure subroutine velocity_numerator(n, x, numerator, degree, weights)
      integer, intent(in) :: n
      real(dp), intent(in) :: x(0:n)
      real(dp), intent(out) :: numerator(0:2*n - 1)
      integer, intent(out) :: degree
      real(dp), intent(in), optional :: weights(0:n)

      real(dp) :: slope(0:max_edge_degree), term(0:2*max_edge_degree)

      degree = n - 1
      call differentiate(x, numerator(:degree))
      if (.not. present(weights)) return
      degree = 2*n - 1
      slope(:n - 1) = numerator(:n - 1)
      call multiply(slope(:n - 1), weights, numerator)
      call differentiate(weights, slope(:n - 1))
      call multiply(slope(:n - 1), x, term(:degree))
      numerator = numerator - term(:degree)
   end subroutine velocity_numerator

   !> 0, the stationary points and 1, ascending. A stationary point is one where moving the control
   !> points within tolerance could stop the curve. Each is farther than that from the one before.
   pure subroutine find_breakpoints(pair, which, whole, breaks, count)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: which
      type(piece), intent(inout) :: whole
      real(dp), intent(out) :: breaks(most_breakpoints)
      integer, intent(out) :: count

      real(dp) :: slow(4*most_breakpoints), sorted(most_breakpoints)
      integer :: order(most_breakpoints), found, i, j

      count = 2
      breaks(1:2) = [0, 1]
      call describe(whole, pair%noise)
      if (whole%legs == 0 .or. advances(whole)) return
      call slow_places(pair%curve(which), 2*whole%n*pair%reach, slow, found)
      candidates: do i = 1, found
         do j = 1, count
            if (still_between(pair, which, slow(i), breaks(j))) cycle candidates
         end do
         if (count == most_breakpoints) exit candidates
         count = count + 1
         breaks(count) = slow(i)
      end do candidates
      call sort_order(count, breaks, order)
      sorted(:count) = breaks(order(:count))
      breaks(:count) = sorted(:count)
   end subroutine find_breakpoints

   !> Where the speed is at most `slowest` and a coordinate of the acceleration or the velocity
   !> changes sign. The former come first, as they locate a double zero of the speed better.
   pure subroutine slow_places(curve, slowest, slow, count)
      type(plane_curve), intent(in) :: curve
      real(dp), intent(in) :: slowest
      real(dp), intent(out) :: slow(:)
      integer, intent(out) :: count

      real(dp) :: x(0:max_edge_degree), rate(0:2*max_edge_degree, 2, 2), places(2*max_edge_degree)
      real(dp) :: point(2), velocity(2)
      integer :: axis, derivative, degree, found, i

      do axis = 1, 2
         x(:curve%n) = curve%moved(axis, :curve%n)
         if (curve%rational) then
            call velocity_numerator(curve%n, x, rate(:, axis, 1), degree, curve%weights)
         else
            call velocity_numerator(curve%n, x, rate(:, axis, 1), degree)
         end if
         rate(:degree - 1, axis, 2) = rate(1:degree, axis, 1) - rate(:degree - 1, axis, 1)
      end do
      count = 0
      do derivative = min(2, degree), 1, -1
         do axis = 1, 2
            call sign_changes(degree + 1 - derivative, rate(:, axis, derivative), places, found)
            do i = 1, found
               call plain_jet(curve, places(i), point, velocity)
               if (length(velocity) > slowest) cycle
               count = count + 1
               slow(count) = places(i)
            end do
         end do
      end do
   end subroutine slow_places

   pure logical function still_between(pair, which, s0, s1)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: which
      real(dp), intent(in) :: s0, s1

      type(piece) :: part

      call make_piece(pair%curve(which), min(s0, s1), max(s0, s1), part)
      still_between = part%extent <= pair%reach
   end function still_between
end module casteljau_stationary_points
