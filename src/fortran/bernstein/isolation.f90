!> Isolation of the roots in (0, 1) by subdivision and Descartes' rule of signs, as in Spencer (1994), with every
!> sign proved. Parts are never divided at a root.
module casteljau_isolation
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_singular, status_too_large
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), long_quotient, magnitude, &
                               shifted, signum, copied, move, check_lost
   use casteljau_exact_polynomials, only: local_expansion, proved_value
   use casteljau_enclosures, only: enclosure, enclose_exactly, divide_enclosure, move_enclosure, known_sign, &
                                   count_variations, &
                               largest_power, finest_power
   use casteljau_k_fold, only: polled_degree
   use casteljau_sign_changes, only: lone_root
   implicit none
   private
   public :: isolate

   !> An open interval that holds one simple root, near start + guess width.
   type, public :: bracket
      type(dyadic) :: start, width
      real(dp) :: guess
      integer :: left_sign
   end type bracket

   !> Bits kept below the smallest size that matters, so that a fresh part is as good as doubles allow.
   integer, parameter, public :: guard_bits = 80
   !> Roots that still share a part after this many halvings are treated as a cluster.
   integer, parameter :: cluster_depth = 24
   !> The work of parting roots 2**(-depth) apart grows as degree times depth**2, which may be at most this.
   real(dp), parameter :: most_work = 2.0_dp**40

