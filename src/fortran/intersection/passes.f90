!> Where one curve of a pair passes a point of the other, and whether two contacts are joined
!> by a stretch along which the curves stay within tolerance.
module casteljau_passes
   use casteljau_kinds, only: dp
   use casteljau_curve_pair, only: curve_pair, offset, plain_jet, measure, parameter_at, length
   use casteljau_plane_pieces, only: piece, make_piece, halve, near_point, narrow, is_speck
   use casteljau_contacts, only: contact, contact_list, add_contact, contact_of, in_passing
   implicit none
   private
   public :: find_passes, joined

   type :: query
      integer :: lead, kind
      real(dp) :: s, point(2), radius
      real(dp) :: pass_end ! where the last piece that held a pass ended, if still within the radius there
   end type query

contains

   !> Add a contact of the given kind for each time that `part` of the other curve comes within
   !> `radius` of curve `lead` at s, at the closest approach of that pass.
   pure subroutine find_passes(pair, lead, s, part, radius, kind, found)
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
   end subroutine find_passes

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
      if (.not. (narrow(part) .or. is_speck(part, pair%noise))) then
         call halve(part, left, right)
         call descend(pair, asked, left, found)
         call descend(pair, asked, right, found)
         return
      end if
      item = foot(pair, asked, part)
      if (item%distance > asked%radius) return
      if (part%s0 /= asked%pass_end) then
         call add_contact(found, item)
      else if (item%distance < found%items(found%count)%distance) then
         found%items(found%count) = item
      end if
      if (length(part%points(:, part%n) - asked%point) <= asked%radius + pair%noise) asked%pass_end = part%s1
   end subroutine descend

   !> The point of a narrow piece that is closest to a point near it.
   pure type(contact) function foot(pair, asked, part)
      type(curve_pair), intent(in) :: pair
      type(query), intent(in) :: asked
      type(piece), intent(in) :: part

      integer, parameter :: most_steps = 12
      type(offset) :: between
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
   !> Unless the control points prove it, the walk is checked at points of each curve: over a whole
   !> curve, at more than twice the degree.
   pure logical function joined(pair, first, last)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: first, last

      ! A contact on the very rim of a stretch must not fall out of it by rounding.
      real(dp), parameter :: leeway = 1 + 2.0_dp**(-7)
      type(contact_list) :: scratch
      real(dp) :: radius, span
      integer :: depth, lead

      radius = leeway*max(pair%tol, first%blur, last%blur)
      joined = same_polygon(pair, first%at, last%at, radius)
      if (joined) return
      span = maxval(abs(first%at - last%at))
      depth = max(2, exponent(2*min(2*span, 1.0_dp)*max(pair%curve(1)%n, pair%curve(2)%n)))
      if (span <= sqrt(pair%noise)) depth = 1
      do lead = 1, 2
         call walk(pair, lead, first%at, last%at, radius, depth, scratch, joined)
         if (.not. joined) return
      end do
   end function joined

   !> Whether two polynomial curves have control points within `radius` between the given parameters.
   pure logical function same_polygon(pair, first, last, radius)
      type(curve_pair), intent(in) :: pair
      real(dp), intent(in) :: first(2), last(2), radius

      type(piece) :: a, b
      integer :: j

      same_polygon = pair%curve(1)%n == pair%curve(2)%n .and. .not. pair%curve(1)%rational .and. radius > pair%noise
      if (.not. same_polygon) return
      call make_piece(pair%curve(1), first(1), last(1), a)
      call make_piece(pair%curve(2), first(2), last(2), b)
      do j = 0, a%n
         same_polygon = same_polygon .and. length(a%points(:, j) - b%points(:, j)) <= radius
      end do
   end function same_polygon

   pure recursive subroutine walk(pair, lead, first, last, radius, depth, scratch, stays)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead, depth
      real(dp), intent(in) :: first(2), last(2), radius
      type(contact_list), intent(inout) :: scratch
      logical, intent(out) :: stays

      ! Off the middle, where symmetric curves cross.
      real(dp), parameter :: share = 0.4763_dp
      type(piece) :: part
      real(dp) :: middle(2)
      integer :: base, i

      stays = depth == 0 .or. first(lead) == last(lead)
      if (stays) return
      base = scratch%count
      call make_piece(pair%curve(3 - lead), min(first(3 - lead), last(3 - lead)), &
                      max(first(3 - lead), last(3 - lead)), part)
      call find_passes(pair, lead, first(lead) + share*(last(lead) - first(lead)), part, radius, in_passing, scratch)
      do i = base + 1, scratch%count
         middle = scratch%items(i)%at
         call walk(pair, lead, first, middle, radius, depth - 1, scratch, stays)
         if (stays) call walk(pair, lead, middle, last, radius, depth - 1, scratch, stays)
         if (stays) exit
      end do
      scratch%count = base
   end subroutine walk
end module casteljau_passes
