!> From a bracket to the last digit: a search among the doubles of the caller's interval, on proved signs.
module casteljau_polishing
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), magnitude, rounded, check_lost
   use casteljau_exact_polynomials, only: homogeneous_value
   use casteljau_k_fold, only: scaled_polynomial, prepare, scaled_values, scaled_sizes, error_multiplier, polled_degree
   use casteljau_adaptive, only: exact_value
   use casteljau_isolation, only: bracket
   implicit none
   private
   public :: polish, spread_out

   !> The value fraction 2**power of the polynomial at x, with the right sign and a few right digits.
   type :: sample
      real(dp) :: x = 0, fraction = 0
      integer :: power = 0
   end type sample

   !> Beyond this k, exact arithmetic is as fast for a single point.
   integer, parameter :: highest_k = 4
   !> A K-fold value counts if it is this many times its error bound.
   real(dp), parameter :: clearance = 16
   !> After this many secant steps every other step is a bisection, so that a search takes under 140.
   integer, parameter :: trusted_steps = 8
   !> The most doubles by which a root is moved to keep it distinct.
   integer, parameter :: farthest_move = 2

contains

   !> For each bracket, one of the two doubles next to its root.
   !> The polynomial has the Bernstein coefficients b or, if given, the power coefficients a in the unit parameter.
   pure subroutine polish(b, ends, brackets, roots, status, a)
      real(dp), intent(in) :: b(:), ends(2)
      type(bracket), intent(in) :: brackets(:)
      real(dp), intent(out) :: roots(:)
      integer, intent(inout) :: status
      type(dyadic), intent(in), optional :: a(:)

      type(scaled_polynomial) :: p
      integer :: i

      if (size(brackets) > 0) call prepare(b, ends, 0, p, status)
      do i = 1, size(brackets)
         if (present(a) .or. size(b) > polled_degree) call poll(status)
         if (status /= status_ok) return
         call search(brackets(i), roots(i), status)
      end do

   contains

      !> The secant method in a shrinking bracket. Starting from the guess and its neighbour makes a Newton step.
      pure subroutine search(around, x, status)
         type(bracket), intent(in) :: around
         real(dp), intent(out) :: x
         integer, intent(inout) :: status

         type(sample) :: low, high, latest, previous
         logical :: below
         integer :: step

         low%x = place(around%start)
         high%x = place(around%start + around%width)
         x = low%x + around%guess*(high%x - low%x)
         call check_lost(low%x, status)
         call check_lost(high%x, status)
         if (status /= status_ok) return
         step = 0
         do while (ordinal(high%x) > ordinal(low%x) + 1)
            x = at_ordinal(min(max(ordinal(x), ordinal(low%x) + 1), ordinal(high%x) - 1))
            previous = latest
            call take_sample(x, latest, status)
            if (latest%fraction == 0 .or. status /= status_ok) return
            below = latest%fraction*around%left_sign > 0
            if (below) low = latest
            if (.not. below) high = latest
            step = step + 1
            if (step == 1) cycle
            x = x - (x - previous%x)/(1 - sample_ratio(previous, latest))
            if (.not. (x >= low%x .and. x <= high%x) .or. (step > trusted_steps .and. mod(step, 2) == 1)) then
               x = middle(low%x, high%x)
            end if
         end do
         if (low%fraction == 0) call take_sample((low%x), low, status)
         if (high%fraction == 0) call take_sample((high%x), high, status)
         x = high%x
         if (high%fraction == 0) return
         if (abs(sample_ratio(low, high)) < 1) x = low%x
      end subroutine search

      !> The double nearest to the place of a unit parameter.
      pure real(dp) function place(s)
         type(dyadic), intent(in) :: s

         if (ends(1) == 0 .and. ends(2) == 1) then
            place = rounded(s, 0)
         else
            place = rounded(exact(ends(1)) + s*(exact(ends(2)) - exact(ends(1))), 0)
         end if
      end function place

      pure subroutine take_sample(x, found, status)
         real(dp), intent(in) :: x
         type(sample), intent(out) :: found
         integer, intent(inout) :: status

         type(dyadic) :: total
         real(dp) :: trial(1), bound(1)
         integer :: k

         if (present(a)) then
            total = homogeneous_value(a, exact(x) - exact(ends(1)), exact(ends(2)) - exact(ends(1)))
            found = sample(x, rounded(total, -magnitude(total)), magnitude(total))
            call check_lost(total, status)
            return
         end if
         do k = 2, highest_k
            call scaled_values(p, k, 1, [x], trial, status)
            call scaled_sizes(p, error_multiplier(p, k), p%underflow, 1, [x], bound, status)
            if (status /= status_ok) return
            if (.not. (abs(trial(1)) > clearance*bound(1) .and. abs(trial(1)) <= huge(x))) cycle
            found = sample(x, fraction(trial(1)), exponent(trial(1)) + p%power)
            return
         end do
         found%x = x
         call exact_value(b, ends, 0, x, found%fraction, found%power, status)
      end subroutine take_sample
   end subroutine polish

   pure real(dp) function sample_ratio(above, below)
      type(sample), intent(in) :: above, below

      sample_ratio = scale(above%fraction/below%fraction, above%power - below%power)
   end function sample_ratio

   !> Zero if it lies between low and high, and otherwise the median of the doubles there.
   pure real(dp) function middle(low, high)
      real(dp), intent(in) :: low, high

      middle = 0
      if (low >= 0 .or. high <= 0) middle = at_ordinal(ordinal(low) + (ordinal(high) - ordinal(low))/2)
   end function middle

   !> Make ascending roots distinct. Those that round to one double move to its neighbours within the interval;
   !> where these run out, they merge and their multiplicities add.
   pure subroutine spread_out(ends, roots, multiplicities, count)
      real(dp), intent(in) :: ends(2)
      real(dp), intent(inout) :: roots(:)
      integer, intent(inout) :: multiplicities(:), count

      integer(i8) :: own, free, place
      integer :: kept, i

      kept = 0
      free = ordinal(ends(1))
      do i = 1, count
         own = ordinal(roots(i))
         place = max(min(own, ordinal(ends(2)) - (count - i)), own - farthest_move, free)
         if (place > min(own + farthest_move, ordinal(ends(2)))) then
            multiplicities(kept) = multiplicities(kept) + multiplicities(i)
         else
            kept = kept + 1
            roots(kept) = at_ordinal(place)
            multiplicities(kept) = multiplicities(i)
            free = place + 1
         end if
      end do
      count = kept
   end subroutine spread_out

   !> The number of a double, counting from zero in both directions.
   pure integer(i8) function ordinal(x)
      real(dp), intent(in) :: x

      ordinal = transfer(abs(x), ordinal)
      if (x < 0) ordinal = -ordinal
   end function ordinal

   pure real(dp) function at_ordinal(number) result(x)
      integer(i8), intent(in) :: number

      x = transfer(abs(number), x)
      if (number < 0) x = -x
   end function at_ordinal
end module casteljau_polishing
