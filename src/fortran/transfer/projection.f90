!> A Galerkin projection and its transpose, around the blocks of mixed_mass.f90. Hermes (2018), equation 4.7.
!>
!> `spread_field` lays a donor field out by cell. The blocks turn that into loads, in as many runs and on whatever
!> workers the caller likes, and `finish_projection` turns the loads into the target's field. The transpose goes from
!> `begin_adjoint` through the transposed blocks to `finish_adjoint`.
!>
!> Both spaces must be weighed for uncovered_conserve and for an account, and the target for a bounded result.
module casteljau_projection
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: uncovered_conserve, uncovered_zero, bounds_none, bounds_together, range_local
   use casteljau_status, only: status_ok, status_not_finite, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_frame, only: binary_unit
   use casteljau_dense, only: largest_size
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space, assemble, distribute
   use casteljau_constraints, only: take_fixed_values
   use casteljau_gap_blocks, only: apply_gap_blocks, apply_gap_blocks_transposed
   use casteljau_totals, only: material_totals, restore_totals, restore_totals_transposed
   use casteljau_target_system, only: target_system
   use casteljau_nested_dissection, only: dissection
   use casteljau_best_fit, only: fit_apart, fit_coupled, fit_coupled_transposed
   use casteljau_limiter, only: bound_field
   implicit none
   private
   public :: spread_field, finish_projection, begin_adjoint, finish_adjoint

   !> What a projection has to tell besides its result.
   type, public :: projection_notes
      integer :: range = range_local ! how far the limiter had to go
      real(dp) :: correction = 0 ! the largest constant of uncovered_conserve, over the largest donor value
      !> After a failure: the cell that best_fit.f90 blames, or a dof whose fixed value contradicts another.
      integer :: cell = 0, dof = 0
   end type projection_notes

