!> The lists in which other programs hold outlines: polylines, the calls that a glyph makes to a pen, and chains.
module casteljau_outlines
   use casteljau_kinds, only: dp
   use casteljau_constants, only: pen_move, pen_close, pen_lift, pen_cubic, pen_spline, pen_loop, pen_line
   use casteljau_curve_set, only: last_weight
   use casteljau_chord_arcs, only: chord_arc, bulge_arc
   use casteljau_pen, only: pen, move_to, draw_to, draw_arc, draw_curve, close_chain, lift_pen
   implicit none
   private
   public :: draw_polylines, draw_calls, list_calls, draw_chains

contains

   !> Polyline k has the points starts(k - 1) + 1 to starts(k). If there are bulges, each is that of the side which
   !> leaves its point.
   pure subroutine draw_polylines(this, points, bulges, starts, closed, status)
      type(pen), intent(inout) :: this
      real(dp), intent(in), contiguous :: points(:, :), bulges(:)
      integer, intent(in) :: starts(0:)
      logical, intent(in) :: closed(:)
      integer, intent(inout) :: status

      type(chord_arc) :: arc
      integer :: k, i, next

      do k = 1, size(closed)
         associate (first => starts(k - 1) + 1, last => starts(k))
            if (last < first) cycle
            call move_to(this, points(:, first), status)
            do i = first, merge(last, last - 1, closed(k) .or. last == first)
               next = merge(first, i + 1, i == last)
               if (size(bulges) > 0) call bulge_arc(points(:, i), points(:, next), bulges(i), arc)
               call draw_arc(this, arc, points(:, next), status)
            end do
         end associate
         if (closed(k)) call close_chain(this, status)
      end do
      call lift_pen(this, status)
   end subroutine draw_polylines

   !> Call k has the verb calls(1, k), and the points up to calls(2, k). A spline is TrueType's: between two control
   !> points lies an implied one on the curve. A loop has only control points.
   pure subroutine draw_calls(this, calls, points, status)
      type(pen), intent(inout) :: this
      integer, intent(in) :: calls(:, :)
      real(dp), intent(in), contiguous :: points(:, :)
      integer, intent(inout) :: status

      real(dp) :: end(2)
      integer :: k, j, first, last

      last = 0
      do k = 1, size(calls, 2)
         first = last + 1
         last = calls(2, k)
         if (last < first .and. calls(1, k) == pen_spline) cycle
         select case (calls(1, k))
         case (pen_move)
            call move_to(this, points(:, last), status)
         case (pen_close)
            call close_chain(this, status)
         case (pen_lift)
            call lift_pen(this, status)
         case (pen_cubic)
            call draw_to(this, 3, points(:, first:last), status)
         case (pen_line, pen_spline, pen_loop)
            end = points(:, last)
            if (calls(1, k) == pen_loop) then
               end = points(1:2, last)/2 + points(1:2, first)/2
               call move_to(this, end, status)
            else if (first == last) then
               call draw_to(this, 1, end, status)
            end if
            associate (controls => merge(last, last - 1, calls(1, k) == pen_loop))
               do j = first, controls - 1
                  call draw_to(this, 2, [points(1:2, j), points(1:2, j)/2 + points(1:2, j + 1)/2], status)
               end do
               if (controls >= first) call draw_to(this, 2, [points(1:2, controls), end], status)
            end associate
         case default
         end select
      end do
      call lift_pen(this, status)
   end subroutine draw_calls

   !> The calls that draw chains of polynomial curves up to degree 3, and their points. Implied points are left out,
   !> and so is a last line that closing draws.
   pure subroutine list_calls(nodes, starts, chain_starts, closed, calls, call_count, points, point_count)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: starts(0:), chain_starts(0:)
      logical, intent(in) :: closed(:)
      integer, intent(out) :: calls(:, :), call_count, point_count
      real(dp), intent(out) :: points(:, :)

      integer, parameter :: verbs(3) = [pen_line, pen_spline, pen_cubic]
      integer :: k, i, n, first

      call_count = 0
      point_count = 0
      do k = 1, size(closed)
         point_count = point_count + 1
         points(:, point_count) = nodes(:, starts(chain_starts(k - 1)) + 1)
         call_count = call_count + 1
         calls(1:2, call_count) = [pen_move, point_count]
         do i = chain_starts(k - 1) + 1, chain_starts(k)
            first = starts(i - 1) + 1
            n = starts(i) - first
            if (n == 1 .and. closed(k) .and. i == chain_starts(k)) exit
            if (n == 2 .and. calls(1, call_count) == pen_spline) then
               if (all(nodes(:, first) == nodes(:, first - 2)/2 + nodes(:, first + 1)/2)) then
                  point_count = point_count - 1
                  call_count = call_count - 1
               end if
            end if
            points(:, point_count + 1:point_count + n) = nodes(:, first + 1:first + n)
            point_count = point_count + n
            call_count = call_count + 1
            calls(1:2, call_count) = [verbs(n), point_count]
         end do
         call_count = call_count + 1
         calls(1:2, call_count) = [merge(pen_close, pen_lift, closed(k)), point_count]
      end do
   end subroutine list_calls

   pure subroutine draw_chains(this, nodes, weights, starts, chain_starts, status)
      type(pen), intent(inout) :: this
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), chain_starts(0:)
      integer, intent(inout) :: status

      integer :: k, i

      do k = 1, ubound(chain_starts, 1)
         call move_to(this, nodes(:, starts(chain_starts(k - 1)) + 1), status)
         do i = chain_starts(k - 1) + 1, chain_starts(k)
            associate (first => starts(i - 1) + 1, last => starts(i))
               call draw_curve(this, last - first, nodes(:, first:last), status, &
                               weights(first:last_weight(weights, first, last)))
            end associate
         end do
      end do
      call lift_pen(this, status)
   end subroutine draw_chains
end module casteljau_outlines
