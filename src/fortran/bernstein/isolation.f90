!> Isolation of the roots in (0, 1) by subdivision and Descartes' rule of signs, as in Spencer (1994), with every
!> sign proved. Pieces are never divided at a root.
module casteljau_isolation
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_singular, status_too_large
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), long_quotient, magnitude, &
                               shifted, signum
   use casteljau_exact_polynomials, only: local_expansion, proved_value
   use casteljau_pieces, only: piece, exact_piece, divide_piece, move_piece, known_sign, count_variations, &
                               largest_power, finest_power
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

   !> Bits kept below the smallest size that matters, so that a fresh piece is as good as doubles allow.
   integer, parameter, public :: guard_bits = 80
   !> Roots that still share a piece after this many halvings are treated as a cluster.
   integer, parameter :: cluster_depth = 24
   !> The work of parting roots 2**(-depth) apart grows as degree times depth**2, which may be at most this.
   real(dp), parameter :: most_work = 2.0_dp**40

contains

   !> Append the brackets of a piece, ascending. The piece is used up.
   !> Without the exact power coefficients `a`, which must be square-free, the status is status_singular as soon as
   !> doubles cannot decide.
   pure recursive subroutine isolate(part, brackets, count, status, a)
      type(piece), intent(inout) :: part
      type(bracket), intent(inout) :: brackets(:)
      integer, intent(inout) :: count
      integer, intent(out) :: status
      type(dyadic), intent(in), optional :: a(:)

      type(piece) :: left, right

      status = status_ok
      do while (most_variations(part) > 1)
         call divide_piece(part, 0.5_dp, left, right)
         if (left%signs(2) == 0) call divide_piece(part, 7/16.0_dp, left, right)
         if (left%signs(2) == 0) then
            status = status_singular
            if (present(a)) call divide_precisely(a, part, left, right, status)
            if (status /= status_ok) return
         end if
         ! Recur only where the roots may part, so that the depth stays small.
         if (most_variations(right) == 0) then
            call move_piece(left, part)
         else
            call isolate(left, brackets, count, status, a)
            if (status /= status_ok) return
            call move_piece(right, part)
         end if
      end do
      if (part%signs(1) == part%signs(2)) return
      count = count + 1
      brackets(count)%start = part%start
      brackets(count)%width = part%width
      brackets(count)%guess = lone_root(size(part%c, 2) - 1, part%c(1, :))
      brackets(count)%left_sign = part%signs(1)
   end subroutine isolate

   pure integer function most_variations(part) result(most)
      type(piece), intent(in) :: part

      integer :: fewest

      call count_variations(part, fewest, most)
   end function most_variations

   !> Divide a piece whose middle is lost in the radii. The precision doubles until a sign shows; every other try is
   !> beside the middle, which may be a root.
   pure subroutine divide_precisely(a, part, left, right, status)
      type(dyadic), intent(in) :: a(:)
      type(piece), intent(in) :: part
      type(piece), intent(out) :: left, right
      integer, intent(out) :: status

      type(dyadic) :: middle
      real(dp) :: t
      integer :: try, accuracy

      status = status_too_large
      if (.not. affordable(a, -magnitude(part%width))) return
      try = 0
      do while (signum(middle) == 0)
         t = 0.5_dp - mod(try, 2)*try/64.0_dp
         middle = proved_value(a, part%start + part%width*exact(t), finest_power(part) - 4*guard_bits*2**(try/2))
         try = try + 1
      end do
      call divide_piece(part, t, left, right)
      left%signs(2) = signum(middle)
      right%signs(1) = signum(middle)
      accuracy = min(finest_power(part), magnitude(middle)) - guard_bits
      call renew(a, accuracy, left)
      call renew(a, accuracy, right)
      status = status_ok
   end subroutine divide_precisely

   pure logical function affordable(a, depth)
      type(dyadic), intent(in) :: a(:)
      integer, intent(in) :: depth

      affordable = size(a)*real(depth, dp)**2 <= most_work
   end function affordable

   !> Make a piece afresh if it may hold several roots, and close in on them while they form one cluster.
   pure subroutine renew(a, accuracy, part)
      type(dyadic), intent(in) :: a(:)
      integer, intent(in) :: accuracy
      type(piece), intent(inout) :: part

      logical :: closer

      if (most_variations(part) <= 1) return
      call exact_piece(a, accuracy, part)
      closer = -magnitude(part%width) >= cluster_depth
      do while (closer)
         call close_in(a, part, closer)
      end do
   end subroutine renew

   !> Shrink a piece about its cluster of m roots, real or complex, up to doubling its depth.
   !>
   !> The centre is a Newton step for the derivative of order m - 1, and the radius comes from the Taylor coefficients
   !> there. Neither needs proof: changes of sign are subadditive, so a part that has all m leaves no root outside.
   pure subroutine close_in(a, part, closer)
      type(dyadic), intent(in) :: a(:)
      type(piece), intent(inout) :: part
      logical, intent(out) :: closer

      ! A radius is taken 2**margin m times too large, and a gain of fewer bits than this is left to halving.
      integer, parameter :: margin = 4
      type(dyadic), allocatable :: taylor(:)
      type(dyadic) :: centre
      type(piece) :: trial
      integer :: m, gain, accuracy, fewest, most, j

      closer = .false.
      m = most_variations(part)
      gain = -magnitude(part%width)
      if (m < 2 .or. .not. affordable(a, gain)) return
      accuracy = largest_power(part) - m*(gain + 1) - guard_bits
      allocate (taylor(0:m))
      call local_expansion(a, part%start, part%width, largest_power(part) - gain - 2*m - guard_bits, taylor)
      if (signum(taylor(m)) == 0 .or. magnitude(taylor(m - 1)) > magnitude(taylor(m)) + m + margin) return
      centre = clamped(long_quotient(taylor(m - 1), exact(-m)*taylor(m), -gain - margin), exact(1))
      call local_expansion(a, part%start + part%width*centre, part%width, accuracy, taylor)
      do j = 0, m - 1
         gain = min(gain, (magnitude(taylor(m)) - magnitude(taylor(j)))/(m - j) - exponent(real(m, dp)) - margin)
      end do
      if (gain < margin) return

      centre = clamped(centre - shifted(exact(1), -gain - 1), exact(1) - shifted(exact(1), -gain))
      trial%start = part%start + part%width*centre
      trial%width = shifted(part%width, -gain)
      call exact_piece(a, largest_power(part) - m*(gain + 2) - guard_bits, trial)
      trial%signs = [known_sign(trial, 0), known_sign(trial, size(a) - 1)]
      call count_variations(trial, fewest, most)
      closer = all(trial%signs /= 0) .and. fewest == m
      if (closer) call move_piece(trial, part)
   end subroutine close_in

   !> The number from 0 to `limit` that is nearest to x.
   pure type(dyadic) function clamped(x, limit)
      type(dyadic), intent(in) :: x, limit

      clamped = x
      if (signum(x) < 0) clamped = exact(0)
      if (signum(x - limit) > 0) clamped = limit
   end function clamped
end module casteljau_isolation
