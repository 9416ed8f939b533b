!> A static tree of plane boxes that finds the boxes meeting a given one.
!>
!> A box is (x low, y low, x high, y high), and is closed: boxes that touch do meet. Each node
!> is split at the median of its boxes' centres along its longer side, so building costs
!> O(n log n) and the depth is log2(n) however the boxes are spread.
module casteljau_box_tree
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   implicit none
   private
   public :: build_box_tree, search_box_tree, boxes_meet

   integer, parameter, public :: leaf_size = 16

   !> Node k has children 2 k and 2 k + 1, which halve its range of items.
   type, public :: box_tree
      integer :: count = 0
      real(dp), allocatable :: bounds(:, :) ! (4, nodes)
      real(dp), allocatable :: boxes(:, :) ! (4, count), in the order of the leaves
      integer, allocatable :: items(:) ! (count): the column that each of those came from
   end type box_tree

contains

   pure logical function boxes_meet(a, b)
      real(dp), intent(in) :: a(4), b(4)

      boxes_meet = max(max(a(1) - b(3), a(2) - b(4)), max(b(1) - a(3), b(2) - a(4))) <= 0
   end function boxes_meet

   pure subroutine build_box_tree(boxes, tree, status)
      real(dp), intent(in), contiguous :: boxes(:, :) ! (4, count)
      type(box_tree), intent(out) :: tree
      integer, intent(inout) :: status

      real(dp), allocatable :: centres(:, :)
      integer :: i, leaves

      if (status /= status_ok) return
      tree%count = size(boxes, 2)
      leaves = 1
      do while (leaves < (tree%count - 1)/leaf_size + 1)
         leaves = 2*leaves
      end do
      allocate (tree%bounds(4, 2*leaves), tree%boxes(4, tree%count), tree%items(tree%count), &
                centres(2, tree%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, tree%count
         tree%items(i) = i
         centres(:, i) = boxes(1:2, i)/2 + boxes(3:4, i)/2
      end do
      if (tree%count > 0) call build_node(boxes, 1, 1, tree%count, centres, tree)
   end subroutine build_box_tree

   pure recursive subroutine build_node(boxes, node, first, last, centres, tree)
      real(dp), intent(in), contiguous :: boxes(:, :)
      integer, intent(in) :: node, first, last
      real(dp), intent(inout), contiguous :: centres(:, :)
      type(box_tree), intent(inout) :: tree

      real(dp) :: low(2), high(2)
      integer :: i, middle

      low = huge(low)
      high = -huge(high)
      if (last - first < leaf_size) then
         do i = first, last
            tree%boxes(:, i) = boxes(:, tree%items(i))
            low = min(low, tree%boxes(1:2, i))
            high = max(high, tree%boxes(3:4, i))
         end do
      else
         do i = first, last
            low = min(low, centres(:, i))
            high = max(high, centres(:, i))
         end do
         middle = first + (last - first)/2
         call select_median(merge(1, 2, high(1) - low(1) >= high(2) - low(2)), first, middle, last, centres, tree%items)
         call build_node(boxes, 2*node, first, middle, centres, tree)
         call build_node(boxes, 2*node + 1, middle + 1, last, centres, tree)
         low = min(tree%bounds(1:2, 2*node), tree%bounds(1:2, 2*node + 1))
         high = max(tree%bounds(3:4, 2*node), tree%bounds(3:4, 2*node + 1))
      end if
      tree%bounds(1:2, node) = low
      tree%bounds(3:4, node) = high
   end subroutine build_node

   !> Hoare's selection: afterwards no centre before `middle` exceeds one after it along the axis.
   pure subroutine select_median(axis, first, middle, last, centres, items)
      integer, intent(in) :: axis, first, middle, last
      real(dp), intent(inout), contiguous :: centres(:, :)
      integer, intent(inout), contiguous :: items(:)

      real(dp) :: pivot, centre(2), a, b
      integer :: low, high, i, j, item

      low = first
      high = last
      do while (low < high)
         ! Samples at irrational fractions of the range do not resonate with structured grids.
         a = centres(axis, low + int(0.236_dp*(high - low)))
         b = centres(axis, low + int(0.854_dp*(high - low)))
         pivot = max(min(a, b), min(max(a, b), centres(axis, middle)))
         i = low
         j = high
         do while (i <= j)
            do while (centres(axis, i) < pivot)
               i = i + 1
            end do
            do while (centres(axis, j) > pivot)
               j = j - 1
            end do
            if (i > j) exit
            centre = centres(1:2, i)
            centres(1:2, i) = centres(1:2, j)
            centres(1:2, j) = centre
            item = items(i)
            items(i) = items(j)
            items(j) = item
            i = i + 1
            j = j - 1
         end do
         if (j < middle) low = i
         if (middle < i) high = j
      end do
   end subroutine select_median

   !> The columns of all boxes that meet `box`, in found(:count), in the order of the leaves.
   !> `found` grows as needed; pass the same array to each search to spare the allocation.
   pure subroutine search_box_tree(tree, box, found, count, status)
      type(box_tree), intent(in) :: tree
      real(dp), intent(in) :: box(4)
      integer, allocatable, intent(inout) :: found(:)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      integer :: pending(3, bit_size(count)) ! node, first, last
      integer :: top, node, first, last, middle, i

      count = 0
      call reserve(found, leaf_size, status)
      if (tree%count == 0 .or. status /= status_ok) return
      top = 1
      pending(:, 1) = [1, 1, tree%count]
      do while (top > 0)
         node = pending(1, top)
         first = pending(2, top)
         last = pending(3, top)
         top = top - 1
         do while (boxes_meet(tree%bounds(:, node), box))
            if (last - first < leaf_size) then
               if (count + leaf_size > size(found)) call reserve(found, count + leaf_size, status)
               if (status /= status_ok) return
               do i = first, last
                  found(count + 1) = tree%items(i)
                  count = count + merge(1, 0, boxes_meet(tree%boxes(:, i), box))
               end do
               exit
            end if
            middle = first + (last - first)/2
            top = top + 1
            pending(:, top) = [2*node + 1, middle + 1, last]
            node = 2*node
            last = middle
         end do
      end do
   end subroutine search_box_tree
end module casteljau_box_tree
