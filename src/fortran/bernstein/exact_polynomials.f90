!> Polynomials with dyadic coefficients. The scaled Bernstein coefficients of b are (n choose j) b(j);
!> power coefficients ascend.
module casteljau_exact_polynomials
   use casteljau_dyadic, only: dyadic, exact, operator(*), add_product, divided, truncate
   implicit none
   private
   public :: exact_binomials, apply_binomials, homogeneous_value, raised, translate, dilate
   public :: bernstein_to_power, power_to_bernstein

contains

   pure subroutine exact_binomials(n, binomials)
      integer, intent(in) :: n
      type(dyadic), intent(out) :: binomials(0:n)

      integer :: j

      binomials(0) = exact(1)
      do j = 1, n
         binomials(j) = divided(binomials(j - 1)*exact(n - j + 1), j)
      end do
   end subroutine exact_binomials

   !> Turn Bernstein coefficients into scaled ones.
   pure subroutine apply_binomials(c)
      type(dyadic), intent(inout) :: c(0:)

      type(dyadic) :: binomials(0:size(c) - 1)
      integer :: j

      call exact_binomials(size(c) - 1, binomials)
      do j = 0, size(c) - 1
         c(j) = c(j)*binomials(j)
      end do
   end subroutine apply_binomials

   !> The sum of c(j) x**j y**(n - j), by Horner's rule.
   pure type(dyadic) function homogeneous_value(c, x, y) result(total)
      type(dyadic), intent(in) :: c(0:), x, y

      type(dyadic) :: power
      integer :: j

      total = c(size(c) - 1)
      power = exact(1)
      do j = size(c) - 2, 0, -1
         power = power*y
         total = total*x
         call add_product(total, c(j), power)
      end do
   end function homogeneous_value

   !> x**n.
   pure type(dyadic) function raised(x, n) result(power)
      type(dyadic), intent(in) :: x
      integer, intent(in) :: n

      integer :: j

      power = exact(1)
      do j = 1, n
         power = power*x
      end do
   end function raised

   !> Replace the power coefficients of p(s) by those of p(origin + s), by repeated synthetic division.
   !> With `terms`, only that many are finished. With `noise`, each step may err by 2**noise; for |origin| <= 1
   !> the errors of all the coefficients then add up to less than 2**(noise + n + 1).
   pure subroutine translate(a, origin, terms, noise)
      type(dyadic), intent(inout) :: a(0:)
      type(dyadic), intent(in) :: origin
      integer, intent(in), optional :: terms, noise

      integer :: passes, i, j

      passes = size(a) - 1
      if (present(terms)) passes = min(passes, terms)
      do i = 0, passes - 1
         do j = size(a) - 2, i, -1
            call add_product(a(j), origin, a(j + 1))
            if (present(noise)) call truncate(a(j), noise)
         end do
      end do
   end subroutine translate

   !> Replace the power coefficients of p(s) by those of p(factor s).
   pure subroutine dilate(a, factor)
      type(dyadic), intent(inout) :: a(0:)
      type(dyadic), intent(in) :: factor

      type(dyadic) :: power
      integer :: j

      power = exact(1)
      do j = 1, size(a) - 1
         power = power*factor
         a(j) = a(j)*power
      end do
   end subroutine dilate

   !> From scaled Bernstein coefficients on [0, 1] to power coefficients, in place.
   pure subroutine bernstein_to_power(c)
      type(dyadic), intent(inout) :: c(:)

      call translate(c(size(c):1:-1), exact(-1))
   end subroutine bernstein_to_power

   !> From power coefficients to scaled Bernstein coefficients on [0, 1], in place.
   pure subroutine power_to_bernstein(a)
      type(dyadic), intent(inout) :: a(:)

      call translate(a(size(a):1:-1), exact(1))
   end subroutine power_to_bernstein
end module casteljau_exact_polynomials
