!> The conservative transfer of fields between two spaces. `cell` receives the target cell that is at fault, or 0.
module casteljau_api_transfers
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items, shape_triangle, uncovered_extend, uncovered_nearest, bounds_none, &
                                  bounds_each, range_broken
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_too_large, status_not_converged
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, given_or, check_shape, check_range
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_target_system, only: target_system, start_system, finish_system, mass_matrices
   use casteljau_projection, only: projection_notes, spread_field, finish_projection
   use casteljau_kept_blocks, only: kept_blocks, find_candidates, compute_blocks, pack_blocks, apply_kept
   use casteljau_api_spaces, only: space_type, take_space, field_shape, flatten_field, first_marked
   implicit none
   private
   public :: transfer_create, transfer_begin, transfer_compute, transfer_finish
   public :: transfer_apply, transfer_coverage, transfer_matrices
   public :: transfer_shapes ! for the C interface

   !> It holds what it needs of the two spaces, which may be dropped.
   type, public :: transfer_type
      private
      type(cell_mesh) :: donor_mesh, target_mesh
      type(field_space) :: donor, target
      type(kept_blocks) :: kept
      type(target_system) :: system
   end type transfer_type

   !> Entries in the same place are to be added.
   type, public :: sparse_matrix_type
      integer, allocatable :: rows(:), columns(:)
      real(dp), allocatable :: entries(:)
   end type sparse_matrix_type

   interface transfer_apply
      module procedure apply_scalar, apply_components
   end interface transfer_apply

