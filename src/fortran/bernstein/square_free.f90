!> The exact square-free factorisation of a polynomial with dyadic power coefficients.
module casteljau_square_free
   use casteljau_kinds, only: dp, i8
   use casteljau_dyadic, only: dyadic, exact, operator(-), operator(*), add_product, magnitude, signum
   use casteljau_modular, only: prime_limit, prime_below, residue, inverse, monic_gcd, quotient
   implicit none
   private
   public :: square_free_factors

   !> A polynomial whose roots are all simple, and are the roots of one multiplicity in another.
   type, public :: factor
      type(dyadic), allocatable :: a(:)
      integer :: multiplicity = 1
   end type factor

contains

   !> `simple` has each root of p once, and is a constant times the product of the factors. p is not zero.
   !>
   !> With g = gcd(p, p'), simple = p/g and d = p'/g, the quotient d/simple is the sum of m/(s - root) over the roots.
   !> So the roots of multiplicity m are those that simple shares with d - m simple'.
   pure subroutine square_free_factors(p, simple, factors)
      type(dyadic), intent(in) :: p(:)
      type(dyadic), allocatable, intent(out) :: simple(:)
      type(factor), allocatable, intent(out) :: factors(:)

      type(dyadic), allocatable :: whole(:), slope(:), d(:), divisor(:), unused(:), also_unused(:)
      type(factor) :: found(size(p))
      integer :: missing, count, m, j

      allocate (whole, source=p(:findloc(signum(p) /= 0, .true., dim=1, back=.true.)))
      call make_integers(whole)
      call derivative(whole, slope)
      call gcd(whole, slope, divisor, simple, d)
      call derivative(simple, slope)
      missing = size(whole) - 1
      count = 0
      do m = 1, size(whole) - 1
         do j = 1, size(d)
            d(j) = d(j) - slope(j)
         end do
         call gcd(simple, d, divisor, unused, also_unused)
         if (size(divisor) == 1) cycle
         missing = missing - m*(size(divisor) - 1)
         count = count + 1
         found(count)%multiplicity = m
         call move_alloc(divisor, found(count)%a)
         if (missing == 0) exit
      end do
      allocate (factors, source=found(:count))
   end subroutine square_free_factors

   !> Scale by a power of two to integers.
   pure subroutine make_integers(a)
      type(dyadic), intent(inout) :: a(:)

      a%offset = a%offset - minval(a%offset, mask=a%length > 0)
   end subroutine make_integers

   pure subroutine derivative(a, slope)
      type(dyadic), intent(in) :: a(0:)
      type(dyadic), allocatable, intent(out) :: slope(:)

      integer :: j

      allocate (slope(size(a) - 1))
      do j = 1, size(slope)
         slope(j) = exact(j)*a(j)
      end do
   end subroutine derivative

   !> Brown's modular algorithm, for integer polynomials with b shorter than a: g is a greatest common divisor, and
   !> g a_part = c a and g b_part = c b for one constant c.
   !>
   !> No prime that spares the leading coefficient of a gives too low a degree. Both equations hold modulo the product
   !> of the primes that gave the lowest one, so they hold outright once that product exceeds all their terms.
   pure subroutine gcd(a, b, g, a_part, b_part)
      type(dyadic), intent(in) :: a(:), b(:)
      type(dyadic), allocatable, intent(out) :: g(:), a_part(:), b_part(:)

      integer(i8), allocatable :: image(:)
      integer(i8) :: a_image(size(a)), b_image(size(b)), prime
      type(dyadic) :: modulus
      integer :: length, bits

      length = size(a) + 1
      prime = prime_limit
      do
         prime = prime_below(prime)
         a_image = residue(a, prime)
         b_image = residue(b, prime)
         if (a_image(size(a)) == 0) cycle
         call monic_gcd(a_image, b_image, prime, image)
         if (size(image) > length) cycle
         if (size(image) < length) then
            length = size(image)
            if (allocated(g)) deallocate (g, a_part, b_part)
            allocate (g(length), a_part(size(a) - length + 1), b_part(size(b) - length + 1))
            modulus = exact(1)
         end if
         if (length == 1) exit
         call lift(g, modulus, mod(image*a_image(size(a)), prime), prime)
         call lift(a_part, modulus, quotient(a_image, image, prime), prime)
         call lift(b_part, modulus, quotient(b_image, image, prime), prime)
         modulus = modulus*exact(real(prime, dp))
         bits = max(largest(g) + max(largest(a_part), largest(b_part)) + exponent(real(length, dp)), &
                    magnitude(a(size(a))) + max(largest(a), largest(b)))
         if (magnitude(modulus) - 3 > bits) return
      end do
      g(1) = exact(1)
      a_part(:) = a
      b_part(:) = b
   end subroutine gcd

   pure integer function largest(a)
      type(dyadic), intent(in) :: a(:)

      largest = max(maxval(magnitude(a)), 0)
   end function largest

   !> Chinese remaindering: add to each a(j) the least multiple of the modulus that gives it the residue image(j).
   pure subroutine lift(a, modulus, image, prime)
      type(dyadic), intent(inout) :: a(:)
      type(dyadic), intent(in) :: modulus
      integer(i8), intent(in) :: image(:), prime

      integer(i8) :: reciprocal, multiple
      integer :: j

      reciprocal = inverse(residue(modulus, prime), prime)
      do j = 1, size(a)
         multiple = modulo((image(j) - residue(a(j), prime))*reciprocal + prime/2, prime) - prime/2
         call add_product(a(j), exact(real(multiple, dp)), modulus)
      end do
   end subroutine lift
end module casteljau_square_free
