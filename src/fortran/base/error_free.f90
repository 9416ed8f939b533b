!> Error-free transformations: a rounded result together with its exact rounding error.
!> Hermes (2018), Algorithms A.1 and A.4.
module casteljau_error_free
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: two_sum, two_product, fma

   interface
      pure real(dp) function casteljau_fma(a, b, c) bind(c)
         import :: dp
         implicit none
         real(dp), value :: a, b, c
      end function casteljau_fma
   end interface

contains

   !> a b + c, rounded once.
   elemental real(dp) function fma(a, b, c)
      real(dp), value :: a, b, c

      fma = casteljau_fma(a, b, c)
   end function fma

   !> a + b = total + error exactly, barring overflow.
   elemental subroutine two_sum(a, b, total, error)
      real(dp), value :: a, b
      real(dp), intent(out) :: total, error

      real(dp) :: z

      total = a + b
      z = total - a
      error = (a - (total - z)) + (b - z)
   end subroutine two_sum

   !> a b = rounded + error exactly, barring overflow and underflow.
   elemental subroutine two_product(a, b, rounded, error)
      real(dp), value :: a, b
      real(dp), intent(out) :: rounded, error

      rounded = a*b
      error = casteljau_fma(a, b, -rounded)
   end subroutine two_product
end module casteljau_error_free
