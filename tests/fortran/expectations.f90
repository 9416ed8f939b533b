!> What a test expects. The first disappointment names itself and stops the program.
module expectations
   use, intrinsic :: iso_fortran_env, only: real64, int64
   use casteljau, only: status_ok, status_message
   implicit none
   private
   public :: expect, expect_status, expect_near, same_bits, not_a_number

   integer, parameter, public :: dp = real64
   real(dp), parameter, public :: pi = acos(-1.0_dp)

contains

   subroutine expect(truth, what)
      logical, intent(in) :: truth
      character(len=*), intent(in) :: what

      if (truth) return
      print "(2a)", "failed: ", what
      error stop 1
   end subroutine expect

   subroutine expect_status(status, expected, what)
      integer, intent(in) :: status, expected
      character(len=*), intent(in) :: what

      call expect(status == expected, what//": "//trim(status_message(status)))
   end subroutine expect_status

   !> A call succeeded, and its results are within `tolerance` of what is expected.
   subroutine expect_near(status, results, expected, tolerance, what)
      integer, intent(in) :: status
      real(dp), intent(in) :: results(:), expected(:), tolerance
      character(len=*), intent(in) :: what

      call expect_status(status, status_ok, what)
      call expect(size(results) == size(expected), what//": the number of results")
      if (.not. all(abs(results - expected) <= tolerance)) print *, "error", maxval(abs(results - expected))
      call expect(all(abs(results - expected) <= tolerance), what)
   end subroutine expect_near

   pure logical function same_bits(a, b)
      real(dp), intent(in) :: a(:), b(:)

      same_bits = size(a) == size(b)
      if (same_bits) same_bits = all(transfer(a, [0_int64]) == transfer(b, [0_int64]))
   end function same_bits

   pure real(dp) function not_a_number()
      use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan

      not_a_number = ieee_value(1.0_dp, ieee_quiet_nan)
   end function not_a_number
end module expectations
