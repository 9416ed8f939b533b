!> Transfers for C; casteljau.h describes the functions. Indices count from 0 there.
module casteljau_c_transfers
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr, c_null_ptr, c_associated
   use casteljau_kinds, only: dp
   use casteljau_memory, only: copy
   use casteljau_checks, only: first_fault, unless, check_range
   use casteljau_api_transfers, only: transfer_extents, extents_type
   use casteljau, only: uncovered_extend, uncovered_nearest, status_ok, status_bad_shape, path_type, space_cell_count, &
                        transfer_type, transfer_begin_constrained, transfer_compute, transfer_finish, transfer_apply, &
                        transfer_project, transfer_adjoint, transfer_labels, transfer_coverage, transfer_matrices, &
                        transfer_common_refinement, transfer_store, transfer_restore, sparse_matrix_type
   use casteljau_c_views, only: check_arrays, vector, matrix, stack, integers, count_from_one, from_one
   use casteljau_c_results, only: put, clear, hand_over, take_back
   use casteljau_c_handles, only: new_object, hand_over_object, space_at, transfer_at
   use casteljau_c_matrices, only: clear_matrix, hand_over_matrix, c_sparse_matrix_free
   implicit none
   private
   public :: c_transfer_create, c_transfer_create_constrained, c_transfer_begin, c_transfer_begin_constrained
   public :: c_transfer_compute, c_transfer_finish, c_transfer_apply, c_transfer_project, c_transfer_adjoint
   public :: c_transfer_labels, c_transfer_coverage, c_transfer_matrices, c_transfer_common_refinement
   public :: c_transfer_store, c_transfer_restore

   type, bind(c) :: c_constraints
      type(c_ptr) :: donor_materials, target_materials
      integer(c_int) :: fixed_count, tied_count
      type(c_ptr) :: fixed, tied
   end type c_constraints

   type(c_constraints), parameter :: unconstrained = c_constraints(c_null_ptr, c_null_ptr, 0, 0, c_null_ptr, c_null_ptr)

