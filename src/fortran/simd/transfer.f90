!> Quadrature at many points at once: the points of a ruled patch, weighted sums of products, and moments.
!> Sums run down each lane, and the lanes are then added in a fixed order, whatever the vector width.
!>
!> "unroll 2" keeps gfortran from flattening a loop over the lanes before it has vectorised it.
module casteljau_simd_transfer
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: sample_patch, add_products, fit_weights

   integer, parameter :: lanes = 8
   integer, parameter, public :: moment_degree = 4, moment_count = (moment_degree + 1)*(moment_degree + 2)/2

contains

   !> The tensor rule on the patch (1 - v) lower(u) + v upper(u) + (1 - u) left(v) + u right(v), weighted by its
   !> signed Jacobian. At each v, `bows` holds left, right - left, and the derivatives of those two.
   !>
   !> `bernstein` holds the Bernstein polynomials of the arcs' degree at the nu points in u, and `slopes`
   !> their derivatives, both padded to whole groups. The outputs take nu nv points and `lanes` more of scratch.
   pure subroutine sample_patch(n, lower, upper, nu, bernstein, slopes, u_weights, nv, v, v_weights, bows, x, y, &
                                weights)
      integer, value :: n, nu, nv
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n), v(nv), v_weights(nv), bows(8, nv)
      real(dp), intent(in) :: u_weights(lanes, (nu + lanes - 1)/lanes)
      real(dp), intent(in), dimension(lanes, 0:n, size(u_weights, 2)) :: bernstein, slopes
      real(dp), intent(inout), dimension(nu*nv + lanes) :: x, y, weights

      real(dp), dimension(lanes) :: x0, y0, x0_u, y0_u, dx, dy, dx_u, dy_u, u
      real(dp) :: ruling(2), offset(2), x_u, y_u, x_v, y_v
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
         u = 0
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
               u(j) = u(j) + bernstein(j, i, g)*i
            end do
         end do
         u = u/n
         width = min(lanes, nu - (g - 1)*lanes)
         ! A short row is written whole, and the next row overwrites its padding.
         do j = 1, nv
            at = (g - 1)*lanes*nv + (j - 1)*width
            !GCC$ unroll 2
            do i = 1, lanes
               x(at + i) = (x0(i) + v(j)*dx(i)) + (bows(1, j) + u(i)*bows(3, j))
               y(at + i) = (y0(i) + v(j)*dy(i)) + (bows(2, j) + u(i)*bows(4, j))
               x_u = (x0_u(i) + v(j)*dx_u(i)) + bows(3, j)
               y_u = (y0_u(i) + v(j)*dy_u(i)) + bows(4, j)
               x_v = dx(i) + (bows(5, j) + u(i)*bows(7, j))
               y_v = dy(i) + (bows(6, j) + u(i)*bows(8, j))
               weights(at + i) = (v_weights(j)*u_weights(i, g))*(x_u*y_v - y_u*x_v)
            end do
         end do
      end do
   end subroutine sample_patch

   !> Add the weighted sum of function i times function j to sums(i, j), for i <= rows and j >= i.
   !> `halves` is scratch that starts as zeros, and can then be reused for the same rows and columns.
   pure subroutine add_products(groups, rows, columns, weights, values, weighted, halves, sums)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(out) :: weighted(lanes, groups) ! scratch
      real(dp), intent(inout) :: halves(lanes/2, rows, columns), sums(rows, columns)

      ! Naming the size of a rule of moments lets the compiler unroll the loops for it.
      if (groups == 2) then
         call form_products(2, rows, columns, weights, values, weighted, halves)
      else
         call form_products(groups, rows, columns, weights, values, weighted, halves)
      end if
      call add_halves(rows*columns, halves, sums)
   end subroutine add_products

   !> Each sum of products, with its lanes folded in two.
   pure subroutine form_products(groups, rows, columns, weights, values, weighted, halves)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(out) :: weighted(lanes, groups) ! scratch
      real(dp), intent(inout) :: halves(lanes/2, rows, columns)

      real(dp), dimension(lanes) :: total, one, two, three
      integer :: g, i, j, lane

      do j = 1, columns
         do g = 1, groups
            weighted(:, g) = weights(:, g)*values(:, j, g)
         end do
         ! Three sums at once share their loads, and hide the latency of addition.
         do i = 1, min(j, rows) - 2, 3
            one = weighted(:, 1)*values(:, i, 1)
            two = weighted(:, 1)*values(:, i + 1, 1)
            three = weighted(:, 1)*values(:, i + 2, 1)
            do g = 2, groups
               !GCC$ unroll 2
               do lane = 1, lanes
                  one(lane) = one(lane) + weighted(lane, g)*values(lane, i, g)
                  two(lane) = two(lane) + weighted(lane, g)*values(lane, i + 1, g)
                  three(lane) = three(lane) + weighted(lane, g)*values(lane, i + 2, g)
               end do
            end do
            halves(:, i, j) = one(1:4) + one(5:8)
            halves(:, i + 1, j) = two(1:4) + two(5:8)
            halves(:, i + 2, j) = three(1:4) + three(5:8)
         end do
         do i = 3*(min(j, rows)/3) + 1, min(j, rows)
            total = weighted(:, 1)*values(:, i, 1)
            do g = 2, groups
               !GCC$ unroll 2
               do lane = 1, lanes
                  total(lane) = total(lane) + weighted(lane, g)*values(lane, i, g)
               end do
            end do
            halves(:, i, j) = total(1:4) + total(5:8)
         end do
      end do
   end subroutine form_products

   pure subroutine add_halves(count, halves, sums)
      integer, value :: count
      real(dp), intent(in) :: halves(lanes/2, count)
      real(dp), intent(inout) :: sums(count)

      sums = sums + ((halves(1, :) + halves(3, :)) + (halves(2, :) + halves(4, :)))
   end subroutine add_halves

   !> `to_weights` times the integrals of (k + 1) x**j y**k about a centre, in lattice order, over some trapezoids.
   !> Each is that of x**j y**(k + 1) dx along the upper arcs less the lower. The tables are as for `sample_patch`, and
   !> each arc has `room` for its nodes.
   pure subroutine fit_weights(n, room, count, lower, upper, centre, groups, bernstein, slopes, u_weights, to_weights, &
                               weights)
      integer, value :: n, room, count, groups
      real(dp), intent(in) :: lower(2, room, count), upper(2, room, count), centre(2)
      real(dp), intent(in) :: bernstein(lanes, 0:n, groups), slopes(lanes, 0:n, groups), u_weights(lanes, groups)
      real(dp), intent(in) :: to_weights(moment_count + 1, moment_count)
      real(dp), intent(out) :: weights(moment_count + 1)

      real(dp), dimension(lanes) :: x0, y0, x1, y1, row0, row1, term0, term1 ! on the lower and the upper arc
      real(dp) :: moments(lanes, moment_count), total
      integer :: piece, g, j, k, m, lane

      moments = 0
      do piece = 1, count
         do g = 1, groups
            call sample_arc(n, lower(:, :, piece), centre, bernstein(:, :, g), slopes(:, :, g), x0, y0, row0)
            call sample_arc(n, upper(:, :, piece), centre, bernstein(:, :, g), slopes(:, :, g), x1, y1, row1)
            m = 0
            !GCC$ unroll 5
            do k = 0, moment_degree
               !GCC$ unroll 2
               do lane = 1, lanes
                  row0(lane) = row0(lane)*y0(lane)
                  row1(lane) = row1(lane)*y1(lane)
                  term0(lane) = row0(lane)*u_weights(lane, g)
                  term1(lane) = row1(lane)*u_weights(lane, g)
               end do
               !GCC$ unroll 5
               do j = 0, moment_degree - k
                  m = m + 1
                  !GCC$ unroll 2
                  do lane = 1, lanes
                     moments(lane, m) = moments(lane, m) + (term1(lane) - term0(lane))
                     term0(lane) = term0(lane)*x0(lane)
                     term1(lane) = term1(lane)*x1(lane)
                  end do
               end do
            end do
         end do
      end do
      weights = 0
      !GCC$ unroll 1
      do m = 1, moment_count
         total = lane_sum(moments(:, m))
         !GCC$ unroll 4
         do j = 1, size(weights)
            weights(j) = weights(j) + to_weights(j, m)*total
         end do
      end do
   end subroutine fit_weights

   !> The points of an arc about a centre, and the derivative of x, at one group of parameters.
   pure subroutine sample_arc(n, arc, centre, bernstein, slopes, x, y, x_u)
      integer, value :: n
      real(dp), intent(in) :: arc(2, 0:n), centre(2), bernstein(lanes, 0:n), slopes(lanes, 0:n)
      real(dp), intent(out), dimension(lanes) :: x, y, x_u

      integer :: i, lane

      x = arc(1, 0) - centre(1)
      y = arc(2, 0) - centre(2)
      x_u = 0
      do i = 1, n
         !GCC$ unroll 2
         do lane = 1, lanes
            x(lane) = x(lane) + bernstein(lane, i)*(arc(1, i) - arc(1, 0))
            y(lane) = y(lane) + bernstein(lane, i)*(arc(2, i) - arc(2, 0))
            x_u(lane) = x_u(lane) + slopes(lane, i)*(arc(1, i) - arc(1, 0))
         end do
      end do
   end subroutine sample_arc

   pure real(dp) function lane_sum(a)
      real(dp), intent(in) :: a(lanes)

      lane_sum = ((a(1) + a(5)) + (a(3) + a(7))) + ((a(2) + a(6)) + (a(4) + a(8)))
   end function lane_sum
end module casteljau_simd_transfer
