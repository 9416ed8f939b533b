!> Newton's method for the intersection of two curves, and the condition number of its result.
module casteljau_curve_newton
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok, status_degree_too_high, status_not_converged
   use casteljau_evaluation, only: evaluate_point
   use casteljau_curve_pair, only: curve_pair, plane_curve, separation, make_pair, measure, plain_jet
   use casteljau_contacts, only: contact
   use casteljau_search, only: newton_step
   implicit none
   private
   public :: newton_for_curves, crossing_condition

contains

   !> Iterate from at = (s, t) until a step is shorter than `tol`, with the compensated residual of
   !> Hermes (2018), Algorithm 6.4, or with the plain one. The status says if that did not happen.
   pure subroutine newton_for_curves(m, a, a_weights, n, b, b_weights, compensated, tol, most_steps, at, steps, status)
      integer, intent(in) :: m, n, most_steps
      real(dp), intent(in) :: a(2, 0:m), a_weights(:), b(2, 0:n), b_weights(:), tol
      logical, intent(in) :: compensated
      real(dp), intent(inout) :: at(2)
      integer, intent(out) :: steps, status

      type(curve_pair) :: pair
      type(separation) :: between
      real(dp) :: step(2)

      steps = 0
      status = status_degree_too_high
      if (max(m, n) > max_edge_degree) return
      call make_pair(m, a, a_weights, n, b, b_weights, 0.0_dp, pair)
      status = status_not_converged
      do while (steps < most_steps)
         call measure(pair, 1, at(1), at(2), between)
         if (.not. compensated) between%gap = plain_point(pair%curve(1), at(1)) - plain_point(pair%curve(2), at(2))
         step = 0
         if (.not. all(between%gap == 0)) then
            if (between%turn == 0) return
            step = newton_step(between)
         end if
         if (.not. all(abs(at + step) <= huge(at))) return
         at = at + step
         steps = steps + 1
         if (hypot(step(1), step(2)) < tol .or. all(step == 0)) then
            status = status_ok
            return
         end if
      end do
   end subroutine newton_for_curves

   !> De Casteljau's algorithm on the coordinates as they were given.
   pure function plain_point(curve, s) result(point)
      type(plane_curve), intent(in) :: curve
      real(dp), intent(in) :: s
      real(dp) :: point(2)

      real(dp) :: weighted(3, 0:max_edge_degree), value(3)
      integer :: j

      if (curve%rational) then
         do j = 0, curve%n
            weighted(:, j) = curve%weights(j)*[curve%nodes(:, j), 1.0_dp]
         end do
         call evaluate_point(3, curve%n, weighted, s, value)
         point = value(:2)/value(3)
      else
         call evaluate_point(2, curve%n, curve%nodes, s, point)
      end if
   end function plain_point

   !> The condition number of Hermes (2018), (6.19): the change in (s, t), relative to its length,
   !> per relative change in the coordinates. At (0, 0) the change is absolute. It is `huge`
   !> where the tangents are parallel.
   pure real(dp) function crossing_condition(pair, item) result(condition)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: item

      type(plane_curve) :: sizes
      real(dp) :: mu(2), term(2), velocity(2), turn, norm, change
      integer :: which, j

      condition = huge(condition)
      if (item%sine == 0) return
      mu = 0
      do which = 1, 2
         associate (curve => pair%curve(which))
            sizes%n = curve%n
            sizes%rational = curve%rational
            do j = 0, curve%n
               sizes%moved(:, j) = abs(curve%nodes(:, j))
               if (.not. curve%rational) cycle
               sizes%weights(j) = curve%weights(j)
               sizes%moved(:, j) = curve%weights(j)*sizes%moved(:, j)
            end do
         end associate
         call plain_jet(sizes, item%at(which), term, velocity)
         mu = mu + term
      end do
      associate (dx => item%velocity(1, :), dy => item%velocity(2, :))
         turn = item%sine**2*(dx(1)**2 + dy(1)**2)*(dx(2)**2 + dy(2)**2)
         change = mu(1)**2*sum(dy**2) + 2*mu(1)*mu(2)*abs(sum(dx*dy)) + mu(2)**2*sum(dx**2)
      end associate
      norm = sum(item%at**2)
      if (norm == 0) norm = 1
      if (turn*norm > 0) condition = min(sqrt(change/(turn*norm)), condition)
   end function crossing_condition
end module casteljau_curve_newton
