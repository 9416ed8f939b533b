!> Results whose size the caller cannot know in advance.
!>
!> f2py allocates outputs before a call. So a binding adds such a result to a buffer, and hands out a handle to it:
!> (address, number of reals, number of integers). Python copies the numbers, and frees the buffer in any case.
module casteljau_result_buffers
   use, intrinsic :: iso_c_binding, only: c_loc, c_f_pointer, c_null_ptr
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   implicit none
   private
   public :: add_reals, add_integers, hand_out, buffer_at

   type, public :: result_buffer
      integer :: real_count = 0, integer_count = 0
      real(dp), allocatable :: reals(:)
      integer, allocatable :: integers(:)
   end type result_buffer

contains

   !> Append the first n numbers of an array of any rank.
   pure subroutine add_reals(buffer, n, numbers, status)
      type(result_buffer), intent(inout) :: buffer
      integer, intent(in) :: n
      real(dp), intent(in) :: numbers(n)
      integer, intent(inout) :: status

      call reserve(buffer%reals, buffer%real_count + min(n, max_items - buffer%real_count), status)
      if (status /= status_ok) return
      buffer%reals(buffer%real_count + 1:buffer%real_count + n) = numbers
      buffer%real_count = buffer%real_count + n
   end subroutine add_reals

   pure subroutine add_integers(buffer, n, numbers, status)
      type(result_buffer), intent(inout) :: buffer
      integer, intent(in) :: n, numbers(n)
      integer, intent(inout) :: status

      call reserve(buffer%integers, buffer%integer_count + min(n, max_items - buffer%integer_count), status)
      if (status /= status_ok) return
      buffer%integers(buffer%integer_count + 1:buffer%integer_count + n) = numbers
      buffer%integer_count = buffer%integer_count + n
   end subroutine add_integers

   !> Keep the contents past the end of the call. After a failure nothing is kept, and the handle is all zeros.
   !> Without `target`, gfortran takes the contents for unread, and link-time optimisation drops what wrote them.
   subroutine hand_out(buffer, handle, status)
      type(result_buffer), intent(inout), target :: buffer
      integer(i8), intent(out) :: handle(3)
      integer, intent(inout) :: status

      type(result_buffer), pointer :: kept

      handle = 0
      if (status /= status_ok) return
      allocate (kept, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call move_alloc(buffer%reals, kept%reals)
      call move_alloc(buffer%integers, kept%integers)
      handle = [transfer(c_loc(kept), 0_i8), int(buffer%real_count, i8), int(buffer%integer_count, i8)]
   end subroutine hand_out

   function buffer_at(address) result(buffer)
      integer(i8), intent(in) :: address
      type(result_buffer), pointer :: buffer

      call c_f_pointer(transfer(address, c_null_ptr), buffer)
   end function buffer_at
end module casteljau_result_buffers
