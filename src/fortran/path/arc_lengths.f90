!> Lengths along a set of curves, each of which carries on from the one before.
module casteljau_arc_lengths
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_error_free, only: two_sum
   use casteljau_sorting, only: sort_order
   use casteljau_bulk, only: measure_each, parameters_on_set, points_on_set
   implicit none
   private
   public :: mark_lengths, points_at_lengths

contains

   !> The length up to the end of each curve, from marks(0) = 0. The sum is compensated, so that a million curves are
   !> measured as well as one.
   pure subroutine mark_lengths(nodes, weights, starts, marks, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(out) :: marks(0:)
      integer, intent(out) :: status

      real(dp) :: total, rounded, error, lost
      integer :: i

      call measure_each(nodes, weights, starts, marks(1:), status)
      if (status /= status_ok) return
      marks(0) = 0
      total = 0
      lost = 0
      do i = 1, ubound(marks, 1)
         call two_sum(total, marks(i), rounded, error)
         total = rounded
         lost = lost + error
         if (.not. total + lost <= huge(total)) status = status_overflow
         marks(i) = max(marks(i - 1), total + lost)
      end do
   end subroutine mark_lengths

   !> The points at lengths from the start of a set that is not empty. A length beyond an end stands for that end.
   pure subroutine points_at_lengths(nodes, weights, starts, marks, lengths, points, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), lengths(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(in) :: marks(0:)
      real(dp), intent(out) :: points(:, :)
      integer, intent(out) :: status

      real(dp), allocatable :: shares(:), s(:), sorted(:, :)
      integer, allocatable :: order(:), curves(:)
      integer :: j, i

      associate (m => size(lengths))
         allocate (shares(m), s(m), sorted(size(nodes, 1), m), order(m), curves(m), stat=status)
         call check_allocation(status)
         if (status == status_ok) call sort_order(m, lengths, order, status)
      end associate
      if (status /= status_ok) return
      do j = 1, size(lengths)
         curves(j) = curve_at(marks, lengths(order(j)))
         associate (before => marks(curves(j) - 1), own => marks(curves(j)) - marks(curves(j) - 1))
            shares(j) = min(max(lengths(order(j)) - before, 0.0_dp), own)/merge(own, 1.0_dp, own > 0)
         end associate
      end do
      call parameters_on_set(nodes, weights, starts, curves, shares, s, status)
      if (status == status_ok) call points_on_set(nodes, weights, starts, curves, s, sorted, status)
      do j = 1, merge(size(lengths), 0, status == status_ok)
         i = order(j)
         points(:, i) = sorted(:, j)
      end do
   end subroutine points_at_lengths

   !> The first curve that ends beyond a length, or the last.
   pure integer function curve_at(marks, length) result(low)
      real(dp), intent(in) :: marks(0:), length

      integer :: high, middle

      low = 1
      high = ubound(marks, 1)
      do while (low < high)
         middle = low + (high - low)/2
         if (marks(middle) > length) high = middle
         if (marks(middle) <= length) low = middle + 1
      end do
   end function curve_at
end module casteljau_arc_lengths
