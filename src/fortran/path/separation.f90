!> The least distance between two sets of plane curves.
!>
!> Pairs of parts are halved for as long as their capsules may hold something nearer than the best so far. Around an
!> isolated minimum only a few pairs stay, down to rounding. Curves that run side by side would keep ever more; there
!> the distance varies slowly, and its minima are found from the signs of its slope at the ends of the parts.
module casteljau_separation
   use casteljau_kinds, only: dp, unit_roundoff, node_noise
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_box_tree, only: box_tree
   use casteljau_curve_points, only: curve_points
   use casteljau_curve_parts, only: cut_part
   use casteljau_differential, only: curve_derivatives
   use casteljau_closest, only: closest_points
   use casteljau_curve_set, only: last_weight
   use casteljau_capsules, only: capsule, capsule_of, chord_distance, near_curves
   implicit none
   private
   public :: set_distance

   !> Two curves run side by side if more than so many pairs stay that are thinner than this share of the whole curves.
   integer, parameter :: few_pairs = 64
   real(dp), parameter :: thin = 2.0_dp**(-14)

contains

   !> Neither set is empty, and the tree is that of the second. Curves within the rounding of their nodes meet.
   pure subroutine set_distance(a_nodes, a_weights, a_starts, b_nodes, b_weights, b_starts, tree, best, status)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:)
      type(box_tree), intent(in) :: tree
      real(dp), intent(out) :: best
      integer, intent(out) :: status

      real(dp), allocatable :: least(:), nearest(:)
      integer, allocatable :: found(:)
      integer :: pass, i, k, count

      best = huge(best)
      allocate (nearest(ubound(a_starts, 1)), source=0.0_dp, stat=status)
      call check_allocation(status)
      ! The first pass only lowers the bound, which spares the second nearly all of its work.
      do pass = 1, 2
         do i = 1, ubound(a_starts, 1)
            if (status /= status_ok .or. best == 0) return
            if (nearest(i) > best) cycle
            associate (a0 => a_starts(i - 1) + 1, a1 => a_starts(i))
               call near_curves(b_nodes, b_starts, tree, capsule_of(a1 - a0, a_nodes(:, a0:a1)), best, found, least, &
                                count, status)
               call poll(status)
               nearest(i) = huge(best)
               do k = 1, count
                  nearest(i) = min(nearest(i), least(k))
                  if (pass == 1 .or. least(k) > best .or. best == 0) cycle
                  associate (b0 => b_starts(found(k) - 1) + 1, b1 => b_starts(found(k)))
                     call lower_to_pair(a_nodes(:, a0:a1), a_weights(a0:last_weight(a_weights, a0, a1)), &
                                        b_nodes(:, b0:b1), b_weights(b0:last_weight(b_weights, b0, b1)), best, status)
                  end associate
               end do
            end associate
         end do
      end do
      if (status == status_ok .and. best == huge(best)) status = status_overflow
   end subroutine set_distance

   !> Lower `best` to the distance between two curves, if that is less.
   pure subroutine lower_to_pair(a, a_weights, b, b_weights, best, status)
      real(dp), intent(in), contiguous :: a(:, :), a_weights(:), b(:, :), b_weights(:)
      real(dp), intent(inout) :: best
      integer, intent(inout) :: status

      type(capsule) :: p, q
      real(dp), allocatable :: pairs(:, :), halves(:, :) ! s from and to, t from and to
      real(dp) :: largest, rounding, whole, thickest, distance, middle
      integer :: count, made, k, side

      largest = max(maxval(abs(a)), maxval(abs(b)))
      rounding = 8*unit_roundoff*largest
      p = capsule_of(size(a, 2) - 1, a)
      q = capsule_of(size(b, 2) - 1, b)
      whole = p%radius + q%radius
      call reserve(pairs, 4, 1, status)
      if (status /= status_ok) return
      pairs(:, 1) = [0, 1, 0, 1]
      count = 1
      do while (count > 0 .and. best > node_noise*largest)
         call reserve(halves, 4, 2*count, status)
         call poll(status)
         made = 0
         thickest = 0
         do k = 1, count
            call enclose(a, a_weights, pairs(1:2, k), p, status)
            call enclose(b, b_weights, pairs(3:4, k), q, status)
            if (status /= status_ok) return
            distance = chord_distance(p, q)
            best = min(best, distance + p%radius + q%radius)
            if (distance - p%radius - q%radius >= best) cycle
            side = merge(1, 3, p%radius >= q%radius)
            middle = (pairs(side, k) + pairs(side + 1, k))/2
            if (p%radius + q%radius <= rounding .or. any(middle == pairs(side:side + 1, k))) cycle
            thickest = max(thickest, p%radius + q%radius)
            halves(:, made + 1) = pairs(:, k)
            halves(:, made + 2) = pairs(:, k)
            halves(side + 1, made + 1) = middle
            halves(side, made + 2) = middle
            made = made + 2
         end do
         count = made
         call move_alloc(halves, pairs)
         if (count > few_pairs .and. thickest <= thin*whole) then
            call lower_along(a, a_weights, b, b_weights, pairs(1:2, :count), rounding, best, status)
            call lower_along(b, b_weights, a, a_weights, pairs(3:4, :count), rounding, best, status)
            exit
         end if
      end do
      if (best <= node_noise*largest) best = 0
   end subroutine lower_to_pair

   pure subroutine enclose(nodes, weights, span, around, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      real(dp), intent(in) :: span(2)
      type(capsule), intent(out) :: around
      integer, intent(inout) :: status

      real(dp) :: part(2*(max_edge_degree + 1)), part_weights(max_edge_degree + 1)

      if (span(2) - span(1) == 1 .or. status /= status_ok) then
         around = capsule_of(size(nodes, 2) - 1, nodes)
      else
         call cut_part(size(nodes, 2) - 1, nodes, weights, span, part, part_weights, status)
         around = capsule_of(size(nodes, 2) - 1, part)
      end if
   end subroutine enclose

   !> Lower `best` to the least distance from some short spans of one curve to the whole of another.
   pure subroutine lower_along(a, a_weights, b, b_weights, spans, rounding, best, status)
      real(dp), intent(in), contiguous :: a(:, :), a_weights(:), b(:, :), b_weights(:)
      real(dp), intent(in) :: spans(:, :), rounding
      real(dp), intent(inout) :: best
      integer, intent(inout) :: status

      ! Each step cuts a span that holds a minimum into so many.
      integer, parameter :: cuts = 8
      real(dp), allocatable :: s(:), slopes(:)
      real(dp) :: inner(0:cuts), inner_slopes(0:cuts), low, high, fall
      integer :: k, j

      if (status /= status_ok) return
      allocate (s(size(spans)), slopes(size(spans)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      s(1::2) = spans(1, :)
      s(2::2) = spans(2, :)
      call sample(a, a_weights, b, b_weights, s, slopes, best, status)
      do k = 1, size(s), 2
         if (status /= status_ok .or. .not. (slopes(k) < 0 .and. slopes(k + 1) > 0)) cycle
         low = s(k)
         high = s(k + 1)
         fall = (high - low)*min(-slopes(k), slopes(k + 1))
         do while (fall > rounding .and. high - low > epsilon(low) .and. status == status_ok)
            do j = 0, cuts
               inner(j) = low + (high - low)*j/cuts
            end do
            call sample(a, a_weights, b, b_weights, inner, inner_slopes, best, status)
            do j = 1, cuts - 1
               if (inner_slopes(j) >= 0) exit
            end do
            low = inner(j - 1)
            high = inner(j)
            fall = (high - low)*min(-inner_slopes(j - 1), inner_slopes(j))
         end do
      end do
   end subroutine lower_along

   !> The rates at which the distance to b changes at parameters of a. `best` falls to the least of the distances.
   pure subroutine sample(a, a_weights, b, b_weights, s, slopes, best, status)
      real(dp), intent(in), contiguous :: a(:, :), a_weights(:), b(:, :), b_weights(:), s(:)
      real(dp), intent(out) :: slopes(:)
      real(dp), intent(inout) :: best
      integer, intent(inout) :: status

      real(dp), allocatable :: points(:, :), feet(:, :), velocities(:, :), t(:), distances(:)
      integer :: j

      slopes = 0
      allocate (points(2, size(s)), feet(2, size(s)), velocities(2, size(s)), t(size(s)), distances(size(s)), &
                stat=status)
      call check_allocation(status)
      if (status == status_ok) call curve_points(a, a_weights, s, 1, points, status)
      if (status == status_ok) call curve_derivatives(a, a_weights, 1, s, velocities, status)
      if (status == status_ok) call closest_points(b, b_weights, points, t, distances, status)
      if (status == status_ok) call curve_points(b, b_weights, t, 1, feet, status)
      if (status /= status_ok) return
      best = min(best, minval(distances))
      do j = 1, size(s)
         if (distances(j) > 0) slopes(j) = sum((points(:, j) - feet(:, j))/distances(j)*velocities(:, j))
      end do
   end subroutine sample
end module casteljau_separation
