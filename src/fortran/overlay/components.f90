!> Which outer loop of a region each hole belongs to.
module casteljau_components
   use casteljau_kinds, only: dp
   use casteljau_constants, only: boolean_union, fill_even_odd
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_edges, only: edge_set, frame_edges
   use casteljau_meetings, only: meeting_list
   use casteljau_cuts, only: cut_list, find_cuts
   use casteljau_arrangement, only: arrangement, arrange
   use casteljau_fragments, only: fragment
   use casteljau_sweep, only: sweep_boundary
   implicit none
   private
   public :: find_owners

contains

   !> The outer loop of each loop's component. Where a sweep first meets a hole, the arc beneath it bounds the same
   !> component, and the sweep has met that arc's loop before.
   pure subroutine find_owners(nodes, weights, starts, loop_starts, areas, owners, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), areas(:)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:)
      integer, intent(out) :: owners(:)
      integer, intent(out) :: status

      type(edge_set) :: edges
      type(meeting_list) :: none
      type(cut_list) :: cuts
      type(arrangement) :: graph
      type(fragment), allocatable :: fragments(:)
      integer, allocatable :: loop_of(:)
      integer :: k, found

      status = status_ok
      do k = 1, size(owners)
         owners(k) = merge(k, 0, sign(1.0_dp, areas(k)) > 0)
      end do
      if (count(owners > 0) > 1 .and. any(owners == 0)) then
         call frame_edges(nodes, weights, starts, .true., edges, status)
         call find_cuts(nodes, weights, edges, loop_starts, none, cuts, status)
         call arrange(edges, edges%count, cuts, graph, status)
         call sweep_boundary(edges, graph, boolean_union, fill_even_odd, fragments, found, status)
         if (status /= status_ok) return
         allocate (loop_of(edges%count), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         do k = 1, size(owners)
            loop_of(loop_starts(k - 1) + 1:loop_starts(k)) = k
         end do
         do k = 1, found
            associate (loop => loop_of(graph%arcs(fragments(k)%arc)%edge), beneath => fragments(k)%beneath)
               if (owners(loop) == 0 .and. beneath > 0) owners(loop) = owners(loop_of(graph%arcs(beneath)%edge))
            end associate
         end do
      end if
      ! What is left are the holes of the only outer loop, or too small for the sweep to see.
      found = maxloc(areas, dim=1, mask=owners > 0)
      do k = 1, size(owners)
         if (owners(k) == 0) owners(k) = found
      end do
   end subroutine find_owners
end module casteljau_components