contains

   integer(c_int) function c_transfer_create(donor, target, uncovered, remap, cell) result(status) &
      bind(c, name="casteljau_transfer_create")
      integer(c_int), value :: uncovered
      type(c_ptr), value :: donor, target, remap, cell

      status = c_transfer_create_constrained(donor, target, unconstrained, uncovered, remap, cell)
   end function c_transfer_create

   integer(c_int) function c_transfer_create_constrained(donor, target, constraints, uncovered, remap, cell) &
      result(status) bind(c, name="casteljau_transfer_create_constrained")
      type(c_constraints), value :: constraints
      integer(c_int), value :: uncovered
      type(c_ptr), value :: donor, target, remap, cell

      type(transfer_type), pointer :: made
      type(extents_type) :: n
      integer :: faulty

      faulty = 0
      call clear([remap])
      status = first_fault([check_arrays(1, [remap]), check_range(uncovered, uncovered_extend, uncovered_nearest)])
      call start(donor, target, constraints, made, status)
      if (status == status_ok) then
         n = transfer_extents(made)
         call transfer_compute(made, 1, n%cells(2), status, faulty)
      end if
      if (status == status_ok) call transfer_finish(made, status, uncovered, faulty)
      call put(cell, faulty - 1)
      call hand_over_object(remap, made, status)
   end function c_transfer_create_constrained

   integer(c_int) function c_transfer_begin(donor, target, remap) result(status) &
      bind(c, name="casteljau_transfer_begin")
      type(c_ptr), value :: donor, target, remap

      status = c_transfer_begin_constrained(donor, target, unconstrained, remap)
   end function c_transfer_begin

   integer(c_int) function c_transfer_begin_constrained(donor, target, constraints, remap) result(status) &
      bind(c, name="casteljau_transfer_begin_constrained")
      type(c_constraints), value :: constraints
      type(c_ptr), value :: donor, target, remap

      type(transfer_type), pointer :: made

      call clear([remap])
      status = check_arrays(1, [remap])
      call start(donor, target, constraints, made, status)
      call hand_over_object(remap, made, status)
   end function c_transfer_begin_constrained

   integer(c_int) function c_transfer_compute(remap, begin, end, cell) result(status) &
      bind(c, name="casteljau_transfer_compute")
      integer(c_int), value :: begin, end
      type(c_ptr), value :: remap, cell

      integer :: faulty

      faulty = 0
      status = check_arrays(1, [remap])
      if (status == status_ok) call transfer_compute(transfer_at(remap), from_one(begin), end, status, faulty)
      call put(cell, faulty - 1)
   end function c_transfer_compute

   integer(c_int) function c_transfer_finish(remap, uncovered, cell) result(status) &
      bind(c, name="casteljau_transfer_finish")
      integer(c_int), value :: uncovered
      type(c_ptr), value :: remap, cell

      integer :: faulty

      faulty = 0
      status = check_arrays(1, [remap])
      if (status == status_ok) call transfer_finish(transfer_at(remap), status, uncovered, faulty)
      call put(cell, faulty - 1)
   end function c_transfer_finish

   integer(c_int) function c_transfer_apply(remap, components, values, bounded, moved, cell) result(status) &
      bind(c, name="casteljau_transfer_apply")
      integer(c_int), value :: components
      logical(c_bool), value :: bounded
      type(c_ptr), value :: remap, values, moved, cell

      type(extents_type) :: n
      integer :: faulty

      call put(cell, -1)
      status = first_fault([check_arrays(1, [remap, values, moved]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      call transfer_apply(transfer_at(remap), stack(values, components, n%shapes(1, 1), n%shapes(2, 1)), &
                          stack(moved, components, n%shapes(1, 2), n%shapes(2, 2)), status, logical(bounded), faulty)
      call put(cell, faulty - 1)
   end function c_transfer_apply

   integer(c_int) function c_transfer_project(remap, components, values, bounds, fixed_values, moved, masses, widened, &
                                              cell) &
      result(status) bind(c, name="casteljau_transfer_project")
      integer(c_int), value :: components, bounds
      type(c_ptr), value :: remap, values, fixed_values, moved, masses, widened, cell

      type(extents_type) :: n
      logical :: wider
      integer :: faulty

      call put(cell, -1)
      status = first_fault([check_arrays(1, [remap, values, moved]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      wider = .false.
      call transfer_project(transfer_at(remap), matrix(values, components, n%sizes(1)), &
                            matrix(moved, components, n%sizes(2)), status, bounds, &
                            matrix(fixed_values, components, n%fixed), stack(masses, components, n%materials, 3), &
                            wider, faulty)
      call put(widened, wider)
      call put(cell, faulty - 1)
   end function c_transfer_project

   integer(c_int) function c_transfer_adjoint(remap, components, values, loads, cell) result(status) &
      bind(c, name="casteljau_transfer_adjoint")
      integer(c_int), value :: components
      type(c_ptr), value :: remap, values, loads, cell

      type(extents_type) :: n
      integer :: faulty

      call put(cell, -1)
      status = first_fault([check_arrays(1, [remap, values, loads]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      call transfer_adjoint(transfer_at(remap), matrix(values, components, n%sizes(2)), matrix(loads, components, &
         n%sizes(1)), status, faulty)
      call put(cell, faulty - 1)
   end function c_transfer_adjoint

   integer(c_int) function c_transfer_labels(remap, labels, moved) result(status) &
      bind(c, name="casteljau_transfer_labels")
      type(c_ptr), value :: remap, labels, moved

      type(extents_type) :: n

      status = check_arrays(1, [remap, labels, moved])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      call transfer_labels(transfer_at(remap), integers(labels, n%cells(1)), integers(moved, n%cells(2)), status)
   end function c_transfer_labels

   integer(c_int) function c_transfer_coverage(remap, coverage) result(status) &
      bind(c, name="casteljau_transfer_coverage")
      type(c_ptr), value :: remap, coverage

      type(extents_type) :: n

      status = check_arrays(1, [remap, coverage])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      call transfer_coverage(transfer_at(remap), vector(coverage, n%cells(2)), status)
   end function c_transfer_coverage

   integer(c_int) function c_transfer_matrices(remap, donor_dofs, target_dofs, mass, mixed) result(status) &
      bind(c, name="casteljau_transfer_matrices")
      type(c_ptr), value :: remap, donor_dofs, target_dofs, mass, mixed

      type(sparse_matrix_type) :: made(2)
      integer, allocatable :: rows(:, :), columns(:, :)
      type(extents_type) :: n

      call clear_matrix(mass)
      call clear_matrix(mixed)
      status = check_arrays(1, [remap, mass, mixed])
      if (status /= status_ok) return
      n = transfer_extents(transfer_at(remap))
      call count_from_one(donor_dofs, n%shapes(:, 1), columns, status)
      call count_from_one(target_dofs, n%shapes(:, 2), rows, status)
      if (status == status_ok) call transfer_matrices(transfer_at(remap), made(1), made(2), status, columns, rows)
      if (status == status_ok) call hand_over_matrix(mass, made(1), status)
      if (status == status_ok) call hand_over_matrix(mixed, made(2), status)
      if (status /= status_ok) call c_sparse_matrix_free(mass)
      if (status /= status_ok) call c_sparse_matrix_free(mixed)
   end function c_transfer_matrices

   integer(c_int) function c_transfer_common_refinement(remap, pieces, count, cells) result(status) &
      bind(c, name="casteljau_transfer_common_refinement")
      type(c_ptr), value :: remap, pieces, count, cells

      type(path_type), pointer :: made
      integer, allocatable :: found(:, :)

      call clear([pieces, cells], [count])
      status = check_arrays(1, [remap, pieces, count, cells])
      call new_object(made, status)
      if (status == status_ok) call transfer_common_refinement(transfer_at(remap), made, found, status)
      if (status == status_ok) found(:, :) = found - 1
      if (status == status_ok) call hand_over(cells, found, status)
      if (status == status_ok) call put(count, size(found, 2))
      call hand_over_object(pieces, made, status)
   end function c_transfer_common_refinement

   integer(c_int) function c_transfer_store(remap, integer_count, stored_integers, real_count, stored_reals) &
      result(status) bind(c, name="casteljau_transfer_store")
      type(c_ptr), value :: remap, integer_count, stored_integers, real_count, stored_reals

      integer, allocatable :: numbers(:)
      real(dp), allocatable :: entries(:)

      call clear([stored_integers, stored_reals], [integer_count, real_count])
      status = check_arrays(1, [remap, integer_count, stored_integers, real_count, stored_reals])
      if (status == status_ok) call transfer_store(transfer_at(remap), numbers, entries, status)
      if (status /= status_ok) return
      call hand_over(stored_integers, numbers, status)
      call hand_over(stored_reals, entries, status)
      if (status == status_ok) call put(integer_count, size(numbers))
      if (status == status_ok) call put(real_count, size(entries))
      if (status /= status_ok) call take_back([stored_integers, stored_reals])
   end function c_transfer_store

   integer(c_int) function c_transfer_restore(donor, target, integer_count, stored_integers, real_count, stored_reals, &
                                              remap) &
      result(status) bind(c, name="casteljau_transfer_restore")
      integer(c_int), value :: integer_count, real_count
      type(c_ptr), value :: donor, target, stored_integers, stored_reals, remap

      type(transfer_type), pointer :: made

      call clear([remap])
      status = check_arrays(1, [donor, target, remap])
      status = first_fault([status, check_arrays(integer_count, [stored_integers]), &
                            check_arrays(real_count, [stored_reals])])
      call new_object(made, status)
      if (status == status_ok) call transfer_restore(space_at(donor), space_at(target), integers(stored_integers, &
         integer_count), vector(stored_reals, real_count), made, status)
      call hand_over_object(remap, made, status)
   end function c_transfer_restore

   subroutine start(donor, target, constraints, made, status)
      type(c_ptr), intent(in) :: donor, target
      type(c_constraints), intent(in) :: constraints
      type(transfer_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      integer, allocatable :: theirs(:), own(:), fixed(:), tied(:, :)

      status = first_fault([status, check_arrays(1, [donor, target]), check_arrays(constraints%fixed_count, &
         [constraints%fixed]), check_arrays(constraints%tied_count, [constraints%tied])])
      if (status == status_ok) then
         call list_from_one(constraints%donor_materials, space_cell_count(space_at(donor)), theirs, status)
         call list_from_one(constraints%target_materials, space_cell_count(space_at(target)), own, status)
         call list_from_one(constraints%fixed, constraints%fixed_count, fixed, status)
         call count_from_one(constraints%tied, [2, constraints%tied_count], tied, status)
      end if
      call new_object(made, status)
      if (status /= status_ok) return
      call transfer_begin_constrained(space_at(donor), space_at(target), made, status, theirs, own, fixed, tied)
   end subroutine start

   subroutine list_from_one(address, count, numbers, status)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: count
      integer, allocatable, intent(out) :: numbers(:)
      integer, intent(inout) :: status

      if (.not. c_associated(address)) return
      call copy(integers(address, count), numbers, status)
      if (status == status_ok) numbers(:) = from_one(numbers)
   end subroutine list_from_one
end module casteljau_c_transfers
