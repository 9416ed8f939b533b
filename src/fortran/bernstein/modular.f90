!> Polynomials modulo primes below 2**31, with ascending coefficients from 0 to prime - 1.
module casteljau_modular
   use casteljau_kinds, only: i8
   use casteljau_assertions, only: assert, checked
   use casteljau_dyadic, only: dyadic, digit_base
   implicit none
   private
   public :: prime_below, residue, modular_inverse, monic_gcd, divide

   integer(i8), parameter, public :: prime_limit = 2_i8**31

contains

   !> The largest prime below a bound, which must be far above 7 and at most prime_limit.
   pure integer(i8) function prime_below(bound) result(prime)
      integer(i8), intent(in) :: bound

      ! No composite number below 3.2e9 passes the Miller-Rabin test for all of these.
      integer(i8), parameter :: bases(*) = [2, 3, 5, 7]
      integer :: i

      prime = bound - 1 - mod(bound, 2_i8)
      do
         do i = 1, size(bases)
            if (is_witness(bases(i), prime)) exit
         end do
         if (i > size(bases)) return
         prime = prime - 2
      end do
   end function prime_below

   pure logical function is_witness(base, odd)
      integer(i8), intent(in) :: base, odd

      integer(i8) :: x
      integer :: i

      x = modular_power(base, shiftr(odd - 1, trailz(odd - 1)), odd)
      is_witness = x /= 1
      do i = 1, trailz(odd - 1)
         if (x == odd - 1) is_witness = .false.
         x = mod(x*x, odd)
      end do
   end function is_witness

   pure integer(i8) function modular_power(base, power, modulus) result(x)
      integer(i8), intent(in) :: base, power, modulus

      integer :: bit

      x = 1
      do bit = int(bit_size(power)) - leadz(power) - 1, 0, -1
         x = mod(x*x, modulus)
         if (btest(power, bit)) x = mod(x*base, modulus)
      end do
   end function modular_power

   !> 1/x, by Fermat's little theorem.
   pure integer(i8) function modular_inverse(x, prime)
      integer(i8), intent(in) :: x, prime

      modular_inverse = modular_power(x, prime - 2, prime)
   end function modular_inverse

   !> The residue of a dyadic number that is an integer.
   elemental integer(i8) function residue(x, prime)
      type(dyadic), intent(in) :: x
      integer(i8), intent(in) :: prime

      integer :: i

      residue = 0
      if (x%length == 0) return
      do i = x%length, 1, -1
         residue = mod(residue*digit_base + x%digits(i), prime)
      end do
      residue = modulo(residue*modular_power(digit_base, int(x%offset, i8), prime), prime)
   end function residue

   !> Long division in place, by b of degree m: a(:m - 1) becomes the remainder and a(m:) the quotient.
   pure subroutine divide(a, b, prime)
      integer(i8), intent(inout), contiguous :: a(0:)
      integer(i8), intent(in), contiguous :: b(0:)
      integer(i8), intent(in) :: prime

      integer(i8) :: reciprocal, negated
      integer :: m, j

      m = size(b) - 1
      if (checked) call assert(b(m) /= 0, "divide: the divisor has a leading coefficient")
      reciprocal = modular_inverse(b(m), prime)
      do j = size(a) - 1, m, -1
         a(j) = mod(a(j)*reciprocal, prime)
         negated = prime - a(j)
         a(j - m:j - 1) = mod(a(j - m:j - 1) + negated*b(:m - 1), prime)
      end do
   end subroutine divide

   !> The greatest common divisor, by Euclid's algorithm, into a(:length); b is used up.
   !> b is no longer than a, whose last coefficient is not zero.
   pure subroutine monic_gcd(a, b, prime, length)
      integer(i8), intent(inout), contiguous :: a(:), b(:)
      integer(i8), intent(in) :: prime
      integer, intent(out) :: length

      integer(i8) :: kept
      integer :: rest, j

      length = size(a)
      do rest = size(b), 1, -1
         if (b(rest) == 0) cycle
         call divide(a(:length), b(:rest), prime)
         length = rest
         do j = 1, rest
            kept = a(j)
            a(j) = b(j)
            b(j) = kept
         end do
      end do
      kept = modular_inverse(a(length), prime)
      a(:length) = mod(a(:length)*kept, prime)
   end subroutine monic_gcd
end module casteljau_modular