contains

   !> A field by cell, in units that bring each component to about 1, so that its products with masses stay in range.
   !> The units also suit the `fixed` values, and are all the same if the components are to be bounded together.
   pure subroutine spread_field(space, k, values, fixed, bounds, by_cell, units, status)
      type(field_space), intent(in) :: space
      integer, intent(in) :: k, bounds
      real(dp), intent(in) :: values(k, space%size), fixed(:, :)
      real(dp), intent(out) :: by_cell(k, size(space%dofs)), units(k)
      integer, intent(out) :: status

      call choose_units(values, fixed, units, status)
      if (status /= status_ok) return
      if (bounds == bounds_together) units = maxval(units)
      units = 1/units
      call distribute(space, k, units, values, by_cell)
      units = 1/units
   end subroutine spread_field

   !> `given` and `units` are those of `spread_field`, and `ranges` those of `widen_ranges`, unless there are no bounds.
   !> The first columns of `loads` become the values of the target's dofs.
   !> Unless it is empty, `account` is (components, materials, 3): the donor's mass, what was moved, and the target's.
   pure subroutine finish_projection(donor, mesh, target, system, given, units, fixed, bounds, ranges, loads, account, &
                                     notes, status)
      type(field_space), intent(in) :: donor, target
      type(cell_mesh), intent(in) :: mesh
      type(target_system), intent(in) :: system
      real(dp), intent(in), contiguous :: given(:, :), units(:), fixed(:, :)
      integer, intent(in) :: bounds
      real(dp), intent(inout), contiguous :: ranges(:, :, :), loads(:, :)
      real(dp), intent(out) :: account(:, :, :)
      type(projection_notes), intent(out) :: notes
      integer, intent(out) :: status

      integer :: k

      status = status_ok
      do k = 1, merge(size(units), 0, size(account) > 0)
         call material_totals(donor, system%rules%donor_materials, account(k, :, 1), status, by_cell=given(k, :))
         call material_totals(target, system%rules%materials, account(k, :, 2), status, loads=loads(k, :))
      end do
      call apply_gap_blocks(system%gaps, donor, target, given, loads, ranges)
      if (status /= status_ok) return
      if (system%rules%coupled) then
         call fit_values(loads, notes, status)
      else
         call fit_apart(target, system, loads, status, notes%cell)
      end if
      if (status == status_ok) call adjust(loads(:, :target%size), ranges, account, notes, status)

   contains

      pure subroutine fit_values(loads, notes, status)
         real(dp), intent(inout) :: loads(:, :)
         type(projection_notes), intent(inout) :: notes
         integer, intent(out) :: status

         type(dissection) :: factors
         real(dp), allocatable :: own(:)
         integer :: k, i

         allocate (own(system%rules%count), stat=status)
         call check_allocation(status)
         do k = 1, size(units)
            if (status == status_ok) call take_fixed_values(system%rules, fixed(k, :), 1/units(k), own, status, &
                                                            notes%dof)
            if (status == status_ok) call fit_coupled(mesh, target, system, loads(k, :), factors, own, status, &
                                                      notes%cell)
            do i = 1, merge(target%size, 0, status == status_ok)
               loads(k, i) = own(system%rules%of_dofs(i))
            end do
         end do
      end subroutine fit_values

      pure subroutine adjust(field, ranges, account, notes, status)
         real(dp), intent(inout) :: field(:, :), ranges(:, :, :), account(:, :, :)
         type(projection_notes), intent(inout) :: notes
         integer, intent(inout) :: status

         real(dp), allocatable :: totals(:)
         real(dp) :: largest
         integer :: k, c

         if (system%uncovered == uncovered_conserve) then
            allocate (totals(system%rules%material_count), stat=status)
            call check_allocation(status)
            do k = 1, size(units)
               if (status == status_ok) call material_totals(donor, system%rules%donor_materials, totals, status, &
                                                             by_cell=given(k, :))
               if (status /= status_ok) return
               largest = 0
               call restore_totals(target, system%rules%materials, system%rims, totals, field(k, :), largest)
               notes%correction = max(notes%correction, largest/max(largest_size(given(k, :)), epsilon(largest)))
            end do
         end if
         if (bounds /= bounds_none) then
            do c = 1, mesh%count
               if (.not. (system%has_gap(c) .and. system%uncovered == uncovered_zero)) cycle
               ranges(:, 1, c) = min(ranges(:, 1, c), 0.0_dp)
               ranges(:, 2, c) = max(ranges(:, 2, c), 0.0_dp)
            end do
            call bound_field(mesh, target, system%rules, bounds == bounds_together, ranges, field, notes%range, status)
         end if
         do k = 1, merge(size(units), 0, size(account) > 0)
            call material_totals(target, system%rules%materials, account(k, :, 3), status, field=field(k, :))
            account(k, :, :) = units(k)*account(k, :, :)
         end do
         if (status == status_ok) call restore_units(units, field, status)
      end subroutine adjust
   end subroutine finish_projection

   !> From a target field, the `weights` by cell to which the transposed blocks are applied, and the donor's `loads`
   !> by cell to which that is added. It is the transpose of the projection with fixed values of zero.
   pure subroutine begin_adjoint(donor, mesh, target, system, values, weights, loads, units, status, cell)
      type(field_space), intent(in) :: donor, target
      type(cell_mesh), intent(in) :: mesh
      type(target_system), intent(in) :: system
      real(dp), intent(in), contiguous :: values(:, :)
      real(dp), intent(out), contiguous :: weights(:, :), loads(:, :), units(:)
      integer, intent(out) :: status, cell

      type(dissection) :: factors
      real(dp), allocatable :: field(:), own(:), totals(:)
      integer :: k, i

      cell = 0
      loads = 0
      allocate (field(target%size), own(system%rules%count), totals(system%rules%material_count), stat=status)
      call check_allocation(status)
      if (status == status_ok) call choose_units(values, values(:, :0), units, status)
      do k = 1, size(units)
         if (status /= status_ok) return
         field(:) = values(k, :)/units(k)
         if (system%uncovered == uncovered_conserve) then
            call restore_totals_transposed(target, system%rules%materials, system%rims, field, totals)
            do i = 1, size(system%rules%donor_materials)
               associate (first => donor%starts(i - 1) + 1, last => donor%starts(i))
                  loads(k, first:last) = totals(system%rules%donor_materials(i))*donor%moments(first:last)
               end associate
            end do
         end if
         if (system%rules%coupled) then
            own(:) = 0
            do i = 1, target%size
               own(system%rules%of_dofs(i)) = own(system%rules%of_dofs(i)) + field(i)
            end do
            call fit_coupled_transposed(mesh, target, system, own, factors, weights(k, :), status, cell)
         else
            weights(k, :) = field
         end if
      end do
      if (.not. system%rules%coupled) call fit_apart(target, system, weights, status, cell)
      if (status == status_ok) call apply_gap_blocks_transposed(system%gaps, donor, target, weights, loads)
   end subroutine begin_adjoint

   pure subroutine finish_adjoint(donor, units, loads, values, status)
      type(field_space), intent(in) :: donor
      real(dp), intent(in), contiguous :: units(:), loads(:, :)
      real(dp), intent(out) :: values(size(units), donor%size)
      integer, intent(out) :: status

      call assemble(donor, size(units), loads, values)
      call restore_units(units, values, status)
   end subroutine finish_adjoint

   pure subroutine choose_units(values, more, units, status)
      real(dp), intent(in) :: values(:, :), more(:, :)
      real(dp), intent(out) :: units(:)
      integer, intent(out) :: status

      real(dp) :: sizes(2)
      integer :: k

      status = status_ok
      do k = 1, size(units)
         sizes = [largest_size(values(k, :)), largest_size(more(k, :))]
         if (.not. all(sizes <= huge(sizes))) status = status_not_finite
         if (status /= status_ok) return
         units(k) = binary_unit(max(maxval(sizes), tiny(sizes)))
      end do
   end subroutine choose_units

   pure subroutine restore_units(units, values, status)
      real(dp), intent(in) :: units(:)
      real(dp), intent(inout) :: values(:, :)
      integer, intent(out) :: status

      integer :: k

      status = status_ok
      do k = 1, size(units)
         call restore_unit(units(k), values(k, :), status)
      end do
   end subroutine restore_units

   pure subroutine restore_unit(unit, values, status)
      real(dp), value :: unit
      real(dp), intent(inout) :: values(:)
      integer, intent(inout) :: status

      integer(i8) :: bits
      integer :: i

      bits = 0
      do i = 1, size(values)
         values(i) = unit*values(i)
         ! The sum carries into bit 62 only if the exponent is all ones: for infinity and NaN.
         bits = ior(bits, shiftr(iand(transfer(values(i), bits), shiftl(2047_i8, 52)), 1) + shiftl(1_i8, 51))
      end do
      if (btest(bits, 62)) status = status_overflow
   end subroutine restore_unit
end module casteljau_projection
