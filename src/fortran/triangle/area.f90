!> The signed area of a plane triangle by Green's theorem: Hermes (2018), section 4.3.2.
module casteljau_signed_area
   use casteljau_kinds, only: dp
   use casteljau_algebra, only: multiply
   use casteljau_lattice, only: node_count, triangle_edges
   implicit none
   private
   public :: triangle_area

contains

   !> The integral of x dy around the sides, which is positive if they run anticlockwise. x is measured
   !> from a corner, so the error is a few p u times the area of the bounding box wherever that lies.
   pure real(dp) function triangle_area(p, nodes) result(area)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, node_count(p))

      real(dp) :: edges(2, 0:p, 3), integrand(2*p)
      integer :: side

      area = 0
      if (p == 0) return
      call triangle_edges(2, p, nodes, edges)
      do side = 1, 3
         ! The derivative's factor p and the 2 p of the coefficients' mean leave a half.
         call multiply(edges(1, :, side) - nodes(1, 1), edges(2, 1:, side) - edges(2, :p - 1, side), integrand)
         area = area + sum(integrand)/2
      end do
   end function triangle_area
end module casteljau_signed_area
