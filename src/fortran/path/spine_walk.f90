!> Walk along a spine whatever its pieces are: points at places, samples of a span, and the search for a long span.
module casteljau_spine_walk
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, piece, point_and_tangent, line_piece, steady_piece
   implicit none
   private
   public :: turned, piece_length, on_piece, leaving, arriving, sample_span, largest_error, off_arc, begin_search, &
             narrow_search, rotate_spine, last_of_curve

   !> The share of a tolerance that samples may show. The rest is for what a parabola through three of them misses.
   real(dp), parameter, public :: sampled_share = 0.93_dp
   !> An arc that turns less than this would have a weight that rounding hardly tells from 1.
   real(dp), parameter, public :: least_turn = 2.0_dp**(-23)

   !> Points 0 to `count` along a span, and their signed distances from what is fitted to them.
   type, public :: span_samples
      integer :: count = 0
      real(dp), allocatable :: points(:, :), errors(:) ! sample k is at k + 1
      integer, allocatable :: pieces(:) ! the piece that leads up to each
   end type span_samples

   !> A search for how far a fit can reach: by doubling, and then by bisection.
   type, public :: span_search
      real(dp) :: from, goal
      real(dp) :: good, bad ! the furthest end that fitted, and the nearest that did not
      real(dp) :: to ! the end to try next
      logical :: done
   end type span_search

