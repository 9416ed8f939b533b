!> Exact arithmetic on dyadic rationals, integers of any length times a power of two.
!> Every double is one, and sums and products stay so. They decide what K-fold arithmetic cannot.
!>
!> A number for which memory ran out is lost, and so is every number made from it, as with NaN. It has no digits, and
!> rounds to NaN. Call `check_lost` before a number decides anything. Copy by `y = copied(x)`, never by `y = x`.
module casteljau_dyadic
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok, status_out_of_memory
   use casteljau_assertions, only: assert, checked
   implicit none
   private
   public :: dyadic, exact, operator(+), operator(-), operator(*), add_product, divided, shifted, truncate
   public :: signum, magnitude, rounded, ratio, long_quotient, copied, move, lose, check_lost

   integer, parameter, public :: digit_bits = 28
   integer(i8), parameter, public :: digit_base = 2_i8**digit_bits

   !> The sum of digits(i) digit_base**(offset + i - 1) for i up to length. Digits lie in [-base/2, base/2), so
   !> the last one gives the sign; the first and the last are not zero. The default value is zero.
   type :: dyadic
      integer :: length = 0, offset = 0
      logical :: lost = .false.
      integer(i8), allocatable :: digits(:)
   end type dyadic

   !> exact(x): a finite double or an integer as a dyadic number.
   interface exact
      module procedure from_real, from_integer
   end interface exact

   !> check_lost(x, status): status_out_of_memory for a lost number, a list that has one, or a double rounded from one.
   interface check_lost
      module procedure check_number, check_numbers, check_rounded
   end interface check_lost

   interface operator(+)
      module procedure plus
   end interface operator(+)

   interface operator(-)
      module procedure minus
   end interface operator(-)

   interface operator(*)
      module procedure times
   end interface operator(*)

   !> Products of digits that a 64-bit integer can gather before it must carry.
   integer, parameter :: rows_between_carries = 256
   !> The magnitude of zero: below that of any other number, yet safe in sums.
   integer, parameter :: no_magnitude = -2**29
   real(dp), parameter :: not_a_number = transfer(huge(1_i8), 1.0_dp)

