!> Curves of lower degree.
module casteljau_reduction
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation
   use casteljau_subdivision, only: elevate
   use casteljau_algebra, only: deflate
   use casteljau_frame, only: binary_unit, magnitude
   use casteljau_homogeneous, only: lifted_curve, lift, project
   implicit none
   private
   public :: reduce_curve, lowest_degree

contains

   !> The curve of one degree less whose elevated (homogeneous) nodes are nearest in the least-squares sense.
   !> For a polynomial curve that is also the best approximation in L2(0, 1). The end points may move.
   pure subroutine reduce_curve(nodes, weights, lower, lower_weights, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), contiguous :: lower(:, :) ! (d, size(nodes, 2) - 1)
      real(dp), intent(out) :: lower_weights(:)
      integer, intent(out) :: status

      type(lifted_curve) :: lifted

      status = status_bad_argument
      if (size(nodes, 2) < 2) return
      status = status_ok
      call lift(nodes, weights, lifted, status)
      if (status == status_ok) call reduce_rows(lifted%nodes, status)
      if (status == status_ok) call project(lifted, lifted%nodes(:, :size(lower, 2) - 1), lower, lower_weights, status)
   end subroutine reduce_curve

   !> Lower the degree for as long as the curve keeps its end points and provably stays within tol of the
   !> original at each parameter. The result is lower(:, 0:degree), with lower_weights(0:degree).
   pure subroutine lowest_degree(nodes, weights, tol, lower, lower_weights, degree, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      real(dp), intent(in) :: tol
      real(dp), intent(out), contiguous :: lower(:, 0:) ! (d, 0:n)
      real(dp), intent(out) :: lower_weights(0:) ! (0:n)
      integer, intent(out) :: degree, status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: best_fit(:, :), candidate(:, :), change(:, :), trial(:, :), trial_weights(:), gap(:)
      real(dp) :: deviation
      integer :: d, n, m, outcome

      d = size(nodes, 1)
      n = size(nodes, 2) - 1
      degree = n
      allocate (trial(d, 0:n), trial_weights(0:n), gap(d), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call lift(nodes, weights, lifted, status)
      if (status /= status_ok) return
      allocate (best_fit, candidate, change, mold=lifted%nodes, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call project(lifted, lifted%nodes, lower, lower_weights, outcome)
      lower = nodes
      best_fit(:, :) = lifted%nodes
      do m = n - 1, 1, -1
         call reduce_rows(best_fit(:, :m + 1), status)
         if (status /= status_ok) return
         candidate(:, 0) = lifted%nodes(:, 0)
         candidate(:, 1:m - 1) = best_fit(:, 1:m - 1)
         candidate(:, m) = lifted%nodes(:, n)
         call project(lifted, candidate(:, :m), trial(:, :m), trial_weights(:m), outcome)
         if (outcome /= status_ok) exit
         call elevate(candidate(:, :m), change)
         change(:, :) = change - lifted%nodes
         call bound_deviation(lifted, change, trial(:, :m), gap, deviation)
         if (.not. deviation <= tol) exit
         degree = m
         lower(:, 1:m - 1) = trial(:, 1:m - 1)
         lower(:, m) = nodes(:, n)
         lower_weights(:m) = trial_weights(:m)
      end do
   end subroutine lowest_degree

   !> A bound on the distance at equal parameters from a curve to one of lower degree.
   !>
   !> If the homogeneous nodes differ by (dH, dw), the points differ by (dH - dw C)/w, where C is on the
   !> second curve. Both C and that quotient are convex combinations, so the nodes give the extremes.
   pure subroutine bound_deviation(lifted, change, candidate_nodes, gap, deviation)
      type(lifted_curve), intent(in) :: lifted
      real(dp), intent(in), contiguous :: change(:, 0:), candidate_nodes(:, :)
      real(dp), intent(out), contiguous :: gap(:) ! (d), scratch
      real(dp), intent(out) :: deviation

      integer :: d, i, j

      d = size(candidate_nodes, 1)
      deviation = 0
      do j = 0, size(change, 2) - 1
         if (allocated(lifted%units)) then
            do i = 1, size(candidate_nodes, 2)
               gap = change(:d, j)*lifted%units(:d) - change(d + 1, j)*candidate_nodes(:, i)
               deviation = max(deviation, magnitude(gap)/lifted%nodes(d + 1, j))
            end do
         else
            deviation = max(deviation, magnitude(change(:, j)))
         end if
      end do
   end subroutine bound_deviation

   !> The pseudo-inverse of one elevation, applied to each row in place: the last column is left over.
   !>
   !> Elevated coefficients are exactly those orthogonal to (-1)**j C(n, j). With that component taken away,
   !> what is left divides exactly by the factor (1 - s) + s that elevation multiplies by.
   pure subroutine reduce_rows(nodes, status)
      real(dp), intent(inout) :: nodes(:, 0:)
      integer, intent(out) :: status

      real(dp), allocatable :: normal(:), row(:)
      real(dp) :: unit, share
      integer :: n, i, j

      n = size(nodes, 2) - 1
      allocate (normal(0:n), row(0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      normal(0) = 1
      do j = 1, n
         normal(j) = -(normal(j - 1)*(n - j + 1))/j
      end do
      unit = binary_unit(normal(n/2))
      normal(:) = normal/unit
      do i = 1, size(nodes, 1)
         unit = binary_unit(maxval(abs(nodes(i, :))))
         row(:) = nodes(i, :)/unit
         share = sum(normal*row)/sum(normal**2)
         row(:) = row - normal*share
         call deflate(row, [1.0_dp, 1.0_dp], nodes(i, :n - 1))
         nodes(i, :n - 1) = nodes(i, :n - 1)*unit
      end do
   end subroutine reduce_rows
end module casteljau_reduction
