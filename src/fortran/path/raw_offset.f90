!> The raw offset of a spine: its right side at a distance r, with joins and caps, and with every loop left in.
!>
!> Around a point p, the exact offset of both sides winds once for each stretch of the spine within r of p: once for
!> each minimum of the distance from p, less once for each maximum. So the non-zero rule fills the stroke. The maxima
!> are due to the parts that run backwards: inside a corner, and where the radius of curvature is less than r.
!>
!> Such a part is never in the result, and is drawn as a notch of two lines. That only adds to the winding number,
!> within r of the spine, and turns the cusps at its ends into corners, beside which fitted cubics cannot cross.
!>
!> A butt cap or a bevel takes away points that are within r, so that a spine with one is `blunt`. Its stroke is what
!> its normals sweep, maxima and minima alike, and a backward part is drawn round its evolute so that both count
!> (Levien and Uguray, "GPU-friendly stroke expansion", 2024).
module casteljau_raw_offset
   use casteljau_kinds, only: dp, pi
   use casteljau_constants, only: cap_butt, cap_round, join_miter, join_round
   use casteljau_status, only: status_ok
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, piece, point_and_tangent, right_of, angle_between, line_piece, arc_piece, &
                              steady_piece, smooth_joint, cusp_joint
   use casteljau_bends, only: most_bends, curvature_at, offset_cusps, curvature_extrema
   use casteljau_plotter, only: plotter, move_to, line_to, arc_to, retrace
   use casteljau_offset_fit, only: guide, guide_at, fit_guide
   implicit none
   private
   public :: is_blunt, begin_side, draw_side, draw_cap

   type, public :: pen_style
      real(dp) :: radius ! half of the width
      integer :: cap = cap_round, join = join_round
      real(dp) :: miter_limit = 4
      real(dp) :: tol = 0
      logical :: blunt = .false. ! of the spine at hand
   end type pen_style

   !> A joint whose sine is below this may turn back on either side: it is the doubt in the tangents beside a cusp.
   real(dp), parameter :: hairpin = 2.0_dp**(-14)

