!> The velocity of a curve, in a form that is accurate wherever the curve lies and whatever its weights are.
module casteljau_hodograph
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items, reserve
   use casteljau_error_free, only: two_sum
   use casteljau_binomials, only: binomial_row
   use casteljau_sign_changes, only: sign_changes
   use casteljau_frame, only: binary_unit, offset
   use casteljau_homogeneous, only: is_rational
   implicit none
   private
   public :: make_hodograph, add_sign_changes

   !> The velocity is degree*unit*heading(s)/w(s)**2.
   type, public :: hodograph
      integer :: degree ! n, of the curve
      real(dp) :: unit
      real(dp), allocatable :: heading(:, :) ! (d, 0:n - 1), or (d, 0:2 n - 2) if rational
      real(dp), allocatable :: weights(:, :) ! (1, 0:n): w, only if rational
   end type hodograph

contains

   !> `tails` receives the rounding errors of the heading, and only for a polynomial curve.
   pure subroutine make_hodograph(nodes, weights, unit, velocity, status, tails)
      real(dp), intent(in) :: nodes(:, 0:), unit
      real(dp), intent(in), optional :: weights(0:)
      type(hodograph), intent(out) :: velocity
      integer, intent(inout) :: status
      real(dp), allocatable, intent(out), optional :: tails(:, :)

      integer :: d, n

      d = size(nodes, 1)
      n = size(nodes, 2) - 1
      velocity%degree = n
      velocity%unit = unit
      if (is_rational(weights)) call check_items(d + 1, 2*n + 1, status)
      if (status /= status_ok) return
      if (n == 0) then
         allocate (velocity%heading(d, 0:0), source=0.0_dp, stat=status)
         call check_allocation(status)
      else if (is_rational(weights)) then
         allocate (velocity%heading(d, 0:2*n - 2), velocity%weights(1, 0:n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         velocity%weights(1, :) = weights/binary_unit(maxval(weights))
         call rational_heading(n, nodes, velocity%weights(1, :), unit, velocity%heading, status)
      else
         allocate (velocity%heading(d, 0:n - 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         velocity%heading(:, :) = offset(nodes(:, 1:), nodes(:, :n - 1), unit)
         if (.not. present(tails)) return
         allocate (tails(d, 0:n - 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         tails(:, :) = offset_error(nodes(:, 1:), nodes(:, :n - 1), unit)
      end if
   end subroutine make_hodograph

   elemental real(dp) function offset_error(x, origin, unit) result(error)
      real(dp), intent(in) :: x, origin, unit

      real(dp) :: rounded

      call two_sum(x/max(unit, 1.0_dp), -origin/max(unit, 1.0_dp), rounded, error)
      error = error/min(unit, 1.0_dp)
   end function offset_error

   !> The numerator of the quotient rule, over n. Gathered by pairs of nodes it is the sum over i < j of
   !> (j - i) w(i) w(j) (P(j) - P(i)) B_i B_j/(s (1 - s)), in which no large terms cancel.
   pure subroutine rational_heading(n, nodes, weights, unit, heading, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(:, 0:), weights(0:), unit
      real(dp), intent(out) :: heading(:, 0:)
      integer, intent(inout) :: status

      real(dp), allocatable :: terms(:), divisors(:)
      integer, allocatable :: exponents(:), divisor_exponents(:)
      real(dp) :: share
      integer :: i, j, k

      allocate (terms(0:n), divisors(0:2*n - 2), exponents(0:n), divisor_exponents(0:2*n - 2), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call binomial_row(n, terms, exponents)
      call binomial_row(2*n - 2, divisors, divisor_exponents)
      terms(:) = terms*weights
      heading = 0
      do j = 1, n
         do i = 0, j - 1
            k = i + j - 1
            share = scale((j - i)*terms(i)*terms(j)/(n*divisors(k)), exponents(i) + exponents(j) - divisor_exponents(k))
            heading(:, k) = heading(:, k) + share*offset(nodes(:, j), nodes(:, i), unit)
         end do
      end do
   end subroutine rational_heading

   !> Add to places(:count) those in (0, 1) where some row of coefficients changes sign, in no particular order.
   pure subroutine add_sign_changes(rows, places, count, status)
      real(dp), intent(in) :: rows(:, :)
      real(dp), allocatable, intent(inout) :: places(:)
      integer, intent(inout) :: count, status

      integer :: n, i, found

      n = size(rows, 2) - 1
      do i = 1, size(rows, 1)
         ! The row is gathered behind the room for its places.
         call reserve(places, count + 2*n + 1, status)
         if (status /= status_ok) return
         places(count + n + 1:count + 2*n + 1) = rows(i, :)
         call sign_changes(n, places(count + n + 1:), places(count + 1:count + n), found, status)
         count = count + found
      end do
   end subroutine add_sign_changes
end module casteljau_hodograph
