!> Which variant of the lanes to call: the best that the processor has, or the lower one that
!> the environment variable CASTELJAU_SIMD names. Every variant gives the same bits.
module casteljau_simd
   use, intrinsic :: iso_c_binding, only: c_int
   implicit none
   private
   public :: simd_level

   interface
      pure integer(c_int) function simd_level() bind(c, name="casteljau_simd_level")
         import :: c_int
         implicit none
      end function simd_level
   end interface
end module casteljau_simd