contains

   pure integer function before(path, i)
      type(spine), intent(in) :: path
      integer, intent(in) :: i

      before = merge(path%count, i - 1, i == 1)
   end function before

   pure function side_point(it, end, r) result(point)
      type(piece), intent(in) :: it
      integer, intent(in) :: end
      real(dp), intent(in) :: r
      real(dp) :: point(2)

      point = it%ends(:, end) + r*right_of(it%tangents(:, end))
   end function side_point

   pure logical function turns_back(a, b)
      type(piece), intent(in) :: a, b

      turns_back = length(a%tangents(:, 1) + b%tangents(:, 0)) <= max(hairpin, min(a%doubt(1) + b%doubt(0), 1.0_dp))
   end function turns_back

   !> Whether the corner between two pieces has a miter, on its outer side. The miter is 2/|t0 + t1| widths long.
   pure logical function has_miter(a, b, style)
      type(piece), intent(in) :: a, b
      type(pen_style), intent(in) :: style

      has_miter = style%join == join_miter .and. b%joint /= cusp_joint .and. .not. turns_back(a, b) .and. &
                  style%miter_limit*length(a%tangents(:, 1) + b%tangents(:, 0)) >= 2*(1 - 8*epsilon(1.0_dp))
   end function has_miter

   !> Where the tangents of two offsets meet.
   pure function miter_tip(a, b, r) result(tip)
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: r
      real(dp) :: tip(2)

      tip = a%tangents(:, 1) + b%tangents(:, 0)
      tip = b%ends(:, 0) + r*(right_of(tip)*(2/sum(tip**2)))
   end function miter_tip

   !> Whether piece i and the one before are lines whose offsets simply end where they meet. On the inside that takes
   !> one off the winding number in a kite, which must lie within the nearer half of each line's own stroke.
   pure logical function lines_meet(path, i, style)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      type(pen_style), intent(in) :: style

      real(dp) :: sine, cosine

      associate (a => path%pieces(before(path, i)), b => path%pieces(i))
         lines_meet = a%kind == line_piece .and. b%kind == line_piece .and. b%joint /= smooth_joint .and. &
                      (i > 1 .or. path%closed)
         if (.not. lines_meet) return
         sine = cross(a%tangents(:, 1), b%tangents(:, 0))
         cosine = dot_product(a%tangents(:, 1), b%tangents(:, 0))
         if (sine >= 0 .or. turns_back(a, b)) then
            lines_meet = has_miter(a, b, style)
         else
            lines_meet = -2*style%radius*sine <= min(1 + cosine, 1.0_dp)* &
                         min(length(a%ends(:, 1) - a%ends(:, 0)), length(b%ends(:, 1) - b%ends(:, 0)))
         end if
      end associate
   end function lines_meet

   !> Whether there is a butt cap or a bevel: on the right, or on `both` sides.
   pure logical function is_blunt(path, style, both)
      type(spine), intent(in) :: path
      type(pen_style), intent(in) :: style
      logical, intent(in) :: both

      integer :: i

      is_blunt = style%cap == cap_butt .and. .not. path%closed
      if (is_blunt .or. style%join == join_round) return
      do i = merge(1, 2, path%closed), path%count
         associate (a => path%pieces(before(path, i)), b => path%pieces(i))
            if (b%joint == smooth_joint .or. b%joint == cusp_joint .or. has_miter(a, b, style)) cycle
            is_blunt = both .or. turns_back(a, b) .or. cross(a%tangents(:, 1), b%tangents(:, 0)) > 0
            if (is_blunt) return
         end associate
      end do
   end function is_blunt

   !> Begin a loop where the right side begins.
   pure subroutine begin_side(path, style, drawing)
      type(spine), intent(in) :: path
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing

      if (lines_meet(path, 1, style)) then
         call move_to(drawing, miter_tip(path%pieces(path%count), path%pieces(1), style%radius))
      else
         call move_to(drawing, side_point(path%pieces(1), 0, style%radius))
      end if
   end subroutine begin_side

   !> The right side, from its start to its end; if the spine is closed, that is its start again.
   pure subroutine draw_side(path, style, drawing, status)
      type(spine), intent(in) :: path
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      integer :: first, last, next

      first = 1
      do while (first <= path%count .and. status == status_ok)
         last = first
         do while (path%pieces(first)%kind == steady_piece .and. last < path%count)
            if (path%pieces(last + 1)%kind /= steady_piece .or. path%pieces(last + 1)%joint /= smooth_joint) exit
            last = last + 1
         end do
         next = mod(last, path%count) + 1
         if (lines_meet(path, next, style)) then
            call line_to(drawing, miter_tip(path%pieces(last), path%pieces(next), style%radius), status)
         else
            select case (path%pieces(first)%kind)
            case (line_piece)
               call line_to(drawing, side_point(path%pieces(first), 1, style%radius), status)
            case (arc_piece)
               call draw_arc(path%pieces(first), style, drawing, status)
            case default
               call draw_smooth(path, first, last, style, drawing, status)
            end select
            if (next > 1 .or. path%closed) call draw_join(path%pieces(last), path%pieces(next), style, drawing, status)
         end if
         first = last + 1
      end do
   end subroutine draw_side

   pure subroutine draw_join(a, b, style, drawing, status)
      type(piece), intent(in) :: a, b
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: turn, goal(2)

      if (b%joint == smooth_joint) return
      goal = side_point(b, 0, style%radius)
      turn = angle_between(a%tangents(:, 1), b%tangents(:, 0))
      if ((style%join == join_round .or. b%joint == cusp_joint) .and. (turn > 0 .or. turns_back(a, b))) then
         call arc_to(drawing, goal, modulo(turn, 2*pi), status)
      else if (turn > 0) then
         if (has_miter(a, b, style)) call line_to(drawing, miter_tip(a, b, style%radius), status)
         call line_to(drawing, goal, status)
      else if (style%blunt) then
         call line_to(drawing, b%ends(:, 0), status)
         call line_to(drawing, goal, status)
      else
         call draw_notch(b%ends(:, 0), goal, drawing, status)
      end if
   end subroutine draw_join

   !> Two lines to `goal`, bent towards a pivot whose disc holds the backward part that they stand for.
   pure subroutine draw_notch(pivot, goal, drawing, status)
      real(dp), intent(in) :: pivot(2), goal(2)
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: middle(2), depth

      middle = (drawing%at + goal)/2
      depth = length(goal - drawing%at)/4
      if (depth > drawing%noise .and. length(pivot - middle) > drawing%noise) then
         call line_to(drawing, middle + min(depth/length(pivot - middle), 0.5_dp)*(pivot - middle), status)
      end if
      call line_to(drawing, goal, status)
   end subroutine draw_notch

   pure subroutine draw_arc(arc, style, drawing, status)
      type(piece), intent(in) :: arc
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: start(2), goal(2), chord(2), centre(2)

      start = drawing%at
      goal = side_point(arc, 1, style%radius)
      chord = arc%ends(:, 1) - arc%ends(:, 0)
      if (arc%turn >= 0 .or. dot_product(goal - start, chord) >= 0) then
         call arc_to(drawing, goal, arc%turn, status)
         return
      end if
      centre = side_point(arc, 0, min(-length(chord)/(2*sin(arc%turn/2)), style%radius))
      if (.not. style%blunt) then
         call draw_notch(centre, goal, drawing, status)
         return
      end if
      call line_to(drawing, centre, status)
      call line_to(drawing, goal, status)
      call arc_to(drawing, start, -arc%turn, status)
      call line_to(drawing, centre, status)
      call line_to(drawing, goal, status)
   end subroutine draw_arc

   !> The offset of steady pieces that join smoothly, a stretch between two of its cusps at a time.
   pure subroutine draw_smooth(path, first, last, style, drawing, status)
      type(spine), intent(in) :: path
      integer, intent(in) :: first, last
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: places(0:most_bends + 1), from
      logical :: tight, backward, was_backward
      integer :: i, k, count

      from = first - 1
      was_backward = .false.
      do i = first, last
         call offset_cusps(path, i, style%radius, places(1:), count, tight, status)
         places(0) = 0
         places(count + 1) = 1
         do k = 0, count
            backward = tight
            if (tight) backward = style%radius*curvature_at(path, i, (places(k) + places(k + 1))/2) < -1
            if (backward .eqv. was_backward) cycle
            call draw_stretch(path, from, i - 1 + places(k), was_backward, style, drawing, status)
            from = i - 1 + places(k)
            was_backward = backward
         end do
      end do
      call draw_stretch(path, from, real(last, dp), was_backward, style, drawing, status)
   end subroutine draw_smooth

   pure subroutine draw_stretch(path, from, to, backward, style, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, to
      logical, intent(in) :: backward
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: turn, pivot(2), tangent(2)
      integer :: i

      if (to <= from) return
      if (.not. backward) then
         call fit_guide(path, guide(style%radius), from, to, style%tol, drawing, status)
      else if (style%blunt) then
         call draw_fold(path, from, to, style, drawing, status)
      else
         turn = 0
         do i = int(from) + 1, ceiling(to) ! a notch for about each quarter turn
            turn = turn + abs(path%pieces(i)%turn)
            if (turn < pi/2 .and. i < to) cycle
            call point_and_tangent(path, i, to - (i - 1), pivot, tangent)
            call draw_notch(pivot, pivot + style%radius*right_of(tangent), drawing, status)
            turn = 0
         end do
      end if
   end subroutine draw_stretch

   !> A backward stretch of a blunt spine: along the evolute, back along the offset, and along the evolute again.
   pure subroutine draw_fold(path, from, to, style, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, to
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      type(plotter) :: evolute, offset

      evolute%noise = drawing%noise
      offset%noise = drawing%noise
      call move_to(offset, drawing%at)
      call move_to(evolute, drawing%at)
      call fit_guide(path, guide(style%radius, sense=-1), from, to, style%tol, offset, status)
      call draw_evolute(path, from, to, style, evolute, status)
      call line_to(evolute, offset%at, status)
      call retrace(drawing, evolute, .false., status)
      call retrace(drawing, offset, .true., status)
      call retrace(drawing, evolute, .false., status)
   end subroutine draw_fold

   !> The evolute has a cusp at each extremum of the curvature, and jumps along the normal between two curves.
   pure subroutine draw_evolute(path, from, to, style, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: from, to
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: places(0:most_bends + 1), start, sense, s(0:1), point(2), tangent(2)
      type(guide) :: track
      integer :: i, k, count

      track = guide(style%radius, evolute=.true., sense=0)
      start = from
      do i = int(from) + 1, ceiling(to)
         call curvature_extrema(path, i, places(1:), count, status)
         places(0) = 0
         places(count + 1) = 1
         do k = 0, count
            s = min(max(places(k:k + 1), from - (i - 1)), to - (i - 1))
            if (s(1) <= s(0)) cycle
            sense = sign(1.0_dp, curvature_at(path, i, s(1)) - curvature_at(path, i, s(0)))
            if (sense == track%sense &
                .and. (k > 0 .or. path%pieces(i)%curve == path%pieces(before(path, i))%curve)) cycle
            call fit_guide(path, track, start, i - 1 + s(0), style%tol, drawing, status)
            start = i - 1 + s(0)
            track%sense = sense
            call guide_at(path, track, i, s(0), point, tangent)
            if (length(point - drawing%at) > style%tol/16) call line_to(drawing, point, status)
         end do
      end do
      call fit_guide(path, track, start, to, style%tol, drawing, status)
   end subroutine draw_evolute

   !> From the end of the right side to that of the left.
   pure subroutine draw_cap(path, style, drawing, status)
      type(spine), intent(in) :: path
      type(pen_style), intent(in) :: style
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      associate (last => path%pieces(path%count), r => style%radius)
         select case (style%cap)
         case (cap_round)
            call arc_to(drawing, side_point(last, 1, -r), pi, status)
         case (cap_butt)
            call line_to(drawing, side_point(last, 1, -r), status)
         case default
            call line_to(drawing, side_point(last, 1, r) + r*last%tangents(:, 1), status)
            call line_to(drawing, side_point(last, 1, -r) + r*last%tangents(:, 1), status)
            call line_to(drawing, side_point(last, 1, -r), status)
         end select
      end associate
   end subroutine draw_cap
end module casteljau_raw_offset
