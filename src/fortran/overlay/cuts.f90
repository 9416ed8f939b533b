!> Where the edges of the operands must be cut, so that the parts are monotone in x and meet only at their ends.
module casteljau_cuts
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items
   use casteljau_status, only: status_ok, status_too_large
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_sorting, only: sort_order, bucket
   use casteljau_interrupts, only: poll
   use casteljau_disjoint_sets, only: find_set, join_sets
   use casteljau_evaluation, only: evaluate_point
   use casteljau_curve_points, only: curve_points
   use casteljau_curve_pair, only: curve_pair, plane_curve, set_tolerance
   use casteljau_plane_pieces, only: piece, make_piece
   use casteljau_contacts, only: contact_list, at_approach
   use casteljau_approaches, only: add_approaches
   use casteljau_curve_set, only: weighted
   use casteljau_edges, only: edge_set, edge_box, load_edge, between_polls
   use casteljau_meetings, only: meeting_list, most_meetings
   use casteljau_arcs, only: x_extrema, most_extrema
   implicit none
   private
   public :: find_cuts

   integer, parameter :: most_cuts = 2*most_meetings

   !> Cuts 2 i - 1 and 2 i are the ends of edge i.
   type, public :: cut_list
      integer :: count = 0
      integer, private :: status = status_ok ! the first failure; no cut is added after it
      integer, allocatable :: edge(:)
      real(dp), allocatable :: s(:), point(:, :) ! the point is not in the frame
      integer, allocatable :: vertex(:) ! disjoint sets of the cuts that are one place
      integer, allocatable, private :: earlier(:), latest(:) ! a list for each edge
      ! Where there are overlaps: the first cuts, by edge and along it. Edge i has sorted(last(i - 1) + 1:last(i)).
      integer, allocatable, private :: sorted(:), last(:)
      integer, allocatable, private :: marks(:) ! for each of their sets, the latest search that has met it
      integer, private :: searches = 0
   end type cut_list

