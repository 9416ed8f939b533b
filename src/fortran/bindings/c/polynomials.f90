!> Polynomials for C; casteljau.h describes the functions.
module casteljau_c_polynomials
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_polynomial_degree
   use casteljau_checks, only: first_fault, check_degree
   use casteljau, only: status_ok, polynomial_evaluate, polynomial_evaluate_derivative, polynomial_evaluate_split, &
                        polynomial_error_bound, polynomial_condition, polynomial_root_condition, polynomial_roots, &
                        polynomial_newton, polynomial_from_roots, polynomial_from_power, polynomial_to_power, &
                        polynomial_add, polynomial_multiply, polynomial_derivative, polynomial_antiderivative, &
                        polynomial_deflate, polynomial_elevate, polynomial_specialize
   use casteljau_c_views, only: check_arrays, vector, integers
   use casteljau_c_results, only: put, clear, hand_over, take_back, make_logicals
   implicit none
   private
   public :: c_polynomial_evaluate, c_polynomial_evaluate_derivative, c_polynomial_error_bound, c_polynomial_condition
   public :: c_polynomial_roots, c_polynomial_from_roots, c_polynomial_from_power, c_polynomial_to_power
   public :: c_polynomial_add, c_polynomial_multiply, c_polynomial_derivative, c_polynomial_antiderivative
   public :: c_polynomial_evaluate_split, c_polynomial_root_condition, c_polynomial_newton, c_polynomial_deflate
   public :: c_polynomial_elevate, c_polynomial_specialize

