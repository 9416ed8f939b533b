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
   use casteljau_edges, only: edge_set
   use casteljau_tracing, only: edge_part
   use casteljau_integrals, only: loop_area
   implicit none
   private
   public :: clear_loops, straighten, add_loop

   !> Edge i has the columns starts(i) + 1 to starts(i + 1), and loop k the edges loop_starts(k) + 1
   !> to loop_starts(k + 1). The arrays may be longer than what they hold.
   type, public :: loop_set
      integer :: edge_count = 0, loop_count = 0
      logical :: rational = .false.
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
         if (edge > 0) straight = edges%starts(edge) - edges%starts(edge - 1) == 2
      end function straight
   end subroutine straighten

   !> Add a loop of parts of the given curve set, unless it is a sliver no wider than about the tolerance.
   !> `points` are the vertices.
   pure subroutine add_loop(nodes, weights, edges, points, parts, found, kept, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :)
      type(edge_set), intent(in) :: edges
      type(edge_part), intent(in) :: parts(:)
      type(loop_set), intent(inout) :: found
      logical, intent(out) :: kept
      integer, intent(inout) :: status

      real(dp) :: area, perimeter
      integer :: first, k

      first = found%edge_count
      do k = 1, size(parts)
         call add_part(nodes, weights, edges, parts(k), points(:, parts(k)%vertex), &
                       points(:, parts(mod(k, size(parts)) + 1)%vertex), found, status)
      end do
      call loop_area(found%nodes, found%weights, found%starts(first + 1:found%edge_count + 1), edges%factor, area, &
                     status)
      perimeter = 0
      do k = found%starts(first + 1) + 2, found%starts(found%edge_count + 1)
         perimeter = perimeter + length(edges%factor*found%nodes(1:2, k) - edges%factor*found%nodes(1:2, k - 1))
      end do
      call reserve(found%loop_starts, found%loop_count + 2, status)
      call reserve(found%areas, found%loop_count + 1, status)
      kept = status == status_ok .and. abs(area) > edges%tol*perimeter
      if (.not. kept) then
         found%edge_count = first
         return
      end if
      found%loop_count = found%loop_count + 1
      found%loop_starts(found%loop_count + 1) = found%edge_count
      found%areas(found%loop_count) = area/edges%factor/edges%factor
   end subroutine add_loop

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
      integer :: n

      if (status /= status_ok) return
      if (part%edge == 0) then
         call add_line(p, q, found, status)
         return
      end if
      associate (first => edges%starts(part%edge - 1) + 1, last => edges%starts(part%edge))
         n = last - first
         if (weighted(weights, first, last)) then
            found%rational = .true.
            call cut_rational(n, nodes(:, first:last), weights(first:last), part%s, curve, curve_weights, status)
            if (status /= status_ok) return
         else
            call specialize(nodes(:, first:last), part%s(1), part%s(2), curve(:, :n))
            curve_weights(:n) = 1
         end if
      end associate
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
      call reserve(found%starts, k + 1, status)
      call reserve(found%sources, k, status)
      call reserve(found%spans, 2, k, status)
      call reserve(found%nodes, 2, first + n, status)
      call reserve(found%weights, first + n, status)
      if (status /= status_ok) return
      found%edge_count = k
      found%starts(k + 1) = first + n
      found%sources(k) = source
      found%spans(:, k) = span
      found%nodes(:, first:first + n) = nodes
      found%weights(first:first + n) = weights
   end subroutine add_curve
end module casteljau_loop_set
