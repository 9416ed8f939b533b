!> Polynomials, given by their n + 1 coefficients in the Bernstein basis of an interval, which is [0, 1] by default:
!> their values and their roots.
module casteljau_api_polynomials
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_root_degree, max_polynomial_degree, max_newton_steps, newton_basic, newton_full
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range, &
                               check_degree, check_k
   use casteljau_k_fold, only: unit_interval
   use casteljau_evaluation, only: evaluate_on, evaluate_split
   use casteljau_conditioning, only: error_bounds, value_conditions, root_conditions
   use casteljau_roots, only: find_roots
   use casteljau_newton, only: newton_roots
   implicit none
   private
   public :: polynomial_evaluate, polynomial_evaluate_derivative, polynomial_evaluate_split, polynomial_error_bound
   public :: polynomial_condition, polynomial_root_condition, polynomial_roots, polynomial_newton
   public :: check_polynomial, check_interval, ends, width ! for their algebra

   !> What is wanted at each parameter. The first two are orders of derivatives.
   integer, parameter :: the_value = 0, the_derivative = 1, the_error_bound = 2, the_condition = 3, &
                         the_root_condition = 4

contains

   !> The values as if in k-fold precision.
   pure subroutine polynomial_evaluate(b, s, values, status, interval, k)
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)
      integer, intent(in), optional :: k

      call pointwise(the_value, b, s, values, status, interval, k)
   end subroutine polynomial_evaluate

   pure subroutine polynomial_evaluate_derivative(b, s, values, status, interval, k)
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)
      integer, intent(in), optional :: k

      call pointwise(the_derivative, b, s, values, status, interval, k)
   end subroutine polynomial_evaluate_derivative

   !> The plain values on [0, 1] and their corrections, kept apart. Their sums are as accurate as k = 2.
   pure subroutine polynomial_evaluate_split(b, s, values, corrections, status)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(in) :: s(:)
      real(dp), intent(out), contiguous :: values(:), corrections(:)
      integer, intent(out) :: status

      integer :: i

      status = first_fault([check_polynomial(b, max_polynomial_degree), check_finite(s), &
                            check_shape(shape(values), shape(s)), check_shape(shape(corrections), shape(s))])
      do i = 1, size(s)
         if (status == status_ok) call evaluate_split(1, size(b) - 1, b, s(i), values(i:i), corrections(i:i), status)
      end do
      if (status == status_ok) status = first_fault([check_overflow(values), check_overflow(corrections)])
   end subroutine polynomial_evaluate_split

   !> Rigorous bounds on the absolute errors of polynomial_evaluate.
   pure subroutine polynomial_error_bound(b, s, bounds, status, interval, k)
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: bounds(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)
      integer, intent(in), optional :: k

      call pointwise(the_error_bound, b, s, bounds, status, interval, k)
   end subroutine polynomial_error_bound

   !> The condition numbers of the values; infinite at a root.
   pure subroutine polynomial_condition(b, s, conditions, status, interval)
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: conditions(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = first_fault([check_polynomial(b, max_polynomial_degree, interval), check_finite(s)])
      if (status == status_ok) call pointwise(the_condition, b, s, conditions, status, interval)
   end subroutine polynomial_condition

   !> The relative condition numbers of roots at s; infinite at a multiple root.
   pure subroutine polynomial_root_condition(b, s, conditions, status, interval)
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: conditions(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = check_finite(s)
      if (status == status_ok) call pointwise(the_root_condition, b, s, conditions, status, interval)
   end subroutine polynomial_root_condition

   !> Newton's method, unguarded, from each s, which becomes the last iterate. To be sure of a root, use
   !> polynomial_roots.
   pure subroutine polynomial_newton(b, s, converged, status, interval, method, tol, max_iterations, iterations)
      real(dp), intent(in) :: b(:)
      real(dp), intent(inout) :: s(:)
      logical, intent(out) :: converged(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:), tol
      integer, intent(in), optional :: method, max_iterations
      integer, intent(out), optional :: iterations(:)

      integer, allocatable :: steps(:)

      associate (how => given_or(method, newton_full), within => given_or(tol, 1e-15_dp), &
                 most => given_or(max_iterations, 100))
         status = first_fault([check_polynomial(b, max_polynomial_degree, interval), check_finite(s), &
                               check_finite([within]), &
                               check_shape(shape(converged), shape(s)), check_range(how, newton_basic, newton_full), &
                               unless(within >= 0, status_bad_argument), check_range(most, 0, max_newton_steps)])
         if (status == status_ok .and. present(iterations)) status = check_shape(shape(iterations), shape(s))
         if (status /= status_ok) return
         allocate (steps(size(s)), stat=status)
         call check_allocation(status)
         if (status == status_ok) call newton_roots(b, ends(interval), how, within, most, s, converged, steps, status)
      end associate
      if (status == status_ok .and. present(iterations)) iterations = steps
   end subroutine polynomial_newton

   !> Every real root of the closed interval, ascending, each within an ulp.
   pure subroutine polynomial_roots(b, roots, status, interval, multiplicities)
      real(dp), intent(in) :: b(:)
      real(dp), allocatable, intent(out) :: roots(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)
      integer, allocatable, intent(out), optional :: multiplicities(:)

      real(dp) :: values(max_root_degree)
      integer :: counts(max_root_degree), count

      status = check_polynomial(b, max_root_degree, interval)
      if (status /= status_ok) return
      call find_roots(b, ends(interval), values(:size(b) - 1), counts(:size(b) - 1), count, status)
      if (status /= status_ok) return
      call copy(values(:count), roots, status)
      if (present(multiplicities)) call copy(counts(:count), multiplicities, status)
      if (status /= status_ok .and. allocated(roots)) deallocate (roots)
   end subroutine polynomial_roots

   pure subroutine pointwise(wanted, b, s, values, status, interval, k)
      integer, intent(in) :: wanted
      real(dp), intent(in) :: b(:), s(:)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)
      integer, intent(in), optional :: k

      real(dp), allocatable :: packed_b(:), packed_s(:), packed_values(:)

      status = first_fault([check_polynomial(b, max_polynomial_degree, interval), check_k(k), &
                            check_shape(shape(values), shape(s))])
      if (status /= status_ok .or. size(s) == 0) return
      if (is_contiguous(b) .and. is_contiguous(s) .and. is_contiguous(values)) then
         call run_pointwise(wanted, size(b), b, ends(interval), given_or(k, 1), size(s), s, values, status)
         return
      end if
      allocate (packed_b(size(b)), packed_s(size(s)), packed_values(size(s)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      packed_b(:) = b
      packed_s(:) = s
      call run_pointwise(wanted, size(b), packed_b, ends(interval), given_or(k, 1), size(s), packed_s, packed_values, &
                         status)
      values = packed_values
   end subroutine pointwise

   pure subroutine run_pointwise(wanted, count, b, interval, k, m, s, values, status)
      integer, intent(in) :: wanted, count, k, m
      real(dp), intent(in) :: b(count), interval(2), s(m)
      real(dp), intent(out) :: values(m)
      integer, intent(out) :: status

      select case (wanted)
      case (the_error_bound)
         call error_bounds(b, interval, k, s, values, status)
      case (the_condition)
         call value_conditions(b, interval, s, values, status)
      case (the_root_condition)
         call root_conditions(b, interval, s, values, status)
      case default
         call evaluate_on(interval, wanted, 1, count - 1, b, m, s, k, values, status)
      end select
   end subroutine run_pointwise

   pure integer function check_polynomial(b, limit, interval) result(status)
      real(dp), intent(in) :: b(:)
      integer, intent(in) :: limit
      real(dp), intent(in), optional :: interval(:)

      status = first_fault([check_degree(size(b, kind=i8), limit), check_interval(interval)])
      if (status == status_ok) status = check_finite(b)
   end function check_polynomial

   pure integer function check_interval(interval) result(status)
      real(dp), intent(in), optional :: interval(:)

      status = status_ok
      if (.not. present(interval)) return
      status = first_fault([check_shape(shape(interval), [2]), check_finite(interval)])
      if (status /= status_ok) return
      status = unless(width(interval) >= tiny(1.0_dp) .and. width(interval) <= huge(1.0_dp), status_bad_argument)
   end function check_interval

   pure function ends(interval)
      real(dp), intent(in), optional :: interval(:)
      real(dp) :: ends(2)

      ends = unit_interval
      if (present(interval)) ends = interval
   end function ends

   pure real(dp) function width(interval)
      real(dp), intent(in) :: interval(:)

      width = interval(2) - interval(1)
   end function width
end module casteljau_api_polynomials
