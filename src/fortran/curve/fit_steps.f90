!> The two linear steps in fitting a curve to points: the best nodes for given parameters, and better parameters.
module casteljau_fit_steps
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_curve_points, only: curve_points, batch
   use casteljau_differential, only: curve_derivatives
   use casteljau_least_squares, only: solve_least_squares, dot
   implicit none
   private
   public :: fit_nodes, move_parameters

   type, public :: fit_problem
      real(dp), allocatable :: points(:, :) ! (d, m), of size about 1, with the first at the origin
      real(dp), allocatable :: weights(:) ! a weight for each node
      integer :: first, last ! the nodes that are free to move
   end type fit_problem

   type, public :: fitted_curve
      real(dp), allocatable :: s(:), nodes(:, :)
      real(dp), allocatable :: basis(:, :), residuals(:, :) ! a row for each point
      real(dp) :: cost = huge(1.0_dp) ! the sum of the squared residuals
   end type fitted_curve

contains

   !> The best curve for given parameters. A stiff one gives up some nearness for a smoother control polygon:
   !> `stiffness` weighs the second differences of the nodes against the residuals.
   !> Where the data leave nodes undetermined, they stay as near as they can to the chord.
   pure subroutine fit_nodes(problem, s, stiffness, fit, status)
      type(fit_problem), intent(in) :: problem
      real(dp), intent(in), contiguous :: s(:)
      real(dp), intent(in) :: stiffness
      type(fitted_curve), intent(out) :: fit
      integer, intent(inout) :: status

      real(dp), allocatable :: rows(:, :), wanted(:, :), change(:, :)
      integer :: d, n, m, bends, j

      if (status /= status_ok) return
      d = size(problem%points, 1)
      n = size(problem%weights)
      m = size(s)
      bends = merge(max(n - 2, 0), 0, stiffness > 0)
      allocate (fit%s(m), fit%nodes(d, n), fit%basis(m, n), fit%residuals(m, d), rows(m + bends, n), &
                wanted(m + bends, d), change(problem%first:problem%last, d), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      fit%s(:) = s
      call tabulate_basis(problem%weights, s, fit%basis, status)
      if (status /= status_ok) return
      do j = 1, n
         fit%nodes(:, j) = problem%points(:, m)*(real(j - 1, dp)/max(n - 1, 1))
      end do
      call find_residuals(problem%points, fit)
      rows(:m, :) = fit%basis
      wanted(:m, :) = fit%residuals
      rows(m + 1:, :) = 0
      wanted(m + 1:, :) = 0
      do j = 1, bends
         rows(m + j, j:j + 2) = stiffness
         rows(m + j, j + 1) = -2*stiffness
      end do
      call solve_least_squares(rows(:, problem%first:problem%last), wanted, change, status)
      if (status /= status_ok) return
      do j = problem%first, problem%last
         fit%nodes(:, j) = fit%nodes(:, j) + change(j, :)
      end do
      call find_residuals(problem%points, fit)
   end subroutine fit_nodes

   !> The share of each node in the point at each parameter: the points of a curve whose nodes are the unit vectors.
   pure subroutine tabulate_basis(weights, s, basis, status)
      real(dp), intent(in), contiguous :: weights(:), s(:)
      real(dp), intent(out) :: basis(:, :)
      integer, intent(out) :: status

      real(dp), allocatable :: units(:, :), values(:, :)
      integer :: n, first, last, j

      n = size(weights)
      allocate (units(n, n), values(n, min(size(s), batch)), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do j = 1, n
         units(j, j) = 1
      end do
      do first = 1, size(s), batch
         last = first + min(batch - 1, size(s) - first)
         call curve_points(units, weights, s(first:last), 1, values(:, :last - first + 1), status)
         call poll(status)
         if (status /= status_ok) return
         do j = 1, n
            basis(first:last, j) = values(j, :last - first + 1)
         end do
      end do
   end subroutine tabulate_basis

   pure subroutine find_residuals(points, fit)
      real(dp), intent(in) :: points(:, :)
      type(fitted_curve), intent(inout) :: fit

      integer :: i, j

      fit%cost = 0
      do i = 1, size(points, 1)
         fit%residuals(:, i) = points(i, :)
         do j = 1, size(fit%nodes, 2)
            fit%residuals(:, i) = fit%residuals(:, i) - fit%nodes(i, j)*fit%basis(:, j)
         end do
         fit%cost = fit%cost + dot(fit%residuals(:, i), fit%residuals(:, i))
      end do
   end subroutine find_residuals

   !> The parameters after a damped Gauss-Newton step in nodes and parameters together. They ascend from 0 to 1.
   !> A parameter takes up the part of its own residual along the tangent, so only nodes are left to solve for.
   pure subroutine move_parameters(problem, fit, damping, s, status)
      type(fit_problem), intent(in) :: problem
      type(fitted_curve), intent(in) :: fit
      real(dp), intent(in) :: damping
      real(dp), intent(out) :: s(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: velocity(:, :), pull(:, :), normal(:, :), right(:, :), change(:, :)
      real(dp) :: square, reached
      integer :: d, m, free, i, j

      if (status /= status_ok) return
      d = size(fit%nodes, 1)
      m = size(s)
      free = problem%last - problem%first + 1
      allocate (velocity(d, m), pull(d, m), normal(d*free, d*free), right(d*free, 1), change(d*free, 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call curve_derivatives(fit%nodes, problem%weights, 1, fit%s, velocity, status)
      if (status /= status_ok) return
      do j = 1, m
         square = sum(velocity(:, j)**2)
         pull(:, j) = 0
         if (square > 0 .and. j > 1 .and. j < m) pull(:, j) = velocity(:, j)/((1 + damping)*square)
      end do
      associate (basis => fit%basis(:, problem%first:problem%last))
         call form_equations(d, free, m, basis, fit%residuals, velocity, pull, normal, right, status)
         call solve_least_squares(normal, right, change, status)
         if (status /= status_ok) return
         reached = 0
         do j = 1, m
            s(j) = fit%s(j)
            do i = 1, d
               s(j) = s(j) + pull(i, j)*(fit%residuals(j, i) - sum(change((i - 1)*free + 1:i*free, 1)*basis(j, :)))
            end do
            if (s(j) > reached) reached = min(s(j), 1.0_dp)
            s(j) = reached
         end do
      end associate
   end subroutine move_parameters

   !> The normal equations for the change of the nodes, where a residual r counts as r - velocity (pull . r).
   pure subroutine form_equations(d, free, m, basis, residuals, velocity, pull, normal, right, status)
      integer, intent(in) :: d, free, m
      real(dp), intent(in) :: basis(m, free), residuals(m, d), velocity(d, m), pull(d, m)
      real(dp), intent(out) :: normal(free, d, free, d), right(free, d)
      integer, intent(out) :: status

      real(dp), allocatable :: weighted(:)
      integer :: a, b, i, j

      allocate (weighted(m), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      right = 0
      do a = 1, d
         do b = 1, d
            do j = 1, free
               weighted(:) = (merge(1, 0, a == b) - velocity(a, :)*pull(b, :))*basis(:, j)
               right(j, a) = right(j, a) + dot(weighted, residuals(:, b))
               do i = 1, j
                  normal(i, a, j, b) = dot(weighted, basis(:, i))
                  normal(j, a, i, b) = normal(i, a, j, b)
               end do
            end do
            call poll(status)
            if (status /= status_ok) return
         end do
      end do
   end subroutine form_equations
end module casteljau_fit_steps