contains

   !> Build the operator. `cell` is a target cell.
   pure subroutine transfer_create(donor, target, remap, status, uncovered, cell)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      if (present(cell)) cell = 0
      status = check_range(given_or(uncovered, uncovered_extend), uncovered_extend, uncovered_nearest)
      if (status == status_ok) call transfer_begin(donor, target, remap, status)
      if (status == status_ok) call transfer_compute(remap, 1, remap%target_mesh%count, status, cell)
      if (status == status_ok) call transfer_finish(remap, status, uncovered, cell)
   end subroutine transfer_create

   !> The first of three stages that do what transfer_create does, to the bit.
   pure subroutine transfer_begin(donor, target, remap, status)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status

      integer :: none(0), no_pairs(2, 0)

      status = status_ok
      call take_space(donor, remap%donor_mesh, remap%donor, status)
      call take_space(target, remap%target_mesh, remap%target, status)
      if (status /= status_ok) return
      call start_system(remap%donor, remap%target, none, none, none, no_pairs, remap%system, status)
      if (status /= status_ok) return
      call find_candidates(remap%donor_mesh, remap%donor, remap%target_mesh, remap%target, remap%kept, status)
   end subroutine transfer_begin

   !> The second, and nearly all of the work: call it once for each target cell, in ranges from `first` to `last`.
   !> Threads may do so on one transfer at the same time.
   pure subroutine transfer_compute(remap, first, last, status, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(in) :: first, last
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      integer :: faulty

      call compute_blocks(remap%donor, remap%target, first, last, remap%kept, remap%system, status, faulty)
      if (present(cell)) cell = faulty
   end subroutine transfer_compute

   !> The third. A cell that was left out, or that failed, gives status_bad_argument.
   pure subroutine transfer_finish(remap, status, uncovered, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      integer, allocatable :: faults(:)
      integer :: faulty

      faulty = 0
      allocate (faults(remap%target_mesh%count), source=0, stat=status)
      call check_allocation(status)
      if (status == status_ok) status = check_range(given_or(uncovered, uncovered_extend), uncovered_extend, &
                                                    uncovered_nearest)
      if (status == status_ok) call pack_blocks(remap%kept, status, faulty)
      if (status == status_ok) then
         call finish_system(remap%donor_mesh, remap%donor, remap%target_mesh, remap%target, &
                            given_or(uncovered, uncovered_extend), .false., remap%system, faults, status, faulty)
         faulty = max(faulty, first_marked(faults))
      end if
      if (present(cell)) cell = faulty
   end subroutine transfer_finish

   pure subroutine apply_scalar(remap, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: moved(:, :)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(out), optional :: cell

      real(dp), allocatable :: field(:, :), rows(:, :, :)

      if (present(cell)) cell = 0
      status = check_fields(remap, 1, [size(values, 1), size(values, 2)], 1, [size(moved, 1), size(moved, 2)])
      call flatten_field(field, status, scalar=values)
      if (status /= status_ok) return
      allocate (rows(1, size(moved, 1), size(moved, 2)), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call project(remap, 1, field, rows, status, bounded, cell)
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

      if (present(cell)) cell = 0
      status = check_fields(remap, size(values, 1), [size(values, 2), size(values, 3)], size(moved, 1), &
                            [size(moved, 2), size(moved, 3)])
      if (status == status_ok) call project(remap, size(values, 1), values, moved, status, bounded, cell)
   end subroutine apply_components

   pure subroutine project(remap, k, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, remap%donor%size)
      real(dp), intent(out) :: moved(k, remap%target%size)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(inout), optional :: cell

      real(dp), allocatable :: given(:, :), units(:), ranges(:, :, :)
      real(dp) :: no_account(0, 0, 0)
      type(projection_notes) :: notes
      integer :: bounds

      bounds = merge(bounds_each, bounds_none, given_or(bounded, .false.))
      allocate (given(k, size(remap%donor%dofs)), units(k), &
                ranges(k, 2, merge(remap%target_mesh%count, 0, bounds /= bounds_none)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call spread_field(remap%donor, k, values, values(:, :0), bounds, given, units, status)
      if (status /= status_ok) return
      call apply_kept(remap%donor, remap%target, remap%kept, given, moved, ranges)
      call finish_projection(remap%donor, remap%target_mesh, remap%target, remap%system, given, units, values(:, :0), &
                             bounds, ranges, moved, no_account, notes, status)
      if (status == status_ok .and. notes%range == range_broken) status = status_not_converged
      if (present(cell)) cell = notes%cell
   end subroutine project

   !> The part of each target cell's area that the donor covers.
   pure subroutine transfer_coverage(remap, coverage, status)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(out) :: coverage(:)
      integer, intent(out) :: status

      status = unless(remap%system%uncovered > 0, status_bad_argument)
      if (status == status_ok) status = check_shape(shape(coverage), [remap%target_mesh%count])
      if (status == status_ok) coverage = remap%system%covered/remap%target_mesh%areas
   end subroutine transfer_coverage

   !> The matrices of  mass (target values) = mixed (donor values).  By default the values are numbered from 1 as
   !> they are stored; numbers that cells share give a continuous space.
   pure subroutine transfer_matrices(remap, mass, mixed, status, donor_dofs, target_dofs)
      type(transfer_type), intent(in) :: remap
      type(sparse_matrix_type), intent(out) :: mass, mixed
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_dofs(:, :), target_dofs(:, :) ! (dofs of a cell, cells)

      integer :: extents(2, 2), t, pair, pairs

      extents = transfer_shapes(remap)
      status = first_fault([check_numbers(donor_dofs), check_numbers(target_dofs), unless(remap%system%uncovered > 0, &
         status_bad_argument), check_extents(extents(:, 1), donor_dofs), check_extents(extents(:, 2), target_dofs)])
      if (status /= status_ok) return
      associate (run => remap%kept%runs(shape_triangle, shape_triangle), m => extents(1, 2), n => extents(1, 1))
         pairs = run%first(extents(2, 2) + 1) - 1
         call make_room(int(m*m, i8)*extents(2, 2), mass, status)
         call make_room(int(m*n, i8)*(pairs + remap%system%gaps%count), mixed, status)
         if (status /= status_ok) return
         call mass_matrices(remap%target, remap%system, shape_triangle, m, mass%entries)
         do t = 1, extents(2, 2)
            call number_block(t, t, m, mass)
            do pair = run%first(t), run%first(t + 1) - 1
               mixed%entries((pair - 1)*m*n + 1:pair*m*n) = run%blocks(:, pair)
               call number_block(pair, run%donors(pair), n, mixed)
            end do
         end do
         do pair = 1, remap%system%gaps%count
            t = remap%system%gaps%pairs(1, pair)
            mixed%entries((pairs + pair - 1)*m*n + 1:(pairs + pair)*m*n) = remap%system%gaps%entries((pair - 1)*m*n &
                                                                                                     + 1:pair*m*n)
            call number_block(pairs + pair, remap%system%gaps%pairs(2, pair), n, mixed)
         end do
      end associate
      if (present(donor_dofs)) call renumber(donor_dofs, mixed%columns)
      if (.not. present(target_dofs)) return
      call renumber(target_dofs, mixed%rows)
      call renumber(target_dofs, mass%rows)
      call renumber(target_dofs, mass%columns)

   contains

      !> The rows and columns of a block of target cell t and of another cell, which has n dofs.
      pure subroutine number_block(block, other, n, matrix)
         integer, intent(in) :: block, other, n
         type(sparse_matrix_type), intent(inout) :: matrix

         integer :: i, j, at

         at = (block - 1)*extents(1, 2)*n
         do j = 1, n
            do i = 1, extents(1, 2)
               at = at + 1
               matrix%rows(at) = (t - 1)*extents(1, 2) + i
               matrix%columns(at) = (other - 1)*n + j
            end do
         end do
      end subroutine number_block
   end subroutine transfer_matrices

   !> Replace each place in a field by the number that `dofs` gives it.
   pure subroutine renumber(dofs, places)
      integer, intent(in) :: dofs(:, :)
      integer, intent(inout) :: places(:)

      integer :: i

      do i = 1, size(places)
         places(i) = dofs(mod(places(i) - 1, size(dofs, 1)) + 1, (places(i) - 1)/size(dofs, 1) + 1)
      end do
   end subroutine renumber

   !> The shapes of a scalar field on the donor and on the target, as columns.
   pure function transfer_shapes(remap) result(extents)
      type(transfer_type), intent(in) :: remap
      integer :: extents(2, 2)

      extents(:, 1) = field_shape(remap%donor)
      extents(:, 2) = field_shape(remap%target)
   end function transfer_shapes

   pure integer function check_fields(remap, components, extents, moved_components, moved_extents) result(status)
      type(transfer_type), intent(in) :: remap
      integer, intent(in) :: components, extents(2), moved_components, moved_extents(2)

      associate (expected => transfer_shapes(remap))
         status = first_fault([unless(components > 0, status_bad_shape), unless(remap%system%uncovered > 0, &
            status_bad_argument), check_shape([components, extents], [moved_components, expected(1, 1), &
               expected(2, 1)]), check_shape([components, moved_extents], [components, expected(1, 2), &
                                                                           expected(2, 2)])])
      end associate
   end function check_fields

   pure integer function check_numbers(dofs) result(status)
      integer, intent(in), optional :: dofs(:, :)

      status = status_ok
      if (present(dofs)) status = unless(all(dofs >= 1), status_bad_argument)
   end function check_numbers

   pure integer function check_extents(extents, dofs) result(status)
      integer, intent(in) :: extents(2)
      integer, intent(in), optional :: dofs(:, :)

      status = status_ok
      if (present(dofs)) status = check_shape(shape(dofs), extents)
   end function check_extents

   pure subroutine make_room(count, matrix, status)
      integer(i8), intent(in) :: count
      type(sparse_matrix_type), intent(out) :: matrix
      integer, intent(inout) :: status

      if (status == status_ok) status = unless(count <= max_items, status_too_large)
      if (status /= status_ok) return
      allocate (matrix%rows(count), matrix%columns(count), matrix%entries(count), stat=status)
      call check_allocation(status)
   end subroutine make_room
end module casteljau_api_transfers
