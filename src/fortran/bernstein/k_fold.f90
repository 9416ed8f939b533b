!> K-fold evaluation of one polynomial or its derivative over any interval, with rigorous error bounds.
!>
!> The coefficients are scaled by a power of two, so that their size does not matter. The parameter is never
!> mapped to [0, 1], which would round it: the weights are its exact distances from the ends of the interval.
module casteljau_k_fold
   use casteljau_kinds, only: dp, i8, unit_roundoff
   use casteljau_constants, only: max_k, simd_avx2, simd_avx512
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: assert, checked
   use casteljau_error_free, only: two_sum, two_product, fma
   use casteljau_simd, only: simd_level
   use casteljau_simd_bernstein_baseline, only: values_baseline => de_casteljau_values, damped_rows
   use casteljau_simd_bernstein_avx2, only: values_avx2 => de_casteljau_values
   use casteljau_simd_bernstein_avx512, only: values_avx512 => de_casteljau_values
   implicit none
   private
   public :: prepare, k_fold_values, scaled_values, scaled_sizes, error_multiplier

   real(dp), parameter, public :: unit_interval(2) = [0.0_dp, 1.0_dp]
   real(dp), parameter, public :: smallest_double = tiny(1.0_dp)*epsilon(1.0_dp)
   !> A factor on error bounds that covers the terms of higher order in u, and the rounding of the bound itself.
   real(dp), parameter, public :: bound_margin = 1 + 2.0_dp**(-20)
   !> Above this degree, polling costs nothing beside one run down the triangle.
   integer, parameter, public :: polled_degree = 100

   !> A polynomial made ready for the lanes. Its values are its scaled values times 2**power.
   type, public :: scaled_polynomial
      integer :: degree, power
      real(dp), allocatable :: b(:, :) ! (0:degree, 2), to be added
      real(dp) :: ends(2)
      real(dp) :: shrink ! the power of two that brings the width of the interval into [1, 2)
      real(dp) :: damping ! the power of two that takes back most of what damped_rows rows grow by
      real(dp) :: factor(2) ! to be added; makes up for weights whose sum is not 1
      real(dp) :: underflow ! bounds the effect of underflow, as an error in each scaled coefficient
   end type scaled_polynomial

   !> Coefficients are scaled up until the largest has the usual exponent, far above underflow for the last fold and
   !> with room to extrapolate. They are scaled down only to keep values inside the interval under the highest.
   integer, parameter :: usual_exponent = 500, highest_exponent = 1000

