!> A depth-first walk through the halves of a piece, or of a pair of pieces, left before right:
!>
!>    call begin(walk, status, a, b)
!>    do while (walk%depth >= 0)
!>       ... look at walk%pieces(walk%now(1)) and walk%pieces(walk%now(2)); then `descend` or `advance`
!>
!> A piece takes 3 KiB, and uneven weights call for a hundred halvings of each curve. So the pieces are kept on the
!> heap, where recursion would overflow a thread's stack.
module casteljau_bisection
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, choose_capacity, reserve
   use casteljau_assertions, only: checked, assert
   use casteljau_plane_pieces, only: piece, copy_piece, halve
   implicit none
   private
   public :: begin, descend, descend_both, advance

   !> Reuse it, to spare the allocations.
   type, public :: bisection
      integer :: depth ! how many halvings led to the present pieces; -1 once the walk is over, or has failed
      integer :: now(2)
      type(piece), allocatable :: pieces(:) ! those made at depth d are 2 d + 1 and 2 d + 2
      integer, private :: count, room = 0
      integer, allocatable, private :: pending(:, :) ! `now` and `depth` for each right half that is still to come
   end type bisection

contains

   pure subroutine begin(walk, status, a, b)
      type(bisection), intent(inout) :: walk
      integer, intent(inout) :: status
      type(piece), intent(in) :: a
      type(piece), intent(in), optional :: b

      if (walk%room == 0) call make_room(walk, status)
      walk%depth = merge(0, -1, status == status_ok)
      if (status /= status_ok) return
      walk%now = [1, 2]
      walk%count = 0
      call copy_piece(a, walk%pieces(1))
      if (present(b)) call copy_piece(b, walk%pieces(2))
      if (.not. present(b)) call copy_piece(a, walk%pieces(2)) ! so that make_room finds no piece undefined
   end subroutine begin

   !> Halve the first or the second of the present pieces, and go on with its left half.
   pure subroutine descend(walk, which, status)
      type(bisection), intent(inout) :: walk
      integer, value :: which
      integer, intent(inout) :: status

      integer :: left, now(2)

      if (checked) call assert(walk%depth >= 0, "descend: the walk is not over")
      left = 2*walk%depth + 3
      if (left >= walk%room) call make_room(walk, status)
      walk%depth = merge(walk%depth + 1, -1, status == status_ok)
      if (status /= status_ok) return
      ! A pair that is stored in halves and then loaded whole would stall the processor.
      now = walk%now
      walk%count = walk%count + 1
      walk%pending(1:2, walk%count) = merge(left + 1, now, [1, 2] == which)
      walk%pending(3, walk%count) = walk%depth
      walk%now = merge(left, now, [1, 2] == which)
      call halve(walk%pieces(merge(now(1), now(2), which == 1)), walk%pieces(left), walk%pieces(left + 1))
   end subroutine descend

   !> Halve both pieces, and pair left with left and right with right.
   pure subroutine descend_both(walk, status)
      type(bisection), intent(inout) :: walk
      integer, intent(inout) :: status

      call descend(walk, 1, status)
      if (status /= status_ok) return
      walk%count = walk%count - 1
      call descend(walk, 2, status)
      if (status == status_ok) walk%pending(1, walk%count) = walk%now(1) + 1
   end subroutine descend_both

   !> Have done with the present pieces, and go on with the next.
   pure subroutine advance(walk)
      type(bisection), intent(inout) :: walk

      walk%depth = -1
      if (walk%count == 0) return
      walk%now = walk%pending(1:2, walk%count)
      walk%depth = walk%pending(3, walk%count)
      walk%count = walk%count - 1
   end subroutine advance

   pure subroutine make_room(walk, status)
      type(bisection), intent(inout) :: walk
      integer, intent(inout) :: status

      ! Enough for most pairs of curves that only cross.
      integer, parameter :: least = 10
      type(piece), allocatable :: larger(:)
      integer :: capacity, k

      call choose_capacity(1, max(walk%room, least), capacity, status)
      call reserve(walk%pending, 3, capacity/2, status)
      if (status /= status_ok) return
      allocate (larger(capacity), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, walk%room
         call copy_piece(walk%pieces(k), larger(k))
      end do
      call move_alloc(larger, walk%pieces)
      walk%room = capacity
   end subroutine make_room
end module casteljau_bisection
