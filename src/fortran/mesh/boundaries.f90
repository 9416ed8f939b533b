!> The sides that bound a mesh's materials, and the point on them that is nearest to a given one.
module casteljau_boundaries
   use casteljau_kinds, only: dp, node_noise
   use casteljau_constants, only: max_cell_degree, shape_triangle
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_closest, only: closest_points
   use casteljau_standard_nodes, only: convert_side
   use casteljau_reference_cell, only: max_sides
   use casteljau_cell_nets, only: net_tables, prepare_nets
   use casteljau_meshes, only: cell_mesh, neighbour, side_point
   implicit none
   private
   public :: find_boundary, bounds_material, side_net, sides_near, nearest_points

   type, public :: boundary
      integer :: count = 0
      integer, allocatable :: sides(:, :) ! (cell, side)
      real(dp), allocatable :: boxes(:, :), chords(:)
      type(box_tree) :: tree
      type(net_tables) :: tables
   end type boundary

contains

   pure logical function bounds_material(mesh, materials, c, side)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: materials(:), c, side

      bounds_material = mesh%across(side, c) == 0
      if (mesh%across(side, c) > 0) bounds_material = materials(neighbour(mesh, c, side)) /= materials(c)
   end function bounds_material

   pure subroutine find_boundary(mesh, materials, rim, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: materials(:)
      type(boundary), intent(out) :: rim
      integer, intent(out) :: status

      real(dp) :: net(2, 0:max_cell_degree)
      integer :: c, side

      call prepare_nets(shape_triangle, mesh%degree, rim%tables, status)
      do c = 1, mesh%count
         do side = 1, max_sides
            if (.not. bounds_material(mesh, materials, c, side)) cycle
            rim%count = rim%count + 1
            call reserve(rim%sides, 2, rim%count, status)
            call reserve(rim%boxes, 4, rim%count, status)
            call reserve(rim%chords, rim%count, status)
            if (status /= status_ok) return
            call side_net(mesh, rim%tables, c, side, [0.0_dp, 0.0_dp], net)
            associate (x => net(1, :mesh%degree), y => net(2, :mesh%degree))
               rim%boxes(:, rim%count) = [minval(x), minval(y), maxval(x), maxval(y)]
            end associate
            rim%sides(:, rim%count) = [c, side]
            rim%chords(rim%count) = plane_norm(net(:, mesh%degree) - net(:, 0))
         end do
      end do
      call build_box_tree(rim%boxes(:, :rim%count), rim%tree, status)
   end subroutine find_boundary

   !> The control points of a side, about an origin. The tables are those of any cell of the mesh's degree.
   pure subroutine side_net(mesh, tables, c, side, origin, net)
      type(cell_mesh), intent(in) :: mesh
      type(net_tables), intent(in) :: tables
      integer, intent(in) :: c, side
      real(dp), intent(in) :: origin(2)
      real(dp), intent(out) :: net(2, mesh%degree + 1)

      real(dp) :: nodes(2, max_cell_degree + 1)
      integer :: along(max_cell_degree + 1), m

      do m = 1, size(net, 2)
         along(m) = m
         nodes(:, m) = mesh%points(1:2, side_point(mesh, c, side, m - 1)) - origin
      end do
      net = nodes(:, :size(net, 2))
      call convert_side(tables%to_net, along(:size(net, 2)), nodes, net)
   end subroutine side_net

   !> The sides of a material that may be the nearest to some point of a box; none, if all are beyond `reach`.
   pure subroutine sides_near(mesh, materials, rim, material, box, reach, near, count, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: materials(:), material
      type(boundary), intent(in) :: rim
      real(dp), intent(in) :: box(4), reach
      integer, allocatable, intent(inout) :: near(:)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      real(dp) :: radius, farthest, wider(4), corner(2)
      integer :: i, found

      ! No point of the box is farther than `farthest` from a corner that has been seen.
      radius = maxval(box(3:4) - box(1:2))
      farthest = huge(radius)
      do
         wider = box + [-1, -1, 1, 1]*radius
         call search_box_tree(rim%tree, wider, near, found, status)
         count = 0
         do i = 1, found
            associate (side => rim%sides(:, near(i)))
               if (materials(side(1)) /= material) cycle
               corner = mesh%points(1:2, side_point(mesh, side(1), side(2), 0))
            end associate
            farthest = min(farthest, plane_norm(max(corner - box(1:2), box(3:4) - corner)))
            if (distance_between(box, rim%boxes(:, near(i))) > min(farthest, reach)) cycle
            count = count + 1
            near(count) = near(i)
         end do
         if (radius >= min(farthest, reach) .or. status /= status_ok) return
         radius = merge(farthest, 4*radius, farthest < huge(radius))
      end do
   end subroutine sides_near

   pure real(dp) function distance_between(a, b)
      real(dp), intent(in) :: a(4), b(4)

      distance_between = plane_norm(max(a(1:2) - b(3:4), b(1:2) - a(3:4), 0.0_dp))
   end function distance_between

   !> norm2, written out because compilers round it differently, and it breaks the tie between two sides at a corner.
   pure real(dp) function plane_norm(v)
      real(dp), intent(in) :: v(:)

      real(dp) :: unit, total
      integer :: i

      unit = 1
      total = 0
      do i = 1, size(v)
         if (abs(v(i)) > unit) then
            total = 1 + total*(unit/v(i))**2
            unit = abs(v(i))
         else
            total = total + (v(i)/unit)**2
         end if
      end do
      plane_norm = unit*sqrt(total)
   end function plane_norm

   !> For points about an origin: which of the sides `near` is nearest to each, the parameter on it, and the distance.
   !> A corner is nearest to a whole wedge of points, and there the earlier of its sides is taken, whatever the
   !> rounding.
   pure subroutine nearest_points(mesh, rim, near, origin, points, sides, s, distances, status)
      type(cell_mesh), intent(in) :: mesh
      type(boundary), intent(in) :: rim
      integer, intent(in) :: near(:)
      real(dp), intent(in) :: origin(2), points(:, :)
      integer, intent(out) :: sides(:), status
      real(dp), intent(out) :: s(:), distances(:)

      real(dp), allocatable :: asked(:, :), feet(:), gaps(:)
      integer, allocatable :: which(:)
      real(dp) :: net(2, max_cell_degree + 1), place(4), slack
      integer :: i, n, count
      logical :: nearer

      allocate (asked(2, size(s)), feet(size(s)), gaps(size(s)), which(size(s)), stat=status)
      call check_allocation(status)
      distances = huge(distances)
      s = 0
      do i = 1, size(near)
         if (status /= status_ok) return
         slack = node_noise*max(maxval(abs(rim%boxes(:, near(i)))), maxval(abs(origin)) + maxval(abs(points)))
         count = 0
         do n = 1, size(s)
            place(1:2) = origin + points(1:2, n)
            place(3:4) = place(1:2)
            if (distance_between(place, rim%boxes(:, near(i))) - slack > distances(n)) cycle
            count = count + 1
            which(count) = n
            asked(:, count) = points(1:2, n)
         end do
         if (count == 0) cycle
         call side_net(mesh, rim%tables, rim%sides(1, near(i)), rim%sides(2, near(i)), origin, net)
         call closest_points(net(:, :mesh%degree + 1), points=asked(:, :count), s=feet(:count), &
                             distances=gaps(:count), status=status)
         do n = 1, merge(count, 0, status == status_ok)
            nearer = gaps(n) < distances(which(n))
            if (abs(gaps(n) - distances(which(n))) <= slack .and. at_end(feet(n)) .and. at_end(s(which(n)))) then
               nearer = near(i) < sides(which(n))
            end if
            if (.not. nearer) cycle
            sides(which(n)) = near(i)
            s(which(n)) = feet(n)
            distances(which(n)) = gaps(n)
         end do
      end do
   end subroutine nearest_points

   pure logical function at_end(s)
      real(dp), intent(in) :: s

      at_end = s == 0 .or. s == 1
   end function at_end
end module casteljau_boundaries
