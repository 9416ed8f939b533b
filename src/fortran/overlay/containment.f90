!> Where loops are: the box around them, and which points they enclose.
module casteljau_containment
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_bounds, only: curve_bounds
   use casteljau_curve_set, only: last_weight
   use casteljau_curve_pair, only: plane_curve
   use casteljau_edges, only: edge_set, frame_edges, load_edge
   use casteljau_arcs, only: arc, arc_list, all_arcs, arc_height
   implicit none
   private
   public :: curve_set_bounds, loops_contain

contains

   !> The lowest and the highest corner of the smallest box around a curve set that is not empty.
   pure subroutine curve_set_bounds(nodes, weights, starts, box, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(out) :: box(2, 2)
      integer, intent(out) :: status

      real(dp) :: own(2, 2)
      integer :: i

      status = status_ok
      box(:, 1) = nodes(:, 1)
      box(:, 2) = nodes(:, 1)
      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            call curve_bounds(nodes(:, first:last), weights(first:last_weight(weights, first, last)), own, status)
         end associate
         if (status /= status_ok) return
         box(:, 1) = min(box(:, 1), own(:, 1))
         box(:, 2) = max(box(:, 2), own(:, 2))
      end do
   end subroutine curve_set_bounds

   !> Whether each point has a winding number other than zero about the loops that a curve set
   !> forms, or lies on one of them, to within the tolerance of the Boolean operations.
   pure subroutine loops_contain(nodes, weights, starts, points, inside, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(out) :: inside(:)
      integer, intent(out) :: status

      ! No control point is farther than this from the origin of the frame.
      real(dp), parameter :: rim = 2
      type(edge_set) :: edges
      type(arc_list) :: arcs
      type(box_tree) :: tree
      integer, allocatable :: near(:)
      real(dp) :: tol, point(2)
      integer :: i, k, count, winding, position

      inside = .false.
      status = status_ok
      if (size(starts) < 2) return
      call frame_edges(nodes, weights, starts, .true., edges, status)
      call index_arcs(edges, arcs, tree, status)
      if (status /= status_ok) return
      tol = edges%tol
      do i = 1, size(points, 2)
         if (any(abs(edges%factor*points(1:2, i) - edges%origin) > rim + tol)) cycle
         point = edges%framed(points(:, i))
         call search_box_tree(tree, [point(1) - tol, -rim, point(1) + tol, point(2) + tol], near, count, status)
         if (status /= status_ok) return
         winding = 0
         do k = 1, count
            associate (part => arcs%items(near(k)))
               position = position_of(edges, part, point, tol)
               if (position == 0) exit
               if (position > 0 .and. part%x(1) <= point(1) .and. point(1) < part%x(2)) winding = winding + part%step(1)
            end associate
         end do
         inside(i) = k <= count .or. winding /= 0
      end do
   end subroutine loops_contain

   pure subroutine index_arcs(edges, arcs, tree, status)
      type(edge_set), intent(in) :: edges
      type(arc_list), intent(out) :: arcs
      type(box_tree), intent(out) :: tree
      integer, intent(inout) :: status

      real(dp), allocatable :: boxes(:, :)
      integer :: k

      call all_arcs(edges, arcs, status)
      if (status /= status_ok) return
      allocate (boxes(4, arcs%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, arcs%count
         associate (part => arcs%items(k))
            boxes(:, k) = [part%x(1), minval(part%y) + part%band(1), part%x(2), maxval(part%y) + part%band(2)]
         end associate
      end do
      call build_box_tree(boxes, tree, status)
   end subroutine index_arcs

   !> 1 if the point is above the arc, -1 if below, and 0 if it is within tol.
   pure integer function position_of(edges, part, point, tol)
      type(edge_set), intent(in) :: edges
      type(arc), intent(in) :: part
      real(dp), intent(in) :: point(2), tol

      type(plane_curve) :: curve
      real(dp) :: height, y(-1:1), cosine
      integer :: k

      height = point(2) - (part%y(1) + part%slope*(point(1) - part%x(1)))
      height = max(height - part%band(2), min(height - part%band(1), 0.0_dp))
      if (abs(height) <= tol*(1 + abs(part%slope))) then
         call load_edge(edges, part%edge, curve)
         call arc_height(curve, part, point(1), y(0), cosine)
         height = point(2) - y(0)
         ! Close to the arc, see whether it passes through the square of half side tol around the point.
         if (abs(height)*cosine <= 4*tol) then
            do k = -1, 1, 2
               call arc_height(curve, part, point(1) + k*tol, y(k), cosine)
            end do
            if (minval(y) - tol <= point(2) .and. point(2) <= maxval(y) + tol) height = 0
         end if
      end if
      position_of = merge(0, nint(sign(1.0_dp, height)), height == 0)
   end function position_of
end module casteljau_containment
