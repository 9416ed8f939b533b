!> The target's side of a transfer: how well the donor covers it, and all that its fit needs.
module casteljau_target_system
   use casteljau_kinds, only: dp, i8, unit_roundoff
   use casteljau_constants, only: uncovered_conserve, uncovered_zero, uncovered_error, uncovered_nearest, &
                                  fault_covered_twice, fault_has_gap, fault_barely_covered, fault_no_material, &
                                  fault_all_fixed
   use casteljau_status, only: status_ok, status_bad_argument, status_not_covered
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: shapes
   use casteljau_dense, only: factorise, mirror_upper
   use casteljau_meshes, only: cell_mesh, poll_at
   use casteljau_spaces, only: field_space, integrate_cells
   use casteljau_partitions, only: partition, partition_into_pieces
   use casteljau_constraints, only: constraints, set_constraints
   use casteljau_gap_blocks, only: gap_blocks, fill_gaps
   use casteljau_conjugate_gradients, only: scaled_matrix, assemble_matrix
   use casteljau_totals, only: rims, find_rims
   implicit none
   private
   public :: start_system, add_cover, finish_system, mass_matrices

   !> Boundaries count as the same within this part of the mesh's width, which is the noise of mesh generators,
   !> or within a few roundings of the coordinates.
   real(dp), parameter :: width_tolerance = 2.0_dp**(-40), coordinate_tolerance = 16*unit_roundoff
   !> Cells that do not conform may overlap by slivers, but not by this part of a target cell.
   real(dp), parameter :: largest_excess = 0.01_dp

   type, public :: target_system
      integer :: uncovered = 0 ! until it is finished
      type(constraints) :: rules
      real(dp), allocatable :: covered(:) ! the area of each cell's covered part
      logical, allocatable :: has_gap(:)
      type(gap_blocks) :: gaps
      !> Each cell's mass matrix follows masses(offsets(c - 1)). It is taken over the covered part, or over all of the
      !> cell if its gap is filled, with zero or with the nearest value.
      real(dp), allocatable :: masses(:)
      integer(i8), allocatable :: offsets(:)
      !> Unless the cells are coupled, their masses are factorised in place; `singular` is the first where that failed.
      real(dp), allocatable :: pivots(:)
      integer :: singular = 0
      type(scaled_matrix) :: matrix ! if they are coupled
      !> Where the fit alone would not keep the integral of each piece: the pieces, and the row sums of the masses.
      type(partition) :: pieces
      real(dp), allocatable :: weights(:)
      type(rims) :: rims ! for uncovered_conserve
   end type target_system

