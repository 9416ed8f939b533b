!> The points of a triangle in any dimension, in plain, k-fold or automatically chosen precision.
!>
!> Let P be the value with every node and weight replaced by its magnitude. With k = 1 the error is
!> at most about 7 p u P, and with k > 1 it is u |value| + O((p u)**k) P.
module casteljau_triangle_evaluation
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: max_k, k_auto
   use casteljau_status, only: status_out_of_memory, status_ok, status_bad_argument, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_dyadic, only: dyadic, exact, rounded, operator(-)
   use casteljau_exact_polynomials, only: apply_binomials, homogeneous_value
   use casteljau_adaptive, only: k_ladder
   use casteljau_lattice, only: node_count, node_index, weigh_net
   use casteljau_triangle_dispatch, only: horner_lanes, compensated_lanes, max_weighted_degree
   implicit none
   private
   public :: evaluate_triangle, first_outside

   !> Points worked on together: few enough to stay in the cache between passes.
   integer, parameter :: batch = 2048
   !> Compensated evaluation scales its values to just below 2**top_exponent, to keep small errors from underflow.
   integer, parameter :: top_exponent = 1000
   !> Nodes below this leave room for the multinomials.
   real(dp), parameter :: safe_size = 2.0_dp**600

contains

   !> The points at the columns of `parameters`, which are (s, t) or (1 - s - t, s, t) as `rows` says, and
   !> may lie outside the reference triangle. k is 1 to max_k, or k_auto to raise it point by point until the
   !> relative error is at most 2 u.
   pure subroutine evaluate_triangle(d, p, nodes, rows, m, parameters, k, values, status)
      integer, intent(in) :: d, p, rows, m, k
      real(dp), intent(in) :: nodes(d, node_count(p)), parameters(rows, m)
      real(dp), intent(out) :: values(d, m)
      integer, intent(out) :: status

      real(dp), allocatable :: weighted(:, :)
      integer :: first, last, axis
      logical :: plain

      status = status_bad_argument
      if (k < k_auto .or. k > max_k .or. rows < 2 .or. rows > 3) return
      plain = k == 1 .and. p <= max_weighted_degree .and. all(abs(nodes) < safe_size)
      allocate (weighted(d, merge(node_count(p), 0, plain)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (plain) weighted(:, :) = nodes
      if (plain) call weigh_net(d, p, weighted)
      do first = 1, m, batch
         last = first + min(batch - 1, m - first)
         if (plain) then
            call horner_lanes(d, p, weighted, rows, last - first + 1, parameters(:, first:last), values(:, first:last))
         else
            do axis = 1, d
               call evaluate_coordinate(p, nodes(axis, :), parameters(:, first:last), k, values(axis, first:last), &
                                        status)
               if (status /= status_ok) return
            end do
         end if
         if (.not. all_finite(d*(last - first + 1), values(:, first:last))) status = status_overflow
         if (status /= status_ok) return
      end do
   end subroutine evaluate_triangle

   pure logical function all_finite(n, values)
      integer, intent(in) :: n
      real(dp), intent(in) :: values(n)

      all_finite = count(abs(values) <= huge(values)) == n
   end function all_finite

   pure subroutine evaluate_coordinate(p, b, parameters, k, values, status)
      integer, intent(in) :: p, k
      real(dp), intent(in) :: b(:)
      real(dp), intent(in), contiguous :: parameters(:, :)
      real(dp), intent(out) :: values(:)
      integer, intent(out) :: status

      real(dp), allocatable :: scaled(:), found(:), bounds(:)
      real(dp) :: reach
      integer :: power, i

      allocate (scaled(size(b)), found(size(values)), bounds(size(values)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! The weights' magnitudes add up to at most `reach`, so values grow by at most its p-th power.
      reach = min(1 + 2*size(parameters, 1)*maxval(abs(parameters)), huge(reach))
      power = top_exponent - min(p*exponent(reach), top_exponent) - exponent(maxval(abs(b)))
      power = min(power, -minexponent(reach))
      scaled(:) = scale(b, power)
      call compensated_lanes(p, scaled, merge(k_ladder(1), k, k == k_auto), size(parameters, 1), size(values), &
                             parameters, found, bounds, status)
      if (k == k_auto .and. status == status_ok) call raise_precision(p, scaled, parameters, found, bounds, status)
      if (status /= status_ok) return
      ! In two steps, since 2**(-power) itself may overflow.
      values = (found*scale(1.0_dp, -(power/2)))*scale(1.0_dp, power/2 - power)
      if (k /= k_auto) return
      do i = 1, size(values)
         if (bounds(i) > unit_roundoff*abs(found(i)) .and. abs(found(i)) <= huge(found)) then
            call exact_point(p, b, parameters(:, i), values(i), status)
            if (status /= status_ok) return
         end if
      end do
   end subroutine evaluate_coordinate

   !> Evaluate again, in ever higher precision, wherever the bound is above u |value|.
   pure subroutine raise_precision(p, b, parameters, values, bounds, status)
      integer, intent(in) :: p
      real(dp), intent(in), contiguous :: b(:), parameters(:, :)
      real(dp), intent(inout) :: values(:), bounds(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: asked(:, :), finer(:), tighter(:)
      integer, allocatable :: doubtful(:)
      integer :: rung, i, n

      n = count(bounds > unit_roundoff*abs(values))
      if (n == 0) return
      allocate (doubtful(n), asked(size(parameters, 1), n), finer(n), tighter(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do rung = 2, size(k_ladder)
         n = 0
         do i = 1, size(values)
            if (.not. bounds(i) > unit_roundoff*abs(values(i))) cycle
            n = n + 1
            doubtful(n) = i
            asked(:, n) = parameters(:, i)
         end do
         if (n == 0) return
         call compensated_lanes(p, b, k_ladder(rung), size(parameters, 1), n, asked, finer, tighter, status)
         if (status /= status_ok) return
         do i = 1, n
            values(doubtful(i)) = finer(i)
            bounds(doubtful(i)) = tighter(i)
         end do
      end do
   end subroutine raise_precision

   !> The value in exact arithmetic, rounded once: the last resort, mostly for a value that is zero.
   pure subroutine exact_point(p, b, weights, value, status)
      integer, intent(in) :: p
      real(dp), intent(in) :: b(:), weights(:)
      real(dp), intent(out) :: value
      integer, intent(out) :: status

      type(dyadic) :: r, s, t
      type(dyadic), allocatable :: row(:), rows(:)
      integer :: j, k

      allocate (row(0:p), rows(0:p), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      s = exact(weights(size(weights) - 1))
      t = exact(weights(size(weights)))
      if (size(weights) == 3) r = exact(weights(1))
      if (size(weights) == 2) r = exact(1) - s - t
      rows(p) = exact(b(size(b)))
      do k = 0, p - 1
         do j = 0, p - k
            row(j) = exact(b(node_index(p, j, k)))
         end do
         call apply_binomials(row(:p - k))
         rows(k) = homogeneous_value(row(:p - k), s, r)
      end do
      call apply_binomials(rows)
      value = rounded(homogeneous_value(rows, t, exact(1)), 0)
      if (value /= value) status = status_out_of_memory
   end subroutine exact_point

   !> The first column that is not in the reference triangle, or 0. Three weights must add up to 1 within `slack`.
   pure integer function first_outside(rows, m, parameters, slack) result(column)
      integer, intent(in) :: rows, m
      real(dp), intent(in) :: parameters(rows, m), slack

      real(dp) :: s, t

      do column = 1, m
         s = parameters(rows - 1, column)
         t = parameters(rows, column)
         if (.not. min(s, t) >= 0) return
         if (rows == 2) then
            if (.not. s + t <= 1) return
         else if (.not. (parameters(1, column) >= 0 .and. abs(parameters(1, column) + s + t - 1) <= slack)) then
            return
         end if
      end do
      column = 0
   end function first_outside
end module casteljau_triangle_evaluation
