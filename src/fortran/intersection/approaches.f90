!> Where one curve of a pair comes closest to a point of the other, and whether two contacts are joined
!> by a stretch along which the curves stay within tolerance.
module casteljau_approaches
   use casteljau_kinds, only: dp
   use casteljau_curve_pair, only: curve_pair, separation, plain_jet, measure, parameter_at, length, off_middle
   use casteljau_plane_pieces, only: piece, make_piece, halve, describe, near_point, narrow, advances, is_tiny, &
                                     same_polygon
   use casteljau_contacts, only: contact, contact_list, add_contact, contact_of, at_approach
   implicit none
   private
   public :: add_approaches, joined

   type :: query
      integer :: lead, kind
      real(dp) :: s, point(2), radius
      real(dp) :: last_end ! where the last piece that held an approach ended, if still within the radius there
   end type query

contains

   !> Add a contact of the given kind for each time that `part` of the other curve comes within
   !> `radius` of curve `lead` at s, at its closest approach.
   pure subroutine add_approaches(pair, lead, s, part, radius, kind, found)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead, kind
      real(dp), intent(in) :: s, radius
      type(piece), intent(inout) :: part
      type(contact_list), intent(inout) :: found

      type(query) :: asked
      real(dp) :: point(2), velocity(2)

      call plain_jet(pair%curve(lead), s, point, velocity)
      asked = query(lead, kind, s, point, radius, -1.0_dp)
      call descend(pair, asked, part, found)
   end subroutine add_approaches

   pure recursive subroutine descend(pair, asked, part, found)
      type(curve_pair), intent(in) :: pair
      type(query), intent(inout) :: asked
      type(piece), intent(inout) :: part
      type(contact_list), intent(inout) :: found

      type(piece) :: left, right
      type(contact) :: item
      logical :: near

      call near_point(part, asked%point, asked%radius + pair%noise, pair%noise, near)
      if (.not. near) return
      if (.not. (narrow(part) .or. is_tiny(part, pair%noise))) then
         call halve(part, left, right)
         call descend(pair, asked, left, found)
         call descend(pair, asked, right, found)
         return
      end if
      item = foot(pair, asked, part)
      if (item%distance > asked%radius) return
      if (part%s0 /= asked%last_end) then
         call add_contact(found, item)
      else if (item%distance < found%items(found%count)%distance) then
         found%items(found%count) = item
      end if
      if (length(part%points(:, part%n) - asked%point) <= asked%radius + pair%noise) asked%last_end = part%s1
   end subroutine descend

   !> The point of a narrow piece that is closest to a point near it.
   pure type(contact) function foot(pair, asked, part)
      type(curve_pair), intent(in) :: pair
      type(query), intent(in) :: asked
      type(piece), intent(in) :: part

      integer, parameter :: most_steps = 12
      type(separation) :: between
      type(contact) :: tried
      real(dp) :: t, next, level, first, last, point(2)
      integer :: step

      level = dot_product(part%axis, asked%point)
      first = dot_product(part%axis, part%points(:, 0))
      last = dot_product(part%axis, part%points(:, part%n))
      if (level <= first) then
         t = part%s0
      else if (level >= last) then
         t = part%s1
      else
         t = part%s0 + (part%s1 - part%s0)*(level - first)/(last - first)
         call parameter_at(pair%curve(3 - asked%lead), part%axis, level, part%s0, part%s1, t, point)
      end if
      ! Slide along the tangent, which converges as fast as the distance is small beside the curvature.
      do step = 1, most_steps
         call measure(pair, asked%lead, asked%s, t, between)
         tried = contact_of(asked%kind, asked%lead, asked%s, t, between)
         if (step > 1) then
            if (tried%distance > foot%distance*(1 + pair%noise)) exit
         end if
         foot = tried
         associate (velocity => between%velocity(:, 2))
            next = t + dot_product(velocity, between%gap)/max(dot_product(velocity, velocity), tiny(t))
         end associate
         next = min(max(next, part%s0), part%s1)
         if (abs(next - t) <= epsilon(t)) then
            foot%at(3 - asked%lead) = next
            exit
         end if
         t = next
      end do
   end function foot

   !> Whether one can walk along both curves from one contact to the other and stay within tolerance.
   pure logical function joined(pair, first, last)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: first, last

      ! A contact on the very rim of a stretch must not fall out of it by rounding.
      real(dp), parameter :: leeway = 1 + 2.0_dp**(-7)
      type(contact_list) :: scratch
      real(dp) :: span
      integer :: depth

      ! Over a whole curve, check more than four times as many points as the degree.
      span = maxval(abs(first%at - last%at))
      depth = max(2, exponent(4*min(2*span, 1.0_dp)*max(pair%curve(1)%n, pair%curve(2)%n)))
      if (span <= sqrt(pair%noise)) depth = 1
      call walk(pair, first%at, last%at, leeway*max(pair%tol, first%uncertainty, last%uncertainty), depth, scratch, &
                joined)
   end function joined

   !> Halve the walk at a point of one curve and an approach of the other, `depth` times, and for as
   !> long as either part may turn back: between two good points it could make a loop.
   pure recursive subroutine walk(pair, first, last, radius, depth, scratch, stays)
      type(curve_pair), intent(in) :: pair
      real(dp), intent(in) :: first(2), last(2), radius
      integer, intent(in) :: depth
      type(contact_list), intent(inout) :: scratch
      logical, intent(out) :: stays

      type(piece) :: parts(2)
      real(dp) :: middle(2)
      logical :: turns(2), reversed
      integer :: lead, base, i

      do i = 1, 2
         call make_piece(pair%curve(i), min(first(i), last(i)), max(first(i), last(i)), parts(i))
         call describe(parts(i), pair%noise)
         turns(i) = .not. (advances(parts(i)) .or. is_tiny(parts(i), max(pair%noise, radius/2)))
      end do
      reversed = first(1) < last(1) .neqv. first(2) < last(2)
      stays = (depth <= 0 .and. .not. any(turns)) .or. all(first == last)
      if (radius > pair%noise .and. .not. stays) stays = same_polygon(parts(1), parts(2), reversed, radius)
      if (stays) return
      lead = 1 + modulo(depth, 2)
      if (first(lead) == last(lead) .or. (turns(3 - lead) .and. .not. turns(lead))) lead = 3 - lead
      base = scratch%count
      call add_approaches(pair, lead, first(lead) + off_middle*(last(lead) - first(lead)), parts(3 - lead), radius, &
                       at_approach, scratch)
      do i = base + 1, scratch%count
         middle = scratch%items(i)%at
         call walk(pair, first, middle, radius, depth - 1, scratch, stays)
         if (stays) call walk(pair, middle, last, radius, depth - 1, scratch, stays)
         if (stays) exit
      end do
      scratch%count = base
   end subroutine walk
end module casteljau_approaches
