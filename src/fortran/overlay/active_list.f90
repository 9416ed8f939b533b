!> An ordered set of the items 1..n: a circular, doubly linked skip list around item 0.
!> The caller decides the order. Insertion and removal take O(1) steps on average, a search O(log n).
module casteljau_active_list
   use casteljau_kinds, only: i8
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   implicit none
   private
   public :: start_list, insert_after, remove

   !> above(level, i) and below(level, i) are the neighbours of i among the items that reach that level.
   !> Level 0 has them all, and each next level about a quarter of those.
   type, public :: active_list
      integer :: top
      integer, allocatable :: above(:, :), below(:, :)
   end type active_list

contains

   pure subroutine start_list(n, list, status)
      integer, intent(in) :: n
      type(active_list), intent(out) :: list
      integer, intent(inout) :: status

      if (status /= status_ok) return
      list%top = max(0, (bit_size(n) - leadz(n))/2 - 2)
      allocate (list%above(0:list%top, 0:n), list%below(0:list%top, 0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      list%above(:, 0) = 0
      list%below(:, 0) = 0
   end subroutine start_list

   !> The highest level of an item, from Fibonacci hashing of its number. Item 0 is on all.
   pure integer function height(list, item)
      type(active_list), intent(in) :: list
      integer, intent(in) :: item

      integer(i8), parameter :: golden = 2654435769_i8

      height = min((leadz(ibits(golden*item, 0, 32)) - 32)/2, list%top)
   end function height

   pure subroutine insert_after(list, lower, item)
      type(active_list), intent(inout) :: list
      integer, value :: lower, item

      integer :: level

      do level = 0, height(list, item)
         do while (height(list, lower) < level)
            lower = list%below(level - 1, lower)
         end do
         list%below(level, item) = lower
         list%above(level, item) = list%above(level, lower)
         list%below(level, list%above(level, item)) = item
         list%above(level, lower) = item
      end do
   end subroutine insert_after

   pure subroutine remove(list, item)
      type(active_list), intent(inout) :: list
      integer, value :: item

      integer :: level

      do level = 0, height(list, item)
         list%above(level, list%below(level, item)) = list%above(level, item)
         list%below(level, list%above(level, item)) = list%below(level, item)
      end do
   end subroutine remove
end module casteljau_active_list
