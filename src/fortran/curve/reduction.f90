!> Curves of lower degree.
module casteljau_reduction
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_argument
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
      call lift(nodes, weights, lifted)
      call project(lifted, reduced(lifted%nodes), lower, lower_weights, status)
   end subroutine reduce_curve

   !> Lower the degree for as long as the curve keeps its end points and provably stays within tol of the
   !> original at each parameter. The result is lower(:, 0:degree), with lower_weights(0:degree).
   pure subroutine lowest_degree(nodes, weights, tol, lower, lower_weights, degree)
      real(dp), intent(in), contiguous :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      real(dp), intent(in) :: tol
      real(dp), intent(out), contiguous :: lower(:, 0:) ! (d, 0:n)
      real(dp), intent(out) :: lower_weights(0:) ! (0:n)
      integer, intent(out) :: degree

      type(lifted_curve) :: lifted
      real(dp), allocatable :: best_fit(:, :), candidate(:, :)
      real(dp) :: trial(size(nodes, 1), 0:size(nodes, 2) - 1), trial_weights(0:size(nodes, 2) - 1)
      integer :: n, m, status

      n = size(nodes, 2) - 1
      degree = n
      call lift(nodes, weights, lifted)
      call project(lifted, lifted%nodes, lower, lower_weights, status)
      lower = nodes
      allocate (best_fit, source=lifted%nodes)
      do m = n - 1, 1, -1
         best_fit = reduced(best_fit)
         candidate = best_fit
         candidate(:, 1) = lifted%nodes(:, 0)
         candidate(:, m + 1) = lifted%nodes(:, n)
         call project(lifted, candidate, trial(:, :m), trial_weights(:m), status)
         if (status /= status_ok) exit
         if (.not. deviation(lifted, candidate, trial(:, :m)) <= tol) exit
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
   pure real(dp) function deviation(lifted, candidate, candidate_nodes)
      type(lifted_curve), intent(in) :: lifted
      real(dp), intent(in), contiguous :: candidate(:, :), candidate_nodes(:, :)

      real(dp) :: change(size(candidate, 1), 0:size(lifted%nodes, 2) - 1), gap(size(candidate_nodes, 1))
      integer :: d, i, j

      d = size(candidate_nodes, 1)
      call elevate(candidate, change)
      change = change - lifted%nodes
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
   end function deviation

   !> The pseudo-inverse of one elevation, applied to each row.
   !>
   !> Elevated coefficients are exactly those orthogonal to (-1)**j C(n, j). With that component taken away,
   !> what is left divides exactly by the factor (1 - s) + s that elevation multiplies by.
   pure function reduced(nodes) result(lower)
      real(dp), intent(in) :: nodes(:, 0:)
      real(dp) :: lower(size(nodes, 1), size(nodes, 2) - 1)

      real(dp) :: normal(0:size(nodes, 2) - 1), row(0:size(nodes, 2) - 1), unit
      integer :: n, i, j

      n = size(nodes, 2) - 1
      normal(0) = 1
      do j = 1, n
         normal(j) = -(normal(j - 1)*(n - j + 1))/j
      end do
      normal = normal/binary_unit(normal(n/2))
      do i = 1, size(nodes, 1)
         unit = binary_unit(maxval(abs(nodes(i, :))))
         row = nodes(i, :)/unit
         row = row - normal*(sum(normal*row)/sum(normal**2))
         call deflate(row, [1.0_dp, 1.0_dp], lower(i, :))
         lower(i, :) = lower(i, :)*unit
      end do
   end function reduced
end module casteljau_reduction
