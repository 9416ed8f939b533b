!> Discontinuous fields on meshes of curved triangles.
!>
!> A field is values(dofs of a cell, cells), or values(components, dofs of a cell, cells).
!> `cell` receives the cell that is at fault, or 0.
module casteljau_api_spaces
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_is_finite
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree, largest_coordinate, basis_reference, basis_global, revolve_none, &
                                  fault_folded
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, &
                               status_degree_too_high
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range
   use casteljau_lattice, only: lattice_degree
   use casteljau_meshes, only: cell_mesh, build_mesh, copy_mesh
   use casteljau_spaces, only: field_space, build_space, copy_space, weigh_space, field_integral
   use casteljau_sampling, only: dof_points, evaluate_field
   implicit none
   private
   public :: space_create, space_shape, space_points, space_integrate, space_evaluate
   public :: take_space, field_shape, flatten_field, first_marked ! for the transfers

   type, public :: space_type
      private
      type(cell_mesh) :: mesh
      type(box_tree) :: tree
      type(field_space) :: fields ! weighed, once the space is created
   end type space_type

   interface space_integrate
      module procedure integrate_scalar, integrate_components
   end interface space_integrate

   interface space_evaluate
      module procedure evaluate_scalar, evaluate_components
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

      integer, allocatable :: nodes(:), faults(:)
      integer :: faulty, p, c

      if (present(cell)) cell = 0
      p = lattice_degree(size(cells, 1))
      status = first_fault([check_range(given_or(basis, basis_reference), basis_reference, basis_global), &
                            check_shape(shape(cells), shape(cells)), &
                            unless(size(points, 1) == 2 .and. p >= 1 .and. size(cells, 2) > 0, status_bad_shape), &
                            unless(max(p, degree) <= max_cell_degree, status_degree_too_high), check_finite(points)])
      if (status /= status_ok) return
      status = unless(degree >= 0 .and. all(cells >= 1 .and. cells <= size(points, 2)) &
                      .and. all(abs(points) <= largest_coordinate), status_bad_argument)
      if (status /= status_ok) return
      allocate (nodes(size(cells)), faults(size(cells, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, size(cells, 2)
         nodes((c - 1)*size(cells, 1) + 1:c*size(cells, 1)) = cells(:, c)
      end do
      call build_mesh(points, p, [size(cells, 2), 0], nodes, 1, space%mesh, faults, status)
      faulty = first_marked(faults)
      ! Of two cells that fold, the later is at fault.
      if (faulty > 0) then
         if (faults(faulty) == fault_folded) faulty = faulty + first_marked(faults(faulty + 1:))
      end if
      if (status == status_ok) call build_box_tree(space%mesh%boxes, space%tree, status)
      if (status == status_ok) then
         call build_space(space%mesh, degree, given_or(basis, basis_reference) == basis_global, .false., revolve_none, &
                          space%fields, &
                          status)
      end if
      if (status == status_ok) call weigh_space(space%mesh, space%fields, status, faulty)
      if (present(cell)) cell = faulty
   end subroutine space_create

   !> The shape of a scalar field: the dofs of a cell, and the cells. Zeros if the space was not created.
   pure function space_shape(space) result(extents)
      type(space_type), intent(in) :: space
      integer :: extents(2)

      extents = field_shape(space%fields)
   end function space_shape

   !> Where each value sits.
   pure subroutine space_points(space, points, status)
      type(space_type), intent(in) :: space
      real(dp), intent(out) :: points(:, :, :) ! (2, dofs of a cell, cells)
      integer, intent(out) :: status

      real(dp), allocatable :: rows(:, :)
      integer :: c

      associate (extents => space_shape(space))
         status = first_fault([check_created(space), check_shape(shape(points), [2, extents(1), extents(2)])])
         if (status /= status_ok) return
         allocate (rows(2, space%fields%size), stat=status)
         call check_allocation(status)
         if (status == status_ok) call dof_points(space%mesh, space%fields, rows, status)
         do c = 1, merge(extents(2), 0, status == status_ok)
            points(:, :, c) = rows(:, (c - 1)*extents(1) + 1:c*extents(1))
         end do
      end associate
   end subroutine space_points

   pure subroutine integrate_scalar(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: integral
      integer, intent(out) :: status

      real(dp), allocatable :: field(:, :)

      status = first_fault([check_created(space), check_shape(shape(values), space_shape(space)), check_finite(values)])
      call flatten_field(field, status, scalar=values)
      if (status /= status_ok) return
      integral = field_integral(space%fields, field(1, :))
      status = check_overflow([integral])
   end subroutine integrate_scalar

   pure subroutine integrate_components(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :)
      real(dp), intent(out) :: integral(:) ! (components)
      integer, intent(out) :: status

      integer :: k

      status = check_field(space, values, size(integral))
      do k = 1, size(integral)
         if (status == status_ok) call integrate_scalar(space, values(k, :, :), integral(k), status)
      end do
   end subroutine integrate_components

   pure subroutine evaluate_scalar(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :), points(:, :)
      real(dp), intent(out) :: samples(:)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      real(dp), allocatable :: field(:, :), rows(:, :)

      status = first_fault([check_created(space), check_shape(shape(values), space_shape(space)), check_finite(values)])
      call flatten_field(field, status, scalar=values)
      if (status /= status_ok) return
      allocate (rows(1, size(samples)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call evaluate_flat(space, field, points, rows, status, owners)
      if (status == status_ok) samples = rows(1, :)
   end subroutine evaluate_scalar

   !> The field at any points, and the cell that holds each. Outside the mesh these are NaN and 0.
   pure subroutine evaluate_components(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :), points(:, :) ! points is (2, m)
      real(dp), intent(out) :: samples(:, :) ! (components, m)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:) ! (m)

      real(dp), allocatable :: field(:, :)

      status = check_field(space, values, size(samples, 1))
      call flatten_field(field, status, components=values)
      if (status == status_ok) call evaluate_flat(space, field, points, samples, status, owners)
   end subroutine evaluate_components

   pure subroutine evaluate_flat(space, field, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in), contiguous :: field(:, :)
      real(dp), intent(in) :: points(:, :)
      real(dp), intent(out) :: samples(:, :)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:)

      integer, allocatable :: cells(:)
      integer :: i

      status = check_shape(shape(points), [2, size(samples, 2)])
      if (status == status_ok .and. present(owners)) status = check_shape(shape(owners), [size(samples, 2)])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(samples, 2) == 0) return
      allocate (cells(size(samples, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      samples = ieee_value(1.0_dp, ieee_quiet_nan)
      call evaluate_field(space%mesh, space%tree, space%fields, size(field, 1), field, points, samples, cells, status, &
                          i)
      if (present(owners)) owners = cells
      do i = 1, size(cells)
         if (status == status_ok .and. cells(i) > 0) status = check_overflow(samples(:, i))
      end do
   end subroutine evaluate_flat

   !> Copy what a transfer needs of a space.
   pure subroutine take_space(space, mesh, fields, status)
      type(space_type), intent(in) :: space
      type(cell_mesh), intent(out) :: mesh
      type(field_space), intent(out) :: fields
      integer, intent(inout) :: status

      if (status == status_ok) status = check_created(space)
      if (status /= status_ok) return
      call copy_mesh(space%mesh, mesh, status)
      call copy_space(space%fields, fields, status)
   end subroutine take_space

   pure function field_shape(fields) result(extents)
      type(field_space), intent(in) :: fields
      integer :: extents(2)

      extents = 0
      if (allocated(fields%moments)) extents = [fields%starts(1), fields%last(1)]
   end function field_shape

   !> A field of either rank, however it is strided, as (components, dofs).
   pure subroutine flatten_field(field, status, scalar, components)
      real(dp), allocatable, intent(out) :: field(:, :)
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: scalar(:, :), components(:, :, :)

      integer :: extents(3), c

      if (status /= status_ok) return
      if (present(scalar)) extents = [1, size(scalar, 1), size(scalar, 2)]
      if (present(components)) extents = shape(components)
      allocate (field(extents(1), extents(2)*extents(3)), stat=status)
      call check_allocation(status)
      do c = 1, merge(extents(3), 0, status == status_ok)
         if (present(scalar)) field(1, (c - 1)*extents(2) + 1:c*extents(2)) = scalar(:, c)
         if (present(components)) field(:, (c - 1)*extents(2) + 1:c*extents(2)) = components(:, :, c)
      end do
   end subroutine flatten_field

   !> The first cell with a fault, or 0.
   pure integer function first_marked(faults) result(cell)
      integer, intent(in) :: faults(:)

      do cell = 1, size(faults)
         if (faults(cell) /= 0) return
      end do
      cell = 0
   end function first_marked

   pure integer function check_created(space) result(status)
      type(space_type), intent(in) :: space

      status = unless(allocated(space%fields%moments), status_bad_argument)
   end function check_created

   pure integer function check_field(space, values, components) result(status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :)
      integer, intent(in) :: components

      associate (extents => space_shape(space))
         status = first_fault([check_created(space), unless(components > 0, status_bad_shape), &
                               check_shape(shape(values), [components, extents(1), extents(2)])])
      end associate
      if (status == status_ok) status = unless(all(ieee_is_finite(values)), status_not_finite)
   end function check_field
end module casteljau_api_spaces
