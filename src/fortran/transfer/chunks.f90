!> Cut a transfer into independent chunks: compact groups of target cells, each with the donor cells that may meet it.
!>
!> A group is halved across its longer side, at the median of a sample of its cells. Cells stay in ascending order.
module casteljau_chunks
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_sorting, only: sort_order
   implicit none
   private
   public :: cut_into_chunks

   integer, parameter :: sample_size = 127

   !> One chunk after another: how many target and donor cells it has, then those target cells, then those donor cells.
   type, public :: chunk_list
      integer :: size = 0
      integer, allocatable :: numbers(:)
   end type chunk_list

contains

   !> Until a group and its donor cells number at most `limit`, or it is a single cell.
   pure subroutine cut_into_chunks(boxes, donor_boxes, limit, chunks, status)
      real(dp), intent(in), contiguous :: boxes(:, :), donor_boxes(:, :)
      integer, intent(in) :: limit
      type(chunk_list), intent(out) :: chunks
      integer, intent(out) :: status

      integer, allocatable :: cells(:), donors(:), spare(:)
      integer :: i

      allocate (cells(size(boxes, 2)), spare(size(boxes, 2)), donors(size(donor_boxes, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, size(cells)
         cells(i) = i
      end do
      do i = 1, size(donors)
         donors(i) = i
      end do
      call cut(cells, donors, spare, chunks, status)

   contains

      pure recursive subroutine cut(group, candidates, spare, chunks, status)
         integer, intent(inout), contiguous :: group(:), spare(:)
         integer, intent(in), contiguous :: candidates(:)
         type(chunk_list), intent(inout) :: chunks
         integer, intent(inout) :: status

         integer, allocatable :: near(:)
         integer :: count, half

         call poll(status)
         if (status /= status_ok) return
         allocate (near(size(candidates) + 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call keep_near(size(boxes, 2), boxes, group, size(donor_boxes, 2), donor_boxes, candidates, near, count)
         if (size(group) > 1 .and. size(group) + count > limit) then
            call halve(boxes, group, spare, half, status)
            call cut(group(:half), near(:count), spare, chunks, status)
            call cut(group(half + 1:), near(:count), spare, chunks, status)
            return
         end if
         associate (before => chunks%size + 2)
            call reserve(chunks%numbers, before + size(group) + count, status)
            if (status /= status_ok) return
            chunks%numbers(before - 1:before) = [size(group), count]
            chunks%numbers(before + 1:before + size(group)) = group
            chunks%numbers(before + size(group) + 1:before + size(group) + count) = near(:count)
            chunks%size = before + size(group) + count
         end associate
      end subroutine cut
   end subroutine cut_into_chunks

   !> The candidates that meet the box round a group.
   pure subroutine keep_near(m, boxes, group, n, donor_boxes, candidates, near, count)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: boxes(4, m), donor_boxes(4, n)
      integer, intent(in), contiguous :: group(:), candidates(:)
      integer, intent(out) :: near(size(candidates) + 1), count

      real(dp) :: low(2), high(2), gaps(2)
      integer :: i, c

      low = huge(low)
      high = -huge(high)
      do i = 1, size(group)
         low = min(low, boxes(1:2, group(i)))
         high = max(high, boxes(3:4, group(i)))
      end do
      count = 0
      do i = 1, size(candidates)
         c = candidates(i)
         gaps = max(donor_boxes(1:2, c) - high, low - donor_boxes(3:4, c))
         near(count + 1) = c
         count = count + merge(1, 0, max(gaps(1), gaps(2)) <= 0)
      end do
   end subroutine keep_near

   !> Bring the `half` cells on one side of a line to the front. If that is lopsided, the order alone decides.
   pure subroutine halve(boxes, group, spare, half, status)
      real(dp), intent(in), contiguous :: boxes(:, :)
      integer, intent(inout), contiguous :: group(:), spare(:)
      integer, intent(out) :: half
      integer, intent(inout) :: status

      real(dp), parameter :: golden = 0.6180339887498949_dp ! a stride that does not resonate with structured grids
      real(dp) :: centres(sample_size, 2), median
      integer :: order(sample_size), axis, i, rest, below

      do i = 1, sample_size
         associate (box => boxes(:, group(1 + int(modulo(i*golden, 1.0_dp)*size(group)))))
            centres(i, :) = box(1:2) + box(3:4)
         end associate
      end do
      axis = merge(1, 2, maxval(centres(:, 1)) - minval(centres(:, 1)) >= maxval(centres(:, 2)) - minval(centres(:, 2)))
      call sort_order(sample_size, centres(:, axis), order, status)
      median = centres(order((sample_size + 1)/2), axis)
      half = 0
      do i = 1, sample_size
         half = half + merge(1, 0, centres(i, axis) < median)
      end do
      if (4*half < sample_size .or. status /= status_ok) then
         half = size(group)/2
         return
      end if
      half = 0
      rest = 0
      do i = 1, size(group)
         below = merge(1, 0, boxes(axis, group(i)) + boxes(axis + 2, group(i)) < median)
         spare(rest + 1) = group(i)
         group(half + 1) = group(i)
         half = half + below
         rest = rest + 1 - below
      end do
      group(half + 1:) = spare(:rest)
   end subroutine halve
end module casteljau_chunks
