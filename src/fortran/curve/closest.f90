!> The point of a curve nearest to a given one: branch and bound over the subcurves of casteljau_subcurves.
module casteljau_closest
   use casteljau_kinds, only: dp, unit_roundoff, node_noise
   use casteljau_constants, only: located, off_curve, ambiguous
   use casteljau_status, only: status_out_of_memory, status_ok, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_evaluation, only: evaluate_point
   use casteljau_sign_changes, only: sign_changes
   use casteljau_frame, only: binary_unit, unit_of, offset, localize, local_extent, magnitude
   use casteljau_homogeneous, only: is_rational
   use casteljau_curve_parts, only: cut_curve
   use casteljau_subcurves, only: subcurve, make_subcurve, open_subcurve, unopened, halved, near_linear, point_like
   implicit none
   private
   public :: closest_points, locate_on_curve

   !> The default tolerance of locate_on_curve, as a share of the curve's size: a point given to half the digits.
   real(dp), parameter :: half_precision = 2.0_dp**(-26)
   !> How much nearer, in the curve's unit, the end of a subcurve must be to displace a true minimum. Distance is
   !> flat at a minimum, so without this handicap rounding could cost the parameter half of its digits.
   real(dp), parameter :: handicap = 4*unit_roundoff
   !> From further away than this, in the curve's unit, only the direction of a point matters.
   real(dp), parameter :: horizon = 2.0_dp**200

   !> The state of the search for one point, in the curve's frame.
   type :: search
      real(dp), allocatable :: target(:), best(:), candidate(:) ! (d); the last has room for a weight
      real(dp), allocatable :: last_node(:), slope(:), roots(:)
      real(dp) :: s, distance
      logical :: is_minimum ! whether the best is known to be a local minimum, and not just the end of a subcurve
      real(dp) :: slack ! distances that differ by less than this are tied
      real(dp) :: ties(2) ! the lowest and highest parameter tied with the best
      integer :: status ! a failure ends this search and all later ones
   end type search

