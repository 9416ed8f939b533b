!> The forms without a status, for callers that do not yet check their memory. It goes with its last caller.
module casteljau_growth
   use casteljau_kinds, only: dp
   use casteljau_sorting, only: sort => sort_order, count_sort => bucket
   use casteljau_box_tree, only: box_tree, boxes_meet, build => build_box_tree, search => search_box_tree
   implicit none
   private
   public :: reserve, sort_order, bucket, box_tree, boxes_meet, build_box_tree, search_box_tree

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

   pure subroutine sort_order(n, keys, order)
      integer, intent(in) :: n
      real(dp), intent(in) :: keys(n)
      integer, intent(out) :: order(n)
      integer :: status
      status = 0
      call sort(n, keys, order, status)
   end subroutine sort_order

   pure subroutine bucket(keys, count, order, last)
      integer, intent(in) :: keys(:), count
      integer, allocatable, intent(out) :: order(:), last(:)
      integer :: status
      status = 0
      call count_sort(keys, count, order, last, status)
   end subroutine bucket

   pure subroutine build_box_tree(boxes, tree)
      real(dp), intent(in), contiguous :: boxes(:, :)
      type(box_tree), intent(out) :: tree
      integer :: status
      status = 0
      call build(boxes, tree, status)
   end subroutine build_box_tree

   pure subroutine search_box_tree(tree, box, found, count)
      type(box_tree), intent(in) :: tree
      real(dp), intent(in) :: box(4)
      integer, allocatable, intent(inout) :: found(:)
      integer, intent(out) :: count
      integer :: status
      status = 0
      call search(tree, box, found, count, status)
   end subroutine search_box_tree
end module casteljau_growth
