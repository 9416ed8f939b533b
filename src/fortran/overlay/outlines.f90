!> The result of a Boolean operation: loops of curves that meet exactly, each with its source.
module casteljau_outlines
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_growth, only: reserve
   use casteljau_subdivision, only: specialize
   use casteljau_curve_parts, only: cut_curve
   use casteljau_curve_pair, only: cross, length
   use casteljau_curve_set, only: weighted
   use casteljau_edges, only: edge_set
   use casteljau_loops, only: side
   use casteljau_integrals, only: loop_area
   implicit none
   private
   public :: clear_outlines, straighten, add_loop

   !> Side i has the columns starts(i) + 1 to starts(i + 1), and loop k the sides loop_starts(k) + 1
   !> to loop_starts(k + 1). The arrays may be longer than what they hold.
   type, public :: outlines
      integer :: side_count = 0, loop_count = 0
      logical :: rational = .false.
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: starts(:), loop_starts(:)
      real(dp), allocatable :: areas(:) ! of each loop: positive around the outside, negative around a hole
      integer, allocatable :: sources(:) ! the edge that each side is part of, or 0 for a line across a gap
      real(dp), allocatable :: spans(:, :) ! and from which parameter of it to which
   end type outlines

contains

   pure subroutine clear_outlines(found)
      type(outlines), intent(out) :: found

      ! Enough for most results.
      integer, parameter :: loops = 4, sides = 15, nodes = 4*sides

      allocate (found%nodes(2, nodes), found%weights(nodes), found%sources(sides), found%spans(2, sides))
      allocate (found%areas(loops))
      allocate (found%starts(sides + 1), found%loop_starts(loops + 1), source=0)
   end subroutine clear_outlines

   !> Make one line of lines that carry straight on; it has no source edge. `places` are the nodes in the frame.
   pure subroutine straighten(edges, places, visits, tol, sides, count, touched)
      type(edge_set), intent(in) :: edges
      real(dp), intent(in) :: places(:, :), tol
      integer, intent(in) :: visits(:)
      type(side), intent(inout) :: sides(:)
      integer, intent(inout) :: count
      logical, intent(inout) :: touched

      integer :: k, kept

      kept = 1
      do k = 2, count
         if (runs_on(sides(kept), sides(k), sides(mod(k, count) + 1))) then
            sides(kept)%edge = 0
            touched = touched .or. visits(sides(k)%node) > 1
         else
            kept = kept + 1
            sides(kept) = sides(k)
         end if
      end do
      count = kept
      if (count < 3) return
      if (.not. runs_on(sides(count), sides(1), sides(2))) return
      touched = touched .or. visits(sides(1)%node) > 1
      sides(1) = side(0, sides(count)%s, sides(count)%node)
      count = count - 1
   contains
      pure logical function runs_on(first, second, third)
         type(side), intent(in) :: first, second, third

         real(dp) :: before(2), after(2)

         runs_on = straight(first%edge) .and. straight(second%edge)
         if (.not. runs_on) return
         before = places(:, second%node) - places(:, first%node)
         after = places(:, third%node) - places(:, second%node)
         runs_on = dot_product(before, after) > 0 .and. abs(cross(before, after)) <= tol*length(before + after)
      end function runs_on

      pure logical function straight(edge)
         integer, intent(in) :: edge

         straight = edge == 0
         if (edge > 0) straight = edges%starts(edge) - edges%starts(edge - 1) == 2
      end function straight
   end subroutine straighten

   !> Add a loop of sides of the given curve set, unless it is a sliver no wider than about `tol`.
   !> `points` are the nodes, and `tol` is in the frame.
   pure subroutine add_loop(nodes, weights, edges, points, sides, tol, found, kept)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :)
      type(edge_set), intent(in) :: edges
      type(side), intent(in) :: sides(:)
      real(dp), intent(in) :: tol
      type(outlines), intent(inout) :: found
      logical, intent(out) :: kept

      real(dp) :: area, perimeter
      integer :: first, k

      first = found%side_count
      do k = 1, size(sides)
         call add_side(nodes, weights, edges, sides(k), points(:, sides(k)%node), &
                       points(:, sides(mod(k, size(sides)) + 1)%node), tol, found)
      end do
      associate (starts => found%starts(first + 1:found%side_count + 1))
         associate (low => starts(1) + 1, high => starts(size(starts)))
            call loop_area(found%nodes(:, low:high), found%weights(low:high), starts - starts(1), edges%factor, area)
            perimeter = 0
            do k = low + 1, high
               perimeter = perimeter + length(edges%factor*found%nodes(:, k) - edges%factor*found%nodes(:, k - 1))
            end do
         end associate
      end associate
      kept = abs(area) > tol*perimeter
      if (.not. kept) then
         found%side_count = first
         return
      end if
      found%loop_count = found%loop_count + 1
      call reserve(found%loop_starts, found%loop_count + 1)
      call reserve(found%areas, found%loop_count)
      found%loop_starts(found%loop_count + 1) = found%side_count
      found%areas(found%loop_count) = area/edges%factor/edges%factor
   end subroutine add_loop

   !> Add a side, with its ends moved onto the points p and q. An end too far off to be moved, which
   !> happens only where an arc changed sides midway at a vertical tangent, is joined by a line.
   pure subroutine add_side(nodes, weights, edges, part, p, q, tol, found)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(edge_set), intent(in) :: edges
      type(side), intent(in) :: part
      real(dp), intent(in) :: p(2), q(2), tol
      type(outlines), intent(inout) :: found

      real(dp), parameter :: farthest_move = 16
      real(dp) :: curve(2, 0:max_edge_degree, 1), curve_weights(0:max_edge_degree, 1)
      integer :: n, status ! always success: the new nodes lie among the old

      if (part%edge == 0) then
         call add_line(p, q, found)
         return
      end if
      associate (first => edges%starts(part%edge - 1) + 1, last => edges%starts(part%edge))
         n = last - first
         if (weighted(weights, first, last)) then
            found%rational = .true.
            call cut_curve(nodes(:, first:last), weights(first:last), part%s, curve(:, :n, :), curve_weights(:n, :), &
                           status)
         else
            call specialize(nodes(:, first:last), part%s(1), part%s(2), curve(:, :n, 1))
            curve_weights(:n, 1) = 1
         end if
      end associate
      if (edges%factor*maxval(abs(curve(:, 0, 1) - p)) <= farthest_move*tol) curve(:, 0, 1) = p
      if (edges%factor*maxval(abs(curve(:, n, 1) - q)) <= farthest_move*tol) curve(:, n, 1) = q
      if (any(curve(:, 0, 1) /= p)) call add_line(p, curve(:, 0, 1), found)
      call add_curve(n, curve, curve_weights, part%edge, part%s, found)
      if (any(curve(:, n, 1) /= q)) call add_line(curve(:, n, 1), q, found)
   end subroutine add_side

   pure subroutine add_line(p, q, found)
      real(dp), intent(in) :: p(2), q(2)
      type(outlines), intent(inout) :: found

      call add_curve(1, [p, q], [1.0_dp, 1.0_dp], 0, [0.0_dp, 1.0_dp], found)
   end subroutine add_line

   pure subroutine add_curve(n, nodes, weights, source, span, found)
      integer, intent(in) :: n, source
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n), span(2)
      type(outlines), intent(inout) :: found

      integer :: k, first

      k = found%side_count + 1
      first = found%starts(k) + 1
      call reserve(found%starts, k + 1)
      call reserve(found%sources, k)
      call reserve(found%spans, 2, k)
      call reserve(found%nodes, 2, first + n)
      call reserve(found%weights, first + n)
      found%side_count = k
      found%starts(k + 1) = first + n
      found%sources(k) = source
      found%spans(:, k) = span
      found%nodes(:, first:first + n) = nodes
      found%weights(first:first + n) = weights
   end subroutine add_curve
end module casteljau_outlines