contains

   !> For each point, a parameter in [0, 1] at which the curve is nearest to it, and the distance.
   !> The error of the distance is a small multiple of u times the larger of it and the size of the nodes' box.
   pure subroutine closest_points(nodes, weights, points, s, distances, status)
      real(dp), intent(in), contiguous :: nodes(:, :), points(:, :) ! (d, n + 1), (d, m)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out) :: s(:), distances(:) ! (m)
      integer, intent(out) :: status

      type(subcurve) :: root
      type(search) :: state
      real(dp) :: unit
      integer :: j

      call begin(nodes, weights, unit, root, state)
      do j = 1, size(points, 2)
         if (state%status /= status_ok) exit
         call find_nearest(root, nodes(:, 1), unit, points(:, j), state, distances(j))
         s(j) = state%s
      end do
      status = state%status
      if (status == status_ok) status = merge(status_ok, status_overflow, all(distances <= huge(unit)))
   end subroutine closest_points

   !> The parameter s(1) at which the curve passes within tol of a point; a negative tol stands for the default.
   !> If the curve goes away and comes back as near, the outcome is `ambiguous` and s holds two such passes.
   pure subroutine locate_on_curve(nodes, weights, point, tol, s, outcome, status)
      real(dp), intent(in), contiguous :: nodes(:, :), point(:)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(in) :: tol
      real(dp), intent(out) :: s(2)
      integer, intent(out) :: outcome, status

      type(subcurve) :: root
      type(search) :: state
      real(dp), allocatable :: between(:, :, :), between_weights(:, :)
      real(dp) :: unit, rounding, usual, distance

      call begin(nodes, weights, unit, root, state)
      status = state%status
      if (status /= status_ok) return
      rounding = node_noise*maxval(abs(nodes))
      usual = rounding + half_precision*maxval(root%high - root%low)*unit
      state%slack = min(max(rounding/unit, handicap), half_precision)
      call find_nearest(root, nodes(:, 1), unit, point, state, distance)
      status = state%status
      if (status /= status_ok) return
      s = state%s
      outcome = merge(located, off_curve, distance <= merge(usual, tol, tol < 0))
      if (outcome == off_curve .or. state%ties(1) == state%ties(2)) return
      allocate (between(size(nodes, 1), size(nodes, 2), 1), between_weights(size(nodes, 2), 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call cut_curve(nodes, weights, state%ties, between, between_weights, status)
      if (status == status_out_of_memory) return
      status = status_ok
      if (local_extent(between(:, :, 1), unit)*unit > max(usual, tol)) then
         outcome = ambiguous
         s = state%ties
      end if
   end subroutine locate_on_curve

   pure subroutine begin(nodes, weights, unit, root, state)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out) :: unit
      type(subcurve), intent(out) :: root
      type(search), intent(out) :: state

      real(dp), allocatable :: local(:, :), local_weights(:)
      integer :: status

      associate (d => size(nodes, 1), count => size(nodes, 2))
         allocate (local(d, count), local_weights(count), state%target(d), state%best(d), state%candidate(d + 1), &
                   state%last_node(d), state%slope(3*count), state%roots(3*count), stat=status)
         call check_allocation(status)
      end associate
      state%status = status
      if (status /= status_ok) return
      unit = unit_of(nodes)
      call localize(nodes, unit, local)
      local_weights(:) = 1
      if (is_rational(weights)) local_weights(:) = weights/binary_unit(maxval(weights))
      call make_subcurve(local(:, 1), local, local_weights, 0.0_dp, 1.0_dp, root, state%status)
      state%last_node(:) = local(:, size(nodes, 2))
      state%slack = handicap
   end subroutine begin

   pure subroutine find_nearest(root, origin, unit, point, state, distance)
      type(subcurve), intent(inout) :: root
      real(dp), intent(in), contiguous :: origin(:), point(:)
      real(dp), intent(in) :: unit
      type(search), intent(inout) :: state
      real(dp), intent(out) :: distance

      logical :: far
      integer :: d

      d = size(point)
      state%target(:) = offset(point, origin, unit)
      far = any(abs(state%target) > horizon)
      if (far) then
         state%target(:) = point/2 - origin/2
         distance = 2*magnitude(state%target)
         state%target(:) = horizon*(state%target/maxval(abs(state%target)))
      end if
      state%candidate(:d) = 0
      state%ties = 0
      call take_candidate(state, 0.0_dp, .true.)
      state%candidate(:d) = state%last_node
      call offer(state, 1.0_dp, .true.)
      call visit(root, state)
      if (far) return
      state%target(:) = state%target - state%best
      distance = magnitude(state%target)*unit
   end subroutine find_nearest

   !> Search a subcurve, the more promising half first.
   pure recursive subroutine visit(this, state)
      type(subcurve), intent(inout) :: this
      type(search), intent(inout) :: state

      real(dp) :: left_gain, right_gain

      if (this%state == unopened .and. state%status == status_ok) call open_subcurve(this, state%status)
      if (state%status /= status_ok) return
      select case (this%state)
      case (halved)
         left_gain = box_gain(this%left, state)
         right_gain = box_gain(this%right, state)
         if (max(left_gain, right_gain) < -margin(state, state%slack)) return
         if (left_gain >= right_gain) then
            call visit(this%left, state)
            if (box_gain(this%right, state) >= -margin(state, state%slack)) call visit(this%right, state)
         else
            call visit(this%right, state)
            if (box_gain(this%left, state) >= -margin(state, state%slack)) call visit(this%left, state)
         end if
      case (near_linear)
         call solve(this, state)
      case (point_like)
         state%candidate(:size(this%origin)) = this%origin
         call offer(state, this%start, .true.)
      case default
      end select
   end subroutine visit

   !> Offer the local minima of the distance on a near_linear subcurve, those at its ends included.
   pure subroutine solve(this, state)
      type(subcurve), intent(in) :: this
      type(search), intent(inout) :: state

      integer :: m, i, count

      m = size(this%slope, 1) - 1
      associate (slope => state%slope(:m + 1))
         slope = this%slope(:, 0)
         do i = 1, size(this%origin)
            slope = slope - (state%target(i) - this%origin(i))*this%slope(:, i)
         end do
         call sign_changes(m, state%slope, state%roots, count, state%status)
         do i = 1, count
            call offer_point(this, state%roots(i), .true., state)
         end do
         if (slope(1) >= 0) call offer_point(this, 0.0_dp, slope(1) == 0, state)
         if (slope(m + 1) <= 0) call offer_point(this, 1.0_dp, slope(m + 1) == 0, state)
      end associate
   end subroutine solve

   pure subroutine offer_point(this, t, is_minimum, state)
      type(subcurve), intent(in) :: this
      real(dp), value :: t
      logical, value :: is_minimum
      type(search), intent(inout) :: state

      integer :: d

      d = size(this%origin)
      state%candidate(d + 1) = 1
      call evaluate_point(size(this%homogeneous, 1), size(this%weights) - 1, this%homogeneous, t, state%candidate, &
                          state%status)
      state%candidate(:d) = this%origin + state%candidate(:d)/state%candidate(d + 1)
      call offer(state, this%start + this%width*t, is_minimum)
   end subroutine offer_point

   !> Compare the candidate with the best so far.
   pure subroutine offer(state, s, is_minimum)
      type(search), intent(inout) :: state
      real(dp), value :: s
      logical, value :: is_minimum

      real(dp) :: gain, needed
      integer :: i

      gain = 0
      do i = 1, size(state%target)
         gain = gain + axis_gain(state%target(i), state%best(i), state%candidate(i))
      end do
      if (gain < -margin(state, state%slack)) return
      if (gain > margin(state, state%slack)) state%ties = s
      state%ties = [min(state%ties(1), s), max(state%ties(2), s)]
      needed = 0
      if (is_minimum .neqv. state%is_minimum) needed = merge(-1, 1, is_minimum)*margin(state, handicap)
      if (gain > needed) call take_candidate(state, s, is_minimum)
   end subroutine offer

   pure subroutine take_candidate(state, s, is_minimum)
      type(search), intent(inout) :: state
      real(dp), value :: s
      logical, value :: is_minimum

      state%best(:) = state%candidate(:size(state%best))
      state%distance = sqrt(sum((state%best - state%target)**2))
      state%s = s
      state%is_minimum = is_minimum
   end subroutine take_candidate

   !> One coordinate's share of how much the squared distance falls from best to x.
   !> As a product it is accurate both for a target on the curve and for one far away.
   pure real(dp) function axis_gain(target, best, x)
      real(dp), value :: target, best, x

      axis_gain = (best - x)*((best - target) + (x - target))
   end function axis_gain

   !> The largest gain that a subcurve may hold.
   pure real(dp) function box_gain(this, state) result(gain)
      type(subcurve), intent(in) :: this
      type(search), intent(in) :: state

      integer :: i

      gain = 0
      do i = 1, size(state%target)
         gain = gain + axis_gain(state%target(i), state%best(i), min(max(state%target(i), this%low(i)), this%high(i)))
      end do
   end function box_gain

   !> The gain that a small change of the best distance amounts to.
   pure real(dp) function margin(state, change)
      type(search), intent(in) :: state
      real(dp), value :: change

      margin = change*(2*state%distance + change)
   end function margin
end module casteljau_closest
