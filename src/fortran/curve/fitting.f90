!> The curve of a given degree that comes nearest to points, in the least-squares sense.
module casteljau_fitting
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items
   use casteljau_assertions, only: checked, assert
   use casteljau_homogeneous, only: is_rational, finite_status
   use casteljau_frame, only: unit_of, offset
   use casteljau_fit_steps, only: fit_problem, fitted_curve, fit_nodes, move_parameters
   use casteljau_spikes, only: allow_detours, measure_excess
   implicit none
   private
   public :: fit_curve

   !> A step of the search for parameters solves for this many unknowns at most, and is tried at most this many times.
   integer, parameter :: max_unknowns = 200, max_steps = 100
   !> The search ends when a step lowers the sum of squares by less than this share.
   real(dp), parameter :: least_progress = 1e-6_dp
   !> Levenberg-Marquardt damping: at first, its factor after each trial, and the value at which steps are useless.
   real(dp), parameter :: first_damping = 1e-2_dp, damping_factor = 4, max_damping = 1e4_dp
   !> A fit that is this many times better than any without spikes has found the true curve, whatever its shape.
   real(dp), parameter :: convincing = 1e8_dp
   !> The stiffnesses of which the least that prevents spikes is taken: three to a decade, between these powers of ten.
   integer, parameter :: softest = -7, stiffest = 3
   !> The search starts from parameters whose steps are these powers of the gaps: chordal, centripetal and uniform.
   real(dp), parameter :: gap_powers(3) = [1.0_dp, 0.5_dp, 0.0_dp]

   !> The nodes and costs of the best fits so far: of all, and of those without spikes.
   type :: best_fits
      real(dp), allocatable :: nearest(:, :), smooth(:, :)
      real(dp) :: nearest_cost = huge(1.0_dp), smooth_cost = huge(1.0_dp)
   end type best_fits

