!> Derivatives, tangents and curvature.
module casteljau_differential
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_bad_argument, status_singular
   use casteljau_memory, only: check_allocation
   use casteljau_subdivision, only: elevate
   use casteljau_algebra, only: multiply
   use casteljau_evaluation, only: evaluate_points
   use casteljau_frame, only: unit_of, magnitude
   use casteljau_homogeneous, only: finite_status
   use casteljau_hodograph, only: hodograph, make_hodograph
   use casteljau_curve_points, only: batch
   implicit none
   private
   public :: curve_derivatives, derivative_curve, curve_bending

   !> Two vectors count as parallel when the sine of their angle is below this: it is their rounding error.
   real(dp), parameter :: parallel = 4*unit_roundoff

contains

   !> The derivatives of an order from 1 up, at the parameters s.
   pure subroutine curve_derivatives(nodes, weights, order, s, values, status)
      real(dp), intent(in), contiguous :: nodes(:, :), s(:)
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in) :: order
      real(dp), intent(out), contiguous :: values(:, :) ! (d, size(s))
      integer, intent(out) :: status

      type(hodograph) :: velocity
      real(dp), allocatable :: series(:, :, :), w(:, :, :)
      real(dp) :: factor
      integer :: first, last, r

      status = merge(status_ok, status_bad_argument, order >= 1)
      call make_hodograph(nodes, weights, unit_of(nodes), velocity, status)
      if (status /= status_ok) return
      factor = velocity%degree
      do r = 2, order - 1
         factor = factor*r
      end do
      do first = 1, size(s), batch
         last = first + min(batch - 1, size(s) - first)
         if (status == status_ok) call taylor_series(velocity%heading, s(first:last), order - 1, series, status)
         if (status /= status_ok) return
         if (allocated(velocity%weights)) then
            call taylor_series(velocity%weights, s(first:last), order - 1, w, status)
            if (status /= status_ok) return
            call divide_series(series, w(1, :, :))
            call divide_series(series, w(1, :, :))
         end if
         values(:, first:last) = (factor*series(:, :, order - 1))*velocity%unit
         status = finite_status(values(:, first:last))
      end do
   end subroutine curve_derivatives

   !> The first derivative as a curve: of degree max(n - 1, 0), or of degree 2 n with the weights w**2 if rational.
   pure subroutine derivative_curve(nodes, weights, slopes, slope_weights, degree, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), contiguous :: slopes(:, 0:) ! (d, 0:2 n), of which 0:degree are set
      real(dp), intent(out) :: slope_weights(0:) ! (0:2 n)
      integer, intent(out) :: degree, status

      type(hodograph) :: velocity
      integer :: j

      status = status_ok
      call make_hodograph(nodes, weights, unit_of(nodes), velocity, status)
      if (status /= status_ok) return
      degree = size(velocity%heading, 2) - 1
      slope_weights = 1
      if (allocated(velocity%weights)) then
         degree = degree + 2
         call multiply(velocity%weights(1, :), velocity%weights(1, :), slope_weights)
      end if
      call elevate(velocity%heading, slopes(:, :degree))
      do j = 0, degree
         slopes(:, j) = (velocity%degree*slopes(:, j)/slope_weights(j))*velocity%unit
      end do
      status = finite_status(slopes(:, :degree))
   end subroutine derivative_curve

   !> Unit tangents and curvatures. In the plane a turn to the left is positive; elsewhere curvature has no sign.
   !>
   !> Where the speed is zero both are limits from above (from below at s = 1), and the curvature may be infinite.
   !> A curve that is one point gives status_singular.
   pure subroutine curve_bending(nodes, weights, s, tangents, curvatures, status)
      real(dp), intent(in), contiguous :: nodes(:, :), s(:)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), contiguous :: tangents(:, :), curvatures(:) ! (d, size(s)), (size(s))
      integer, intent(out) :: status

      type(hodograph) :: velocity
      real(dp), allocatable :: series(:, :, :), w(:, :, :)
      integer :: first, last, j

      status = status_ok
      call make_hodograph(nodes, weights, unit_of(nodes), velocity, status)
      if (status /= status_ok) return
      status = merge(status_ok, status_singular, any(velocity%heading /= 0))
      do first = 1, size(s), batch
         last = first + min(batch - 1, size(s) - first)
         if (status == status_ok) call taylor_series(velocity%heading, s(first:last), 1, series, status)
         do j = first, last
            if (status /= status_ok) return
            if (any(series(:, j - first + 1, 0) /= 0)) then
               call bend(series(:, j - first + 1, 0), series(:, j - first + 1, 1), tangents(:, j), curvatures(j))
            else
               call bend_at_rest(velocity%heading, s(j), tangents(:, j), curvatures(j), status)
            end if
         end do
         if (allocated(velocity%weights) .and. status == status_ok) then
            call taylor_series(velocity%weights, s(first:last), 0, w, status)
            if (status /= status_ok) return
            curvatures(first:last) = curvatures(first:last)*w(1, :, 0)**2
         end if
         curvatures(first:last) = (curvatures(first:last)/velocity%degree)/velocity%unit
      end do
   end subroutine curve_bending

   !> The direction of a, and |a x b|/|a|**3. b is overwritten.
   pure subroutine bend(a, b, tangent, curvature)
      real(dp), intent(in), contiguous :: a(:)
      real(dp), intent(inout), contiguous :: b(:)
      real(dp), intent(out), contiguous :: tangent(:)
      real(dp), intent(out) :: curvature

      real(dp) :: speed, along, across, noise

      speed = magnitude(a)
      tangent = a/speed
      noise = parallel*sum(abs(b))
      if (size(a) == 2) then
         across = tangent(1)*b(2) - tangent(2)*b(1)
      else
         along = dot_product(b, tangent)
         b = b - along*tangent
         across = magnitude(b)
      end if
      curvature = 0
      if (abs(across) > noise) curvature = (across/speed)/speed
   end subroutine bend

   !> The limits of `bend` where the heading vanishes. Let it be a h**p + ... + b h**q + ... at s + h, where b is the
   !> first term that is not parallel to a. Then the curvature tends to (q - p) |a x b|/|a|**3 |h|**(q - 2 p - 1).
   pure subroutine bend_at_rest(heading, s, tangent, curvature, status)
      use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_positive_inf
      real(dp), intent(in), contiguous :: heading(:, :)
      real(dp), intent(in) :: s
      real(dp), intent(out), contiguous :: tangent(:)
      real(dp), intent(out) :: curvature
      integer, intent(out) :: status

      real(dp), allocatable :: series(:, :, :)
      integer :: top, p, q

      top = 1
      do
         top = 2*top + 1
         call taylor_series(heading, [s], top, series, status)
         if (status /= status_ok) return
         do p = 0, top
            if (any(series(:, 1, p) /= 0)) exit
         end do
         if (2*p + 1 <= top) exit
         status = status_singular
         if (top > 2*size(heading, 2)) return
      end do
      do q = p + 1, 2*p + 1
         series(:, 1, q) = (q - p)*series(:, 1, q)
         call bend(series(:, 1, p), series(:, 1, q), tangent, curvature)
         if (curvature /= 0) exit
      end do
      if (q < 2*p + 1) curvature = sign(ieee_value(s, ieee_positive_inf), curvature)
      if (s == 1) then
         tangent = (-1)**p*tangent
         if (size(tangent) == 2 .and. curvature /= 0) curvature = (-1)**(p + q - 1)*curvature
      end if
   end subroutine bend_at_rest

   !> series(:, j, r) is the r-th derivative at s(j), over r!, for r from 0 to top.
   pure subroutine taylor_series(nodes, s, top, series, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:), s(:)
      integer, intent(in) :: top
      real(dp), allocatable, intent(out) :: series(:, :, :)
      integer, intent(out) :: status

      real(dp), allocatable :: work(:, :)
      integer :: n, r, j

      n = size(nodes, 2) - 1
      allocate (series(size(nodes, 1), size(s), 0:top), work(size(nodes, 1), 0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      series(:, :, n + 1:) = 0
      work(:, :) = nodes
      do r = 0, min(top, n)
         call evaluate_points(size(nodes, 1), n - r, work, size(s), s, 1, series(:, :, r), status)
         if (status /= status_ok) return
         do j = 0, n - r - 1
            work(:, j) = ((n - r)*(work(:, j + 1) - work(:, j)))/(r + 1)
         end do
      end do
   end subroutine taylor_series

   !> Divide power series, in place, by those of a scalar.
   pure subroutine divide_series(series, divisor)
      real(dp), intent(inout) :: series(:, :, 0:)
      real(dp), intent(in) :: divisor(:, 0:)

      integer :: i, r, lower

      do i = 1, size(series, 1)
         do r = 0, size(series, 3) - 1
            do lower = 0, r - 1
               series(i, :, r) = series(i, :, r) - divisor(:, r - lower)*series(i, :, lower)
            end do
            series(i, :, r) = series(i, :, r)/divisor(:, 0)
         end do
      end do
   end subroutine divide_series
end module casteljau_differential