contains

   !> `edges` is the curve set of the operands in its frame.
   pure subroutine find_cuts(nodes, weights, edges, loop_starts, meetings, cuts, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: loop_starts(0:)
      type(meeting_list), intent(in) :: meetings
      type(cut_list), intent(out) :: cuts
      integer, intent(inout) :: status

      integer :: k

      if (status /= status_ok) return
      call cut_ends_and_extrema(nodes, weights, edges, loop_starts, cuts)
      do k = 1, meetings%count
         if (mod(k, between_polls) == 0) call poll(cuts%status)
         if (cuts%status /= status_ok) exit
         associate (i => meetings%pairs(1, k), j => meetings%pairs(2, k), span => meetings%spans(:, k))
            call cut_both(nodes, weights, edges, i, span(1), j, span(3), cuts)
            if (span(1) /= span(2)) call cut_both(nodes, weights, edges, i, span(2), j, span(4), cuts)
         end associate
      end do
      do k = 1, meetings%count
         associate (i => meetings%pairs(1, k), j => meetings%pairs(2, k), span => meetings%spans(:, k))
            if (span(1) == span(2)) cycle
            if (.not. allocated(cuts%sorted)) call sort_cuts(edges%count, cuts)
            call copy_cuts(edges, i, span(1:2), j, span(3:4), cuts)
            call copy_cuts(edges, j, span(3:4), i, span(1:2), cuts)
         end associate
         if (cuts%count > most_cuts .and. cuts%status == status_ok) cuts%status = status_too_large
         call poll(cuts%status)
      end do
      status = cuts%status
   end subroutine find_cuts

   pure subroutine add_cut(cuts, edge, s, point)
      type(cut_list), intent(inout) :: cuts
      integer, value :: edge
      real(dp), value :: s
      real(dp), intent(in) :: point(2)

      integer :: k

      k = cuts%count + 1
      if (k > size(cuts%edge)) call make_room(cuts, k)
      if (cuts%status /= status_ok) return
      cuts%count = k
      cuts%edge(k) = edge
      cuts%s(k) = s
      cuts%point(1:2, k) = point
      cuts%vertex(k) = k
      cuts%earlier(k) = cuts%latest(edge)
      cuts%latest(edge) = k
   end subroutine add_cut

   pure subroutine make_room(cuts, needed)
      type(cut_list), intent(inout) :: cuts
      integer, intent(in) :: needed

      call reserve(cuts%edge, needed, cuts%status)
      call reserve(cuts%s, needed, cuts%status)
      call reserve(cuts%point, 2, needed, cuts%status)
      call reserve(cuts%vertex, needed, cuts%status)
      call reserve(cuts%earlier, needed, cuts%status)
   end subroutine make_room

   pure subroutine edge_point(nodes, weights, edges, i, s, point, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i
      real(dp), intent(in) :: s
      real(dp), intent(out) :: point(2)
      integer, intent(inout) :: status

      real(dp) :: column(2, 1)

      column = 0
      associate (first => edges%starts(i - 1) + 1, last => edges%starts(i))
         if (.not. weighted(weights, first, last)) then
            call evaluate_point(2, last - first, nodes(:, first:last), s, column)
         else if (status == status_ok) then
            call curve_points(nodes(:, first:last), weights(first:last), [s], 1, column, status)
         end if
      end associate
      point = boxed(column, nodes, edges, i)
   end subroutine edge_point

   !> The point moved into the box of edge i: on a horizontal or vertical edge, exactly onto it.
   pure function boxed(point, nodes, edges, i)
      real(dp), intent(in) :: point(2)
      real(dp), intent(in), contiguous :: nodes(:, :)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i
      real(dp) :: boxed(2)

      real(dp) :: box(4)

      box = edge_box(nodes, edges%starts(i - 1) + 1, edges%starts(i))
      boxed = min(max(point, box(1:2)), box(3:4))
   end function boxed

   pure subroutine cut_ends_and_extrema(nodes, weights, edges, loop_starts, cuts)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: loop_starts(0:)
      type(cut_list), intent(inout) :: cuts

      type(plane_curve) :: curve
      real(dp) :: places(most_extrema), point(2)
      integer :: loop, i, k, count

      call reserve(cuts%latest, edges%count, cuts%status)
      call make_room(cuts, int(min(3_i8*edges%count, int(max_items, i8))))
      if (cuts%status /= status_ok) return
      cuts%latest(:edges%count) = 0
      do i = 1, edges%count
         call add_cut(cuts, i, 0.0_dp, nodes(:, edges%starts(i - 1) + 1))
         call add_cut(cuts, i, 1.0_dp, nodes(:, edges%starts(i)))
      end do
      do loop = 1, ubound(loop_starts, 1)
         do i = loop_starts(loop - 1) + 1, loop_starts(loop)
            call join_sets(cuts%vertex, 2*i, 2*merge(loop_starts(loop - 1), i, i == loop_starts(loop)) + 1)
            if (mod(i, between_polls) == 0) call poll(cuts%status)
            if (cuts%status /= status_ok) return
            if (edges%starts(i) - edges%starts(i - 1) <= 2 .or. .not. edges%monotone) cycle
            call load_edge(edges, i, curve)
            call x_extrema(curve, places, count)
            do k = 1, count
               call edge_point(nodes, weights, edges, i, places(k), point, cuts%status)
               call add_cut(cuts, i, places(k), point)
            end do
         end do
      end do
   end subroutine cut_ends_and_extrema

   !> Cut edge i at s and edge j at t, and make the two cuts one place.
   pure subroutine cut_both(nodes, weights, edges, i, s, j, t, cuts)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i, j
      real(dp), intent(in) :: s, t
      type(cut_list), intent(inout) :: cuts

      real(dp) :: point(2)
      integer :: first, second

      call edge_point(nodes, weights, edges, i, s, point, cuts%status)
      point = boxed(point, nodes, edges, j)
      call cut_at(cuts, i, s, point, first)
      call cut_at(cuts, j, t, point, second)
      call join_sets(cuts%vertex, first, second)
   end subroutine cut_both

   pure subroutine cut_at(cuts, edge, s, point, cut)
      type(cut_list), intent(inout) :: cuts
      integer, intent(in) :: edge
      real(dp), intent(in) :: s, point(2)
      integer, intent(out) :: cut

      if (s == 0 .or. s == 1) then
         cut = 2*edge - 1 + nint(s)
      else
         call add_cut(cuts, edge, s, point)
         cut = cuts%count
      end if
   end subroutine cut_at

   pure subroutine sort_cuts(edge_count, cuts)
      integer, intent(in) :: edge_count
      type(cut_list), intent(inout) :: cuts

      integer, allocatable :: order(:), edge(:)
      integer :: k, status

      if (cuts%status /= status_ok) return
      allocate (order(cuts%count), edge(cuts%count), cuts%marks(cuts%count), stat=status)
      call check_allocation(status)
      cuts%status = status
      if (cuts%status == status_ok) call sort_order(cuts%count, cuts%s, order, cuts%status)
      if (cuts%status /= status_ok) return
      cuts%marks(:) = 0
      edge(:) = cuts%edge(order)
      call bucket(edge, edge_count, cuts%sorted, cuts%last, cuts%status)
      if (cuts%status /= status_ok) return
      do k = 1, cuts%count
         cuts%sorted(k) = order(cuts%sorted(k))
      end do
      cuts%latest(:edge_count) = 0
   end subroutine sort_cuts

   !> Go to the next cut of edge i from parameter s(1) to s(2), or else to 0. Begin with `cut` and `place` 0.
   !> The sorted cuts come first, and then those that were added since.
   pure subroutine next_cut(cuts, i, s, cut, place)
      type(cut_list), intent(in) :: cuts
      integer, intent(in) :: i
      real(dp), intent(in) :: s(2)
      integer, intent(inout) :: cut, place

      integer :: high, middle

      if (cut == 0) then
         place = cuts%last(i - 1)
         high = cuts%last(i)
         do while (place < high)
            middle = place + (high - place + 1)/2
            if (cuts%s(cuts%sorted(middle)) < minval(s)) then
               place = middle
            else
               high = middle - 1
            end if
         end do
      end if
      if (cut > size(cuts%sorted)) then
         cut = cuts%earlier(cut)
      else
         place = place + 1
         cut = cuts%sorted(min(place, cuts%last(i)))
         if (place > cuts%last(i) .or. cuts%s(cut) > maxval(s)) cut = cuts%latest(i)
      end if
      do while (cut > 0)
         if (minval(s) <= cuts%s(cut) .and. cuts%s(cut) <= maxval(s)) exit
         cut = cuts%earlier(cut)
      end do
   end subroutine next_cut

   !> Along an overlap, give edge j every vertex that edge i has, so that their parts match one to one.
   pure subroutine copy_cuts(edges, i, s, j, t, cuts)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i, j
      real(dp), intent(in) :: s(2), t(2)
      type(cut_list), intent(inout) :: cuts

      type(curve_pair) :: pair
      type(piece) :: overlap
      type(contact_list) :: approaches
      real(dp) :: point(2)
      logical :: there, loaded
      integer :: cut, place, k

      if (cuts%status /= status_ok) return
      loaded = .false.
      cuts%searches = cuts%searches + 1
      cut = 0
      place = 0
      do
         call next_cut(cuts, i, s, cut, place)
         if (cut == 0) exit
         if (minval(s) < cuts%s(cut) .and. cuts%s(cut) < maxval(s)) then
            call has_vertex(cuts, j, t, cut, there)
            if (.not. (there .or. loaded)) then
               call load_pair(edges, i, j, pair)
               call make_piece(pair%curve(2), minval(t), maxval(t), overlap)
               loaded = .true.
            end if
            approaches%count = 0
            if (.not. there) call add_approaches(pair, 1, cuts%s(cut), overlap, 4*edges%tol, at_approach, approaches)
            do k = 1, approaches%count
               point = cuts%point(:, cut)
               call add_cut(cuts, j, approaches%items(k)%at(2), point)
               call join_sets(cuts%vertex, cut, cuts%count)
            end do
         end if
      end do
      if (cuts%status == status_ok) cuts%status = approaches%status
   end subroutine copy_cuts

   pure subroutine load_pair(edges, i, j, pair)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: i, j
      type(curve_pair), intent(out) :: pair

      logical :: rational

      rational = weighted(edges%weights, edges%starts(i - 1) + 1, edges%starts(i)) &
                 .or. weighted(edges%weights, edges%starts(j - 1) + 1, edges%starts(j))
      call load_edge(edges, i, pair%curve(1), rational)
      call load_edge(edges, j, pair%curve(2), rational)
      pair%origin = 0
      call set_tolerance(pair, edges%tol)
   end subroutine load_pair

   !> Whether edge j, between the parameters t, has a cut in the same place as the given one. The places that it
   !> passes are marked, so that along one overlap each is found without a search.
   pure subroutine has_vertex(cuts, j, t, cut, there)
      type(cut_list), intent(inout) :: cuts
      integer, intent(in) :: j, cut
      real(dp), intent(in) :: t(2)
      logical, intent(out) :: there

      integer :: other, place, vertex, other_vertex

      call find_set(cuts%vertex, cut, vertex)
      there = cuts%marks(vertex) == cuts%searches
      if (there) return
      other = 0
      place = 0
      do
         call next_cut(cuts, j, t, other, place)
         if (other == 0) exit
         call find_set(cuts%vertex, other, other_vertex)
         cuts%marks(other_vertex) = cuts%searches
         there = there .or. other_vertex == vertex .or. all(cuts%point(:, other) == cuts%point(:, cut))
      end do
   end subroutine has_vertex
end module casteljau_cuts
