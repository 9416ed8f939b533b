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

      type(edge_blocks) :: turned_blocks
      real(dp), allocatable :: turned(:, :)
      logical, allocatable :: suspect(:)
      logical :: finished

      meetings%status = status
      call search_loops(nodes, nodes, weights, starts, blocks, group, scale, meetings, complete)
      status = meetings%status
      if (complete .or. status /= status_ok) return
      meetings%count = 0
      call turn_level(nodes, starts, scale, turned, status)
      if (status == status_ok) call build_blocks(turned, starts, loop_starts, turned_blocks, status)
      if (status /= status_ok) return
      call search_loops(nodes, turned, weights, starts, turned_blocks, group, scale, meetings, complete)
      status = meetings%status
      if (complete .or. status /= status_ok) return
      meetings%count = 0
      call find_suspects(nodes, weights, starts, loop_starts, scale, suspect, status)
      if (status /= status_ok) return
      call search_loops(nodes, turned, weights, starts, turned_blocks, group, scale, meetings, finished, suspect)
      status = meetings%status
   end subroutine find_meetings

   !> The nodes turned so that the long edges lie along the axes as far as can be, and halved, lest they overflow.
   pure subroutine turn_level(nodes, starts, scale, turned, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(frame), intent(in) :: scale
      real(dp), allocatable, intent(out) :: turned(:, :)
      integer, intent(inout) :: status

      complex(dp) :: total
      real(dp) :: chord(2), angle, along(2)
      integer :: i

      allocate (turned(2, starts(ubound(starts, 1))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      total = tiny(angle)
      do i = 1, ubound(starts, 1)
         chord = scale%factor*nodes(1:2, starts(i)) - scale%factor*nodes(1:2, starts(i - 1) + 1)
         total = total + cmplx(chord(1), chord(2), dp)**4 ! which is the same after a quarter turn
      end do
      angle = atan2(aimag(total), real(total))/4
      along = [cos(angle), sin(angle)]/2
      do i = 1, size(turned, 2)
         turned(1, i) = along(1)*nodes(1, i) + along(2)*nodes(2, i)
         turned(2, i) = along(1)*nodes(2, i) - along(2)*nodes(1, i)
      end do
   end subroutine turn_level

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
