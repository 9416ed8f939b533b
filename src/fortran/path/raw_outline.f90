!> The closed loops whose non-zero fill is the stroke of chains, or the offset of a region.
module casteljau_raw_outline
   use casteljau_kinds, only: dp, pi
   use casteljau_constants, only: cap_butt
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: length
   use casteljau_integrals, only: loop_area
   use casteljau_spine, only: spine, piece, add_piece, settle_joints, reverse_spine, angle_between, steady_piece
   use casteljau_spine_pieces, only: extend_spine
   use casteljau_plotter, only: plotter, move_to, line_to, close_loop, draw_circle
   use casteljau_raw_offset, only: pen_style, is_blunt, begin_side, draw_side, draw_cap
   implicit none
   private
   public :: draw_outline

   !> What to draw: both sides of chains; the right or the left of loops; or both sides, for the sake of one.
   integer, parameter, public :: stroking = 1, growing = 2, shrinking = 3, right_side = 4, left_side = 5
   !> The side that is not wanted is drawn narrower by this many times the noise, so that the overlay tells it apart.
   integer, parameter, public :: narrowing = 16

   !> Chains, laid out as casteljau_chain_set says, and how to draw around them. No coordinate is much above 1.
   type, public :: outline_job
      integer :: task
      type(pen_style) :: style
      real(dp) :: noise ! points this close are one
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: starts(:), chain_starts(:)
      logical, allocatable :: closed(:)
      real(dp), allocatable :: directions(:, :) ! of the chains, for those that are points; by default along x
   end type outline_job

