!> A transfer's operator with all that it needs, and the stages of building and applying it.
!>
!> Fields are flat, and `cell` receives the target cell that is at fault, or 0.
module casteljau_operators
   use casteljau_kinds, only: dp
   use casteljau_constants, only: uncovered_extend, uncovered_conserve, uncovered_nearest, bounds_none, &
                                  bounds_together, &
                                  range_local, range_broken
   use casteljau_status, only: status_ok, status_bad_argument, status_not_converged
   use casteljau_memory, only: check_allocation, check_items, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_shape, check_range
   use casteljau_reference_cell, only: shapes, cell_node_count
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_mixed_mass, only: apply_blocks_transposed
   use casteljau_target_system, only: target_system, start_system, finish_system
   use casteljau_projection, only: projection_notes, spread_field, finish_projection, begin_adjoint, finish_adjoint
   use casteljau_kept_blocks, only: kept_blocks, block_run, find_candidates, pack_blocks, apply_kept
   use casteljau_api_spaces, only: first_marked
   implicit none
   private
   public :: check_uncovered, check_finished, constrain_operator, search_operator, finish_operator, apply_operator
   public :: apply_adjoint

   type, public :: transfer_operator
      type(cell_mesh) :: donor_mesh, target_mesh
      type(field_space) :: donor, target
      type(kept_blocks) :: kept
      type(target_system) :: system
      integer, allocatable :: tied(:, :) ! as they were given
   end type transfer_operator

