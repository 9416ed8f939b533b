!> The lengths of a cubic's handles, given its ends and tangents, that bring it closest to points along it.
!>
!> The Gauss-Newton method works on the distances along the cubic's normals, and finds the points' feet anew each step.
module casteljau_offset_handles
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: fit_handles

   !> The weight of the residuals along the cubic, step by step, in units of the square of its turn. It damps the
   !> direction in which one handle grows as the other shrinks, which hardly changes the shape.
   real(dp), parameter :: damping(2:7) = [1e-3_dp, 1e-5_dp, 1e-6_dp, 1e-7_dp, 1e-8_dp, 0.0_dp]
   !> No handle is a smaller share of the chord, so that it keeps its direction in spite of rounding.
   real(dp), parameter :: shortest = 2.0_dp**(-10)
   !> With feet further apart than this, in the cubic's parameter, its error may hide between them.
   real(dp), parameter :: widest_gap = 0.17_dp

contains

   !> The cubic runs from the origin to `chord`, and `taus` are guesses at the feet of the m points (x, y). `error` is
   !> its distance from the furthest, or huge if no cubic was found that advances along its chord. The iteration ends as
   !> soon as the error is well below `enough`, or hardly falls.
   pure subroutine fit_handles(m, points, taus, chord, tangents, enough, best, error)
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m), chord(2), tangents(2, 0:1), enough
      real(dp), intent(inout) :: taus(m)
      real(dp), intent(out) :: best(0:1), error

      real(dp) :: handles(0:1), change(0:1), ahead(0:1), legs(0:2), c(2, 3), reach, turn, worst, previous
      integer :: step

      reach = sqrt(sum(chord**2))
      handles = reach/3
      best = handles
      error = huge(error)
      ahead = chord(1)*tangents(1, :) + chord(2)*tangents(2, :)
      if (.not. all(ahead > reach/4)) return
      turn = sum((chord(1)*tangents(2, :) - chord(2)*tangents(1, :))**2)/reach**2
      call improve(m, points, taus, powers_of(handles), tangents, 1.0_dp, change, worst)
      do step = lbound(damping, 1), ubound(damping, 1)
         handles = min(max(handles + change, shortest*reach), reach)
         c = powers_of(handles)
         call find_feet(m, points, taus, c)
         call improve(m, points, taus, c, tangents, damping(step)*turn, change, worst)
         previous = error
         legs(0:2:2) = handles*ahead
         legs(1) = reach**2 - legs(0) - legs(2)
         if (worst < error .and. legs(1) > -sqrt(legs(0)*legs(2))/2) then
            if (max(taus(1), 1 - taus(m), maxval(taus(2:) - taus(:m - 1))) <= widest_gap .or. worst <= enough/8) then
               error = worst
               best = handles
            end if
         end if
         if (error <= enough/4 .or. (step > 3 .and. error > 0.8_dp*previous)) return
      end do
   contains
      !> The coefficients of t, t**2 and t**3.
      pure function powers_of(lengths) result(powers)
         real(dp), intent(in) :: lengths(0:1)
         real(dp) :: powers(2, 3)

         powers(:, 1) = 3*lengths(0)*tangents(:, 0)
         powers(:, 2) = 3*(chord - lengths(1)*tangents(:, 1)) - 2*powers(:, 1)
         powers(:, 3) = chord - powers(:, 1) - powers(:, 2)
      end function powers_of
   end subroutine fit_handles

   !> Move the parameters towards the feet of the points. Two steps suffice, since they start close.
   pure subroutine find_feet(m, points, taus, c)
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m), c(2, 3)
      real(dp), intent(inout) :: taus(m)

      real(dp) :: t, gap_x, gap_y, along_x, along_y
      integer :: step, k

      do step = 1, 2
         do k = 1, m
            t = taus(k)
            gap_x = points(1, k) - t*(c(1, 1) + t*(c(1, 2) + t*c(1, 3)))
            gap_y = points(2, k) - t*(c(2, 1) + t*(c(2, 2) + t*c(2, 3)))
            along_x = c(1, 1) + t*(2*c(1, 2) + t*(3*c(1, 3)))
            along_y = c(2, 1) + t*(2*c(2, 2) + t*(3*c(2, 3)))
            t = t + (gap_x*along_x + gap_y*along_y)/(along_x**2 + along_y**2 + tiny(t))
            taus(k) = min(max(t, 0.0_dp), 1.0_dp)
         end do
      end do
   end subroutine find_feet

   !> The change of the handles in one step, and the largest distance before it. Residuals along the cubic count with
   !> the weight `drag`.
   pure subroutine improve(m, points, taus, c, tangents, drag, change, worst)
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m), taus(m), c(2, 3), tangents(2, 0:1), drag
      real(dp), intent(out) :: change(0:1), worst

      real(dp) :: t, gap(2), along(2), across(0:1), ahead(0:1), pulls(0:1), matrix(3), right(0:1), weight, miss, slip
      integer :: k

      matrix = 0
      right = 0
      worst = 0
      do k = 1, m
         t = taus(k)
         gap = points(:, k) - t*(c(:, 1) + t*(c(:, 2) + t*c(:, 3)))
         along = c(:, 1) + t*(2*c(:, 2) + t*(3*c(:, 3)))
         worst = max(worst, gap(1)**2 + gap(2)**2)
         weight = 1/(along(1)**2 + along(2)**2 + tiny(t))
         pulls = (3*t*(1 - t))*[1 - t, -t]
         across = pulls*(along(1)*tangents(2, :) - along(2)*tangents(1, :))
         ahead = pulls*(along(1)*tangents(1, :) + along(2)*tangents(2, :))
         miss = along(1)*gap(2) - along(2)*gap(1)
         slip = along(1)*gap(1) + along(2)*gap(2)
         matrix(1:3:2) = matrix(1:3:2) + weight*(across**2 + drag*ahead**2)
         matrix(2) = matrix(2) + weight*(across(0)*across(1) + drag*ahead(0)*ahead(1))
         right = right + weight*(miss*across + (drag*slip)*ahead)
      end do
      worst = sqrt(worst)
      weight = matrix(1)*matrix(3) - matrix(2)**2
      change = 0
      if (weight > 0) change = [matrix(3)*right(0) - matrix(2)*right(1), matrix(1)*right(1) - matrix(2)*right(0)]/weight
   end subroutine improve
end module casteljau_offset_handles