contains

   !> Append the brackets of a part, ascending. The part is used up.
   !> Without the exact power coefficients `a`, which must be square-free, the status is status_singular as soon as
   !> doubles cannot decide.
   pure subroutine isolate(part, brackets, count, status, a)
      type(enclosure), intent(inout) :: part
      type(bracket), intent(inout) :: brackets(:)
      integer, intent(inout) :: count
      integer, intent(out) :: status
      type(dyadic), intent(in), optional :: a(:)

      type(enclosure) :: left, right
      type(enclosure), allocatable :: waiting(:)
      integer :: top

      status = status_ok
      top = 0
      do
         do while (most_variations(part) > 1)
            call divide(part, left, right, status, a)
            if (present(a) .or. size(part%c, 2) > polled_degree) call poll(status)
            if (status == status_ok) call postpone(right, waiting, top, status)
            if (status /= status_ok) return
            call move_enclosure(left, part)
         end do
         if (part%signs(1) /= part%signs(2)) then
            count = count + 1
            call move(part%start, brackets(count)%start)
            call move(part%width, brackets(count)%width)
            brackets(count)%left_sign = part%signs(1)
            call guess_root(size(part%c, 2) - 1, part%c, brackets(count)%guess, status)
         end if
         if (top == 0 .or. status /= status_ok) return
         call move_enclosure(waiting(top), part)
         top = top - 1
      end do
   end subroutine isolate

   !> Divide at or near the middle, where the sign is proved.
   pure subroutine divide(part, left, right, status, a)
      type(enclosure), intent(in) :: part
      type(enclosure), intent(out) :: left, right
      integer, intent(inout) :: status
      type(dyadic), intent(in), optional :: a(:)

      call divide_enclosure(part, 0.5_dp, left, right, status)
      if (status /= status_ok .or. left%signs(2) /= 0) return
      call divide_enclosure(part, 7/16.0_dp, left, right, status)
      if (status /= status_ok .or. left%signs(2) /= 0) return
      status = status_singular
      if (present(a)) call divide_precisely(a, part, left, right, status)
   end subroutine divide

   !> Put a part on top of those that wait, if it may hold a root.
   pure subroutine postpone(part, waiting, top, status)
      type(enclosure), intent(inout) :: part
      type(enclosure), allocatable, intent(inout) :: waiting(:)
      integer, intent(inout) :: top, status

      type(enclosure), allocatable :: larger(:)
      integer :: room, i

      if (most_variations(part) == 0) return
      room = 0
      if (allocated(waiting)) room = size(waiting)
      if (top == room) then
         allocate (larger(2*top + 4), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         do i = 1, top
            call move_enclosure(waiting(i), larger(i))
         end do
         call move_alloc(larger, waiting)
      end if
      top = top + 1
      call move_enclosure(part, waiting(top))
   end subroutine postpone

   !> Near the one root of coefficients and radii laid end to end, which are used up.
   pure subroutine guess_root(n, c, guess, status)
      integer, intent(in) :: n
      real(dp), intent(inout) :: c(0:2*n + 1)
      real(dp), intent(out) :: guess
      integer, intent(inout) :: status

      integer :: j

      do j = 1, n
         c(j) = c(2*j)
      end do
      call lone_root(n, c, guess, status)
   end subroutine guess_root

   pure integer function most_variations(part) result(most)
      type(enclosure), intent(in) :: part

      integer :: fewest

      call count_variations(part, fewest, most)
   end function most_variations

   !> Divide a part whose middle is lost in the radii. The precision doubles until a sign shows; every other try is
   !> beside the middle, which may be a root.
   pure subroutine divide_precisely(a, part, left, right, status)
      type(dyadic), intent(in) :: a(:)
      type(enclosure), intent(in) :: part
      type(enclosure), intent(out) :: left, right
      integer, intent(out) :: status

      type(dyadic) :: middle
      real(dp) :: t
      integer :: try, accuracy

      status = status_too_large
      if (.not. affordable(a, -magnitude(part%width))) return
      status = status_ok
      try = 0
      do while (signum(middle) == 0)
         t = 0.5_dp - mod(try, 2)*try/64.0_dp
         middle = proved_value(a, part%start + part%width*exact(t), finest_power(part) - 4*guard_bits*2**(try/2))
         call check_lost(middle, status)
         call poll(status)
         if (status /= status_ok) return
         try = try + 1
      end do
      call divide_enclosure(part, t, left, right, status)
      if (status /= status_ok) return
      left%signs(2) = signum(middle)
      right%signs(1) = signum(middle)
      accuracy = min(finest_power(part), magnitude(middle)) - guard_bits
      call renew(a, accuracy, left, status)
      call renew(a, accuracy, right, status)
   end subroutine divide_precisely

   pure logical function affordable(a, depth)
      type(dyadic), intent(in) :: a(:)
      integer, intent(in) :: depth

      affordable = size(a)*real(depth, dp)**2 <= most_work
   end function affordable

   !> Make a part afresh if it may hold several roots, and close in on them while they form one cluster.
   pure subroutine renew(a, accuracy, part, status)
      type(dyadic), intent(in) :: a(:)
      integer, intent(in) :: accuracy
      type(enclosure), intent(inout) :: part
      integer, intent(inout) :: status

      logical :: closer

      if (most_variations(part) <= 1) return
      call enclose_exactly(a, accuracy, part, status)
      closer = -magnitude(part%width) >= cluster_depth
      do while (closer .and. status == status_ok)
         call close_in(a, part, closer, status)
         call poll(status)
      end do
   end subroutine renew

   !> Shrink a part about its cluster of m roots, real or complex, up to doubling its depth.
   !>
   !> The centre is a Newton step for the derivative of order m - 1, and the radius comes from the Taylor coefficients
   !> there. Neither needs proof: changes of sign are subadditive, so a part that has all m leaves no root outside.
   pure subroutine close_in(a, part, closer, status)
      type(dyadic), intent(in) :: a(:)
      type(enclosure), intent(inout) :: part
      logical, intent(out) :: closer
      integer, intent(inout) :: status

      ! A radius is taken 2**margin m times too large, and a gain of fewer bits than this is left to halving.
      integer, parameter :: margin = 4
      type(dyadic), allocatable :: taylor(:)
      type(dyadic) :: centre
      type(enclosure) :: trial
      integer :: m, gain, accuracy, fewest, most, j

      closer = .false.
      m = most_variations(part)
      gain = -magnitude(part%width)
      if (m < 2 .or. .not. affordable(a, gain)) return
      accuracy = largest_power(part) - m*(gain + 1) - guard_bits
      allocate (taylor(0:m), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call local_expansion(a, part%start, part%width, largest_power(part) - gain - 2*m - guard_bits, taylor)
      call check_lost(taylor, status)
      if (status /= status_ok) return
      if (signum(taylor(m)) == 0 .or. magnitude(taylor(m - 1)) > magnitude(taylor(m)) + m + margin) return
      centre = clamped(long_quotient(taylor(m - 1), exact(-m)*taylor(m), -gain - margin), exact(1))
      call local_expansion(a, part%start + part%width*centre, part%width, accuracy, taylor)
      call check_lost(taylor, status)
      if (status /= status_ok) return
      do j = 0, m - 1
         gain = min(gain, (magnitude(taylor(m)) - magnitude(taylor(j)))/(m - j) - exponent(real(m, dp)) - margin)
      end do
      if (gain < margin) return

      centre = clamped(centre - shifted(exact(1), -gain - 1), exact(1) - shifted(exact(1), -gain))
      trial%start = part%start + part%width*centre
      trial%width = shifted(part%width, -gain)
      call enclose_exactly(a, largest_power(part) - m*(gain + 2) - guard_bits, trial, status)
      if (status /= status_ok) return
      trial%signs = [known_sign(trial, 0), known_sign(trial, size(a) - 1)]
      call count_variations(trial, fewest, most)
      closer = all(trial%signs /= 0) .and. fewest == m
      if (closer) call move_enclosure(trial, part)
   end subroutine close_in

   !> The number from 0 to `limit` that is nearest to x.
   pure type(dyadic) function clamped(x, limit)
      type(dyadic), intent(in) :: x, limit

      clamped = x - limit
      if (clamped%lost) return
      if (signum(clamped) > 0) then
         clamped = copied(limit)
      else if (signum(x) < 0) then
         clamped = exact(0)
      else
         clamped = copied(x)
      end if
   end function clamped
end module casteljau_isolation
