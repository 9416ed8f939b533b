!> A long loop asks now and then whether its host wants it to stop. The bindings answer: Python's looks for Ctrl-C,
!> and the library's never stops anything.
module casteljau_interrupts
   use, intrinsic :: iso_c_binding, only: c_int
   implicit none
   private
   public :: poll

   !> No user of the library meets it, so it is not among the statuses of casteljau_status.
   integer, parameter, public :: interrupted = -1

   interface
      !> Turn status_ok into `interrupted` if the host so wishes. It costs about as much as reading the clock.
      pure subroutine poll(status) bind(c, name="casteljau_poll")
         import :: c_int
         implicit none
         integer(c_int), intent(inout) :: status
      end subroutine poll
   end interface
end module casteljau_interrupts
