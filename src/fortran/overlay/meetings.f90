!> The places at which two edges meet, other than the joints of a loop.
module casteljau_meetings
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_too_large
   use casteljau_memory, only: reserve
   use casteljau_curve_intersection, only: intersection_list
   use casteljau_curve_set, only: weighted, intersect_in_sets, self_intersect_in_set
   use casteljau_edges, only: frame
   use casteljau_line_pairs, only: meet_lines, lines_apart, lines_graze
   implicit none
   private
   public :: meet_edges, meet_in_loops, meet_itself, advance

   !> More meetings than this would take many gigabytes.
   integer, parameter, public :: most_meetings = 2**23
   !> Beside the tolerance: control points this far from a line through a joint keep two edges apart.
   real(dp), parameter :: clear = 8

   !> Meeting k is on the edges pairs(:, k), from spans(1, k) to spans(2, k) on the first, and from spans(3, k) to
   !> spans(4, k) on the second. It is a point if spans(1, k) = spans(2, k), and else an overlap.
   type, public :: meeting_list
      integer :: count = 0
      integer :: status = status_ok ! the first failure; nothing is added after it
      logical :: grazing = .false. ! whether some edges run so close together that the tolerance had a say
      integer, allocatable :: pairs(:, :)
      real(dp), allocatable :: spans(:, :)
      type(intersection_list), private :: found
   end type meeting_list

