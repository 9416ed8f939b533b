!> Quadrature at many points at once: the points of a ruled patch, weighted sums of products, and moments.
!> Sums run down each lane, and the lanes are then added in a fixed order, whatever the vector width.
!>
!> "unroll 2" keeps gfortran from flattening a loop over the lanes before it has vectorised it.
module casteljau_simd_transfer
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: sample_patch, add_products, patch_moments, contract_moments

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

   !> Add the weighted sum of function i times function j to sums(i, j), for i <= rows and j >= i, and for some
   !> other j. `parts` is scratch that starts as zeros, and can then be reused for the same rows and columns.
   pure subroutine add_products(groups, rows, columns, weights, values, parts, sums)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(inout) :: parts(lanes, rows, columns), sums(rows, columns)

      call form_products(groups, rows, columns, weights, values, parts)
      call add_parts(rows*columns, parts, sums)
   end subroutine add_products

   !> Each sum of products, lane by lane. Three rows of two columns at once share their loads, and hide
   !> the latency of addition; the last row or column may be repeated.
   pure subroutine form_products(groups, rows, columns, weights, values, parts)
      integer, value :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(inout) :: parts(lanes, rows, columns)

      real(dp), dimension(lanes) :: a1, a2, a3, b1, b2, b3
      real(dp) :: a, b
      integer :: g, i1, i2, i3, ja, jb, lane

      do ja = 1, columns, 2
         jb = min(ja + 1, columns)
         do i1 = 1, min(jb, rows), 3
            i2 = min(i1 + 1, rows)
            i3 = min(i1 + 2, rows)
            a1 = 0
            a2 = 0
            a3 = 0
            b1 = 0
            b2 = 0
            b3 = 0
            do g = 1, groups
               !GCC$ unroll 2
               do lane = 1, lanes
                  a = weights(lane, g)*values(lane, ja, g)
                  b = weights(lane, g)*values(lane, jb, g)
                  a1(lane) = a1(lane) + a*values(lane, i1, g)
                  a2(lane) = a2(lane) + a*values(lane, i2, g)
                  a3(lane) = a3(lane) + a*values(lane, i3, g)
                  b1(lane) = b1(lane) + b*values(lane, i1, g)
                  b2(lane) = b2(lane) + b*values(lane, i2, g)
                  b3(lane) = b3(lane) + b*values(lane, i3, g)
               end do
            end do
            parts(:, i1, ja) = a1
            parts(:, i2, ja) = a2
            parts(:, i3, ja) = a3
            parts(:, i1, jb) = b1
            parts(:, i2, jb) = b2
            parts(:, i3, jb) = b3
         end do
      end do
   end subroutine form_products

   pure subroutine add_parts(count, parts, sums)
      integer, value :: count
      real(dp), intent(in) :: parts(lanes, count)
      real(dp), intent(inout) :: sums(count)

      sums = sums + (((parts(1, :) + parts(2, :)) + (parts(3, :) + parts(4, :))) &
                     + ((parts(5, :) + parts(6, :)) + (parts(7, :) + parts(8, :))))
   end subroutine add_parts

   !> The integrals of x**j y**k about a centre, in lattice order, over some trapezoids. Each is that of
   !> x**j y**(k + 1)/(k + 1) dx along the upper arcs less the lower. The tables are as for `sample_patch`, and each arc
   !> has `room` for its nodes.
   pure subroutine patch_moments(n, room, count, lower, upper, centre, groups, bernstein, slopes, u_weights, totals)
      integer, value :: n, room, count, groups
      real(dp), intent(in) :: lower(2, room, count), upper(2, room, count), centre(2)
      real(dp), intent(in) :: bernstein(lanes, 0:n, groups), slopes(lanes, 0:n, groups), u_weights(lanes, groups)
      real(dp), intent(out) :: totals(moment_count)

      real(dp), parameter :: factors(moment_count) = 1.0_dp/[1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5]
      real(dp), dimension(lanes) :: x0, y0, x1, y1, row0, row1, term0, term1 ! on the lower and the upper arc
      real(dp) :: moments(lanes, moment_count)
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
      totals = 0
      call add_parts(moment_count, moments, totals)
      totals = factors*totals
   end subroutine patch_moments

   !> The integrals of each of m polynomials times each of some others. The first have the coefficients `own`, with a
   !> lane to each. The others have `values` at n points, which `to_terms` turns into coefficients. The integral of term
   !> a times term b is moments(products(a, b)).
   pure subroutine contract_moments(m, n, columns, own, products, moments, to_terms, values, sums)
      integer, value :: m, n, columns
      integer, intent(in) :: products(m, n)
      real(dp), intent(in) :: own(lanes, m), moments(moment_count), to_terms(n, n)
      real(dp), intent(in) :: values(lanes, columns, (n + lanes - 1)/lanes)
      real(dp), intent(out) :: sums(m, columns)

      ! Naming the size of quadratics lets the compiler unroll the loops for it.
      if (m == 6 .and. n == 6) then
         call contract(6, 6, columns, own, products, moments, to_terms, values, sums)
      else
         call contract(m, n, columns, own, products, moments, to_terms, values, sums)
      end if
   end subroutine contract_moments

   pure subroutine contract(m, n, columns, own, products, moments, to_terms, values, sums)
      integer, value :: m, n, columns
      integer, intent(in) :: products(m, n)
      real(dp), intent(in) :: own(lanes, m), moments(moment_count), to_terms(n, n)
      real(dp), intent(in) :: values(lanes, columns, (n + lanes - 1)/lanes)
      real(dp), intent(out) :: sums(m, columns)

      real(dp) :: by_term(lanes, moment_count), by_point(lanes, moment_count), total(lanes)
      integer :: a, b, k, j, lane

      do b = 1, n
         total = 0
         do a = 1, m
            !GCC$ unroll 2
            do lane = 1, lanes
               total(lane) = total(lane) + own(lane, a)*moments(products(a, b))
            end do
         end do
         by_term(:, b) = total
      end do
      do k = 1, n
         total = 0
         do b = 1, n
            !GCC$ unroll 2
            do lane = 1, lanes
               total(lane) = total(lane) + by_term(lane, b)*to_terms(b, k)
            end do
         end do
         by_point(:, k) = total
      end do
      do j = 1, columns
         total = 0
         do k = 0, n - 1
            !GCC$ unroll 2
            do lane = 1, lanes
               total(lane) = total(lane) + by_point(lane, k + 1)*values(iand(k, lanes - 1) + 1, j, k/lanes + 1)
            end do
         end do
         sums(:, j) = total(:m)
      end do
   end subroutine contract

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
end module casteljau_simd_transfer
