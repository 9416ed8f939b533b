!> Which donor cells may overlap each target cell: two searches that find the same overlapping pairs.
!>
!> Both give the donors of target cell t as donors(first(t):first(t + 1) - 1), ascending, so that sums
!> over them do not depend on the search, or on how the meshes were cut into chunks.
module casteljau_pair_search
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree, boxes_meet
   use casteljau_box_grid, only: box_grid, build_box_grid, search_box_grid
   implicit none
   private
   public :: pairs_by_tree, pairs_by_front

   integer, parameter :: usual_matches = 6 ! for each cell of either mesh

   !> The targets of donor cell d are targets(start(d):finish(d)).
   type :: matches
      integer :: count = 0
      integer, allocatable :: start(:), finish(:), targets(:)
   end type matches

contains

   !> All pairs whose boxes meet, through a box tree, or through a grid where that serves.
   pure subroutine pairs_by_tree(donor_boxes, target_boxes, first, donors, status)
      real(dp), intent(in), contiguous :: donor_boxes(:, :), target_boxes(:, :)
      integer, intent(out) :: first(size(target_boxes, 2) + 1)
      integer, allocatable, intent(out) :: donors(:)
      integer, intent(inout) :: status

      type(box_tree) :: tree
      type(box_grid) :: grid
      type(matches) :: met
      integer, allocatable :: found(:)
      integer :: d, count

      call build_box_grid(target_boxes, grid, status)
      if (.not. grid%serves) call build_box_tree(target_boxes, tree, status)
      if (status /= status_ok) return
      allocate (met%start(size(donor_boxes, 2)), met%finish(size(donor_boxes, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! Room for the usual number spares the copies of growing.
      call reserve(met%targets, usual_matches*min(size(donor_boxes, 2) + size(target_boxes, 2), 2**16), status)
      do d = 1, size(donor_boxes, 2)
         if (grid%serves) then
            met%start(d) = met%count + 1
            call search_box_grid(grid, donor_boxes(:, d), met%targets, met%count, status)
            met%finish(d) = met%count
         else
            call search_box_tree(tree, donor_boxes(:, d), found, count, status)
            if (status == status_ok) call record(met, d, found(:count), status)
         end if
         if (status /= status_ok) return
      end do
      call list_by_target(met, first, donors, status)
   end subroutine pairs_by_tree

   !> The advancing front of Hermes (2018), section 4.3.1, here led by the donor mesh: each cell starts from
   !> the matches of the neighbour that reached it, and spreads across the sides of the target's cells.
   !>
   !> That alone loses what lies beyond a hole, a slit or a gap between pieces. But whatever part of the
   !> target a box holds either fills the box or reaches the target's boundary, so the boundary cells that
   !> meet the box serve as seeds too. A neighbour is a cell's number, or 0 on the boundary.
   pure subroutine pairs_by_front(donor_boxes, donor_neighbours, target_boxes, target_neighbours, first, donors, &
                                  status)
      real(dp), intent(in), contiguous :: donor_boxes(:, :), target_boxes(:, :)
      integer, intent(in), contiguous :: donor_neighbours(:, :), target_neighbours(:, :) ! (sides, cells)
      integer, intent(out) :: first(size(target_boxes, 2) + 1)
      integer, allocatable, intent(out) :: donors(:)
      integer, intent(inout) :: status

      type(box_tree) :: rim_tree
      type(matches) :: met
      integer, allocatable :: every(:), rim(:), seeds(:), found(:), visitor(:), front(:), leader(:)
      real(dp), allocatable :: rim_boxes(:, :)
      integer :: root, head, tail, d, side, next, count, rim_count

      associate (m => size(donor_boxes, 2), n => size(target_boxes, 2))
         allocate (every(n), rim(n), visitor(n), found(n), rim_boxes(4, n), leader(m), front(m), met%start(m), &
                   met%finish(m), stat=status)
      end associate
      call check_allocation(status)
      if (status /= status_ok) return
      rim_count = 0
      do next = 1, size(every)
         every(next) = next
         if (all(target_neighbours(:, next) > 0)) cycle
         rim_count = rim_count + 1
         rim(rim_count) = next
         rim_boxes(:, rim_count) = target_boxes(:, next)
      end do
      call build_box_tree(rim_boxes(:, :rim_count), rim_tree, status)
      visitor(:) = 0
      leader(:) = 0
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
            call search_box_tree(rim_tree, donor_boxes(:, d), seeds, rim_count, status)
            if (status /= status_ok) return
            do next = 1, rim_count
               seeds(next) = rim(seeds(next))
            end do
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
            call record(met, d, found(:count), status)
            if (status /= status_ok) return
            do side = 1, size(donor_neighbours, 1)
               next = donor_neighbours(side, d)
               if (next == 0) cycle
               if (leader(next) > 0) cycle
               leader(next) = d
               tail = tail + 1
               front(tail) = next
            end do
         end do
      end do
      call list_by_target(met, first, donors, status)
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

   pure subroutine record(met, d, targets, status)
      type(matches), intent(inout) :: met
      integer, intent(in) :: d
      integer, intent(in), contiguous :: targets(:)
      integer, intent(inout) :: status

      met%start(d) = met%count + 1
      met%count = met%count + size(targets)
      met%finish(d) = met%count
      call reserve(met%targets, met%count, status)
      if (status == status_ok) met%targets(met%start(d):met%count) = targets
   end subroutine record

   !> A counting sort.
   pure subroutine list_by_target(met, first, donors, status)
      type(matches), intent(in) :: met
      integer, intent(out), contiguous :: first(:)
      integer, allocatable, intent(out) :: donors(:)
      integer, intent(inout) :: status

      integer :: d, i, t

      allocate (donors(met%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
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