contains

   !> For the tasks of one side, `ranks` numbers that side's edges along the chains, and is 0 for all others.
   !> To shrink a region is to grow its outside: the first loop is then a frame, from which the rest are to be taken.
   pure subroutine draw_outline(job, path, drawing, ranks, status)
      type(outline_job), intent(in) :: job
      type(spine), intent(inout) :: path ! brings the tips, and is used for each chain in turn
      type(plotter), intent(out) :: drawing
      integer, allocatable, intent(out) :: ranks(:)
      integer, intent(inout) :: status

      integer :: k, first, last, i
      logical :: closes

      drawing%noise = job%noise
      path%noise = job%noise
      if (job%task == shrinking) then
         call draw_frame(job%nodes, 1, drawing, status)
         call draw_frame(job%nodes, 2, drawing, status)
      end if
      do k = 1, size(job%closed)
         call check_hole(job, k, closes, status)
         if (closes) cycle
         call make_spine(job, k, path, status)
         if (status /= status_ok) return
         if (path%count == 0) cycle
         if (job%task == shrinking .or. job%task == left_side) call reverse_spine(path)
         first = drawing%drawn%curve_count + 1
         call draw_chain(job, path, drawing, last, status)
         if (job%task < right_side) cycle
         call reserve(ranks, drawing%drawn%curve_count, status)
         if (status /= status_ok) return
         do i = first, drawing%drawn%curve_count
            ranks(i) = merge(0, merge(first + last - i, i, job%task == left_side), i > last)
         end do
      end do
   end subroutine draw_outline

   !> A rectangle that clears some nodes by a number of margins.
   pure subroutine draw_frame(nodes, margins, drawing, status)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: margins
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp), parameter :: margin = 2.0_dp**(-6)
      real(dp) :: low(2), high(2)

      low = [minval(nodes(1, :)), minval(nodes(2, :))] - margins*margin
      high = [maxval(nodes(1, :)), maxval(nodes(2, :))] + margins*margin
      call move_to(drawing, low)
      call line_to(drawing, [high(1), low(2)], status)
      call line_to(drawing, high, status)
      call line_to(drawing, [low(1), high(2)], status)
      call close_loop(drawing, status)
   end subroutine draw_frame

   !> Whether loop k is a hole in what grows, and so narrow that it plainly closes.
   pure subroutine check_hole(job, k, closes, status)
      type(outline_job), intent(in) :: job
      integer, intent(in) :: k
      logical, intent(out) :: closes
      integer, intent(inout) :: status

      real(dp) :: area

      closes = job%task == growing .or. job%task == shrinking
      if (.not. closes) return
      associate (first => job%chain_starts(k) + 1, last => job%chain_starts(k + 1) + 1)
         associate (x => job%nodes(1, job%starts(first) + 1:job%starts(last)), &
                    y => job%nodes(2, job%starts(first) + 1:job%starts(last)))
            closes = min(maxval(x) - minval(x), maxval(y) - minval(y)) <= 2*job%style%radius
         end associate
         if (.not. closes) return
         call loop_area(job%nodes, job%weights, job%starts(first:last), 1.0_dp, area, status)
      end associate
      closes = area < 0 .eqv. job%task == growing
   end subroutine check_hole

   !> A chain that is only a point becomes a line of no length, if it has caps to show.
   pure subroutine make_spine(job, k, path, status)
      type(outline_job), intent(in) :: job
      integer, intent(in) :: k
      type(spine), intent(inout) :: path
      integer, intent(inout) :: status

      type(piece) :: dot
      integer :: i

      path%count = 0
      path%columns = 0
      path%closed = job%closed(k)
      do i = job%chain_starts(k) + 1, job%chain_starts(k + 1)
         associate (first => job%starts(i) + 1, last => job%starts(i + 1))
            call extend_spine(path, i, job%nodes(:, first:last), job%weights(first:min(last, size(job%weights))), &
                              status)
         end associate
         if (mod(i, 256) == 0) call poll(status)
      end do
      call settle_joints(path, job%style%radius, job%style%tol/16)
      if (path%count > 0 .or. job%style%cap == cap_butt) return
      path%closed = .false.
      do i = 0, 1
         dot%ends(:, i) = job%nodes(1:2, job%starts(job%chain_starts(k) + 1) + 1)
         dot%tangents(:, i) = [1, 0]
         if (allocated(job%directions)) dot%tangents(:, i) = job%directions(1:2, k)
      end do
      call add_piece(path, dot, status)
   end subroutine make_spine

   !> The right side comes first, and ends with the edge `last`.
   pure subroutine draw_chain(job, path, drawing, last, status)
      type(outline_job), intent(in) :: job
      type(spine), intent(inout) :: path
      type(plotter), intent(inout) :: drawing
      integer, intent(out) :: last
      integer, intent(inout) :: status

      type(pen_style) :: right, left
      logical :: both

      both = (job%task /= growing .and. job%task /= shrinking) .or. .not. path%closed
      right = job%style
      right%blunt = is_blunt(path, right, both)
      left = right
      if (job%task >= right_side) then
         ! Where the path retraces itself, the side that is not wanted must stay within the one that is.
         left%radius = right%radius - narrowing*job%noise
         if (any(path%pieces(:path%count)%kind == steady_piece)) left%radius = left%radius - right%tol/2
         right%tol = right%tol/3
         left%tol = right%tol
      end if
      call begin_side(path, right, drawing)
      call draw_side(path, right, drawing, status)
      if (path%closed) call close_loop(drawing, status)
      last = drawing%drawn%curve_count
      if (both) then
         if (.not. path%closed) call draw_cap(path, left, drawing, status)
         call reverse_spine(path)
         if (path%closed) call begin_side(path, left, drawing)
         call draw_side(path, left, drawing, status)
         if (.not. path%closed) call draw_cap(path, right, drawing, status)
         call close_loop(drawing, status)
      end if
      if (right%blunt .or. .not. path%closed) return
      call draw_core(path, left%radius, drawing, status)
      if (.not. both) call draw_curls(path, right%radius, drawing, status)
   end subroutine draw_chain

   !> Where all of a closed spine is within r, its minima and maxima cancel, and would leave a hole. For any two of its
   !> points, a disc between them covers that hole, and lies within their two discs.
   pure subroutine draw_core(path, r, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: r
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      real(dp) :: far(2, 0:2), arm(2), centre(2)
      integer :: i, k

      far(:, 0) = path%pieces(1)%ends(:, 0)
      do k = 1, 2
         far(:, k) = far(:, k - 1)
         do i = 1, path%count
            arm = path%pieces(i)%ends(:, 0) - far(:, k - 1)
            if (sum(arm**2) > sum((far(:, k) - far(:, k - 1))**2)) far(:, k) = path%pieces(i)%ends(:, 0)
         end do
      end do
      if (length(far(:, 2) - far(:, 1))/2 >= r - path%noise) return
      centre = (far(:, 1) + far(:, 2))/2
      call draw_circle(drawing, centre, sqrt(r**2 - sum((far(:, 2) - centre)**2)), status)
   end subroutine draw_core

   !> At a spike, a region's loop may cross itself in a curl that is too thin for the overlay to see. One that turns
   !> right takes its disc off the winding number. So a disc is added wherever tiny pieces make half a turn that way.
   pure subroutine draw_curls(path, r, drawing, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: r
      type(plotter), intent(inout) :: drawing
      integer, intent(inout) :: status

      ! A curl of the length t**2 is t**3 wide, so this is well above the length of one that is as thin as the noise.
      real(dp), parameter :: tiny_piece = 2.0_dp**(-22)
      real(dp) :: turn, tip(2)
      integer :: first, k

      do first = 1, path%count
         if (.not. is_tiny(path%pieces(first))) exit
      end do
      turn = 0
      tip = 0
      do k = first, first + path%count - 1
         associate (a => path%pieces(mod(k - 1, path%count) + 1), b => path%pieces(mod(k, path%count) + 1))
            if (.not. (is_tiny(a) .or. is_tiny(b))) cycle
            if (turn > -pi/2) tip = b%ends(:, 0)
            turn = turn + angle_between(a%tangents(:, 1), b%tangents(:, 0))
            if (is_tiny(b)) then
               turn = turn + b%turn
            else
               if (turn < -0.9_dp*pi) call draw_circle(drawing, tip, r, status)
               turn = 0
            end if
         end associate
      end do
   contains
      pure logical function is_tiny(it)
         type(piece), intent(in) :: it

         is_tiny = length(it%ends(:, 1) - it%ends(:, 0)) < tiny_piece
      end function is_tiny
   end subroutine draw_curls
end module casteljau_raw_outline
