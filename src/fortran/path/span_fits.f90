!> One line, arc, circle or cubic for a span of a spine, if the span is within a tolerance of it.
!>
!> The span runs from near one end of the fit to near the other, and the fit has no short cut between them, so the fit
!> is then as near to the span.
module casteljau_span_fits
   use casteljau_kinds, only: dp, pi
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: angle_between
   use casteljau_spine_walk, only: span_samples, sampled_share, turned, largest_error, off_arc
   use casteljau_rulers, only: off_chord
   use casteljau_offset_handles, only: fit_handles
   implicit none
   private
   public :: fit_line, fit_arc, fit_circle, fit_cubic

   !> A fit is made to this many points, evenly spread within the span, and checked at all its samples.
   integer, parameter, public :: spread_count = 48
   !> An arc's chord and a circle's radius are at least this many tolerances.
   real(dp), parameter :: least_size = 2

contains

   pure subroutine fit_line(ends, tol, samples, fits)
      real(dp), intent(in) :: ends(2, 0:1), tol
      type(span_samples), intent(inout) :: samples
      logical, intent(out) :: fits

      integer :: k

      do k = 1, samples%count + 1
         samples%errors(k) = off_chord(samples%points(1:2, k), ends(:, 0), ends(:, 1))
      end do
      fits = largest_error(samples) <= sampled_share*tol
   end subroutine fit_line

   !> An arc between two ends that turns by 2 a has sin(a) (|p|**2 - |c|**2) = 2 cos(a) c x p, where c is half the chord
   !> and p is taken from its middle. The angle comes from least squares on that.
   pure subroutine fit_arc(ends, spread, tol, samples, turn, fits)
      real(dp), intent(in) :: ends(2, 0:1), spread(2, spread_count), tol
      type(span_samples), intent(inout) :: samples
      real(dp), intent(out) :: turn
      logical, intent(out) :: fits

      real(dp) :: c(2), p(2), arms(2, 0:1), tangents(2, 0:1), power, side, sums(3), curvature
      logical :: beyond(0:1)
      integer :: k

      turn = 0
      c = (ends(:, 1) - ends(:, 0))/2
      fits = 2*length(c) > least_size*tol
      if (.not. fits) return
      sums = 0
      do k = 1, spread_count
         p = spread(:, k) - ends(:, 0) - c
         power = sum(p**2) - sum(c**2)
         side = 2*cross(c, p)
         sums = sums + [2*power*side, power**2 - side**2, side]
      end do
      turn = atan2(sums(1), sums(2))
      if (turn*sums(3) > 0) turn = turn - sign(2*pi, turn)
      tangents(:, 0) = turned(c/length(c), -turn/2)
      tangents(:, 1) = turned(c/length(c), turn/2)
      curvature = sin(turn/2)/length(c)
      do k = 1, samples%count + 1
         arms(:, 0) = samples%points(1:2, k) - ends(:, 0)
         arms(:, 1) = samples%points(1:2, k) - ends(:, 1)
         samples%errors(k) = off_arc(arms(:, 0), tangents(:, 0), curvature)
         beyond = [dot_product(arms(:, 0), tangents(:, 0)) < 0, dot_product(arms(:, 1), tangents(:, 1)) > 0]
         if (merge(all(beyond), any(beyond), abs(turn) > pi)) then
            samples%errors(k) = sign(min(length(arms(:, 0)), length(arms(:, 1))), samples%errors(k))
         end if
      end do
      fits = largest_error(samples) <= sampled_share*tol
   end subroutine fit_arc

   !> The circle of Kasa's least squares, for a span that goes once round it. `turn` is 2 pi, or -2 pi.
   pure subroutine fit_circle(spread, tol, samples, centre, radius, turn, fits)
      real(dp), intent(in) :: spread(2, spread_count), tol
      type(span_samples), intent(inout) :: samples
      real(dp), intent(out) :: centre(2), radius, turn
      logical, intent(out) :: fits

      real(dp) :: p(2), q(2), xs(2), ys(2), right(2)
      integer :: k

      centre = [sum(spread(1, :)), sum(spread(2, :))]/spread_count
      xs = 0
      ys = 0
      right = 0
      do k = 1, spread_count
         p = spread(:, k) - centre
         xs = xs + p(1)*p
         ys = ys + p(2)*p
         right = right + (sum(p**2)/2)*p
      end do
      radius = 0
      turn = 0
      fits = cross(xs, ys) > 0
      if (.not. fits) return
      centre = centre + [cross(right, ys), cross(xs, right)]/cross(xs, ys)
      q = samples%points(1:2, 1) - centre
      do k = 1, samples%count + 1
         p = samples%points(1:2, k) - centre
         samples%errors(k) = length(p)
         turn = turn + angle_between(q, p)
         q = p
      end do
      associate (radii => samples%errors(:samples%count + 1))
         radius = (maxval(radii) + minval(radii))/2
         radii = radii - radius
      end associate
      fits = largest_error(samples) <= sampled_share*tol .and. radius > least_size*tol .and. abs(abs(turn) - 2*pi) < 1
      turn = sign(2*pi, turn)
   end subroutine fit_circle

   !> The cubic with given ends and unit tangents.
   pure subroutine fit_cubic(ends, tangents, spread, tol, samples, nodes, fits)
      real(dp), intent(in) :: ends(2, 0:1), tangents(2, 0:1), spread(2, spread_count), tol
      type(span_samples), intent(inout) :: samples
      real(dp), intent(out) :: nodes(2, 3)
      logical, intent(out) :: fits

      ! From one sample to the next, the cubic's parameter changes by less than this.
      real(dp), parameter :: widest_gap = 0.2_dp
      real(dp) :: points(2, spread_count), taus(spread_count), handles(0:1), chord(2), c(2, 3), gap(2), along(2)
      real(dp) :: error, t, before, lead
      integer :: k, step

      do k = 1, spread_count
         points(:, k) = spread(:, k) - ends(:, 0)
         taus(k) = k/(spread_count + 1.0_dp)
      end do
      chord = ends(:, 1) - ends(:, 0)
      call fit_handles(spread_count, points, taus, chord, tangents, tol, handles, error)
      nodes(:, 1) = ends(:, 0) + handles(0)*tangents(:, 0)
      nodes(:, 2) = ends(:, 1) - handles(1)*tangents(:, 1)
      nodes(:, 3) = ends(:, 1)
      fits = .false.
      if (.not. error <= tol) return
      c(:, 1) = 3*handles(0)*tangents(:, 0)
      c(:, 2) = 3*(chord - handles(1)*tangents(:, 1)) - 2*c(:, 1)
      c(:, 3) = chord - c(:, 1) - c(:, 2)
      t = 0
      do k = 1, samples%count + 1
         before = t
         do step = 1, 12
            gap = samples%points(1:2, k) - ends(:, 0) - t*(c(:, 1) + t*(c(:, 2) + t*c(:, 3)))
            along = c(:, 1) + t*(2*c(:, 2) + 3*t*c(:, 3))
            lead = dot_product(gap, along)/(length(along) + tiny(t))
            if (abs(lead) <= tol/64 .or. step == 12) exit
            t = min(max(t + min(max(lead/(length(along) + tiny(t)), -widest_gap), widest_gap), 0.0_dp), 1.0_dp)
         end do
         if (.not. (length(gap) <= tol .and. abs(t - before) <= widest_gap)) return
         samples%errors(k) = sign(length(gap), cross(along, gap))
      end do
      fits = largest_error(samples) <= sampled_share*tol .and. t >= 1 - widest_gap
   end subroutine fit_cubic
end module casteljau_span_fits
