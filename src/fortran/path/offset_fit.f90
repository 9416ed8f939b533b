!> Cubics within a tolerance of the right offset of a smooth stretch of steady pieces, or of its evolute.
!>
!> Each cubic has the ends and tangents of the true curve, so they join smoothly. With the best handles, the error falls
!> as the sixth power of the span, which tells how long the next one can be. A cubic may stand for several curves.
module casteljau_offset_fit
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok, status_not_converged
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, point_and_tangent, right_of
   use casteljau_bends, only: curvature_at
   use casteljau_offset_handles, only: fit_handles
   use casteljau_sharp_tips, only: tip_set, tighten
   use casteljau_plotter, only: plotter, line_to, cubic_to
   implicit none
   private
   public :: fit_guide, guide_at, misses_tips

   !> The curve to follow, which has no cusp within a stretch.
   type, public :: guide
      real(dp) :: distance ! to the right of the spine
      logical :: evolute = .false. ! whether it is the centre of curvature instead, where that is nearer
      real(dp) :: sense = 1 ! or -1, if the offset runs against the spine, or the evolute towards it
   end type guide

   !> A cubic is checked at about this many samples, and at least at `fewest_samples` on each whole piece.
   integer, parameter :: usual_samples = 10, fewest_samples = 2, most_samples = 400
   !> The share of the tolerance that the samples may show. The rest is for what lies between them, and for joints.
   real(dp), parameter :: sampled_share = 0.6_dp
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
   pure recursive subroutine fit_guide(path, track, from, to, tol, drawing, status)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: from, to, tol
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      ! Two cubics are tried as one if the error of either is below this, since halving gains a factor of 64.
      real(dp), parameter :: roomy = 1.0_dp/16
      ! Far more than one curve needs at the finest tolerance: only a guide that is lost in rounding takes so many.
      integer, parameter :: most_cubics = 2**16
      type(cubic) :: held, next, both
      real(dp) :: u, goal, step
      integer :: last, count, limit

      count = 0
      limit = 0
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
            limit = count + most_cubics
         end if
         call longest_cubic(path, track, u, goal, tol, step, next)
         if (u > from) then
            both%error = huge(u)
            if (min(held%error, next%error) < roomy) call fit_cubic(path, track, held%from, next%to, tol, both)
            if (both%error <= 1) then
               next = both
            else
               call draw(path, track, held, tol, drawing, status)
            end if
         end if
         held = next
         u = next%to
         count = count + 1
         if (mod(count, 256) == 0) call poll(status)
         if (count == limit .and. status == status_ok) status = status_not_converged
      end do
      if (u > from) call draw(path, track, held, tol, drawing, status)
   end subroutine fit_guide

   !> Draw a cubic, or better ones if it passes through a sharp tip.
   pure recursive subroutine draw(path, track, it, tol, drawing, status)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      type(cubic), intent(in) :: it
      real(dp), intent(in) :: tol
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: wanted

      if (all(it%nodes(:, 1) == it%nodes(:, 0))) then
         call line_to(drawing, it%nodes(:, 3), status)
         return
      end if
      wanted = tol
      call tighten(path%tips, it%nodes, wanted, status)
      if (wanted < min(it%error, 1.0_dp)*tol) then
         call fit_guide(path, track, it%from, it%to, wanted, drawing, status)
      else
         call cubic_to(drawing, it%nodes(:, 1:3), status, it%error*sampled_share*tol)
      end if
   end subroutine draw

   !> Whether any cubic that was drawn is too far off for a tip that it passes through.
   pure subroutine misses_tips(drawing, tips, misses, status)
      type(plotter), intent(in) :: drawing
      type(tip_set), intent(in) :: tips
      logical, intent(out) :: misses
      integer, intent(inout) :: status

      ! The most that the error exceeds what the samples show, as a factor.
      real(dp), parameter :: unseen = 1.25_dp
      real(dp) :: wanted
      integer :: i, last

      misses = .false.
      last = 0
      do i = 1, drawing%drawn%curve_count
         if (drawing%drawn%ends(i) == last + 4) then
            wanted = unseen*drawing%errors(i)
            call tighten(tips, drawing%drawn%nodes(:, last + 1:last + 4), wanted, status)
            misses = wanted < unseen*drawing%errors(i)
            if (misses) return
         end if
         last = drawing%drawn%ends(i)
      end do
   end subroutine misses_tips

   !> A cubic from u that fits, the first of about equal ones up to `goal`. `step` is the span to try, now and next.
   pure subroutine longest_cubic(path, track, u, goal, tol, step, it)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: u, goal, tol
      real(dp), intent(inout) :: step
      type(cubic), intent(out) :: it

      real(dp) :: parts, to

      do
         parts = (goal - u)/step
         parts = parts + modulo(-parts, 1.0_dp) ! rounded up
         to = merge(goal, max(u + (goal - u)/parts, nearest(u, 1.0_dp)), parts <= 1)
         call fit_cubic(path, track, u, to, tol, it)
         step = (to - u)*min(max(max(it%error, tiny(u))**(-1.0_dp/6), 0.4_dp), 4.0_dp)
         if (it%error <= 1 .or. to == nearest(u, 1.0_dp)) return
         step = min(step, 0.95_dp*(to - u))
      end do
   end subroutine longest_cubic

   !> The best cubic between two places. One that is only a chord has its handles on its ends.
   pure subroutine fit_cubic(path, track, from, to, tol, it)
      type(spine), intent(in) :: path
      type(guide), intent(in) :: track
      real(dp), intent(in) :: from, to, tol
      type(cubic), intent(out) :: it

      real(dp) :: points(2, 0:most_samples), taus(0:most_samples), tangents(2, 0:1), handles(0:1), error, span
      real(dp) :: aside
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
      if (track%evolute .and. error > sampled_share*tol) then
         ! Where the speed is all but zero, rounding scatters the centres of curvature, but only along their normal.
         aside = 0
         do k = 1, count
            aside = max(aside, abs(cross(tangents(:, 0), points(:, k))))
         end do
         if (aside <= tol/8) then
            it%error = aside/(tol/8)
            return
         end if
      end if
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
            walked(count) = walked(count - 1) + sqrt(sum((points(:, count) - points(:, count - 1))**2))
         end do
      end do
      span = walked(count)
      if (.not. own .and. span > 0) taus(:count) = walked(:count)/span
   end subroutine sample
end module casteljau_offset_fit
