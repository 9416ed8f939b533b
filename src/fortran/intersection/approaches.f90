!> Where one curve of a pair comes closest to a point of the other, and whether two contacts are joined
!> by a stretch along which the curves stay within tolerance.
module casteljau_approaches
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_curve_pair, only: curve_pair, separation, plain_jet, measure, parameter_at, length, off_middle
   use casteljau_plane_pieces, only: piece, make_piece, describe, near_point, narrow, advances, is_tiny, same_polygon
   use casteljau_bisection, only: bisection, begin, descend, advance
   use casteljau_contacts, only: contact, contact_list, add_contact, contact_of, at_approach
   implicit none
   private
   public :: add_approaches, check_joined

contains

   !> Add a contact of the given kind for each time that `part` of the other curve comes within
   !> `radius` of curve `lead` at s, at its closest approach.
   pure subroutine add_approaches(pair, lead, s, part, radius, kind, found)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead, kind
      real(dp), intent(in) :: s, radius
      type(piece), intent(inout) :: part
      type(contact_list), intent(inout) :: found

      type(bisection) :: walk
      type(contact) :: item
      real(dp) :: point(2), velocity(2)
      real(dp) :: last_end ! where the last piece that held an approach ended, if still within the radius there
      logical :: near, wide

      call plain_jet(pair%curve(lead), s, point, velocity)
      call near_point(part, point, radius + pair%noise, pair%noise, near)
      if (.not. near) return
      last_end = -1
      call begin(walk, found%status, part)
      do while (walk%depth >= 0 .and. found%status == status_ok)
         associate (here => walk%pieces(walk%now(1)))
            call near_point(here, point, radius + pair%noise, pair%noise, near)
            wide = near
            if (near) wide = .not. (narrow(here) .or. is_tiny(here, pair%noise))
            if (near .and. .not. wide) then
               item = foot(pair, kind, lead, s, point, here)
               if (item%distance <= radius) then
                  if (here%s0 /= last_end) then
                     call add_contact(found, item)
                  else if (item%distance < found%items(found%count)%distance) then
                     found%items(found%count) = item
                  end if
                  if (length(here%points(:, here%n) - point) <= radius + pair%noise) last_end = here%s1
               end if
            end if
         end associate
         if (wide) then
            call descend(walk, 1, found%status)
         else
            call advance(walk)
         end if
      end do
   end subroutine add_approaches

   !> The point of a narrow piece that is closest to a point near it, which is curve `lead` at s.
   pure type(contact) function foot(pair, kind, lead, s, point, part)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: kind, lead
      real(dp), intent(in) :: s, point(2)
      type(piece), intent(in) :: part

      integer, parameter :: most_steps = 12
      type(separation) :: between
      type(contact) :: tried
      real(dp) :: t, next, level, first, last, reached(2)
      integer :: step

      level = dot_product(part%axis, point)
      first = dot_product(part%axis, part%points(:, 0))
      last = dot_product(part%axis, part%points(:, part%n))
      if (level <= first) then
         t = part%s0
      else if (level >= last) then
         t = part%s1
      else
         t = part%s0 + (part%s1 - part%s0)*(level - first)/(last - first)
         call parameter_at(pair%curve(3 - lead), part%axis, level, part%s0, part%s1, t, reached)
      end if
      ! Slide along the tangent, which converges as fast as the distance is small beside the curvature.
      do step = 1, most_steps
         call measure(pair, lead, s, t, between)
         tried = contact_of(kind, lead, s, t, between)
         if (step > 1) then
            if (tried%distance > foot%distance*(1 + pair%noise)) exit
         end if
         foot = tried
         associate (velocity => between%velocity(:, 2))
            next = t + dot_product(velocity, between%gap)/max(dot_product(velocity, velocity), tiny(t))
         end associate
         next = min(max(next, part%s0), part%s1)
         if (abs(next - t) <= epsilon(t)) then
            foot%at(3 - lead) = next
            exit
         end if
         t = next
      end do
   end function foot

   !> Whether one can walk along both curves from one contact to the other and stay within tolerance.
   !>
   !> A walk that is not evidently good is split at a point of one curve. It is good if, by way of any approach of the
   !> other curve to that point, both halves are.
   pure subroutine check_joined(pair, first, last, joined, status)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: first, last
      logical, intent(out) :: joined
      integer, intent(inout) :: status

      ! A contact on the very rim of a stretch must not fall out of it by rounding.
      real(dp), parameter :: leeway = 1 + 2.0_dp**(-7)
      type(contact_list) :: points ! the ends, and then the approaches of each split
      integer, allocatable :: splits(:, :) ! a stack of (from, to, the count of points before the split)
      real(dp) :: span, radius
      logical :: first_half
      integer :: depth, top, from, to, middle, before

      ! Over a whole curve, check more than four times as many points as the degree.
      span = maxval(abs(first%at - last%at))
      depth = max(2, exponent(4*min(2*span, 1.0_dp)*max(pair%curve(1)%n, pair%curve(2)%n)))
      if (span <= sqrt(pair%noise)) depth = 1
      radius = leeway*max(pair%tol, first%uncertainty, last%uncertainty)
      joined = .false.
      points%status = status
      call add_contact(points, first)
      call add_contact(points, last)
      from = 1
      to = 2
      top = 0
      walks: do while (points%status == status_ok)
         before = points%count
         call try_walk(pair, from, to, radius, depth - top, points, joined)
         if (points%count > before) then
            top = top + 1
            call reserve(splits, 3, top, points%status)
            if (points%status == status_ok) splits(1:3, top) = [from, to, before]
            to = before + 1
            cycle walks
         end if
         do while (top > 0)
            first_half = from == splits(1, top)
            middle = merge(to, from, first_half)
            from = splits(1, top)
            to = splits(2, top)
            if (joined .and. first_half) then
               from = middle
               cycle walks
            else if (.not. joined .and. middle < points%count) then
               to = middle + 1
               cycle walks
            end if
            points%count = splits(3, top)
            top = top - 1
         end do
         exit walks
      end do walks
      status = points%status
   end subroutine check_joined

   !> Whether the walk between two of the points is evidently good; if not, add the approaches at which to split it.
   !> It is split `depth` times, and for as long as either part may turn back: between two good points it could loop.
   pure subroutine try_walk(pair, from, to, radius, depth, points, good)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: from, to, depth
      real(dp), intent(in) :: radius
      type(contact_list), intent(inout) :: points
      logical, intent(out) :: good

      type(piece) :: parts(2)
      real(dp) :: first(2), last(2)
      logical :: turns(2), reversed
      integer :: lead, i

      first = points%items(from)%at
      last = points%items(to)%at
      do i = 1, 2
         call make_piece(pair%curve(i), min(first(i), last(i)), max(first(i), last(i)), parts(i))
         call describe(parts(i), pair%noise)
         turns(i) = .not. (advances(parts(i)) .or. is_tiny(parts(i), max(pair%noise, radius/2)))
      end do
      reversed = first(1) < last(1) .neqv. first(2) < last(2)
      good = (depth <= 0 .and. .not. any(turns)) .or. all(first == last)
      if (radius > pair%noise .and. .not. good) good = same_polygon(parts(1), parts(2), reversed, radius)
      if (good) return
      lead = 1 + modulo(depth, 2)
      if (first(lead) == last(lead) .or. (turns(3 - lead) .and. .not. turns(lead))) lead = 3 - lead
      call add_approaches(pair, lead, first(lead) + off_middle*(last(lead) - first(lead)), parts(3 - lead), radius, &
                          at_approach, points)
   end subroutine try_walk
end module casteljau_approaches