contains

   pure function turned(vector, angle)
      real(dp), intent(in) :: vector(2), angle
      real(dp) :: turned(2)

      turned = cos(angle)*vector + sin(angle)*[-vector(2), vector(1)]
   end function turned

   !> Make a closed spine begin with its piece i.
   pure subroutine rotate_spine(path, i)
      type(spine), intent(inout) :: path
      integer, intent(in) :: i

      type(piece) :: held
      integer :: firsts(3), lasts(3), part, k

      firsts = [1, i, 1]
      lasts = [i - 1, path%count, path%count]
      do part = 1, 3
         do k = 0, (lasts(part) - firsts(part) + 1)/2 - 1
            held = path%pieces(firsts(part) + k)
            path%pieces(firsts(part) + k) = path%pieces(lasts(part) - k)
            path%pieces(lasts(part) - k) = held
         end do
      end do
   end subroutine rotate_spine

   !> The last of the steady pieces from i to `most` that are of one curve; or i, if that is a line or an arc.
   pure integer function last_of_curve(path, i, most) result(last)
      type(spine), intent(in) :: path
      integer, intent(in) :: i, most

      do last = i, most - 1
         associate (it => path%pieces(last), next => path%pieces(last + 1))
            if (it%kind /= steady_piece .or. next%curve /= it%curve .or. next%from < it%from) exit
         end associate
      end do
   end function last_of_curve

   !> Exact for a line or an arc, and within a few per cent for a steady piece.
   pure real(dp) function piece_length(it)
      type(piece), intent(in) :: it

      piece_length = length(it%ends(:, 1) - it%ends(:, 0))
      if (it%kind /= line_piece .and. it%turn /= 0) piece_length = piece_length*(it%turn/2)/sin(it%turn/2)
   end function piece_length

   !> The point and the unit tangent at the parameter s of piece i. Lines and arcs are run at an even speed.
   pure subroutine on_piece(path, i, s, point, tangent)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(in) :: s
      real(dp), intent(out) :: point(2), tangent(2)

      real(dp) :: chord(2)

      associate (it => path%pieces(i))
         chord = it%ends(:, 1) - it%ends(:, 0)
         if (s <= 0 .or. s >= 1 .or. it%kind == steady_piece) then
            call point_and_tangent(path, i, s, point, tangent)
         else if (it%kind == line_piece .or. it%turn == 0) then
            point = it%ends(:, 0) + s*chord
            tangent = it%tangents(:, 0)
         else
            point = turned(chord, (s - 1)*it%turn/2)
            point = it%ends(:, 0) + point*(sin(s*it%turn/2)/sin(it%turn/2))
            tangent = turned(it%tangents(:, 0), s*it%turn)
         end if
      end associate
   end subroutine on_piece

   !> The point at a place, and the tangent just after it.
   pure subroutine leaving(path, u, point, tangent)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: u
      real(dp), intent(out) :: point(2), tangent(2)

      associate (i => min(int(u) + 1, path%count))
         call on_piece(path, i, u - (i - 1), point, tangent)
      end associate
   end subroutine leaving

   !> The point at a place, and the tangent just before it.
   pure subroutine arriving(path, u, point, tangent)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: u
      real(dp), intent(out) :: point(2), tangent(2)

      associate (i => max(ceiling(u), 1))
         call on_piece(path, i, u - (i - 1), point, tangent)
      end associate
   end subroutine arriving

   !> Samples from one place to a later one: every joint, at least one between two joints, and more for high degrees.
   pure subroutine sample_span(path, from, to, samples, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, to
      type(span_samples), intent(inout) :: samples
      integer, intent(inout) :: status

      ! The error of a fit has up to four lobes, and each gets several samples.
      integer, parameter :: usual_samples = 24
      real(dp) :: total, s(0:1), tangent(2)
      integer :: i, k, n

      total = tiny(total)
      do i = int(from) + 1, ceiling(to)
         total = total + (min(to, real(i, dp)) - max(from, i - 1.0_dp))*piece_length(path%pieces(i))
      end do
      samples%count = 0
      do i = int(from) + 1, ceiling(to)
         s = [max(from - (i - 1), 0.0_dp), min(to - (i - 1), 1.0_dp)]
         n = max(2, ceiling((s(1) - s(0))*max(usual_samples*piece_length(path%pieces(i))/total, &
                                              2.0_dp*path%pieces(i)%degree, 8*abs(path%pieces(i)%turn))))
         call reserve(samples%points, 2, samples%count + n + 1, status)
         call reserve(samples%errors, samples%count + n + 1, status)
         call reserve(samples%pieces, samples%count + n + 1, status)
         if (status /= status_ok) return
         do k = merge(0, 1, samples%count == 0), n
            call on_piece(path, i, merge(s(1), s(0) + (s(1) - s(0))*k/n, k == n), &
                          samples%points(:, samples%count + k + 1), tangent)
            samples%pieces(samples%count + k + 1) = i
         end do
         samples%count = samples%count + n
      end do
   end subroutine sample_span

   !> The largest of the errors, and of the peaks of the parabolas through any three in a row on one piece.
   pure real(dp) function largest_error(samples) result(worst)
      type(span_samples), intent(in) :: samples

      real(dp) :: slope, bend
      integer :: k

      associate (e => samples%errors)
         worst = max(abs(e(1)), abs(e(samples%count + 1)))
         do k = 2, samples%count
            if (.not. abs(e(k)) <= worst) worst = abs(e(k))
            if (samples%pieces(k) /= samples%pieces(k + 1)) cycle
            slope = (e(k + 1) - e(k - 1))/2
            bend = e(k + 1) - 2*e(k) + e(k - 1)
            if (abs(slope) < abs(bend)) worst = max(worst, abs(e(k) - slope*(slope/bend)/2))
         end do
      end associate
   end function largest_error

   !> How far a point is to the left of the circle that leaves the origin along a unit tangent with a curvature.
   !> The centre is never formed, so a flat circle loses nothing.
   pure real(dp) function off_arc(point, tangent, curvature)
      real(dp), intent(in) :: point(2), tangent(2), curvature

      real(dp) :: power

      power = 2*cross(tangent, point) - curvature*(point(1)**2 + point(2)**2)
      off_arc = power/(1 + sqrt(max(1 - curvature*power, 0.0_dp)))
   end function off_arc

   pure type(span_search) function begin_search(from, goal, step) result(search)
      real(dp), intent(in) :: from, goal, step

      search = span_search(from, goal, from, huge(goal), min(max(from + step, nearest(from, 1.0_dp)), goal), .false.)
   end function begin_search

   !> Take note of whether the span up to `to` fitted. If the search ends with `good` at `from`, none did.
   pure subroutine narrow_search(search, fitted)
      type(span_search), intent(inout) :: search
      logical, intent(in) :: fitted

      ! A span within this share of the longest is long enough.
      real(dp), parameter :: near_enough = 1.0_dp/32

      if (fitted) search%good = search%to
      if (.not. fitted) search%bad = search%to
      if (search%bad > search%goal) then
         search%to = min(search%from + 2*(search%good - search%from), search%goal)
      else
         search%to = (search%good + search%bad)/2
      end if
      search%done = search%to <= search%good .or. search%to >= search%bad .or. &
                    search%bad - search%good <= near_enough*(search%good - search%from)
   end subroutine narrow_search
end module casteljau_spine_walk
