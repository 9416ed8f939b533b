!> Draw a spine with few lines, arcs and cubics.
!>
!> Its corners and its firm lines and arcs stay, and cut it into stretches. A stretch becomes one line, arc or circle
!> if it can, and else cubics, each as long as it can be, which join with the tangents of the stretch's trend.
!> Where that takes no fewer curves than there were, the curves stay as they were.
module casteljau_few_curves
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, right_of, line_piece, steady_piece, smooth_joint
   use casteljau_spine_walk, only: span_samples, span_search, turned, piece_length, leaving, arriving, sample_span, &
                                   begin_search, narrow_search, rotate_spine, last_of_curve, least_turn
   use casteljau_plotter, only: plotter, move_to, line_to, cubic_to, arc_to
   use casteljau_biarcs, only: bend_to
   use casteljau_rulers, only: make_ruler, place_at, point_at, trend_at
   use casteljau_features, only: merge_pieces, find_corners, find_firm_pieces
   use casteljau_span_fits, only: spread_count, fit_line, fit_arc, fit_circle, fit_cubic
   implicit none
   private
   public :: draw_few_curves

   type :: simplification
      real(dp) :: tol
      real(dp), allocatable :: marks(:)
      logical, allocatable :: corners(:), firm(:) ! for each piece; a corner is at its start
      type(span_samples) :: samples
   end type simplification

   !> Where two new curves meet.
   type :: knot
      real(dp) :: mark, u, point(2), tangent(2)
      logical :: bound = .false. ! whether the spine is smooth here, so that even a line must have the tangent
   end type knot

