! Bindings of the base layer.

subroutine copy_buffer(address, real_count, integer_count, reals, integers)
   use casteljau_kinds, only: dp, i8
   use casteljau_result_buffers, only: result_buffer, buffer_at
   implicit none
   integer(i8), intent(in) :: address, real_count, integer_count
   real(dp), intent(out) :: reals(real_count)
   integer, intent(out) :: integers(integer_count)
   !f2py threadsafe

   type(result_buffer), pointer :: buffer

   buffer => buffer_at(address)
   if (real_count > 0) reals = buffer%reals(:real_count)
   if (integer_count > 0) integers = buffer%integers(:integer_count)
end subroutine copy_buffer

subroutine free_buffer(address)
   use casteljau_kinds, only: i8
   use casteljau_result_buffers, only: result_buffer, buffer_at
   implicit none
   integer(i8), intent(in) :: address

   type(result_buffer), pointer :: buffer

   buffer => buffer_at(address)
   if (address /= 0) deallocate (buffer)
end subroutine free_buffer

subroutine describe_status(status, message)
   use casteljau_status, only: status_message
   implicit none
   integer, intent(in) :: status
   character(len=80), intent(out) :: message

   message = status_message(status)
end subroutine describe_status

subroutine chosen_simd_level(level)
   use casteljau_simd, only: simd_level
   implicit none
   integer, intent(out) :: level

   level = simd_level()
end subroutine chosen_simd_level

subroutine all_finite(n, values, finite)
   use casteljau_kinds, only: dp, i8
   implicit none
   integer(i8), intent(in) :: n
   real(dp), intent(in) :: values(n)
   logical, intent(out) :: finite
   !f2py intent(hide) n

   finite = all(abs(values) <= huge(values))
end subroutine all_finite

subroutine new_handle(address)
   use casteljau_kinds, only: i8
   use casteljau_handles, only: new_address
   implicit none
   integer(i8), intent(out) :: address

   address = new_address()
end subroutine new_handle

subroutine free_handle(address)
   use casteljau_kinds, only: i8
   use casteljau_handles, only: handle, held_at
   implicit none
   integer(i8), intent(in) :: address

   type(handle), pointer :: held

   held => held_at(address)
   deallocate (held)
end subroutine free_handle

subroutine raise_interruption()
   use casteljau_handles, only: restore_exception
   implicit none

   call restore_exception()
end subroutine raise_interruption
