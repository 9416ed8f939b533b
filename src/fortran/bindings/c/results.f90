!> Results on their way to C. Each goes to an address that the caller gave, and is dropped if that is NULL.
!> A slot is the address of one of the caller's pointers.
module casteljau_c_results
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_size_t, c_ptr, c_null_ptr, c_associated, &
                                          c_f_pointer, c_loc
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_out_of_memory
   use casteljau_memory, only: check_allocation
   implicit none
   private
   public :: put, clear, hand_over, hand_over_items, take_back, make_logicals
   public :: c_free

   !> Fill a cleared slot with a copy that the caller owns. An empty array leaves it NULL.
   interface hand_over
      module procedure hand_over_reals, hand_over_columns, hand_over_integers, hand_over_integer_columns
   end interface hand_over

   interface put
      module procedure put_integer, put_real, put_pointer, put_logical, put_logicals
   end interface put

   interface
      type(c_ptr) function malloc(size) bind(c)
         import :: c_ptr, c_size_t
         implicit none
         integer(c_size_t), value :: size
      end function malloc

      type(c_ptr) function memcpy(to, from, size) bind(c)
         import :: c_ptr, c_size_t
         implicit none
         type(c_ptr), value :: to, from
         integer(c_size_t), value :: size
      end function memcpy

      subroutine free_memory(address) bind(c, name="free")
         import :: c_ptr
         implicit none
         type(c_ptr), value :: address
      end subroutine free_memory
   end interface

contains

   subroutine put_integer(address, number)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: number

      integer(c_int), pointer :: view

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view)
      view = number
   end subroutine put_integer

   subroutine put_real(address, number)
      type(c_ptr), intent(in) :: address
      real(dp), intent(in) :: number

      real(dp), pointer :: view

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view)
      view = number
   end subroutine put_real

   subroutine put_pointer(slot, address)
      type(c_ptr), intent(in) :: slot, address

      type(c_ptr), pointer :: view

      if (.not. c_associated(slot)) return
      call c_f_pointer(slot, view)
      view = address
   end subroutine put_pointer

   subroutine put_logical(address, truth)
      type(c_ptr), intent(in) :: address
      logical, intent(in) :: truth

      call put_logicals(address, [truth])
   end subroutine put_logical

   subroutine put_logicals(address, truths)
      type(c_ptr), intent(in) :: address
      logical, intent(in) :: truths(:)

      logical(c_bool), pointer :: view(:)

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view, shape(truths))
      view = logical(truths, c_bool)
   end subroutine put_logicals

   !> Room for truths that are then to be `put`.
   subroutine make_logicals(count, truths, status)
      integer, intent(in) :: count
      logical, allocatable, intent(out) :: truths(:)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (truths(count), stat=status)
      call check_allocation(status)
   end subroutine make_logicals

   !> Set the caller's pointers to NULL and their counts to 0, which is how a failure leaves them.
   subroutine clear(slots, counts)
      type(c_ptr), intent(in) :: slots(:)
      type(c_ptr), intent(in), optional :: counts(:)

      integer :: i

      do i = 1, size(slots)
         call put(slots(i), c_null_ptr)
      end do
      if (.not. present(counts)) return
      do i = 1, size(counts)
         call put(counts(i), 0)
      end do
   end subroutine clear

   subroutine hand_over_reals(slot, array, status)
      type(c_ptr), intent(in) :: slot
      real(dp), intent(in), contiguous, target :: array(:)
      integer, intent(inout) :: status

      if (size(array) > 0) call hand_over_items(slot, c_loc(array), size(array), storage_size(array), status)
   end subroutine hand_over_reals

   subroutine hand_over_columns(slot, array, status)
      type(c_ptr), intent(in) :: slot
      real(dp), intent(in), contiguous, target :: array(:, :)
      integer, intent(inout) :: status

      if (size(array) > 0) call hand_over_items(slot, c_loc(array), size(array), storage_size(array), status)
   end subroutine hand_over_columns

   subroutine hand_over_integers(slot, array, status)
      type(c_ptr), intent(in) :: slot
      integer(c_int), intent(in), contiguous, target :: array(:)
      integer, intent(inout) :: status

      if (size(array) > 0) call hand_over_items(slot, c_loc(array), size(array), storage_size(array), status)
   end subroutine hand_over_integers

   subroutine hand_over_integer_columns(slot, array, status)
      type(c_ptr), intent(in) :: slot
      integer(c_int), intent(in), contiguous, target :: array(:, :)
      integer, intent(inout) :: status

      if (size(array) > 0) call hand_over_items(slot, c_loc(array), size(array), storage_size(array), status)
   end subroutine hand_over_integer_columns

   !> The same for `count` items of any type, of so many bits each.
   subroutine hand_over_items(slot, items, count, bits, status)
      type(c_ptr), intent(in) :: slot, items
      integer, intent(in) :: count, bits
      integer, intent(inout) :: status

      type(c_ptr) :: address

      if (status /= status_ok .or. .not. c_associated(slot)) return
      address = malloc(count*int(bits/8, c_size_t))
      if (c_associated(address)) then
         call put(slot, memcpy(address, items, count*int(bits/8, c_size_t)))
      else
         status = status_out_of_memory
      end if
   end subroutine hand_over_items

   !> Free what was handed over before a later result failed.
   subroutine take_back(slots)
      type(c_ptr), intent(in) :: slots(:)

      type(c_ptr), pointer :: view
      integer :: i

      do i = 1, size(slots)
         if (.not. c_associated(slots(i))) cycle
         call c_f_pointer(slots(i), view)
         if (c_associated(view)) call free_memory(view)
      end do
      call clear(slots)
   end subroutine take_back

   subroutine c_free(array) bind(c, name="casteljau_free")
      type(c_ptr), value :: array

      call free_memory(array)
   end subroutine c_free
end module casteljau_c_results
