!> Bernstein coefficients over ends(1:2) to and from power coefficients and roots. These maps are ill-conditioned,
!> so they run in long arithmetic and round once. The arguments must be finite.
module casteljau_conversion
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_power_degree, max_root_degree
   use casteljau_status, only: status_ok, status_degree_too_high, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_dyadic, only: dyadic, exact, operator(-), operator(*), add_product, magnitude, ratio, signum, &
                               truncate, check_lost
   use casteljau_exact_polynomials, only: exact_binomials, scaled_coefficients, integer_power, translate, dilate, &
                                          bernstein_to_power, power_to_bernstein
   implicit none
   private
   public :: to_power, from_power, from_roots

contains

   !> The ascending power coefficients a(0:n), in the variable of the interval.
   pure subroutine to_power(b, ends, a, status)
      real(dp), intent(in) :: b(:), ends(2)
      real(dp), intent(out) :: a(:)
      integer, intent(out) :: status

      type(dyadic), allocatable :: c(:)
      type(dyadic) :: width, divisor
      integer :: j

      status = status_degree_too_high
      if (size(b) - 1 > max_power_degree) return
      allocate (c(size(b)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      width = exact(ends(2)) - exact(ends(1))
      call scaled_coefficients(b, c)
      call bernstein_to_power(c)
      call dilate(c(size(c):1:-1), width)
      call translate(c, exact(-ends(1)))
      divisor = integer_power(width, size(b) - 1)
      do j = 1, size(b)
         a(j) = ratio(c(j), divisor, 0)
         call check_lost(a(j), status)
      end do
      if (status == status_ok .and. any(abs(a) > huge(a))) status = status_overflow
   end subroutine to_power

   !> The inverse of to_power.
   pure subroutine from_power(a, ends, b, status)
      real(dp), intent(in) :: a(:), ends(2)
      real(dp), intent(out) :: b(:)
      integer, intent(out) :: status

      type(dyadic), allocatable :: c(:), binomials(:)
      integer :: j

      status = status_degree_too_high
      if (size(a) - 1 > max_power_degree) return
      allocate (c(size(a)), binomials(size(a)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do j = 1, size(a)
         c(j) = exact(a(j))
      end do
      call translate(c, exact(ends(1)))
      call dilate(c, exact(ends(2)) - exact(ends(1)))
      call power_to_bernstein(c)
      call exact_binomials(size(a) - 1, binomials)
      do j = 1, size(a)
         b(j) = ratio(c(j), binomials(j), 0)
         call check_lost(b(j), status)
      end do
      if (status == status_ok .and. any(abs(b) > huge(b))) status = status_overflow
   end subroutine from_power

   !> The product of the factors x - root, each written on the interval before they are multiplied: the a priori
   !> subdivision of Spencer (1994), section 4.1. If some coefficient is out of range, all are scaled by a power of
   !> two; the status is status_overflow if no scale fits them.
   pure subroutine from_roots(roots, ends, b, status)
      real(dp), intent(in) :: roots(:), ends(2)
      real(dp), intent(out) :: b(0:)
      integer, intent(out) :: status

      type(dyadic), allocatable :: c(:), binomials(:)
      integer :: n, power, highest, lowest, shift, j

      n = size(roots)
      status = status_degree_too_high
      if (n > max_root_degree) return
      allocate (c(0:n), binomials(0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call multiply_out(roots, ends, c)
      call exact_binomials(n, binomials)
      highest = -huge(highest)
      lowest = huge(lowest)
      do j = 0, n
         power = magnitude(c(j)) - magnitude(binomials(j))
         b(j) = ratio(c(j), binomials(j), -power)
         call check_lost(b(j), status)
         if (status /= status_ok) return
         if (signum(c(j)) == 0) cycle
         highest = max(highest, power + exponent(b(j)))
         lowest = min(lowest, power + exponent(b(j)))
      end do
      if (highest - lowest > maxexponent(b) - minexponent(b)) status = status_overflow
      if (status /= status_ok) return
      shift = 0
      if (highest > maxexponent(b) .or. lowest < minexponent(b)) then
         shift = minexponent(b) - lowest + (maxexponent(b) - minexponent(b) - (highest - lowest))/2
      end if
      do j = 0, n
         b(j) = ratio(c(j), binomials(j), shift)
         call check_lost(b(j), status)
      end do
   end subroutine from_roots

   !> The scaled Bernstein coefficients of the product. Factors from outside the interval on both sides can cancel
   !> about a bit each, so a bit for each root is kept beyond a generous working precision.
   pure subroutine multiply_out(roots, ends, c)
      real(dp), intent(in) :: roots(:), ends(2)
      type(dyadic), intent(out) :: c(0:)

      integer, parameter :: working_bits = 256
      type(dyadic) :: at_start, at_end
      integer :: i, j

      c(0) = exact(1)
      do i = 1, size(roots)
         at_start = exact(ends(1)) - exact(roots(i))
         at_end = exact(ends(2)) - exact(roots(i))
         do j = i - 1, 0, -1
            call add_product(c(j + 1), at_end, c(j))
            call truncate(c(j + 1), magnitude(c(j + 1)) - working_bits - size(roots))
            c(j) = at_start*c(j)
         end do
         call truncate(c(0), magnitude(c(0)) - working_bits - size(roots))
      end do
   end subroutine multiply_out
end module casteljau_conversion
