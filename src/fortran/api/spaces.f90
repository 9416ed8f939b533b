!> Fields on meshes of curved triangles and quadrilaterals: making a space, and what it tells of its layout.
!>
!> `cell` receives the cell that is at fault, or 0.
module casteljau_api_spaces
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_cell_degree, max_items, largest_coordinate, axis_tolerance, basis_reference, &
                                  basis_global, revolve_none, revolve_x, revolve_y, fault_folded, shape_triangle, &
                                  shape_quad
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_degree_too_high, &
                               status_too_large
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range
   use casteljau_lattice, only: lattice_degree
   use casteljau_reference_cell, only: shapes, cell_node_count
   use casteljau_meshes, only: cell_mesh, build_mesh, copy_mesh
   use casteljau_spaces, only: field_space, build_space, copy_space, weigh_space, field_integral
   use casteljau_sampling, only: dof_points, evaluate_field
   use casteljau_field_shapes, only: field_shape, check_created, check_field, flatten_field
   implicit none
   private
   public :: space_create, space_create_mixed, space_shape, space_size, space_cell_count, space_points, &
             space_integrate, space_evaluate
   public :: take_space, first_marked ! for the rest of the library

   type, public :: space_type
      private
      type(cell_mesh) :: mesh
      type(box_tree) :: tree
      type(field_space) :: fields ! weighed, once the space is created
   end type space_type

   interface space_points
      module procedure space_points, points_flat
   end interface space_points

   interface space_integrate
      module procedure integrate_scalar, integrate_components, integrate_flat, integrate_flat_components
   end interface space_integrate

   interface space_evaluate
      module procedure evaluate_scalar, evaluate_components, evaluate_flat, evaluate_flat_components
   end interface space_evaluate

