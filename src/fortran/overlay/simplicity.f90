!> All the meetings within a set of loops, and whether a loop has none.
module casteljau_simplicity
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_edges, only: frame, highest_degree, frame_around
   use casteljau_edge_blocks, only: edge_blocks, build_blocks
   use casteljau_meetings, only: meeting_list
   use casteljau_edge_pairs, only: search_loops
   use casteljau_suspects, only: find_suspects
   implicit none
   private
   public :: find_meetings, check_simple

contains

   !> Edges in the same positive group are known to meet only at their ends. Unless `complete`, the list may also lack
   !> places where edges come within the tolerance of each other without being one above the other.
   pure subroutine find_meetings(nodes, weights, starts, loop_starts, blocks, group, scale, meetings, complete, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:), group(:)
      type(edge_blocks), intent(in) :: blocks
      type(frame), intent(in) :: scale
      type(meeting_list), intent(out) :: meetings
      logical, intent(out) :: complete
      integer, intent(inout) :: status

      logical, allocatable :: suspect(:)
      logical :: finished

      meetings%status = status
      call search_loops(nodes, weights, starts, blocks, group, scale, meetings, complete)
      status = meetings%status
      if (complete .or. status /= status_ok) return
      meetings%count = 0
      call find_suspects(nodes, weights, starts, loop_starts, scale, suspect, status)
      if (status /= status_ok) return
      call search_loops(nodes, weights, starts, blocks, group, scale, meetings, finished, suspect)
      status = meetings%status
   end subroutine find_meetings

   !> Whether one loop, which may be part of a larger curve set, neither crosses nor touches itself. The tolerance is
   !> half that of the Boolean operations.
   pure subroutine check_simple(nodes, weights, starts, simple, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(out) :: simple
      integer, intent(inout) :: status

      type(edge_blocks) :: blocks
      type(frame) :: scale
      type(meeting_list) :: meetings
      integer, allocatable :: group(:), own_starts(:)
      logical :: complete
      integer :: n, first, last, loop_starts(2)

      simple = .false.
      if (status /= status_ok) return
      n = ubound(starts, 1)
      allocate (group(n), own_starts(0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      group(:) = 0
      own_starts(:) = starts - starts(0)
      loop_starts = [0, n]
      first = starts(0) + 1
      last = starts(n)
      call build_blocks(nodes(:, first:last), own_starts, loop_starts, blocks, status)
      if (status /= status_ok) return
      scale = frame_around(blocks%box, highest_degree(starts))
      scale%tol = scale%tol/2
      call find_meetings(nodes(:, first:last), weights(first:min(last, size(weights))), own_starts, loop_starts, &
                         blocks, group, scale, meetings, complete, status)
      simple = meetings%count == 0
   end subroutine check_simple
end module casteljau_simplicity
