!> A uniform grid of plane boxes. Where they are alike in size and evenly spread, it is quicker than a box tree.
!>
!> Each box is filed once, in the bucket of its low corner, and no box is higher than a bucket. So those that meet a
!> given box lie in a few runs of the file, one for each row of buckets.
module casteljau_box_grid
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   implicit none
   private
   public :: build_box_grid, search_box_grid

   !> A grid serves if no bucket holds more boxes than this, and it has at most this many buckets for each box.
   integer, parameter :: most_in_bucket = 16, most_buckets = 16
   !> Buckets along the largest box. Narrow ones shorten the runs, but low ones would add to their number.
   real(dp), parameter :: fineness(2) = [4, 1]

   type, public :: box_grid
      logical :: serves = .false.
      integer :: counts(2)
      real(dp) :: low(2), reach(2), density(2) ! a little more than the largest box, and buckets per unit of length
      integer, allocatable :: starts(:), items(:) ! bucket b, from 0, holds items(starts(b) + 1:starts(b + 1))
      real(dp), allocatable :: boxes(:, :) ! in the order of the items
   end type box_grid

contains

   pure subroutine build_box_grid(boxes, grid, status)
      real(dp), intent(in), contiguous :: boxes(:, :) ! (4, count)
      type(box_grid), intent(out) :: grid
      integer, intent(inout) :: status

      real(dp) :: high(2), counts(2)
      integer :: i, b

      if (status /= status_ok .or. size(boxes, 2) == 0) return
      grid%low = huge(high)
      grid%reach = fineness*tiny(high)
      high = -huge(high)
      do i = 1, size(boxes, 2)
         grid%low = min(grid%low, boxes(1:2, i))
         grid%reach = max(grid%reach, boxes(3:4, i) - boxes(1:2, i))
         high = max(high, boxes(1:2, i))
      end do
      grid%reach = grid%reach*(1 + 4*epsilon(high))
      grid%density = fineness/grid%reach
      counts = (high - grid%low)*grid%density + 1
      if (.not. counts(1)*counts(2) <= min(real(most_buckets, dp)*size(boxes, 2), huge(i)/2.0_dp)) return
      grid%counts = int(counts)
      allocate (grid%starts(0:product(grid%counts)), grid%items(size(boxes, 2)), grid%boxes(4, size(boxes, 2)), &
                stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      grid%starts(:) = 0
      do i = 1, size(boxes, 2)
         b = bucket(grid, 1, boxes(1, i)) + grid%counts(1)*bucket(grid, 2, boxes(2, i))
         grid%starts(b) = grid%starts(b) + 1
         if (grid%starts(b) > most_in_bucket) return
      end do
      do b = 1, ubound(grid%starts, 1)
         grid%starts(b) = grid%starts(b) + grid%starts(b - 1)
      end do
      do i = 1, size(boxes, 2)
         b = bucket(grid, 1, boxes(1, i)) + grid%counts(1)*bucket(grid, 2, boxes(2, i))
         grid%items(grid%starts(b)) = i
         grid%boxes(1:4, grid%starts(b)) = boxes(1:4, i)
         grid%starts(b) = grid%starts(b) - 1
      end do
      grid%serves = .true.
   end subroutine build_box_grid

   !> It never falls as x rises, however the arithmetic rounds.
   pure integer function bucket(grid, axis, x)
      type(box_grid), intent(in) :: grid
      integer, intent(in) :: axis
      real(dp), intent(in) :: x

      bucket = int(min(max((x - grid%low(axis))*grid%density(axis), 0.0_dp), grid%counts(axis) - 1.0_dp))
   end function bucket

   !> Append to found(:count) the boxes that meet this one.
   pure subroutine search_box_grid(grid, box, found, count, status)
      type(box_grid), intent(in) :: grid
      real(dp), intent(in) :: box(4)
      integer, allocatable, intent(inout) :: found(:)
      integer, intent(inout) :: count, status

      integer :: left, right, row

      call reserve(found, count + size(grid%items) + 1, status)
      if (status /= status_ok) return
      left = bucket(grid, 1, box(1) - grid%reach(1))
      right = bucket(grid, 1, box(3)) + 1
      do row = bucket(grid, 2, box(2) - grid%reach(2)), bucket(grid, 2, box(4))
         call scan_run(grid%starts(row*grid%counts(1) + left) + 1, grid%starts(row*grid%counts(1) + right), &
                       size(grid%items), grid%boxes, grid%items, box, found, count)
      end do
   end subroutine search_box_grid

   pure subroutine scan_run(first, last, n, boxes, items, box, found, count)
      integer, intent(in) :: first, last, n, items(n)
      real(dp), intent(in) :: boxes(4, n), box(4)
      integer, intent(inout) :: count, found(count + n + 1)

      real(dp) :: gaps(2)
      integer :: i

      do i = first, last
         found(count + 1) = items(i)
         gaps = max(boxes(1:2, i) - box(3:4), box(1:2) - boxes(3:4, i))
         count = count + merge(1, 0, max(gaps(1), gaps(2)) <= 0)
      end do
   end subroutine scan_run
end module casteljau_box_grid