contains

   pure subroutine check_number(x, status)
      type(dyadic), intent(in) :: x
      integer, intent(inout) :: status

      if (x%lost .and. status == status_ok) status = status_out_of_memory
   end subroutine check_number

   pure subroutine check_numbers(x, status)
      type(dyadic), intent(in) :: x(:)
      integer, intent(inout) :: status

      if (any(x%lost) .and. status == status_ok) status = status_out_of_memory
   end subroutine check_numbers

   pure subroutine check_rounded(x, status)
      real(dp), intent(in) :: x
      integer, intent(inout) :: status

      if (x /= x .and. status == status_ok) status = status_out_of_memory
   end subroutine check_rounded

   elemental subroutine lose(z)
      type(dyadic), intent(out) :: z

      z%lost = .true.
   end subroutine lose

   pure type(dyadic) function copied(x) result(z)
      type(dyadic), intent(in) :: x

      integer :: stat

      stat = 0
      if (x%length > 0) allocate (z%digits(size(x%digits)), stat=stat)
      z%lost = x%lost .or. stat /= 0
      if (z%lost .or. x%length == 0) return
      z%digits(:x%length) = x%digits(:x%length)
      z%length = x%length
      z%offset = x%offset
   end function copied

   !> Hand a number over, leaving zero.
   elemental subroutine move(from, to)
      type(dyadic), intent(inout) :: from
      type(dyadic), intent(out) :: to

      to%length = from%length
      to%offset = from%offset
      to%lost = from%lost
      call move_alloc(from%digits, to%digits)
      from%length = 0
   end subroutine move

   pure type(dyadic) function from_real(x) result(y)
      real(dp), intent(in) :: x

      integer(i8) :: mantissa, multiplier
      integer :: power, stat

      allocate (y%digits(4), source=0_i8, stat=stat)
      y%lost = stat /= 0 .or. x /= x
      if (y%lost) return
      power = exponent(x) - digits(x)
      mantissa = int(scale(x, -power), i8)
      multiplier = 2_i8**modulo(power, digit_bits)
      y%digits(:2) = [modulo(mantissa, digit_base), shifta(mantissa, digit_bits)]*multiplier
      y%length = 4
      y%offset = (power - modulo(power, digit_bits))/digit_bits
      call normalize(y)
   end function from_real

   pure type(dyadic) function from_integer(i) result(y)
      integer, intent(in) :: i

      y = from_real(real(i, dp))
   end function from_integer

   pure type(dyadic) function plus(x, y) result(z)
      type(dyadic), intent(in) :: x, y

      z = copied(x)
      call add_digits(z, [1_i8], 0, y)
   end function plus

   pure type(dyadic) function minus(x, y) result(z)
      type(dyadic), intent(in) :: x, y

      z = copied(x)
      call add_digits(z, [-1_i8], 0, y)
   end function minus

   pure type(dyadic) function times(x, y) result(z)
      type(dyadic), intent(in) :: x, y

      call add_product(z, x, y)
   end function times

   !> z = z + x y, in the storage that z has if it is enough.
   pure subroutine add_product(z, x, y)
      type(dyadic), intent(inout) :: z
      type(dyadic), intent(in) :: x, y

      if (x%lost .or. y%lost) call lose(z)
      if (x%length == 0 .or. y%length == 0) return
      if (x%length <= y%length) then
         call add_digits(z, x%digits(:x%length), x%offset, y)
      else
         call add_digits(z, y%digits(:y%length), y%offset, x)
      end if
   end subroutine add_product

   !> Add to z the product of y and the number that has these digits and this offset.
   pure subroutine add_digits(z, multiplier, offset, y)
      type(dyadic), intent(inout) :: z
      integer(i8), intent(in), contiguous :: multiplier(:)
      integer, intent(in) :: offset
      type(dyadic), intent(in) :: y

      integer :: i, at

      if (y%lost) call lose(z)
      if (y%length == 0) return
      call widen(z, offset + y%offset, offset + y%offset + size(multiplier) + y%length)
      if (z%lost) return
      do i = 1, size(multiplier)
         at = offset + y%offset - z%offset + i - 1
         call add_row(y%length, multiplier(i), y%digits, z%digits(at + 1:at + y%length))
         if (mod(i, rows_between_carries) == 0) call carry(z%digits(:z%length))
      end do
      call normalize(z)
   end subroutine add_digits

   pure subroutine add_row(length, multiplier, row, total)
      integer, value :: length
      integer(i8), value :: multiplier
      integer(i8), intent(in) :: row(length)
      integer(i8), intent(inout) :: total(length)

      if (multiplier == 1) then
         total = total + row
      else if (multiplier /= 0) then
         total = total + multiplier*row
      end if
   end subroutine add_row

   !> Pad z with zeros to hold the places from `low` to below `high`, and one more for a carry.
   pure subroutine widen(z, low, high)
      type(dyadic), intent(inout) :: z
      integer, intent(in) :: low, high

      integer(i8), allocatable :: larger(:)
      integer :: below, length, stat, i

      if (z%lost) return
      if (z%length == 0) z%offset = low
      below = max(z%offset - low, 0)
      length = below + max(z%length, high - z%offset) + 1
      stat = 0
      if (.not. allocated(z%digits)) then
         allocate (z%digits(length), stat=stat)
      else if (size(z%digits) < length) then
         allocate (larger(length + length/2), stat=stat)
         if (stat == 0) larger(below + 1:below + z%length) = z%digits(:z%length)
         call move_alloc(larger, z%digits)
      else if (below > 0) then
         do i = z%length, 1, -1
            z%digits(below + i) = z%digits(i)
         end do
      end if
      if (stat /= 0) call lose(z)
      if (z%lost) return
      z%digits(:below) = 0
      z%digits(below + z%length + 1:length) = 0
      z%offset = z%offset - below
      z%length = length
   end subroutine widen

   pure subroutine carry(digits)
      integer(i8), intent(inout), contiguous :: digits(:)

      integer(i8) :: carried
      integer :: i

      carried = 0
      do i = 1, size(digits)
         carried = carried + (digits(i) + digit_base/2)
         digits(i) = iand(carried, digit_base - 1) - digit_base/2
         carried = shifta(carried, digit_bits)
      end do
   end subroutine carry

   pure subroutine normalize(z)
      type(dyadic), intent(inout) :: z

      call carry(z%digits(:z%length))
      do while (z%length > 0)
         if (z%digits(z%length) /= 0) exit
         z%length = z%length - 1
      end do
      call drop_digits(z, 0)
   end subroutine normalize

   !> Drop the lowest `count` digits, and the zeros above them.
   pure subroutine drop_digits(z, count)
      type(dyadic), intent(inout) :: z
      integer, intent(in) :: count

      integer :: dropped, i

      do dropped = min(count, z%length), z%length - 1
         if (z%digits(dropped + 1) /= 0) exit
      end do
      if (dropped == 0) return
      do i = 1, z%length - dropped
         z%digits(i) = z%digits(dropped + i)
      end do
      z%length = z%length - dropped
      z%offset = z%offset + dropped
   end subroutine drop_digits

   !> Shorten z, changing it by less than 2**power.
   elemental subroutine truncate(z, power)
      type(dyadic), intent(inout) :: z
      integer, intent(in) :: power

      call drop_digits(z, max((power - modulo(power, digit_bits))/digit_bits - z%offset, 0))
   end subroutine truncate

   !> x 2**power.
   pure type(dyadic) function shifted(x, power) result(z)
      type(dyadic), intent(in) :: x
      integer, intent(in) :: power

      call add_digits(z, [2_i8**modulo(power, digit_bits)], (power - modulo(power, digit_bits))/digit_bits, x)
   end function shifted

   !> x/divisor, for a divisor from 1 to digit_base that leaves a dyadic number.
   pure type(dyadic) function divided(x, divisor) result(z)
      type(dyadic), intent(in) :: x
      integer, intent(in) :: divisor

      integer(i8) :: remainder
      integer :: i

      if (checked) call assert(divisor >= 1 .and. divisor <= digit_base, "divided: the divisor is one digit")
      z = copied(x)
      call widen(z, x%offset - 1, x%offset)
      if (z%lost) return
      remainder = 0
      do i = z%length, 1, -1
         remainder = remainder*digit_base + z%digits(i)
         z%digits(i) = remainder/divisor
         remainder = remainder - z%digits(i)*divisor
      end do
      call normalize(z)
   end function divided

   !> -1, 0 or 1.
   elemental integer function signum(x)
      type(dyadic), intent(in) :: x

      signum = 0
      if (x%length > 0) signum = merge(1, -1, x%digits(x%length) > 0)
   end function signum

   !> An exponent e with 2**(e - 3) < |x| < 2**e.
   elemental integer function magnitude(x)
      type(dyadic), intent(in) :: x

      magnitude = no_magnitude
      if (x%length == 0) return
      magnitude = digit_bits*(x%offset + x%length - 1) + int(bit_size(1_i8)) - leadz(abs(x%digits(x%length)))
   end function magnitude

   !> x 2**power as a double, with an error of at most (1 + 2**(-20)) u; it may overflow or underflow.
   elemental real(dp) function rounded(x, power)
      type(dyadic), intent(in) :: x
      integer, intent(in) :: power

      real(dp) :: upper, lower
      integer(i8) :: leading(5)
      integer :: count

      rounded = merge(not_a_number, 0.0_dp, x%lost)
      if (x%length == 0) return
      count = min(x%length, size(leading))
      leading = 0
      leading(:count) = x%digits(x%length:x%length - count + 1:-1)
      ! The two leading digits may not fit a double: what they lose joins the lower ones.
      leading(2) = leading(1)*digit_base + leading(2)
      upper = real(leading(2), dp)
      leading(3) = (leading(2) - int(upper, i8))*digit_base + leading(3)
      lower = (real(leading(3), dp) + (real(leading(4), dp) + real(leading(5), dp)/digit_base)/digit_base)/digit_base
      rounded = scale(upper + lower, digit_bits*(x%offset + x%length - 2) + power)
   end function rounded

   !> (x/y) 2**power as a double, as accurate as `rounded`, for y other than zero.
   elemental real(dp) function ratio(x, y, power)
      type(dyadic), intent(in) :: x, y
      integer, intent(in) :: power

      real(dp) :: divisor, correction
      integer :: difference

      ratio = merge(not_a_number, 0.0_dp, x%lost .or. y%lost)
      if (x%length == 0 .or. y%lost) return
      if (checked) call assert(y%length > 0, "ratio: the divisor is not zero")
      difference = magnitude(x) - magnitude(y)
      divisor = rounded(y, -magnitude(y))
      ratio = rounded(x, -magnitude(x))/divisor
      correction = rounded(x - shifted(exact(ratio), difference)*y, -magnitude(x))/divisor
      ratio = scale(ratio + correction, difference + power)
   end function ratio

   !> x/y to within 2**accuracy, for y other than zero: long division with doubles for digits.
   pure type(dyadic) function long_quotient(x, y, accuracy) result(z)
      type(dyadic), intent(in) :: x, y
      integer, intent(in) :: accuracy

      type(dyadic) :: remainder, digit
      integer :: difference

      z = exact(0)
      remainder = copied(x)
      do while (.not. (remainder%lost .or. y%lost))
         difference = magnitude(remainder) - magnitude(y)
         if (difference + 4 < accuracy) exit
         digit = shifted(exact(ratio(remainder, y, -difference)), difference)
         z = z + digit
         remainder = remainder - digit*y
      end do
      if (remainder%lost .or. y%lost) call lose(z)
      call truncate(z, accuracy - 1)
   end function long_quotient
end module casteljau_dyadic
