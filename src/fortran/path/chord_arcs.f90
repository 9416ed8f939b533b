!> Arcs given by their ends, as SVG and DXF give them, as rational quadratics.
!>
!> Everything is measured from the chord and never from the centre, so a flat arc of huge radius stays accurate.
module casteljau_chord_arcs
   use casteljau_kinds, only: dp, pi
   implicit none
   private
   public :: bulge_arc, endpoint_arc, as_complex

   !> The half angle of one quadratic: a quarter turn, and a little more so that rounding does not cut a quarter in two.
   real(dp), parameter :: max_half_angle = pi/4*(1 + 1e-6_dp)
   real(dp), parameter, public :: least_weight = cos(max_half_angle)

   !> Quadratic i has nodes(:, 2 i - 2:2 i). With none, the arc is a line.
   type, public :: chord_arc
      integer :: count = 0
      real(dp) :: nodes(2, 0:8), weights(3)
   end type chord_arc

contains

   pure complex(dp) function as_complex(point)
      real(dp), intent(in) :: point(2)

      as_complex = cmplx(point(1), point(2), dp)
   end function as_complex

   !> A side of a DXF polyline. The bulge is the tangent of a quarter of the angle, positive if anticlockwise.
   pure subroutine bulge_arc(start, end, bulge, arc)
      real(dp), intent(in) :: start(2), end(2), bulge
      type(chord_arc), intent(out) :: arc

      complex(dp) :: along

      if (all(start == end) .or. .not. abs(bulge) >= epsilon(bulge)) return
      along = as_complex(end)/2 - as_complex(start)/2
      call fill_arc(start, end, along*cmplx(0, -sign(1.0_dp, bulge), dp), 2*atan(abs(bulge)), arc)
   end subroutine bulge_arc

   !> An arc of SVG path data, on an `ellipse` of two radii and the angle of the first in degrees. Radii that are too
   !> short grow to reach, as the standard says. It is not `possible` if they are out of all proportion to the chord.
   pure subroutine endpoint_arc(start, end, ellipse, large, anticlockwise, arc, possible)
      real(dp), intent(in) :: start(2), end(2), ellipse(3)
      logical, intent(in) :: large, anticlockwise
      type(chord_arc), intent(out) :: arc
      logical, intent(out) :: possible

      complex(dp) :: axis, along, across
      real(dp) :: rx, ry, sine, doubt, half_angle

      possible = .true.
      rx = abs(ellipse(1))
      ry = abs(ellipse(2))
      if (all(start == end) .or. rx == 0 .or. ry == 0) return
      axis = cmplx(cos(ellipse(3)*(pi/180)), sin(ellipse(3)*(pi/180)), dp)
      along = (as_complex(end)/2 - as_complex(start)/2)*conjg(axis)
      sine = hypot(along%re/rx, along%im/ry)
      possible = sine > 0
      if (.not. possible) return
      ! Near a half turn, the rounding of the ends moves the centre by its square root: take the half turn as meant.
      doubt = 2*epsilon(sine)*(1 + max(maxval(abs(start)), maxval(abs(end)))/min(rx, ry))
      half_angle = pi/2
      if (sine <= max(1 - doubt, 0.5_dp)) half_angle = asin(sine)
      across = cmplx(along%im*(rx/ry), -along%re*(ry/rx), dp)*axis
      call fill_arc(start, end, merge(across, -across, anticlockwise), merge(pi - half_angle, half_angle, large), arc)
   end subroutine endpoint_arc

   !> The affine image of an anticlockwise circular arc. `across` is the image of half the chord turned a quarter
   !> clockwise, which points to the bulge.
   pure subroutine fill_arc(start, end, across, half_angle, arc)
      real(dp), intent(in) :: start(2), end(2), half_angle
      complex(dp), intent(in) :: across
      type(chord_arc), intent(out) :: arc

      real(dp) :: step, sine, angle, rise, run
      integer :: j

      arc%count = ceiling(half_angle/max_half_angle)
      step = half_angle/arc%count
      sine = sin(half_angle)
      arc%weights = [1.0_dp, cos(step), 1.0_dp]
      arc%nodes(:, 0) = start
      arc%nodes(:, 2*arc%count) = end
      do j = 1, 2*arc%count - 1
         angle = (j - arc%count)*step
         ! cos(angle) - cos(half_angle), without cancellation. Odd nodes are where two tangents meet.
         rise = 2*sin((half_angle + angle)/2)*sin((half_angle - angle)/2)
         run = sin(angle)
         if (mod(j, 2) == 1) then
            rise = rise + cos(angle)*tan(step)*tan(step/2)
            run = run/arc%weights(2)
         end if
         arc%nodes(:, j) = (start/2 + end/2) + (end/2 - start/2)*(run/sine) + [across%re, across%im]*(rise/sine)
      end do
   end subroutine fill_arc
end module casteljau_chord_arcs
