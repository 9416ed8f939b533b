!> The result of a Boolean operation: loops of curves that meet exactly, each with its source.
module casteljau_loop_set
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_subdivision, only: specialize
   use casteljau_curve_parts, only: cut_curve
   use casteljau_curve_pair, only: cross, length
   use casteljau_curve_set, only: weighted
   use casteljau_edges, only: frame, edge_set
   use casteljau_arrangement, only: arrangement
   use casteljau_tracing, only: edge_part
   use casteljau_rejoining, only: rejoin
   use casteljau_integrals, only: loop_area
   implicit none
   private
   public :: clear_loops, make_room, straighten, add_parts, add_edges, close_loop, count_loop

   !> Edge i has the columns starts(i) + 1 to starts(i + 1), and loop k the edges loop_starts(k) + 1
   !> to loop_starts(k + 1). The arrays may be longer than what they hold.
   type, public :: loop_set
      integer :: edge_count = 0, loop_count = 0
      logical :: rational = .false.
      logical :: sourced = .true. ! whether `sources` and `spans` are kept
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: starts(:), loop_starts(:)
      real(dp), allocatable :: areas(:) ! of each loop: positive around the outside, negative around a hole
      integer, allocatable :: sources(:) ! the given edge that each is part of, or 0 for a line across a gap
      real(dp), allocatable :: spans(:, :) ! and from which parameter of it to which
   end type loop_set

