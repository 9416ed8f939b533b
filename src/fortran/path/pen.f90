!> Draw chains as drawings do: move to a point, draw on from where the pen is, and close.
!>
!> A segment of no length is left out, but a chain that has no others stays, as a line from its point to itself.
!> For `filling`, such a chain is dropped, and every other is closed.
module casteljau_pen
   use casteljau_kinds, only: dp
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   use casteljau_chord_arcs, only: chord_arc
   implicit none
   private
   public :: move_to, draw_to, draw_arc, draw_curve, close_chain, lift_pen

   !> Points that a drawing program computed agree to this share of their coordinates: a few hundred roundings.
   real(dp), parameter, public :: drawing_noise = 2.0_dp**(-44)

   type, public :: pen
      type(chain_set) :: chains
      logical :: filling = .false.
      real(dp) :: start(2) = 0, here(2) = 0
      logical :: moved = .false. ! whether a move began the current chain
      logical :: drawn = .false. ! whether it has a segment, even one that was left out
   end type pen

contains

   pure subroutine move_to(this, point, status)
      type(pen), intent(inout) :: this
      real(dp), intent(in) :: point(2)
      integer, intent(inout) :: status

      call lift_pen(this, status)
      this%start = point
      this%here = point
      this%moved = .true.
   end subroutine move_to

   !> A line, quadratic or cubic from where the pen is, through n more control points.
   pure subroutine draw_to(this, n, points, status)
      type(pen), intent(inout) :: this
      integer, intent(in) :: n
      real(dp), intent(in) :: points(2, n)
      integer, intent(inout) :: status

      real(dp) :: nodes(2, 0:3)

      nodes(:, 0) = this%here
      nodes(:, 1:n) = points
      call draw_curve(this, n, nodes, status)
   end subroutine draw_to

   !> An arc that begins where the pen is.
   pure subroutine draw_arc(this, arc, end, status)
      type(pen), intent(inout) :: this
      type(chord_arc), intent(in) :: arc
      real(dp), intent(in) :: end(2)
      integer, intent(inout) :: status

      integer :: i

      if (arc%count == 0) call draw_to(this, 1, end, status)
      do i = 1, arc%count
         call draw_curve(this, 2, arc%nodes(:, 2*i - 2:2*i), status, arc%weights)
      end do
   end subroutine draw_arc

   !> A curve that begins where the pen is.
   pure subroutine draw_curve(this, n, nodes, status, weights)
      type(pen), intent(inout) :: this
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: weights(:)

      this%drawn = .true.
      if (all(nodes(1, 1:) == nodes(1, 0) .and. nodes(2, 1:) == nodes(2, 0))) return
      call add_curve(this%chains, n, nodes, status, weights)
      this%here = nodes(:, n)
   end subroutine draw_curve

   !> End the chain at its start. A line goes there, unless only rounding keeps the ends apart.
   pure subroutine close_chain(this, status)
      type(pen), intent(inout) :: this
      integer, intent(inout) :: status

      real(dp) :: start(2)
      integer :: first, last

      start = this%start
      if (this%chains%pending > 0) then
         last = this%chains%node_count
         first = 1
         if (this%chains%curve_count > 1) first = this%chains%ends(this%chains%curve_count - 1) + 1
         if (maxval(abs(this%here - start)) <= drawing_noise*maxval(abs(this%chains%nodes(:, first:last)))) then
            this%chains%nodes(:, last) = start
         else
            call draw_to(this, 1, start, status)
         end if
      end if
      this%here = start
      this%drawn = this%drawn .or. this%moved
      call finish(this, .true., status)
   end subroutine close_chain

   !> End the chain where it is.
   pure subroutine lift_pen(this, status)
      type(pen), intent(inout) :: this
      integer, intent(inout) :: status

      if (this%filling) then
         call close_chain(this, status)
      else
         call finish(this, .false., status)
      end if
   end subroutine lift_pen

   pure subroutine finish(this, closed, status)
      type(pen), intent(inout) :: this
      logical, intent(in) :: closed
      integer, intent(inout) :: status

      if (this%drawn .and. this%chains%pending == 0 .and. .not. this%filling) then
         call add_curve(this%chains, 1, [this%start, this%start], status)
      end if
      call end_chain(this%chains, closed, status)
      this%moved = .false.
      this%drawn = .false.
   end subroutine finish
end module casteljau_pen
