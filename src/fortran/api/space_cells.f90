!> What a space tells of its cells: their areas, their values, a quadrature rule on them, and their refinement.
module casteljau_api_space_cells
   use casteljau_kinds, only: dp
   use casteljau_constants, only: shape_triangle, shape_quad
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items, copy
   use casteljau_checks, only: first_fault, check_finite, check_overflow
   use casteljau_reference_cell, only: shapes, max_sides, side_node, cell_node_count, reference_rule
   use casteljau_meshes, only: cell_mesh, shape_of
   use casteljau_spaces, only: field_space
   use casteljau_sampling, only: place_points, sample_cells
   use casteljau_refinement, only: refine_mesh
   use casteljau_field_shapes, only: check_field
   use casteljau_api_spaces, only: space_type, take_space
   implicit none
   private
   public :: space_areas, space_dofs, space_boundary_dofs, space_quadrature, space_refine

   !> Points of the rule in each direction, beyond those that a polynomial field needs.
   integer, parameter :: extra_points = 4

contains

   !> The area of each cell in the plane; positive whichever way it runs.
   pure subroutine space_areas(space, areas, status)
      type(space_type), intent(in) :: space
      real(dp), allocatable, intent(out) :: areas(:)
      integer, intent(out) :: status

      type(cell_mesh) :: mesh
      type(field_space) :: fields

      status = status_ok
      call take_space(space, mesh, fields, status)
      if (status == status_ok) call move_alloc(mesh%areas, areas)
   end subroutine space_areas

   !> For one cell after another, the places in a flat field of its values, row by row.
   pure subroutine space_dofs(space, dofs, status)
      type(space_type), intent(in) :: space
      integer, allocatable, intent(out) :: dofs(:)
      integer, intent(out) :: status

      type(cell_mesh) :: mesh
      type(field_space) :: fields

      status = status_ok
      call take_space(space, mesh, fields, status)
      if (status == status_ok) call move_alloc(fields%dofs, dofs)
   end subroutine space_dofs

   !> The places of the values on the boundary, ascending. For degree 0, those of the cells there.
   pure subroutine space_boundary_dofs(space, dofs, status)
      type(space_type), intent(in) :: space
      integer, allocatable, intent(out) :: dofs(:)
      integer, intent(out) :: status

      type(cell_mesh) :: mesh
      type(field_space) :: fields
      integer, allocatable :: marked(:)
      integer :: c, side, m, count

      status = status_ok
      call take_space(space, mesh, fields, status)
      if (status /= status_ok) return
      allocate (marked(fields%size), source=0, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, mesh%count
         do side = 1, max_sides
            do m = 0, merge(fields%degree, -1, mesh%across(side, c) == 0)
               marked(fields%dofs(fields%starts(c - 1) + side_node(shape_of(mesh, c), fields%degree, side, m))) = 1
            end do
         end do
      end do
      count = 0
      do m = 1, fields%size
         if (marked(m) == 0) cycle
         count = count + 1
         marked(count) = m
      end do
      call copy(marked(:count), dofs, status)
   end subroutine space_boundary_dofs

   !> A Gauss rule on the mesh, and a flat scalar field at its points. The L2 norm of the field minus a smooth f is
   !> sqrt(sum(weights*(samples - f(points))**2)).
   pure subroutine space_quadrature(space, values, points, weights, samples, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in), contiguous :: values(:)
      real(dp), allocatable, intent(out) :: points(:, :), weights(:), samples(:)
      integer, intent(out) :: status

      type(cell_mesh) :: mesh
      type(field_space) :: fields
      real(dp), allocatable :: places(:, :), factors(:), found(:), rule(:, :), st(:, :)
      integer :: n, kind, c

      status = status_ok
      call take_space(space, mesh, fields, status)
      if (status == status_ok) status = first_fault([check_field(fields, 1, shape(values)), check_finite(values)])
      n = fields%degree + mesh%degree + extra_points
      call check_items(2*n*n, mesh%count, status)
      if (status /= status_ok) return
      allocate (places(2, n*n*mesh%count), factors(n*n*mesh%count), found(n*n*mesh%count), rule(n*n, 3), st(2, n*n), &
                stat=status)
      call check_allocation(status)
      do kind = 1, shapes
         associate (first => mesh%last(kind - 1) + 1, last => mesh%last(kind), at => n*n*mesh%last(kind - 1) + 1)
            if (status /= status_ok .or. first > last) cycle
            call reference_rule(kind, n, rule(:, 1), rule(:, 2), rule(:, 3))
            st(1, :) = rule(:, 1)
            st(2, :) = rule(:, 2)
            call place_points(mesh, first, last, n*n, st, places(:, at:), status)
            if (status == status_ok) call sample_cells(mesh, fields, 1, values, first, last, n*n, st, found(at:), &
                                                       factors(at:), status, c)
            do c = first, merge(last, 0, status == status_ok)
               factors((c - 1)*n*n + 1:c*n*n) = factors((c - 1)*n*n + 1:c*n*n)*rule(:, 3)
            end do
         end associate
      end do
      if (status == status_ok) status = check_overflow(found)
      if (status /= status_ok) return
      call move_alloc(places, points)
      call move_alloc(factors, weights)
      call move_alloc(found, samples)
   end subroutine space_quadrature

   !> The same curved domain with each cell cut into four, as space_create_mixed takes it. Cell c becomes the cells
   !> 4 c - 3 to 4 c.
   pure subroutine space_refine(space, points, triangles, quads, status)
      type(space_type), intent(in) :: space
      real(dp), allocatable, intent(out) :: points(:, :)
      integer, allocatable, intent(out) :: triangles(:, :), quads(:, :)
      integer, intent(out) :: status

      type(cell_mesh) :: mesh
      type(field_space) :: fields
      real(dp), allocatable :: places(:, :)
      integer, allocatable :: nodes(:)

      status = status_ok
      call take_space(space, mesh, fields, status)
      if (status == status_ok) call refine_mesh(mesh, places, nodes, status)
      if (status /= status_ok) return
      associate (before => mesh%last(shape_triangle))
         call fold(cell_node_count(shape_triangle, mesh%degree), 4*before, nodes, triangles, status)
         call fold(cell_node_count(shape_quad, mesh%degree), 4*(mesh%count - before), &
                   nodes(4*mesh%starts(before) + 1:), quads, status)
      end associate
      if (status == status_ok) call move_alloc(places, points)
      if (status /= status_ok .and. allocated(triangles)) deallocate (triangles)
   end subroutine space_refine

   pure subroutine fold(rows, columns, numbers, cells, status)
      integer, intent(in) :: rows, columns, numbers(rows, columns)
      integer, allocatable, intent(out) :: cells(:, :)
      integer, intent(inout) :: status

      call copy(numbers, cells, status)
   end subroutine fold
end module casteljau_api_space_cells
