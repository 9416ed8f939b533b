!> The conservative transfer of fields between two spaces. `cell` receives the target cell that is at fault, or 0.
module casteljau_api_transfers
   use casteljau_kinds, only: dp
   use casteljau_constants, only: uncovered_extend, bounds_none, bounds_each
   use casteljau_status, only: status_ok, status_bad_shape
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, given_or, check_shape
   use casteljau_kept_blocks, only: compute_blocks
   use casteljau_chain_set, only: chain_set
   use casteljau_field_shapes, only: field_shape, check_field, flatten_field
   use casteljau_operators, only: transfer_operator, check_uncovered, check_finished, constrain_operator, &
                                  search_operator, finish_operator, apply_operator, apply_adjoint
   use casteljau_operator_pairs, only: sparse_matrix_type, assemble_matrices, move_labels, find_pieces
   use casteljau_operator_arrays, only: store_operator, restore_operator
   use casteljau_api_spaces, only: space_type, take_space
   use casteljau_api_paths, only: path_type, keep_chains
   implicit none
   private
   public :: transfer_create, transfer_create_constrained, transfer_begin, transfer_begin_constrained
   public :: transfer_compute, transfer_finish, transfer_apply, transfer_project, transfer_adjoint, transfer_labels
   public :: transfer_coverage, transfer_matrices, transfer_common_refinement, transfer_store, transfer_restore
   public :: transfer_extents ! for the C interface

   !> It holds what it needs of the two spaces, which may be dropped.
   type, public :: transfer_type
      private
      type(transfer_operator) :: held
   end type transfer_type

   !> How long the arrays of a transfer are; 1 is the donor and 2 the target.
   type, public :: extents_type
      integer :: shapes(2, 2), sizes(2), cells(2), fixed, materials
   end type extents_type

   interface transfer_apply
      module procedure apply_scalar, apply_components, apply_flat
   end interface transfer_apply

   interface transfer_project
      module procedure project_flat, project_flat_components
   end interface transfer_project

   interface transfer_adjoint
      module procedure adjoint_flat, adjoint_flat_components
   end interface transfer_adjoint