contains

   pure subroutine clear_loops(found, status)
      type(loop_set), intent(out) :: found
      integer, intent(out) :: status

      ! Enough for most results.
      integer, parameter :: loops = 4, edges = 15, nodes = 4*edges

      allocate (found%nodes(2, nodes), found%weights(nodes), found%sources(edges), found%spans(2, edges), &
                found%areas(loops), found%starts(edges + 1), found%loop_starts(loops + 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      found%starts(1) = 0
      found%loop_starts(1) = 0
   end subroutine clear_loops

   !> Make one line of lines that carry straight on; it has no source edge. `framed` are the vertices in the frame.
   pure subroutine straighten(edges, framed, visits, parts, count, touched)
      type(edge_set), intent(in) :: edges
      real(dp), intent(in) :: framed(:, :)
      integer, intent(in) :: visits(:)
      type(edge_part), intent(inout) :: parts(:)
      integer, intent(inout) :: count
      logical, intent(inout) :: touched

      integer :: k, kept

      kept = 1
      do k = 2, count
         if (runs_on(parts(kept), parts(k), parts(mod(k, count) + 1))) then
            parts(kept)%edge = 0
            touched = touched .or. visits(parts(k)%vertex) > 1
         else
            kept = kept + 1
            parts(kept) = parts(k)
         end if
      end do
      count = kept
      if (count < 3) return
      if (.not. runs_on(parts(count), parts(1), parts(2))) return
      touched = touched .or. visits(parts(1)%vertex) > 1
      parts(1) = edge_part(0, parts(count)%s, parts(count)%vertex)
      count = count - 1
   contains
      pure logical function runs_on(first, second, third)
         type(edge_part), intent(in) :: first, second, third

         real(dp) :: before(2), after(2)

         runs_on = straight(first%edge) .and. straight(second%edge)
         if (.not. runs_on) return
         before = framed(:, second%vertex) - framed(:, first%vertex)
         after = framed(:, third%vertex) - framed(:, second%vertex)
         runs_on = dot_product(before, after) > 0 .and. abs(cross(before, after)) <= edges%tol*length(before + after)
      end function runs_on

      pure logical function straight(edge)
         integer, intent(in) :: edge

         straight = edge == 0
         if (edge > 0) straight = edges%starts(edge) - edges%starts(edge - 1) == 2 .and. .not. edges%stands_in(edge)
      end function straight
   end subroutine straighten

   !> Add parts(first:last) of a loop of parts of the given curve set. Pieces of one curve become one edge again where
   !> the loop passes from one of two operands to the other, or where an operand was pinched.
   pure subroutine add_parts(nodes, weights, edges, graph, visits, parts, first, last, found, touched, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: visits(:), first, last
      type(edge_part), intent(in) :: parts(:)
      type(loop_set), intent(inout) :: found
      logical, intent(inout) :: touched
      integer, intent(inout) :: status

      integer :: k

      do k = first, last
         call add_part(nodes, weights, edges, parts(k), graph%points(:, parts(k)%vertex), &
                       graph%points(:, parts(mod(k, size(parts)) + 1)%vertex), found, status)
         if (status /= status_ok) return
         if (k > 1) call join_parts(parts(k - 1), parts(k), found%edge_count - 1, found%edge_count, found, touched)
         if (k < size(parts) .or. found%edge_count <= found%loop_starts(found%loop_count + 1) + 1) cycle
         call join_parts(parts(k), parts(1), found%edge_count, found%loop_starts(found%loop_count + 1) + 1, found, &
                         touched)
      end do
   contains
      pure subroutine join_parts(before, after, i, j, loops, touching)
         type(edge_part), intent(in) :: before, after
         integer, value :: i, j
         type(loop_set), intent(inout) :: loops
         logical, intent(inout) :: touching

         logical :: joined

         if (min(before%edge, after%edge) == 0 .or. loops%sourced .or. graph%first_edges == edges%count) return
         if ((before%edge <= graph%first_edges .eqv. after%edge <= graph%first_edges) &
             .and. all(graph%corners(:, after%vertex) < 2)) return
         call join_edges(edges%frame, i, j, loops, joined)
         touching = touching .or. (joined .and. visits(after%vertex) > 1)
      end subroutine join_parts
   end subroutine add_parts

   !> If edge i and the next, j, are pieces of one curve, put that in the place of the earlier. The later is the last.
   pure subroutine join_edges(scale, i, j, found, joined)
      type(frame), intent(in) :: scale
      integer, value :: i, j
      type(loop_set), intent(inout) :: found
      logical, intent(out) :: joined

      real(dp) :: nodes(2, 0:max_edge_degree), weights(0:max_edge_degree)
      integer :: n, a, b

      a = found%starts(i) + 1
      b = found%starts(j) + 1
      n = found%starts(i + 1) - a
      joined = n > 1 .and. n == found%starts(j + 1) - b
      if (joined) call rejoin(n, found%nodes(:, a:a + n), found%weights(a:a + n), found%nodes(:, b:b + n), &
                              found%weights(b:b + n), scale, nodes, weights, joined)
      if (.not. joined) return
      found%nodes(:, min(a, b):min(a, b) + n) = nodes(:, :n)
      found%weights(min(a, b):min(a, b) + n) = weights(:n)
      found%edge_count = found%edge_count - 1
   end subroutine join_edges

   !> Add the whole edges of a curve set, which may be part of a larger one, in their order or `backwards`.
   pure subroutine add_edges(nodes, weights, starts, backwards, found, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(in) :: backwards
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: n, first, last, at, k

      n = ubound(starts, 1)
      first = starts(0) + 1
      last = starts(n)
      at = found%starts(found%edge_count + 1)
      call make_room(found, found%edge_count + n, at + last - starts(0), status)
      if (status /= status_ok) return
      associate (new_nodes => found%nodes(:, at + 1:at + last - starts(0)), &
                 new_weights => found%weights(at + 1:at + last - starts(0)), &
                 new_starts => found%starts(found%edge_count + 2:found%edge_count + n + 1))
         if (size(weights) == 0) new_weights = 1
         if (backwards) then
            do k = first, last
               new_nodes(1:2, last - k + 1) = nodes(1:2, k)
            end do
            new_starts = (at + last) - starts(n - 1:0:-1)
            if (size(weights) > 0) new_weights = weights(last:first:-1)
         else
            call copy_numbers(size(new_nodes), nodes(:, first:last), found%nodes(:, at + 1:))
            new_starts = (at - starts(0)) + starts(1:)
            if (size(weights) > 0) new_weights = weights(first:last)
         end if
      end associate
      do k = 1, merge(n, 0, size(weights) > 0)
         if (found%rational) exit
         found%rational = weighted(weights, starts(k - 1) + 1, starts(k))
      end do
      found%edge_count = found%edge_count + n
   end subroutine add_edges

   pure subroutine copy_numbers(n, from, to)
      integer, value :: n
      real(dp), intent(in) :: from(n)
      real(dp), intent(out) :: to(n)

      to = from
   end subroutine copy_numbers

   !> Make a loop of the edges added since the last, unless it is a sliver no wider than about the tolerance.
   pure subroutine close_loop(scale, found, kept, status)
      type(frame), intent(in) :: scale
      type(loop_set), intent(inout) :: found
      logical, intent(out) :: kept
      integer, intent(inout) :: status

      real(dp), parameter :: longest_leg = 2 ! of a control polygon in the frame
      real(dp) :: area, perimeter
      integer :: first, k

      first = found%loop_starts(found%loop_count + 1)
      call loop_area(found%nodes, found%weights, found%starts(first + 1:found%edge_count + 1), scale%factor, area, &
                     status)
      perimeter = longest_leg*(found%starts(found%edge_count + 1) - found%starts(first + 1))
      if (abs(area) <= scale%tol*perimeter) then
         perimeter = 0
         do k = found%starts(first + 1) + 2, found%starts(found%edge_count + 1)
            perimeter = perimeter + length(scale%factor*found%nodes(1:2, k) - scale%factor*found%nodes(1:2, k - 1))
         end do
      end if
      kept = status == status_ok .and. abs(area) > scale%tol*perimeter
      if (kept) call count_loop(area/scale%factor/scale%factor, found, status)
      if (.not. kept) found%edge_count = first
   end subroutine close_loop

   !> Make a loop, whose area is known, of the edges added since the last.
   pure subroutine count_loop(area, found, status)
      real(dp), intent(in) :: area
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      call reserve(found%loop_starts, found%loop_count + 2, status)
      call reserve(found%areas, found%loop_count + 1, status)
      if (status /= status_ok) return
      found%loop_count = found%loop_count + 1
      found%loop_starts(found%loop_count + 1) = found%edge_count
      found%areas(found%loop_count) = area
   end subroutine count_loop

   !> Room for so many edges and nodes in all.
   pure subroutine make_room(found, edges, nodes, status)
      type(loop_set), intent(inout) :: found
      integer, value :: edges, nodes
      integer, intent(inout) :: status

      if (edges >= size(found%starts)) call reserve(found%starts, edges + 1, status)
      if (nodes > size(found%nodes, 2)) call reserve(found%nodes, 2, nodes, status)
      if (nodes > size(found%weights)) call reserve(found%weights, nodes, status)
      if (.not. found%sourced) return
      call reserve(found%sources, edges, status)
      call reserve(found%spans, 2, edges, status)
   end subroutine make_room

   !> Add part of an edge, with its ends moved onto the points p and q. An end too far off to be moved, which
   !> happens only where an arc changed places midway at a vertical tangent, is joined by a line.
   pure subroutine add_part(nodes, weights, edges, part, p, q, found, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      type(edge_part), intent(in) :: part
      real(dp), intent(in) :: p(2), q(2)
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      real(dp), parameter :: farthest_move = 16
      real(dp) :: curve(2, 0:max_edge_degree), curve_weights(0:max_edge_degree)
      logical :: rational
      integer :: n

      if (status /= status_ok) return
      if (part%edge == 0) then
         call add_line(p, q, found, status)
         return
      end if
      associate (first => edges%starts(part%edge - 1) + 1, last => edges%starts(part%edge))
         n = last - first
         rational = size(weights) > 0
         if (rational) rational = weighted(weights, first, last)
         if (all(part%s == [0, 1])) then
            call copy_numbers(2*n + 2, nodes(:, first:last), curve)
            if (rational) curve_weights(:n) = weights(first:last)
         else if (rational) then
            call cut_rational(n, nodes(:, first:last), weights(first:last), part%s, curve, curve_weights, status)
            if (status /= status_ok) return
         else
            call specialize(nodes(:, first:last), part%s(1), part%s(2), curve(:, :n))
         end if
      end associate
      if (.not. rational) curve_weights(:n) = 1
      found%rational = found%rational .or. rational
      if (edges%factor*maxval(abs(curve(:, 0) - p)) <= farthest_move*edges%tol) curve(:, 0) = p
      if (edges%factor*maxval(abs(curve(:, n) - q)) <= farthest_move*edges%tol) curve(:, n) = q
      if (any(curve(:, 0) /= p)) call add_line(p, curve(:, 0), found, status)
      call add_curve(n, curve, curve_weights, part%edge, part%s, found, status)
      if (any(curve(:, n) /= q)) call add_line(curve(:, n), q, found, status)
   end subroutine add_part

   !> Give the arrays the shapes that cut_curve takes.
   pure subroutine cut_rational(n, nodes, weights, s, part, part_weights, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n), s(2)
      real(dp), intent(out) :: part(2, 0:n, 1), part_weights(0:n, 1)
      integer, intent(out) :: status

      call cut_curve(nodes, weights, s, part, part_weights, status)
   end subroutine cut_rational

   pure subroutine add_line(p, q, found, status)
      real(dp), intent(in) :: p(2), q(2)
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      call add_curve(1, [p, q], [1.0_dp, 1.0_dp], 0, [0.0_dp, 1.0_dp], found, status)
   end subroutine add_line

   pure subroutine add_curve(n, nodes, weights, source, span, found, status)
      integer, intent(in) :: n, source
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n), span(2)
      type(loop_set), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: k, first

      k = found%edge_count + 1
      first = found%starts(k) + 1
      call make_room(found, k, first + n, status)
      if (status /= status_ok) return
      found%edge_count = k
      found%starts(k + 1) = first + n
      call copy_numbers(size(nodes), nodes, found%nodes(:, first:))
      found%weights(first:first + n) = weights
      if (.not. found%sourced) return
      found%sources(k) = source
      found%spans(:, k) = span
   end subroutine add_curve
end module casteljau_loop_set
