!> How many Gauss points a patch needs when a shape function is not a polynomial in x and y.
!>
!> A cell's inverse map is analytic within about 1/bend of the cell. Along a line of length d in its chart,
!> the Legendre coefficients of a product of degree q thus fall as d**k up to k = q, and from there by a
!> rate proportional to bend d. tools/fit_patch_orders.py fits the factors in that rate.
module casteljau_patch_orders
   use casteljau_kinds, only: dp
   use casteljau_elements, only: element
   use casteljau_pair_products, only: cell_pair
   implicit none
   private
   public :: estimate_orders

   !> The estimate is trusted for cells up to this bend, and for this many points beyond a polynomial's need.
   real(dp), parameter, public :: mild_bend = 0.45_dp
   integer, parameter, public :: most_extra_points = 12
   !> The error aimed at, over the area of the smaller cell.
   real(dp), parameter :: tolerance = 2.0_dp**(-50)

contains

   !> The points in u and v for products of degree q on one patch of a pair of mild cells, or a 0 where
   !> too many would be needed.
   pure function estimate_orders(donor, target, pair, q, n, lower, upper) result(orders)
      type(element), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: q, n
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)
      integer :: orders(2)

      ! Each pair of numbers is for the target's chart and the donor's.
      real(dp) :: along(2), across(2), sway(2), bends(2), ruling(2), steps(2, 2), area
      integer :: i

      along = 0
      sway = 0
      area = 0
      across = lengths(pair, upper(:, 0) - lower(:, 0))
      do i = 1, n
         steps(:, 1) = lower(:, i) - lower(:, i - 1)
         steps(:, 2) = upper(:, i) - upper(:, i - 1)
         along = max(along, lengths(pair, steps(:, 1)), lengths(pair, steps(:, 2)))
         ruling = upper(:, i) - lower(:, i)
         across = max(across, lengths(pair, ruling))
         area = area + abs(cross(steps(:, 1), ruling)) + abs(cross(steps(:, 2), upper(:, i - 1) - lower(:, i - 1)))
         if (i == n) exit
         sway = max(sway, lengths(pair, lower(:, i + 1) - lower(:, i) - steps(:, 1)), &
                    lengths(pair, upper(:, i + 1) - upper(:, i) - steps(:, 2)))
      end do
      sway = (n - 1)*sway/max(2*along, tiny(area))
      along = n*along
      area = area/pair%smaller
      ! Where the Jacobian is least, the inverse bends more than the map does.
      bends = [target%bend, donor%bend]
      bends = bends/(1 - bends)**2
      ! However thin a patch is, the wiggles of its arcs sweep an area in proportion to its length squared.
      orders(1) = order_for(q, max(area, maxval(along)**2/4), maxval(along), maxval(bends*along + sway))
      orders(2) = order_for(q, area, maxval(across), maxval(bends*across))
   end function estimate_orders

   pure integer function order_for(q, area, length, nonlinearity) result(order)
      integer, intent(in) :: q
      real(dp), intent(in) :: area, length, nonlinearity

      integer :: extra
      real(dp), parameter :: reciprocals(2*most_extra_points) = [(1.0_dp/(extra + 1), extra=1, 2*most_extra_points)]
      real(dp), parameter :: rate_factors(size(reciprocals)) = [(0.08_dp + 0.015_dp*extra, extra=1, size(reciprocals))]
      real(dp) :: coefficient

      coefficient = area*min(length, 1.0_dp)**q
      do extra = 1, size(reciprocals)
         coefficient = coefficient*(rate_factors(extra)*nonlinearity*(1 + max(q, 4)*reciprocals(extra)))
         if (coefficient <= tolerance) exit
      end do
      order = merge((q + extra + 2)/2, 0, extra <= size(reciprocals))
   end function order_for

   !> The lengths in both charts of a vector in the target's, in the norm of `chart_norm`.
   pure function lengths(pair, vector)
      type(cell_pair), intent(in) :: pair
      real(dp), intent(in) :: vector(2)
      real(dp) :: lengths(2)

      real(dp) :: s(2), t(2)

      s = [vector(1), pair%link(1, 1)*vector(1) + pair%link(1, 2)*vector(2)]
      t = [vector(2), pair%link(2, 1)*vector(1) + pair%link(2, 2)*vector(2)]
      lengths = max(abs(s), abs(t), abs(s + t))
   end function lengths

   pure real(dp) function cross(a, b)
      real(dp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross
end module casteljau_patch_orders