contains

   !> The polynomials of a degree on each cell of a mesh. A cell lists columns of `points` that lie on it, row by row.
   pure subroutine space_create(points, cells, degree, space, status, basis, cell)
      real(dp), intent(in) :: points(:, :) ! (2, points)
      integer, intent(in) :: cells(:, :) ! ((p + 1)(p + 2)/2, cells)
      integer, intent(in) :: degree
      type(space_type), intent(out) :: space
      integer, intent(out) :: status
      integer, intent(in), optional :: basis
      integer, intent(out), optional :: cell

      call space_create_mixed(points, degree, space, status, triangles=cells, basis=basis, cell=cell)
   end subroutine space_create

   !> The same with every choice. Cells are counted triangles first.
   pure subroutine space_create_mixed(points, degree, space, status, triangles, quads, continuous, basis, revolve, cell)
      real(dp), intent(in) :: points(:, :)
      integer, intent(in) :: degree
      type(space_type), intent(out) :: space
      integer, intent(out) :: status
      integer, intent(in), optional :: triangles(:, :), quads(:, :) ! ((p + 1)(p + 2)/2, cells), ((p + 1)**2, cells)
      logical, intent(in), optional :: continuous
      integer, intent(in), optional :: basis, revolve
      integer, intent(out), optional :: cell

      integer :: faulty

      faulty = 0
      associate (global => given_or(basis, basis_reference) == basis_global, shared => given_or(continuous, .false.), &
                 axis => given_or(revolve, revolve_none))
         status = first_fault([check_range(given_or(basis, basis_reference), basis_reference, basis_global), &
                               check_range(axis, revolve_none, revolve_y), &
                               unless(degree <= max_cell_degree, status_degree_too_high), &
                               unless(degree >= merge(1, 0, shared) .and. .not. (shared .and. global), &
                                      status_bad_argument)])
         if (status == status_ok) call make_mesh(points, triangles, quads, space%mesh, status, faulty)
         if (status == status_ok) then
            status = unless(.not. (global .and. degree > 0 .and. space%mesh%count > space%mesh%last(shape_triangle)) &
                            .and. on_one_side(space%mesh, axis), status_bad_argument)
         end if
         if (status == status_ok) call build_box_tree(space%mesh%boxes, space%tree, status)
         if (status == status_ok) call build_space(space%mesh, degree, global, shared, axis, space%fields, status)
      end associate
      if (status == status_ok) call weigh_space(space%mesh, space%fields, status, faulty)
      if (present(cell)) cell = faulty
   end subroutine space_create_mixed

   pure subroutine make_mesh(points, triangles, quads, mesh, status, faulty)
      real(dp), intent(in) :: points(:, :)
      integer, intent(in), optional :: triangles(:, :), quads(:, :)
      type(cell_mesh), intent(out) :: mesh
      integer, intent(out) :: status
      integer, intent(inout) :: faulty

      integer, allocatable :: nodes(:), faults(:)
      integer :: extents(2, shapes), p, c

      extents = 0
      if (present(triangles)) extents(:, shape_triangle) = shape(triangles)
      if (present(quads)) extents(:, shape_quad) = shape(quads)
      p = nint(sqrt(real(extents(1, shape_quad), dp))) - 1
      if (extents(2, shape_triangle) > 0) p = lattice_degree(extents(1, shape_triangle))
      status = first_fault([unless(sum(int(extents(1, :), i8)*extents(2, :)) <= max_items, status_too_large), &
                            unless(size(points, 1) == 2 .and. p >= 1 .and. any(extents(2, :) > 0), status_bad_shape), &
                            unless(p <= max_cell_degree, status_degree_too_high), check_finite(points)])
      if (status /= status_ok) return
      status = unless(extents(2, shape_quad) == 0 .or. extents(1, shape_quad) == cell_node_count(shape_quad, p), &
                      status_bad_shape)
      if (status /= status_ok) return
      allocate (nodes(sum(extents(1, :)*extents(2, :))), faults(sum(extents(2, :))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      associate (m => extents(1, shape_triangle), n => extents(1, shape_quad), &
                 before => product(extents(:, shape_triangle)))
         do c = 1, extents(2, shape_triangle)
            nodes((c - 1)*m + 1:c*m) = triangles(:, c)
         end do
         do c = 1, extents(2, shape_quad)
            nodes(before + (c - 1)*n + 1:before + c*n) = quads(:, c)
         end do
      end associate
      status = unless(all(nodes >= 1 .and. nodes <= size(points, 2)) .and. all(abs(points) <= largest_coordinate), &
                      status_bad_argument)
      if (status /= status_ok) return
      call build_mesh(points, p, [extents(2, shape_triangle), extents(2, shape_quad)], nodes, 1, mesh, faults, status)
      faulty = first_marked(faults)
      ! Of two cells that fold, the later is at fault.
      if (faulty > 0) then
         if (faults(faulty) == fault_folded) faulty = faulty + first_marked(faults(faulty + 1:))
      end if
   end subroutine make_mesh

   !> Whether a mesh may be turned about an axis.
   pure logical function on_one_side(mesh, axis)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: axis

      real(dp) :: low, high
      integer :: n

      on_one_side = axis == revolve_none
      if (on_one_side) return
      low = huge(low)
      high = -huge(high)
      do n = 1, size(mesh%nodes)
         low = min(low, mesh%points(merge(2, 1, axis == revolve_x), mesh%nodes(n)))
         high = max(high, mesh%points(merge(2, 1, axis == revolve_x), mesh%nodes(n)))
      end do
      on_one_side = min(-low, high) <= axis_tolerance*(high - low)
   end function on_one_side

   !> The shape of a scalar field: the dofs of a cell, and the cells. Zeros if the space was not created.
   pure function space_shape(space) result(extents)
      type(space_type), intent(in) :: space
      integer :: extents(2)

      extents = field_shape(space%fields)
   end function space_shape

   !> The number of values in a scalar field.
   pure integer function space_size(space)
      type(space_type), intent(in) :: space

      space_size = product(field_shape(space%fields))
   end function space_size

   pure integer function space_cell_count(space)
      type(space_type), intent(in) :: space

      space_cell_count = merge(space%mesh%count, 0, check_created(space%fields) == status_ok)
   end function space_cell_count

   !> Where each value sits.
   pure subroutine space_points(space, points, status)
      type(space_type), intent(in) :: space
      real(dp), intent(out) :: points(:, :, :) ! (2, dofs of a cell, cells)
      integer, intent(out) :: status

      real(dp), allocatable :: rows(:, :)
      integer :: c

      associate (extents => space_shape(space))
         status = first_fault([check_created(space%fields), check_shape(shape(points), [2, extents(1), extents(2)])])
         if (status /= status_ok) return
         allocate (rows(2, space%fields%size), stat=status)
         call check_allocation(status)
         if (status == status_ok) call dof_points(space%mesh, space%fields, rows, status)
         do c = 1, merge(extents(2), 0, status == status_ok)
            points(:, :, c) = rows(:, (c - 1)*extents(1) + 1:c*extents(1))
         end do
      end associate
   end subroutine space_points

   pure subroutine points_flat(space, points, status)
      type(space_type), intent(in) :: space
      real(dp), intent(out), contiguous :: points(:, :) ! (2, size)
      integer, intent(out) :: status

      status = first_fault([check_created(space%fields), check_shape(shape(points), [2, space_size(space)])])
      if (status == status_ok) call dof_points(space%mesh, space%fields, points, status)
   end subroutine points_flat

   pure subroutine integrate_flat(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:)
      real(dp), intent(out) :: integral
      integer, intent(out) :: status

      status = first_fault([check_field(space%fields, 1, shape(values)), check_finite(values)])
      if (status /= status_ok) return
      integral = field_integral(space%fields, values)
      status = check_overflow([integral])
   end subroutine integrate_flat

   pure subroutine integrate_flat_components(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: integral(:)
      integer, intent(out) :: status

      integer :: k

      status = first_fault([check_field(space%fields, size(integral), [size(values, 2)]), &
                            check_shape([size(values, 1)], shape(integral))])
      do k = 1, size(integral)
         if (status == status_ok) call integrate_flat(space, values(k, :), integral(k), status)
      end do
   end subroutine integrate_flat_components

   pure subroutine integrate_scalar(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: integral
      integer, intent(out) :: status

      real(dp), allocatable :: field(:, :)

      call flatten_field(space%fields, field, status, scalar=values)
      if (status == status_ok) call integrate_flat(space, field(1, :), integral, status)
   end subroutine integrate_scalar

   pure subroutine integrate_components(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :)
      real(dp), intent(out) :: integral(:) ! (components)
      integer, intent(out) :: status

      real(dp), allocatable :: field(:, :)

      call flatten_field(space%fields, field, status, components=values)
      if (status == status_ok) call integrate_flat_components(space, field, integral, status)
   end subroutine integrate_components

   !> The field at any points, and the cell that holds each. Outside the mesh these are NaN and 0.
   pure subroutine evaluate_flat_components(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in), contiguous :: values(:, :)
      real(dp), intent(in) :: points(:, :) ! (2, m)
      real(dp), intent(out) :: samples(:, :) ! (components, m)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:) ! (m)

      status = first_fault([check_field(space%fields, size(values, 1), [size(values, 2)]), &
                            check_shape([size(values, 1)], [size(samples, 1)])])
      if (status == status_ok) call sample(space, size(values, 1), values, points, samples, status, owners)
   end subroutine evaluate_flat_components

   pure subroutine evaluate_flat(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in), contiguous :: values(:)
      real(dp), intent(in) :: points(:, :)
      real(dp), intent(out) :: samples(:)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      real(dp), allocatable :: rows(:, :)

      status = check_field(space%fields, 1, shape(values))
      if (status /= status_ok) return
      allocate (rows(1, size(samples)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call sample(space, 1, values, points, rows, status, owners)
      if (status == status_ok) samples = rows(1, :)
   end subroutine evaluate_flat

   pure subroutine evaluate_scalar(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :), points(:, :)
      real(dp), intent(out) :: samples(:)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      real(dp), allocatable, target :: field(:, :)
      real(dp), pointer, contiguous :: flat(:)

      call flatten_field(space%fields, field, status, scalar=values)
      if (status /= status_ok) return
      flat(1:size(field)) => field
      call evaluate_flat(space, flat, points, samples, status, owners)
   end subroutine evaluate_scalar

   pure subroutine evaluate_components(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :), points(:, :)
      real(dp), intent(out) :: samples(:, :)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      real(dp), allocatable :: field(:, :)

      call flatten_field(space%fields, field, status, components=values)
      if (status == status_ok) call evaluate_flat_components(space, field, points, samples, status, owners)
   end subroutine evaluate_components

   pure subroutine sample(space, k, field, points, samples, status, owners)
      type(space_type), intent(in) :: space
      integer, intent(in) :: k
      real(dp), intent(in) :: field(k, space%fields%size), points(:, :)
      real(dp), intent(out) :: samples(:, :)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      integer, allocatable :: cells(:)
      integer :: i

      status = first_fault([check_finite(field), check_shape(shape(points), [2, size(samples, 2)])])
      if (status == status_ok .and. present(owners)) status = check_shape(shape(owners), [size(samples, 2)])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(samples, 2) == 0) return
      allocate (cells(size(samples, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      samples = ieee_value(1.0_dp, ieee_quiet_nan)
      call evaluate_field(space%mesh, space%tree, space%fields, k, field, points, samples, cells, status, i)
      if (present(owners)) owners = cells
      do i = 1, size(cells)
         if (status == status_ok .and. cells(i) > 0) status = check_overflow(samples(:, i))
      end do
   end subroutine sample

   !> Copies of the mesh and the fields.
   pure subroutine take_space(space, mesh, fields, status)
      type(space_type), intent(in) :: space
      type(cell_mesh), intent(out) :: mesh
      type(field_space), intent(out) :: fields
      integer, intent(inout) :: status

      if (status == status_ok) status = check_created(space%fields)
      if (status /= status_ok) return
      call copy_mesh(space%mesh, mesh, status)
      call copy_space(space%fields, fields, status)
   end subroutine take_space

   !> The first cell with a fault, or 0.
   pure integer function first_marked(faults) result(cell)
      integer, intent(in) :: faults(:)

      do cell = 1, size(faults)
         if (faults(cell) /= 0) return
      end do
      cell = 0
   end function first_marked
end module casteljau_api_spaces
