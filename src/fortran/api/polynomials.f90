!> Polynomials, given by their n + 1 coefficients in the Bernstein basis of an interval, which is [0, 1] by default.
module casteljau_api_polynomials
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_power_degree, max_root_degree, max_polynomial_degree
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_degree, &
                               check_k
   use casteljau_k_fold, only: unit_interval
   use casteljau_evaluation, only: evaluate_on
   use casteljau_conditioning, only: error_bounds, value_conditions
   use casteljau_roots, only: find_roots
   use casteljau_conversion, only: from_roots, from_power, to_power
   use casteljau_algebra, only: add, multiply, differentiate, antidifferentiate
   implicit none
   private
   public :: polynomial_evaluate, polynomial_evaluate_derivative, polynomial_error_bound, polynomial_condition
   public :: polynomial_roots, polynomial_from_roots, polynomial_from_power, polynomial_to_power
   public :: polynomial_add, polynomial_multiply, polynomial_derivative, polynomial_antiderivative

   !> What is wanted at each parameter. The first two are orders of derivatives.
   integer, parameter :: the_value = 0, the_derivative = 1, the_error_bound = 2, the_condition = 3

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

   !> The product of the factors x - root, scaled by a power of two if it must be.
   pure subroutine polynomial_from_roots(roots, b, status, interval)
      real(dp), intent(in) :: roots(:)
      real(dp), intent(out) :: b(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = first_fault([check_degree(size(roots, kind=i8) + 1, max_root_degree), check_interval(interval), &
                            check_shape(shape(b) - 1, shape(roots))])
      if (status == status_ok) status = check_finite(roots)
      if (status == status_ok) call from_roots(roots, ends(interval), b, status)
   end subroutine polynomial_from_roots

   !> From the coefficients of 1, x, x**2, ..., correctly rounded.
   pure subroutine polynomial_from_power(power, b, status, interval)
      real(dp), intent(in) :: power(:)
      real(dp), intent(out) :: b(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = first_fault([check_polynomial(power, max_power_degree, interval), check_shape(shape(b), shape(power))])
      if (status == status_ok) call from_power(power, ends(interval), b, status)
   end subroutine polynomial_from_power

   pure subroutine polynomial_to_power(b, power, status, interval)
      real(dp), intent(in) :: b(:)
      real(dp), intent(out) :: power(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = first_fault([check_polynomial(b, max_power_degree, interval), check_shape(shape(power), shape(b))])
      if (status == status_ok) call to_power(b, ends(interval), power, status)
   end subroutine polynomial_to_power

   !> The sum of two polynomials on one interval, in the larger of their degrees.
   pure subroutine polynomial_add(a, b, c, status)
      real(dp), intent(in) :: a(:), b(:)
      real(dp), intent(out) :: c(:)
      integer, intent(out) :: status

      status = first_fault([check_polynomial(a, max_polynomial_degree), check_polynomial(b, max_polynomial_degree), &
                            check_shape(shape(c), [max(size(a), size(b))])])
      if (status /= status_ok) return
      if (is_contiguous(a) .and. is_contiguous(b) .and. is_contiguous(c)) then
         call add(size(a) - 1, a, size(b) - 1, b, c)
      else
         call add_packed(a, b, c, status)
      end if
      if (status == status_ok) status = check_overflow(c)
   end subroutine polynomial_add

   pure subroutine polynomial_multiply(a, b, c, status)
      real(dp), intent(in) :: a(:), b(:)
      real(dp), intent(out) :: c(:)
      integer, intent(out) :: status

      status = first_fault([check_polynomial(a, max_polynomial_degree), check_polynomial(b, max_polynomial_degree)])
      if (status == status_ok) status = check_shape(shape(c), [size(a) + size(b) - 1])
      if (status == status_ok) status = check_degree(size(c, kind=i8), max_polynomial_degree)
      if (status /= status_ok) return
      call multiply(a, b, c)
      status = check_overflow(c)
   end subroutine polynomial_multiply

   !> Of degree n - 1; that of a constant is the constant 0.
   pure subroutine polynomial_derivative(b, derivative, status, interval)
      real(dp), intent(in) :: b(:)
      real(dp), intent(out) :: derivative(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = check_polynomial(b, max_polynomial_degree, interval)
      if (status == status_ok) status = check_shape(shape(derivative), [max(size(b) - 1, 1)])
      if (status /= status_ok) return
      call differentiate(b, derivative)
      derivative = derivative/width(ends(interval))
      status = check_overflow(derivative)
   end subroutine polynomial_derivative

   !> The one that vanishes at the lower end. Its last coefficient is the integral over the interval.
   pure subroutine polynomial_antiderivative(b, antiderivative, status, interval)
      real(dp), intent(in) :: b(:)
      real(dp), intent(out) :: antiderivative(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      status = check_polynomial(b, max_polynomial_degree - 1, interval)
      if (status == status_ok) status = check_shape(shape(antiderivative), shape(b) + 1)
      if (status /= status_ok) return
      call antidifferentiate(b, antiderivative)
      antiderivative = antiderivative*width(ends(interval))
      status = check_overflow(antiderivative)
   end subroutine polynomial_antiderivative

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
      case default
         call evaluate_on(interval, wanted, 1, count - 1, b, m, s, k, values, status)
      end select
   end subroutine run_pointwise

   pure subroutine add_packed(a, b, c, status)
      real(dp), intent(in) :: a(:), b(:)
      real(dp), intent(out) :: c(:)
      integer, intent(out) :: status

      real(dp), allocatable :: packed_a(:), packed_b(:), packed_c(:)

      allocate (packed_a(size(a)), packed_b(size(b)), packed_c(size(c)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      packed_a(:) = a
      packed_b(:) = b
      call add(size(a) - 1, packed_a, size(b) - 1, packed_b, packed_c)
      c = packed_c
   end subroutine add_packed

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
