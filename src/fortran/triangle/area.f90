!> The signed area of a plane triangle by Green's theorem: Hermes (2018), section 4.3.2.
module casteljau_signed_area
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_algebra, only: multiply
   use casteljau_lattice, only: node_count, edge_node
   implicit none
   private
   public :: triangle_area

contains

   !> The integral of x dy around the sides, which is positive if they run anticlockwise. x is measured
   !> from a corner, so the error is a few p u times the area of the bounding box wherever that lies.
   pure subroutine triangle_area(p, nodes, area, status)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: area
      integer, intent(out) :: status

      real(dp), allocatable :: work(:)
      integer :: side, m

      if (checked) call assert(size(nodes, 1) == 2 .and. size(nodes, 2) == node_count(p), "triangle_area: a plane net")
      area = 0
      allocate (work(0:4*p), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (p == 0) return
      associate (x => work(:p), dy => work(p + 1:2*p), integrand => work(2*p + 1:))
         do side = 1, 3
            do m = 0, p
               x(1 + m) = nodes(1, edge_node(p, side, m)) - nodes(1, 1)
               if (m > 0) dy(m) = nodes(2, edge_node(p, side, m)) - nodes(2, edge_node(p, side, m - 1))
            end do
            ! The derivative's factor p and the 2 p of the coefficients' mean leave a half.
            call multiply(x, dy, integrand)
            area = area + sum(integrand)/2
         end do
      end associate
   end subroutine triangle_area
end module casteljau_signed_area
