!> The signed gap between two nearly parallel curves, as a function of one parameter,
!> and the zeros of the gap and of its slope in compensated arithmetic.
module casteljau_gap
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_curve_pair, only: curve_pair, separation, plain_jet, measure, parameter_at, cross, length
   use casteljau_contacts, only: contact_list, add_contact, contact_of, distance, at_crossing, at_tangency, at_approach
   implicit none
   private
   public :: gap_at, add_gap_contacts

   !> Both curves are graphs over `axis`. Curve `lead` gives the parameter s, and the other
   !> follows, advancing along the axis from t0 to t1.
   type, public :: track
      integer :: lead
      real(dp) :: axis(2), t0, t1
      real(dp) :: t, level, rate ! the follower's last place, and axis . point and its derivative there
   end type track

   type, public :: gap_sample
      real(dp) :: s, t
      real(dp) :: gap ! the height of the lead over the follower's tangent
      real(dp) :: slope ! has the sign of the gap's derivative, and is zero where the tangents are parallel
      type(separation) :: between
   end type gap_sample

contains

   !> The gap at s. An error of u in the follower's parameter changes it by only u**2.
   pure subroutine gap_at(pair, path, s, here)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: s
      type(gap_sample), intent(out) :: here

      real(dp) :: point(2), velocity(2), level, speed

      call plain_jet(pair%curve(path%lead), s, point, velocity)
      level = dot_product(path%axis, point)
      if (path%rate > 0) path%t = path%t + (level - path%level)/path%rate
      call parameter_at(pair%curve(3 - path%lead), path%axis, level, path%t0, path%t1, path%t, point)
      call measure(pair, path%lead, s, path%t, here%between)
      velocity = here%between%velocity(:, 2)
      path%level = level
      path%rate = dot_product(path%axis, velocity)
      speed = length(velocity)
      ! Where the follower all but stands still, its tangent may point anywhere.
      if (path%rate > speed/4) then
         here%gap = cross(velocity, here%between%gap)/speed
      else
         here%gap = cross(path%axis, here%between%gap)/length(path%axis)
      end if
      here%s = s
      here%t = path%t
      here%slope = here%between%turn
   end subroutine gap_at

   !> The same, with the follower's parameter and the slope taken at the foot of the perpendicular.
   pure subroutine gap_at_foot(pair, path, s, here)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: s
      type(gap_sample), intent(out) :: here

      ! Over a slide this short the follower's velocity is linear, and a difference gives its rate.
      real(dp), parameter :: short = 2.0_dp**(-26)
      integer, parameter :: most_slides = 8
      real(dp) :: slide, width, point(2), velocity(2), bend(2)
      integer :: step

      call gap_at(pair, path, s, here)
      if (abs(here%gap) > 2*pair%reach .or. path%rate <= pair%noise) return
      width = short*(path%t1 - path%t0)
      do step = 1, most_slides
         velocity = here%between%velocity(:, 2)
         slide = dot_product(velocity, here%between%gap)/max(dot_product(velocity, velocity), tiny(slide))
         if (abs(slide) <= width) exit
         slide = min(max(slide, path%t0 - here%t), path%t1 - here%t)
         if (slide == 0) return
         here%t = here%t + slide
         call measure(pair, path%lead, s, here%t, here%between)
         here%slope = here%between%turn
      end do
      if (abs(slide) > width) return
      width = max(width, short**2)
      call plain_jet(pair%curve(3 - path%lead), here%t + width, point, velocity)
      bend = (velocity - here%between%velocity(:, 2))/width
      ! The last slide allows for the follower's curvature, as a step of Newton's method does.
      slide = slide/max(1 - dot_product(bend, here%between%gap)/max(sum(velocity**2), tiny(slide)), 0.5_dp)
      here%slope = here%slope + slide*cross(bend, here%between%velocity(:, 1))
      slide = min(max(slide, -here%t), 1 - here%t)
      here%t = here%t + slide
      here%between%gap = here%between%gap - slide*here%between%velocity(:, 2)
   end subroutine gap_at_foot

   !> Add the contacts from s0 to s1, where the gap is monotone or, if `bends`, has at most one extremum.
   pure subroutine add_gap_contacts(pair, path, s0, s1, bends, found)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: s0, s1
      logical, intent(in) :: bends
      type(contact_list), intent(inout) :: found

      type(gap_sample) :: samples(3), zero
      integer :: i, count

      call gap_at_foot(pair, path, s0, samples(1))
      call gap_at_foot(pair, path, s1, samples(2))
      count = 2
      if (bends .and. opposite(samples(1)%slope, samples(2)%slope, 0.0_dp)) then
         count = 3
         samples(3) = samples(2)
         call bracketed_zero(pair, path, .true., samples(1), samples(3), samples(2))
      end if
      do i = 1, count
         associate (here => samples(i))
            if (distance(here%between) <= pair%tol) call add_contact(found, contact_of( &
               merge(at_tangency, at_approach, 1 < i .and. i < count), path%lead, here%s, here%t, here%between))
         end associate
      end do
      do i = 2, count
         if (.not. opposite(samples(i - 1)%gap, samples(i)%gap, pair%noise**2)) cycle
         call bracketed_zero(pair, path, .false., samples(i - 1), samples(i), zero)
         ! Past the follower's end the gap is measured from a tangent, which is not the curve.
         if (distance(zero%between) > pair%reach) cycle
         call add_contact(found, contact_of(at_crossing, path%lead, zero%s, zero%t, zero%between))
      end do
   end subroutine add_gap_contacts

   pure logical function opposite(a, b, floor)
      real(dp), intent(in) :: a, b, floor

      opposite = min(a, b) < -floor .and. max(a, b) > floor
   end function opposite

   !> The zero of the slope or of the gap between two samples where it has opposite signs:
   !> false position with the Anderson-Bjorck weight, and bisection whenever that stalls.
   pure subroutine bracketed_zero(pair, path, of_slope, first, last, best)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      logical, intent(in) :: of_slope
      type(gap_sample), intent(in) :: first, last
      type(gap_sample), intent(out) :: best

      ! Parameters are resolved to an ulp, and near 0 to this.
      real(dp), parameter :: finest = unit_roundoff/16
      integer, parameter :: most_steps = 240, patience = 4
      type(gap_sample) :: here
      real(dp) :: kept, latest, f_kept, f_latest, s, f, least, ulp, width, weight
      integer :: step

      kept = first%s
      latest = last%s
      f_kept = merge(first%slope, first%gap, of_slope)
      f_latest = merge(last%slope, last%gap, of_slope)
      best = merge(first, last, abs(f_kept) < abs(f_latest))
      least = min(abs(f_kept), abs(f_latest))
      width = abs(latest - kept)
      do step = 1, most_steps
         ulp = max(unit_roundoff*max(kept, latest), finest)
         if (abs(latest - kept) <= 2*ulp) exit
         s = latest + (kept - latest)*(f_latest/(f_latest - f_kept))
         if (mod(step, patience) == 0) then
            if (abs(latest - kept) > width/8 .and. abs(s - latest) > width/1024) s = (kept + latest)/2
            width = abs(latest - kept)
         end if
         if (step > most_steps/4) s = (kept + latest)/2
         s = min(max(s, min(kept, latest) + ulp), max(kept, latest) - ulp)
         call gap_at_foot(pair, path, s, here)
         f = merge(here%slope, here%gap, of_slope)
         if (abs(f) <= least) best = here
         least = min(least, abs(f))
         if (f == 0) exit
         if ((f > 0) .eqv. (f_latest > 0)) then
            weight = 1 - f/f_latest
            f_kept = f_kept*merge(weight, 0.5_dp, weight > 0)
         else
            kept = latest
            f_kept = f_latest
         end if
         latest = s
         f_latest = f
      end do
   end subroutine bracketed_zero
end module casteljau_gap
