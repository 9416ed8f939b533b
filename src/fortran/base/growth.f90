!> Arrays that grow by doubling, for results whose size is not known in advance.
module casteljau_growth
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: reserve

   !> Make room for at least `needed` entries (columns of a matrix), keeping those already there.
   interface reserve
      module procedure reserve_reals, reserve_integers, reserve_real_columns, reserve_integer_columns
   end interface reserve

contains

   pure integer function capacity(needed)
      integer, intent(in) :: needed

      capacity = max(16, needed + min(needed, huge(needed) - needed))
   end function capacity

   pure subroutine reserve_reals(array, needed)
      real(dp), allocatable, intent(inout) :: array(:)
      integer, intent(in) :: needed

      real(dp), allocatable :: larger(:)

      if (allocated(array)) then
         if (size(array) >= needed) return
      end if
      allocate (larger(capacity(needed)))
      if (allocated(array)) larger(:size(array)) = array
      call move_alloc(larger, array)
   end subroutine reserve_reals

   pure subroutine reserve_integers(array, needed)
      integer, allocatable, intent(inout) :: array(:)
      integer, intent(in) :: needed

      integer, allocatable :: larger(:)

      if (allocated(array)) then
         if (size(array) >= needed) return
      end if
      allocate (larger(capacity(needed)))
      if (allocated(array)) larger(:size(array)) = array
      call move_alloc(larger, array)
   end subroutine reserve_integers

   pure subroutine reserve_real_columns(array, rows, needed)
      real(dp), allocatable, intent(inout) :: array(:, :)
      integer, intent(in) :: rows, needed

      real(dp), allocatable :: larger(:, :)

      if (allocated(array)) then
         if (size(array, 2) >= needed) return
      end if
      allocate (larger(rows, capacity(needed)))
      if (allocated(array)) larger(:, :size(array, 2)) = array
      call move_alloc(larger, array)
   end subroutine reserve_real_columns

   pure subroutine reserve_integer_columns(array, rows, needed)
      integer, allocatable, intent(inout) :: array(:, :)
      integer, intent(in) :: rows, needed

      integer, allocatable :: larger(:, :)

      if (allocated(array)) then
         if (size(array, 2) >= needed) return
      end if
      allocate (larger(rows, capacity(needed)))
      if (allocated(array)) larger(:, :size(array, 2)) = array
      call move_alloc(larger, array)
   end subroutine reserve_integer_columns
end module casteljau_growth
