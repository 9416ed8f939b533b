!> The target's side of a transfer: how well the donor covers it, and the solution of its mass system.
module casteljau_target_system
   use casteljau_kinds, only: dp, i8, unit_roundoff
   use casteljau_constants, only: uncovered_zero, uncovered_error, fault_covered_twice, fault_has_gap, &
                                  fault_barely_covered
   use casteljau_status, only: status_ok, status_bad_argument, status_not_covered, status_not_converged, status_singular
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: shapes
   use casteljau_dense, only: factorise, solve_factorised, mirror_upper
   use casteljau_meshes, only: cell_mesh, poll_at
   use casteljau_spaces, only: field_space, integrate_cells
   use casteljau_conjugate_gradients, only: scaled_matrix, assemble_matrix, solve_by_iteration
   use casteljau_nested_dissection, only: solve_directly
   implicit none
   private
   public :: start_system, add_cover, finish_system, solve_system, mass_matrices

   !> Boundaries count as the same within this part of the mesh's width, which is the noise of mesh generators,
   !> or within a few roundings of the coordinates.
   real(dp), parameter :: width_tolerance = 2.0_dp**(-40), coordinate_tolerance = 16*unit_roundoff
   !> Cells that do not conform may overlap by slivers, but not by this part of a target cell.
   real(dp), parameter :: largest_excess = 0.01_dp

   type, public :: target_system
      integer :: uncovered = 0 ! until it is finished
      real(dp), allocatable :: covered(:) ! the area of each cell's covered part
      logical, allocatable :: has_gap(:)
      !> Each cell's mass matrix over that part, or for uncovered_zero over all of it, follows masses(offsets(c - 1)).
      real(dp), allocatable :: masses(:)
      integer(i8), allocatable :: offsets(:)
      !> A discontinuous space has its masses factorised in place; `singular` is the first cell where that failed.
      real(dp), allocatable, private :: pivots(:)
      integer, private :: singular = 0
      type(scaled_matrix), private :: matrix ! of a continuous space
   end type target_system

contains

   !> With nothing covered yet.
   pure subroutine start_system(space, system, status)
      type(field_space), intent(in) :: space
      type(target_system), intent(out) :: system
      integer, intent(out) :: status

      integer :: c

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

   !> Add the mass matrices and the areas of parts of some cells.
   pure subroutine add_cover(system, cells, masses, areas)
      type(target_system), intent(inout) :: system
      integer, intent(in) :: cells(:)
      real(dp), intent(in) :: masses(:, :), areas(:)

      integer :: i

      if (checked) call assert(system%uncovered == 0, "add_cover: the system is not yet finished")
      do i = 1, size(cells)
         associate (mass => system%masses(system%offsets(cells(i) - 1) + 1:system%offsets(cells(i))))
            mass = mass + masses(:, i)
         end associate
         system%covered(cells(i)) = system%covered(cells(i)) + areas(i)
      end do
   end subroutine add_cover

   !> Judge the coverage, and prepare the solution. `faults` marks the cells that are refused: with
   !> status_bad_argument those where donor cells overlap one another, and with status_not_covered those whose gap
   !> `uncovered` forbids. With status_singular, `cell` is one whose nodes do not determine the global basis.
   pure subroutine finish_system(mesh, space, uncovered, system, faults, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      integer, intent(in) :: uncovered
      type(target_system), intent(inout) :: system
      integer, intent(out) :: faults(:), status, cell

      logical :: definite
      integer :: c

      cell = 0
      call judge_coverage(mesh, uncovered, system, faults, status)
      if (status /= status_ok) return
      if (uncovered == uncovered_zero) call integrate_cells(mesh, space, .true., system%masses, status, cell)
      if (status /= status_ok) return
      if (space%continuous) then
         call assemble_matrix(space%size, space%starts, space%dofs, system%offsets, system%masses, system%matrix, &
                              status)
      else
         allocate (system%pivots(space%size), stat=status)
         call check_allocation(status)
         do c = mesh%count, 1, -1
            call poll_at(c, space%starts(c) - space%starts(c - 1), status)
            if (status /= status_ok) return
            call factorise(space%starts(c) - space%starts(c - 1), system%masses(system%offsets(c - 1) + 1:), &
                           system%pivots(space%starts(c - 1) + 1:), definite)
            if (.not. definite) system%singular = c
         end do
      end if
      if (status == status_ok) system%uncovered = uncovered
   end subroutine finish_system

   pure subroutine judge_coverage(mesh, uncovered, system, faults, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: uncovered
      type(target_system), intent(inout) :: system
      integer, intent(out) :: faults(:), status

      real(dp) :: low(2), high(2), distance, sliver
      integer :: c

      low = huge(low)
      high = -huge(high)
      do c = 1, mesh%count
         low = min(low, mesh%boxes(1:2, c))
         high = max(high, mesh%boxes(3:4, c))
      end do
      distance = width_tolerance*maxval(high - low) + coordinate_tolerance*maxval(max(high, -low))
      faults = merge(fault_covered_twice, 0, system%covered > (1 + largest_excess)*mesh%areas)
      status = merge(status_bad_argument, status_ok, any(faults > 0))
      if (status /= status_ok) return
      do c = 1, mesh%count
         associate (box => mesh%boxes(:, c), area => mesh%areas(c), covered => system%covered(c))
            sliver = 2*distance*((box(3) - box(1)) + (box(4) - box(2)))
            if (covered < max(area/2 - sliver, area/4)) faults(c) = fault_barely_covered
            system%has_gap(c) = covered < area - sliver .or. faults(c) > 0
         end associate
      end do
      if (uncovered == uncovered_error) faults = merge(fault_has_gap, 0, system%has_gap)
      if (uncovered == uncovered_zero) faults = 0
      if (any(faults > 0)) status = status_not_covered
   end subroutine judge_coverage

   !> Turn the integrals against the shape functions into the field that has them, in place.
   !> With status_singular, `cell` is one whose mass matrix is singular to working precision, if one is to blame.
   pure subroutine solve_system(mesh, space, system, loads, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), intent(inout), contiguous :: loads(:, :) ! (components, dofs)
      integer, intent(out) :: status, cell

      integer :: k, shape

      if (checked) call assert(system%uncovered > 0 .and. size(loads, 2) == space%size, "solve_system: the system")
      cell = system%singular
      status = merge(status_singular, status_ok, cell > 0)
      if (status /= status_ok) return
      if (space%continuous) then
         do k = 1, size(loads, 1)
            call solve_by_iteration(system%matrix, loads(k, :), status)
            if (status /= status_ok) exit
         end do
         if (status /= status_not_converged) return
         call solve_directly(mesh%boxes, space%starts, space%dofs, system%offsets, system%masses, loads(k:, :), status)
         return
      end if
      do shape = 1, shapes
         associate (before => space%last(shape - 1), cells => space%last(shape) - space%last(shape - 1))
            if (cells == 0) cycle
            call solve_factorised(space%starts(before + 1) - space%starts(before), cells, &
                                  system%masses(system%offsets(before) + 1:), system%pivots(space%starts(before) &
                                                                                            + 1:), &
                                  size(loads, 1), loads(:, space%starts(before) + 1:))
         end associate
      end do
   end subroutine solve_system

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
