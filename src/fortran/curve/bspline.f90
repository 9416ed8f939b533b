!> The Bézier form of a B-spline curve, polynomial or rational.
module casteljau_bspline
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_homogeneous, only: lifted_curve, lift, project
   implicit none
   private
   public :: bspline_spans

contains

   !> One curve for each knot span of the domain knots(n:c) that is not empty, in parts(:, :, :count).
   !> The knots must ascend. Where the spline is continuous, neighbours share their end points exactly.
   pure subroutine bspline_spans(knots, controls, weights, parts, part_weights, count, status)
      real(dp), intent(in) :: knots(0:) ! (0:c + n), for degree n
      real(dp), intent(in), contiguous :: controls(:, 0:) ! (d, 0:c - 1)
      real(dp), intent(in), optional :: weights(0:) ! (0:c - 1)
      real(dp), intent(out), contiguous :: parts(:, 0:, :) ! (d, 0:n, c - n)
      real(dp), intent(out) :: part_weights(0:, :) ! (0:n, c - n)
      integer, intent(out) :: count, status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: span(:, :)
      integer :: n, i

      n = size(parts, 2) - 1
      count = 0
      status = status_ok
      if (checked) call assert(size(knots) == size(controls, 2) + n + 1, "bspline_spans: c + n + 1 knots")
      call lift(controls, weights, lifted, status)
      if (status /= status_ok) return
      allocate (span(size(lifted%nodes, 1), 0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = n, size(controls, 2) - 1
         if (knots(i) == knots(i + 1)) cycle
         count = count + 1
         span(:, :) = lifted%nodes(:, i - n:i)
         call clamp(n, knots(i - n + 1:i + n), span)
         call project(lifted, span, parts(:, :, count), part_weights(:, count), status)
         if (status /= status_ok) return
         ! A knot repeated n times is an exact control point, and one repeated no more often is no break.
         if (n == 0) cycle
         if (knots(i - n + 1) == knots(i)) parts(:, 0, count) = controls(:, i - n)
         if (knots(i + 1) == knots(i + n)) parts(:, n, count) = controls(:, i)
         if (count > 1 .and. knots(i - n) < knots(i)) parts(:, 0, count) = parts(:, n, count - 1)
      end do
   end subroutine bspline_spans

   !> Insert each end of the span t(n:n + 1) until it is an n-fold knot. Node j is the blossom at t(j + 1:j + n)
   !> throughout, and each step is a convex combination.
   pure subroutine clamp(n, t, nodes)
      integer, intent(in) :: n
      real(dp), intent(in) :: t(:) ! (2 n)
      real(dp), intent(inout) :: nodes(:, 0:)

      real(dp) :: share
      integer :: pass, j

      do pass = 1, n - 1
         do j = 0, n - 1 - pass
            share = (t(n) - t(j + pass))/(t(j + n + 1) - t(j + pass))
            nodes(:, j) = (1 - share)*nodes(:, j) + share*nodes(:, j + 1)
         end do
      end do
      do pass = 1, n - 1
         do j = n, pass + 1, -1
            share = (t(n + 1) - t(n))/(t(j + n + 1 - pass) - t(n))
            nodes(:, j) = (1 - share)*nodes(:, j - 1) + share*nodes(:, j)
         end do
      end do
   end subroutine clamp
end module casteljau_bspline
