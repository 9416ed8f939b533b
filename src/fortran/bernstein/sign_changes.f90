!> Where a Bernstein polynomial changes sign, in plain doubles: fast, and as accurate as its conditioning allows.
!> For certified roots with multiplicities see casteljau_roots.
module casteljau_sign_changes
   use casteljau_kinds, only: dp, i8, unit_roundoff
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_evaluation, only: evaluate_point
   use casteljau_subdivision, only: split_off
   implicit none
   private
   public :: sign_changes, lone_root

   !> Halvings after which the ends of a part of [0, 1] may be neighbouring doubles.
   integer, parameter :: deepest = digits(1.0_dp) - 1
   !> Up to this degree the workspace is on the stack, and has this many numbers.
   integer, parameter :: low_degree = 255, small = 2048

   type :: part
      real(dp) :: start
      integer :: depth
      logical :: starts_at_change
   end type part

contains

   !> The places in (0, 1) where the polynomial changes sign, strictly ascending; there are at most n.
   !> A root of even multiplicity gives no place, or by rounding two close ones.
   !> A caller whose degree may pass low_degree must give a status, for then memory may run out.
   pure subroutine sign_changes(n, b, places, count, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: b(0:n)
      real(dp), intent(out) :: places(n)
      integer, intent(out) :: count
      integer, intent(inout), optional :: status

      real(dp) :: on_stack(small), s
      real(dp), allocatable :: on_heap(:)
      integer :: changes, outcome

      count = 0
      outcome = status_ok
      changes = variations(n, b)
      if (changes == 0) return
      if (changes == 1) then
         call lone_root(n, b, s, outcome)
         call record(s, places, count)
      else if (n <= low_degree) then
         call search(n, b, small/(n + 1) - 1, on_stack, places, count, outcome)
      else
         allocate (on_heap((n + 1)*(deepest + 2)), stat=outcome)
         call check_allocation(outcome)
         if (outcome == status_ok) call search(n, b, deepest + 1, on_heap, places, count, outcome)
      end if
      if (present(status) .and. outcome /= status_ok) status = outcome
   end subroutine sign_changes

   !> Halve parts until their coefficients change sign at most once (Descartes' rule of signs). The right halves wait:
   !> their coefficients are kept while there are rows for them, and otherwise made again.
   pure subroutine search(n, b, last, rows, places, count, status)
      integer, value :: n, last
      real(dp), intent(in) :: b(0:n)
      real(dp), intent(out) :: rows(0:n, 0:last)
      real(dp), intent(inout) :: places(n)
      integer, intent(inout) :: count, status

      type(part) :: this, waiting(deepest)
      real(dp) :: width, s
      integer :: top, changes, left, right, row

      top = 0
      this = part(0, 0, .false.)
      rows(:, 0) = b
      changes = variations(n, b)
      do while (status == status_ok)
         width = 1/real(shiftl(1_i8, this%depth), dp)
         if (changes > 1 .and. this%depth < deepest) then
            row = min(top + 1, last)
            rows(:, row) = rows(:, 0)
            call split_off(1, n + 1, rows(:, row), 0.5_dp, rows(:, 0))
            left = variations(n, rows(:, 0))
            right = variations(n, rows(:, row))
            this%depth = this%depth + 1
            ! A change of sign that neither half has lies exactly between them.
            waiting(top + 1) = part(this%start + width/2, this%depth, &
                                    rows(0, row) == 0 .and. mod(changes + left + right, 2) == 1)
            if (right > 0 .or. waiting(top + 1)%starts_at_change) top = top + 1
            changes = left
            cycle
         end if
         s = 0.5_dp
         if (changes == 1) call lone_root(n, rows(:, 0), s, status)
         if (mod(changes, 2) == 1) call record(this%start + width*s, places, count)
         if (top == 0) return
         this = waiting(top)
         if (this%starts_at_change) call record(this%start, places, count)
         if (top < last) then
            rows(:, 0) = rows(:, top)
         else
            call halve_down_to(this, n, b, rows(:, 0), rows(:, last))
         end if
         changes = variations(n, rows(:, 0))
         top = top - 1
      end do
   end subroutine search

   pure subroutine halve_down_to(this, n, b, row, left)
      type(part), intent(in) :: this
      integer, value :: n
      real(dp), intent(in) :: b(0:n)
      real(dp), intent(out) :: row(0:n), left(0:n)

      integer :: depth

      row = b
      do depth = 1, this%depth
         call split_off(1, n + 1, row, 0.5_dp, left)
         if (.not. btest(int(scale(this%start, depth), i8), 0)) row = left
      end do
   end subroutine halve_down_to

   !> Append a place. One that rounds to an end is dropped, and two that round to the same double cancel.
   pure subroutine record(place, places, count)
      real(dp), value :: place
      real(dp), intent(inout), contiguous :: places(:)
      integer, intent(inout) :: count

      if (.not. (place > 0 .and. place < 1) .or. count == size(places)) return
      count = count + 1
      places(count) = place
      if (count == 1) return
      if (place <= places(count - 1)) count = count - 2
   end subroutine record

   !> The number of changes of sign in the coefficients, zeros left out.
   pure integer function variations(n, b)
      integer, value :: n
      real(dp), intent(in) :: b(0:n)

      real(dp) :: last
      integer :: j

      variations = 0
      last = 0
      do j = 0, n
         if (b(j) == 0) cycle
         if (last*b(j) < 0) variations = variations + 1
         last = sign(1.0_dp, b(j))
      end do
   end function variations

   !> The root in [0, 1] of a polynomial whose coefficients change sign once: Newton's method from where the control
   !> polygon crosses the axis, inside the convex hull. A step that leaves the bracket, or fails to shrink, gives way
   !> to bisection.
   pure subroutine lone_root(n, b, s, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: b(0:n)
      real(dp), intent(out) :: s
      integer, intent(inout) :: status

      ! After a relative step this small, quadratic convergence leaves less than rounding.
      real(dp), parameter :: last_step = 2.0_dp**(-30)
      ! Enough to bisect down to the smallest double.
      integer, parameter :: most_steps = 2*(digits(s) - minexponent(s))
      real(dp) :: direction, low, high, row(0:1), residual, step, previous
      integer :: iteration, j

      direction = 0
      do j = 0, n
         if (direction*b(j) < 0) exit
         if (b(j) /= 0) direction = sign(1.0_dp, b(j))
      end do
      s = 0.5_dp
      if (j > n) return
      s = (j - 1 + 1/(1 + abs(b(j)/b(j - 1))))/n
      if (n == 1) return
      low = 0
      high = 1
      previous = 2
      do iteration = 1, most_steps
         ! The last row of de Casteljau's triangle gives both the value and the slope.
         call evaluate_point(1, n - 1, b(:n - 1), s, row(0:0), status)
         call evaluate_point(1, n - 1, b(1:), s, row(1:1), status)
         if (status /= status_ok) return
         residual = (1 - s)*row(0) + s*row(1)
         if (residual == 0) return
         low = merge(s, low, direction*residual > 0)
         high = merge(high, s, direction*residual > 0)
         step = (residual/(2*n))/(row(1)/2 - row(0)/2)
         if (abs(step) <= last_step*min(s, 1 - s) + unit_roundoff*s) then
            s = min(max(s - step, low), high)
            return
         end if
         if (.not. (s - step > low .and. s - step < high .and. abs(step) < previous/2)) step = s - (low + high)/2
         if (step == 0) return
         s = s - step
         previous = abs(step)
      end do
   end subroutine lone_root
end module casteljau_sign_changes
