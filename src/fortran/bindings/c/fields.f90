!> Spaces and transfers for C; casteljau.h describes the functions. Indices count from 0 there.
module casteljau_c_fields
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr, c_associated, c_f_pointer, c_loc
   use casteljau_kinds, only: i8
   use casteljau_constants, only: max_cell_degree
   use casteljau_memory, only: check_allocation, copy
   use casteljau_lattice, only: node_count
   use casteljau_checks, only: first_fault, unless, check_degree, check_shape
   use casteljau_api_transfers, only: transfer_shapes
   use casteljau_c_views, only: check_arrays, vector, matrix, stack, integers, integer_matrix
   use casteljau_c_results, only: put, clear
   use casteljau, only: status_ok, status_bad_shape, space_type, transfer_type, sparse_matrix_type, space_create, &
                        space_shape, space_points, space_integrate, space_evaluate, transfer_create, transfer_begin, &
                        transfer_compute, transfer_finish, transfer_apply, transfer_coverage, transfer_matrices
   use casteljau_c_matrices, only: clear_matrix, hand_over_matrix, c_sparse_matrix_free
   implicit none
   private

contains

   integer(c_int) function c_space_create(point_count, points, mesh_degree, cell_count, cells, degree, basis, space, &
      cell) result(status) bind(c, name="casteljau_space_create")
      integer(c_int), value :: point_count, mesh_degree, cell_count, degree, basis
      type(c_ptr), value :: points, cells, space, cell

      type(space_type), pointer :: made
      integer, allocatable :: numbers(:, :)
      integer :: faulty

      call clear([space])
      call put(cell, -1)
      status = first_fault([check_arrays(point_count, [points]), check_degree(mesh_degree + 1_i8, max_cell_degree), &
                            check_arrays(cell_count, [cells]), check_arrays(1, [space])])
      if (status /= status_ok) return
      call count_from_one(cells, [node_count(mesh_degree), cell_count], numbers, status)
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call space_create(matrix(points, 2, point_count), numbers, degree, made, status, basis, faulty)
      call put(cell, faulty - 1)
      if (status == status_ok) call put(space, c_loc(made))
      if (status /= status_ok) deallocate (made)
   end function c_space_create

   integer(c_int) function c_space_shape(space, cell_count, dofs) result(status) bind(c, name="casteljau_space_shape")
      type(c_ptr), value :: space, cell_count, dofs

      integer :: extents(2)

      status = check_arrays(1, [space])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call put(cell_count, extents(2))
      call put(dofs, extents(1))
   end function c_space_shape

   integer(c_int) function c_space_points(space, points) result(status) bind(c, name="casteljau_space_points")
      type(c_ptr), value :: space, points

      integer :: extents(2)

      status = check_arrays(1, [space, points])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call space_points(space_at(space), stack(points, 2, extents(1), extents(2)), status)
   end function c_space_points

   integer(c_int) function c_space_integrate(space, components, values, integral) result(status) &
      bind(c, name="casteljau_space_integrate")
      integer(c_int), value :: components
      type(c_ptr), value :: space, values, integral

      integer :: extents(2)

      status = first_fault([check_arrays(1, [space, values, integral]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call space_integrate(space_at(space), stack(values, components, extents(1), extents(2)), &
                           vector(integral, components), status)
   end function c_space_integrate

   integer(c_int) function c_space_evaluate(space, components, values, count, points, samples, owners) result(status) &
      bind(c, name="casteljau_space_evaluate")
      integer(c_int), value :: components, count
      type(c_ptr), value :: space, values, points, samples, owners

      integer(c_int), pointer :: cells(:)
      integer :: extents(2)

      status = first_fault([check_arrays(1, [space, values]), unless(components > 0, status_bad_shape), &
                            check_arrays(count, [points, samples])])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      cells => integers(owners, count)
      call space_evaluate(space_at(space), stack(values, components, extents(1), extents(2)), &
                          matrix(points, 2, count), matrix(samples, components, count), status, cells)
      if (status == status_ok .and. c_associated(owners)) cells = cells - 1
   end function c_space_evaluate

   subroutine c_space_free(space) bind(c, name="casteljau_space_free")
      type(c_ptr), value :: space

      type(space_type), pointer :: held

      if (.not. c_associated(space)) return
      held => space_at(space)
      deallocate (held)
   end subroutine c_space_free

   function space_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(space_type), pointer :: held

      call c_f_pointer(handle, held)
   end function space_at

   integer(c_int) function c_transfer_create(donor, target, uncovered, remap, cell) result(status) &
      bind(c, name="casteljau_transfer_create")
      integer(c_int), value :: uncovered
      type(c_ptr), value :: donor, target, remap, cell

      type(transfer_type), pointer :: made
      integer :: faulty

      call clear([remap])
      call put(cell, -1)
      status = check_arrays(1, [donor, target, remap])
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call transfer_create(space_at(donor), space_at(target), made, status, uncovered, faulty)
      call put(cell, faulty - 1)
      if (status == status_ok) call put(remap, c_loc(made))
      if (status /= status_ok) deallocate (made)
   end function c_transfer_create

   integer(c_int) function c_transfer_begin(donor, target, remap) result(status) &
      bind(c, name="casteljau_transfer_begin")
      type(c_ptr), value :: donor, target, remap

      type(transfer_type), pointer :: made

      call clear([remap])
      status = check_arrays(1, [donor, target, remap])
      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call transfer_begin(space_at(donor), space_at(target), made, status)
      if (status == status_ok) call put(remap, c_loc(made))
      if (status /= status_ok) deallocate (made)
   end function c_transfer_begin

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

      integer :: extents(2, 2), faulty

      call put(cell, -1)
      status = first_fault([check_arrays(1, [remap, values, moved]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      extents = transfer_shapes(transfer_at(remap))
      call transfer_apply(transfer_at(remap), stack(values, components, extents(1, 1), extents(2, 1)), &
                          stack(moved, components, extents(1, 2), extents(2, 2)), status, logical(bounded), faulty)
      call put(cell, faulty - 1)
   end function c_transfer_apply

   integer(c_int) function c_transfer_coverage(remap, coverage) result(status) &
      bind(c, name="casteljau_transfer_coverage")
      type(c_ptr), value :: remap, coverage

      integer :: extents(2, 2)

      status = check_arrays(1, [remap, coverage])
      if (status /= status_ok) return
      extents = transfer_shapes(transfer_at(remap))
      call transfer_coverage(transfer_at(remap), vector(coverage, extents(2, 2)), status)
   end function c_transfer_coverage

   integer(c_int) function c_transfer_matrices(remap, donor_dofs, target_dofs, mass, mixed) result(status) &
      bind(c, name="casteljau_transfer_matrices")
      type(c_ptr), value :: remap, donor_dofs, target_dofs, mass, mixed

      type(sparse_matrix_type) :: made(2)
      integer, allocatable :: rows(:, :), columns(:, :)
      integer :: extents(2, 2)

      call clear_matrix(mass)
      call clear_matrix(mixed)
      status = check_arrays(1, [remap, mass, mixed])
      if (status /= status_ok) return
      extents = transfer_shapes(transfer_at(remap))
      if (c_associated(donor_dofs)) call count_from_one(donor_dofs, extents(:, 1), columns, status)
      if (c_associated(target_dofs)) call count_from_one(target_dofs, extents(:, 2), rows, status)
      if (status == status_ok) call transfer_matrices(transfer_at(remap), made(1), made(2), status, columns, rows)
      if (status == status_ok) call hand_over_matrix(mass, made(1), status)
      if (status == status_ok) call hand_over_matrix(mixed, made(2), status)
      if (status /= status_ok) call c_sparse_matrix_free(mass)
      if (status /= status_ok) call c_sparse_matrix_free(mixed)
   end function c_transfer_matrices

   subroutine c_transfer_free(remap) bind(c, name="casteljau_transfer_free")
      type(c_ptr), value :: remap

      type(transfer_type), pointer :: held

      if (.not. c_associated(remap)) return
      held => transfer_at(remap)
      deallocate (held)
   end subroutine c_transfer_free

   function transfer_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(transfer_type), pointer :: held

      call c_f_pointer(handle, held)
   end function transfer_at

   subroutine count_from_one(address, extents, numbers, status)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: extents(2)
      integer, allocatable, intent(out) :: numbers(:, :)
      integer, intent(inout) :: status

      if (status == status_ok) status = check_shape(extents, extents)
      if (status == status_ok) call copy(integer_matrix(address, extents(1), extents(2)), numbers, status)
      if (status == status_ok) numbers(:, :) = from_one(numbers)
   end subroutine count_from_one

   !> An index that has no successor becomes 0, which is out of range too.
   elemental integer function from_one(index)
      integer, intent(in) :: index

      from_one = merge(-1, index, index == huge(index)) + 1
   end function from_one
end module casteljau_c_fields
