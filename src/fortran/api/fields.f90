!> Discontinuous fields on meshes of curved triangles, and their conservative transfer.
!>
!> A field is values(dofs of a cell, cells), or values(components, dofs of a cell, cells).
!> `cell` receives the cell that is at fault, or 0.
module casteljau_api_fields
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_is_finite
   use casteljau_kinds, only: dp
   use casteljau_constants, only: uncovered_extend, basis_reference, basis_global
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range
   use casteljau_lattice, only: lattice_points
   use casteljau_sampling, only: place_points, locate_points, sample_field
   use casteljau_whole_transfer, only: field_space, transfer_operator, sparse_matrix, build_space, build_transfer, &
                                       begin_transfer, integrate_cells, finish_transfer, apply_transfer, &
                                       list_matrices => transfer_matrices, field_integral
   implicit none
   private
   public :: space_create, space_shape, space_points, space_integrate, space_evaluate
   public :: transfer_create, transfer_begin, transfer_compute, transfer_finish
   public :: transfer_apply, transfer_coverage, transfer_matrices
   public :: transfer_shapes ! for the C interface

   type, public :: space_type
      private
      type(field_space) :: kernel
      real(dp), allocatable :: nodes(:, :, :) ! (2, nodes of a cell, cells)
   end type space_type

   !> It holds what it needs of the two spaces, which may be dropped.
   type, public :: transfer_type
      private
      type(field_space) :: donor, target
      type(transfer_operator) :: kernel
   end type transfer_type

   !> Entries in the same place are to be added.
   type, public :: sparse_matrix_type
      integer, allocatable :: rows(:), columns(:)
      real(dp), allocatable :: entries(:)
   end type sparse_matrix_type

   interface space_integrate
      module procedure integrate_scalar, integrate_components
   end interface space_integrate

   interface space_evaluate
      module procedure evaluate_scalar, evaluate_components
   end interface space_evaluate

   interface transfer_apply
      module procedure apply_scalar, apply_components
   end interface transfer_apply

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

      integer :: faulty, c

      faulty = 0
      status = first_fault([check_range(given_or(basis, basis_reference), basis_reference, basis_global), &
                            check_shape(shape(cells), shape(cells))])
      if (status == status_ok) then
         call build_space(points, cells, degree, given_or(basis, basis_reference) == basis_global, space%kernel, &
                          status, faulty)
      end if
      if (present(cell)) cell = faulty
      if (status /= status_ok) return
      allocate (space%nodes(2, size(cells, 1), size(cells, 2)))
      do c = 1, size(cells, 2)
         space%nodes(:, :, c) = points(:, cells(:, c))
      end do
   end subroutine space_create

   !> The shape of a scalar field: the dofs of a cell, and the cells. Zeros if the space was not created.
   pure function space_shape(space) result(extents)
      type(space_type), intent(in) :: space
      integer :: extents(2)

      extents = field_shape(space%kernel)
   end function space_shape

   !> Where each value sits.
   pure subroutine space_points(space, points, status)
      type(space_type), intent(in) :: space
      real(dp), intent(out) :: points(:, :, :) ! (2, dofs of a cell, cells)
      integer, intent(out) :: status

      real(dp) :: st(2, space%kernel%elements%dofs)

      status = first_fault([check_created(space), check_shape(shape(points), [2, space_shape(space)])])
      if (status /= status_ok) return
      associate (set => space%kernel%elements)
         if (set%degree == set%mesh_degree) then
            points = space%nodes
         else
            call lattice_points(set%degree, st)
            call place_points(set%mesh_degree, set%count, space%nodes, set%dofs, st, points)
         end if
      end associate
   end subroutine space_points

   pure subroutine integrate_scalar(space, values, integral, status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: integral
      integer, intent(out) :: status

      status = first_fault([check_created(space), check_shape(shape(values), space_shape(space)), check_finite(values)])
      if (status /= status_ok) return
      integral = field_integral(space%kernel, values)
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

      real(dp) :: rows(1, size(samples))

      call evaluate_components(space, reshape(values, [1, shape(values)]), points, rows, status, owners)
      if (status == status_ok) samples = rows(1, :)
   end subroutine evaluate_scalar

   !> The field at any points, and the cell that holds each. Outside the mesh these are NaN and 0.
   pure subroutine evaluate_components(space, values, points, samples, status, owners)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :), points(:, :) ! points is (2, m)
      real(dp), intent(out) :: samples(:, :) ! (components, m)
      integer, intent(out) :: status
      integer, intent(out), optional :: owners(:) ! (m)

      real(dp), allocatable :: st(:, :), found(:, :), jacobians(:)
      integer, allocatable :: cells(:), held(:)
      integer :: m, i

      m = size(samples, 2)
      status = first_fault([check_field(space, values, size(samples, 1)), check_shape(shape(points), [2, m])])
      if (status == status_ok .and. present(owners)) status = check_shape(shape(owners), [m])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. m == 0) return
      allocate (cells(m), st(2, m))
      call locate_points(space%kernel%elements, m, points, cells, st)
      allocate (held, source=pack([(i, i=1, m)], cells > 0))
      allocate (found(size(values, 1), size(held)), jacobians(size(held)))
      call sample_field(space%kernel%elements, size(values, 1), values, size(held), cells(held), st(:, held), found, &
                        jacobians)
      samples = ieee_value(1.0_dp, ieee_quiet_nan)
      samples(:, held) = found
      if (present(owners)) owners = cells
      status = check_overflow(found)
   end subroutine evaluate_components

   !> Build the operator. `cell` is a target cell.
   pure subroutine transfer_create(donor, target, remap, status, uncovered, cell)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      integer :: faulty

      remap%donor = donor%kernel
      remap%target = target%kernel
      call build_transfer(remap%donor, remap%target, given_or(uncovered, uncovered_extend), remap%kernel, status, &
                          faulty)
      if (present(cell)) cell = faulty
   end subroutine transfer_create

   !> The first of three stages that do what transfer_create does, to the bit.
   pure subroutine transfer_begin(donor, target, remap, status)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status

      remap%donor = donor%kernel
      remap%target = target%kernel
      call begin_transfer(remap%donor, remap%target, remap%kernel, status)
   end subroutine transfer_begin

   !> The second, and nearly all of the work: call it once for each target cell, in ranges from `first` to `last`.
   !> Threads may do so on one transfer at the same time.
   pure subroutine transfer_compute(remap, first, last, status, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(in) :: first, last
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      integer :: faulty

      call integrate_cells(remap%donor, remap%target, first, last, remap%kernel, status, faulty)
      if (present(cell)) cell = faulty
   end subroutine transfer_compute

   !> The third. A cell that was left out, or that failed, gives status_bad_argument.
   pure subroutine transfer_finish(remap, status, uncovered, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      integer :: faulty

      call finish_transfer(remap%target, given_or(uncovered, uncovered_extend), remap%kernel, status, faulty)
      if (present(cell)) cell = faulty
   end subroutine transfer_finish

   pure subroutine apply_scalar(remap, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: moved(:, :)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(out), optional :: cell

      real(dp) :: rows(1, size(moved, 1), size(moved, 2))

      call apply_components(remap, reshape(values, [1, shape(values)]), rows, status, bounded, cell)
      moved = rows(1, :, :)
   end subroutine apply_scalar

   !> With `bounded`, no value leaves the donor's local range. If the mass does not fit within that, it is kept
   !> all the same, and the status is status_not_converged.
   pure subroutine apply_components(remap, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:, :, :)
      real(dp), intent(out), contiguous :: moved(:, :, :)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(out), optional :: cell

      integer :: faulty

      faulty = 0
      status = first_fault([unless(size(values, 1) > 0, status_bad_shape), check_shape(shape(values), shape(values)), &
                            check_shape(shape(moved), shape(moved))])
      if (status == status_ok) then
         call apply_transfer(remap%donor, remap%target, remap%kernel, values, given_or(bounded, .false.), moved, &
                             status, faulty)
      end if
      if (present(cell)) cell = faulty
   end subroutine apply_components

   !> The part of each target cell's area that the donor covers.
   pure subroutine transfer_coverage(remap, coverage, status)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(out) :: coverage(:)
      integer, intent(out) :: status

      status = unless(remap%kernel%uncovered > 0, status_bad_argument)
      if (status == status_ok) status = check_shape(shape(coverage), shape(remap%kernel%coverage))
      if (status == status_ok) coverage = remap%kernel%coverage
   end subroutine transfer_coverage

   !> The matrices of  mass (target values) = mixed (donor values).  By default the values are numbered from 1 as
   !> they are stored; numbers that cells share give a continuous space.
   pure subroutine transfer_matrices(remap, mass, mixed, status, donor_dofs, target_dofs)
      type(transfer_type), intent(in) :: remap
      type(sparse_matrix_type), intent(out) :: mass, mixed
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_dofs(:, :), target_dofs(:, :) ! (dofs of a cell, cells)

      type(sparse_matrix) :: made(2)

      status = status_ok
      if (present(donor_dofs)) status = unless(all(donor_dofs >= 1), status_bad_argument)
      if (present(target_dofs) .and. status == status_ok) status = unless(all(target_dofs >= 1), status_bad_argument)
      if (status /= status_ok) return
      call list_matrices(remap%donor, remap%target, remap%kernel, numbering(remap%donor, donor_dofs), &
                         numbering(remap%target, target_dofs), made(1), made(2), status)
      call move_matrix(made(1), mass)
      call move_matrix(made(2), mixed)
   end subroutine transfer_matrices

   !> The shapes of a scalar field on the donor and on the target, as columns.
   pure function transfer_shapes(remap) result(extents)
      type(transfer_type), intent(in) :: remap
      integer :: extents(2, 2)

      extents(:, 1) = field_shape(remap%donor)
      extents(:, 2) = field_shape(remap%target)
   end function transfer_shapes

   pure function field_shape(space) result(extents)
      type(field_space), intent(in) :: space
      integer :: extents(2)

      extents = 0
      if (allocated(space%moments)) extents = shape(space%moments)
   end function field_shape

   pure integer function check_created(space) result(status)
      type(space_type), intent(in) :: space

      status = unless(allocated(space%nodes), status_bad_argument)
   end function check_created

   pure integer function check_field(space, values, components) result(status)
      type(space_type), intent(in) :: space
      real(dp), intent(in) :: values(:, :, :)
      integer, intent(in) :: components

      status = first_fault([check_created(space), unless(components > 0, status_bad_shape), &
                            check_shape(shape(values), [components, space_shape(space)])])
      if (status == status_ok) status = unless(all(ieee_is_finite(values)), status_not_finite)
   end function check_field

   pure function numbering(space, given) result(dofs)
      type(field_space), intent(in) :: space
      integer, intent(in), optional :: given(:, :)
      integer, allocatable :: dofs(:, :)

      integer :: extents(2), i

      if (present(given)) then
         dofs = given
      else
         extents = field_shape(space)
         dofs = reshape([(i, i=1, product(extents))], extents)
      end if
   end function numbering

   pure subroutine move_matrix(from, to)
      type(sparse_matrix), intent(inout) :: from
      type(sparse_matrix_type), intent(out) :: to

      call move_alloc(from%rows, to%rows)
      call move_alloc(from%columns, to%columns)
      call move_alloc(from%entries, to%entries)
   end subroutine move_matrix
end module casteljau_api_fields
