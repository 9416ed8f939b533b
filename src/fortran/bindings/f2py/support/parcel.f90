!> Results whose size the caller cannot know in advance.
!>
!> f2py allocates outputs before a call. So a binding leaves such a result in a parcel and
!> returns a ticket (address, number of reals, number of integers), which Python hands to
!> `collect` exactly once.
module casteljau_parcel
   use, intrinsic :: iso_c_binding, only: c_loc, c_f_pointer, c_null_ptr
   use casteljau_kinds, only: dp, i8
   implicit none
   private
   public :: send_parcel, open_parcel

   type :: parcel
      real(dp), allocatable :: reals(:)
      integer, allocatable :: integers(:)
   end type parcel

contains

   !> Take over two allocated arrays, without copying them.
   subroutine send_parcel(reals, integers, ticket)
      real(dp), allocatable, intent(inout) :: reals(:)
      integer, allocatable, intent(inout) :: integers(:)
      integer(i8), intent(out) :: ticket(3)

      type(parcel), pointer :: sent

      allocate (sent)
      ticket = [transfer(c_loc(sent), 0_i8), size(reals, kind=i8), size(integers, kind=i8)]
      call move_alloc(reals, sent%reals)
      call move_alloc(integers, sent%integers)
   end subroutine send_parcel

   !> Copy a parcel's contents out, and free it.
   subroutine open_parcel(address, reals, integers)
      integer(i8), intent(in) :: address
      real(dp), intent(out) :: reals(:)
      integer, intent(out) :: integers(:)

      type(parcel), pointer :: sent

      call c_f_pointer(transfer(address, c_null_ptr), sent)
      reals = sent%reals
      integers = sent%integers
      deallocate (sent)
   end subroutine open_parcel
end module casteljau_parcel
