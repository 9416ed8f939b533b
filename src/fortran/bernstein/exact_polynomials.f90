!> Polynomials with dyadic coefficients. The scaled Bernstein coefficients of b are (n choose j) b(j);
!> power coefficients ascend.
module casteljau_exact_polynomials
   use casteljau_kinds, only: dp
   use casteljau_dyadic, only: dyadic, exact, operator(*), add_product, divided, magnitude, truncate, copied, move, lose
   implicit none
   private
   public :: exact_binomials, apply_binomials, scaled_coefficients, homogeneous_value, proved_value, integer_power
   public :: translate, dilate, local_expansion, bernstein_to_power, power_to_bernstein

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

      type(dyadic) :: binomial
      integer :: j

      if (size(c) > 2) binomial = exact(1)
      do j = 1, size(c) - 2
         binomial = divided(binomial*exact(size(c) - j), j)
         c(j) = c(j)*binomial
      end do
   end subroutine apply_binomials

   pure subroutine scaled_coefficients(b, c)
      real(dp), intent(in) :: b(:)
      type(dyadic), intent(out) :: c(:)

      integer :: j

      do j = 1, size(b)
         c(j) = exact(b(j))
      end do
      call apply_binomials(c)
   end subroutine scaled_coefficients

   !> The sum of c(j) x**j y**(n - j), by Horner's rule.
   pure type(dyadic) function homogeneous_value(c, x, y) result(total)
      type(dyadic), intent(in) :: c(0:), x, y

      type(dyadic) :: power
      integer :: j

      total = copied(c(size(c) - 1))
      power = exact(1)
      do j = size(c) - 2, 0, -1
         power = power*y
         total = total*x
         call add_product(total, c(j), power)
      end do
   end function homogeneous_value

   !> x**n.
   pure type(dyadic) function integer_power(x, n) result(power)
      type(dyadic), intent(in) :: x
      integer, intent(in) :: n

      integer :: j

      power = exact(1)
      do j = 1, n
         power = power*x
      end do
   end function integer_power

   !> Synthetic division by s - origin: a(0) becomes the value there, and a(1:) the quotient.
   !> With `noise`, each step may err by 2**noise.
   pure subroutine divide_out(a, origin, noise)
      type(dyadic), intent(inout) :: a(0:)
      type(dyadic), intent(in) :: origin
      integer, intent(in), optional :: noise

      integer :: j

      do j = size(a) - 2, 0, -1
         call add_product(a(j), origin, a(j + 1))
         if (present(noise)) call truncate(a(j), noise)
      end do
   end subroutine divide_out

   !> Replace the power coefficients of p(s) by those of p(origin + s).
   pure subroutine translate(a, origin)
      type(dyadic), intent(inout) :: a(0:)
      type(dyadic), intent(in) :: origin

      integer :: i

      do i = 0, size(a) - 2
         call divide_out(a(i:), origin)
      end do
   end subroutine translate

   !> The first power coefficients of p(start + width s). For a part of [0, 1], their errors add up to under
   !> 2**accuracy, and so do those of the Bernstein coefficients made from them.
   !>
   !> An error e at place j of division i adds e (start + width s)**(j - i) (width s)**i, whose coefficients add up to
   !> at most e width**i. So later divisions need fewer digits, and on a narrow part most are not needed at all.
   pure subroutine local_expansion(a, start, width, accuracy, local)
      type(dyadic), intent(in) :: a(0:), start, width
      integer, intent(in) :: accuracy
      type(dyadic), intent(out) :: local(0:)

      type(dyadic), allocatable :: work(:)
      type(dyadic) :: power
      integer :: noise, stat, i

      allocate (work(0:size(a) - 1), stat=stat)
      if (stat /= 0) call lose(local)
      if (stat /= 0) return
      noise = accuracy - 2*exponent(real(size(a) + 1))
      do i = 0, size(a) - 1
         work(i) = copied(a(i))
      end do
      power = exact(1)
      do i = 0, size(local) - 1
         if (power%lost .or. maxval(magnitude(work(i:))) + magnitude(power) <= noise) exit
         call divide_out(work(i:), start, noise - magnitude(power))
         local(i) = work(i)*power
         call truncate(local(i), noise)
         power = power*width
      end do
      if (power%lost .or. any(work%lost) .or. start%lost) call lose(local)
   end subroutine local_expansion

   !> The value at s in [0, 1] to within 2**accuracy, or zero if that does not prove its sign.
   pure type(dyadic) function proved_value(a, s, accuracy) result(total)
      type(dyadic), intent(in) :: a(:), s
      integer, intent(in) :: accuracy

      type(dyadic) :: local(1), zero

      call local_expansion(a, s, zero, accuracy, local)
      if (local(1)%lost .or. magnitude(local(1)) - 3 > accuracy) call move(local(1), total)
   end function proved_value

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
