!> Loops as they are given: their closing, and the joining of several sets of them into the operands of one operation.
!>
!> The edges are a curve set, and loop k has the edges loop_starts(k - 1) + 1 to loop_starts(k).
module casteljau_operands
   use casteljau_kinds, only: dp
   use casteljau_constants, only: joint_tolerance
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   implicit none
   private
   public :: close_loops, join_operands

   !> The first edge that ends too far from the start of the next, and its loop; zeros if there is none.
   type, public :: open_joint
      integer :: loop = 0, edge = 0, next = 0
   end type open_joint

   type, public :: operands
      integer, allocatable :: starts(:), loop_starts(:) ! from 0
      integer :: first_edges ! these bound operand 1, and the others operand 2
      integer, allocatable :: group(:) ! edges of the same positive group meet only at their ends
   end type operands

contains

   !> The nodes with the end of each edge moved onto the start of the next, however far that is.
   pure subroutine close_loops(nodes, starts, loop_starts, closed, joint)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: starts(0:), loop_starts(0:)
      real(dp), intent(out) :: closed(:, :)
      type(open_joint), intent(out) :: joint

      real(dp) :: half_reach
      integer :: k, i, next

      closed = nodes
      do k = 1, ubound(loop_starts, 1)
         associate (first => loop_starts(k - 1) + 1, last => loop_starts(k))
            half_reach = joint_tolerance/2*maxval(abs(nodes(:, starts(first - 1) + 1:starts(last))))
            do i = first, last
               next = merge(first, i + 1, i == last)
               closed(:, starts(i)) = nodes(:, starts(next - 1) + 1)
               if (all(abs(nodes(:, starts(i))/2 - closed(:, starts(i))/2) <= half_reach)) cycle
               if (joint%loop == 0) joint = open_joint(k, i, next)
            end do
         end associate
      end do
   end subroutine close_loops

   !> Several sets of loops lie end to end, each with its own starts and loop starts from 0. The first is operand 1,
   !> and the others together operand 2. The edges of a `clean` set meet only at their ends.
   pure subroutine join_operands(starts, loop_starts, clean, joined, status)
      integer, intent(in) :: starts(:), loop_starts(:)
      logical, intent(in) :: clean(:)
      type(operands), intent(out) :: joined
      integer, intent(inout) :: status

      integer :: i

      if (status /= status_ok) return
      if (checked) call assert(count(starts == 0) == size(clean) .and. count(loop_starts == 0) == size(clean), &
                               "join_operands: each set has one zero in its starts, and one in its loop starts")
      allocate (joined%starts(0:size(starts) - size(clean)), joined%loop_starts(0:size(loop_starts) - size(clean)), &
                joined%group(size(starts) - size(clean)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call chain(loop_starts, joined%loop_starts, joined%group)
      call chain(starts, joined%starts, joined%group)
      joined%first_edges = count(joined%group == 1)
      do i = 1, size(joined%group)
         if (.not. clean(joined%group(i))) joined%group(i) = 0
      end do
   end subroutine join_operands

   !> One list of offsets from several, each of which begins with its only 0; and which list each item came from.
   pure subroutine chain(offsets, chained, list)
      integer, intent(in) :: offsets(:)
      integer, intent(out) :: chained(0:), list(:)

      integer :: i, zeros, base

      chained(0) = 0
      zeros = 0
      base = 0
      do i = 1, size(offsets)
         if (offsets(i) == 0) then
            base = chained(i - 1 - zeros)
            zeros = zeros + 1
         else
            chained(i - zeros) = base + offsets(i)
            list(i - zeros) = zeros
         end if
      end do
   end subroutine chain
end module casteljau_operands
