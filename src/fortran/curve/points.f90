!> Points on polynomial and rational curves.
module casteljau_curve_points
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_evaluation, only: evaluate_points
   use casteljau_homogeneous, only: lifted_curve, is_rational, lift, finite_status
   implicit none
   private
   public :: curve_points

   !> Parameters whose intermediate values are held at a time: few enough to stay in the first cache.
   integer, parameter, public :: batch = 512

contains

   !> The points at the parameters s, as if in k-fold precision; k is as for evaluate_points.
   !> A rational point is the quotient of two values of that accuracy. The end points are exact.
   !> A pole, which can lie only outside [0, 1], gives status_overflow.
   pure subroutine curve_points(nodes, weights, s, k, points, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:), s(:)
      real(dp), intent(in), optional :: weights(0:)
      integer, intent(in) :: k
      real(dp), intent(out), contiguous :: points(:, :) ! (d, size(s))
      integer, intent(out) :: status

      if (is_rational(weights)) then
         call rational_points(size(nodes, 1), size(nodes, 2) - 1, nodes, weights, size(s), s, k, points, status)
      else
         call evaluate_points(size(nodes, 1), size(nodes, 2) - 1, nodes, size(s), s, k, points, status)
      end if
   end subroutine curve_points

   pure subroutine rational_points(d, n, nodes, weights, m, s, k, points, status)
      integer, intent(in) :: d, n, m, k
      real(dp), intent(in) :: nodes(d, 0:n), weights(0:), s(m)
      real(dp), intent(out) :: points(d, m)
      integer, intent(out) :: status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: tails(:, :), values(:, :)
      integer :: first, last, i, j

      allocate (values(d + 1, min(m, batch)), stat=status)
      if (k /= 1 .and. status == 0) allocate (tails(d + 1, 0:n), stat=status)
      call check_allocation(status)
      call lift(nodes, weights, lifted, status, tails)
      if (status /= status_ok) return
      do first = 1, m, batch
         last = first + min(batch - 1, m - first)
         call evaluate_points(d + 1, n, lifted%nodes, last - first + 1, s(first:last), k, values, status, tails)
         if (status /= status_ok) return
         do i = 1, d
            points(i, first:last) = (values(i, :last - first + 1)/values(d + 1, :last - first + 1))*lifted%units(i)
         end do
         do j = first, last
            if (s(j) > 0 .and. s(j) < 1) cycle
            if (s(j) == 0) points(:, j) = nodes(:, 0)
            if (s(j) == 1) points(:, j) = nodes(:, n)
            status = finite_status(points(:, j:j))
            if (status /= status_ok) return
         end do
      end do
   end subroutine rational_points
end module casteljau_curve_points
