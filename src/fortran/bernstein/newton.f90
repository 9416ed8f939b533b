!> Newton's method for a simple root of a Bernstein polynomial: Hermes (2018), Algorithms 6.1 to 6.3 and A.8.
module casteljau_newton
   use casteljau_kinds, only: dp
   use casteljau_constants, only: newton_basic, newton_full
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_k_fold, only: scaled_polynomial, prepare, scaled_values, polled_degree
   implicit none
   private
   public :: newton_roots

   !> At low degree, one step in this many polls.
   integer, parameter :: polled_steps = 256

contains

   !> Iterate from each s in place. It has converged once a step is under tolerance max(|ends|, |s|), or the residual
   !> is zero. An iteration that meets a zero derivative or overflows stops at its last finite point, unconverged.
   pure subroutine newton_roots(b, ends, method, tolerance, max_iterations, s, converged, iterations, status)
      real(dp), intent(in) :: b(:), ends(2), tolerance
      integer, intent(in) :: method, max_iterations
      real(dp), intent(inout) :: s(:)
      logical, intent(out) :: converged(:)
      integer, intent(out) :: iterations(:), status

      type(scaled_polynomial) :: p, derivative
      real(dp) :: residual(1), slope(1), step
      integer :: i

      status = status_ok
      call prepare(b, ends, 0, p, status)
      call prepare(b, ends, 1, derivative, status)
      converged = .false.
      iterations = 0
      do i = 1, size(s)
         do while (iterations(i) < max_iterations .and. .not. converged(i))
            call scaled_values(p, merge(1, 2, method == newton_basic), 1, [s(i)], residual, status)
            call scaled_values(derivative, merge(2, 1, method == newton_full), 1, [s(i)], slope, status)
            if (size(b) > polled_degree .or. mod(i + iterations(i), polled_steps) == 0) call poll(status)
            if (status /= status_ok) return
            step = 0
            if (residual(1) /= 0) step = scale(residual(1)/slope(1), p%power - derivative%power)
            if (.not. (abs(s(i) - step) <= huge(step) .and. abs(slope(1)) <= huge(step))) exit
            s(i) = s(i) - step
            iterations(i) = iterations(i) + 1
            converged(i) = step == 0 .or. abs(step) < tolerance*max(maxval(abs(ends)), abs(s(i)))
         end do
      end do
   end subroutine newton_roots
end module casteljau_newton
