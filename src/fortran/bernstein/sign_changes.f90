!> Where a Bernstein polynomial changes sign, in plain doubles: fast, and as accurate as its conditioning allows.
!> For certified roots with multiplicities see casteljau_roots.
module casteljau_sign_changes
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_evaluation, only: evaluate_point
   use casteljau_subdivision, only: split
   implicit none
   private
   public :: sign_changes, lone_root

   !> Halvings after which the ends of a piece of [0, 1] may be neighbouring doubles.
   integer, parameter :: deepest = digits(1.0_dp) - 1
   !> Workspaces up to this degree are on the stack.
   integer, parameter :: low_degree = 31

contains

   !> The places in (0, 1) where the polynomial changes sign, strictly ascending; there are at most n.
   !> A root of even multiplicity gives no place, or by rounding two close ones.
   pure subroutine sign_changes(n, b, places, count)
      integer, intent(in) :: n
      real(dp), intent(in) :: b(0:n)
      real(dp), intent(out) :: places(n)
      integer, intent(out) :: count

      real(dp) :: on_stack((low_degree + 1)*2*(deepest + 1))
      real(dp), allocatable :: on_heap(:)

      count = 0
      if (n <= low_degree) then
         call search(n, b, 0.0_dp, 1.0_dp, deepest, on_stack, places, count)
      else
         allocate (on_heap((n + 1)*2*(deepest + 1)))
         call search(n, b, 0.0_dp, 1.0_dp, deepest, on_heap, places, count)
      end if
   end subroutine sign_changes

   !> Halve a piece until its coefficients change sign at most once (Descartes' rule of signs).
   pure recursive subroutine search(n, b, start, width, levels, halves, places, count)
      integer, value :: n, levels
      real(dp), intent(in) :: b(0:n)
      real(dp), value :: start, width
      real(dp), intent(out) :: halves(0:n, 2, 0:levels)
      real(dp), intent(inout) :: places(n)
      integer, intent(inout) :: count

      integer :: changes

      changes = variations(n, b)
      if (changes == 0) return
      if (changes == 1) then
         call record(start + width*lone_root(n, b), places, count)
      else if (levels == 0) then
         if (mod(changes, 2) == 1) call record(start + width/2, places, count)
      else
         associate (left => halves(:, 1, levels), right => halves(:, 2, levels), middle => start + width/2)
            call split(b, 0.5_dp, left, right)
            call search(n, left, start, width/2, levels - 1, halves(:, :, :levels - 1), places, count)
            ! A change of sign that neither half has lies exactly between them.
            if (right(1) == 0) then
               if (mod(changes + variations(n, left) + variations(n, right), 2) == 1) call record(middle, places, count)
            end if
            call search(n, right, middle, width/2, levels - 1, halves(:, :, :levels - 1), places, count)
         end associate
      end if
   end subroutine search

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
   pure real(dp) function lone_root(n, b) result(s)
      integer, intent(in) :: n
      real(dp), intent(in) :: b(0:n)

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
         call evaluate_point(1, n - 1, b(:n - 1), s, row(0:0))
         call evaluate_point(1, n - 1, b(1:), s, row(1:1))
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
   end function lone_root
end module casteljau_sign_changes
