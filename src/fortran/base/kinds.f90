!> Kinds, and the constants of floating-point arithmetic.
module casteljau_kinds
   use, intrinsic :: iso_c_binding, only: c_double, c_int8_t, c_int64_t
   implicit none
   private

   integer, parameter, public :: dp = c_double
   integer, parameter, public :: i8 = c_int64_t
   integer, parameter, public :: i1 = c_int8_t

   !> The unit round-off u = 2**(-53).
   real(dp), parameter, public :: unit_roundoff = epsilon(1.0_dp)/2
   !> The rounding noise of computed control points, as a share of their largest coordinate.
   real(dp), parameter, public :: node_noise = 2.0_dp**(-46)
   real(dp), parameter, public :: pi = acos(-1.0_dp)
end module casteljau_kinds