contains

   !> The nodes of the fit; their number sets the degree n. With `keep_ends`, the first and last are those of the
   !> points.
   !> Without s, the points are in order along the curve, and their parameters are sought too.
   !> The weights are given, not fitted. An empty array of weights or of parameters stands for none.
   !>
   !> The caller checks that d >= 1, that m > n, that n <= max_net_degree, that n >= 1 with `keep_ends`, that the points
   !> are finite, that s is in [0, 1], and that the weights are those of a curve. The status is then status_ok,
   !> status_overflow (of the nodes), status_too_large (about m (n + 1) is above max_items) or status_out_of_memory.
   pure subroutine fit_curve(points, weights, s, keep_ends, nodes, status)
      real(dp), intent(in), contiguous :: points(:, :) ! (d, m)
      real(dp), intent(in), optional :: weights(:), s(:) ! (n + 1), (m)
      logical, intent(in) :: keep_ends
      real(dp), intent(out), contiguous :: nodes(:, :) ! (d, n + 1)
      integer, intent(out) :: status

      type(fit_problem) :: problem
      type(fitted_curve) :: fit
      real(dp), allocatable :: parameters(:)
      real(dp) :: unit
      integer :: m, count, j
      logical :: given

      m = size(points, 2)
      count = size(nodes, 2)
      if (checked) call assert(size(points, 1) == size(nodes, 1) .and. size(nodes) > 0, "fit_curve: one dimension")
      if (checked) call assert(m >= count .and. count > merge(1, 0, keep_ends), "fit_curve: enough points and nodes")
      status = status_ok
      call check_items(count, m, status)
      if (status == status_ok) call check_items(count, m + max(count - 2, 0), status)
      if (status /= status_ok) return
      allocate (problem%points(size(points, 1), m), problem%weights(count), parameters(m), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      unit = unit_of(points)
      do j = 1, m
         problem%points(:, j) = offset(points(:, j), points(:, 1), unit)
      end do
      problem%weights(:) = 1
      if (is_rational(weights)) problem%weights(:) = weights
      problem%first = merge(2, 1, keep_ends)
      problem%last = count + 1 - problem%first
      given = present(s)
      if (given) given = size(s) > 0
      if (given) then
         parameters(:) = s
         call fit_nodes(problem, parameters, 0.0_dp, fit, status)
         if (status == status_ok) nodes = fit%nodes
      else
         call search(problem, parameters, nodes, status)
      end if
      if (status /= status_ok) return
      do j = 1, count
         if (unit > 1) then ! the offset from the first point may overflow where the node does not
            nodes(:, j) = (points(:, 1)/unit + nodes(:, j))*unit
         else
            nodes(:, j) = points(:, 1) + nodes(:, j)*unit
         end if
      end do
      if (keep_ends) nodes(:, 1) = points(:, 1)
      if (keep_ends) nodes(:, count) = points(:, m)
      status = finite_status(nodes)
   end subroutine fit_curve

   !> Left free, the curve could come nearer to the points by excursions between them, so those are refused.
   pure subroutine search(problem, s, nodes, status)
      type(fit_problem), intent(in) :: problem
      real(dp), intent(out), contiguous :: s(:), nodes(:, :) ! s is scratch
      integer, intent(out) :: status

      type(fitted_curve) :: fit
      type(best_fits) :: best
      real(dp), allocatable :: gaps(:), allowed(:)
      real(dp) :: excess, least_excess
      integer :: d, m, unknowns, j

      d = size(nodes, 1)
      m = size(s)
      unknowns = d*(problem%last - problem%first + 1)
      allocate (gaps(m - 1), allowed(m - 1), best%nearest(d, size(nodes, 2)), best%smooth(d, size(nodes, 2)), &
                stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do j = 1, m - 1
         gaps(j) = sqrt(sum((problem%points(:, j + 1) - problem%points(:, j))**2))
      end do
      call allow_detours(problem%points, gaps, allowed)
      least_excess = huge(excess)
      do j = 1, size(gap_powers)
         call space_parameters(gaps, gap_powers(j), s)
         call fit_nodes(problem, s, 0.0_dp, fit, status)
         if (status /= status_ok) return
         if (j == 1) nodes = fit%nodes
         if (d == 1 .or. unknowns == 0 .or. all(gaps == 0)) return
         if (m == size(nodes, 2)) then ! each passes through the points
            call measure_excess(fit%nodes, problem%weights, s, allowed, excess, status)
            if (excess < least_excess) nodes = fit%nodes
            least_excess = min(excess, least_excess)
         else
            call consider(problem, fit, allowed, best, status)
            if (unknowns <= max_unknowns .and. j /= 2) call descend(problem, fit, allowed, s, best, status)
         end if
      end do
      if (m == size(nodes, 2) .or. status /= status_ok) return
      if (best%smooth_cost == huge(excess)) call stiffen(problem, gaps, allowed, s, best, status)
      if (status /= status_ok) return
      nodes = best%smooth
      ! Only more conditions than unknowns can convince.
      if ((d - 1)*m + 2 > size(nodes) .and. convincing*best%nearest_cost < best%smooth_cost) nodes = best%nearest
   end subroutine search

   !> Parameters from 0 to 1 whose steps are in proportion to a power of the gaps.
   pure subroutine space_parameters(gaps, power, s)
      real(dp), intent(in) :: gaps(:), power
      real(dp), intent(out) :: s(:)

      real(dp) :: total
      integer :: j
      logical :: uniform

      uniform = power == 0 .or. all(gaps == 0)
      total = 0
      s(1) = 0
      do j = 1, size(gaps)
         total = total + 1
         if (.not. uniform) total = s(j) + gaps(j)**power
         s(j + 1) = total
      end do
      if (total > 0) s = s/total
   end subroutine space_parameters

   pure subroutine consider(problem, fit, allowed, best, status)
      type(fit_problem), intent(in) :: problem
      type(fitted_curve), intent(in) :: fit
      real(dp), intent(in) :: allowed(:)
      type(best_fits), intent(inout) :: best
      integer, intent(inout) :: status

      real(dp) :: excess

      if (fit%cost < best%nearest_cost) best%nearest(:, :) = fit%nodes
      best%nearest_cost = min(fit%cost, best%nearest_cost)
      if (.not. fit%cost < best%smooth_cost) return
      call measure_excess(fit%nodes, problem%weights, fit%s, allowed, excess, status)
      if (excess > 0) return
      best%smooth(:, :) = fit%nodes
      best%smooth_cost = fit%cost
   end subroutine consider

   !> Consider ever better fits, towards a local minimum of the sum of squares over ascending parameters.
   pure subroutine descend(problem, fit, allowed, s, best, status)
      type(fit_problem), intent(in) :: problem
      type(fitted_curve), intent(inout) :: fit
      real(dp), intent(in) :: allowed(:)
      real(dp), intent(out), contiguous :: s(:) ! scratch
      type(best_fits), intent(inout) :: best
      integer, intent(inout) :: status

      type(fitted_curve) :: trial
      real(dp) :: damping
      integer :: step

      damping = first_damping
      do step = 1, max_steps
         call move_parameters(problem, fit, damping, s, status)
         call fit_nodes(problem, s, 0.0_dp, trial, status)
         if (status /= status_ok) return
         if (trial%cost < fit%cost) then
            call consider(problem, trial, allowed, best, status)
            if (trial%cost > (1 - least_progress)*fit%cost .and. damping < least_progress) return
            call move_alloc(trial%s, fit%s)
            call move_alloc(trial%nodes, fit%nodes)
            call move_alloc(trial%basis, fit%basis)
            call move_alloc(trial%residuals, fit%residuals)
            fit%cost = trial%cost
            damping = damping/damping_factor
         else
            damping = damping*damping_factor**2
            if (damping > max_damping) return
         end if
      end do
   end subroutine descend

   !> Take as smooth the softest fit at chordal parameters that has no spikes, or failing that the one with no
   !> stiffness.
   pure subroutine stiffen(problem, gaps, allowed, s, best, status)
      type(fit_problem), intent(in) :: problem
      real(dp), intent(in) :: gaps(:), allowed(:)
      real(dp), intent(out), contiguous :: s(:) ! scratch
      type(best_fits), intent(inout) :: best
      integer, intent(inout) :: status

      type(fitted_curve) :: fit
      real(dp) :: excess
      integer :: thirds

      call space_parameters(gaps, 1.0_dp, s)
      do thirds = 3*softest, 3*stiffest
         call fit_nodes(problem, s, 10**(thirds/3.0_dp), fit, status)
         if (status /= status_ok) return
         call measure_excess(fit%nodes, problem%weights, s, allowed, excess, status)
         if (excess <= 0) exit
      end do
      if (excess > 0) call fit_nodes(problem, s, 0.0_dp, fit, status)
      if (status /= status_ok) return
      best%smooth(:, :) = fit%nodes
      best%smooth_cost = fit%cost
   end subroutine stiffen
end module casteljau_fitting
