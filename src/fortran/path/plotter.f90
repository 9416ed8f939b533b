!> Draw an outline edge by edge. Each edge begins exactly where the last ended, so rounding cannot open a loop.
module casteljau_plotter
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_curve_pair, only: length
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   implicit none
   private
   public :: move_to, line_to, cubic_to, arc_to, close_loop, draw_circle, retrace

   type, public :: plotter
      type(chain_set) :: drawn
      real(dp), allocatable :: errors(:) ! by edge: how far a cubic was seen to be from the true curve, if given
      real(dp) :: at(2) = 0, start(2) = 0
      real(dp) :: noise = 0 ! a line or an arc that is no longer than this is not drawn
   end type plotter

contains

   pure subroutine move_to(drawing, point)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: point(2)

      drawing%at = point
      drawing%start = point
   end subroutine move_to

   pure subroutine line_to(drawing, point, status)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: point(2)
      integer, intent(inout) :: status

      if (length(point - drawing%at) <= drawing%noise) return
      call add_curve(drawing%drawn, 1, [drawing%at, point], status)
      drawing%at = point
   end subroutine line_to

   pure subroutine cubic_to(drawing, nodes, status, error)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: nodes(2, 3)
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: error

      call add_curve(drawing%drawn, 3, [drawing%at, nodes], status)
      drawing%at = nodes(:, 3)
      if (.not. present(error)) return
      call reserve(drawing%errors, drawing%drawn%curve_count, status)
      if (status == status_ok) drawing%errors(drawing%drawn%curve_count) = error
   end subroutine cubic_to

   !> The circular arc that turns left by an angle of up to about pi either way, as quadratics of at most a quarter
   !> turn.
   pure subroutine arc_to(drawing, point, turn, status)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: point(2), turn
      integer, intent(inout) :: status

      real(dp), parameter :: quarter_turn = pi/2*(1 + 2.0_dp**(-30))
      real(dp) :: ends(2, 0:2), apex(2), half
      integer :: parts, k

      if (length(point - drawing%at) <= drawing%noise) return
      parts = merge(1, 2, abs(turn) <= quarter_turn)
      half = turn/(2*parts)
      ends(:, 0) = drawing%at
      ends(:, 1) = beside(drawing%at, point, turn/4)
      ends(:, parts) = point
      do k = 1, parts
         apex = beside(ends(:, k - 1), ends(:, k), half)
         call add_curve(drawing%drawn, 2, [ends(:, k - 1), apex, ends(:, k)], status, [1.0_dp, cos(half), 1.0_dp])
      end do
      drawing%at = point
   end subroutine arc_to

   !> The apex, on the right, of the isosceles triangle over p and q with a given angle at its base.
   pure function beside(p, q, angle)
      real(dp), intent(in) :: p(2), q(2), angle
      real(dp) :: beside(2)

      real(dp) :: slope

      slope = tan(angle)
      if (abs(abs(slope) - 1) <= 4*epsilon(slope)) slope = sign(1.0_dp, slope) ! quadrants are exact
      beside = (p + q)/2 + (slope/2)*[q(2) - p(2), p(1) - q(1)]
   end function beside

   pure subroutine close_loop(drawing, status)
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: start(2)

      start = drawing%start
      call line_to(drawing, start, status)
      if (status /= status_ok .or. drawing%drawn%pending == 0) return
      drawing%drawn%nodes(1:2, drawing%drawn%node_count) = start
      call end_chain(drawing%drawn, .true., status)
   end subroutine close_loop

   pure subroutine draw_circle(drawing, centre, r, status)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: centre(2), r
      integer, intent(inout) :: status

      call move_to(drawing, centre + [r, 0.0_dp])
      call arc_to(drawing, centre - [r, 0.0_dp], pi, status)
      call arc_to(drawing, centre + [r, 0.0_dp], pi, status)
      call close_loop(drawing, status)
   end subroutine draw_circle

   !> Draw the lines and cubics of another plotter, forwards or backwards.
   pure subroutine retrace(drawing, other, backwards, status)
      type(plotter), intent(inout) :: drawing
      type(plotter), intent(in) :: other
      logical, intent(in) :: backwards
      integer, intent(inout) :: status

      real(dp) :: nodes(2, 0:3)
      integer :: k, i, first, n

      if (status /= status_ok) return
      do k = 1, other%drawn%curve_count
         i = merge(other%drawn%curve_count + 1 - k, k, backwards)
         first = 1
         if (i > 1) first = other%drawn%ends(i - 1) + 1
         n = other%drawn%ends(i) - first
         nodes(:, :n) = other%drawn%nodes(1:2, first:first + n)
         if (backwards) nodes(:, :n) = other%drawn%nodes(1:2, first + n:first:-1)
         if (n == 1) call line_to(drawing, nodes(:, 1), status)
         if (n == 3) call cubic_to(drawing, nodes(:, 1:), status, other%errors(i))
      end do
   end subroutine retrace
end module casteljau_plotter
