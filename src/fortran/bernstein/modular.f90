!> Polynomials modulo primes below 2**31, with ascending coefficients from 0 to prime - 1.
module casteljau_modular
   use casteljau_kinds, only: i8
   use casteljau_dyadic, only: dyadic, digit_base
   implicit none
   private
   public :: prime_below, residue, inverse, monic_gcd, quotient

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
   pure integer(i8) function inverse(x, prime)
      integer(i8), intent(in) :: x, prime

      inverse = modular_power(x, prime - 2, prime)
   end function inverse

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
      integer(i8), intent(inout) :: a(0:)
      integer(i8), intent(in) :: b(0:), prime

      integer(i8) :: reciprocal, negated
      integer :: m, j

      m = size(b) - 1
      reciprocal = inverse(b(m), prime)
      do j = size(a) - 1, m, -1
         a(j) = mod(a(j)*reciprocal, prime)
         negated = prime - a(j)
         a(j - m:j - 1) = mod(a(j - m:j - 1) + negated*b(:m - 1), prime)
      end do
   end subroutine divide

   !> a/b, where b has a leading coefficient other than zero.
   pure function quotient(a, b, prime)
      integer(i8), intent(in) :: a(:), b(:), prime
      integer(i8) :: quotient(size(a) - size(b) + 1)

      integer(i8) :: work(size(a))

      work = a
      call divide(work, b, prime)
      quotient = work(size(b):)
   end function quotient

   !> The greatest common divisor, by Euclid's algorithm. b is no longer than a, whose last coefficient is not zero.
   pure subroutine monic_gcd(a, b, prime, divisor)
      integer(i8), intent(in) :: a(:), b(:), prime
      integer(i8), allocatable, intent(out) :: divisor(:)

      integer(i8), allocatable :: rest(:), spare(:)
      integer :: length

      allocate (divisor, source=a)
      allocate (rest, source=b)
      do
         length = findloc(rest /= 0, .true., dim=1, back=.true.)
         if (length == 0) exit
         call divide(divisor, rest(:length), prime)
         spare = divisor(:length - 1)
         divisor = rest(:length)
         call move_alloc(spare, rest)
      end do
      divisor = mod(divisor*inverse(divisor(size(divisor)), prime), prime)
   end subroutine monic_gcd
end module casteljau_modular
