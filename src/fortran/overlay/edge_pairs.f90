!> The meetings of all edges whose boxes meet. Where boxes say too little, as among nested or long diagonal edges, a
!> search can give up.
module casteljau_edge_pairs
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_box_tree, only: search_box_tree
   use casteljau_edges, only: frame, edge_box
   use casteljau_edge_blocks, only: edge_blocks, block_size, following
   use casteljau_meetings, only: meeting_list, meet_edges, meet_in_loops, meet_itself, advance
   implicit none
   private
   public :: search_loops, search_between

   !> The edges of a block that come near a box, with their own boxes.
   type :: shortlist
      integer :: count
      integer :: edges(block_size)
      real(dp) :: boxes(4, block_size)
   end type shortlist

   !> The pairs of edges and of blocks that a search has tried.
   type :: effort
      integer(i8) :: tried = 0, polled = 0
   end type effort

contains

   !> As boxes_meet of casteljau_box_tree; here it can be inlined.
   pure logical function meet(a, b)
      real(dp), intent(in) :: a(4), b(4)

      meet = max(max(a(1) - b(3), a(2) - b(4)), max(b(1) - a(3), b(2) - a(4))) <= 0
   end function meet

   pure function widened(box, margin)
      real(dp), intent(in) :: box(4), margin
      real(dp) :: widened(4)

      widened = min(max(box + [-1, -1, 1, 1]*margin, -huge(box)), huge(box))
   end function widened

   !> With the boxes widened by a margin.
   pure subroutine list_block(nodes, starts, blocks, k, margin, list)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(edge_blocks), intent(in) :: blocks
      integer, intent(in) :: k
      real(dp), intent(in) :: margin
      type(shortlist), intent(out) :: list

      integer :: m

      list%count = blocks%starts(k) - blocks%starts(k - 1)
      do m = 1, list%count
         list%edges(m) = blocks%starts(k - 1) + m
         list%boxes(:, m) = widened(edge_box(nodes, starts(list%edges(m) - 1) + 1, starts(list%edges(m))), margin)
      end do
   end subroutine list_block

   !> The pairs of an edge on the list and an edge of block k, numbered above `lowest`, whose boxes meet.
   pure subroutine near_edges(list, around, nodes, starts, blocks, k, own, pairs, count)
      type(shortlist), intent(in) :: list
      real(dp), intent(in) :: around(4) ! holds the boxes of the list
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(edge_blocks), intent(in) :: blocks
      integer, intent(in) :: k
      logical, intent(in) :: own ! whether the list is of block k itself, so that each pair is wanted once
      integer, intent(out) :: pairs(2, block_size**2 + 1), count

      real(dp) :: box(4)
      integer :: j, m

      count = 0
      do j = blocks%starts(k - 1) + 1, blocks%starts(k)
         box = edge_box(nodes, starts(j - 1) + 1, starts(j))
         if (.not. meet(box, around)) cycle
         do m = 1, merge(j - blocks%starts(k - 1) - 1, list%count, own)
            pairs(:, count + 1) = [list%edges(m), j]
            count = count + merge(1, 0, meet(list%boxes(:, m), box))
         end do
      end do
   end subroutine near_edges

   !> Block k + 1 if it follows block k and the two `advance` together, else k if that does so alone, and else k - 1.
   !> On a smooth outline this spares nearly all pairs of edges.
   pure integer function last_advancing(nodes, starts, blocks, k, scale) result(last)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(edge_blocks), intent(in) :: blocks
      integer, intent(in) :: k
      type(frame), intent(in) :: scale

      do last = merge(k + 1, k, blocks%next(k) > blocks%starts(k)), k, -1
         if (advance(nodes, starts(blocks%starts(k - 1):blocks%starts(last)), scale)) return
      end do
   end function last_advancing

   !> Count tries, look for Ctrl-C now and then, and say whether they are still in proportion to the edges and to
   !> what was found.
   pure subroutine spend(work, tries, edges, list, worthwhile)
      type(effort), intent(inout) :: work
      integer, intent(in) :: tries, edges
      type(meeting_list), intent(inout) :: list
      logical, intent(out) :: worthwhile

      integer(i8), parameter :: between_polls = 128, in_any_case = 2048, for_each = 24

      work%tried = work%tried + tries
      worthwhile = work%tried <= in_any_case + for_each*(int(edges, i8) + list%count)
      if (work%tried < work%polled + between_polls) return
      work%polled = work%tried
      call poll(list%status)
   end subroutine spend

   !> The meetings within a set of loops, but for those of two edges in the same positive group. Given `suspect`, only
   !> pairs with such an edge are tried, and the search does not give up. Boxes are those of `turned`: the nodes in
   !> any position that leaves them no farther apart.
   pure subroutine search_loops(nodes, turned, weights, starts, blocks, group, scale, list, complete, suspect)
      real(dp), intent(in), contiguous :: nodes(:, :), turned(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:), group(:)
      type(edge_blocks), intent(in) :: blocks
      type(frame), intent(in) :: scale
      type(meeting_list), intent(inout) :: list
      logical, intent(out) :: complete
      logical, intent(in), optional :: suspect(:)

      type(shortlist) :: mine
      type(effort) :: work
      integer, allocatable :: near(:)
      real(dp) :: around(4)
      integer :: pairs(2, block_size**2 + 1), k, other, n, m, near_count, count, own_group, cleared

      complete = .true.
      do k = 1, blocks%count
         if (.not. has_suspect(k)) cycle
         own_group = group(blocks%starts(k))
         cleared = k - 1
         if (own_group == 0) cleared = last_advancing(nodes, starts, blocks, k, scale)
         do m = blocks%starts(k - 1) + 1, merge(blocks%starts(k), 0, own_group == 0 .and. cleared < k)
            call meet_itself(nodes, weights, starts, m, following(blocks, k, m) == m, scale, list)
         end do
         mine%count = 0
         around = widened(blocks%boxes(:, k), scale%reach())
         call search_box_tree(blocks%tree, around, near, near_count, list%status)
         do n = 1, near_count
            other = near(n)
            if (own_group > 0 .and. own_group == group(blocks%starts(other))) cycle
            if (other < k) then
               if (has_suspect(other)) cycle
            else if (other <= cleared) then
               cycle
            end if
            if (mine%count == 0) call list_block(turned, starts, blocks, k, scale%reach(), mine)
            call near_edges(mine, around, turned, starts, blocks, other, other == k, pairs, count)
            do m = 1, count
               associate (i => pairs(1, m), j => pairs(2, m))
                  if (present(suspect)) then
                     if (.not. (suspect(i) .or. suspect(j))) cycle
                  end if
                  call meet_in_loops(nodes, weights, starts, i, j, &
                                     [following(blocks, k, i) == j, following(blocks, other, j) == i], scale, list)
               end associate
            end do
            call spend(work, count + 1, size(group), list, complete)
            complete = complete .or. present(suspect)
            if (list%status /= status_ok .or. .not. complete) return
         end do
      end do
   contains
      pure logical function has_suspect(which)
         integer, intent(in) :: which

         has_suspect = .true.
         if (present(suspect)) has_suspect = any(suspect(blocks%starts(which - 1) + 1:blocks%starts(which)))
      end function has_suspect
   end subroutine search_loops

   !> The meetings of the edges of a with those of b. It is quickest if a is the smaller.
   pure subroutine search_between(a_nodes, a_weights, a_starts, a, b_nodes, b_weights, b_starts, b, scale, list, &
                                  complete)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:)
      type(edge_blocks), intent(in) :: a, b
      type(frame), intent(in) :: scale
      type(meeting_list), intent(inout) :: list
      logical, intent(out) :: complete

      type(shortlist) :: mine
      type(effort) :: work
      integer, allocatable :: near(:)
      real(dp) :: around(4)
      integer :: pairs(2, block_size**2 + 1), k, n, m, near_count, count

      complete = .true.
      do k = 1, a%count
         around = widened(a%boxes(:, k), scale%reach())
         call search_box_tree(b%tree, around, near, near_count, list%status)
         if (near_count > 0) call list_block(a_nodes, a_starts, a, k, scale%reach(), mine)
         do n = 1, near_count
            call near_edges(mine, around, b_nodes, b_starts, b, near(n), .false., pairs, count)
            do m = 1, count
               call meet_edges(a_nodes, a_weights, a_starts, pairs(1, m), b_nodes, b_weights, b_starts, pairs(2, m), &
                               scale, list)
            end do
            call spend(work, count + 1, a%starts(a%count) + b%starts(b%count), list, complete)
            if (list%status /= status_ok .or. .not. complete) return
         end do
      end do
   end subroutine search_between
end module casteljau_edge_pairs
