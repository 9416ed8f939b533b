!> Round the corners of a spine with tangent arcs of one radius. What is left of its curves stays exact.
!>
!> The corners cut the spine into smooth runs. The centre of a fillet is where the inner offsets of the two runs at its
!> corner first cross: their polygons tell about where, and Newton's method finds the two places.
module casteljau_fillets
   use casteljau_kinds, only: dp, pi
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: cross, length
   use casteljau_curve_parts, only: cut_part
   use casteljau_chain_set, only: add_curve
   use casteljau_spine, only: spine, right_of, angle_between, line_piece, steady_piece, smooth_joint
   use casteljau_spine_walk, only: on_piece, leaving, arriving, rotate_spine, last_of_curve, least_turn
   use casteljau_plotter, only: plotter, move_to
   use casteljau_biarcs, only: bend_to
   implicit none
   private
   public :: draw_fillets

   !> A corner that turns less than this, as the few digits of a file leave them, stays if no fillet fits it.
   real(dp), parameter :: slight_turn = 1e-3_dp

   type :: fillet
      real(dp) :: places(2) ! where it leaves the run before its corner, and joins the run after
      real(dp) :: points(2, 2) = 0, turn = 0
      logical :: found = .false.
   end type fillet

contains

   !> The curves of the spine have the given starts in `nodes`. If a fillet does not fit, `misfit` is its corner.
   pure subroutine draw_fillets(path, nodes, weights, starts, radius, drawing, fits, misfit, status)
      type(spine), intent(inout) :: path
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(in) :: radius
      type(plotter), intent(inout) :: drawing
      logical, intent(out) :: fits
      real(dp), intent(out) :: misfit(2)
      integer, intent(inout) :: status

      type(fillet) :: closing, next
      real(dp) :: runs(2, 2), from, point(2)
      integer :: i

      fits = .true.
      i = run_end(path, 0)
      if (path%closed .and. path%pieces(1)%joint == smooth_joint .and. i < path%count) call rotate_spine(path, i + 1)
      runs(:, 2) = [0, run_end(path, 0)]
      closing = no_fillet(path, path%count, 0)
      if (path%closed .and. path%pieces(1)%joint /= smooth_joint) then
         do i = path%count, 2, -1
            if (path%pieces(i)%joint /= smooth_joint) exit
         end do
         runs(:, 1) = [i - 1, path%count]
         call find_fillet(path, runs, radius, closing, status)
      end if
      misfit = path%pieces(1)%ends(:, 0)
      fits = closing%found
      if (.not. fits) return
      from = closing%places(2)
      point = closing%points(:, 2)
      call move_to(drawing, point)
      do while (status == status_ok)
         runs(:, 1) = runs(:, 2)
         i = nint(runs(2, 1))
         next = closing
         if (i < path%count) then
            runs(:, 2) = [i, run_end(path, i)]
            call find_fillet(path, runs, radius, next, status)
         end if
         misfit = path%pieces(i)%ends(:, 1)
         fits = next%found
         if (fits .and. next%places(1) < from) then
            fits = length(next%points(:, 1) - point) <= drawing%noise .and. from - next%places(1) < 1
         end if
         if (.not. fits) return
         call draw_part(path, nodes, weights, starts, from, next%places(1), next%points(:, 1), drawing, status)
         from = next%places(2)
         point = next%points(:, 2)
         if (next%turn /= 0) call bend_to(drawing, point, next%turn, status)
         if (i == path%count) exit
      end do
   end subroutine draw_fillets

   !> The end of piece i and the start of piece j + 1, as they are.
   pure type(fillet) function no_fillet(path, i, j) result(it)
      type(spine), intent(in) :: path
      integer, intent(in) :: i, j

      it%places = [i, j]
      it%points(:, 1) = path%pieces(i)%ends(:, 1)
      it%points(:, 2) = path%pieces(j + 1)%ends(:, 0)
      it%found = .true.
   end function no_fillet

   !> The last piece of the smooth run that begins after piece i.
   pure integer function run_end(path, i) result(last)
      type(spine), intent(in) :: path
      integer, intent(in) :: i

      do last = i + 1, path%count - 1
         if (path%pieces(last + 1)%joint /= smooth_joint) exit
      end do
   end function run_end

   !> The fillet between two runs, each given by the places of its ends. At a cusp it may be on either side.
   pure subroutine find_fillet(path, runs, radius, it, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: runs(2, 2), radius
      type(fillet), intent(out) :: it
      integer, intent(inout) :: status

      real(dp) :: corner(2), angle

      corner = [runs(2, 1), runs(1, 2)]
      angle = angle_between(path%pieces(nint(corner(1)))%tangents(:, 1), &
                            path%pieces(nint(corner(2)) + 1)%tangents(:, 0))
      if (abs(angle) >= least_turn .and. radius*abs(angle) > 4*path%noise) then
         call search_offsets(path, runs, sign(radius, angle), it, status)
         if (.not. it%found .and. abs(angle) > pi - slight_turn) then
            call search_offsets(path, runs, -sign(radius, angle), it, status)
         end if
         if (it%found .or. abs(angle) >= slight_turn) return
      end if
      it = no_fillet(path, nint(corner(1)), nint(corner(2)))
   end subroutine find_fillet

   !> The crossing nearest to the corner of the offsets at the distance r to the left.
   pure subroutine search_offsets(path, runs, r, it, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: runs(2, 2), r
      type(fillet), intent(out) :: it
      integer, intent(inout) :: status

      ! The sides of a polygon to a piece, and how far beyond its ends a side may cross, as a share of it.
      integer, parameter :: sides = 16
      real(dp), parameter :: overshoot = 0.5_dp
      real(dp), allocatable :: centres(:, :) ! of both polygons, from the corner outwards
      type(fillet) :: tried
      real(dp) :: corner(2), guess(2), a(2), b(2), gap(2), shares(2), tangent(2), rate, setback
      integer :: counts(2), k, j, pair(2), which

      corner = [runs(2, 1), runs(1, 2)]
      call polish(path, runs, r, corner, it)
      if (it%found .and. all(abs(it%places - corner) <= 1)) then
         associate (before => path%pieces(nint(corner(1))), after => path%pieces(nint(corner(2)) + 1))
            if (before%kind /= line_piece .or. after%kind /= line_piece) return
            ! The formula for two lines keeps round numbers round.
            a = before%tangents(:, 1)
            b = after%tangents(:, 0)
         end associate
         setback = abs(r)*length(b - a)/length(b + a)
         it%points(:, 1) = path%pieces(nint(corner(1)))%ends(:, 1) - setback*a
         it%points(:, 2) = path%pieces(nint(corner(1)))%ends(:, 1) + setback*b
         return
      end if
      counts = sides*nint(runs(2, :) - runs(1, :))
      do k = 0, maxval(counts)
         if (mod(k, 64) == 63) call poll(status)
         call reserve(centres, 4, k + 1, status)
         if (status /= status_ok) return
         do which = 1, 2
            call centre_at(path, runs(:, which), r, &
                           corner(which) + (2*which - 3)*real(min(k, counts(which)), dp)/sides, a, tangent, rate)
            centres(2*which - 1:2*which, k + 1) = a
         end do
         do j = 1, 2*k - 1
            pair = (j + 1)/2
            pair(mod(j, 2) + 1) = k
            if (any(pair > counts)) cycle
            a = centres(1:2, pair(1) + 1) - centres(1:2, pair(1))
            b = centres(3:4, pair(2) + 1) - centres(3:4, pair(2))
            gap = centres(3:4, pair(2)) - centres(1:2, pair(1))
            if (cross(a, b) == 0) cycle
            shares = [cross(gap, b), cross(gap, a)]/cross(a, b)
            if (any(abs(shares - 0.5_dp) > 0.5_dp + overshoot)) cycle
            guess = corner + [-1, 1]*(pair - 1 + min(max(shares, 0.0_dp), 1.0_dp))/sides
            call polish(path, runs, r, guess, tried)
            if (.not. tried%found) cycle
            it = tried
            return
         end do
      end do
   end subroutine search_offsets

   !> The point at the distance r to the left of a place on a run, the tangent, and how fast the point moves along it.
   pure subroutine centre_at(path, run, r, u, centre, tangent, rate)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: run(2), r, u
      real(dp), intent(out) :: centre(2), tangent(2), rate

      real(dp) :: s, step, point(2), other(2)
      integer :: i

      i = min(int(u) + 1, nint(run(2)))
      s = u - (i - 1)
      call on_piece(path, i, s, point, tangent)
      centre = point - r*right_of(tangent)
      step = sign(merge(2.0_dp**(-14), 0.5_dp, path%pieces(i)%turn /= 0 .or. path%pieces(i)%kind == steady_piece), &
                  0.5_dp - s)
      call on_piece(path, i, s + step, point, other)
      point = point - r*right_of(other)
      rate = dot_product(point - centre, tangent)/step
   end subroutine centre_at

   !> Newton's method for the places whose centres agree. A step stops just beyond a joint, where the speed changes.
   pure subroutine polish(path, runs, r, guess, it)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: runs(2, 2), r, guess(2)
      type(fillet), intent(out) :: it

      integer, parameter :: most_steps = 40
      real(dp), parameter :: beyond = 2.0_dp**(-20)
      real(dp) :: centres(2, 2), tangents(2, 2), rates(2), gap(2), u(2), tangent(2), sine, noise
      integer :: step, which

      u = guess
      do step = 1, most_steps
         do which = 1, 2
            call centre_at(path, runs(:, which), r, u(which), centres(:, which), tangents(:, which), rates(which))
         end do
         gap = centres(:, 2) - centres(:, 1)
         sine = cross(tangents(:, 1), tangents(:, 2))
         ! A place on a long spine has fewer digits.
         noise = path%noise + epsilon(r)*(16*abs(r) + sum(abs(rates)*u))
         if (length(gap) <= noise/64 .or. step == most_steps .or. sine*rates(1)*rates(2) == 0) exit
         it%places = u + [cross(gap, tangents(:, 2)), cross(gap, tangents(:, 1))]/(sine*rates)
         it%places = min(max(it%places, aint(u) - beyond, runs(1, :)), aint(u) + 1, runs(2, :))
         if (all(it%places == u)) exit
         u = it%places
      end do
      it%places = u
      call arriving(path, u(1), it%points(:, 1), tangent)
      call leaving(path, u(2), it%points(:, 2), tangent)
      it%turn = angle_between(tangents(:, 1), tangents(:, 2))
      it%found = length(gap) <= noise .and. all(rates > 0) .and. it%turn*r > 0
   end subroutine polish

   !> Draw the spine from one place to another, which is the point `end`, with parts of its own curves.
   pure subroutine draw_part(path, nodes, weights, starts, from, to, end, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(in) :: from, to, end(2)
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: part(2, 0:max_edge_degree), part_weights(0:max_edge_degree), s(2), point(2)
      integer :: i, j

      j = int(from)
      do while (j < to .and. from < to .and. status == status_ok)
         i = j + 1
         j = last_of_curve(path, i, ceiling(to))
         s = [max(from - (i - 1), 0.0_dp), min(to - (j - 1), 1.0_dp)]
         point = merge(end, path%pieces(j)%ends(:, 1), j >= to)
         associate (it => path%pieces(i), n => path%pieces(i)%degree, first => starts(path%pieces(i)%curve - 1) + 1)
            if (it%kind /= steady_piece) then
               call bend_to(drawing, point, (s(2) - s(1))*it%turn, status)
               cycle
            end if
            if (i == j .and. length(point - drawing%at) <= drawing%noise) cycle
            s = [it%from + s(1)*it%width, path%pieces(j)%from + s(2)*path%pieces(j)%width]
            call cut_part(n, nodes(:, first:first + n), weights(first:min(first + n, size(weights))), s, part, &
                          part_weights, status)
            part(:, 0) = drawing%at
            part(:, n) = point
            call add_curve(drawing%drawn, n, part, status, part_weights(:merge(n, -1, it%heading_degree >= n)))
            drawing%at = point
         end associate
      end do
   end subroutine draw_part
end module casteljau_fillets
