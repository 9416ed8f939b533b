!> An index of the edges of loops. Edges that follow each other lie together, so only blocks of them go into a tree.
module casteljau_edge_blocks
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_edges, only: edge_box
   implicit none
   private
   public :: build_blocks, following

   integer, parameter, public :: block_size = 16

   !> Block k has the edges starts(k - 1) + 1 to starts(k), all of one loop.
   type, public :: edge_blocks
      integer :: count = 0
      integer, allocatable :: starts(:) ! from 0
      integer, allocatable :: next(:) ! the edge that follows the last one of each block
      real(dp), allocatable :: boxes(:, :) ! of each block
      real(dp) :: box(4) ! of all control points
      type(box_tree) :: tree
   end type edge_blocks

contains

   pure subroutine build_blocks(nodes, starts, loop_starts, blocks, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:)
      type(edge_blocks), intent(out) :: blocks
      integer, intent(inout) :: status

      integer :: loops, loop, first, last, k

      if (status /= status_ok) return
      loops = ubound(loop_starts, 1)
      blocks%count = sum((loop_starts(1:) - loop_starts(:loops - 1) + block_size - 1)/block_size)
      allocate (blocks%starts(0:blocks%count), blocks%next(blocks%count), blocks%boxes(4, blocks%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      blocks%starts(0) = loop_starts(0)
      blocks%box = [1, 1, -1, -1]*huge(1.0_dp)
      k = 0
      do loop = 1, loops
         do first = loop_starts(loop - 1), loop_starts(loop) - 1, block_size
            last = min(first + block_size, loop_starts(loop))
            k = k + 1
            blocks%starts(k) = last
            blocks%next(k) = merge(loop_starts(loop - 1), last, last == loop_starts(loop)) + 1
            blocks%boxes(:, k) = edge_box(nodes, starts(first) + 1, starts(last))
            blocks%box(1:2) = min(blocks%box(1:2), blocks%boxes(1:2, k))
            blocks%box(3:4) = max(blocks%box(3:4), blocks%boxes(3:4, k))
         end do
      end do
      call build_box_tree(blocks%boxes, blocks%tree, status)
   end subroutine build_blocks

   !> The edge after edge i of block k, in its loop.
   pure integer function following(blocks, k, i)
      type(edge_blocks), intent(in) :: blocks
      integer, intent(in) :: k, i

      following = merge(blocks%next(k), i + 1, i == blocks%starts(k))
   end function following
end module casteljau_edge_blocks
