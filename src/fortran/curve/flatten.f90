!> A polyline that stays within a distance of a curve.
module casteljau_flatten
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_too_large
   use casteljau_memory, only: check_allocation, reserve, copy
   use casteljau_subdivision, only: specialize
   use casteljau_frame, only: unit_of, localize, local_extent
   use casteljau_homogeneous, only: lifted_curve, lift, project
   implicit none
   private
   public :: flatten_curve, finest_flatness

   !> Each step is this share of the longest one predicted, so that few have to be taken again.
   real(dp), parameter :: caution = 0.97_dp
   real(dp), parameter :: max_growth = 4

contains

   !> The smallest tolerance that flatten_curve takes. A tolerance of e times the size of the curve needs about
   !> 1/sqrt(e) segments, at a cost of n**2 each: this allows a million segments, and fewer above degree 31.
   pure real(dp) function finest_flatness(nodes)
      real(dp), intent(in), contiguous :: nodes(:, :)

      real(dp) :: unit, share

      unit = unit_of(nodes)
      share = max(1e-12_dp, 1e-18_dp*(size(nodes, 2) - 1.0_dp)**4)*local_extent(nodes, unit)
      finest_flatness = share*unit
      if (share > 0) finest_flatness = max(finest_flatness, nearest(0.0_dp, 1.0_dp))
   end function finest_flatness

   !> Ascending parameters from 0 to 1 such that each arc between neighbours and its chord are within tol of each
   !> other. The steps follow the curvature, so there are hardly more than are needed.
   pure subroutine flatten_curve(nodes, weights, tol, s, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(in) :: tol
      real(dp), allocatable, intent(out) :: s(:)
      integer, intent(out) :: status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: part(:, :), arc(:, :), arc_weights(:), cuts(:)
      real(dp) :: unit, step, next, gap
      integer :: count, ignored

      status = status_too_large
      if (.not. tol >= finest_flatness(nodes)) return
      unit = unit_of(nodes)
      allocate (arc(size(nodes, 1), size(nodes, 2)), arc_weights(size(nodes, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call localize(nodes, unit, arc)
      call lift(arc, weights, lifted, status)
      call reserve(cuts, 1, status)
      if (status /= status_ok) return
      allocate (part, mold=lifted%nodes, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      cuts(1) = 0
      count = 1
      step = 1
      do while (cuts(count) < 1)
         ! Two equal last steps are better than a long one and a sliver.
         if (step < 1 - cuts(count)) step = min(step, (1 - cuts(count))/2)
         next = min(max(cuts(count) + step, nearest(cuts(count), 1.0_dp)), 1.0_dp)
         call specialize(lifted%nodes, cuts(count), next, part)
         call project(lifted, part, arc, arc_weights, ignored)
         gap = chord_gap(arc, arc_weights)
         ! The gap grows with the square of the step.
         step = min(step, next - cuts(count))*min(caution*sqrt((tol/unit)/max(gap, tiny(gap))), max_growth)
         if (gap <= tol/unit .or. next == nearest(cuts(count), 1.0_dp)) then
            step = max(step, spacing(next))
            count = count + 1
            call reserve(cuts, count, status)
            if (status /= status_ok) return
            cuts(count) = next
         end if
      end do
      call copy(cuts(:count), s, status)
   end subroutine flatten_curve

   !> A bound on the distance from an arc to its chord. That distance is a convex function, so it is at most the
   !> largest among the nodes, times the share that the inner nodes can have in a point of the arc.
   pure real(dp) function chord_gap(nodes, weights) result(gap)
      real(dp), intent(in), contiguous :: nodes(:, 0:), weights(0:)

      real(dp) :: chord_square, along, inner
      integer :: n, j

      n = size(nodes, 2) - 1
      gap = 0
      if (n < 2) return
      chord_square = max(sum((nodes(:, n) - nodes(:, 0))**2), tiny(gap))
      do j = 1, n - 1
         along = sum((nodes(:, j) - nodes(:, 0))*(nodes(:, n) - nodes(:, 0)))/chord_square
         along = min(max(along, 0.0_dp), 1.0_dp)
         gap = max(gap, sum((nodes(:, j) - nodes(:, 0) - along*(nodes(:, n) - nodes(:, 0)))**2))
      end do
      ! The inner basis functions add up to at most 2**(n - 1) - 1 times the outer two.
      inner = (2.0_dp**min(n - 1, digits(gap)) - 1)*(maxval(weights(1:n - 1))/min(weights(0), weights(n)))
      gap = sqrt(gap)*(inner/(1 + inner))
   end function chord_gap
end module casteljau_flatten
