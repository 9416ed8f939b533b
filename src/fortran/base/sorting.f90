!> Stable sorting of indices by real or integer keys.
module casteljau_sorting
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   implicit none
   private
   public :: sort_order, bucket

   !> Lists up to this long are sorted by insertion, with no allocation.
   integer, parameter :: short = 24

contains

   !> The permutation for which keys(order) ascends; equal keys keep their places. O(n log n).
   pure subroutine sort_order(n, keys, order, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: keys(n)
      integer, intent(out) :: order(n)
      integer, intent(inout) :: status

      integer, allocatable :: left(:)
      integer :: first, width

      do first = 1, n, short
         call insert_run(keys, first, min(first + short - 1, n), order)
      end do
      if (n <= short .or. status /= status_ok) return
      allocate (left(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      width = short
      do while (width < n)
         do first = 1, n - width, 2*width
            call merge_runs(keys, first, first + width, min(first + 2*width - 1, n), order, left)
         end do
         width = 2*width
      end do
   end subroutine sort_order

   !> A counting sort of keys from 1 to count: the items with key k are order(last(k - 1) + 1:last(k)).
   pure subroutine bucket(keys, count, order, last, status)
      integer, intent(in) :: keys(:), count
      integer, allocatable, intent(out) :: order(:), last(:)
      integer, intent(inout) :: status

      integer :: i

      if (status /= status_ok) return
      if (checked) call assert(all(keys >= 1 .and. keys <= count), "bucket: the keys are in range")
      allocate (order(size(keys)), last(0:count + 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      last(:) = 0
      do i = 1, size(keys)
         last(keys(i) + 1) = last(keys(i) + 1) + 1
      end do
      do i = 2, count
         last(i) = last(i) + last(i - 1)
      end do
      do i = 1, size(keys)
         last(keys(i)) = last(keys(i)) + 1
         order(last(keys(i))) = i
      end do
   end subroutine bucket

   !> Set order(first:last) to first..last, sorted.
   pure subroutine insert_run(keys, first, last, order)
      real(dp), intent(in), contiguous :: keys(:)
      integer, intent(in) :: first, last
      integer, intent(inout), contiguous :: order(:)

      integer :: i, j

      do i = first, last
         do j = i - 1, first, -1
            if (keys(order(j)) <= keys(i)) exit
            order(j + 1) = order(j)
         end do
         order(j + 1) = i
      end do
   end subroutine insert_run

   !> Merge the sorted runs order(first:middle - 1) and order(middle:last).
   pure subroutine merge_runs(keys, first, middle, last, order, left)
      real(dp), intent(in), contiguous :: keys(:)
      integer, intent(in) :: first, middle, last
      integer, intent(inout), contiguous :: order(:), left(:)

      integer :: i, j, k

      left(first:middle - 1) = order(first:middle - 1)
      j = middle
      k = first
      do i = first, middle - 1
         do while (j <= last)
            if (keys(order(j)) >= keys(left(i))) exit
            order(k) = order(j)
            j = j + 1
            k = k + 1
         end do
         order(k) = left(i)
         k = k + 1
      end do
   end subroutine merge_runs
end module casteljau_sorting