contains

   !> Prepare the polynomial (order 0) or its derivative (order 1; Hermes (2018), Algorithm A.9).
   !> For order 0 the coefficients may be b + tails, where the tails are rounding errors of b.
   pure subroutine prepare(b, ends, order, p, status, tails)
      real(dp), intent(in) :: b(0:), ends(2)
      integer, intent(in) :: order
      type(scaled_polynomial), intent(out) :: p
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: tails(0:)

      real(dp) :: width(2)
      integer :: n, growth, peak, largest, top, shift, j

      if (checked) call assert(order == 0 .or. .not. present(tails), "prepare: a derivative has no tails")
      if (status /= status_ok) return
      n = size(b) - 1
      p%degree = max(n - order, 0)
      p%ends = ends
      call two_sum(ends(2), -ends(1), width(1), width(2))
      p%shrink = scale(1.0_dp, 1 - exponent(width(1)))
      p%damping = 1
      if (p%degree >= damped_rows) then
         call inverse_power(p%shrink*width, damped_rows, p%factor, growth)
         p%damping = scale(1.0_dp, -max(growth - 1, 0))
      end if
      call inverse_power(p%shrink*width, n, p%factor, growth)
      growth = growth + (p%degree/damped_rows)*(exponent(p%damping) - 1)
      peak = growth + 1 - exponent(p%damping)
      largest = exponent(maxval(abs(b)))
      top = min(max(usual_exponent, largest), highest_exponent - peak)
      shift = top - largest
      p%power = -shift - growth
      allocate (p%b(0:p%degree, 2), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (order == 0) then
         p%b(:, 1) = scale(b, shift)
         if (present(tails)) p%b(:, 2) = scale(tails, shift)
      else if (n > 0) then
         do j = 0, n - 1
            call two_sum(scale(b(j + 1), shift), -scale(b(j), shift), p%b(j, 1), p%b(j, 2))
         end do
         p%factor = double_product(p%factor, [real(n, dp), 0.0_dp])
         p%power = p%power + exponent(p%shrink) - 1
      end if
      ! A step has at most 4 products in each fold. Weights underflow only if they are scaled down.
      p%underflow = 4*max_k*(n + 1)*scale(smallest_double, merge(top + 1, 0, p%shrink < 1))
   end subroutine prepare

   !> width**(-n) = inverse 2**(-growth), for a width in [1, 2], in twice the working precision.
   pure subroutine inverse_power(width, n, inverse, growth)
      real(dp), intent(in) :: width(2)
      integer, intent(in) :: n
      real(dp), intent(out) :: inverse(2)
      integer, intent(out) :: growth

      real(dp) :: reciprocal(2)
      integer :: j

      inverse = [1, 0]
      growth = 0
      if (all(width == inverse)) return
      reciprocal(1) = 1/width(1)
      reciprocal(2) = (fma(-reciprocal(1), width(1), 1.0_dp) - reciprocal(1)*width(2))/width(1)
      do j = 1, n
         inverse = double_product(inverse, reciprocal)
         if (inverse(1) >= 1) cycle
         inverse = 2*inverse
         growth = growth + 1
      end do
   end subroutine inverse_power

   !> The product of two numbers that are each the sum of two doubles.
   pure function double_product(x, y) result(z)
      real(dp), intent(in) :: x(2), y(2)
      real(dp) :: z(2)

      real(dp) :: leading, error

      call two_product(x(1), y(1), leading, error)
      call two_sum(leading, error + (x(1)*y(2) + x(2)*y(1)), z(1), z(2))
   end function double_product

   !> The values as if in k-fold precision, into every stride-th place. `finite` says whether all are, and all s.
   pure subroutine k_fold_values(p, k, m, s, stride, values, finite, status)
      type(scaled_polynomial), intent(in) :: p
      integer, intent(in) :: k, m, stride
      real(dp), intent(in) :: s(m)
      real(dp), intent(inout) :: values(stride*(m - 1_i8) + 1)
      logical, intent(out) :: finite
      integer, intent(inout) :: status

      real(dp) :: unscale(2)

      unscale = scale(1.0_dp, [p%power/2, p%power - p%power/2])
      call run_lanes(p, p%b, unscale, k, m, s, stride, values, finite, status)
   end subroutine k_fold_values

   !> The scaled values as if in k-fold precision.
   pure subroutine scaled_values(p, k, m, s, values, status)
      type(scaled_polynomial), intent(in) :: p
      integer, intent(in) :: k, m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: values(m)
      integer, intent(inout) :: status

      logical :: finite

      if (status /= status_ok) return
      call run_lanes(p, p%b, [1.0_dp, 1.0_dp], k, m, s, 1, values, finite, status)
   end subroutine scaled_values

   !> The scaled sums of (multiplier |b(j)| + least) |B_j(s)|. With error_multiplier(p, k) and p%underflow these
   !> bound the errors of the scaled values, apart from their last rounding.
   pure subroutine scaled_sizes(p, multiplier, least, m, s, sizes, status)
      type(scaled_polynomial), intent(in) :: p
      real(dp), intent(in) :: multiplier, least
      integer, intent(in) :: m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: sizes(m)
      integer, intent(inout) :: status

      real(dp), allocatable :: b(:, :)
      logical :: finite

      if (status /= status_ok) return
      allocate (b(0:p%degree, 2), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      b(:, :) = multiplier*abs(p%b) + least
      call run_lanes(p, b, [1.0_dp, 1.0_dp], 0, m, s, 1, sizes, finite, status)
   end subroutine scaled_sizes

   !> The multiplier of the sum of |b(j) B_j(s)| in the error of k-fold evaluation: the recurrence behind Lemma 5.3
   !> of Hermes (2018), and the term of SumK. A second part of the coefficients counts as one more row, and an
   !> inexact s adds two errors to the five of each fold.
   pure real(dp) function error_multiplier(p, k) result(multiplier)
      type(scaled_polynomial), intent(in) :: p
      integer, intent(in) :: k

      real(dp) :: global(max_k), local, next
      integer :: errors_per_fold, row, f

      errors_per_fold = merge(5, 7, p%ends(1) == 0)
      global = 0
      do row = merge(1, 0, all(p%b(:, 2) == 0)), p%degree
         local = 3
         do f = 1, k
            next = 3*global(f) + errors_per_fold*f*local
            global(f) = global(f) + local
            local = next
         end do
      end do
      multiplier = bound_margin*(global(k) + real(2*k - 2, dp)**k)*unit_roundoff**k
   end function error_multiplier

   pure subroutine run_lanes(p, b, unscale, k, m, s, stride, values, finite, status)
      type(scaled_polynomial), intent(in) :: p
      integer, intent(in) :: k, m, stride
      real(dp), intent(in) :: b(0:p%degree, 2), unscale(2), s(m)
      real(dp), intent(inout) :: values(stride*(m - 1_i8) + 1)
      logical, intent(out) :: finite
      integer, intent(inout) :: status

      real(dp) :: factor(4)

      factor(:2) = p%factor
      factor(3:) = unscale
      select case (simd_level())
      case (simd_avx512)
         call values_avx512(p%degree, b, p%ends, p%shrink, p%damping, factor, k, m, s, stride, values, finite, status)
      case (simd_avx2)
         call values_avx2(p%degree, b, p%ends, p%shrink, p%damping, factor, k, m, s, stride, values, finite, status)
      case default
         call values_baseline(p%degree, b, p%ends, p%shrink, p%damping, factor, k, m, s, stride, values, finite, status)
      end select
      call check_allocation(status)
   end subroutine run_lanes
end module casteljau_k_fold
