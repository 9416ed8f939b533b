!> The field that has given loads as nearly as its constraints allow: the least-squares fit, and its transpose.
!>
!> With A the mass matrix of the unknowns, and C the rows that give the integral over each piece,
!>
!>    A x + C**T y = loads,   C x = the loads' sum over each piece.
!>
!> The multipliers y come from conjugate gradients on C A**-1 C**T. That is close to the diagonal matrix of the pieces'
!> volumes, so a few steps serve, however many pieces there are.
module casteljau_best_fit
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_not_converged, status_singular, status_bad_argument
   use casteljau_assertions, only: checked, assert
   use casteljau_error_free, only: two_sum
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: shapes
   use casteljau_dense, only: solve_factorised
   use casteljau_meshes, only: cell_mesh
   use casteljau_spaces, only: field_space
   use casteljau_target_system, only: target_system
   use casteljau_conjugate_gradients, only: solve_by_iteration
   use casteljau_nested_dissection, only: dissection, dissect, solve_dissected
   implicit none
   private
   public :: fit_apart, fit_coupled, fit_coupled_transposed

   !> The pieces' integrals cannot all be set if a step finds their matrix this much below their volumes.
   real(dp), parameter :: least_freedom = 2.0_dp**(-30)
   integer, parameter :: max_steps = 500

