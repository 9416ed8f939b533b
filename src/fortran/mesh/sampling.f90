!> Points in cells, and the values of fields there.
module casteljau_sampling
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_growth, only: box_tree, build_box_tree, search_box_tree
   use casteljau_lattice, only: node_count
   use casteljau_inverse, only: invert_map
   use casteljau_location, only: locator, prepare_locator, locate_point
   use casteljau_elements, only: element_set, lagrange_table, shape_functions
   use casteljau_cell_dispatch, only: lanes, map_groups
   implicit none
   private
   public :: place_points, locate_points, sample_field

   !> A point is in a cell if it is within this part of the cell's width, which allows for a mesh
   !> generator's noise, or within a few roundings of its coordinates.
   real(dp), parameter :: width_tolerance = 2.0_dp**(-40), coordinate_tolerance = 16*unit_roundoff

contains

   !> The images of the same parameters in every cell, from the cells' standard nodes.
   pure subroutine place_points(p, cells, nodes, count, st, points)
      integer, intent(in) :: p, cells, count
      real(dp), intent(in) :: nodes(2, node_count(p), cells), st(2, count)
      real(dp), intent(out) :: points(2, count, cells)

      real(dp) :: table(node_count(p), count), offset(2)
      integer :: nearest(count), c, i, n

      call lagrange_table(p, count, st, table)
      nearest = maxloc(table, 1)
      do c = 1, cells
         do n = 1, count
            offset = 0
            do i = 1, size(table, 1)
               offset = offset + table(i, n)*(nodes(:, i, c) - nodes(:, nearest(n), c))
            end do
            points(:, n, c) = nodes(:, nearest(n), c) + offset
         end do
      end do
   end subroutine place_points

   !> The first cell that holds each point, or 0, and the point's parameters in it.
   pure subroutine locate_points(set, count, points, owners, st)
      type(element_set), intent(in) :: set
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count)
      integer, intent(out) :: owners(count)
      real(dp), intent(out) :: st(2, count)

      type(box_tree) :: tree
      type(locator) :: finder
      integer, allocatable :: near(:)
      real(dp) :: tolerance, local(2), miss
      integer :: c, i, n, near_count
      logical :: found

      call build_box_tree(points([1, 2, 1, 2], :), tree)
      owners = 0
      st = 0
      do c = 1, set%count
         associate (box => set%boxes(:, c))
            tolerance = width_tolerance*maxval(box(3:4) - box(1:2)) + coordinate_tolerance*maxval(abs(box))
            call search_box_tree(tree, box + [-1, -1, 1, 1]*tolerance, near, near_count)
         end associate
         if (near_count > 0) call prepare_locator(set%mesh_degree, set%nets(:, :, c), tolerance, finder)
         do i = 1, near_count
            n = near(i)
            if (owners(n) > 0) cycle
            local = points(:, n) - set%cells(c)%origin
            call locate_point(finder, local, st(:, n), found)
            if (.not. found) cycle
            owners(n) = c
            ! A point just outside was moved to the boundary; follow the map out to it.
            if (minval(st(:, n)) > 0 .and. sum(st(:, n)) < 1 - 4*unit_roundoff) cycle
            call invert_map(set%mesh_degree, set%nets(:, :, c), local, .false., st(:, n), miss)
            if (.not. miss <= tolerance) call locate_point(finder, local, st(:, n), found)
         end do
      end do
   end subroutine locate_points

   !> A field with k components, and the size of the Jacobian, at given parameters in given cells.
   !> Consecutive points in one cell are done together.
   pure subroutine sample_field(set, k, values, count, owners, st, samples, jacobians)
      type(element_set), intent(in) :: set
      integer, intent(in) :: k, count, owners(count)
      real(dp), intent(in) :: values(k, set%dofs, set%count), st(2, count)
      real(dp), intent(out) :: samples(k, count), jacobians(count)

      real(dp), dimension(lanes) :: s, t, x, y, determinant
      real(dp) :: basis(lanes, set%dofs)
      integer :: first, last, c, i, n

      s = 0
      t = 0
      samples = 0
      last = 0
      do while (last < count)
         first = last + 1
         c = owners(first)
         do n = first, min(count, first + lanes - 1)
            if (owners(n) /= c) exit
            last = n
            s(n - first + 1) = st(1, n)
            t(n - first + 1) = st(2, n)
         end do
         call map_groups(1, set%mesh_degree, set%monomials(:, :, c), s, t, x, y, determinant)
         if (set%cells(c)%parametric) then
            x = s
            y = t
         end if
         call shape_functions(set, c, 1, x, y, set%dofs, 0, basis)
         do n = first, last
            jacobians(n) = set%cells(c)%measure*determinant(n - first + 1)
            do i = 1, set%dofs
               samples(:, n) = samples(:, n) + basis(n - first + 1, i)*values(:, i, c)
            end do
         end do
      end do
   end subroutine sample_field
end module casteljau_sampling
