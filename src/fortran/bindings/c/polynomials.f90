!> Polynomials for C; casteljau.h describes the functions.
module casteljau_c_polynomials
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_polynomial_degree
   use casteljau_checks, only: first_fault, check_degree
   use casteljau_c_views, only: check_arrays, vector
   use casteljau_c_results, only: put, clear, hand_over, take_back
   use casteljau, only: status_ok, polynomial_evaluate, polynomial_evaluate_derivative, polynomial_error_bound, &
                        polynomial_condition, polynomial_roots, polynomial_from_roots, polynomial_from_power, &
                        polynomial_to_power, polynomial_add, polynomial_multiply, polynomial_derivative, &
                        polynomial_antiderivative
   implicit none
   private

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

   integer function check_coefficients(degree, addresses) result(status)
      integer, intent(in) :: degree
      type(c_ptr), intent(in) :: addresses(:)

      status = first_fault([check_degree(degree + 1_i8, max_polynomial_degree), check_arrays(1, addresses)])
   end function check_coefficients
end module casteljau_c_polynomials