contains

   pure integer function check_uncovered(uncovered) result(status)
      integer, intent(in) :: uncovered

      status = check_range(uncovered, uncovered_extend, uncovered_nearest)
   end function check_uncovered

   pure integer function check_finished(held) result(status)
      type(transfer_operator), intent(in) :: held

      status = unless(held%system%uncovered > 0, status_bad_argument)
   end function check_finished

   !> Start the system of an operator that has its spaces. The donor must have each material from 1 to the highest.
   pure subroutine constrain_operator(held, status, donor_materials, target_materials, fixed, tied)
      type(transfer_operator), intent(inout) :: held
      integer, intent(inout) :: status
      integer, intent(in), optional :: donor_materials(:), target_materials(:), fixed(:), tied(:, :)

      integer, allocatable :: places(:)
      integer :: none(0), no_pairs(2, 0)

      if (status /= status_ok) return
      status = unless(held%donor%revolve == held%target%revolve &
                      .and. (present(donor_materials) .eqv. present(target_materials)), status_bad_argument)
      if (present(fixed)) call copy(fixed, places, status)
      if (.not. present(fixed)) call copy(none, places, status)
      if (present(tied)) call copy(tied, held%tied, status)
      if (.not. present(tied)) call copy(no_pairs, held%tied, status)
      if (status /= status_ok) return
      status = first_fault([check_shape([size(held%tied, 1)], [2]), &
                            unless(all(places >= 1 .and. places <= held%target%size) &
                                   .and. all(held%tied >= 1 .and. held%tied <= held%target%size), status_bad_argument)])
      if (status /= status_ok) return
      if (.not. present(donor_materials)) then
         call start_system(held%donor, held%target, none, none, places, held%tied, held%system, status)
         return
      end if
      status = first_fault([check_shape(shape(donor_materials), [held%donor_mesh%count]), &
                            check_shape(shape(target_materials), [held%target_mesh%count]), &
                            unless(all(donor_materials >= 1) .and. all(target_materials >= 1), status_bad_argument)])
      call require_materials(donor_materials, max(maxval(donor_materials), maxval(target_materials)), status)
      if (status /= status_ok) return
      call start_system(held%donor, held%target, donor_materials, target_materials, places, held%tied, held%system, &
                        status)
   end subroutine constrain_operator

   !> Each of the materials from 1 to `count` must have a cell.
   pure subroutine require_materials(materials, count, status)
      integer, intent(in) :: materials(:), count
      integer, intent(inout) :: status

      integer, allocatable :: cells(:)
      integer :: c

      if (status == status_ok) status = unless(count <= size(materials), status_bad_argument)
      if (status /= status_ok) return
      allocate (cells(count), source=0, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, size(materials)
         cells(materials(c)) = c
      end do
      status = unless(all(cells > 0), status_bad_argument)
   end subroutine require_materials

   pure subroutine search_operator(held, status)
      type(transfer_operator), intent(inout) :: held
      integer, intent(out) :: status

      call find_candidates(held%donor_mesh, held%donor, held%target_mesh, held%target, held%kept, status)
   end subroutine search_operator

   !> Once the blocks are computed, or `stored` ones are in their place.
   pure subroutine finish_operator(held, uncovered, stored, status, cell)
      type(transfer_operator), intent(inout) :: held
      integer, intent(in) :: uncovered
      logical, intent(in) :: stored
      integer, intent(out) :: status
      integer, intent(out), optional :: cell

      integer, allocatable :: faults(:)
      integer :: faulty

      faulty = 0
      allocate (faults(held%target_mesh%count), source=0, stat=status)
      call check_allocation(status)
      if (status == status_ok) status = check_uncovered(uncovered)
      if (status == status_ok .and. .not. stored) call pack_blocks(held%kept, status, faulty)
      if (status == status_ok .and. uncovered == uncovered_conserve) then
         call require_materials(held%system%rules%materials, held%system%rules%material_count, status)
      end if
      if (status == status_ok) then
         call finish_system(held%donor_mesh, held%donor, held%target_mesh, held%target, uncovered, stored, &
                            held%system, faults, status, faulty)
         faulty = max(faulty, first_marked(faults))
      end if
      if (present(cell)) cell = faulty
   end subroutine finish_operator

   !> The optional arguments are those of transfer_project.
   pure subroutine apply_operator(held, k, values, moved, status, bounds, fixed_values, masses, widened, cell)
      type(transfer_operator), intent(in) :: held
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, held%donor%size)
      real(dp), intent(out) :: moved(k, held%target%size)
      integer, intent(out) :: status
      integer, intent(in), optional :: bounds
      real(dp), intent(in), optional :: fixed_values(k, size(held%system%rules%fixed))
      real(dp), intent(out), optional :: masses(k, held%system%rules%material_count, 3)
      logical, intent(out), optional :: widened
      integer, intent(inout), optional :: cell

      real(dp), allocatable :: given(:, :), loads(:, :), fixed(:, :), units(:), ranges(:, :, :), account(:, :, :)
      type(projection_notes) :: notes

      associate (limits => given_or(bounds, bounds_none), rules => held%system%rules)
         status = check_range(limits, bounds_none, bounds_together)
         call check_items(k, max(size(held%donor%dofs), size(held%target%dofs)), status)
         if (status /= status_ok) return
         allocate (given(k, size(held%donor%dofs)), loads(k, size(held%target%dofs)), fixed(k, size(rules%fixed)), &
                   units(k), ranges(k, 2, merge(held%target_mesh%count, 0, limits /= bounds_none)), &
                   account(k, merge(rules%material_count, 0, present(masses)), 3), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         fixed(:, :) = 0
         if (present(fixed_values)) fixed(:, :) = fixed_values
         call spread_field(held%donor, k, values, fixed, limits, given, units, status)
         if (status /= status_ok) return
         call apply_kept(held%donor, held%target, held%kept, given, loads, ranges)
         call finish_projection(held%donor, held%target_mesh, held%target, held%system, given, units, fixed, limits, &
                                ranges, loads, account, notes, status)
      end associate
      if (present(cell)) cell = notes%cell
      if (status /= status_ok) return
      moved = loads(:, :held%target%size)
      if (present(masses)) masses = account
      if (present(widened)) widened = notes%range /= range_local
      if (notes%range == range_broken) status = status_not_converged
   end subroutine apply_operator

   pure subroutine apply_adjoint(held, k, values, loads, status, cell)
      type(transfer_operator), intent(in) :: held
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, held%target%size)
      real(dp), intent(out) :: loads(k, held%donor%size)
      integer, intent(out) :: status
      integer, intent(inout), optional :: cell

      real(dp), allocatable :: weights(:, :), by_cell(:, :), units(:)
      integer :: d, t, faulty

      status = status_ok
      call check_items(k, max(size(held%donor%dofs), size(held%target%dofs)), status)
      if (status /= status_ok) return
      allocate (weights(k, size(held%target%dofs)), by_cell(k, size(held%donor%dofs)), units(k), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call begin_adjoint(held%donor, held%target_mesh, held%target, held%system, values, weights, by_cell, units, &
                         status, faulty)
      if (present(cell)) cell = faulty
      if (status /= status_ok) return
      do t = 1, shapes
         do d = 1, shapes
            if (.not. allocated(held%kept%runs(d, t)%first)) cycle
            associate (run => held%kept%runs(d, t), donor => held%donor, target => held%target)
               call transpose_run(run, k, cell_node_count(t, target%degree), cell_node_count(d, donor%degree), &
                                  donor%last(d) - donor%last(d - 1), run%blocks, &
                                  weights(:, target%starts(target%last(t - 1)) + 1:), &
                                  by_cell(:, donor%starts(donor%last(d - 1)) + 1:))
            end associate
         end do
      end do
      call finish_adjoint(held%donor, units, by_cell, loads, status)
   end subroutine apply_adjoint

   !> Give the arrays the shapes that the kernel takes.
   pure subroutine transpose_run(run, k, m, n, donor_count, blocks, weights, loads)
      type(block_run), intent(in) :: run
      integer, intent(in) :: k, m, n, donor_count
      real(dp), intent(in) :: blocks(m, n, size(run%donors)), weights(k, m, size(run%targets))
      real(dp), intent(inout) :: loads(k, n, donor_count)

      call apply_blocks_transposed(run%targets, run%first, run%donors, blocks, weights, loads)
   end subroutine transpose_run
end module casteljau_operators
