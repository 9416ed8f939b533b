!> Evaluation of polynomials and curves in Bernstein form. A polynomial b(0:n) is a curve with d = 1.
module casteljau_evaluation
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_k, k_auto, simd_avx2, simd_avx512
   use casteljau_status, only: status_ok, status_bad_argument, status_not_finite, status_out_of_memory
   use casteljau_memory, only: check_allocation
   use casteljau_simd, only: simd_level
   use casteljau_simd_bernstein_baseline, only: split_baseline => split_value
   use casteljau_simd_bernstein_avx2, only: split_avx2 => split_value
   use casteljau_simd_bernstein_avx512, only: split_avx512 => split_value
   use casteljau_binomials, only: pascal, tabulated_degree
   use casteljau_horner, only: horner_values, max_horner_degree
   use casteljau_k_fold, only: scaled_polynomial, prepare, k_fold_values, unit_interval
   use casteljau_adaptive, only: accurate_values
   implicit none
   private
   public :: evaluate_point, evaluate_points, evaluate_on, evaluate_split

contains

   !> One point in plain doubles, with the bits of evaluate_points at k = 1. Nothing is checked.
   !> Memory can run out only above max_horner_degree, or for a point that overflowed on the way, and then stays so.
   pure subroutine evaluate_point(d, n, nodes, s, point, status)
      integer, intent(in) :: d, n
      real(dp), intent(in) :: nodes(d, 0:n), s
      real(dp), intent(out) :: point(d)
      integer, intent(inout), optional :: status

      real(dp) :: total, power
      integer :: i, j, outcome

      if (n <= tabulated_degree) then
         do i = 1, d
            total = nodes(i, 0)
            power = s
            do j = 1, n
               total = total*(1 - s) + (pascal(j, n)*nodes(i, j))*power
               power = power*s
            end do
            point(i) = total
         end do
         if (all(abs(point) <= huge(point))) return
      end if
      call evaluate_points(d, n, nodes, 1, [s], 1, point, outcome)
      if (present(status) .and. outcome == status_out_of_memory) status = outcome
   end subroutine evaluate_point

   !> Many points, as if in k-fold precision, for k from 1 to max_k or k_auto. The nodes must be finite.
   !> The status is status_not_finite if a parameter is, and status_overflow if a true value is beyond doubles.
   !> With `tails`, the rounding errors of computed nodes, k other than 1 evaluates nodes + tails.
   pure subroutine evaluate_points(d, n, nodes, m, s, k, values, status, tails)
      integer, intent(in) :: d, n, m, k
      real(dp), intent(in) :: nodes(d, 0:n), s(m)
      real(dp), intent(out) :: values(d, m)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tails(d, 0:n)

      call evaluate_on(unit_interval, 0, d, n, nodes, m, s, k, values, status, tails)
   end subroutine evaluate_points

   !> The same over the interval ends(1:2), for the values (order 0) or the derivatives (order 1, without tails).
   pure subroutine evaluate_on(ends, order, d, n, nodes, m, s, k, values, status, tails)
      integer, intent(in) :: order, d, n, m, k
      real(dp), intent(in) :: ends(2), nodes(d, 0:n), s(m)
      real(dp), intent(out) :: values(d, m)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tails(d, 0:n)

      logical :: plain, finite
      integer :: i

      status = merge(status_ok, status_bad_argument, k >= k_auto .and. k <= max_k)
      if (status /= status_ok .or. m == 0) return
      plain = k == 1 .and. order == 0 .and. n <= max_horner_degree
      if (plain) then
         call horner_values(d, n, nodes, ends, m, s, values, finite)
         if (finite) return
      end if
      do i = 1, d
         if (.not. all(abs(nodes(i, :)) <= huge(nodes))) then
            status = status_not_finite
         else if (plain) then
            call mend_overflow(ends, order, nodes(i, :), s, values(i, :), status)
         else if (present(tails)) then
            call evaluate_row(ends, order, nodes(i, :), m, s, k, d, values(i, 1), status, tails(i, :))
         else
            call evaluate_row(ends, order, nodes(i, :), m, s, k, d, values(i, 1), status)
         end if
         if (status /= status_ok) return
      end do
   end subroutine evaluate_on

   !> One coordinate by de Casteljau's algorithm, into every stride-th place.
   pure subroutine evaluate_row(ends, order, b, m, s, k, stride, values, status, tails)
      integer, intent(in) :: order, m, k, stride
      real(dp), intent(in) :: ends(2), b(:), s(m)
      real(dp), intent(inout) :: values(stride*(m - 1_i8) + 1)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tails(:)

      type(scaled_polynomial) :: p
      logical :: finite

      status = status_ok
      if (k /= k_auto) then
         call prepare(b, ends, order, p, status, tails)
         if (status == status_ok) call k_fold_values(p, k, m, s, stride, values, finite, status)
         if (status /= status_ok) return
         if (.not. finite) call mend_overflow(ends, order, b, s, values(::stride), status, tails)
      else if (all(abs(s) <= huge(s))) then
         call accurate_values(b, ends, order, 0, s, values(::stride), status, tails)
      else
         status = status_not_finite
      end if
   end subroutine evaluate_row

   !> Replace the values that overflowed only on the way, or say why some value is not finite.
   pure subroutine mend_overflow(ends, order, b, s, values, status, tails)
      real(dp), intent(in) :: ends(2), b(:), s(:)
      integer, intent(in) :: order
      real(dp), intent(inout) :: values(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tails(:)

      integer :: j

      status = merge(status_ok, status_not_finite, all(abs(s) <= huge(s)))
      do j = 1, size(s)
         if (status /= status_ok) return
         if (abs(values(j)) <= huge(s)) cycle
         call accurate_values(b, ends, order, 0, s(j:j), values(j:j), status, tails)
      end do
   end subroutine mend_overflow

   !> The split form, Hermes (2018), Algorithm A.10: the point by plain de Casteljau, and the correction that
   !> k = 2 would add to it. Nothing is checked or scaled, and nothing is allocated at low degree.
   pure subroutine evaluate_split(d, n, nodes, s, point, correction, status)
      integer, intent(in) :: d, n
      real(dp), intent(in) :: nodes(d, 0:n), s
      real(dp), intent(out) :: point(d), correction(d)
      integer, intent(inout) :: status

      real(dp), target :: on_stack(2*(tabulated_degree + 1))
      real(dp), allocatable, target :: on_heap(:)
      real(dp), pointer, contiguous :: work(:)
      integer :: i

      if (status /= status_ok) return
      work => on_stack
      if (n > tabulated_degree) then
         allocate (on_heap(2*(n + 1)), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         work => on_heap
      end if
      do i = 1, d
         work(:n + 1) = nodes(i, :)
         select case (simd_level())
         case (simd_avx512)
            call split_avx512(n, s, work(:n + 1), work(n + 2:))
         case (simd_avx2)
            call split_avx2(n, s, work(:n + 1), work(n + 2:))
         case default
            call split_baseline(n, s, work(:n + 1), work(n + 2:))
         end select
         point(i) = work(1)
         correction(i) = work(n + 2)
      end do
   end subroutine evaluate_split
end module casteljau_evaluation
