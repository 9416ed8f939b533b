!> Draw SVG path data.
module casteljau_path_data
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_decimals, only: read_decimal, character_at
   use casteljau_chord_arcs, only: chord_arc, endpoint_arc
   use casteljau_pen, only: pen, move_to, draw_to, draw_arc, close_chain, lift_pen
   implicit none
   private
   public :: draw_path_data

   integer, parameter, public :: cause_length = 64

   type, public :: reader
      integer :: at = 1 ! the next character, or the one at fault
      logical :: failed = .false.
      character(len=cause_length) :: cause = ""
      logical :: relative = .false.
      integer :: degree = 0 ! of the last segment, if it was a quadratic or a cubic
      real(dp) :: handle(2) = 0 ! and its last inner control point
   end type reader

contains

   !> It stops at the first fault, which `state` then describes.
   pure subroutine draw_path_data(this, text, state, status)
      type(pen), intent(inout) :: this
      character(len=*), intent(in) :: text
      type(reader), intent(out) :: state
      integer, intent(inout) :: status

      character(len=1) :: command, next

      command = "?"
      call skip_separators(text, state%at)
      do while (state%at <= len(text) .and. status == status_ok .and. .not. state%failed)
         next = text(state%at:state%at)
         if (command == "?" .and. next /= "M" .and. next /= "m") call fail(state, "it must begin with M")
         select case (next)
         case ("M", "Z", "L", "H", "V", "Q", "T", "C", "S", "A", "m", "z", "l", "h", "v", "q", "t", "c", "s", "a")
            state%relative = next >= "a"
            command = achar(iachar(next) - merge(iachar("a") - iachar("A"), 0, state%relative))
            if (state%failed) return
            state%at = state%at + 1
            call skip_separators(text, state%at)
         case ("0":"9", "+", "-", ".")
            if (command == "M") command = "L"
            if (command == "Z") call fail(state, "Z takes no numbers")
         case default
            call fail(state, "expected a command or a number")
         end select
         if (.not. state%failed) call obey(this, command, text, state, status)
      end do
      call lift_pen(this, status)
   end subroutine draw_path_data

   pure subroutine obey(this, command, text, state, status)
      type(pen), intent(inout) :: this
      character(len=1), intent(in) :: command
      character(len=*), intent(in) :: text
      type(reader), intent(inout) :: state
      integer, intent(inout) :: status

      real(dp) :: points(2, 3)
      integer :: degree, j

      degree = 1
      points(:, 1) = this%here
      select case (command)
      case ("M")
         call read_coordinate(this, 1, text, state, points(1, 1))
         call read_coordinate(this, 2, text, state, points(2, 1))
         call move_to(this, points(:, 1), status)
      case ("Z")
         call close_chain(this, status)
      case ("H", "V")
         j = merge(1, 2, command == "H")
         call read_coordinate(this, j, text, state, points(j, 1))
         call draw_to(this, 1, points, status)
      case ("A")
         call obey_arc(this, text, state, status)
      case default
         if (command /= "L") degree = merge(2, 3, command == "Q" .or. command == "T")
         if (state%degree == degree .and. degree > 1) points(:, 1) = this%here + (this%here - state%handle)
         do j = merge(2, 1, command == "T" .or. command == "S"), degree
            call read_point(this, text, state, points(:, j))
         end do
         call draw_to(this, degree, points, status)
         if (degree > 1) state%handle = points(:, degree - 1)
      end select
      state%degree = degree
   end subroutine obey

   pure subroutine obey_arc(this, text, state, status)
      type(pen), intent(inout) :: this
      character(len=*), intent(in) :: text
      type(reader), intent(inout) :: state
      integer, intent(inout) :: status

      type(chord_arc) :: arc
      real(dp) :: ellipse(3), end(2)
      logical :: flags(2), possible
      integer :: j

      do j = 1, 3
         call read_number(text, state, ellipse(j))
      end do
      do j = 1, 2
         flags(j) = character_at(text, state%at) == "1"
         if (.not. flags(j) .and. character_at(text, state%at) /= "0") then
            call fail(state, "the flags of an arc must be 0 or 1")
         end if
         if (state%failed) return
         state%at = state%at + 1
         call skip_separators(text, state%at)
      end do
      call read_point(this, text, state, end)
      if (state%failed) return
      call endpoint_arc(this%here, end, ellipse, flags(1), flags(2), arc, possible)
      if (.not. possible) call fail(state, "the radii of an arc are out of all proportion to its chord")
      call draw_arc(this, arc, end, status)
   end subroutine obey_arc

   !> SVG 2 lets a Z stand for the last points of a segment.
   pure subroutine read_point(this, text, state, point)
      type(pen), intent(in) :: this
      character(len=*), intent(in) :: text
      type(reader), intent(inout) :: state
      real(dp), intent(out) :: point(2)

      point = this%start
      if (character_at(text, state%at) == "Z" .or. character_at(text, state%at) == "z") return
      call read_coordinate(this, 1, text, state, point(1))
      call read_coordinate(this, 2, text, state, point(2))
   end subroutine read_point

   pure subroutine read_coordinate(this, axis, text, state, value)
      type(pen), intent(in) :: this
      integer, intent(in) :: axis
      character(len=*), intent(in) :: text
      type(reader), intent(inout) :: state
      real(dp), intent(out) :: value

      call read_number(text, state, value)
      if (state%relative) value = this%here(axis) + value
   end subroutine read_coordinate

   pure subroutine read_number(text, state, value)
      character(len=*), intent(in) :: text
      type(reader), intent(inout) :: state
      real(dp), intent(out) :: value

      logical :: found

      value = 0
      if (state%failed) return
      call read_decimal(text, state%at, value, found)
      if (.not. found) call fail(state, "a command has too few numbers")
      if (abs(value) > huge(value)) call fail(state, "this is not a finite number")
      call skip_separators(text, state%at)
   end subroutine read_number

   pure subroutine skip_separators(text, at)
      character(len=*), intent(in) :: text
      integer, intent(inout) :: at

      do
         select case (iachar(character_at(text, at)))
         case (9:13, iachar(" "), iachar(","))
            at = at + 1
         case default
            return
         end select
      end do
   end subroutine skip_separators

   pure subroutine fail(state, cause)
      type(reader), intent(inout) :: state
      character(len=*), intent(in) :: cause

      if (.not. state%failed) state%cause = cause
      state%failed = .true.
   end subroutine fail
end module casteljau_path_data
