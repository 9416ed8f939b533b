!> The objects that C knows by their addresses. `new_object` makes one, and `hand_over_object` gives it to the caller
!> or, after a failure, frees it.
module casteljau_c_handles
   use, intrinsic :: iso_c_binding, only: c_ptr, c_associated, c_f_pointer, c_loc
   use casteljau_memory, only: check_allocation
   use casteljau, only: status_ok, region_type, path_type, space_type, transfer_type
   use casteljau_c_results, only: put
   implicit none
   private
   public :: new_object, hand_over_object, region_at, path_at, space_at, transfer_at
   public :: c_region_free, c_path_free, c_space_free, c_transfer_free

   interface new_object
      module procedure new_region, new_path, new_space, new_transfer
   end interface new_object

   interface hand_over_object
      module procedure hand_over_region, hand_over_path, hand_over_space, hand_over_transfer
   end interface hand_over_object

contains

   subroutine new_region(made, status)
      type(region_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      made => null()
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
   end subroutine new_region

   subroutine hand_over_region(slot, made, status)
      type(c_ptr), intent(in) :: slot
      type(region_type), pointer, intent(inout) :: made
      integer, intent(in) :: status

      if (status == status_ok) call put(slot, c_loc(made))
      if (status /= status_ok .and. associated(made)) deallocate (made)
   end subroutine hand_over_region

   function region_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(region_type), pointer :: held

      call c_f_pointer(handle, held)
   end function region_at

   subroutine c_region_free(handle) bind(c, name="casteljau_region_free")
      type(c_ptr), value :: handle

      type(region_type), pointer :: held

      if (.not. c_associated(handle)) return
      held => region_at(handle)
      deallocate (held)
   end subroutine c_region_free

   subroutine new_path(made, status)
      type(path_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      made => null()
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
   end subroutine new_path

   subroutine hand_over_path(slot, made, status)
      type(c_ptr), intent(in) :: slot
      type(path_type), pointer, intent(inout) :: made
      integer, intent(in) :: status

      if (status == status_ok) call put(slot, c_loc(made))
      if (status /= status_ok .and. associated(made)) deallocate (made)
   end subroutine hand_over_path

   function path_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(path_type), pointer :: held

      call c_f_pointer(handle, held)
   end function path_at

   subroutine c_path_free(handle) bind(c, name="casteljau_path_free")
      type(c_ptr), value :: handle

      type(path_type), pointer :: held

      if (.not. c_associated(handle)) return
      held => path_at(handle)
      deallocate (held)
   end subroutine c_path_free

   subroutine new_space(made, status)
      type(space_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      made => null()
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
   end subroutine new_space

   subroutine hand_over_space(slot, made, status)
      type(c_ptr), intent(in) :: slot
      type(space_type), pointer, intent(inout) :: made
      integer, intent(in) :: status

      if (status == status_ok) call put(slot, c_loc(made))
      if (status /= status_ok .and. associated(made)) deallocate (made)
   end subroutine hand_over_space

   function space_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(space_type), pointer :: held

      call c_f_pointer(handle, held)
   end function space_at

   subroutine c_space_free(handle) bind(c, name="casteljau_space_free")
      type(c_ptr), value :: handle

      type(space_type), pointer :: held

      if (.not. c_associated(handle)) return
      held => space_at(handle)
      deallocate (held)
   end subroutine c_space_free

   subroutine new_transfer(made, status)
      type(transfer_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      made => null()
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
   end subroutine new_transfer

   subroutine hand_over_transfer(slot, made, status)
      type(c_ptr), intent(in) :: slot
      type(transfer_type), pointer, intent(inout) :: made
      integer, intent(in) :: status

      if (status == status_ok) call put(slot, c_loc(made))
      if (status /= status_ok .and. associated(made)) deallocate (made)
   end subroutine hand_over_transfer

   function transfer_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(transfer_type), pointer :: held

      call c_f_pointer(handle, held)
   end function transfer_at

   subroutine c_transfer_free(handle) bind(c, name="casteljau_transfer_free")
      type(c_ptr), value :: handle

      type(transfer_type), pointer :: held

      if (.not. c_associated(handle)) return
      held => transfer_at(handle)
      deallocate (held)
   end subroutine c_transfer_free
end module casteljau_c_handles