contains

   pure subroutine transfer_create(donor, target, remap, status, uncovered, cell)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      call transfer_create_constrained(donor, target, remap, status, uncovered=uncovered, cell=cell)
   end subroutine transfer_create

   !> Cells take only from those of their own material. The target's values at the places `fixed` are given with each
   !> field, and those of each column of `tied` are equal.
   pure subroutine transfer_create_constrained(donor, target, remap, status, donor_materials, target_materials, fixed, &
                                               tied, uncovered, cell)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_materials(:), target_materials(:), fixed(:), tied(:, :), uncovered
      integer, intent(out), optional :: cell

      if (present(cell)) cell = 0
      status = check_uncovered(given_or(uncovered, uncovered_extend))
      if (status /= status_ok) return
      call transfer_begin_constrained(donor, target, remap, status, donor_materials, target_materials, fixed, tied)
      if (status == status_ok) call transfer_compute(remap, 1, remap%held%target_mesh%count, status, cell)
      if (status == status_ok) call transfer_finish(remap, status, uncovered, cell)
   end subroutine transfer_create_constrained

   !> The first of three stages that do what transfer_create does, to the bit.
   pure subroutine transfer_begin(donor, target, remap, status)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status

      call transfer_begin_constrained(donor, target, remap, status)
   end subroutine transfer_begin

   pure subroutine transfer_begin_constrained(donor, target, remap, status, donor_materials, target_materials, fixed, &
                                              tied)
      type(space_type), intent(in) :: donor, target
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_materials(:), target_materials(:), fixed(:), tied(:, :)

      call take_spaces(donor, target, remap%held, status)
      call constrain_operator(remap%held, status, donor_materials, target_materials, fixed, tied)
      if (status == status_ok) call search_operator(remap%held, status)
   end subroutine transfer_begin_constrained

   !> The second, and nearly all of the work: call it once for each target cell, in ranges from `first` to `last`.
   !> Threads may do so on one transfer at the same time.
   pure subroutine transfer_compute(remap, first, last, status, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(in) :: first, last
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      integer :: faulty

      associate (held => remap%held)
         call compute_blocks(held%donor, held%target, first, last, held%kept, held%system, status, faulty)
      end associate
      if (present(cell)) cell = faulty
   end subroutine transfer_compute

   !> The third. A cell that was left out, or that failed, gives status_bad_argument.
   pure subroutine transfer_finish(remap, status, uncovered, cell)
      type(transfer_type), intent(inout) :: remap
      integer, intent(out) :: status
      integer, intent(in), optional :: uncovered
      integer, intent(out), optional :: cell

      call finish_operator(remap%held, given_or(uncovered, uncovered_extend), .false., status, cell)
   end subroutine transfer_finish

   pure subroutine apply_flat(remap, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:)
      real(dp), intent(out), contiguous :: moved(:)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(out), optional :: cell

      call project_flat(remap, values, moved, status, bounds_if(bounded), cell=cell)
   end subroutine apply_flat

   pure subroutine apply_scalar(remap, values, moved, status, bounded, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in) :: values(:, :)
      real(dp), intent(out) :: moved(:, :)
      integer, intent(out) :: status
      logical, intent(in), optional :: bounded
      integer, intent(out), optional :: cell

      real(dp), allocatable :: field(:, :), columns(:, :)

      call check_fields(remap, [1, 1], shape(values), shape(moved), status, cell)
      if (status == status_ok) call flatten_field(remap%held%donor, field, status, scalar=values)
      if (status /= status_ok) return
      allocate (columns(size(moved, 1), size(moved, 2)), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call apply_operator(remap%held, 1, field, columns, status, bounds_if(bounded), cell=cell)
      moved = columns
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

      call check_fields(remap, [size(values, 1), size(moved, 1)], [size(values, 2), size(values, 3)], &
                        [size(moved, 2), size(moved, 3)], status, cell)
      if (status /= status_ok) return
      call apply_operator(remap%held, size(values, 1), values, moved, status, bounds_if(bounded), cell=cell)
   end subroutine apply_components

   pure subroutine project_flat(remap, values, moved, status, bounds, fixed_values, masses, widened, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:)
      real(dp), intent(out), contiguous :: moved(:)
      integer, intent(out) :: status
      integer, intent(in), optional :: bounds
      real(dp), intent(in), contiguous, optional :: fixed_values(:)
      real(dp), intent(out), contiguous, optional :: masses(:, :)
      logical, intent(out), optional :: widened
      integer, intent(out), optional :: cell

      type(extents_type) :: n

      n = transfer_extents(remap)
      call check_fields(remap, [1, 1], shape(values), shape(moved), status, cell)
      if (present(fixed_values)) status = first_fault([status, check_shape(shape(fixed_values), [n%fixed])])
      if (present(masses)) status = first_fault([status, check_shape(shape(masses), [n%materials, 3])])
      if (status /= status_ok) return
      call apply_operator(remap%held, 1, values, moved, status, bounds, fixed_values, masses, widened, cell)
   end subroutine project_flat

   !> transfer_apply with every choice. masses(:, m, :) are those of material m: the donor's, what was moved, and the
   !> target's. `widened` says whether the bounds had to go beyond the donor's local ranges.
   pure subroutine project_flat_components(remap, values, moved, status, bounds, fixed_values, masses, widened, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:, :)
      real(dp), intent(out), contiguous :: moved(:, :)
      integer, intent(out) :: status
      integer, intent(in), optional :: bounds
      real(dp), intent(in), contiguous, optional :: fixed_values(:, :) ! (components, fixed); by default 0
      real(dp), intent(out), contiguous, optional :: masses(:, :, :) ! (components, materials, 3)
      logical, intent(out), optional :: widened
      integer, intent(out), optional :: cell

      type(extents_type) :: n

      n = transfer_extents(remap)
      associate (k => size(values, 1))
         call check_fields(remap, [k, size(moved, 1)], [size(values, 2)], [size(moved, 2)], status, cell)
         if (present(fixed_values)) status = first_fault([status, check_shape(shape(fixed_values), [k, n%fixed])])
         if (present(masses)) status = first_fault([status, check_shape(shape(masses), [k, n%materials, 3])])
         if (status /= status_ok) return
         call apply_operator(remap%held, k, values, moved, status, bounds, fixed_values, masses, widened, cell)
      end associate
   end subroutine project_flat_components

   pure subroutine adjoint_flat(remap, values, loads, status, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:)
      real(dp), intent(out), contiguous :: loads(:)
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      call check_fields(remap, [1, 1], shape(loads), shape(values), status, cell)
      if (status == status_ok) call apply_adjoint(remap%held, 1, values, loads, status, cell)
   end subroutine adjoint_flat

   !> The transposed operator, which carries loads and gradients from the target back to the donor.
   pure subroutine adjoint_flat_components(remap, values, loads, status, cell)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(in), contiguous :: values(:, :)
      real(dp), intent(out), contiguous :: loads(:, :)
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      call check_fields(remap, [size(loads, 1), size(values, 1)], [size(loads, 2)], [size(values, 2)], status, cell)
      if (status == status_ok) call apply_adjoint(remap%held, size(values, 1), values, loads, status, cell)
   end subroutine adjoint_flat_components

   !> Each target cell gets the label that covers most of it: the lesser of two that cover as much, or 0 if none does.
   pure subroutine transfer_labels(remap, labels, moved, status)
      type(transfer_type), intent(in) :: remap
      integer, intent(in) :: labels(:)
      integer, intent(out) :: moved(:), status

      status = first_fault([check_finished(remap%held), check_shape(shape(labels), [remap%held%donor_mesh%count]), &
                            check_shape(shape(moved), [remap%held%target_mesh%count])])
      if (status == status_ok) call move_labels(remap%held, labels, moved, status)
   end subroutine transfer_labels

   !> The part of each target cell's area that the donor covers.
   pure subroutine transfer_coverage(remap, coverage, status)
      type(transfer_type), intent(in) :: remap
      real(dp), intent(out) :: coverage(:)
      integer, intent(out) :: status

      status = first_fault([check_finished(remap%held), check_shape(shape(coverage), [remap%held%target_mesh%count])])
      if (status == status_ok) coverage = remap%held%system%covered/remap%held%target_mesh%areas
   end subroutine transfer_coverage

   !> The matrices of  mass (target values) = mixed (donor values).  By default the values are numbered from 1 as
   !> they are stored; numbers that cells share give a continuous space.
   pure subroutine transfer_matrices(remap, mass, mixed, status, donor_dofs, target_dofs)
      type(transfer_type), intent(in) :: remap
      type(sparse_matrix_type), intent(out) :: mass, mixed
      integer, intent(out) :: status
      integer, intent(in), optional :: donor_dofs(:, :), target_dofs(:, :) ! (dofs of a cell, cells)

      status = check_finished(remap%held)
      if (status == status_ok) call assemble_matrices(remap%held, mass, mixed, status, donor_dofs, target_dofs)
   end subroutine transfer_matrices

   !> The pieces in which the cells overlap, as closed subpaths in order of the target cell and then the donor cell.
   !> cells(:, k) are the donor cell and the target cell of piece k.
   pure subroutine transfer_common_refinement(remap, pieces, cells, status)
      type(transfer_type), intent(in) :: remap
      type(path_type), intent(out) :: pieces
      integer, allocatable, intent(out) :: cells(:, :)
      integer, intent(out) :: status

      type(chain_set) :: found

      status = check_finished(remap%held)
      if (status == status_ok) call find_pieces(remap%held, found, cells, status)
      call keep_chains(found, pieces, status)
      if (status /= status_ok .and. allocated(cells)) deallocate (cells)
   end subroutine transfer_common_refinement

   !> The operator as two arrays, to be written wherever the program keeps its state. They do not hold the meshes.
   pure subroutine transfer_store(remap, integers, reals, status)
      type(transfer_type), intent(in) :: remap
      integer, allocatable, intent(out) :: integers(:)
      real(dp), allocatable, intent(out) :: reals(:)
      integer, intent(out) :: status

      status = check_finished(remap%held)
      if (status == status_ok) call store_operator(remap%held, integers, reals, status)
   end subroutine transfer_store

   !> The operator that was stored, to the bit. Arrays that are damaged, or that were made for other spaces or meshes,
   !> give status_bad_argument.
   pure subroutine transfer_restore(donor, target, integers, reals, remap, status)
      type(space_type), intent(in) :: donor, target
      integer, intent(in), contiguous :: integers(:)
      real(dp), intent(in), contiguous :: reals(:)
      type(transfer_type), intent(out) :: remap
      integer, intent(out) :: status

      call take_spaces(donor, target, remap%held, status)
      if (status == status_ok) call restore_operator(integers, reals, remap%held, status)
   end subroutine transfer_restore

   pure type(extents_type) function transfer_extents(remap) result(n)
      type(transfer_type), intent(in) :: remap

      n%shapes(:, 1) = field_shape(remap%held%donor)
      n%shapes(:, 2) = field_shape(remap%held%target)
      n%sizes = n%shapes(1, :)*n%shapes(2, :)
      n%cells = [remap%held%donor_mesh%count, remap%held%target_mesh%count]
      n%materials = remap%held%system%rules%material_count
      n%fixed = 0
      if (allocated(remap%held%system%rules%fixed)) n%fixed = size(remap%held%system%rules%fixed)
   end function transfer_extents

   pure subroutine take_spaces(donor, target, held, status)
      type(space_type), intent(in) :: donor, target
      type(transfer_operator), intent(inout) :: held
      integer, intent(out) :: status

      status = status_ok
      call take_space(donor, held%donor_mesh, held%donor, status)
      call take_space(target, held%target_mesh, held%target, status)
   end subroutine take_spaces

   !> For a field on the donor and one on the target: how many components each has, and their extents.
   pure subroutine check_fields(remap, components, on_donor, on_target, status, cell)
      type(transfer_type), intent(in) :: remap
      integer, intent(in) :: components(2), on_donor(:), on_target(:)
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      if (present(cell)) cell = 0
      status = first_fault([check_finished(remap%held), unless(components(1) == components(2), status_bad_shape), &
                            check_field(remap%held%donor, components(1), on_donor), &
                            check_field(remap%held%target, components(2), on_target)])
   end subroutine check_fields

   pure integer function bounds_if(bounded)
      logical, intent(in), optional :: bounded

      bounds_if = merge(bounds_each, bounds_none, given_or(bounded, .false.))
   end function bounds_if
end module casteljau_api_transfers
