!> Arithmetic and calculus on Bernstein coefficients over [0, 1]. Degrees follow from the sizes of the arrays.
!> Results must not share storage with arguments. Nothing is allocated.
module casteljau_algebra
   use casteljau_kinds, only: dp
   use casteljau_assertions, only: assert, checked
   use casteljau_binomials, only: binomial_range, pascal, tabulated_degree
   use casteljau_subdivision, only: elevate
   implicit none
   private
   public :: add, multiply, differentiate, antidifferentiate, deflate

   !> differentiate(b, derivative), for b(0:n) or nodes(d, 0:n). The derivative has degree max(n - 1, 0).
   interface differentiate
      module procedure differentiate_polynomial, differentiate_curve
   end interface differentiate

contains

   !> The sum, in the larger of the two degrees.
   pure subroutine add(m, a, n, b, total)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(0:m), b(0:n)
      real(dp), intent(out) :: total(0:max(m, n))

      if (m < n) then
         call elevate(a, total)
         total = total + b
      else
         call elevate(b, total)
         total = total + a
      end if
   end subroutine add

   !> The product, of degree m + n. Each coefficient is a convex combination of the a(i) b(j).
   pure subroutine multiply(a, b, c)
      real(dp), intent(in) :: a(0:), b(0:)
      real(dp), intent(out) :: c(0:)

      real(dp) :: total
      integer :: m, n, i, k

      m = size(a) - 1
      n = size(b) - 1
      if (checked) call assert(size(c) == m + n + 1, "multiply: the degrees add up")
      if (m + n <= tabulated_degree) then
         do k = 0, m + n
            total = 0
            do i = max(0, k - n), min(m, k)
               total = total + (pascal(i, m)*pascal(k - i, n))*(a(i)*b(k - i))
            end do
            c(k) = total/pascal(k, m + n)
         end do
         if (all(abs(c) <= huge(c))) return
      end if
      call multiply_scaled(m, a, n, b, c)
   end subroutine multiply

   !> The product with the exponents kept apart, where binomials or terms would overflow. It goes by blocks,
   !> in an order that adds the terms of each coefficient as `multiply` does.
   pure subroutine multiply_scaled(m, a, n, b, c)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(0:), b(0:)
      real(dp), intent(out) :: c(0:)

      integer, parameter :: span = 512
      real(dp) :: a_fractions(0:span - 1), b_fractions(0:span - 1), c_fractions(0:2*span - 2)
      integer :: a_exponents(0:span - 1), b_exponents(0:span - 1), c_exponents(0:2*span - 2), i, j, p, q, l

      c = 0
      do i = 0, m, span
         p = min(span - 1, m - i)
         call binomial_range(m, i, i + p, a_fractions, a_exponents)
         a_fractions(:p) = a_fractions(:p)*fraction(a(i:i + p))
         a_exponents(:p) = a_exponents(:p) + exponent(a(i:i + p))
         do j = n - mod(n, span), 0, -span
            q = min(span - 1, n - j)
            call binomial_range(n, j, j + q, b_fractions, b_exponents)
            b_fractions(:q) = b_fractions(:q)*fraction(b(j:j + q))
            b_exponents(:q) = b_exponents(:q) + exponent(b(j:j + q))
            call binomial_range(m + n, i + j, i + j + p + q, c_fractions, c_exponents)
            do l = 0, p
               c(i + j + l:i + j + l + q) = c(i + j + l:i + j + l + q) &
                                            + scale(a_fractions(l)*b_fractions(:q)/c_fractions(l:l + q), &
                                                    a_exponents(l) + b_exponents(:q) - c_exponents(l:l + q))
            end do
         end do
      end do
   end subroutine multiply_scaled

   pure subroutine differentiate_polynomial(b, derivative)
      real(dp), intent(in) :: b(0:)
      real(dp), intent(out) :: derivative(0:)

      integer :: n

      n = size(b) - 1
      if (n == 0) derivative = 0
      derivative(:n - 1) = n*(b(1:) - b(:n - 1))
   end subroutine differentiate_polynomial

   pure subroutine differentiate_curve(nodes, derivative)
      real(dp), intent(in) :: nodes(:, 0:)
      real(dp), intent(out) :: derivative(:, 0:)

      integer :: i

      do i = 1, size(nodes, 1)
         call differentiate_polynomial(nodes(i, :), derivative(i, :))
      end do
   end subroutine differentiate_curve

   !> The antiderivative that vanishes at 0, of degree n + 1. Its last coefficient is the integral over [0, 1].
   pure subroutine antidifferentiate(b, antiderivative)
      real(dp), intent(in) :: b(0:)
      real(dp), intent(out) :: antiderivative(0:)

      integer :: j

      antiderivative(0) = 0
      do j = 0, size(b) - 1
         antiderivative(j + 1) = antiderivative(j) + b(j)/size(b)
      end do
   end subroutine antidifferentiate

   !> The quotient, of degree n - 1, by the linear factor with the coefficients factor(0:1), not both zero.
   !>
   !> There are n + 1 equations for n unknowns. They are solved from both ends, in the directions in which errors
   !> die away, up to the one whose basis function is largest at the root. That one takes the remainder.
   pure subroutine deflate(b, factor, quotient)
      real(dp), intent(in) :: b(0:), factor(0:1)
      real(dp), intent(out) :: quotient(0:)

      real(dp) :: sizes(0:1), known
      integer :: n, meeting, j

      n = size(b) - 1
      if (checked) call assert(any(factor /= 0), "deflate: the factor is not zero")
      sizes = abs(factor)/maxval(abs(factor))
      meeting = nint(n*sizes(0)/sum(sizes))
      known = 0
      do j = 0, meeting - 1
         quotient(j) = (n*b(j) - j*(factor(1)*known))/(n - j)/factor(0)
         known = quotient(j)
      end do
      known = 0
      do j = n, meeting + 1, -1
         quotient(j - 1) = (n*b(j) - (n - j)*(factor(0)*known))/j/factor(1)
         known = quotient(j - 1)
      end do
   end subroutine deflate
end module casteljau_algebra
