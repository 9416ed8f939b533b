!> How a few loops that meet nowhere lie within each other, told from their control points alone.
module casteljau_nesting
   use casteljau_kinds, only: dp
   use casteljau_edges, only: frame, edge_box
   implicit none
   private
   public :: nest_loops, wind_about

   !> Each loop is tried against each other, so a sweep is quicker for more loops than this.
   integer, parameter, public :: most_nested = 12

contains

   !> windings(j, k) is the winding number of loop j about loop k, or 0 for j = k. Nothing is `decided` if the corners
   !> that are tried all lie among the control points of another loop. The `order` is like a sweep's: from left to
   !> right, and each loop after those around it.
   pure subroutine nest_loops(nodes, starts, loop_starts, scale, windings, order, decided)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:), loop_starts(0:)
      type(frame), intent(in) :: scale
      integer, intent(out) :: windings(most_nested, most_nested), order(most_nested)
      logical, intent(out) :: decided

      integer, parameter :: most_corners = 8
      real(dp) :: box(4), corner(2), lefts(most_nested)
      logical :: waiting(most_nested), ready(most_nested)
      integer :: loops, i, j, k

      loops = ubound(loop_starts, 1)
      decided = loops <= most_nested .and. all(loop_starts(1:) > loop_starts(:loops - 1))
      if (.not. decided) return
      windings(:loops, :loops) = 0
      do j = 1, loops
         box = edge_box(nodes, starts(loop_starts(j - 1)) + 1, starts(loop_starts(j)))
         lefts(j) = box(1)
         do k = 1, loops
            if (k == j) cycle
            do i = loop_starts(k - 1) + 1, min(loop_starts(k), loop_starts(k - 1) + most_corners)
               corner = nodes(1:2, starts(i))
               windings(j, k) = 0
               decided = any(corner < box(1:2)) .or. any(corner > box(3:4))
               if (.not. decided) call wind_about(corner, nodes, starts(loop_starts(j - 1):loop_starts(j)), scale, &
                                                  windings(j, k), decided)
               if (decided) exit
            end do
            if (.not. decided) return
         end do
      end do
      waiting = .true.
      do j = 1, loops
         do k = 1, loops
            ready(k) = waiting(k) .and. .not. any(waiting(:loops) .and. windings(:loops, k) /= 0)
         end do
         order(j) = minloc(lefts(:loops), 1, ready(:loops))
         decided = order(j) > 0
         if (.not. decided) return
         waiting(order(j)) = .false.
      end do
   end subroutine nest_loops

   !> The winding number of closed loops about a point.
   !> An edge winds about a point as its chord does, if the point is outside the hull of its control points.
   pure subroutine wind_about(point, nodes, starts, scale, winding, decided)
      real(dp), intent(in) :: point(2)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(frame), intent(in) :: scale
      integer, intent(out) :: winding
      logical, intent(out) :: decided

      real(dp) :: box(4), chord(2), leg(2), height, low, high, margin
      integer :: i, j, way

      winding = 0
      decided = .false.
      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            box = edge_box(nodes, first, last)
            if (point(1) < box(1) .or. point(1) > box(3) .or. point(2) > box(4)) cycle
            ! The chord crosses the ray upwards from the point to the left (1), to the right (-1), or not at all.
            way = merge(1, 0, nodes(1, first) > point(1)) - merge(1, 0, nodes(1, last) > point(1))
            if (point(2) >= box(2)) then
               chord = scale%factor*nodes(1:2, last) - scale%factor*nodes(1:2, first)
               low = huge(low)
               high = -huge(high)
               do j = first, last
                  leg = scale%factor*nodes(1:2, j) - scale%factor*point
                  height = leg(1)*chord(2) - leg(2)*chord(1) ! of the point, to the left of the chord through the node
                  low = min(low, height)
                  high = max(high, height)
               end do
               margin = scale%tol*(abs(chord(1)) + abs(chord(2)))
               if (low <= margin .and. high >= -margin) return
               if (way*low < 0) way = 0
            end if
            winding = winding + way
         end associate
      end do
      decided = .true.
   end subroutine wind_about
end module casteljau_nesting
