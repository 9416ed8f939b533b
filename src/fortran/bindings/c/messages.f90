!> The messages of the statuses as C strings.
module casteljau_c_messages
   use, intrinsic :: iso_c_binding, only: c_int, c_char, c_ptr, c_null_char, c_loc
   use casteljau_status, only: messages, message_index, message_length
   implicit none
   private
   public :: c_status_message

contains

   type(c_ptr) function c_status_message(status) bind(c, name="casteljau_status_message")
      integer(c_int), value :: status

      integer, parameter :: low = lbound(messages, 1), high = ubound(messages, 1)
      integer :: i
      ! It is never written; a named constant cannot have an address.
      character(kind=c_char, len=message_length + 1), target, save :: strings(low:high) = &
         [character(len=message_length + 1) :: (trim(messages(i))//c_null_char, i=low, high)]

      c_status_message = c_loc(strings(message_index(status))(1:1))
   end function c_status_message
end module casteljau_c_messages
