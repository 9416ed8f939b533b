!> How many Gauss points a patch needs when a shape function is not a polynomial in x and y.
!>
!> A cell's inverse map is analytic within about 1/bend of the cell. Along a line of length d in its chart,
!> the Legendre coefficients of a product of degree q thus fall as d**k up to k = q, and from there by a
!> rate proportional to bend d. tools/fit_patch_orders.py fits the factors in that rate.
module casteljau_patch_orders
   use casteljau_kinds, only: dp
   use casteljau_charts, only: element
   use casteljau_elements, only: element_set
   use casteljau_reference_cell, only: shapes
   use casteljau_pair_products, only: cell_pair
   implicit none
   private
   public :: is_mild, estimate_orders

   !> The estimate is trusted for cells up to this bend, and for this many points beyond a polynomial's need.
   real(dp), parameter, public :: mildest(shapes) = [0.45_dp, 1.0_dp]
   integer, parameter, public :: most_extra_points = 18
   !> Nor is it trusted where the Jacobian falls below this, for the inverse map is then singular close by.
   real(dp), parameter :: lowest_jacobian = 0.25_dp
   !> The rate of the k-th coefficient past q is first_rate + k rate_growth, times the length and the nonlinearity,
   !> which is bend/J**2. J is 1 - reach bend, or the cell's least Jacobian if that is less.
   real(dp), parameter :: first_rate = 0.1_dp, rate_growth = 0.0125_dp, reach(shapes) = [1.0_dp, 0.75_dp]
   !> The error aimed at, over the area of the smaller cell.
   real(dp), parameter :: tolerance = 2.0_dp**(-50)

contains

   !> Whether the products of two cells are polynomials, or near enough for the estimate.
   pure logical function is_mild(donor, d, target, t)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t

      is_mild = .not. (donor%cells(d)%parametric .or. target%cells(t)%parametric) &
                .or. (donor%cells(d)%bend <= mildest(donor%shape) .and. target%cells(t)%bend <= mildest(target%shape) &
                      .and. min(donor%cells(d)%least_jacobian, target%cells(t)%least_jacobian) >= lowest_jacobian)
   end function is_mild

   !> The points in u and v for products of degree q on one patch of a pair of mild cells, or a 0 where
   !> too many would be needed. Its ends are lines unless it is `bowed`.
   pure function estimate_orders(donor, target, pair, q, n, lower, upper, bowed, left, right) result(orders)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: q, n
      real(dp), intent(in), dimension(2, 0:n) :: lower, upper, left, right
      logical, intent(in) :: bowed
      integer :: orders(2)

      ! Each pair of numbers is for the target's chart and the donor's.
      real(dp) :: along(2), across(2), sway(2), bends(2), area
      integer :: i

      bends = [nonlinearity(target%shape, target%cells(pair%target)), &
               nonlinearity(donor%shape, donor%cells(pair%donor))]
      area = 0
      across = lengths(pair, upper(:, 0) - lower(:, 0))
      do i = 1, n
         across = max(across, lengths(pair, upper(:, i) - lower(:, i)))
         area = area + abs(cross(lower(:, i) - lower(:, i - 1), upper(:, i) - lower(:, i))) &
                + abs(cross(upper(:, i) - upper(:, i - 1), upper(:, i - 1) - lower(:, i - 1)))
      end do
      area = area/pair%smaller
      ! However thin a patch is, the wiggles of its arcs sweep an area in proportion to its length squared.
      call measure_arcs(pair, n, lower, upper, along, sway)
      orders(1) = order_for(q, max(area, max(along(1), along(2))**2/4), along, bends*along + sway)
      sway = 0
      if (bowed) then
         call measure_arcs(pair, n, left, right, along, sway)
         across = max(across, along)
         area = max(area, max(along(1), along(2))**2/4)
      end if
      orders(2) = order_for(q, area, across, bends*across + sway)
   end function estimate_orders

   !> Where the Jacobian is least, the inverse bends more than the map does.
   pure real(dp) function nonlinearity(shape, cell)
      integer, intent(in) :: shape
      type(element), intent(in) :: cell

      nonlinearity = cell%bend/min(1 - reach(shape)*cell%bend, cell%least_jacobian)**2
   end function nonlinearity

   !> The greater speed of two arcs, and their acceleration over twice that.
   pure subroutine measure_arcs(pair, n, a, b, speed, sway)
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n
      real(dp), intent(in) :: a(2, 0:n), b(2, 0:n)
      real(dp), intent(out) :: speed(2), sway(2)

      integer :: i

      speed = 0
      sway = 0
      do i = 1, n
         speed = max(speed, lengths(pair, a(:, i) - a(:, i - 1)), lengths(pair, b(:, i) - b(:, i - 1)))
         if (i == n) exit
         sway = max(sway, lengths(pair, (a(:, i + 1) - a(:, i)) - (a(:, i) - a(:, i - 1))), &
                    lengths(pair, (b(:, i + 1) - b(:, i)) - (b(:, i) - b(:, i - 1))))
      end do
      sway = (n - 1)*sway/max(2*speed, tiny(speed))
      speed = n*speed
   end subroutine measure_arcs

   pure integer function order_for(q, area, length, rates) result(order)
      integer, intent(in) :: q
      real(dp), intent(in) :: area, length(2), rates(2) ! in both charts

      integer :: extra
      real(dp), parameter :: reciprocals(2*most_extra_points) = [(1.0_dp/(extra + 1), extra=1, 2*most_extra_points)]
      real(dp), parameter :: rate_factors(size(reciprocals)) = [(first_rate + rate_growth*extra, extra=1, &
                                                                 size(reciprocals))]
      real(dp) :: coefficient, rate

      rate = max(rates(1), rates(2))
      coefficient = area*min(max(length(1), length(2)), 1.0_dp)**q
      do extra = 1, size(reciprocals)
         coefficient = coefficient*(rate_factors(extra)*rate*(1 + max(q, 4)*reciprocals(extra)))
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
