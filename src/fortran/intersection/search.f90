!> The search for the contacts of two curves, by subdivision.
!>
!> Boxes and fat lines reject pairs of pieces. Once their cones of tangents are disjoint two pieces
!> cross at most once, and Newton's method finds where. The quick search knows no more than that,
!> and gives up on anything else. The full search always ends: it splits until both pieces are
!> narrow, when they are transversal or nearly parallel, or until one has shrunk to a point.
module casteljau_search
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_curve_pair, only: curve_pair, separation, plain_jet, measure
   use casteljau_plane_pieces, only: piece, apart, transversal, narrow, is_tiny
   use casteljau_bisection, only: bisection, begin, descend, advance
   use casteljau_contacts, only: contact_list, add_contact, contact_of, at_crossing, at_approach
   use casteljau_approaches, only: add_approaches
   use casteljau_near_parallel, only: search_near_parallel
   implicit none
   private
   public :: quick_search, full_search, newton_step

contains

   !> Add the crossings of two pieces. If at most `splits` halvings do that, the search is `complete`, but for ends
   !> that come within tolerance of the other curve right beside a crossing.
   pure subroutine quick_search(pair, a, b, splits, walk, found, complete)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(inout) :: a, b
      integer, value :: splits
      type(bisection), intent(inout) :: walk
      type(contact_list), intent(inout) :: found
      logical, intent(out) :: complete

      integer :: which

      call quick_step(pair, a, b, found, which)
      complete = which == 0
      if (complete) return
      call begin(walk, found%status, a, b)
      do while (walk%depth >= 0)
         if (which < 0 .or. splits == 0) return
         splits = splits - 1
         call descend(walk, which, found%status)
         do while (walk%depth >= 0)
            call quick_step(pair, walk%pieces(walk%now(1)), walk%pieces(walk%now(2)), found, which)
            if (which /= 0) exit
            call advance(walk)
         end do
      end do
      complete = .true.
   end subroutine quick_search

   !> Add the crossing of two pieces, if any, with `which` 0; or say which must be halved first; or give up, with -1.
   pure subroutine quick_step(pair, a, b, found, which)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(inout) :: a, b
      type(contact_list), intent(inout) :: found
      integer, intent(out) :: which

      ! Pieces this small that are still undecided are better left to the full search.
      real(dp), parameter :: smallest = 2.0_dp**(-14)
      logical :: done

      which = 0
      call apart(a, b, pair%reach, pair%noise, done)
      if (done) return
      if (transversal(a, b)) call find_crossing(pair, a, b, found, done)
      if (done) return
      which = merge(1, 2, a%extent >= b%extent)
      if (max(a%extent, b%extent) < smallest) which = -1
   end subroutine quick_step

   !> Add a contact in every stretch of two pieces, but for those where only the end of a piece
   !> comes within tolerance, and for the given overlaps, as rows (s0, s1, t0, t1).
   pure subroutine full_search(pair, a, b, overlaps, walk, found)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: overlaps(:, :)
      type(bisection), intent(inout) :: walk
      type(contact_list), intent(inout) :: found

      real(dp) :: bounds(2, 2)
      logical :: across
      integer :: which, across_below ! the pieces below this depth are parts of transversal ones

      bounds(:, 1) = [a%s0, a%s1]
      bounds(:, 2) = [b%s0, b%s1]
      across_below = huge(which)
      call begin(walk, found%status, a, b)
      do while (walk%depth >= 0)
         across = walk%depth > across_below
         call full_step(pair, walk%pieces(walk%now(1)), walk%pieces(walk%now(2)), bounds, overlaps, across, found, &
                        which)
         if (walk%depth <= across_below) across_below = merge(walk%depth, huge(which), across)
         if (which == 0) then
            call advance(walk)
         else
            call descend(walk, which, found%status)
         end if
      end do
   end subroutine full_search

   !> Add the contacts of two pieces, with `which` 0, or say which must be halved first.
   pure subroutine full_step(pair, a, b, bounds, overlaps, across, found, which)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(inout) :: a, b
      real(dp), intent(in) :: bounds(2, 2), overlaps(:, :)
      logical, intent(inout) :: across ! parts of transversal pieces can only cross, so tolerance plays no role
      type(contact_list), intent(inout) :: found
      integer, intent(out) :: which

      logical :: done, a_narrow, b_narrow, split_a

      which = 0
      call apart(a, b, merge(pair%noise, pair%reach, across), pair%noise, done)
      if (done) return
      if (is_tiny(a, pair%noise)) then
         call treat_as_point(pair, 1, a, b, found)
         return
      else if (is_tiny(b, pair%noise)) then
         call treat_as_point(pair, 2, b, a, found)
         return
      end if
      if (.not. across) across = transversal(a, b)
      split_a = a%extent >= b%extent
      if (across) then
         call find_crossing(pair, a, b, found, done)
         if (done) return
      else
         a_narrow = narrow(a)
         b_narrow = narrow(b)
         if (a_narrow .and. b_narrow) then
            call search_near_parallel(pair, a, b, bounds, overlaps, found)
            return
         end if
         ! A narrow piece is split only while it is too fat to reject the other.
         if (a_narrow) split_a = a%band(2) - a%band(1) > max(b%extent, pair%reach)
         if (b_narrow) split_a = b%band(2) - b%band(1) <= max(a%extent, pair%reach)
      end if
      which = merge(1, 2, split_a)
   end subroutine full_step

   !> Treat a tiny piece of curve `lead` as a point. If it is tiny because the curve is slow there,
   !> it may hide a turn, and that cannot be resolved below the noise of plain arithmetic.
   pure subroutine treat_as_point(pair, lead, part, other, found)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead
      type(piece), intent(in) :: part
      type(piece), intent(inout) :: other
      type(contact_list), intent(inout) :: found

      real(dp), parameter :: slow_width = 2.0_dp**(-40)
      real(dp) :: radius
      integer :: first

      radius = pair%tol
      if (part%s1 - part%s0 > slow_width .and. part%extent > 0) radius = max(radius, pair%noise)
      first = found%count + 1
      call add_approaches(pair, lead, (part%s0 + part%s1)/2, other, radius, at_approach, found)
      if (found%count >= first) found%items(first:found%count)%uncertainty = radius
   end subroutine treat_as_point

   !> Newton's method from the crossing of the chords of two transversal pieces, with the
   !> compensated residual for the last steps. `done` if it found their one crossing, or showed
   !> that it lies just beyond the end of a curve.
   pure subroutine find_crossing(pair, a, b, found, done)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(in) :: a, b
      type(contact_list), intent(inout) :: found
      logical, intent(out) :: done

      real(dp), parameter :: stray = 0.25_dp ! how far, in widths, an iterate may leave the pieces
      real(dp), parameter :: spill = 2.0_dp**(-24) ! and the solution, so that none falls between two pieces
      real(dp), parameter :: plain_step = 2.0_dp**(-16) ! a step after which plain arithmetic has done its part
      integer, parameter :: most_steps = 10
      type(separation) :: between
      real(dp) :: at(2), last(2), step(2), middle(2), width(2), p(2), q(2), speed(2), beyond(2)
      logical :: compensated
      integer :: count

      done = .false.
      width = [a%s1 - a%s0, b%s1 - b%s0]
      middle = [a%s0 + a%s1, b%s0 + b%s1]/2
      between%velocity(:, 1) = a%points(:, a%n) - a%points(:, 0)
      between%velocity(:, 2) = b%points(:, b%n) - b%points(:, 0)
      between%gap = a%points(:, 0) - b%points(:, 0)
      between%turn = cross(between%velocity(:, 2), between%velocity(:, 1))
      at = [a%s0, b%s0] + width*newton_step(between)
      compensated = pair%polish .and. a%n + b%n == 2 .and. .not. a%rational
      do count = 1, most_steps
         if (.not. all(abs(at - middle) <= (0.5_dp + stray)*width)) return
         if (compensated) then
            call measure(pair, 1, at(1), at(2), between)
         else
            call plain_jet(pair%curve(1), at(1), p, between%velocity(:, 1))
            call plain_jet(pair%curve(2), at(2), q, between%velocity(:, 2))
            between%gap = p - q
            between%turn = cross(between%velocity(:, 2), between%velocity(:, 1))
         end if
         step = newton_step(between)
         last = at
         at = at + step
         ! The next step would be about step**2/turn.
         done = compensated .and. sum(step**2) <= unit_roundoff*abs(between%turn)/64
         if (maxval(abs(step)) <= plain_step) then
            compensated = .true.
            done = done .or. .not. pair%polish
         end if
         if (done) exit
      end do
      if (.not. done) return

      ! Outside a piece, trust the solution only at a sound speed: beyond a cusp the curve turns back.
      if (any(abs(at - middle) >= width/2)) then
         speed = sum(abs(between%velocity), dim=1)
         done = all(abs(at - middle) <= (0.5_dp + spill)*width + unit_roundoff) &
                .and. all(64*speed*width >= [a%extent, b%extent])
         if (.not. done) return
         beyond = max(-(last + step), (last - 1) + step)*speed
         if (maxval(beyond) > pair%noise**2 + pair%noise*maxval(abs(step))) then
            found%beyond_end = .true.
            return
         end if
         at = min(max(at, 0.0_dp), 1.0_dp)
      end if
      call add_contact(found, contact_of(at_crossing, 1, at(1), at(2), between))
   end subroutine find_crossing

   pure function newton_step(between) result(step)
      type(separation), intent(in) :: between
      real(dp) :: step(2)

      step = [cross(between%gap, between%velocity(:, 2)), cross(between%gap, between%velocity(:, 1))]/between%turn
   end function newton_step

   !> As in casteljau_curve_pair; here it can be inlined.
   pure real(dp) function cross(a, b)
      real(dp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross
end module casteljau_search
