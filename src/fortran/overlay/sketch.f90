!> A sketch of two regions: the edges at which something happens, and one line in place of each run of other edges.
module casteljau_sketch
   use casteljau_kinds, only: dp, i1
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_meetings, only: meeting_list
   use casteljau_loop_set, only: loop_set, add_edges, count_loop
   use casteljau_indexed_loops, only: indexed_loops
   implicit none
   private
   public :: sketch_operand, add_run

   !> What happens at an edge: nothing, its loop meets another at one of its ends, or it meets the other operand.
   integer(i1), parameter :: quiet = 0, pinched = 1, met = 2

   type, public :: sketch
      type(loop_set) :: loops
      !> For each edge: its operand, and for a stand-in the loop and the first and last edge of the run, or else zeros.
      integer, allocatable :: runs(:, :)
      !> For each loop that does not meet the other operand: its number, and its first edge in the sketch or else 0.
      !> Those of operand k are the columns apart_ends(k - 1) + 1 to apart_ends(k).
      integer, allocatable :: apart(:, :)
      integer :: apart_ends(0:2) = 0
   end type sketch

contains

   !> Add operand 1 or 2, whose edges are in the given row of the meetings; they get their numbers in the sketch there.
   pure subroutine sketch_operand(given, operand, row, meetings, drawn, status)
      type(indexed_loops), intent(in) :: given
      integer, intent(in) :: operand, row
      type(meeting_list), intent(inout) :: meetings
      type(sketch), intent(inout) :: drawn
      integer, intent(inout) :: status

      integer(i1), allocatable :: marks(:), ends(:)
      integer, allocatable :: numbers(:)
      integer :: loop, first, last, k

      if (status /= status_ok) return
      allocate (marks(given%edge_count), ends(given%edge_count), numbers(given%edge_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      marks(:) = quiet
      ends(:) = 0 ! bit 0 if something happens at the start of an edge, and bit 1 at its end
      do k = 1, given%pinch_count
         marks(given%pinches(k)) = pinched
         ends(given%pinches(k)) = 1
      end do
      do k = 1, meetings%count
         associate (i => meetings%pairs(row, k), span => meetings%spans(2*row - 1:2*row, k))
            marks(i) = met
            if (any(span == 0)) ends(i) = ibset(ends(i), 0)
            if (any(span == 1)) ends(i) = ibset(ends(i), 1)
         end associate
      end do
      drawn%apart_ends(operand) = drawn%apart_ends(operand - 1)
      do loop = 1, given%loop_count
         first = given%loop_starts(loop) + 1
         last = given%loop_starts(loop + 1)
         associate (busiest => maxval(marks(first:last)), count => drawn%apart_ends(operand))
            if (busiest /= met) then
               call reserve(drawn%apart, 2, count + 1, status)
               if (status /= status_ok) return
               count = count + 1
               drawn%apart(:, count) = [loop, merge(drawn%loops%edge_count + 1, 0, busiest == pinched)]
            end if
            if (busiest /= quiet) call sketch_loop(given, operand, loop, first, last, marks, ends, numbers, drawn, &
                                                   status)
         end associate
      end do
      if (status /= status_ok) return
      do k = 1, meetings%count
         meetings%pairs(row, k) = numbers(meetings%pairs(row, k))
      end do
   end subroutine sketch_operand

   pure subroutine sketch_loop(given, operand, loop, first, last, marks, ends, numbers, drawn, status)
      type(indexed_loops), intent(in) :: given
      integer, intent(in) :: operand, loop, first, last
      integer(i1), intent(inout), contiguous :: marks(:)
      integer(i1), intent(in), contiguous :: ends(:)
      integer, intent(inout), contiguous :: numbers(:)
      type(sketch), intent(inout) :: drawn
      integer, intent(inout) :: status

      integer :: i, k, opening, previous

      do i = first, last
         if (ends(i) == 0) cycle
         if (btest(ends(i), 0)) marks(merge(last, i - 1, i == first)) = met
         if (btest(ends(i), 1)) marks(merge(first, i + 1, i == last)) = met
      end do
      opening = 0
      previous = 0
      do i = first, last
         if (marks(i) == quiet .or. i <= previous) cycle
         if (opening == 0) opening = i
         if (i > max(opening, previous + 1)) call add_stand_in(given, [operand, loop, previous + 1, i - 1], drawn, &
                                                               status)
         do previous = i, last - 1
            if (marks(previous + 1) == quiet) exit
         end do
         call add_edges(given%nodes, given%weights, given%starts(i:previous + 1), .false., drawn%loops, status)
         call reserve(drawn%runs, 4, drawn%loops%edge_count, status)
         if (status /= status_ok) return
         do k = i, previous
            numbers(k) = drawn%loops%edge_count - (previous - k)
            drawn%runs(1:4, numbers(k)) = [operand, 0, 0, 0]
         end do
      end do
      if (opening > first .or. previous < last) then
         call add_stand_in(given, [operand, loop, merge(first, previous + 1, previous == last), &
                                   merge(last, opening - 1, opening == first)], drawn, status)
      end if
      call count_loop(0.0_dp, drawn%loops, status)
   end subroutine sketch_loop

   pure subroutine add_stand_in(given, run, drawn, status)
      type(indexed_loops), intent(in) :: given
      integer, intent(in) :: run(4)
      type(sketch), intent(inout) :: drawn
      integer, intent(inout) :: status

      real(dp) :: line(2, 2), no_weights(0)

      line(:, 1) = given%nodes(1:2, given%starts(run(3)) + 1)
      line(:, 2) = given%nodes(1:2, given%starts(run(4) + 1))
      call add_edges(line, no_weights, [0, 2], .false., drawn%loops, status)
      call reserve(drawn%runs, 4, drawn%loops%edge_count, status)
      if (status == status_ok) drawn%runs(:, drawn%loops%edge_count) = run
   end subroutine add_stand_in

   !> Add to `found` the edges of a loop from first to last, which may be round its end.
   pure subroutine add_run(given, loop, first, last, backwards, found, status)
      type(indexed_loops), intent(in) :: given
      integer, intent(in) :: loop, first, last
      logical, intent(in) :: backwards
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: ranges(2, 2), k

      ranges(:, 1) = [first, merge(last, given%loop_starts(loop + 1), first <= last)]
      ranges(:, 2) = [given%loop_starts(loop) + 1, merge(0, last, first <= last)]
      do k = 1, 2
         associate (low => ranges(1, merge(3 - k, k, backwards)), high => ranges(2, merge(3 - k, k, backwards)))
            if (low <= high) call add_edges(given%nodes, given%weights, given%starts(low:high + 1), backwards, found, &
                                            status)
         end associate
      end do
   end subroutine add_run
end module casteljau_sketch
