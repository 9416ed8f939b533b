!> The difference of two plane curves in double-double arithmetic: the compensated residual of
!> Hermes (2018), Algorithm 6.4, extended to rational curves and to the tangents.
!> The lanes are the homogeneous coordinates of one point.
module casteljau_simd_intersection
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_error_free, only: two_sum, two_product
   implicit none
   private
   public :: separation

contains

   !> gap = a(s) - b(t), the two velocities, and turn = b'(t) x a'(s), each within about
   !> u |value| + (3 n u)**2 of the exact value for curves that lie within 1 of the origin given.
   pure subroutine separation(m, a, a_weights, n, b, b_weights, rational, origin, s, t, gap, velocity, turn)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(2, 0:m), a_weights(0:m), b(2, 0:n), b_weights(0:n)
      logical, intent(in) :: rational ! if not, the weights are not read
      real(dp), intent(in) :: origin(2), s, t
      real(dp), intent(out) :: gap(2), velocity(2, 2), turn

      real(dp) :: p(2), p_low(2), q(2), q_low(2), v(2), v_low(2), w(2), w_low(2), error(2), both(2)

      call jet(m, a, a_weights, rational, origin, s, p, p_low, v, v_low)
      call jet(n, b, b_weights, rational, origin, t, q, q_low, w, w_low)
      call two_sum(p, -q, gap, error)
      gap = gap + ((p_low - q_low) + error)
      velocity(:, 1) = m*(v + v_low)
      velocity(:, 2) = n*(w + w_low)
      call times(w(1), w_low(1), v(2), v_low(2), both(1), error(1))
      call times(w(2), w_low(2), v(1), v_low(1), both(2), error(2))
      turn = m*n*((both(1) - both(2)) + (error(1) - error(2)))
   end subroutine separation

   !> The point, less the origin, and the velocity, over the degree, as unevaluated sums.
   pure subroutine jet(n, nodes, weights, rational, origin, s, point, point_low, slope, slope_low)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(0:n), origin(2), s
      logical, intent(in) :: rational
      real(dp), intent(out) :: point(2), point_low(2), slope(2), slope_low(2)

      real(dp) :: high(4, 0:max_edge_degree), low(4, 0:max_edge_degree), step(4), step_low(4), r, rho
      real(dp) :: part(2), part_low(2), rest(2), rest_low(2)
      integer :: j, k

      do j = 0, n
         call two_sum([nodes(1, j), nodes(2, j), 1.0_dp, 1.0_dp], [-origin(1), -origin(2), 0.0_dp, 0.0_dp], step, &
                      step_low)
         if (rational) then
            call times(step, step_low, weights(j), 0.0_dp, high(:, j), low(:, j))
         else
            high(:, j) = step
            low(:, j) = step_low
         end if
      end do
      call two_sum(1.0_dp, -s, r, rho)
      do k = n - 1, 1, -1
         do j = 0, k
            call blend(r, rho, s, high(:, j), low(:, j), high(:, j + 1), low(:, j + 1))
         end do
      end do
      call plus(high(:, 1), low(:, 1), -high(:, 0), -low(:, 0), step, step_low)
      call blend(r, rho, s, high(:, 0), low(:, 0), high(:, 1), low(:, 1))
      if (rational) then
         call over(high(:2, 0), low(:2, 0), high(3, 0), low(3, 0), point, point_low)
         call times(point, point_low, -step(3), -step_low(3), part, part_low)
         call plus(step(:2), step_low(:2), part, part_low, rest, rest_low)
         call over(rest, rest_low, high(3, 0), low(3, 0), slope, slope_low)
      else
         point = high(:2, 0)
         point_low = low(:2, 0)
         slope = step(:2)
         slope_low = step_low(:2)
      end if
   end subroutine jet

   !> One step of the compensated de Casteljau algorithm: a becomes (r + rho) a + s b.
   pure subroutine blend(r, rho, s, a, a_low, b, b_low)
      real(dp), value :: r, rho, s
      real(dp), intent(inout) :: a(4), a_low(4)
      real(dp), intent(in) :: b(4), b_low(4)

      real(dp), dimension(4) :: p1, p2, e1, e2, e3, total

      call two_product(r, a, p1, e1)
      call two_product(s, b, p2, e2)
      call two_sum(p1, p2, total, e3)
      a_low = (((e1 + e2) + e3) + rho*a) + s*b_low + r*a_low
      a = total
   end subroutine blend

   elemental subroutine plus(a, a_low, b, b_low, c, c_low)
      real(dp), value :: a, a_low, b, b_low
      real(dp), intent(out) :: c, c_low

      real(dp) :: total, error

      call two_sum(a, b, total, error)
      call two_sum(total, error + (a_low + b_low), c, c_low)
   end subroutine plus

   elemental subroutine times(a, a_low, b, b_low, c, c_low)
      real(dp), value :: a, a_low, b, b_low
      real(dp), intent(out) :: c, c_low

      call two_product(a, b, c, c_low)
      c_low = c_low + (a*b_low + a_low*b)
   end subroutine times

   elemental subroutine over(a, a_low, b, b_low, c, c_low)
      real(dp), value :: a, a_low, b, b_low
      real(dp), intent(out) :: c, c_low

      real(dp) :: back, back_low

      c = a/b
      call times(c, 0.0_dp, b, b_low, back, back_low)
      c_low = ((a - back) + (a_low - back_low))/(b + b_low)
   end subroutine over
end module casteljau_simd_intersection
