!> Memory that may not be there. A kernel allocates only by `reserve`, or thus:
!>
!>    allocate (a(n), b(n), stat=status)
!>    call check_allocation(status)
!>    if (status /= status_ok) return
!>
!> A status that is intent(inout) keeps a failure that it comes with, so one test serves several calls.
!>
!> A kernel has no automatic arrays, array temporaries or assignments that allocate, for those end the program
!> when they fail. tests/linking/check_allocations.py proves that from the machine code.
module casteljau_memory
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_too_large, status_out_of_memory
   implicit none
   private

   public :: check_allocation, check_items, choose_capacity, reserve, copy

   !> A list stops growing this far below max_items, so that a count plus a batch of new entries does not overflow.
   integer, parameter :: margin = 2**24

   !> Make room for at least `needed` entries (columns of a matrix), keeping those already there, by doubling.
   !> After a failure the array is as it was.
   interface reserve
      module procedure reserve_reals, reserve_integers, reserve_real_columns, reserve_integer_columns
   end interface reserve

   !> `to = from`, for an array that is yet to be allocated.
   interface copy
      module procedure copy_reals, copy_integers, copy_real_columns, copy_integer_columns
   end interface copy

contains

   !> Turn the `stat` of an allocate statement, whose numbers are the compiler's own, into a status.
   pure subroutine check_allocation(status)
      integer, intent(inout) :: status

      if (status /= 0) status = status_out_of_memory
   end subroutine check_allocation

   !> Kernels count the entries of a matrix in default integers.
   pure subroutine check_items(rows, columns, status)
      integer, intent(in) :: rows, columns
      integer, intent(inout) :: status

      if (real(rows, dp)*columns > max_items .and. status == status_ok) status = status_too_large
   end subroutine check_items

   !> How many columns to allocate when `needed` do not fit; for lists of other types than `reserve` takes.
   pure subroutine choose_capacity(rows, needed, capacity, status)
      integer, intent(in) :: rows, needed
      integer, intent(out) :: capacity
      integer, intent(inout) :: status

      associate (most => (max_items - margin)/max(rows, 1))
         if (needed > most .and. status == status_ok) status = status_too_large
         capacity = max(16, needed + min(needed, most - needed))
      end associate
   end subroutine choose_capacity

   pure subroutine reserve_reals(array, needed, status)
      real(dp), allocatable, intent(inout) :: array(:)
      integer, intent(in) :: needed
      integer, intent(inout) :: status

      real(dp), allocatable :: larger(:)
      integer :: capacity

      if (allocated(array)) then
         if (size(array) >= needed) return
      end if
      call choose_capacity(1, needed, capacity, status)
      if (status /= status_ok) return
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (allocated(array)) larger(:size(array)) = array
      call move_alloc(larger, array)
   end subroutine reserve_reals

   pure subroutine reserve_integers(array, needed, status)
      integer, allocatable, intent(inout) :: array(:)
      integer, intent(in) :: needed
      integer, intent(inout) :: status

      integer, allocatable :: larger(:)
      integer :: capacity

      if (allocated(array)) then
         if (size(array) >= needed) return
      end if
      call choose_capacity(1, needed, capacity, status)
      if (status /= status_ok) return
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (allocated(array)) larger(:size(array)) = array
      call move_alloc(larger, array)
   end subroutine reserve_integers

   pure subroutine reserve_real_columns(array, rows, needed, status)
      real(dp), allocatable, intent(inout) :: array(:, :)
      integer, intent(in) :: rows, needed
      integer, intent(inout) :: status

      real(dp), allocatable :: larger(:, :)
      integer :: capacity

      if (allocated(array)) then
         if (size(array, 2) >= needed) return
      end if
      call choose_capacity(rows, needed, capacity, status)
      if (status /= status_ok) return
      allocate (larger(rows, capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (allocated(array)) larger(:, :size(array, 2)) = array
      call move_alloc(larger, array)
   end subroutine reserve_real_columns

   pure subroutine reserve_integer_columns(array, rows, needed, status)
      integer, allocatable, intent(inout) :: array(:, :)
      integer, intent(in) :: rows, needed
      integer, intent(inout) :: status

      integer, allocatable :: larger(:, :)
      integer :: capacity

      if (allocated(array)) then
         if (size(array, 2) >= needed) return
      end if
      call choose_capacity(rows, needed, capacity, status)
      if (status /= status_ok) return
      allocate (larger(rows, capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (allocated(array)) larger(:, :size(array, 2)) = array
      call move_alloc(larger, array)
   end subroutine reserve_integer_columns

   pure subroutine copy_reals(from, to, status)
      real(dp), intent(in) :: from(:)
      real(dp), allocatable, intent(out) :: to(:)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (to(size(from)), stat=status)
      call check_allocation(status)
      if (status == status_ok) to(:) = from
   end subroutine copy_reals

   pure subroutine copy_integers(from, to, status)
      integer, intent(in) :: from(:)
      integer, allocatable, intent(out) :: to(:)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (to(size(from)), stat=status)
      call check_allocation(status)
      if (status == status_ok) to(:) = from
   end subroutine copy_integers

   pure subroutine copy_real_columns(from, to, status)
      real(dp), intent(in) :: from(:, :)
      real(dp), allocatable, intent(out) :: to(:, :)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (to(size(from, 1), size(from, 2)), stat=status)
      call check_allocation(status)
      if (status == status_ok) to(:, :) = from
   end subroutine copy_real_columns

   pure subroutine copy_integer_columns(from, to, status)
      integer, intent(in) :: from(:, :)
      integer, allocatable, intent(out) :: to(:, :)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (to(size(from, 1), size(from, 2)), stat=status)
      call check_allocation(status)
      if (status == status_ok) to(:, :) = from
   end subroutine copy_integer_columns
end module casteljau_memory
