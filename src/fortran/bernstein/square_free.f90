!> The exact square-free factorisation of a polynomial with dyadic power coefficients.
module casteljau_square_free
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_dyadic, only: dyadic, exact, operator(-), operator(*), add_product, magnitude, signum, copied, &
                               check_lost
   use casteljau_modular, only: prime_limit, prime_below, residue, modular_inverse, monic_gcd, divide
   implicit none
   private
   public :: square_free_factors

   !> A polynomial whose roots are all simple, and are the roots of one multiplicity in another.
   type, public :: simple_factor
      type(dyadic), allocatable :: a(:)
      integer :: multiplicity = 1
   end type simple_factor

contains

   !> `simple` has each root of p once, and is a constant times the product of factors(:count). p is not zero.
   !>
   !> With g = gcd(p, p'), simple = p/g and d = p'/g, the quotient d/simple is the sum of m/(s - root) over the roots.
   !> So the roots of multiplicity m are those that simple shares with d - m simple'.
   pure subroutine square_free_factors(p, simple, factors, count, status)
      type(dyadic), intent(in) :: p(:)
      type(dyadic), allocatable, intent(out) :: simple(:)
      type(simple_factor), allocatable, intent(out) :: factors(:)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      type(dyadic), allocatable :: whole(:), slope(:), d(:), divisor(:), unused(:), also_unused(:)
      integer :: missing, lowest, m, j

      count = 0
      missing = size(p) - 1
      do while (signum(p(missing + 1)) == 0)
         missing = missing - 1
      end do
      ! The multiplicities differ, so that k factors have a degree of at least k (k + 1)/2.
      allocate (whole(missing + 1), factors(int(sqrt(2.0*missing))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! A power of two scales the coefficients to integers.
      lowest = minval(p%offset, mask=p%length > 0)
      do j = 1, size(whole)
         whole(j) = copied(p(j))
         whole(j)%offset = whole(j)%offset - lowest
      end do
      call derivative(whole, slope, status)
      if (status == status_ok) call gcd(whole, slope, divisor, simple, d, status)
      if (status == status_ok) call derivative(simple, slope, status)
      do m = 1, size(whole) - 1
         if (status /= status_ok) return
         do j = 1, size(d)
            d(j) = d(j) - slope(j)
         end do
         call gcd(simple, d, divisor, unused, also_unused, status)
         if (status /= status_ok) return
         if (size(divisor) == 1) cycle
         missing = missing - m*(size(divisor) - 1)
         count = count + 1
         factors(count)%multiplicity = m
         call move_alloc(divisor, factors(count)%a)
         if (missing == 0) exit
      end do
   end subroutine square_free_factors

   pure subroutine derivative(a, slope, status)
      type(dyadic), intent(in) :: a(0:)
      type(dyadic), allocatable, intent(out) :: slope(:)
      integer, intent(inout) :: status

      integer :: j

      allocate (slope(size(a) - 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do j = 1, size(slope)
         slope(j) = exact(j)*a(j)
      end do
      call check_lost(slope, status)
   end subroutine derivative

   !> Brown's modular algorithm, for integer polynomials with b shorter than a: g is a greatest common divisor, and
   !> g a_part = c a and g b_part = c b for one constant c.
   !>
   !> No prime that spares the leading coefficient of a gives too low a degree. Both equations hold modulo the product
   !> of the primes that gave the lowest one, so they hold outright once that product exceeds all their terms.
   pure subroutine gcd(a, b, g, a_part, b_part, status)
      type(dyadic), intent(in) :: a(:), b(:)
      type(dyadic), allocatable, intent(out) :: g(:), a_part(:), b_part(:)
      integer, intent(inout) :: status

      integer(i8), allocatable :: a_image(:), b_image(:), image(:), rest(:)
      integer(i8) :: prime
      type(dyadic) :: modulus
      integer :: length, found, bits, j

      allocate (a_image(size(a)), b_image(size(b)), image(size(a)), rest(size(b)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call check_lost(a, status)
      call check_lost(b, status)
      length = size(a) + 1
      prime = prime_limit
      do
         call poll(status)
         if (status /= status_ok) return
         prime = prime_below(prime)
         do j = 1, size(a)
            a_image(j) = residue(a(j), prime)
            if (j <= size(b)) b_image(j) = residue(b(j), prime)
         end do
         if (a_image(size(a)) == 0) cycle
         image(:) = a_image
         rest(:) = b_image
         call monic_gcd(image, rest, prime, found)
         if (found > length) cycle
         if (found < length) then
            length = found
            if (allocated(g)) deallocate (g, a_part, b_part)
            allocate (g(length), a_part(size(a) - length + 1), b_part(size(b) - length + 1), stat=status)
            call check_allocation(status)
            if (status /= status_ok) return
            modulus = exact(1)
         end if
         if (length == 1) exit
         call divide(a_image, image(:length), prime)
         call divide(b_image, image(:length), prime)
         image(:length) = mod(image(:length)*a_image(size(a)), prime)
         call lift(g, modulus, image, prime, status)
         call lift(a_part, modulus, a_image(length:), prime, status)
         call lift(b_part, modulus, b_image(length:), prime, status)
         modulus = modulus*exact(real(prime, dp))
         call check_lost(modulus, status)
         bits = max(largest(g) + max(largest(a_part), largest(b_part)) + exponent(real(length, dp)), &
                    magnitude(a(size(a))) + max(largest(a), largest(b)))
         if (magnitude(modulus) - 3 > bits) return
      end do
      g(1) = exact(1)
      do j = 1, size(a)
         a_part(j) = copied(a(j))
         if (j <= size(b)) b_part(j) = copied(b(j))
      end do
      call check_lost(g, status)
      call check_lost(a_part, status)
      call check_lost(b_part, status)
   end subroutine gcd

   pure integer function largest(a)
      type(dyadic), intent(in) :: a(:)

      largest = max(maxval(magnitude(a)), 0)
   end function largest

   !> Chinese remaindering: add to each a(j) the least multiple of the modulus that gives it the residue image(j).
   pure subroutine lift(a, modulus, image, prime, status)
      type(dyadic), intent(inout) :: a(:)
      type(dyadic), intent(in) :: modulus
      integer(i8), intent(in) :: image(:), prime
      integer, intent(inout) :: status

      integer(i8) :: reciprocal, multiple
      integer :: j

      reciprocal = modular_inverse(residue(modulus, prime), prime)
      do j = 1, size(a)
         multiple = modulo((image(j) - residue(a(j), prime))*reciprocal + prime/2, prime) - prime/2
         call add_product(a(j), exact(real(multiple, dp)), modulus)
      end do
      call check_lost(a, status)
   end subroutine lift
end module casteljau_square_free