contains

   integer(c_int) function c_polynomial_evaluate(degree, b, interval, k, count, s, values) result(status) &
      bind(c, name="casteljau_polynomial_evaluate")
      integer(c_int), value :: degree, k, count
      type(c_ptr), value :: b, interval, s, values

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, values])])
      if (status /= status_ok) return
      call polynomial_evaluate(vector(b, degree + 1), vector(s, count), vector(values, count), status, &
                               vector(interval, 2), k)
   end function c_polynomial_evaluate

   integer(c_int) function c_polynomial_evaluate_derivative(degree, b, interval, k, count, s, values) result(status) &
      bind(c, name="casteljau_polynomial_evaluate_derivative")
      integer(c_int), value :: degree, k, count
      type(c_ptr), value :: b, interval, s, values

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, values])])
      if (status /= status_ok) return
      call polynomial_evaluate_derivative(vector(b, degree + 1), vector(s, count), vector(values, count), status, &
                                          vector(interval, 2), k)
   end function c_polynomial_evaluate_derivative

   integer(c_int) function c_polynomial_error_bound(degree, b, interval, k, count, s, bounds) result(status) &
      bind(c, name="casteljau_polynomial_error_bound")
      integer(c_int), value :: degree, k, count
      type(c_ptr), value :: b, interval, s, bounds

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, bounds])])
      if (status /= status_ok) return
      call polynomial_error_bound(vector(b, degree + 1), vector(s, count), vector(bounds, count), status, &
                                  vector(interval, 2), k)
   end function c_polynomial_error_bound

   integer(c_int) function c_polynomial_condition(degree, b, interval, count, s, conditions) result(status) &
      bind(c, name="casteljau_polynomial_condition")
      integer(c_int), value :: degree, count
      type(c_ptr), value :: b, interval, s, conditions

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, conditions])])
      if (status /= status_ok) return
      call polynomial_condition(vector(b, degree + 1), vector(s, count), vector(conditions, count), status, &
                                vector(interval, 2))
   end function c_polynomial_condition

   integer(c_int) function c_polynomial_roots(degree, b, interval, count, roots, multiplicities) result(status) &
      bind(c, name="casteljau_polynomial_roots")
      integer(c_int), value :: degree
      type(c_ptr), value :: b, interval, count, roots, multiplicities

      real(dp), allocatable :: found(:)
      integer, allocatable :: counts(:)

      call clear([roots, multiplicities], [count])
      status = check_coefficients(degree, [b, count, roots])
      if (status == status_ok) call polynomial_roots(vector(b, degree + 1), found, status, vector(interval, 2), counts)
      if (status /= status_ok) return
      call hand_over(roots, found, status)
      call hand_over(multiplicities, counts, status)
      if (status == status_ok) call put(count, size(found))
      if (status /= status_ok) call take_back([roots, multiplicities])
   end function c_polynomial_roots

   integer(c_int) function c_polynomial_from_roots(degree, roots, interval, b) result(status) &
      bind(c, name="casteljau_polynomial_from_roots")
      integer(c_int), value :: degree
      type(c_ptr), value :: roots, interval, b

      status = first_fault([check_coefficients(degree, [b]), check_arrays(degree, [roots])])
      if (status /= status_ok) return
      call polynomial_from_roots(vector(roots, degree), vector(b, degree + 1), status, vector(interval, 2))
   end function c_polynomial_from_roots

   integer(c_int) function c_polynomial_from_power(degree, power, interval, b) result(status) &
      bind(c, name="casteljau_polynomial_from_power")
      integer(c_int), value :: degree
      type(c_ptr), value :: power, interval, b

      status = check_coefficients(degree, [power, b])
      if (status /= status_ok) return
      call polynomial_from_power(vector(power, degree + 1), vector(b, degree + 1), status, vector(interval, 2))
   end function c_polynomial_from_power

   integer(c_int) function c_polynomial_to_power(degree, b, interval, power) result(status) &
      bind(c, name="casteljau_polynomial_to_power")
      integer(c_int), value :: degree
      type(c_ptr), value :: b, interval, power

      status = check_coefficients(degree, [b, power])
      if (status /= status_ok) return
      call polynomial_to_power(vector(b, degree + 1), vector(power, degree + 1), status, vector(interval, 2))
   end function c_polynomial_to_power

   integer(c_int) function c_polynomial_add(a_degree, a, b_degree, b, c) result(status) &
      bind(c, name="casteljau_polynomial_add")
      integer(c_int), value :: a_degree, b_degree
      type(c_ptr), value :: a, b, c

      status = first_fault([check_coefficients(a_degree, [a]), check_coefficients(b_degree, [b, c])])
      if (status /= status_ok) return
      call polynomial_add(vector(a, a_degree + 1), vector(b, b_degree + 1), vector(c, max(a_degree, b_degree) + 1), &
                          status)
   end function c_polynomial_add

   integer(c_int) function c_polynomial_multiply(a_degree, a, b_degree, b, c) result(status) &
      bind(c, name="casteljau_polynomial_multiply")
      integer(c_int), value :: a_degree, b_degree
      type(c_ptr), value :: a, b, c

      status = first_fault([check_coefficients(a_degree, [a]), check_coefficients(b_degree, [b, c])])
      if (status /= status_ok) return
      call polynomial_multiply(vector(a, a_degree + 1), vector(b, b_degree + 1), vector(c, a_degree + b_degree + 1), &
                               status)
   end function c_polynomial_multiply

   integer(c_int) function c_polynomial_derivative(degree, b, interval, derivative) result(status) &
      bind(c, name="casteljau_polynomial_derivative")
      integer(c_int), value :: degree
      type(c_ptr), value :: b, interval, derivative

      status = check_coefficients(degree, [b, derivative])
      if (status /= status_ok) return
      call polynomial_derivative(vector(b, degree + 1), vector(derivative, max(degree, 1)), status, vector(interval, 2))
   end function c_polynomial_derivative

   integer(c_int) function c_polynomial_antiderivative(degree, b, interval, antiderivative) result(status) &
      bind(c, name="casteljau_polynomial_antiderivative")
      integer(c_int), value :: degree
      type(c_ptr), value :: b, interval, antiderivative

      status = check_coefficients(degree, [b, antiderivative])
      if (status /= status_ok) return
      call polynomial_antiderivative(vector(b, degree + 1), vector(antiderivative, degree + 2), status, &
                                     vector(interval, 2))
   end function c_polynomial_antiderivative

   integer(c_int) function c_polynomial_evaluate_split(degree, b, count, s, values, corrections) result(status) &
      bind(c, name="casteljau_polynomial_evaluate_split")
      integer(c_int), value :: degree, count
      type(c_ptr), value :: b, s, values, corrections

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, values, corrections])])
      if (status /= status_ok) return
      call polynomial_evaluate_split(vector(b, degree + 1), vector(s, count), vector(values, count), &
                                     vector(corrections, count), status)
   end function c_polynomial_evaluate_split

   integer(c_int) function c_polynomial_root_condition(degree, b, interval, count, s, conditions) result(status) &
      bind(c, name="casteljau_polynomial_root_condition")
      integer(c_int), value :: degree, count
      type(c_ptr), value :: b, interval, s, conditions

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, conditions])])
      if (status /= status_ok) return
      call polynomial_root_condition(vector(b, degree + 1), vector(s, count), vector(conditions, count), status, &
                                     vector(interval, 2))
   end function c_polynomial_root_condition

   integer(c_int) function c_polynomial_newton(degree, b, interval, method, tol, max_iterations, count, s, converged, &
                                               iterations) &
      result(status) bind(c, name="casteljau_polynomial_newton")
      integer(c_int), value :: degree, method, max_iterations, count
      real(dp), value :: tol
      type(c_ptr), value :: b, interval, s, converged, iterations

      logical, allocatable :: found(:)

      status = first_fault([check_coefficients(degree, [b]), check_arrays(count, [s, converged])])
      call make_logicals(count, found, status)
      if (status /= status_ok) return
      call polynomial_newton(vector(b, degree + 1), vector(s, count), found, status, vector(interval, 2), method, tol, &
                             max_iterations, integers(iterations, count))
      if (status == status_ok) call put(converged, found)
   end function c_polynomial_newton

   integer(c_int) function c_polynomial_deflate(degree, b, interval, root, quotient) result(status) &
      bind(c, name="casteljau_polynomial_deflate")
      integer(c_int), value :: degree
      real(dp), value :: root
      type(c_ptr), value :: b, interval, quotient

      status = check_coefficients(degree, [b, quotient])
      if (status /= status_ok) return
      call polynomial_deflate(vector(b, degree + 1), root, vector(quotient, degree), status, vector(interval, 2))
   end function c_polynomial_deflate

   integer(c_int) function c_polynomial_elevate(degree, b, raised_degree, raised) result(status) &
      bind(c, name="casteljau_polynomial_elevate")
      integer(c_int), value :: degree, raised_degree
      type(c_ptr), value :: b, raised

      status = first_fault([check_coefficients(degree, [b]), check_coefficients(raised_degree, [raised])])
      if (status == status_ok) call polynomial_elevate(vector(b, degree + 1), vector(raised, raised_degree + 1), status)
   end function c_polynomial_elevate

   integer(c_int) function c_polynomial_specialize(degree, b, interval, low, high, part) result(status) &
      bind(c, name="casteljau_polynomial_specialize")
      integer(c_int), value :: degree
      real(dp), value :: low, high
      type(c_ptr), value :: b, interval, part

      status = check_coefficients(degree, [b, part])
      if (status /= status_ok) return
      call polynomial_specialize(vector(b, degree + 1), low, high, vector(part, degree + 1), status, &
                                 vector(interval, 2))
   end function c_polynomial_specialize

   integer function check_coefficients(degree, addresses) result(status)
      integer, intent(in) :: degree
      type(c_ptr), intent(in) :: addresses(:)

      status = first_fault([check_degree(degree + 1_i8, max_polynomial_degree), check_arrays(1, addresses)])
   end function check_coefficients
end module casteljau_c_polynomials