contains

   !> Cell by cell, in place; this is its own transpose.
   !> With status_singular, `cell` is one whose mass matrix is singular to working precision.
   pure subroutine fit_apart(space, system, loads, status, cell)
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), intent(inout), contiguous :: loads(:, :)
      integer, intent(out) :: status, cell

      integer :: shape

      if (checked) call assert(system%uncovered > 0 .and. .not. system%rules%coupled, "fit_apart: the system")
      cell = system%singular
      status = merge(status_singular, status_ok, cell > 0)
      do shape = 1, shapes
         associate (before => space%last(shape - 1), cells => space%last(shape) - space%last(shape - 1))
            if (cells == 0 .or. status /= status_ok) cycle
            call solve_factorised(space%starts(before + 1) - space%starts(before), cells, &
                                  system%masses(system%offsets(before) + 1:), &
                                  system%pivots(space%starts(before) + 1:), size(loads, 1), &
                                  loads(:, space%starts(before) + 1:))
         end associate
      end do
   end subroutine fit_apart

   !> One component. `values` comes with the fixed ones, and `loads` is overwritten. `factors` starts empty, and is
   !> passed on from call to call. With status_bad_argument, `cell` is in a piece whose integral cannot be kept.
   pure subroutine fit_coupled(mesh, space, system, loads, factors, values, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), intent(inout) :: loads(:), values(:)
      type(dissection), intent(inout) :: factors
      integer, intent(out) :: status, cell

      real(dp), allocatable :: integrals(:)
      integer :: c, n

      cell = 0
      associate (rules => system%rules)
         do c = 1, merge(mesh%count, 0, size(rules%fixed) > 0)
            associate (before => space%starts(c - 1), width => space%starts(c) - space%starts(c - 1), &
                       offset => system%offsets(c - 1))
               do n = 1, width
                  if (rules%of_slots(before + n) <= rules%unknowns) cycle
                  loads(before + 1:before + width) = loads(before + 1:before + width) &
                                                     - values(rules%of_slots(before + n)) &
                                                     *system%masses(offset + (n - 1)*width + 1:offset + n*width)
               end do
            end associate
         end do
         values(:rules%unknowns) = 0
         do n = 1, size(loads)
            if (rules%of_slots(n) <= rules%unknowns) values(rules%of_slots(n)) = values(rules%of_slots(n)) + loads(n)
         end do
         allocate (integrals(system%pieces%count), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call sum_over_pieces(space, system, integrals, loads=loads)
         call solve_saddle_point(mesh, space, system, factors, values(:rules%unknowns), integrals, status, cell)
      end associate
   end subroutine fit_coupled

   !> From a weight for each value, which is overwritten, to one for each load.
   pure subroutine fit_coupled_transposed(mesh, space, system, values, factors, loads, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), intent(inout) :: values(:)
      type(dissection), intent(inout) :: factors
      real(dp), intent(out) :: loads(:)
      integer, intent(out) :: status, cell

      real(dp), allocatable :: multipliers(:)
      integer :: c, n

      cell = 0
      allocate (multipliers(system%pieces%count), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call solve_saddle_point(mesh, space, system, factors, values(:system%rules%unknowns), multipliers, status, cell)
      values(system%rules%unknowns + 1:) = 0
      do c = 1, mesh%count
         do n = space%starts(c - 1) + 1, space%starts(c)
            loads(n) = values(system%rules%of_slots(n))
            if (size(multipliers) > 0) loads(n) = loads(n) + multipliers(system%pieces%parts(c))
         end do
      end do
   end subroutine fit_coupled_transposed

   !> Replace the two right-hand sides by x and y.
   pure subroutine solve_saddle_point(mesh, space, system, factors, x, y, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      type(dissection), intent(inout) :: factors
      real(dp), intent(inout) :: x(:), y(:)
      integer, intent(out) :: status
      integer, intent(inout) :: cell

      real(dp), allocatable, dimension(:) :: volumes, residual, direction, image, change
      real(dp) :: square, previous, curvature, enough
      integer :: step, c, n

      call solve_masses(mesh, space, system, factors, x, status)
      if (status /= status_ok .or. size(y) == 0) return
      allocate (volumes(size(y)), residual(size(y)), direction(size(y)), image(size(y)), change(size(x)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call sum_over_pieces(space, system, volumes, loads=system%weights)
      call sum_over_pieces(space, system, residual, x=x)
      enough = unit_roundoff*max(maxval(abs(x)), maxval(abs(y)/volumes))/16
      residual(:) = residual - y
      direction(:) = residual/volumes
      square = dot_product(residual, direction)
      y = 0
      ! Integrals that are right to begin with are left alone, for their rounding need not be consistent.
      do step = 1, max_steps
         if (all(abs(residual) <= merge(256, 1, step == 1)*enough*volumes)) return
         change(:) = 0
         do c = 1, mesh%count
            do n = space%starts(c - 1) + 1, space%starts(c)
               associate (i => system%rules%of_slots(n))
                  if (i <= size(x)) change(i) = change(i) + system%weights(n)*direction(system%pieces%parts(c))
               end associate
            end do
         end do
         call solve_masses(mesh, space, system, factors, change, status)
         if (status /= status_ok) return
         call sum_over_pieces(space, system, image, x=change)
         curvature = dot_product(direction, image)
         if (.not. curvature > least_freedom*sum(volumes*direction**2)) exit
         y = y + (square/curvature)*direction
         x = x - (square/curvature)*change
         residual(:) = residual - (square/curvature)*image
         previous = square
         square = sum(residual*(residual/volumes))
         direction(:) = residual/volumes + (square/previous)*direction
      end do
      ! Pieces that have too few values of their own for their integrals may still agree, to rounding.
      if (all(abs(residual) <= 2.0_dp**12*enough*volumes)) return
      status = status_bad_argument
      cell = system%pieces%cells(system%pieces%last(maxloc(abs(residual)/volumes, 1)))
   end subroutine solve_saddle_point

   !> By iteration until that has once failed, and directly from then on.
   pure subroutine solve_masses(mesh, space, system, factors, x, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      type(dissection), intent(inout) :: factors
      real(dp), intent(inout) :: x(:)
      integer, intent(out) :: status

      status = status_ok
      if (factors%count == 0) then
         call solve_by_iteration(system%matrix, x, status)
         if (status /= status_not_converged) return
         call dissect(size(x), mesh%boxes, space%starts, system%rules%of_slots, system%offsets, system%masses, &
                      factors, status)
      end if
      if (status == status_ok) call solve_dissected(factors, x)
   end subroutine solve_masses

   !> For each piece, the sum of some loads, or else the integral of the unknowns x.
   pure subroutine sum_over_pieces(space, system, sums, loads, x)
      type(field_space), intent(in) :: space
      type(target_system), intent(in) :: system
      real(dp), intent(out) :: sums(:)
      real(dp), intent(in), optional :: loads(:), x(:)

      real(dp) :: term, error, errors
      integer :: g, i, n

      do g = 1, size(sums)
         sums(g) = 0
         errors = 0
         do i = system%pieces%last(g - 1) + 1, system%pieces%last(g)
            term = 0
            do n = space%starts(system%pieces%cells(i) - 1) + 1, space%starts(system%pieces%cells(i))
               if (present(loads)) then
                  term = term + loads(n)
               else if (system%rules%of_slots(n) <= size(x)) then
                  term = term + system%weights(n)*x(system%rules%of_slots(n))
               end if
            end do
            call two_sum(+sums(g), term, sums(g), error)
            errors = errors + error
         end do
         sums(g) = sums(g) + errors
      end do
   end subroutine sum_over_pieces
end module casteljau_best_fit