contains

   pure subroutine add_meeting(list, i, j, span)
      type(meeting_list), intent(inout) :: list
      integer, intent(in) :: i, j
      real(dp), intent(in) :: span(4)

      if (list%count == most_meetings .and. list%status == status_ok) list%status = status_too_large
      call reserve(list%pairs, 2, list%count + 1, list%status)
      call reserve(list%spans, 4, list%count + 1, list%status)
      if (list%status /= status_ok) return
      list%count = list%count + 1
      list%pairs(:, list%count) = [i, j]
      list%spans(:, list%count) = span
   end subroutine add_meeting

   !> Add the meetings of edge i of one curve set with edge j of another.
   pure subroutine meet_edges(a_nodes, a_weights, a_starts, i, b_nodes, b_weights, b_starts, j, scale, list)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:)
      integer, intent(in) :: i, j
      type(frame), intent(in) :: scale
      type(meeting_list), intent(inout) :: list

      real(dp) :: a(2, 2), b(2, 2), span(4)
      integer :: how

      if (list%status /= status_ok) return
      associate (a0 => a_starts(i - 1) + 1, a1 => a_starts(i), b0 => b_starts(j - 1) + 1, b1 => b_starts(j))
         if (a1 - a0 == 1 .and. b1 - b0 == 1) then
            a = scale%factor*a_nodes(1:2, a0:a0 + 1)
            b = scale%factor*b_nodes(1:2, b0:b0 + 1)
            call meet_lines(a, b, scale%tol, how, span(1:2), span(3:4))
            if (how == lines_apart) return
            if (how == lines_graze) list%grazing = .true.
            if (weighted(a_weights, a0, a1)) span(1:2) = weighted_parameter(span(1:2), a_weights(a0), a_weights(a1))
            if (weighted(b_weights, b0, b1)) span(3:4) = weighted_parameter(span(3:4), b_weights(b0), b_weights(b1))
            call add_meeting(list, i, j, span)
            return
         end if
      end associate
      list%found%conditioned = .false.
      call intersect_in_sets(a_nodes, a_weights, a_starts, i, b_nodes, b_weights, b_starts, j, &
                             scale%tol/scale%factor, list%found, list%status)
      call add_found(list, i, j)
   end subroutine meet_edges

   !> The parameter at which a line with weights has gone this share of its way.
   elemental real(dp) function weighted_parameter(share, w0, w1)
      real(dp), value :: share
      real(dp), intent(in) :: w0, w1

      weighted_parameter = share/(share + (1 - share)*(w1/w0))
   end function weighted_parameter

   pure subroutine add_found(list, i, j)
      type(meeting_list), intent(inout) :: list
      integer, intent(in) :: i, j

      real(dp) :: span(4)
      integer :: k

      do k = 1, list%found%count
         span(1:2) = list%found%points(1, k)
         span(3:4) = list%found%points(2, k)
         if (list%found%points(3, k) /= 0) list%grazing = .true.
         call add_meeting(list, i, j, span)
      end do
      do k = 1, list%found%overlap_count
         span = list%found%overlaps(1:4, k)
         list%grazing = .true.
         call add_meeting(list, i, j, span)
      end do
   end subroutine add_found

   !> The same for two edges of one set of loops. `joined` says whether j follows i, and whether i follows j.
   pure subroutine meet_in_loops(nodes, weights, starts, i, j, joined, scale, list)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: i, j
      logical, intent(in) :: joined(2)
      type(frame), intent(in) :: scale
      type(meeting_list), intent(inout) :: list

      logical :: grazing
      integer :: before, kept, k

      if (joined(1)) then
         if (part_at_joint(nodes, starts(i - 1) + 1, starts(i), starts(j - 1) + 1, starts(j), scale)) return
      else if (joined(2)) then
         if (part_at_joint(nodes, starts(j - 1) + 1, starts(j), starts(i - 1) + 1, starts(i), scale)) return
      end if
      before = list%count
      grazing = list%grazing
      call meet_edges(nodes, weights, starts, i, nodes, weights, starts, j, scale, list)
      kept = before
      do k = before + 1, list%count
         if (joined(1) .and. all(list%spans(:, k) == [1, 1, 0, 0])) cycle
         if (joined(2) .and. all(list%spans(:, k) == [0, 0, 1, 1])) cycle
         kept = kept + 1
         list%spans(:, kept) = list%spans(:, k)
      end do
      list%count = kept
      if (kept == before) list%grazing = grazing
   end subroutine meet_in_loops

   !> Whether a line through their joint clearly parts the edge with nodes a0 to a1 from the next, with b0 to b1.
   pure logical function part_at_joint(nodes, a0, a1, b0, b1, scale) result(parted)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, value :: a0, a1, b0, b1
      type(frame), intent(in) :: scale

      real(dp) :: joint(2), back(2), on(2), across(2), least
      integer :: k

      joint = scale%factor*nodes(1:2, a1)
      back = scale%factor*nodes(1:2, a0) - joint
      on = scale%factor*nodes(1:2, b1) - joint
      across = on*sqrt(back(1)**2 + back(2)**2) - back*sqrt(on(1)**2 + on(2)**2)
      least = clear*scale%tol*(abs(across(1)) + abs(across(2)))
      parted = a0 < a1 .and. b0 < b1
      do k = a0, a1 - 1
         parted = parted .and. dot_product(joint - scale%factor*nodes(1:2, k), across) > least
      end do
      do k = b0 + 1, b1
         parted = parted .and. dot_product(scale%factor*nodes(1:2, k) - joint, across) > least
      end do
   end function part_at_joint

   !> Add the meetings of an edge with itself. If it is a whole loop, its joint is none of them.
   pure subroutine meet_itself(nodes, weights, starts, i, whole_loop, scale, list)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: i
      logical, intent(in) :: whole_loop
      type(frame), intent(in) :: scale
      type(meeting_list), intent(inout) :: list

      if (list%status /= status_ok .or. starts(i) - starts(i - 1) <= 2) return
      if (advance(nodes, starts(i - 1:i), scale)) return
      ! It may have a cusp, beside which its two sides are within the tolerance.
      list%grazing = .true.
      call self_intersect_in_set(nodes, weights, starts, i, scale%tol/scale%factor, list%found, list%status)
      if (whole_loop .and. list%found%count == 1) then
         if (all(list%found%points(1:2, 1) == [0, 1])) list%found%count = 0
      end if
      call add_found(list, i, i)
   end subroutine meet_itself

   !> Whether every leg of the control polygons of some edges in a row goes clearly forward along their common chord.
   !> The edges then do so too, and meet only at their joints.
   pure logical function advance(nodes, starts, scale)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(frame), intent(in) :: scale

      real(dp) :: chord(2), least
      integer :: i, k

      chord = scale%factor*nodes(1:2, starts(ubound(starts, 1))) - scale%factor*nodes(1:2, starts(0) + 1)
      least = clear*scale%tol*(abs(chord(1)) + abs(chord(2)))
      advance = .false.
      do i = 1, ubound(starts, 1)
         if (starts(i) - starts(i - 1) < 2) return
         do k = starts(i - 1) + 2, starts(i)
            if (dot_product(scale%factor*nodes(1:2, k) - scale%factor*nodes(1:2, k - 1), chord) <= least) return
         end do
      end do
      advance = .true.
   end function advance
end module casteljau_meetings
