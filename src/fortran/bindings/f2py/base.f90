! Bindings of the base layer.

subroutine collect(address, real_count, integer_count, reals, integers)
   use casteljau_kinds, only: dp, i8
   use casteljau_parcel, only: open_parcel
   implicit none
   integer(i8), intent(in) :: address, real_count, integer_count
   real(dp), intent(out) :: reals(real_count)
   integer, intent(out) :: integers(integer_count)
   !f2py threadsafe

   call open_parcel(address, reals, integers)
end subroutine collect

subroutine describe_status(status, message)
   use casteljau_status, only: status_message
   implicit none
   integer, intent(in) :: status
   character(len=80), intent(out) :: message

   message = status_message(status)
end subroutine describe_status

subroutine chosen_simd_level(level)
   use casteljau_simd, only: simd_level
   implicit none
   integer, intent(out) :: level

   level = simd_level()
end subroutine chosen_simd_level

subroutine gauss_legendre(n, points, weights)
   use casteljau_kinds, only: dp
   use casteljau_gauss, only: gauss_rule
   implicit none
   integer, intent(in) :: n
   real(dp), intent(out) :: points(n), weights(n)

   call gauss_rule(n, points, weights)
end subroutine gauss_legendre

subroutine all_finite(n, values, finite)
   use casteljau_kinds, only: dp, i8
   implicit none
   integer(i8), intent(in) :: n
   real(dp), intent(in) :: values(n)
   logical, intent(out) :: finite
   !f2py intent(hide) n

   finite = all(abs(values) <= huge(values))
end subroutine all_finite
