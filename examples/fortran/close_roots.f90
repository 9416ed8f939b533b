! Tell apart two roots that lie 1e-6 from each other, and evaluate where plain doubles give only noise.
program close_roots
   use, intrinsic :: iso_fortran_env, only: dp => real64
   use casteljau, only: polynomial_from_roots, polynomial_roots, polynomial_evaluate, k_auto, status_ok, status_message
   implicit none

   real(dp), parameter :: wanted(3) = [0.25_dp, 0.5_dp, 0.5_dp + 2.0_dp**(-20)]
   real(dp), parameter :: fifth_power(0:5) = [-1, 1, -1, 1, -1, 1] ! (2 s - 1)**5
   real(dp) :: b(0:3), values(1)
   real(dp), allocatable :: roots(:)
   integer :: status

   call polynomial_from_roots(wanted, b, status)
   if (status == status_ok) call polynomial_roots(b, roots, status)
   if (status == status_ok) call polynomial_evaluate(fifth_power, [0.5_dp + 2.0_dp**(-31)], values, status, k=k_auto)
   if (status /= status_ok) then
      print "(a)", trim(status_message(status))
      error stop 1
   end if

   print "(a, *(f19.15))", "roots:", roots
   print "(a, es22.15)", "(2 s - 1)**5 just beside its root:", values
   if (size(roots) /= 3) error stop "there should be three roots"
   ! They are the roots of the rounded coefficients, to the last digit.
   if (any(abs(roots - wanted) > 1e-9_dp)) error stop "a root is wrong"
   if (abs(values(1)/2.0_dp**(-150) - 1) > epsilon(1.0_dp)) error stop "the value is wrong"
   deallocate (roots)
end program close_roots
