!> Quadrature at many points at once: the points of a ruled patch, and weighted sums of products.
!> Sums run down each lane, and the lanes are then added in a fixed order, whatever the vector width.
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
            x0 = x0 + bernstein(:, i, g)*lower(1, i)
            y0 = y0 + bernstein(:, i, g)*lower(2, i)
            dx = dx + bernstein(:, i, g)*(upper(1, i) - lower(1, i))
            dy = dy + bernstein(:, i, g)*(upper(2, i) - lower(2, i))
            x0_u = x0_u + slopes(:, i, g)*(lower(1, i) - lower(1, 0))
            y0_u = y0_u + slopes(:, i, g)*(lower(2, i) - lower(2, 0))
            dx_u = dx_u + slopes(:, i, g)*(upper(1, i) - lower(1, i))
            dy_u = dy_u + slopes(:, i, g)*(upper(2, i) - lower(2, i))
         end do
         below = u_weights(:, g)*(x0_u*dy - y0_u*dx)
         growth = u_weights(:, g)*(dx_u*dy - dy_u*dx)
         width = min(lanes, nu - (g - 1)*lanes)
         ! A short row is written whole, and the next row overwrites its padding.
         do j = 1, nv
            at = (g - 1)*lanes*nv + (j - 1)*width
            x(at + 1:at + lanes) = x0 + v(j)*dx
            y(at + 1:at + lanes) = y0 + v(j)*dy
            weights(at + 1:at + lanes) = v_weights(j)*(below + v(j)*growth)
         end do
      end do
   end subroutine sample_patch

   !> Add the weighted sum of function i times function j to sums(i, j), for i <= rows and j >= i.
   pure subroutine add_products(groups, rows, columns, weights, values, weighted, sums)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(out) :: weighted(lanes, groups) ! scratch
      real(dp), intent(inout) :: sums(rows, columns)

      real(dp) :: total(lanes)
      integer :: g, i, j

      do i = 1, rows
         weighted = weights*values(:, i, :)
         do j = i, columns
            total = weighted(:, 1)*values(:, j, 1)
            do g = 2, groups
               total = total + weighted(:, g)*values(:, j, g)
            end do
            total(1:4) = total(1:4) + total(5:8)
            sums(i, j) = sums(i, j) + ((total(1) + total(3)) + (total(2) + total(4)))
         end do
      end do
   end subroutine add_products
end module casteljau_lanes_transfer
