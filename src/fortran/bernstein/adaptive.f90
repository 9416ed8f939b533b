!> Evaluation to a relative accuracy, whatever the condition number: k rises for the points whose error bound
!> is too large, and exact arithmetic takes those that remain.
module casteljau_adaptive
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), magnitude, ratio, check_lost
   use casteljau_exact_polynomials, only: apply_binomials, homogeneous_value, integer_power
   use casteljau_k_fold, only: scaled_polynomial, prepare, scaled_values, scaled_sizes, error_multiplier, &
                               smallest_double
   implicit none
   private
   public :: accurate_values, exact_value

   !> The values of k that are tried. Each costs about as much as all before it.
   integer, parameter, public :: k_ladder(*) = [2, 3, 4, 6, 8]

   !> Points that climb the ladder together.
   integer, parameter :: batch = 256

contains

   !> The polynomial (order 0) or its derivative (order 1) at finite s, times 2**power, with a relative error under
   !> 2 u. Zero is exact. A value below the range of doubles is rounded, and one beyond it gives status_overflow.
   pure subroutine accurate_values(b, ends, order, power, s, values, status, tails)
      real(dp), intent(in) :: b(:), ends(2), s(:)
      integer, intent(in) :: order, power
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tails(:) ! as for prepare

      type(scaled_polynomial) :: p
      real(dp) :: multipliers(size(k_ladder)), fraction_part
      integer :: pending(batch), first, last, count, i, exponent_part

      status = status_ok
      call prepare(b, ends, order, p, status, tails)
      if (status /= status_ok) return
      p%power = p%power + power
      multipliers = [(error_multiplier(p, k_ladder(i)), i=1, size(k_ladder))]
      do first = 1, size(s), batch
         last = first + min(batch - 1, size(s) - first)
         call climb(p, multipliers, s(first:last), values(first:last), pending, count, status)
         if (status /= status_ok) return
         do i = 1, count
            call exact_value(b, ends, order, s(first - 1 + pending(i)), fraction_part, exponent_part, status, tails)
            if (status /= status_ok) return
            values(first - 1 + pending(i)) = scale(fraction_part, exponent_part + power)
            if (abs(values(first - 1 + pending(i))) > huge(s)) status = status_overflow
            if (status /= status_ok) return
         end do
      end do
   end subroutine accurate_values

   !> Settle what K-fold evaluation can of one batch, and list the points that stay open.
   pure subroutine climb(p, multipliers, s, values, pending, count, status)
      type(scaled_polynomial), intent(in) :: p
      real(dp), intent(in) :: multipliers(:), s(:)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: pending(batch), count
      integer, intent(inout) :: status

      real(dp), dimension(batch) :: points, trial, sizes
      real(dp) :: negligible, unscale(2)
      integer :: rung, tried, i

      count = size(s)
      do i = 1, count
         pending(i) = i
      end do
      points(:count) = s
      unscale = scale(1.0_dp, [p%power/2, p%power - p%power/2])
      negligible = min(scale(smallest_double, -p%power - 2), huge(negligible))
      ! One evaluation serves every rung, if underflow is allowed for as on the last.
      call scaled_sizes(p, 1.0_dp, p%underflow/minval(multipliers), count, points, sizes, status)
      do rung = 1, size(k_ladder)
         call scaled_values(p, k_ladder(rung), count, points, trial, status)
         if (status /= status_ok) return
         tried = count
         count = 0
         do i = 1, tried
            values(pending(i)) = (trial(i)*unscale(1))*unscale(2)
            if (multipliers(rung)*sizes(i) <= max(unit_roundoff/2*abs(trial(i)), negligible) &
                .and. abs(values(pending(i))) <= huge(trial)) cycle
            count = count + 1
            pending(count) = pending(i)
            points(count) = points(i)
            sizes(count) = sizes(i)
         end do
         if (count == 0) return
      end do
   end subroutine climb

   !> The polynomial (order 0) or its derivative (order 1) at s, as fraction_part 2**exponent_part, rounded once.
   pure subroutine exact_value(b, ends, order, s, fraction_part, exponent_part, status, tails)
      real(dp), intent(in) :: b(0:), ends(2), s
      integer, intent(in) :: order
      real(dp), intent(out) :: fraction_part
      integer, intent(out) :: exponent_part
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: tails(0:)

      type(dyadic), allocatable :: c(:)
      type(dyadic) :: total, divisor
      integer :: n, j

      n = size(b) - 1
      allocate (c(0:max(n - order, 0)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do j = 0, n - order
         c(j) = exact(b(j))
         if (present(tails)) c(j) = c(j) + exact(tails(j))
         if (order == 1) c(j) = exact(n)*(exact(b(j + 1)) - c(j))
      end do
      call apply_binomials(c)
      total = homogeneous_value(c, exact(s) - exact(ends(1)), exact(ends(2)) - exact(s))
      divisor = integer_power(exact(ends(2)) - exact(ends(1)), n)
      exponent_part = magnitude(total) - magnitude(divisor)
      fraction_part = ratio(total, divisor, -exponent_part)
      call check_lost(fraction_part, status)
   end subroutine exact_value
end module casteljau_adaptive
