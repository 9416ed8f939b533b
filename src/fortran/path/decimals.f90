!> Decimal numbers in text, to the nearest double.
module casteljau_decimals
   use, intrinsic :: iso_c_binding, only: c_char, c_ptr, c_null_char, c_null_ptr
   use casteljau_kinds, only: dp, i8
   implicit none
   private
   public :: read_decimal, character_at, to_digits

   !> A point halfway between two doubles has fewer digits than this, so of any more it matters only that there are
   !> some.
   integer, parameter :: most_digits = 780
   integer, parameter :: room = most_digits + 7 ! with an exponent, and a null
   !> Whole numbers of so many digits, and powers of ten up to this one, are doubles.
   integer, parameter :: exact_digits = 15, exact_power = 22

   interface
      pure real(dp) function strtod(text, rest) bind(c, name="strtod")
         import :: dp, c_char, c_ptr, room
         implicit none
         character(kind=c_char, len=1), intent(in) :: text(room)
         type(c_ptr), value :: rest
      end function strtod
   end interface

contains

   !> A null beyond the end.
   pure character(len=1) function character_at(text, at)
      character(len=*), intent(in) :: text
      integer, intent(in) :: at

      character_at = c_null_char
      if (at <= len(text)) character_at = text(at:at)
   end function character_at

   !> The value of the digit at a place, or -1.
   pure integer function digit_at(text, at) result(digit)
      character(len=*), intent(in) :: text
      integer, intent(in) :: at

      digit = iachar(character_at(text, at)) - iachar("0")
      if (digit < 0 .or. digit > 9) digit = -1
   end function digit_at

   !> Read the number that begins at `at`, if one does, and move past it. One that is too large is infinite.
   pure subroutine read_decimal(text, at, value, found)
      character(len=*), intent(in) :: text
      integer, intent(inout) :: at
      real(dp), intent(out) :: value
      logical, intent(out) :: found

      character(kind=c_char, len=1) :: digits(room)
      integer(i8) :: power
      integer :: next, count
      logical :: negative, fraction

      next = at
      call read_sign(text, next, negative)
      count = 0
      power = 0
      found = .false.
      fraction = .false.
      do
         if (digit_at(text, next) >= 0) then
            found = .true.
            if (fraction) power = power - 1
            if (count == most_digits) then
               power = power + 1
               if (text(next:next) /= "0") digits(count) = "1"
            else if (count > 0 .or. text(next:next) /= "0") then
               count = count + 1
               digits(count) = text(next:next)
            end if
         else if (character_at(text, next) == "." .and. .not. fraction) then
            fraction = .true.
         else
            exit
         end if
         next = next + 1
      end do
      value = 0
      if (.not. found) return
      at = next
      call read_exponent(text, at, power)
      if (count > 0) call convert(digits, count, power, value)
      if (negative) value = -value
   end subroutine read_decimal

   pure subroutine read_sign(text, at, negative)
      character(len=*), intent(in) :: text
      integer, intent(inout) :: at
      logical, intent(out) :: negative

      negative = character_at(text, at) == "-"
      if (negative .or. character_at(text, at) == "+") at = at + 1
   end subroutine read_sign

   pure subroutine read_exponent(text, at, power)
      character(len=*), intent(in) :: text
      integer, intent(inout) :: at
      integer(i8), intent(inout) :: power

      integer(i8) :: stated
      integer :: next
      logical :: negative

      if (character_at(text, at) /= "e" .and. character_at(text, at) /= "E") return
      next = at + 1
      call read_sign(text, next, negative)
      stated = 0
      do while (digit_at(text, next) >= 0)
         stated = min(10*stated + digit_at(text, next), 2_i8**40)
         next = next + 1
         at = next
      end do
      power = power + merge(-stated, stated, negative)
   end subroutine read_exponent

   !> The whole number that the digits spell, times a power of ten. C gets no decimal point, which depends on the
   !> locale.
   pure subroutine convert(digits, count, power, value)
      character(kind=c_char, len=1), intent(inout) :: digits(room)
      integer, intent(in) :: count
      integer(i8), intent(in) :: power
      real(dp), intent(out) :: value

      integer :: j, rest

      if (count <= exact_digits .and. abs(power) <= exact_power) then
         value = 0
         do j = 1, count
            value = 10*value + (iachar(digits(j)) - iachar("0"))
         end do
         value = times_power(value, int(power))
         return
      end if
      digits(count + 1) = "e"
      digits(count + 2) = merge("-", "+", power < 0)
      rest = int(min(abs(power), 9999_i8))
      do j = 6, 3, -1
         digits(count + j) = achar(iachar("0") + mod(rest, 10))
         rest = rest/10
      end do
      digits(count + 7) = c_null_char
      value = strtod(digits, c_null_ptr)
   end subroutine convert

   pure real(dp) function times_power(x, power)
      real(dp), intent(in) :: x
      integer, intent(in) :: power

      integer :: j
      real(dp), parameter :: powers(0:exact_power) = [(10.0_dp**j, j=0, exact_power)]

      if (power < 0) then
         times_power = x/powers(-power)
      else
         times_power = x*powers(power)
      end if
   end function times_power

   !> The double that reads as a positive x rounded to so many digits; x itself if it is very large or small.
   pure real(dp) function to_digits(x, count)
      real(dp), intent(in) :: x
      integer, intent(in) :: count

      integer :: power

      to_digits = x
      if (.not. (x > 0 .and. x <= huge(x))) return
      power = count - 1 - floor(log10(x))
      if (abs(power) <= exact_power) to_digits = times_power(anint(times_power(x, power)), -power)
   end function to_digits
end module casteljau_decimals
