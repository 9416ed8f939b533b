!> Quadrature at many points at once: the points of a ruled patch, and weighted sums of products.
!> Sums run down each lane, and the lanes are then added in a fixed order, whatever the vector width.
!>
!> "unroll 2" keeps gfortran from flattening a loop over the lanes before it has vectorised it.
!> A branch that only passes constants on makes it compile a copy for those common sizes, fully unrolled.
module casteljau_lanes_transfer
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: sample_patch, add_products

   integer, parameter :: lanes = 8

contains

   !> The tensor rule on the patch (1 - v) lower(u) + v upper(u), weighted by its signed Jacobian.
   !>
   !> `bernstein` holds the Bernstein polynomials of the arcs' degree at the nu points in u, and `slopes`
   !> their derivatives, both padded to whole groups. The outputs take nu nv points and `lanes` more of scratch.
   pure subroutine sample_patch(n, lower, upper, nu, bernstein, slopes, u_weights, nv, v, v_weights, x, y, weights)
      integer, value :: n, nu, nv
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n), v(nv), v_weights(nv)
      real(dp), intent(in) :: u_weights(lanes, (nu + lanes - 1)/lanes)
      real(dp), intent(in), dimension(lanes, 0:n, size(u_weights, 2)) :: bernstein, slopes
      real(dp), intent(inout), dimension(nu*nv + lanes) :: x, y, weights

      real(dp), dimension(lanes) :: x0, y0, x0_u, y0_u, dx, dy, dx_u, dy_u, below, growth
      real(dp) :: ruling(2), offset(2)
      integer :: g, i, j, at, width

      do g = 1, size(u_weights, 2)
         x0 = 0
         y0 = 0
         x0_u = 0
         y0_u = 0
         dx = 0
         dy = 0
         dx_u = 0
         dy_u = 0
         do i = 0, n
            ruling = upper(:, i) - lower(:, i)
            offset = lower(:, i) - lower(:, 0)
            !GCC$ unroll 2
            do j = 1, lanes
               x0(j) = x0(j) + bernstein(j, i, g)*lower(1, i)
               y0(j) = y0(j) + bernstein(j, i, g)*lower(2, i)
               dx(j) = dx(j) + bernstein(j, i, g)*ruling(1)
               dy(j) = dy(j) + bernstein(j, i, g)*ruling(2)
               x0_u(j) = x0_u(j) + slopes(j, i, g)*offset(1)
               y0_u(j) = y0_u(j) + slopes(j, i, g)*offset(2)
               dx_u(j) = dx_u(j) + slopes(j, i, g)*ruling(1)
               dy_u(j) = dy_u(j) + slopes(j, i, g)*ruling(2)
            end do
         end do
         below = u_weights(:, g)*(x0_u*dy - y0_u*dx)
         growth = u_weights(:, g)*(dx_u*dy - dy_u*dx)
         width = min(lanes, nu - (g - 1)*lanes)
         ! A short row is written whole, and the next row overwrites its padding.
         do j = 1, nv
            at = (g - 1)*lanes*nv + (j - 1)*width
            !GCC$ unroll 2
            do i = 1, lanes
               x(at + i) = x0(i) + v(j)*dx(i)
               y(at + i) = y0(i) + v(j)*dy(i)
               weights(at + i) = v_weights(j)*(below(i) + v(j)*growth(i))
            end do
         end do
      end do
   end subroutine sample_patch

   !> Add the weighted sum of function i times function j to sums(i, j), for i <= rows and j >= i.
   pure subroutine add_products(groups, rows, columns, weights, values, weighted, sums)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(out) :: weighted(lanes, groups) ! scratch
      real(dp), intent(inout) :: sums(rows, columns)

      if (rows == 6 .and. columns == 12) then
         call add_products_of_size(groups, 6, 12, weights, values, weighted, sums)
      else
         call add_products_of_size(groups, rows, columns, weights, values, weighted, sums)
      end if
   end subroutine add_products

   pure subroutine add_products_of_size(groups, rows, columns, weights, values, weighted, sums)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(out) :: weighted(lanes, groups) ! scratch
      real(dp), intent(inout) :: sums(rows, columns)

      real(dp), dimension(lanes) :: one, two, three
      integer :: g, i, j, lane

      do i = 1, rows
         do g = 1, groups
            weighted(:, g) = weights(:, g)*values(:, i, g)
         end do
         do j = i, columns, 3
            ! Three sums at once share their loads, and hide the latency of addition.
            one = 0
            two = 0
            three = 0
            do g = 1, groups
               !GCC$ unroll 2
               do lane = 1, lanes
                  one(lane) = one(lane) + weighted(lane, g)*values(lane, j, g)
                  two(lane) = two(lane) + weighted(lane, g)*values(lane, min(j + 1, columns), g)
                  three(lane) = three(lane) + weighted(lane, g)*values(lane, min(j + 2, columns), g)
               end do
            end do
            sums(i, j) = sums(i, j) + lane_sum(one)
            if (j + 1 <= columns) sums(i, j + 1) = sums(i, j + 1) + lane_sum(two)
            if (j + 2 <= columns) sums(i, j + 2) = sums(i, j + 2) + lane_sum(three)
         end do
      end do
   end subroutine add_products_of_size

   pure real(dp) function lane_sum(a)
      real(dp), intent(in) :: a(lanes)

      lane_sum = ((a(1) + a(5)) + (a(3) + a(7))) + ((a(2) + a(6)) + (a(4) + a(8)))
   end function lane_sum
end module casteljau_lanes_transfer
