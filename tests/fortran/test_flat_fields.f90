!> Flat fields, continuous spaces and constraints through `use casteljau`.
program test_flat_fields
   use casteljau, only: status_ok, status_bad_argument, status_bad_shape, space_type, transfer_type, &
                        uncovered_nearest, &
                        revolve_x, space_create_mixed, space_shape, space_size, space_cell_count, space_points, &
                        space_integrate, space_evaluate, space_boundary_dofs, transfer_create, &
                        transfer_create_constrained, transfer_apply, transfer_project, transfer_adjoint, &
                        transfer_store, &
                        transfer_restore
   use expectations, only: dp, expect, expect_status, expect_near, same_bits
   use samples, only: make_mesh, make_space
   implicit none

   type(space_type) :: donor, target
   real(dp), allocatable :: points(:, :), given(:, :), expected(:, :)
   integer, allocatable :: cells(:, :)
   integer :: status

   call make_space(3, 0.0_dp, 2, donor)
   call make_mesh(2, 0.0_dp, points, cells)
   call space_create_mixed(points, 2, target, status, triangles=cells, continuous=.true.)
   call expect(all(space_shape(target) == [1, 25]) .and. space_cell_count(target) == 8, "a continuous space")
   allocate (given(2, space_size(donor)), expected(2, space_size(target)))
   call space_points(donor, given, status)
   call space_points(target, expected, status)
   call expect(same_bits([expected], [points]), "its values sit at the points of the mesh")

   call layouts()
   call walls()
   call gaps_are_restored()
   deallocate (points, given, expected, cells)

contains

   !> The field is (x, y), which both spaces hold.
   subroutine layouts()
      type(transfer_type) :: remap
      real(dp) :: moved(2, 25), by_cell(1, 25), integrals(2), samples(2, 1), loads(2, size(given, 2))
      integer :: status

      call transfer_create(donor, target, remap, status)
      call transfer_project(remap, given, moved, status)
      call expect_near(status, [moved], [expected], 1e-12_dp, "components")
      call transfer_apply(remap, given(2, :), moved(1, :), status)
      call expect_near(status, moved(1, :), expected(2, :), 1e-12_dp, "a scalar with strides")
      call transfer_apply(remap, reshape(given(2, :), [6, 18]), by_cell, status)
      call expect(status == status_ok .and. same_bits([by_cell], moved(1, :)), "the same by cell")
      call space_integrate(target, expected, integrals, status)
      call expect_near(status, integrals, [0.5_dp, 0.5_dp], 1e-14_dp, "integrals")
      call space_evaluate(target, expected, reshape([0.3_dp, 0.6_dp], [2, 1]), samples, status)
      call expect_near(status, [samples], [0.3_dp, 0.6_dp], 1e-13_dp, "samples")
      call space_evaluate(target, expected(2, :), reshape([0.3_dp, 0.6_dp], [2, 1]), samples(1, :), status)
      call expect_near(status, samples(1, :), [0.6_dp], 1e-13_dp, "of a scalar")
      call transfer_adjoint(remap, expected, loads, status)
      call expect_near(status, [sum(loads*given)], [sum(expected**2)], 1e-11_dp, "the adjoint")
      call transfer_project(remap, given, moved(:1, :), status)
      call expect_status(status, status_bad_shape, "too few components")
   end subroutine layouts

   subroutine walls()
      type(transfer_type) :: remap
      type(space_type) :: turned
      integer, allocatable :: wall(:)
      real(dp) :: moved(25), masses(1, 3)
      integer :: status

      call space_boundary_dofs(target, wall, status)
      call transfer_create_constrained(donor, target, remap, status, fixed=wall)
      call transfer_project(remap, given(1, :), moved, status, fixed_values=expected(2, wall), masses=masses)
      call expect_near(status, [masses], [0.5_dp, 0.5_dp, 0.5_dp], 1e-13_dp, "fixed values keep the mass")
      call expect(same_bits(moved(wall), expected(2, wall)), "and are kept")
      call transfer_project(remap, given(1, :), moved, status, fixed_values=moved(:3) + 0)
      call expect_status(status, status_bad_shape, "too few fixed values")
      call space_create_mixed(points, 2, turned, status, triangles=cells, revolve=revolve_x)
      call transfer_create(donor, turned, remap, status)
      call expect_status(status, status_bad_argument, "only one space is revolved")
   end subroutine walls

   subroutine gaps_are_restored()
      type(space_type) :: shifted
      type(transfer_type) :: remap, again
      integer, allocatable :: integers(:)
      real(dp), allocatable :: reals(:)
      real(dp) :: moved(48, 2)
      integer :: status

      call make_space(2, 0.6_dp, 2, shifted)
      call transfer_create(donor, shifted, remap, status, uncovered_nearest)
      call transfer_store(remap, integers, reals, status)
      call transfer_restore(donor, shifted, integers, reals, again, status)
      call transfer_apply(remap, given(1, :), moved(:, 1), status)
      call transfer_apply(again, given(1, :), moved(:, 2), status)
      call expect(status == status_ok .and. same_bits(moved(:, 1), moved(:, 2)), "a restored operator with gaps")
   end subroutine gaps_are_restored
end program test_flat_fields
