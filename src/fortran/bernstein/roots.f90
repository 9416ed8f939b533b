!> Every real root of a Bernstein polynomial in its closed interval, with its exact multiplicity.
!>
!> The coefficients are taken as exact, and no sign is guessed. Doubles with error radii isolate most roots. Where they
!> cannot, the polynomial is factored exactly, and its square-free part is isolated with precision on demand.
module casteljau_roots
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_root_degree
   use casteljau_status, only: status_ok, status_bad_argument, status_not_finite, status_degree_too_high, &
                               status_singular, status_zero_polynomial
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation
   use casteljau_dyadic, only: dyadic, exact, operator(+), magnitude, signum, check_lost
   use casteljau_exact_polynomials, only: scaled_coefficients, bernstein_to_power, proved_value
   use casteljau_square_free, only: simple_factor, square_free_factors
   use casteljau_enclosures, only: enclosure, enclose, enclose_exactly
   use casteljau_isolation, only: bracket, isolate, guard_bits
   use casteljau_polishing, only: polish, spread_out
   implicit none
   private
   public :: find_roots, find_many_roots

contains

   !> The roots of b(0:n) over the interval ends(1:2): strictly ascending, each within an ulp; there is room for n.
   !> Roots that round to the same double are moved up to two more ulps apart, and merged only if that is not enough.
   !> The status is status_too_large for roots so close that parting them would take minutes.
   pure subroutine find_roots(b, ends, values, multiplicities, count, status)
      real(dp), intent(in) :: b(0:), ends(2)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: multiplicities(:), count, status

      type(enclosure) :: whole
      type(bracket), allocatable :: brackets(:)
      integer :: zeros(2), inner

      count = 0
      status = refusal(b, ends)
      if (status /= status_ok) return
      call enclose(b, whole, status)
      if (status /= status_ok) return
      zeros = whole%zeros
      if (zeros(1) > 0) then
         count = 1
         values(1) = ends(1)
         multiplicities(1) = zeros(1)
      end if

      allocate (brackets(size(b) - 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      inner = 0
      call isolate(whole, brackets, inner, status)
      if (status == status_ok) then
         call polish(b, ends, brackets(:inner), values(count + 1:), status)
         multiplicities(count + 1:count + inner) = 1
      else if (status == status_singular) then
         call find_hard_roots(b, ends, zeros, brackets, values(count + 1:), multiplicities(count + 1:), inner, status)
      end if
      if (status /= status_ok) return
      count = count + inner

      if (zeros(2) > 0) then
         count = count + 1
         values(count) = ends(2)
         multiplicities(count) = zeros(2)
      end if
      call spread_out(ends, values, multiplicities, count)
   end subroutine find_roots

   !> The roots of each column of b, one list after another; there is room for n m.
   !> On failure, `solved` is the number of columns before the one that failed.
   pure subroutine find_many_roots(n, m, b, ends, values, multiplicities, counts, solved, status)
      integer, intent(in) :: n, m
      real(dp), intent(in) :: b(0:n, m), ends(2)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: multiplicities(:), counts(m), solved, status

      integer :: next

      status = status_ok
      next = 1
      do solved = 0, m - 1
         call find_roots(b(:, solved + 1), ends, values(next:), multiplicities(next:), counts(solved + 1), status)
         if (status /= status_ok) return
         next = next + counts(solved + 1)
      end do
   end subroutine find_many_roots

   pure integer function refusal(b, ends) result(status)
      real(dp), intent(in) :: b(:), ends(2)

      status = status_ok
      if (all(b == 0)) status = status_zero_polynomial
      if (.not. (ends(2) - ends(1) >= tiny(ends) .and. ends(2) - ends(1) <= huge(ends))) status = status_bad_argument
      if (.not. all(abs(b) <= huge(b))) status = status_not_finite
      if (size(b) - 1 > max_root_degree) status = status_degree_too_high
   end function refusal

   !> The roots inside the interval, from exact coefficients.
   pure subroutine find_hard_roots(b, ends, zeros, brackets, values, multiplicities, count, status)
      real(dp), intent(in) :: b(0:), ends(2)
      integer, intent(in) :: zeros(2)
      type(bracket), intent(inout) :: brackets(:)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: multiplicities(:), count, status

      type(dyadic) :: at_one
      type(dyadic), allocatable :: c(:), simple(:)
      type(simple_factor), allocatable :: factors(:)
      type(enclosure) :: whole
      integer :: kinds, i

      allocate (c(0:size(b) - 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! Leaving out the zeros at either end of the scaled coefficients divides by the roots there.
      call scaled_coefficients(b, c)
      call bernstein_to_power(c(zeros(1):size(b) - 1 - zeros(2)))
      call check_lost(c, status)
      if (status /= status_ok) return
      call square_free_factors(c(zeros(1):size(b) - 1 - zeros(2)), simple, factors, kinds, status)
      if (status /= status_ok) return
      at_one = nonzero_value(simple, exact(1))
      call check_lost(at_one, status)
      whole%width = exact(1)
      whole%signs = [signum(simple(1)), signum(at_one)]
      call enclose_exactly(simple, min(magnitude(simple(1)), magnitude(at_one)) - guard_bits, whole, status)
      if (status /= status_ok) return
      count = 0
      call isolate(whole, brackets, count, status, simple)
      if (status /= status_ok) return

      do i = 1, count
         call find_multiplicity(factors(:kinds), brackets(i), multiplicities(i), status)
      end do
      ! K-fold evaluation of b is the faster, and serves if all its roots are simple.
      if (all(factors(:kinds)%multiplicity == 1)) then
         call polish(b, ends, brackets(:count), values, status)
      else
         call polish(b, ends, brackets(:count), values, status, simple)
      end if
   end subroutine find_hard_roots

   !> That of the one factor that changes sign across a bracket.
   pure subroutine find_multiplicity(factors, around, multiplicity, status)
      type(simple_factor), intent(in) :: factors(:)
      type(bracket), intent(in) :: around
      integer, intent(out) :: multiplicity
      integer, intent(inout) :: status

      type(dyadic) :: at_ends(2)
      integer :: i

      do i = size(factors), 2, -1
         at_ends(1) = nonzero_value(factors(i)%a, around%start)
         at_ends(2) = nonzero_value(factors(i)%a, around%start + around%width)
         call check_lost(at_ends, status)
         call poll(status)
         if (status /= status_ok .or. signum(at_ends(1)) /= signum(at_ends(2))) exit
      end do
      multiplicity = factors(i)%multiplicity
   end subroutine find_multiplicity

   !> A value with the right sign and size, at a parameter in [0, 1] that is not a root.
   pure type(dyadic) function nonzero_value(a, s) result(total)
      type(dyadic), intent(in) :: a(:), s

      integer :: bits

      bits = 4*guard_bits
      do while (signum(total) == 0 .and. .not. total%lost)
         total = proved_value(a, s, maxval(magnitude(a)) - bits)
         bits = 2*bits
      end do
   end function nonzero_value
end module casteljau_roots
