!> The points where the speed of a curve is zero: cusps, and the places where a straight curve doubles back.
module casteljau_stationary_points
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_algebra, only: multiply, differentiate
   use casteljau_sign_changes, only: sign_changes
   use casteljau_sorting, only: sort_order
   use casteljau_curve_pair, only: curve_pair, plane_curve, plain_jet, length
   use casteljau_plane_pieces, only: piece, make_piece, describe, advances
   implicit none
   private
   public :: find_breakpoints, velocity_numerator

   !> The breakpoints of a curve are its ends and stationary points. A rational hodograph has degree 2 n - 1.
   integer, parameter, public :: most_breakpoints = 2*max_edge_degree + 1

contains

   !> The Bernstein coefficients, of the degree returned, of a polynomial that has the sign of the
   !> velocity along an axis.
   pure subroutine velocity_numerator(curve, axis, numerator, degree)
      type(plane_curve), intent(in) :: curve
      integer, intent(in) :: axis
      real(dp), intent(out) :: numerator(0:2*curve%n - 1)
      integer, intent(out) :: degree

      real(dp) :: x(0:max_edge_degree), slope(0:max_edge_degree), term(0:2*max_edge_degree)
      integer :: n

      n = curve%n
      degree = n - 1
      x(:n) = curve%moved(axis, :n)
      call differentiate(x(:n), numerator(:degree))
      if (.not. curve%rational) return
      degree = 2*n - 1
      slope(:n - 1) = numerator(:n - 1)
      call multiply(slope(:n - 1), curve%weights(:n), numerator)
      call differentiate(curve%weights(:n), slope(:n - 1))
      call multiply(slope(:n - 1), x(:n), term(:degree))
      numerator = numerator - term(:degree)
   end subroutine velocity_numerator

   !> 0, the stationary points and 1, ascending. A stationary point is one where moving the control
   !> points within tolerance could stop the curve. Each is farther than that from the one before.
   pure subroutine find_breakpoints(pair, which, whole, breaks, count, status)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: which
      type(piece), intent(inout) :: whole
      real(dp), intent(out) :: breaks(most_breakpoints)
      integer, intent(out) :: count
      integer, intent(inout) :: status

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
      call sort_order(count, breaks, order, status)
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

      real(dp) :: rate(0:2*max_edge_degree, 2, 2), places(2*max_edge_degree), point(2), velocity(2)
      integer :: axis, derivative, degree, found, i

      do axis = 1, 2
         call velocity_numerator(curve, axis, rate(:, axis, 1), degree)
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
