!> Polynomials through `use casteljau`.
program test_polynomials
   use casteljau, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, status_degree_too_high, &
                        status_zero_polynomial, status_overflow, k_auto, polynomial_evaluate, &
                        polynomial_evaluate_derivative, polynomial_error_bound, polynomial_condition, &
                        polynomial_roots, polynomial_from_roots, polynomial_from_power, polynomial_to_power, &
                        polynomial_add, polynomial_multiply, polynomial_derivative, polynomial_antiderivative
   use expectations, only: dp, expect, expect_status, expect_near, not_a_number
   implicit none

   call evaluation()
   call solving()
   call algebra()
   call refusals()

contains

   subroutine evaluation()
      real(dp), parameter :: b(0:5) = [-1, 1, -1, 1, -1, 1], h = 2.0_dp**(-30) + 2.0_dp**(-52) ! (2 s - 1)**5
      real(dp) :: values(1), bounds(1), spaced(5)
      integer :: status, k

      do k = k_auto, 8
         call polynomial_error_bound(b, [0.5_dp + h], bounds, status, k=k)
         call expect_status(status, status_ok, "error bound")
         call polynomial_evaluate(b, [0.5_dp + h], values, status, k=k)
         call expect_near(status, values, [(2*h)**5], bounds(1) + 4*spacing((2*h)**5), "a value within its bound")
         if (k == k_auto .or. k > 4) call expect(bounds(1) < 1e-15_dp*values(1), "a bound at the level of rounding")
      end do
      spaced = 7
      call polynomial_evaluate(b(5:0:-1), [2.0_dp, 5.0_dp, 6.0_dp], spaced(::2), status, [2.0_dp, 6.0_dp], 2)
      call expect_near(status, spaced, [1.0_dp, 7.0_dp, -1/32.0_dp, 7.0_dp, -1.0_dp], 0.0_dp, "sections with strides")
      call polynomial_evaluate_derivative(b, [6.0_dp], values, status, interval=[2.0_dp, 6.0_dp])
      call expect_near(status, values, [2.5_dp], 1e-15_dp, "a slope on an interval")
      call polynomial_condition(b, [0.75_dp], values, status)
      call expect_near(status, values, [32.0_dp], 1e-13_dp, "a condition number")
      call polynomial_evaluate(b, spaced(:0), values(:0), status)
      call expect_status(status, status_ok, "no parameters")
   end subroutine evaluation

   subroutine solving()
      real(dp), parameter :: interval(2) = [0, 4]
      real(dp), allocatable :: roots(:)
      integer, allocatable :: multiplicities(:)
      real(dp) :: b(5)
      integer :: status

      call polynomial_from_roots([3.0_dp, 1.0_dp, 9.0_dp, 1.0_dp], b, status, interval)
      call polynomial_roots(3*b, roots, status, interval, multiplicities)
      call expect_near(status, roots, [1.0_dp, 3.0_dp], 0.0_dp, "roots")
      call expect(all(multiplicities == [2, 1]), "multiplicities")
      call polynomial_roots([2.0_dp], roots, status)
      call expect_near(status, roots, b(:0), 0.0_dp, "a constant has no roots")
      call polynomial_roots(0*b, roots, status)
      call expect_status(status, status_zero_polynomial, "zero")
      call expect(.not. allocated(roots), "no result after a failure")
   end subroutine solving

   subroutine algebra()
      real(dp), parameter :: interval(2) = [1, 3], x(2) = interval, square(3) = [1, 3, 9]
      real(dp) :: c(4)
      integer :: status

      call polynomial_multiply(x, x, c(:3), status)
      call expect_near(status, c(:3), square, 1e-15_dp, "x times x")
      call polynomial_add(x, square, c(:3), status)
      call expect_near(status, c(:3), [2.0_dp, 5.0_dp, 12.0_dp], 1e-15_dp, "x + x**2")
      call polynomial_derivative(square, c(:2), status, interval)
      call expect_near(status, c(:2), 2*x, 0.0_dp, "2 x")
      call polynomial_antiderivative(square, c, status, interval)
      call expect_near(status, c([1, 4]), [0.0_dp, 26/3.0_dp], 4e-15_dp, "the integral of x**2")
      call polynomial_to_power(square, c(:3), status, interval)
      call expect_near(status, c(:3), [0.0_dp, 0.0_dp, 1.0_dp], 0.0_dp, "to powers")
      call polynomial_from_power([0.0_dp, 0.0_dp, 1.0_dp], c(:3), status, interval)
      call expect_near(status, c(:3), square, 0.0_dp, "from powers")
   end subroutine algebra

   subroutine refusals()
      real(dp), parameter :: b(3) = [1, -2, 1], s(1) = 0.5_dp
      real(dp), allocatable :: roots(:)
      real(dp) :: values(1), c(5)
      integer :: status

      call polynomial_evaluate(b(:0), s, values, status)
      call expect_status(status, status_bad_shape, "no coefficients")
      call polynomial_evaluate(b, s, c, status)
      call expect_status(status, status_bad_shape, "too many values")
      call polynomial_evaluate(b, s, values, status, interval=b)
      call expect_status(status, status_bad_shape, "three ends")
      call polynomial_evaluate(b, s, values, status, interval=b(:2))
      call expect_status(status, status_bad_argument, "a falling interval")
      call polynomial_evaluate(b, s, values, status, k=9)
      call expect_status(status, status_bad_argument, "k")
      call polynomial_evaluate([not_a_number()], s, values, status)
      call expect_status(status, status_not_finite, "a NaN coefficient")
      call polynomial_evaluate(b(:1), [not_a_number()], values, status)
      call expect_status(status, status_not_finite, "a NaN parameter")
      call polynomial_evaluate_derivative(b(:1), [not_a_number()], values, status)
      call expect_status(status, status_not_finite, "a slope at NaN")
      call polynomial_error_bound(b, [not_a_number()], values, status)
      call expect_status(status, status_not_finite, "a bound at NaN")
      call polynomial_evaluate(b, [1e300_dp], values, status)
      call expect_status(status, status_overflow, "a huge value")
      call polynomial_multiply(1e300_dp*b, 1e300_dp*b, c, status)
      call expect_status(status, status_overflow, "a huge product")
      call polynomial_roots(spread(1.0_dp, 1, 2002), roots, status)
      call expect_status(status, status_degree_too_high, "roots at degree 2001")
   end subroutine refusals
end program test_polynomials