contains

   !> The curves of the spine have the given starts in `nodes`. A closed spine that is `solid` keeps an area.
   pure subroutine draw_few_curves(path, nodes, starts, tol, solid, drawing, status)
      type(spine), intent(inout) :: path
      real(dp), intent(in) :: nodes(:, :), tol
      integer, intent(in) :: starts(0:)
      logical, intent(in) :: solid
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(simplification) :: job
      integer :: first, last, before

      job%tol = tol
      if (path%closed) call keep_from_collapsing(path, solid, job, status)
      call merge_pieces(path, job%tol)
      call survey(path, job, status)
      if (status /= status_ok) return
      call move_to(drawing, path%pieces(1)%ends(:, 0))
      last = 0
      do while (last < path%count .and. status == status_ok)
         first = last + 1
         do last = first, path%count - 1
            if (begins_stretch(job, last + 1)) exit
         end do
         before = drawing%drawn%pending
         if (first < last .or. path%pieces(first)%kind == steady_piece) then
            call draw_stretch(path, first, last, job, drawing, status)
         end if
         call keep_if_fewer(path, first, last, nodes, starts, before, drawing, status)
      end do
      call keep_if_fewer(path, 1, path%count, nodes, starts, 0, drawing, status)
   end subroutine draw_few_curves

   !> Lower the tolerance to a small share of the way round, and to half the mean width of what is `solid`.
   pure subroutine keep_from_collapsing(path, solid, job, status)
      type(spine), intent(in) :: path
      logical, intent(in) :: solid
      type(simplification), intent(inout) :: job
      integer, intent(inout) :: status

      real(dp) :: area, most
      integer :: k

      call make_ruler(path, job%tol, job%marks, status)
      call sample_span(path, 0.0_dp, real(path%count, dp), job%samples, status)
      if (status /= status_ok) return
      area = 0
      do k = 2, job%samples%count
         associate (points => job%samples%points)
            area = area + cross(points(1:2, k) - points(1:2, 1), points(1:2, k + 1) - points(1:2, 1))/2
         end associate
      end do
      most = job%marks(path%count)/16
      if (solid) most = min(most, abs(area)/job%marks(path%count))
      job%tol = min(job%tol, max(most, 8*path%noise))
   end subroutine keep_from_collapsing

   !> Find the features. A closed spine is made to begin with a stretch, if it has any.
   pure subroutine survey(path, job, status)
      type(spine), intent(inout) :: path
      type(simplification), intent(inout) :: job
      integer, intent(inout) :: status

      logical, allocatable :: held(:)
      integer :: i

      call make_ruler(path, job%tol, job%marks, status)
      if (status /= status_ok) return
      allocate (job%corners(path%count), job%firm(path%count), held(path%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call find_corners(path, job%marks, job%tol, job%corners, status)
      call find_firm_pieces(path, job%corners, job%tol, job%firm)
      do i = 1, path%count
         if (begins_stretch(job, i)) exit
      end do
      if (i == 1 .or. i > path%count) return
      call rotate_spine(path, i)
      call make_ruler(path, job%tol, job%marks, status)
      held(:) = job%corners
      job%corners(:path%count - i + 1) = held(i:)
      job%corners(path%count - i + 2:) = held(:i - 1)
      held(:) = job%firm
      job%firm(:path%count - i + 1) = held(i:)
      job%firm(path%count - i + 2:) = held(:i - 1)
   end subroutine survey

   pure logical function begins_stretch(job, i)
      type(simplification), intent(in) :: job
      integer, intent(in) :: i

      begins_stretch = job%corners(i) .or. job%firm(i) .or. job%firm(modulo(i - 2, size(job%firm)) + 1)
   end function begins_stretch

   !> Draw some pieces as they are, in place of what the chain has gained since it had `before` curves; unless that
   !> is something, and less, or they are not all lines, arcs and whole polynomial curves of at most the third degree.
   pure subroutine keep_if_fewer(path, first, last, nodes, starts, before, drawing, status)
      type(spine), intent(in) :: path
      integer, intent(in) :: first, last, starts(0:), before
      real(dp), intent(in) :: nodes(:, :)
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: cubic(2, 3)
      integer :: i, j, count, gained

      if (status /= status_ok) return
      count = 0
      j = first - 1
      do while (j < last)
         i = j + 1
         j = last_of_curve(path, i, last)
         associate (it => path%pieces(i))
            count = count + merge(2, 1, it%kind /= steady_piece .and. abs(it%turn) > 0.501_dp*pi)
            if (it%kind /= steady_piece) cycle
            if (it%degree > 3 .or. it%heading_degree >= it%degree .or. &
                any(it%ends(:, 0) /= nodes(1:2, starts(it%curve - 1) + 1)) .or. &
                any(path%pieces(j)%ends(:, 1) /= nodes(1:2, starts(it%curve)))) return
         end associate
      end do
      gained = drawing%drawn%pending - before
      if (0 < gained .and. gained < count) return

      associate (drawn => drawing%drawn)
         drawn%pending = before
         drawn%curve_count = drawn%curve_count - gained
         drawn%node_count = 0
         if (drawn%curve_count > 0) drawn%node_count = drawn%ends(drawn%curve_count)
         if (before == 0) call move_to(drawing, path%pieces(first)%ends(:, 0))
         if (before > 0) drawing%at = drawn%nodes(1:2, drawn%node_count)
      end associate
      j = first - 1
      do while (j < last)
         i = j + 1
         j = last_of_curve(path, i, last)
         associate (it => path%pieces(i), end => starts(path%pieces(i)%curve))
            if (it%kind /= steady_piece) then
               call bend_to(drawing, it%ends(:, 1), it%turn, status)
               cycle
            end if
            cubic = nodes(1:2, end - 2:end)
            if (it%degree == 2) cubic(:, 1) = cubic(:, 2) + (cubic(:, 1) - cubic(:, 2))/3
            if (it%degree == 2) cubic(:, 2) = cubic(:, 2) + (cubic(:, 3) - cubic(:, 2))/3
            call cubic_to(drawing, cubic, status)
         end associate
      end do
   end subroutine keep_if_fewer

   pure subroutine draw_stretch(path, first, last, job, drawing, status)
      type(spine), intent(in) :: path
      integer, intent(in) :: first, last
      type(simplification), intent(inout) :: job
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(knot) :: start, end
      real(dp) :: limits(2), spread(2, spread_count), centre(2), arm(2), radius, turn
      logical :: fits

      limits = [job%marks(first - 1), job%marks(last)]
      call sample_span(path, first - 1.0_dp, real(last, dp), job%samples, status)
      if (status /= status_ok) return
      call spread_points(path, job%marks, limits(1), limits(2), spread)
      if (begins_stretch(job, first)) then
         start = end_knot(path, job, first - 1, -1, limits)
         end = end_knot(path, job, last, 1, limits)
         call draw_simply(start, end, spread, job, drawing, fits, status)
         if (fits) return
      else ! a loop with no feature
         call fit_circle(spread, job%tol, job%samples, centre, radius, turn, fits)
         if (fits) then
            arm = drawing%at - centre
            arm = arm*(radius/length(arm))
            call move_to(drawing, centre + arm)
            call arc_to(drawing, centre - arm, turn/2, status)
            call arc_to(drawing, centre + arm, turn/2, status)
            return
         end if
         limits = [-1, 2]*job%marks(last)
         start = inner_knot(path, job, 0.0_dp, limits)
         end = knot(job%marks(last), last, start%point, start%tangent)
         call move_to(drawing, start%point)
      end if
      call draw_cubics(path, start, end, limits, job, drawing, status)
   end subroutine draw_stretch

   pure subroutine spread_points(path, marks, from, to, spread)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), from, to
      real(dp), intent(out) :: spread(2, spread_count)

      integer :: k

      do k = 1, spread_count
         spread(:, k) = point_at(path, marks, from + (to - from)*k/(spread_count + 1))
      end do
   end subroutine spread_points

   !> The knot after piece i, which ends a stretch if `side` is 1 and begins one if it is -1.
   pure type(knot) function end_knot(path, job, i, side, limits) result(it)
      type(spine), intent(in) :: path
      type(simplification), intent(in) :: job
      integer, intent(in) :: i, side
      real(dp), intent(in) :: limits(2)

      real(dp) :: trend(2)

      it%mark = job%marks(i)
      it%u = i
      associate (before => path%pieces(modulo(i - 1, path%count) + 1), after => path%pieces(mod(i, path%count) + 1))
         it%point = merge(before%ends(:, 1), after%ends(:, 0), side > 0)
         if (.not. job%corners(mod(i, path%count) + 1)) then ! beside a firm piece
            it%tangent = merge(after%tangents(:, 0), before%tangents(:, 1), side > 0)
            it%bound = after%joint == smooth_joint
         else if (is_clean(path, merge(i, i + 1, side > 0), job%tol)) then
            it%tangent = merge(before%tangents(:, 1), after%tangents(:, 0), side > 0)
         else
            call trend_at(path, job%marks, it%mark, limits, job%tol, trend, it%tangent)
         end if
      end associate
   end function end_knot

   !> A knot within a stretch lies on the trend, but never far from the spine.
   pure type(knot) function inner_knot(path, job, mark, limits) result(it)
      type(spine), intent(in) :: path
      type(simplification), intent(in) :: job
      real(dp), intent(in) :: mark, limits(2)

      real(dp) :: trend(2), shift

      it%mark = mark
      it%u = place_at(job%marks, mark)
      call leaving(path, it%u, it%point, it%tangent)
      if (is_clean(path, min(int(it%u) + 1, path%count), job%tol)) return
      call trend_at(path, job%marks, mark, limits, job%tol, trend, it%tangent)
      shift = min(max(cross(trend - it%point, it%tangent), -job%tol/2), job%tol/2)
      it%point = it%point + shift*right_of(it%tangent)
   end function inner_knot

   !> Whether a piece is a curve so long that its own tangents can be trusted.
   pure logical function is_clean(path, i, tol)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(in) :: tol

      is_clean = path%pieces(i)%kind /= line_piece .and. piece_length(path%pieces(i)) > 8*tol
   end function is_clean

   !> Draw the sampled stretch as a line or an arc, if one fits and makes no kink where there was none.
   pure subroutine draw_simply(start, end, spread, job, drawing, fits, status)
      type(knot), intent(in) :: start, end
      real(dp), intent(in) :: spread(2, spread_count)
      type(simplification), intent(inout) :: job
      type(plotter), intent(inout) :: drawing
      logical, intent(out) :: fits
      integer, intent(inout) :: status

      real(dp) :: ends(2, 0:1), chord(2), middle(2), turn

      ends(:, 0) = start%point
      ends(:, 1) = end%point
      chord = end%point - start%point
      turn = 0
      call fit_line(ends, job%tol, job%samples, fits)
      if (.not. fits) call fit_arc(ends, spread, job%tol, job%samples, turn, fits)
      if (start%bound) fits = fits .and. agrees(start%tangent, -turn/2)
      if (end%bound) fits = fits .and. agrees(end%tangent, turn/2)
      if (.not. fits) return
      if (abs(turn) > pi) then
         middle = start%point + (chord + tan(turn/4)*right_of(chord))/2
         turn = turn/2
         call arc_to(drawing, middle, turn, status)
      end if
      call bend_to(drawing, end%point, turn, status)
   contains
      pure logical function agrees(tangent, angle)
         real(dp), intent(in) :: tangent(2), angle

         real(dp) :: own(2)

         own = turned(chord, angle)
         agrees = length(own - length(chord)*tangent) <= least_turn*length(chord)
      end function agrees
   end subroutine draw_simply

   !> Where no cubic gets anywhere, as in noise that exceeds the tolerance, a line does.
   pure subroutine draw_cubics(path, start, end, limits, job, drawing, status)
      type(spine), intent(in) :: path
      type(knot), intent(in) :: start, end
      real(dp), intent(in) :: limits(2)
      type(simplification), intent(inout) :: job
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(knot) :: here, there
      real(dp) :: nodes(2, 3), step
      logical :: found

      here = start
      step = end%mark - start%mark
      do while (here%u < end%u .and. status == status_ok)
         call longest_cubic(path, here, end, limits, step, job, there, nodes, found, status)
         if (found) then
            call cubic_to(drawing, nodes, status)
         else
            call longest_line(path, here, end, job, there, status)
            call line_to(drawing, there%point, status)
         end if
         step = 2*max(there%mark - here%mark, job%tol)
         here = there
      end do
   end subroutine draw_cubics

   pure subroutine longest_cubic(path, here, end, limits, step, job, there, nodes, found, status)
      type(spine), intent(in) :: path
      type(knot), intent(in) :: here, end
      real(dp), intent(in) :: limits(2), step
      type(simplification), intent(inout) :: job
      type(knot), intent(out) :: there
      real(dp), intent(out) :: nodes(2, 3)
      logical, intent(out) :: found
      integer, intent(inout) :: status

      type(span_search) :: search
      type(knot) :: next
      real(dp) :: spread(2, spread_count), ends(2, 0:1), tangents(2, 0:1), tried(2, 3)
      logical :: fits

      found = .false.
      ends(:, 0) = here%point
      tangents(:, 0) = here%tangent
      search = begin_search(here%mark, end%mark, step)
      do while (.not. search%done)
         next = end
         if (search%to < end%mark) next = inner_knot(path, job, search%to, limits)
         if (next%u <= here%u) return
         call poll(status)
         call sample_span(path, here%u, next%u, job%samples, status)
         if (status /= status_ok) return
         call spread_points(path, job%marks, here%mark, next%mark, spread)
         ends(:, 1) = next%point
         tangents(:, 1) = next%tangent
         call fit_cubic(ends, tangents, spread, job%tol, job%samples, tried, fits)
         if (fits) then
            found = .true.
            there = next
            nodes = tried
         end if
         call narrow_search(search, fits)
         if (search%bad - here%mark < job%tol) return
      end do
   end subroutine longest_cubic

   !> The line ends on the spine, and leaves the spine's own tangent to what follows.
   pure subroutine longest_line(path, here, end, job, there, status)
      type(spine), intent(in) :: path
      type(knot), intent(in) :: here, end
      type(simplification), intent(inout) :: job
      type(knot), intent(out) :: there
      integer, intent(inout) :: status

      type(span_search) :: search
      real(dp) :: ends(2, 0:1), tangent(2)
      logical :: fits

      there = end
      ends(:, 0) = here%point
      search = begin_search(here%u, end%u, int(here%u) + 1 - here%u)
      do while (.not. search%done)
         call sample_span(path, here%u, search%to, job%samples, status)
         if (status /= status_ok) return
         call arriving(path, search%to, ends(:, 1), tangent)
         if (search%to == end%u) ends(:, 1) = end%point
         call fit_line(ends, job%tol, job%samples, fits)
         call narrow_search(search, fits)
      end do
      if (search%good == end%u) return
      there%u = merge(search%good, search%bad, search%good > here%u)
      call leaving(path, there%u, there%point, there%tangent)
      associate (i => min(int(there%u), path%count - 1))
         there%mark = job%marks(i) + (there%u - i)*(job%marks(i + 1) - job%marks(i))
      end associate
   end subroutine longest_line
end module casteljau_few_curves
