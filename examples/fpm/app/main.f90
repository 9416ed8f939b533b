!> The length of a cubic whose speed is a polynomial.
program main
   use, intrinsic :: iso_fortran_env, only: real64
   use casteljau, only: curve_length, status_ok
   implicit none

   real(real64), parameter :: nodes(2, 4) = reshape([0, 0, 0, 1, 1, 1, 1, 0], [2, 4])
   real(real64) :: length
   integer :: status

   call curve_length(nodes, length, status)
   if (status /= status_ok) error stop "the curve was refused"
   print "(a, f0.15)", "length ", length
   if (abs(length - 2) > 1e-14_real64) error stop "the length should be 2"
end program main
