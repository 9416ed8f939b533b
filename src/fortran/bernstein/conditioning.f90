!> Condition numbers and error bounds of a Bernstein polynomial p over ends(1:2), at finite parameters.
!> All rest on the size of p at s, the sum of |b(j) B_j(s)|. The status is status_overflow where s is so far outside
!> the interval that this size is out of range.
module casteljau_conditioning
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: k_auto
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_binomials, only: tabulated_degree
   use casteljau_horner, only: max_horner_degree
   use casteljau_k_fold, only: scaled_polynomial, prepare, scaled_sizes, error_multiplier, bound_margin, &
                               smallest_double, unit_interval
   use casteljau_adaptive, only: accurate_values
   use casteljau_evaluation, only: evaluate_on
   implicit none
   private
   public :: value_conditions, root_conditions, error_bounds

   !> exponent(smallest_double), which flang gets wrong in a constant.
   integer, parameter :: least_exponent = minexponent(1.0_dp) - digits(1.0_dp) + 1

contains

   !> size/|p(s)|: Hermes (2018), (2.4). Infinite at a root, and 1 where every term is zero.
   pure subroutine value_conditions(b, ends, s, conditions, status)
      real(dp), intent(in), contiguous :: b(:), s(:)
      real(dp), intent(in) :: ends(2)
      real(dp), intent(out), contiguous :: conditions(:)
      integer, intent(out) :: status

      call relative_sizes(b, ends, 0, s, conditions, status)
      if (status == status_ok) conditions = max(conditions, 1.0_dp)
   end subroutine value_conditions

   !> size/|s p'(s)|: Hermes (2018), (6.13). Infinite at a multiple root, and 0 where every term is zero.
   pure subroutine root_conditions(b, ends, s, conditions, status)
      real(dp), intent(in), contiguous :: b(:), s(:)
      real(dp), intent(in) :: ends(2)
      real(dp), intent(out), contiguous :: conditions(:)
      integer, intent(out) :: status

      call relative_sizes(b, ends, 1, s, conditions, status)
      if (status /= status_ok) return
      where (conditions > 0) conditions = conditions/scale(abs(s), -exponent(ends(2) - ends(1)))
   end subroutine root_conditions

   !> size/|p| for order 0; size/|p'| for order 1, with s in units of the power of two above the interval's width.
   pure subroutine relative_sizes(b, ends, order, s, sizes, status)
      real(dp), intent(in), contiguous :: b(:), s(:)
      real(dp), intent(in) :: ends(2)
      integer, intent(in) :: order
      real(dp), intent(out), contiguous :: sizes(:)
      integer, intent(out) :: status

      type(scaled_polynomial) :: p
      real(dp), allocatable :: values(:)

      allocate (values(size(s)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call prepare(b, ends, 0, p, status)
      call scaled_sizes(p, 1.0_dp, 0.0_dp, size(s), s, sizes, status)
      if (status /= status_ok) return
      if (.not. all(sizes <= huge(s))) status = status_overflow
      if (status /= status_ok) return
      call accurate_values(b, ends, order, order*exponent(ends(2) - ends(1)) - p%power, s, values, status)
      if (status == status_ok) where (sizes > 0) sizes = sizes/abs(values)
   end subroutine relative_sizes

   !> Bounds on the absolute errors of evaluate_on with this k, underflow included.
   pure subroutine error_bounds(b, ends, k, s, bounds, status)
      real(dp), intent(in), contiguous :: b(:), s(:)
      real(dp), intent(in) :: ends(2)
      integer, intent(in) :: k
      real(dp), intent(out), contiguous :: bounds(:)
      integer, intent(out) :: status

      type(scaled_polynomial) :: p
      real(dp), allocatable :: values(:)
      real(dp) :: multiplier, least
      integer :: n

      n = size(b) - 1
      allocate (values(size(s)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call evaluate_on(ends, 0, 1, n, b, size(s), s, k, values, status)
      if (status /= status_ok) return
      bounds = 2*unit_roundoff*abs(values) + smallest_double
      if (k == k_auto) return
      call prepare(b, ends, 0, p, status)
      if (status /= status_ok) return
      multiplier = error_multiplier(p, k)
      least = p%underflow
      if (k == 1 .and. n <= max_horner_degree) then
         ! Horner's scheme rounds the weights twice more on other intervals, and is not scaled against underflow.
         if (any(ends /= unit_interval)) multiplier = bound_margin*(5*n + 2)*unit_roundoff
         least = least + 4*(n + 1)*scale(max(1.0_dp, maxval(abs(b))), &
                                         least_exponent + min(n, tabulated_degree) - p%power)
      end if
      call scaled_sizes(p, multiplier, least, size(s), s, bounds, status)
      if (status /= status_ok) return
      bounds = scale(bounds, p%power) + bound_margin*unit_roundoff*abs(values) + 4*smallest_double
      if (.not. all(bounds <= huge(s))) status = status_overflow
   end subroutine error_bounds
end module casteljau_conditioning
