!> The crossings of two nearly coincident edges, whose control points almost agree, as in a mesh and its moved copy.
!>
!> With d = b - a, the gap between them is the polynomial a' x d, to first order in d. If moving that polynomial
!> by the size of the second order does not change how many roots it has, they are the crossings, and Newton's method
!> finishes them. Subdivision would need many steps to part such edges.
module casteljau_near_coincidence
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_algebra, only: multiply
   use casteljau_sign_changes, only: sign_changes
   use casteljau_curve_pair, only: plane_curve, plain_jet
   implicit none
   private
   public :: cross_near_coincident

   integer, parameter, public :: most_crossings = 2*max_edge_degree
   !> Nearly coincident edges differ by less than this part of their chord.
   real(dp), parameter :: near_share = 2.0_dp**(-9)
   integer, parameter :: most_steps = 4

contains

   !> The x of each crossing of two polynomial edges, if they nearly coincide and this method has `decided`.
   pure subroutine cross_near_coincident(a, b, crossings, count, decided)
      type(plane_curve), intent(in) :: a, b
      real(dp), intent(out) :: crossings(most_crossings)
      integer, intent(out) :: count
      logical, intent(out) :: decided

      real(dp), dimension(0:max_edge_degree, 2) :: legs, apart
      real(dp), dimension(0:most_crossings) :: gap, shifted
      real(dp) :: chord(2), distance, doubt, places(most_crossings)
      integer :: n, i, counts(2)
      logical :: reversed

      n = a%n
      count = 0
      chord = a%nodes(:, n) - a%nodes(:, 0)
      distance = near_share*sum(abs(chord))
      reversed = sum(abs(b%nodes(:, b%n) - a%nodes(:, 0))) <= distance
      decided = n > 1 .and. n == b%n .and. (reversed .or. sum(abs(b%nodes(:, 0) - a%nodes(:, 0))) <= distance)
      if (.not. decided) return
      do i = 0, n
         apart(i, :) = b%nodes(:, merge(n - i, i, reversed)) - a%nodes(:, i)
         if (i < n) legs(i, :) = n*(a%nodes(:, i + 1) - a%nodes(:, i))
      end do
      ! The bound on the second order needs a velocity that stays near the chord.
      doubt = maxval(abs(apart(:n, 1)) + abs(apart(:n, 2)))
      decided = doubt <= distance .and. &
                all(abs(legs(:n - 1, 1) - chord(1)) + abs(legs(:n - 1, 2) - chord(2)) <= sum(abs(chord))/2)
      if (.not. decided) return
      doubt = 8*n*doubt**2
      call multiply(legs(:n - 1, 1), apart(:n, 2), gap(:2*n - 1))
      call multiply(legs(:n - 1, 2), apart(:n, 1), shifted(:2*n - 1))
      gap(:2*n - 1) = gap(:2*n - 1) - shifted(:2*n - 1)
      call sign_changes(2*n - 1, gap, places, count)
      decided = min(abs(gap(0)), abs(gap(2*n - 1))) > doubt
      do i = 1, 2
         shifted(:2*n - 1) = gap(:2*n - 1) + merge(doubt, -doubt, i == 1)
         call sign_changes(2*n - 1, shifted, crossings, counts(i))
      end do
      decided = decided .and. all(counts == count)
      do i = 1, count
         if (decided) call finish_crossing(a, b, reversed, places(i), crossings(i), decided)
      end do
   end subroutine cross_near_coincident

   !> Newton's method on the true gap along a, with the nearest point of b following.
   pure subroutine finish_crossing(a, b, reversed, start, x, converged)
      type(plane_curve), intent(in) :: a, b
      logical, intent(in) :: reversed
      real(dp), intent(in) :: start
      real(dp), intent(out) :: x
      logical, intent(out) :: converged

      ! A crossing misplaced by ds costs a sliver of about gap times ds; this is far below rounding.
      real(dp), parameter :: least_sliver = 2.0_dp**(-56)
      real(dp) :: s, t, p(2), q(2), p_s(2), q_t(2), gap, turn, step
      integer :: round

      s = start
      t = merge(1 - s, s, reversed)
      do round = 0, most_steps
         call plain_jet(a, s, p, p_s)
         call plain_jet(b, t, q, q_t)
         x = p(1)
         if (round == 0) then
            t = t + dot_product(p - q, q_t)/dot_product(q_t, q_t)
            cycle
         end if
         gap = q_t(1)*(p(2) - q(2)) - q_t(2)*(p(1) - q(1))
         turn = q_t(1)*p_s(2) - q_t(2)*p_s(1)
         converged = gap**2 <= least_sliver*abs(turn)*dot_product(p_s, p_s) .or. abs(gap) <= 16*least_sliver
         if (converged .or. abs(gap) >= abs(turn)) return
         step = -gap/turn
         s = s + step
         t = t + dot_product(p + step*p_s - q, q_t)/dot_product(q_t, q_t)
      end do
   end subroutine finish_crossing
end module casteljau_near_coincidence
