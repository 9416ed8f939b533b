!> The centroid and the moments of what closed loops enclose. The loops are a curve set, and are measured from their
!> first node, so that far shapes lose no digits.
module casteljau_moments
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_rule_degree
   use casteljau_status, only: status_ok, status_singular, status_overflow
   use casteljau_memory, only: copy
   use casteljau_interrupts, only: poll
   use casteljau_error_free, only: two_sum
   use casteljau_integrals, only: rule_in_loops
   implicit none
   private
   public :: loop_centroid, loop_moments

   !> An area below this share of the sum of its terms' sizes is rounding.
   real(dp), parameter :: no_area = 64*epsilon(1.0_dp)

contains

   !> A shape with no area gives status_singular.
   pure subroutine loop_centroid(nodes, weights, starts, centroid, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(out) :: centroid(2)
      integer, intent(out) :: status

      real(dp), allocatable :: halves(:, :), rule(:, :)
      real(dp) :: sums(3), rounded(3), errors(3), lost(3)
      integer :: i, power, count

      status = merge(status_ok, status_singular, size(nodes) > 0)
      call copy(nodes, halves, status)
      if (status /= status_ok) return
      do i = 1, 2
         halves(i, :) = nodes(i, :)/2 - nodes(i, 1)/2
      end do
      power = exponent(maxval(abs(halves)))
      halves(:, :) = scale(halves, -power)
      call rule_in_loops(halves, weights, starts, 1, rule, count, status)
      if (status == status_ok .and. count == 0) status = status_singular
      if (status /= status_ok) return
      sums = 0
      lost = 0
      do i = 1, count
         call two_sum(sums, rule(3, i)*[rule(1, i), rule(2, i), 1.0_dp], rounded, errors)
         sums = rounded
         lost = lost + errors
      end do
      sums = sums + lost
      if (abs(sums(3)) <= no_area*sum(abs(rule(3, :count)))) status = status_singular
      if (status /= status_ok) return
      centroid = scale(sums(1:2)/sums(3), power)
      centroid = (nodes(1:2, 1) + centroid) + centroid
   end subroutine loop_centroid

   !> moments(i, j) is the integral of (x - about(1))**i (y - about(2))**j, for i and j up to max_rule_degree/2.
   pure subroutine loop_moments(nodes, weights, starts, about, moments, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in) :: about(2)
      real(dp), intent(out) :: moments(0:, 0:)
      integer, intent(out) :: status

      real(dp), allocatable :: shifted(:, :), rule(:, :)
      real(dp) :: terms(0:max_rule_degree/2), point(2)
      integer :: i, j, n, count

      status = status_ok
      moments = 0
      if (size(nodes) == 0) return
      call copy(nodes, shifted, status)
      if (status /= status_ok) return
      do i = 1, 2
         shifted(i, :) = nodes(i, :) - nodes(i, 1)
      end do
      status = status_overflow
      if (.not. all(abs(shifted) <= huge(shifted))) return
      n = ubound(moments, 1)
      call rule_in_loops(shifted, weights, starts, 2*n, rule, count, status)
      do i = 1, merge(count, 0, status == status_ok)
         if (iand(i, 1023) == 0) call poll(status)
         if (status /= status_ok) return
         point = rule(1:2, i) + (nodes(1:2, 1) - about)
         terms(0) = rule(3, i)
         do j = 1, n
            terms(j) = terms(j - 1)*point(1)
         end do
         do j = 0, n
            moments(:, j) = moments(:, j) + terms(:n)
            terms(:n) = terms(:n)*point(2)
         end do
      end do
      if (status == status_ok .and. .not. all(abs(moments) <= huge(moments))) status = status_overflow
   end subroutine loop_moments
end module casteljau_moments
