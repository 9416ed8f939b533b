!> Draw a spine with lines and circular arcs only.
!>
!> Its own lines and arcs stay. Each smooth stretch of the rest becomes biarcs: pairs of tangent arcs with the ends and
!> tangents of the true curve (Bolton, "Biarc curves", 1975), here with equal chords, and each as long as it can be.
module casteljau_biarcs
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: length
   use casteljau_spine, only: spine, angle_between, steady_piece, smooth_joint, cusp_joint
   use casteljau_spine_walk, only: span_samples, span_search, sampled_share, turned, leaving, arriving, sample_span, &
                                   largest_error, off_arc, begin_search, narrow_search, least_turn
   use casteljau_plotter, only: plotter, line_to, arc_to
   implicit none
   private
   public :: draw_biarcs, bend_to, sharpen_tight_bends

   type :: biarc
      real(dp) :: points(2, 0:2), turns(2)
   end type biarc

contains

   pure subroutine draw_biarcs(path, tol, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: tol
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(span_samples) :: samples
      integer :: first, last

      last = 0
      do while (last < path%count .and. status == status_ok)
         first = last + 1
         last = first
         if (path%pieces(first)%kind /= steady_piece) then
            call bend_to(drawing, path%pieces(first)%ends(:, 1), path%pieces(first)%turn, status)
            cycle
         end if
         do while (last < path%count)
            if (path%pieces(last + 1)%kind /= steady_piece .or. path%pieces(last + 1)%joint /= smooth_joint) exit
            last = last + 1
         end do
         call draw_stretch(path, first - 1.0_dp, real(last, dp), tol, samples, drawing, status)
      end do
   end subroutine draw_biarcs

   !> An arc, or a line if it does not turn.
   pure subroutine bend_to(drawing, point, turn, status)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: point(2), turn
      integer, intent(inout) :: status

      if (turn == 0) call line_to(drawing, point, status)
      if (turn /= 0) call arc_to(drawing, point, turn, status)
   end subroutine bend_to

   !> Make a cusp of each bend within a curve that is so small that rounding would spoil the tangents of its arcs.
   !> No point moves further than `reach`.
   pure subroutine sharpen_tight_bends(path, reach)
      type(spine), intent(inout) :: path
      real(dp), intent(in) :: reach

      real(dp) :: anchor(2)
      integer :: i, kept
      logical :: dropped, last, alone

      kept = 0
      anchor = 0
      dropped = .false.
      do i = 1, path%count
         associate (it => path%pieces(i))
            if (.not. dropped) anchor = it%ends(:, 0)
            last = i == path%count
            if (.not. last) last = path%pieces(i + 1)%curve /= it%curve
            alone = kept == 0
            if (.not. alone) alone = path%pieces(kept)%curve /= it%curve
            if (it%kind == steady_piece .and. length(it%ends(:, 1) - anchor) <= reach/2 .and. &
                .not. (last .and. alone)) then
               if (last) path%pieces(kept)%ends(:, 1) = it%ends(:, 1)
               dropped = .not. last
               cycle
            end if
            if (dropped) it%joint = cusp_joint
            it%ends(:, 0) = anchor
         end associate
         dropped = .false.
         kept = kept + 1
         path%pieces(kept) = path%pieces(i)
      end do
      path%count = kept
   end subroutine sharpen_tight_bends

   pure subroutine draw_stretch(path, from, goal, tol, samples, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, goal, tol
      type(span_samples), intent(inout) :: samples
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(span_search) :: search
      type(biarc) :: tried, best
      real(dp) :: u, step, tangent(2)
      logical :: fits

      u = from
      step = 1
      do while (u < goal .and. status == status_ok)
         call poll(status)
         search = begin_search(u, goal, step)
         do while (.not. search%done .and. status == status_ok)
            call fit_biarc(path, u, search%to, tol, samples, tried, fits, status)
            ! Leave no stub at the end, whose arcs would be too short to hold their tangents.
            if (search%to < goal .and. goal - search%to < (search%to - u)/4) fits = .false.
            if (fits) best = tried
            call narrow_search(search, fits)
            if (search%done .and. search%good < goal .and. goal - search%good < (search%good - u)/3) then
               call fit_biarc(path, u, goal, tol, samples, tried, fits, status)
               if (fits) best = tried
               if (fits) search%good = goal
            end if
         end do
         if (status /= status_ok) return
         if (search%good > u) then
            call bend_to(drawing, best%points(:, 1), best%turns(1), status)
            call bend_to(drawing, best%points(:, 2), best%turns(2), status)
            step = search%good - u
            u = search%good
         else ! only rounding is left of the span
            u = search%bad
            call arriving(path, u, best%points(:, 2), tangent)
            call line_to(drawing, best%points(:, 2), status)
         end if
      end do
   end subroutine draw_stretch

   !> The biarc between two places, and whether the span is within `tol` of it. Both advance along their chord, so the
   !> biarc is then as near to the span.
   pure subroutine fit_biarc(path, from, to, tol, samples, it, fits, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, to, tol
      type(span_samples), intent(inout) :: samples
      type(biarc), intent(out) :: it
      logical, intent(out) :: fits
      integer, intent(inout) :: status

      real(dp), parameter :: steepest = 0.4_dp*pi ! between the chord and a tangent
      real(dp) :: tangents(2, 2), chord(2), angles(2), rise, curvatures(2), arm(2), middle(2)
      integer :: k, j

      fits = .false.
      call leaving(path, from, it%points(:, 0), tangents(:, 1))
      call arriving(path, to, it%points(:, 2), tangents(:, 2))
      chord = it%points(:, 2) - it%points(:, 0)
      if (all(chord == 0)) return
      angles = [angle_between(chord, tangents(:, 1)), angle_between(chord, tangents(:, 2))]
      if (any(abs(angles) > steepest)) return
      rise = (angles(1) - angles(2))/4
      it%points(:, 1) = it%points(:, 0) + (chord + tan(rise)*[-chord(2), chord(1)])/2
      it%turns = 2*[rise - angles(1), angles(2) + rise]
      where (abs(it%turns) < least_turn) it%turns = 0
      do j = 1, 2
         arm = it%points(:, j) - it%points(:, j - 1)
         if (all(arm == 0)) return
         curvatures(j) = 2*sin(it%turns(j)/2)/length(arm)
         tangents(:, j) = turned(arm, -it%turns(j)/2)
         tangents(:, j) = tangents(:, j)/length(arm)
      end do
      middle = tangents(:, 2)

      call sample_span(path, from, to, samples, status)
      if (status /= status_ok) return
      do k = 1, samples%count + 1
         associate (point => samples%points(1:2, k))
            if (k > 1) then
               if (dot_product(point - samples%points(1:2, k - 1), chord) < -tol*length(chord)/32) return
            end if
            j = merge(1, 2, dot_product(point - it%points(:, 1), middle) < 0)
            samples%errors(k) = off_arc(point - it%points(:, j - 1), tangents(:, j), curvatures(j))
         end associate
      end do
      fits = largest_error(samples) <= sampled_share*tol
   end subroutine fit_biarc
end module casteljau_biarcs
