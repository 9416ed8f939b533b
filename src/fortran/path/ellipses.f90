!> Exact arcs of circles and ellipses about a centre, as rational curves with positive weights.
!>
!> On the unit circle, a quadratic arc is z(s)**2/|z(s)|**2 for a line z in the complex plane. Its power p is an arc of
!> degree 2 p that turns p times as far, whose weighted nodes lie at equal angles.
module casteljau_ellipses
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok, status_bad_argument, status_overflow
   use casteljau_algebra, only: multiply
   implicit none
   private
   public :: ellipse_arc

   integer, parameter, public :: most_arc_nodes = 9
   !> A sweep that exceeds a whole number of parts by no more than this fraction is rounding noise.
   real(dp), parameter :: slack = 2.0_dp**(-40)

contains

   !> The arc in nodes(:, 0:last): one curve, or `quadratics` of at most a quarter turn, of which neighbours share a
   !> column. Angles are in radians, and a sweep of more than a turn gives status_bad_argument.
   pure subroutine ellipse_arc(center, radii, start, sweep, rotation, quadratics, nodes, weights, last, status)
      real(dp), intent(in) :: center(2), radii(2), start, sweep, rotation
      logical, intent(in) :: quadratics
      real(dp), intent(out) :: nodes(2, 0:most_arc_nodes - 1), weights(0:most_arc_nodes - 1)
      integer, intent(out) :: last, status

      real(dp) :: axis(2), point(2)
      integer :: j

      last = 0
      status = merge(status_ok, status_bad_argument, abs(sweep) <= 2*pi*(1 + slack))
      if (status /= status_ok) return
      last = 2*max(1, ceiling(abs(sweep)/(2*pi/merge(4, 3, quadratics))*(1 - 2*slack)))
      call unit_arc(start, sweep, merge(2, last, quadratics), nodes(:, :last), weights(:last))
      axis = direction(rotation)
      do j = 0, last
         point = radii*nodes(:, j)
         nodes(:, j) = center + [axis(1)*point(1) - axis(2)*point(2), axis(2)*point(1) + axis(1)*point(2)]
      end do
      if (.not. all(abs(nodes(:, :last)) <= huge(nodes))) status = status_overflow
   end subroutine ellipse_arc

   !> Equal arcs of an even degree on the unit circle.
   pure subroutine unit_arc(start, sweep, degree, nodes, weights)
      real(dp), intent(in) :: start, sweep
      integer, intent(in) :: degree
      real(dp), intent(out) :: nodes(:, 0:), weights(0:)

      real(dp) :: quadratic(0:2), power(0:most_arc_nodes - 1)
      integer :: j, last

      last = ubound(weights, 1)
      quadratic = [1.0_dp, cos(sweep/last), 1.0_dp]
      weights(:2) = quadratic
      do j = 4, degree, 2
         call multiply(weights(:j - 2), quadratic, power(:j))
         weights(:j) = power(:j)
      end do
      do j = 0, last
         weights(j) = weights(mod(j, degree))
         nodes(1:2, j) = direction(start + merge(sweep, j*(sweep/last), j == last))/weights(j)
      end do
      ! Where the end tangents meet: the same point, but exact for quadrants.
      do j = 1, merge(last, 0, degree == 2), 2
         associate (a => nodes(1:2, j - 1), b => nodes(1:2, j + 1))
            nodes(1:2, j) = [a(1) + b(1), a(2) + b(2)]/(1 + (a(1)*b(1) + a(2)*b(2)))
         end associate
      end do
      if (abs(sweep) >= 2*pi*(1 - slack)) nodes(1:2, last) = nodes(1:2, 0)
   end subroutine unit_arc

   !> A unit vector. One that is along an axis to within the rounding of the angle is exactly so.
   pure function direction(angle)
      real(dp), intent(in) :: angle
      real(dp) :: direction(2)

      direction = [cos(angle), sin(angle)]
      where (abs(direction) <= min(2*spacing(angle), slack)) direction = 0
   end function direction
end module casteljau_ellipses
