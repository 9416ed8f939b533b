!> Move a straight side out of the way, where the other cell of a pair touches its line but does not pass it.
!>
!> Two meshes with a straight boundary in common have such pairs all along it. The side cuts nothing off the other cell,
!> so the overlap is the same with the side further out, and then the two outlines cross plainly.
module casteljau_flush_sides
   use casteljau_kinds, only: dp
   use casteljau_subdivision, only: specialize_flat
   use casteljau_curved_clip, only: clip_outline, outline_cell, max_clip_degree
   implicit none
   private
   public :: move_flush_sides

   !> A node is on a line if it is this close in the chart, which is the rounding of its place there.
   real(dp), parameter :: on_line = 2.0_dp**(-50)
   !> The neighbours of a side that moves are continued by this much of their parameter.
   real(dp), parameter :: further = 2.0_dp**(-4)

contains

   !> Both outlines have degree n. `moved` becomes true if the cell changes.
   pure subroutine move_flush_sides(n, cell, other, moved)
      integer, intent(in) :: n
      type(clip_outline), intent(inout) :: cell
      type(clip_outline), intent(in) :: other
      logical, intent(inout) :: moved

      real(dp) :: arc(2, 0:max_clip_degree), origin(2), inward(2), least
      integer :: side, before, after, i

      do side = 1, cell%sides
         origin = cell%nodes(:, 0, side)
         inward = [origin(2) - cell%nodes(2, n, side), cell%nodes(1, n, side) - origin(1)]
         inward = inward/max(sum(abs(inward)), tiny(least))
         if (highest(n - 1, cell%nodes(:, 1:, side), origin, inward) > on_line) cycle
         if (highest(n - 1, cell%nodes(:, 1:, side), origin, -inward) > on_line) cycle
         least = huge(least)
         do i = 1, other%sides
            least = min(least, -highest(n, other%nodes(:, :, i), origin, -inward))
         end do
         if (abs(least) > on_line) cycle
         before = merge(cell%sides, side - 1, side == 1)
         after = merge(1, side + 1, side == cell%sides)
         ! What is added to the cell must lie beyond the line.
         call specialize_flat(2, 2*n + 2, cell%nodes(:, :, before), 1.0_dp, 1 + further, arc)
         if (highest(n, arc(:, 1:), origin, inward) >= -on_line) cycle
         call specialize_flat(2, 2*n + 2, cell%nodes(:, :, after), -further, 0.0_dp, arc)
         if (highest(n, arc, origin, inward) >= -on_line) cycle
         call specialize_flat(2, 2*n + 2, cell%nodes(:, :, before), 0.0_dp, 1 + further, arc)
         cell%nodes(:, :n, before) = arc(:, :n)
         call specialize_flat(2, 2*n + 2, cell%nodes(:, :, after), -further, 1.0_dp, arc)
         cell%nodes(:, :n, after) = arc(:, :n)
         do i = 0, n
            cell%nodes(:, i, side) = (real(n - i, dp)/n)*cell%nodes(:, n, before) + (real(i, dp)/n)*arc(:, 0)
         end do
         call outline_cell(n, cell)
         moved = .true.
      end do
   end subroutine move_flush_sides

   !> The greatest height of some points over a line.
   pure real(dp) function highest(count, points, origin, normal)
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count), origin(2), normal(2)

      integer :: i

      highest = -huge(highest)
      do i = 1, count
         highest = max(highest, normal(1)*(points(1, i) - origin(1)) + normal(2)*(points(2, i) - origin(2)))
      end do
   end function highest
end module casteljau_flush_sides
