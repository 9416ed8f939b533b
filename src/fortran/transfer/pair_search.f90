!> Which donor cells may overlap each target cell: two searches that find the same overlapping pairs.
!>
!> Both give the donors of target cell t as donors(first(t):first(t + 1) - 1), ascending, so that sums
!> over them do not depend on the search, or on how the meshes were cut into chunks.
module casteljau_pair_search
   use casteljau_kinds, only: dp
   use casteljau_growth, only: reserve
   use casteljau_growth, only: box_tree, build_box_tree, search_box_tree, boxes_meet
   implicit none
   private
   public :: pairs_by_tree, pairs_by_front

   !> The targets of donor cell d are targets(start(d):finish(d)).
   type :: matches
      integer :: count = 0
      integer, allocatable :: start(:), finish(:), targets(:)
   end type matches

contains

   !> All pairs whose boxes meet, through a box tree.
   pure subroutine pairs_by_tree(donor_boxes, target_boxes, first, donors)
      real(dp), intent(in), contiguous :: donor_boxes(:, :), target_boxes(:, :)
      integer, intent(out) :: first(size(target_boxes, 2) + 1)
      integer, allocatable, intent(out) :: donors(:)

      type(box_tree) :: tree
      type(matches) :: met
      integer, allocatable :: found(:)
      integer :: d, count

      call build_box_tree(target_boxes, tree)
      allocate (met%start(size(donor_boxes, 2)), met%finish(size(donor_boxes, 2)))
      do d = 1, size(donor_boxes, 2)
         call search_box_tree(tree, donor_boxes(:, d), found, count)
         call record(met, d, found(:count))
      end do
      call list_by_target(met, first, donors)
   end subroutine pairs_by_tree

   !> The advancing front of Hermes (2018), section 4.3.1, here led by the donor mesh: each cell starts from
   !> the matches of the neighbour that reached it, and spreads across the sides of the target's cells.
   !>
   !> That alone loses what lies beyond a hole, a slit or a gap between pieces. But whatever part of the
   !> target a box holds either fills the box or reaches the target's boundary, so the boundary cells that
   !> meet the box serve as seeds too. A neighbour is a cell's number, or 0 on the boundary.
   pure subroutine pairs_by_front(donor_boxes, donor_neighbours, target_boxes, target_neighbours, first, donors)
      real(dp), intent(in), contiguous :: donor_boxes(:, :), target_boxes(:, :)
      integer, intent(in) :: donor_neighbours(3, size(donor_boxes, 2)), target_neighbours(3, size(target_boxes, 2))
      integer, intent(out) :: first(size(target_boxes, 2) + 1)
      integer, allocatable, intent(out) :: donors(:)

      type(box_tree) :: rim_tree
      type(matches) :: met
      integer, allocatable :: every(:), rim(:), seeds(:), found(:), visitor(:), front(:), leader(:)
      integer :: root, head, tail, d, side, next, count, rim_count

      allocate (every, source=[(d, d=1, size(target_boxes, 2))])
      allocate (rim, source=pack(every, any(target_neighbours == 0, dim=1)))
      call build_box_tree(target_boxes(:, rim), rim_tree)
      allocate (visitor(size(every)), found(size(every)), source=0)
      allocate (leader(size(donor_boxes, 2)), source=0)
      allocate (met%start, met%finish, front, mold=leader)
      tail = 0
      do root = 1, size(leader)
         if (leader(root) > 0) cycle
         leader(root) = root
         tail = tail + 1
         front(tail) = root
         head = tail
         do while (head <= tail)
            d = front(head)
            head = head + 1
            call search_box_tree(rim_tree, donor_boxes(:, d), seeds, rim_count)
            seeds(:rim_count) = rim(seeds(:rim_count))
            count = 0
            call admit(seeds(:rim_count), d, donor_boxes(:, d), target_boxes, visitor, found, count)
            if (d == root) then
               call admit(every, d, donor_boxes(:, d), target_boxes, visitor, found, count)
            else
               call admit(met%targets(met%start(leader(d)):met%finish(leader(d))), d, donor_boxes(:, d), &
                          target_boxes, visitor, found, count)
            end if
            next = 0
            do while (next < count)
               next = next + 1
               call admit(target_neighbours(:, found(next)), d, donor_boxes(:, d), target_boxes, visitor, found, count)
            end do
            call record(met, d, found(:count))
            do side = 1, 3
               next = donor_neighbours(side, d)
               if (next == 0) cycle
               if (leader(next) > 0) cycle
               leader(next) = d
               tail = tail + 1
               front(tail) = next
            end do
         end do
      end do
      call list_by_target(met, first, donors)
   end subroutine pairs_by_front

   !> Add to found(:count) those of the target cells that donor d has not yet visited and whose boxes meet its own.
   pure subroutine admit(cells, d, box, boxes, visitor, found, count)
      integer, intent(in), contiguous :: cells(:)
      integer, intent(in) :: d
      real(dp), intent(in) :: box(4)
      real(dp), intent(in), contiguous :: boxes(:, :)
      integer, intent(inout), contiguous :: visitor(:), found(:)
      integer, intent(inout) :: count

      integer :: i

      do i = 1, size(cells)
         if (cells(i) == 0) cycle
         if (visitor(cells(i)) == d) cycle
         visitor(cells(i)) = d
         if (.not. boxes_meet(box, boxes(:, cells(i)))) cycle
         count = count + 1
         found(count) = cells(i)
      end do
   end subroutine admit

   pure subroutine record(met, d, targets)
      type(matches), intent(inout) :: met
      integer, intent(in) :: d
      integer, intent(in), contiguous :: targets(:)

      met%start(d) = met%count + 1
      met%count = met%count + size(targets)
      met%finish(d) = met%count
      call reserve(met%targets, met%count)
      met%targets(met%start(d):met%count) = targets
   end subroutine record

   !> A counting sort.
   pure subroutine list_by_target(met, first, donors)
      type(matches), intent(in) :: met
      integer, intent(out), contiguous :: first(:)
      integer, allocatable, intent(out) :: donors(:)

      integer :: d, i, t

      allocate (donors(met%count))
      first = 0
      first(1) = 1
      do i = 1, met%count
         first(met%targets(i)) = first(met%targets(i)) + 1
      end do
      do t = 2, size(first)
         first(t) = first(t) + first(t - 1)
      end do
      do d = size(met%start), 1, -1
         do i = met%start(d), met%finish(d)
            t = met%targets(i)
            first(t) = first(t) - 1
            donors(first(t)) = d
         end do
      end do
   end subroutine list_by_target
end module casteljau_pair_search
