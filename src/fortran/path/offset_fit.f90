!> Cubics within a tolerance of the right offset of a smooth stretch of steady pieces, or of its evolute.
!>
!> Each cubic has the ends and tangents of the true curve, so they join smoothly. The lengths of its handles come from
!> the Gauss-Newton method, on the distances of samples along the cubic's normal. The error then falls as the sixth
!> power of the span, which tells how long the next one can be. A cubic may stand for several curves of the spine.
module casteljau_offset_fit
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, point_and_tangent, right_of
   use casteljau_bends, only: curvature_at
   use casteljau_plotter, only: plotter, line_to, cubic_to
   implicit none
   private
   public :: fit_guide, guide_at, fit_handles

   !> The curve to follow, which has no cusp within a stretch.
   type, public :: guide
      real(dp) :: distance ! to the right of the spine
      logical :: evolute = .false. ! whether it is the centre of curvature instead, where that is nearer
      real(dp) :: sense = 1 ! or -1, if the offset runs against the spine, or the evolute towards it
   end type guide

   !> A cubic is checked at about this many samples, and at least at `fewest_samples` on each whole piece.
   integer, parameter :: usual_samples = 10, fewest_samples = 2, most_samples = 400
   !> The share of the tolerance that the samples may show. The rest is for what lies between them, and for joints.
   real(dp), parameter :: sampled_share = 0.7_dp
   !> A cubic turns by no more than this, so that it and the true curve are both graphs over their chord.
   real(dp), parameter :: widest_turn = 0.55_dp*pi

   type :: cubic
      real(dp) :: from, to ! places on the spine
      real(dp) :: nodes(2, 0:3)
      real(dp) :: error ! as a share of what is allowed
   end type cubic

