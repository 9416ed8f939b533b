!> Spaces and transfers through `use casteljau`.
program test_transfer
   use casteljau, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, status_degree_too_high, &
                        status_inverted_cell, status_not_covered, uncovered_extend, uncovered_conserve, &
                        uncovered_zero, uncovered_error, space_type, transfer_type, sparse_matrix_type, basis_global, &
                        space_create, space_shape, space_points, space_integrate, space_evaluate, transfer_create, &
                        transfer_begin, transfer_compute, transfer_finish, transfer_apply, transfer_coverage, &
                        transfer_matrices
   use expectations, only: dp, expect, expect_status, expect_near, not_a_number
   use samples, only: make_mesh, make_space
   implicit none

   call polynomials_come_through()
   call mass_is_kept()
   call matrices()
   call bad_meshes()
   call bad_transfers()

contains

   subroutine polynomials_come_through()
      type(space_type) :: donor, target
      type(transfer_type) :: remap
      real(dp) :: from(2, 6, 18), to(2, 10, 8), moved(10, 8), samples(3)
      integer :: owners(3), status

      call make_space(3, 0.0_dp, 2, donor, basis_global)
      call make_space(2, 0.05_dp, 3, target, basis_global)
      call expect(all(space_shape(target) == [10, 8]), "the shape of a field")
      call space_points(donor, from, status)
      call space_points(target, to, status)
      call transfer_create(donor, target, remap, status)
      call transfer_apply(remap, 1 + from(1, :, :)*from(2, :, :), moved, status)
      call expect_near(status, [moved], [1 + to(1, :, :)*to(2, :, :)], 1e-11_dp, "1 + x y")
      call space_evaluate(target, moved, reshape([0.5_dp, 0.25_dp, 1e300_dp, 0.0_dp, 1.0_dp, 0.9_dp], [2, 3]), &
                          samples, status, owners)
      call expect_near(status, samples([1, 3]), [1.125_dp, 1.9_dp], 1e-11_dp, "samples")
      call expect(owners(2) == 0 .and. owners(3) == 8 .and. samples(2) /= samples(2), "NaN outside")
   end subroutine polynomials_come_through

   subroutine mass_is_kept()
      type(space_type) :: donor, target
      type(transfer_type) :: remap
      real(dp) :: places(2, 6, 18), values(3, 6, 18), moved(3, 6, 8), before(3), after(3), coverage(8)
      integer :: status

      call make_space(3, 0.0_dp, 2, donor)
      call make_space(2, 0.0_dp, 2, target)
      call space_points(donor, places, status)
      values(1, :, :) = merge(1, 0, places(1, :, :) < 0.4_dp)
      values(2, :, :) = 1e-300_dp*exp(places(2, :, :))
      values(3, :, :) = 1e307_dp*exp(places(2, :, :))
      call space_integrate(donor, values, before, status)
      call transfer_create(donor, target, remap, status, uncovered_error)
      call transfer_apply(remap, values, moved, status, bounded=.true.)
      call expect(status == status_ok .and. all(abs(moved(1, :, :) - 0.5_dp) <= 0.5_dp), "a jump stays in bounds")
      call space_integrate(target, moved, after, status)
      call expect_near(status, after/before, [1.0_dp, 1.0_dp, 1.0_dp], 1e-12_dp, "mass at any scale")

      call make_space(2, 0.05_dp, 2, target)
      call transfer_create(donor, target, remap, status, uncovered_conserve)
      call transfer_apply(remap, values, moved, status)
      call space_integrate(target, moved, after, status)
      call expect_near(status, after/before, [1.0_dp, 1.0_dp, 1.0_dp], 1e-14_dp, "mass, where the meshes differ")
      values = 1
      call transfer_create(donor, target, remap, status, uncovered_zero)
      call transfer_apply(remap, values, moved, status)
      call space_integrate(target, moved(1, :, :), after(1), status)
      call expect_near(status, after(:1), [0.95_dp], 1e-12_dp, "the area of the overlap")
      call transfer_coverage(remap, coverage, status)
      call expect_near(status, coverage([1, 2, 5, 6]), [1.0_dp, 1.0_dp, 1.0_dp, 1.0_dp], 1e-12_dp, "coverage")
      call expect(all(coverage([4, 8]) < 0.9_dp), "gaps")
   end subroutine mass_is_kept

   subroutine matrices()
      type(space_type) :: donor, target
      type(transfer_type) :: remap
      type(sparse_matrix_type) :: mass, mixed
      real(dp), allocatable :: points(:, :)
      integer, allocatable :: cells(:, :)
      real(dp) :: places(2, 3, 18), moved(6, 8)
      integer :: status

      call make_space(3, 0.0_dp, 1, donor)
      call make_space(2, 0.0_dp, 2, target)
      call make_mesh(2, 0.0_dp, points, cells)
      call space_points(donor, places, status)
      call transfer_create(donor, target, remap, status)
      call transfer_apply(remap, places(1, :, :)**2, moved, status)
      call transfer_matrices(remap, mass, mixed, status)
      call expect_near(status, times(mass, [moved]), times(mixed, [places(1, :, :)**2]), 1e-16_dp, "the equations hold")
      call transfer_matrices(remap, mass, mixed, status, target_dofs=cells)
      call expect_near(status, [sum(mass%entries), sum(mixed%entries)], [1.0_dp, 1.0_dp], 1e-12_dp, "the area")
      call expect(maxval(mass%columns) == 25 .and. maxval(mixed%columns) == 54, "continuous on the target only")
      call transfer_matrices(remap, mass, mixed, status, donor_dofs=cells)
      call expect_status(status, status_bad_shape, "another mesh's numbers")
      call transfer_matrices(remap, mass, mixed, status, target_dofs=cells - 1)
      call expect_status(status, status_bad_argument, "numbers from 0")
   end subroutine matrices

   subroutine bad_meshes()
      type(space_type) :: space
      real(dp), allocatable :: points(:, :)
      integer, allocatable :: cells(:, :)
      real(dp) :: integral
      integer :: status, cell

      call make_mesh(2, 0.0_dp, points, cells)
      call space_create(points, cells - 1, 1, space, status)
      call expect_status(status, status_bad_argument, "cells from 0")
      call space_create(points(:, :24), cells, 1, space, status)
      call expect_status(status, status_bad_argument, "too few points")
      call space_create(points, transpose(cells), 1, space, status)
      call expect_status(status, status_bad_shape, "transposed cells")
      call space_create(points, cells(:, :0), 1, space, status)
      call expect_status(status, status_bad_shape, "no cells")
      call space_create(points, cells, 21, space, status)
      call expect_status(status, status_degree_too_high, "degree 21")
      call space_create(points, cells, 1, space, status, basis=0)
      call expect_status(status, status_bad_argument, "a basis")
      call space_create(points + not_a_number(), cells, 1, space, status)
      call expect_status(status, status_not_finite, "NaN")
      points(:, 25) = 0
      call space_create(points, cells, 1, space, status, cell=cell)
      call expect_status(status, status_inverted_cell, "a fold")
      call expect(cell == 8, "the cell that folds")
      call space_integrate(space, points, integral, status)
      call expect_status(status, status_bad_argument, "a space that failed")
   end subroutine bad_meshes

   subroutine bad_transfers()
      type(space_type) :: donor, target, unset
      type(transfer_type) :: remap
      type(sparse_matrix_type) :: mass, mixed
      real(dp) :: values(1, 8), moved(1, 8)
      integer :: status, cell

      values = 1
      call make_space(2, 0.0_dp, 0, donor)
      call make_space(2, 0.05_dp, 0, target)
      call transfer_apply(remap, values, moved, status)
      call expect_status(status, status_bad_argument, "never built")
      call transfer_compute(remap, 1, 1, status)
      call expect_status(status, status_bad_argument, "never begun")
      call transfer_finish(remap, status)
      call expect_status(status, status_bad_argument, "nothing to finish")
      call transfer_create(unset, target, remap, status)
      call expect_status(status, status_bad_argument, "no donor")
      call transfer_create(donor, target, remap, status, uncovered=0)
      call expect_status(status, status_bad_argument, "a choice")
      call transfer_create(donor, target, remap, status, uncovered_error, cell)
      call expect_status(status, status_not_covered, "a gap")
      call expect(cell == 3, "the first cell with a gap")
      call transfer_matrices(remap, mass, mixed, status)
      call expect_status(status, status_bad_argument, "a transfer that failed")
      call transfer_begin(donor, target, remap, status)
      call transfer_compute(remap, 1, 9, status)
      call expect_status(status, status_bad_argument, "beyond the last cell")
      call transfer_compute(remap, 9, 8, status)
      call expect_status(status, status_ok, "an empty range")
      call transfer_compute(remap, 3, 8, status)
      call expect_status(status, status_ok, "the later cells")
      call transfer_compute(remap, 1, 3, status)
      call expect_status(status, status_bad_argument, "a cell twice")
      call transfer_coverage(remap, moved(1, :), status)
      call expect_status(status, status_bad_argument, "not finished")
      call transfer_finish(remap, status, cell=cell)
      call expect_status(status, status_bad_argument, "cells left out")
      call expect(cell == 1, "the first cell left out")
      call transfer_compute(remap, 1, 2, status)
      call transfer_finish(remap, status, uncovered_extend)
      call expect_status(status, status_ok, "finished")
      call transfer_finish(remap, status)
      call expect_status(status, status_bad_argument, "finished twice")
      call transfer_apply(remap, transpose(values), moved, status)
      call expect_status(status, status_bad_shape, "a transposed field")
      call transfer_apply(remap, values + not_a_number(), moved, status)
      call expect_status(status, status_not_finite, "a NaN field")
   end subroutine bad_transfers

   pure function times(matrix, x) result(y)
      type(sparse_matrix_type), intent(in) :: matrix
      real(dp), intent(in) :: x(:)
      real(dp) :: y(maxval(matrix%rows))

      integer :: i

      y = 0
      do i = 1, size(matrix%entries)
         y(matrix%rows(i)) = y(matrix%rows(i)) + matrix%entries(i)*x(matrix%columns(i))
      end do
   end function times
end program test_transfer
