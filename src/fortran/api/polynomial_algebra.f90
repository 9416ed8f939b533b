!> Polynomials that are made from others, or from their roots or powers. They are given as in polynomials.f90.
module casteljau_api_polynomial_algebra
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_power_degree, max_root_degree, max_polynomial_degree
   use casteljau_status, only: status_ok, status_bad_shape
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, check_finite, check_overflow, check_shape, check_degree
   use casteljau_conversion, only: from_roots, from_power, to_power
   use casteljau_algebra, only: add, multiply, differentiate, antidifferentiate, deflate
   use casteljau_subdivision, only: elevate, specialize
   use casteljau_api_polynomials, only: check_polynomial, check_interval, ends, width
   implicit none
   private
   public :: polynomial_from_roots, polynomial_from_power, polynomial_to_power, polynomial_add, polynomial_multiply
   public :: polynomial_derivative, polynomial_antiderivative, polynomial_deflate, polynomial_elevate
   public :: polynomial_specialize

contains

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

   !> The quotient by x - root, of degree n - 1. Any remainder is dropped.
   pure subroutine polynomial_deflate(b, root, quotient, status, interval)
      real(dp), intent(in) :: b(:), root
      real(dp), intent(out) :: quotient(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      real(dp) :: factor(2)

      status = first_fault([check_polynomial(b, max_polynomial_degree, interval), check_finite([root]), &
                            unless(size(b) > 1, status_bad_shape), check_shape(shape(quotient), shape(b) - 1)])
      if (status /= status_ok) return
      factor = ends(interval) - root
      status = check_overflow(factor)
      if (status == status_ok) call deflate(b, factor, quotient)
      if (status == status_ok) status = check_overflow(quotient)
   end subroutine polynomial_deflate

   !> The same polynomial in the degree that the size of `raised` gives.
   pure subroutine polynomial_elevate(b, raised, status)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(out), contiguous :: raised(:)
      integer, intent(out) :: status

      status = first_fault([check_polynomial(b, max_polynomial_degree), &
                            unless(size(raised) >= size(b), status_bad_shape), &
                            check_degree(size(raised, kind=i8), max_polynomial_degree)])
      if (status == status_ok) call elevate(b, raised)
      if (status == status_ok) status = check_overflow(raised)
   end subroutine polynomial_elevate

   !> The same polynomial in the basis of the interval from `low` to `high`, which may reach outside its own.
   pure subroutine polynomial_specialize(b, low, high, part, status, interval)
      real(dp), intent(in), contiguous :: b(:)
      real(dp), intent(in) :: low, high
      real(dp), intent(out), contiguous :: part(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: interval(:)

      real(dp) :: own(2)

      status = first_fault([check_polynomial(b, max_polynomial_degree, interval), check_interval([low, high]), &
                            check_shape(shape(part), shape(b))])
      if (status /= status_ok) return
      own = ends(interval)
      call specialize(b, (low - own(1))/width(own), (high - own(1))/width(own), part)
      status = check_overflow(part)
   end subroutine polynomial_specialize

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
end module casteljau_api_polynomial_algebra