contains

   !> The guide's point and unit tangent at the parameter s of piece i.
   pure subroutine guide_at(path, track, i, s, point, tangent)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      integer, intent(in) :: i
      real(dp), intent(in) :: s
      real(dp), intent(out) :: point(2), tangent(2)

      real(dp) :: normal(2)

      call point_and_tangent(path, i, s, point, tangent)
      normal = right_of(tangent)
      if (track%evolute) then
         point = point + normal/max(-curvature_at(path, i, s), 1/track%distance)
         tangent = normal
      else
         point = point + track%distance*normal
      end if
      tangent = track%sense*tangent
   end subroutine guide_at

   !> Draw the guide from one place on the spine to a later one. The plotter is at its start.
   pure subroutine fit_guide(path, track, from, to, tol, drawing, status)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: from, to, tol
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      ! Two cubics are tried as one if the error of either is below this, since halving gains a factor of 64.
      real(dp), parameter :: roomy = 1.0_dp/16
      type(cubic) :: held, next, both
      real(dp) :: u, goal, step
      integer :: last, count

      count = 0
      u = from
      goal = from
      step = 0
      do while (u < to .and. status == status_ok)
         if (u >= goal) then ! aim for the end of this curve
            last = int(u) + 1
            do while (last < to)
               if (path%pieces(last + 1)%curve /= path%pieces(last)%curve) exit
               last = last + 1
            end do
            goal = min(real(last, dp), to)
            step = goal - u
         end if
         call longest_cubic(path, track, u, goal, tol, step, next)
         if (u > from) then
            both%error = huge(u)
            if (min(held%error, next%error) < roomy) call fit_cubic(path, track, held%from, next%to, tol, both)
            if (both%error <= 1) then
               next = both
            else
               call draw(held, drawing, status)
            end if
         end if
         held = next
         u = next%to
         count = count + 1
         if (mod(count, 256) == 0) call poll(status)
      end do
      if (u > from) call draw(held, drawing, status)
   end subroutine fit_guide

   pure subroutine draw(it, drawing, status)
      type(cubic), intent(in) :: it
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      if (all(it%nodes(:, 1) == it%nodes(:, 0))) then
         call line_to(drawing, it%nodes(:, 3), status)
      else
         call cubic_to(drawing, it%nodes(:, 1:3), status)
      end if
   end subroutine draw

   !> A cubic from u that fits, the first of about equal ones up to `goal`. `step` is the span to try, now and next.
   pure subroutine longest_cubic(path, track, u, goal, tol, step, it)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: u, goal, tol
      real(dp), intent(inout) :: step
      type(cubic), intent(out) :: it

      real(dp) :: parts, to

      do
         parts = -floor_of(-(goal - u)/step)
         to = merge(goal, max(u + (goal - u)/parts, nearest(u, 1.0_dp)), parts <= 1)
         call fit_cubic(path, track, u, to, tol, it)
         step = (to - u)*min(max(max(it%error, tiny(u))**(-1.0_dp/6), 0.4_dp), 4.0_dp)
         if (it%error <= 1 .or. to == nearest(u, 1.0_dp)) return
         step = min(step, 0.95_dp*(to - u))
      end do
   contains
      pure real(dp) function floor_of(x)
         real(dp), intent(in) :: x

         floor_of = x - modulo(x, 1.0_dp)
      end function floor_of
   end subroutine longest_cubic

   !> The best cubic between two places. One that is only a chord has its handles on its ends.
   pure subroutine fit_cubic(path, track, from, to, tol, it)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: from, to, tol
      type(cubic), intent(out) :: it

      real(dp) :: points(2, 0:most_samples), taus(0:most_samples), tangents(2, 0:1), handles(0:1), error, span
      integer :: count, k

      it%from = from
      it%to = to
      it%error = huge(tol)
      call guide_at(path, track, int(from) + 1, from - int(from), it%nodes(:, 0), tangents(:, 0))
      call guide_at(path, track, ceiling(to), to - (ceiling(to) - 1), it%nodes(:, 3), tangents(:, 1))
      it%nodes(:, 1) = it%nodes(:, 0)
      it%nodes(:, 2) = it%nodes(:, 3)
      call sample(path, track, from, to, points, taus, count, span)
      if (count == 0) return
      if (span <= max(tol/64, path%noise)) then
         it%error = 0
         return
      end if
      do k = 1, count
         points(:, k) = points(:, k) - it%nodes(:, 0)
      end do
      call fit_handles(count - 1, points(:, 1:), taus(1:), points(:, count), tangents, sampled_share*tol, handles, &
                       error)
      if (error == huge(error)) then ! as where rounding hides a cusp
         if (fits_chord(points(:, 1:count), tol/8)) it%error = 1
         return
      end if
      it%error = error/(sampled_share*tol)
      it%nodes(:, 1) = it%nodes(:, 0) + handles(0)*tangents(:, 0)
      it%nodes(:, 2) = it%nodes(:, 3) - handles(1)*tangents(:, 1)
   end subroutine fit_cubic

   !> Whether points are all near the line segment from the origin to the last of them.
   pure logical function fits_chord(points, near)
      real(dp), intent(in) :: points(:, :), near

      real(dp) :: chord(2), share
      integer :: k

      chord = points(1:2, size(points, 2))
      fits_chord = .false.
      do k = 1, size(points, 2)
         share = min(max(dot_product(points(1:2, k), chord)/(sum(chord**2) + tiny(near)), 0.0_dp), 1.0_dp)
         if (sum((points(1:2, k) - share*chord)**2) > near**2) return
      end do
      fits_chord = .true.
   end function fits_chord

   !> Points of the guide from one place to another, a first guess at their parameters on a cubic, and the length of
   !> their polygon. There are none if one cubic cannot serve.
   pure subroutine sample(path, track, from, to, points, taus, count, span)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: from, to
      real(dp), intent(out) :: points(2, 0:most_samples), taus(0:most_samples), span
      integer, intent(out) :: count

      real(dp) :: shares(most_samples/fewest_samples), walked(0:most_samples), tangent(2), before(2), s(0:1), turn
      integer :: first, last, i, k, n
      logical :: own

      count = 0
      span = 0
      first = int(from) + 1
      last = ceiling(to)
      if (last - first >= size(shares)) return
      ! Within one curve, away from its cusps, its own parameter is the best guess; elsewhere, the length.
      associate (pieces => path%pieces(first:last))
         own = pieces(1)%curve == path%pieces(last)%curve .and. maxval(pieces%width) <= 4*minval(pieces%width)
      end associate
      turn = 0
      do i = first, last
         associate (it => path%pieces(i), part => min(to, real(i, dp)) - max(from, i - 1.0_dp))
            turn = turn + part*abs(it%turn)
            shares(i - first + 1) = part*it%width
            if (.not. own) shares(i - first + 1) = part*(length(it%ends(:, 1) - it%ends(:, 0)) &
                                                         + track%distance*abs(it%turn))
         end associate
      end do
      if (turn > widest_turn) return
      shares(:last - first + 1) = shares(:last - first + 1)/sum(shares(:last - first + 1))

      call guide_at(path, track, first, from - (first - 1), points(:, 0), before)
      taus(0) = 0
      walked(0) = 0
      do i = first, last
         s = [max(from - (i - 1), 0.0_dp), min(to - (i - 1), 1.0_dp)]
         n = max(nint(usual_samples*shares(i - first + 1)), &
                 ceiling((s(1) - s(0))*max(fewest_samples, 2*path%pieces(i)%degree - 4)))
         if (count + n > most_samples) then
            count = 0
            return
         end if
         do k = 1, n
            count = count + 1
            call guide_at(path, track, i, merge(s(1), s(0) + (s(1) - s(0))*k/n, k == n), points(:, count), tangent)
            taus(count) = taus(count - 1) + shares(i - first + 1)/n
            walked(count) = walked(count - 1) + length(points(:, count) - points(:, count - 1))
         end do
      end do
      span = walked(count)
      if (.not. own .and. span > 0) taus(:count) = walked(:count)/span
   end subroutine sample

   !> The handles of a cubic from the origin to `chord` that passes close to m points, and its distance from the
   !> furthest of them. The iteration ends as soon as that is well below `enough`, or plainly will not get there.
   pure subroutine fit_handles(m, points, taus, chord, tangents, enough, best, error)
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m), chord(2), tangents(2, 0:1), enough
      real(dp), intent(inout) :: taus(m)
      real(dp), intent(out) :: best(0:1), error

      ! The weight of the residuals along the cubic, step by step. It damps the direction in which one handle grows
      ! as the other shrinks, which hardly changes the shape.
      real(dp), parameter :: damping(*) = [1.0_dp, 1e-3_dp, 1e-5_dp, 1e-6_dp, 1e-7_dp, 1e-8_dp, 0.0_dp]
      ! No handle is a smaller share of the chord, so that it keeps its direction in spite of rounding.
      real(dp), parameter :: shortest = 2.0_dp**(-10)
      ! With samples further apart than this, in the cubic's parameter, its error may hide between them.
      real(dp), parameter :: widest_gap = 0.22_dp
      real(dp) :: handles(0:1), c(2, 3), gap(2), along(2), columns(2, 0:1), across(0:1), normal(3), right(0:1)
      real(dp) :: reach, worst, previous, t, weight, miss, legs(0:2)
      integer :: step, k, newton

      reach = length(chord)
      handles = reach/3
      best = handles
      error = huge(error)
      if (.not. (dot_product(chord, tangents(:, 0)) > reach/4 .and. dot_product(chord, &
                                                                                tangents(:, 1)) > reach/4)) return
      do step = 1, size(damping)
         c(:, 1) = 3*handles(0)*tangents(:, 0)
         c(:, 2) = 3*(chord - handles(1)*tangents(:, 1)) - 2*c(:, 1)
         c(:, 3) = chord - c(:, 1) - c(:, 2)
         normal = 0
         right = 0
         worst = 0
         do k = 1, m
            t = taus(k)
            do newton = 0, merge(0, 2, step == 1)
               gap = points(:, k) - t*(c(:, 1) + t*(c(:, 2) + t*c(:, 3)))
               along = c(:, 1) + t*(2*c(:, 2) + 3*t*c(:, 3))
               weight = 1/(along(1)**2 + along(2)**2 + tiny(t))
               if (step == 1 .or. newton == 2 .or. dot_product(gap, along)**2*weight < enough**2/64) exit
               t = min(max(t + dot_product(gap, along)*weight, 0.0_dp), 1.0_dp)
            end do
            taus(k) = t
            worst = max(worst, gap(1)**2 + gap(2)**2)
            columns(:, 0) = (3*t*(1 - t)**2)*tangents(:, 0)
            columns(:, 1) = (-3*t**2*(1 - t))*tangents(:, 1)
            across = [cross(along, columns(:, 0)), cross(along, columns(:, 1))]
            miss = cross(along, gap)
            normal = normal + weight*[across(0)**2, across(0)*across(1), across(1)**2]
            right = right + (weight*miss)*across
            across = [dot_product(along, columns(:, 0)), dot_product(along, columns(:, 1))]
            if (step > 1) weight = weight*damping(step)*(cross(tangents(:, 0), chord)**2 &
                                                         + cross(tangents(:, 1), chord)**2)/reach**2
            normal = normal + weight*[across(0)**2, across(0)*across(1), across(1)**2]
            right = right + (weight*dot_product(along, gap))*across
         end do
         previous = error
         ! The cubic must advance along its chord, and the samples along the cubic.
         legs(0:2:2) = handles*[dot_product(chord, tangents(:, 0)), dot_product(chord, tangents(:, 1))]
         legs(1) = reach**2 - legs(0) - legs(2)
         if (sqrt(worst) < error .and. legs(1) > -sqrt(legs(0)*legs(2))/2 .and. step > 1) then
            if (max(taus(1), 1 - taus(m), maxval(taus(2:) - taus(:m - 1))) <= widest_gap .or. &
                worst <= (enough/8)**2) then
               error = sqrt(worst)
               best = handles
            end if
         end if
         if (error <= enough/4 .or. (step > 3 .and. error > 0.8_dp*previous)) return
         weight = normal(1)*normal(3) - normal(2)**2
         if (weight > 0) handles = handles + [normal(3)*right(0) - normal(2)*right(1), normal(1)*right(1) &
                                              - normal(2)*right(0)]/weight
         handles = min(max(handles, shortest*reach), reach)
      end do
   end subroutine fit_handles
end module casteljau_offset_fit
