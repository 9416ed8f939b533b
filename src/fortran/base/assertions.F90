!> Preconditions, as `if (checked) call assert(condition, "routine: what must hold")`.
!>
!> They guard against faults of our own, never against a user's input, and only the checked build has them.
module casteljau_assertions
   use, intrinsic :: iso_c_binding, only: c_char, c_int
   implicit none
   private

   public :: assert

#ifdef CASTELJAU_CHECKED
   logical, parameter, public :: checked = .true.
#else
   logical, parameter, public :: checked = .false.
#endif

   interface
      pure subroutine fail(text, length) bind(c, name="casteljau_failed_assertion")
         import :: c_char, c_int
         implicit none
         integer(c_int), value :: length
         character(kind=c_char), intent(in) :: text(length)
      end subroutine fail
   end interface

contains

   pure subroutine assert(condition, text)
      logical, intent(in) :: condition
      character(kind=c_char, len=*), intent(in) :: text

      if (checked .and. .not. condition) call fail(text, len(text))
   end subroutine assert
end module casteljau_assertions
