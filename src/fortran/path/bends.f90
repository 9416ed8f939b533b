!> Where the curvature of a steady piece passes a value, or has an extremum. Both are roots of polynomials:
!> with the heading h and the weight w, the curvature is (h x h') w**2/|h|**3.
module casteljau_bends
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_subdivision, only: elevate
   use casteljau_algebra, only: multiply, differentiate
   use casteljau_sign_changes, only: sign_changes
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, blend
   implicit none
   private
   public :: curvature_at, offset_cusps, curvature_extrema

   integer, parameter :: top = 2*max_edge_degree ! bounds the degree of a heading
   !> Room for the places that either search finds.
   integer, parameter, public :: most_bends = 6*top

contains

   !> Positive in a turn to the left. At an end where the speed is zero, it is that of a point just beside.
   pure real(dp) function curvature_at(path, i, s)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(in) :: s

      ! Nearer to such an end, the angle that the heading has turned by is lost in its rounding.
      real(dp), parameter :: beside = 2.0_dp**(-26)
      real(dp) :: lifted(3), left(2), right(2), heading(2), t

      associate (it => path%pieces(i), m => path%pieces(i)%heading_degree)
         t = s
         if (all(path%headings(:, it%first) == 0)) t = max(t, beside)
         if (all(path%headings(:, it%first + m) == 0)) t = min(t, 1 - beside)
         call blend(3, it%degree, path%nets(:, it%first:), t, lifted)
         call blend(2, m - 1, path%headings(:, it%first:), t, left)
         call blend(2, m - 1, path%headings(:, it%first + 1:), t, right)
         heading = (1 - t)*left + t*right
         curvature_at = m*cross(left/length(heading), right/length(heading))*lifted(3)**2/length(heading)
      end associate
   end function curvature_at

   !> The places in (0, 1), ascending, where the radius of curvature passes r, on either side. If it is plain that
   !> the piece nowhere turns right that tightly, `tight` is false and none is sought.
   pure subroutine offset_cusps(path, i, r, places, count, tight, status)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(in) :: r
      real(dp), intent(out) :: places(most_bends)
      integer, intent(out) :: count
      logical, intent(out) :: tight
      integer, intent(inout) :: status

      real(dp) :: turning(0:3*top), square(0:2*top), fourth(0:4*top), sixth(0:6*top), other(0:6*top)
      real(dp) :: along(2), slowest, unit
      integer :: m, k, j

      count = 0
      associate (it => path%pieces(i))
         m = it%heading_degree
         call bending(path, i, unit, turning, k, square)
         along = it%tangents(:, 0) + it%tangents(:, 1)
         slowest = huge(r)
         do j = it%first, it%first + m
            slowest = min(slowest, dot_product(along, path%headings(1:2, j)))
         end do
      end associate
      turning(:k) = (r/unit)*turning(:k)
      tight = -minval(turning(:k)) > max(slowest/(unit*length(along)), 0.0_dp)**3
      if (.not. tight .or. status /= status_ok) return
      call multiply(square(:2*m), square(:2*m), fourth(:4*m))
      call multiply(fourth(:4*m), square(:2*m), sixth(:6*m))
      call multiply(turning(:k), turning(:k), other(:2*k))
      call subtract(sixth, 6*m, other, 2*k, j)
      call sign_changes(j, sixth, places, count)
   end subroutine offset_cusps

   !> The places in (0, 1), ascending, where the curvature has an extremum.
   pure subroutine curvature_extrema(path, i, places, count, status)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(out) :: places(most_bends)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      real(dp) :: turning(0:3*top), square(0:2*top), slope(0:3*top), first(0:6*top), second(0:6*top), unit
      integer :: m, k

      count = 0
      if (status /= status_ok) return
      m = path%pieces(i)%heading_degree
      call bending(path, i, unit, turning, k, square)
      call differentiate(turning(:k), slope(:k - 1))
      call multiply(slope(:k - 1), square(:2*m), first(:k + 2*m - 1))
      call differentiate(square(:2*m), slope(:2*m - 1))
      call multiply(turning(:k), slope(:2*m - 1), second(:k + 2*m - 1))
      k = k + 2*m - 1
      first(:k) = 2*first(:k) - 3*second(:k)
      call sign_changes(k, first, places, count)
   end subroutine curvature_extrema

   !> With the heading in a unit of about its size: (h x h') w**2, of the degree k, and |h|**2.
   pure subroutine bending(path, i, unit, turning, k, square)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(out) :: unit, turning(0:3*top), square(0:2*top)
      integer, intent(out) :: k

      real(dp) :: h(0:top, 2), slope(0:top), product(0:3*top)
      integer :: m, n, axis

      m = path%pieces(i)%heading_degree
      n = path%pieces(i)%degree
      k = 2*m - 1
      square(:2*m) = 0
      turning(:k) = 0
      associate (first => path%pieces(i)%first)
         unit = maxval(abs(path%headings(:, first:first + m)))
         h(:m, 1) = path%headings(1, first:first + m)/unit
         h(:m, 2) = path%headings(2, first:first + m)/unit
         do axis = 1, 2
            call multiply(h(:m, axis), h(:m, axis), product(:2*m))
            square(:2*m) = square(:2*m) + product(:2*m)
            slope(:m - 1) = m*(h(1:m, 3 - axis) - h(:m - 1, 3 - axis))
            call multiply(h(:m, axis), slope(:m - 1), product(:k))
            turning(:k) = turning(:k) + (3 - 2*axis)*product(:k)
         end do
         if (m < n) return ! not rational
         slope(:n) = path%nets(3, first:first + n)
      end associate
      call multiply(turning(:k), slope(:n), product(:k + n))
      call multiply(product(:k + n), slope(:n), turning(:k + 2*n))
      k = k + 2*n
   end subroutine bending

   !> a = a - b, in the higher of their degrees.
   pure subroutine subtract(a, m, b, n, degree)
      real(dp), intent(inout) :: a(0:most_bends)
      real(dp), intent(in) :: b(0:most_bends)
      integer, intent(in) :: m, n
      integer, intent(out) :: degree

      real(dp) :: raised(0:most_bends)

      degree = max(m, n)
      call elevate(a(:m), raised(:degree))
      call elevate(b(:n), a(:degree))
      a(:degree) = raised(:degree) - a(:degree)
   end subroutine subtract
end module casteljau_bends