contains

   !> With nothing covered yet. The constraints are as for `set_constraints`.
   pure subroutine start_system(donor, space, donor_materials, materials, fixed, tied, system, status)
      type(field_space), intent(in) :: donor, space
      integer, intent(in) :: donor_materials(:), materials(:), fixed(:), tied(:, :)
      type(target_system), intent(out) :: system
      integer, intent(out) :: status

      integer :: c

      call set_constraints(donor, space, donor_materials, materials, fixed, tied, system%rules, status)
      if (status /= status_ok) return
      associate (cells => space%last(shapes))
         allocate (system%offsets(0:cells), system%has_gap(cells), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         system%offsets(0) = 0
         do c = 1, cells
            system%offsets(c) = system%offsets(c - 1) + (space%starts(c) - space%starts(c - 1))**2
         end do
         allocate (system%masses(system%offsets(cells)), system%covered(cells), source=0.0_dp, stat=status)
         call check_allocation(status)
      end associate
   end subroutine start_system

   !> Add the mass matrices and the areas of parts of the cells `before` + `cells`.
   pure subroutine add_cover(system, before, cells, masses, areas)
      type(target_system), intent(inout) :: system
      integer, intent(in) :: before, cells(:)
      real(dp), intent(in), contiguous :: masses(:, :), areas(:)

      integer :: i, c

      if (checked) call assert(system%uncovered == 0, "add_cover: the system is not yet finished")
      do i = 1, size(cells)
         c = before + cells(i)
         system%masses(system%offsets(c - 1) + 1:system%offsets(c)) = &
            system%masses(system%offsets(c - 1) + 1:system%offsets(c)) + masses(:, i)
         system%covered(c) = system%covered(c) + areas(i)
      end do
   end subroutine add_cover

   !> Judge the coverage, fill the gaps, and prepare the fit. The masses are `stored` if they came from
   !> `mass_matrices`. The target must be weighed for uncovered_conserve.
   !>
   !> `faults` marks the cells that are refused: with status_not_covered for their gaps, and else with
   !> status_bad_argument. `cell` is one whose nodes do not determine the global basis (status_singular), or that cannot
   !> be integrated (status_not_converged).
   pure subroutine finish_system(donor_mesh, donor, mesh, space, uncovered, stored, system, faults, status, cell)
      type(cell_mesh), intent(in) :: donor_mesh, mesh
      type(field_space), intent(in) :: donor, space
      integer, intent(in) :: uncovered
      logical, intent(in) :: stored
      type(target_system), intent(inout) :: system
      integer, intent(out) :: faults(:), status, cell

      logical, allocatable :: unfilled(:)

      cell = 0
      call judge_coverage(mesh, system, unfilled, faults, status)
      if (status /= status_ok) return
      if (uncovered == uncovered_nearest .or. uncovered == uncovered_error) unfilled(:) = system%has_gap
      if (uncovered == uncovered_zero) then
         call integrate_cells(mesh, space, .true., system%masses, status, cell)
      else if (any(unfilled)) then
         if (uncovered /= uncovered_error) then
            call fill_gaps(donor_mesh, donor, system%rules%donor_materials, mesh, space, system%rules%materials, &
                           uncovered /= uncovered_nearest, unfilled, system%offsets, &
                           system%masses(:merge(0_i8, size(system%masses, kind=i8), stored)), system%gaps, status, cell)
         end if
         if (status /= status_ok) return
         faults = merge(merge(fault_has_gap, fault_barely_covered, uncovered == uncovered_error), 0, unfilled)
         if (any(unfilled)) status = status_not_covered
      end if
      if (status == status_ok .and. system%rules%coupled) call prepare_coupled(mesh, space, system, faults, status)
      if (status == status_ok .and. .not. system%rules%coupled) call prepare_apart(space, system, status)
      if (status == status_ok .and. uncovered == uncovered_conserve) then
         call find_rims(mesh, space, system%rules, system%has_gap, system%rims, faults, status)
      end if
      if (status == status_ok) system%uncovered = uncovered
   end subroutine finish_system

   !> Find the gaps, and the cells that are `barely` covered: less than half.
   pure subroutine judge_coverage(mesh, system, barely, faults, status)
      type(cell_mesh), intent(in) :: mesh
      type(target_system), intent(inout) :: system
      logical, allocatable, intent(out) :: barely(:)
      integer, intent(out) :: faults(:), status

      logical, allocatable :: in_donor(:)
      real(dp) :: low(2), high(2), distance, sliver
      integer :: c

      faults = 0
      allocate (barely(mesh%count), in_donor(system%rules%material_count), source=.false., stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, size(system%rules%donor_materials)
         in_donor(system%rules%donor_materials(c)) = .true.
      end do
      low = huge(low)
      high = -huge(high)
      do c = 1, mesh%count
         low = min(low, mesh%boxes(1:2, c))
         high = max(high, mesh%boxes(3:4, c))
      end do
      distance = width_tolerance*maxval(high - low) + coordinate_tolerance*maxval(max(high, -low))
      do c = 1, mesh%count
         associate (box => mesh%boxes(:, c), area => mesh%areas(c), covered => system%covered(c))
            sliver = 2*distance*((box(3) - box(1)) + (box(4) - box(2)))
            barely(c) = covered < max(area/2 - sliver, area/4)
            system%has_gap(c) = covered < area - sliver .or. barely(c)
            if (covered > (1 + largest_excess)*area) faults(c) = fault_covered_twice
            if (.not. in_donor(system%rules%materials(c))) faults(c) = fault_no_material
         end associate
      end do
      if (any(faults > 0)) status = status_bad_argument
   end subroutine judge_coverage

   pure subroutine prepare_apart(space, system, status)
      type(field_space), intent(in) :: space
      type(target_system), intent(inout) :: system
      integer, intent(out) :: status

      logical :: definite
      integer :: c

      allocate (system%pivots(space%size), stat=status)
      call check_allocation(status)
      do c = space%last(shapes), 1, -1
         call poll_at(c, space%starts(c) - space%starts(c - 1), status)
         if (status /= status_ok) return
         call factorise(space%starts(c) - space%starts(c - 1), system%masses(system%offsets(c - 1) + 1:), &
                        system%pivots(space%starts(c - 1) + 1:), definite)
         if (.not. definite) system%singular = c
      end do
   end subroutine prepare_apart

   !> A fit keeps the integral over a set of cells if the function that is 1 on them, and else 0, is among those that
   !> it may vary by. Fixed values spoil that, and so do values that materials share.
   pure subroutine prepare_coupled(mesh, space, system, faults, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(inout) :: system
      integer, intent(inout) :: faults(:)
      integer, intent(out) :: status

      logical :: has_say
      integer :: g, i, n

      associate (rules => system%rules, pieces => system%pieces)
         call assemble_matrix(rules%unknowns, space%starts, rules%of_slots, system%offsets, system%masses, &
                              system%matrix, status)
         if (status /= status_ok .or. (size(rules%fixed) == 0 .and. rules%material_count == 1)) return
         allocate (system%weights(size(space%dofs)), stat=status)
         call check_allocation(status)
         if (status == status_ok) call partition_into_pieces(mesh, rules%materials, pieces, status)
         do g = 1, merge(pieces%count, 0, status == status_ok)
            has_say = .false.
            do i = pieces%last(g - 1) + 1, pieces%last(g)
               associate (before => space%starts(pieces%cells(i) - 1), offset => system%offsets(pieces%cells(i) - 1), &
                          width => space%starts(pieces%cells(i)) - space%starts(pieces%cells(i) - 1))
                  do n = 1, width
                     system%weights(before + n) = sum(system%masses(offset + (n - 1)*width + 1:offset + n*width))
                     has_say = has_say .or. rules%of_slots(before + n) <= rules%unknowns
                  end do
               end associate
            end do
            if (has_say) cycle
            where (pieces%parts == g) faults = fault_all_fixed
            status = status_bad_argument
            return
         end do
      end associate
   end subroutine prepare_coupled

   !> The mass matrices of the cells of one shape, which have n shape functions.
   pure subroutine mass_matrices(space, system, shape, n, masses)
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      integer, intent(in) :: shape, n
      real(dp), intent(out) :: masses(n*n, space%last(shape - 1) + 1:space%last(shape))

      integer :: c

      do c = lbound(masses, 2), ubound(masses, 2)
         masses(:, c) = system%masses(system%offsets(c - 1) + 1:system%offsets(c))
         call mirror_upper(n, masses(:, c))
      end do
   end subroutine mass_matrices
end module casteljau_target_system
