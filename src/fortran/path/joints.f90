!> Make the curves of given chains meet exactly.
module casteljau_joints
   use casteljau_kinds, only: dp
   use casteljau_constants, only: joint_tolerance
   implicit none
   private
   public :: join_chains

contains

   !> Move the end of each curve onto the start of the next, and that of a chain onto its start if it is `closed`.
   !> Only a gap that rounding explains is closed: a chain with a wider one between its ends comes out as not closed.
   !> `gap` is the first curve that ends further than that from the next in its chain, or 0.
   pure subroutine join_chains(nodes, starts, chain_starts, closed, gap)
      real(dp), intent(inout), contiguous :: nodes(:, :)
      integer, intent(in) :: starts(0:), chain_starts(0:)
      logical, intent(inout) :: closed(:)
      integer, intent(out) :: gap

      real(dp) :: half_reach
      integer :: k, end, start

      do k = 1, size(closed)
         associate (first => chain_starts(k - 1) + 1, last => chain_starts(k))
            half_reach = joint_tolerance/2*maxval(abs(nodes(:, starts(first - 1) + 1:starts(last))))
            do gap = first, merge(last, last - 1, closed(k))
               end = starts(gap)
               start = starts(merge(first - 1, gap, gap == last)) + 1
               if (all(abs(nodes(:, end)/2 - nodes(:, start)/2) <= half_reach)) then
                  nodes(1:2, end) = [nodes(1, start), nodes(2, start)]
               else if (gap == last) then
                  closed(k) = .false.
               else
                  return
               end if
            end do
         end associate
      end do
      gap = 0
   end subroutine join_chains
end module casteljau_joints
