!> Quadrature at many points at once: the points of a ruled patch, weighted sums of products, and moments.
!> Sums run down each lane, and the lanes are then added in a fixed order, whatever the vector width.
!>
!> A line is a Gauss rule, padded to whole groups, as a table (lane, -1:n, 2, group). Rows 0 to n of the two halves are
!> the Bernstein polynomials of degree n at its points, and their derivatives. Row -1 has the points, and the weights.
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
   !> signed Jacobian. It has nu points along u, and nv across the `span` of v. `bows` holds the inner nodes of left and
   !> of right - left, whose ends are 0; they need the whole span. The outputs take `lanes` more places, as scratch.
   pure subroutine sample_patch(n, lower, upper, bows, span, nu, along, nv, across, x, y, weights)
      integer, value :: n, nu, nv
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n), bows(4, n - 1), span(2)
      real(dp), intent(in) :: along(lanes, -1:n, 2, (nu + lanes - 1)/lanes), &
                              across(lanes, -1:n, 2, (nv + lanes - 1)/lanes)
      real(dp), intent(inout), dimension(nu*nv + lanes) :: x, y, weights

      real(dp), dimension(lanes) :: x0, y0, x0_u, y0_u, dx, dy, dx_u, dy_u
      real(dp) :: ends(lanes, 4, 2), ruling(2), offset(2), u, v, x_u, y_u, x_v, y_v
      integer :: g, h, i, j, k, at, width

      do g = 1, size(along, 4)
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
               x0(j) = x0(j) + along(j, i, 1, g)*lower(1, i)
               y0(j) = y0(j) + along(j, i, 1, g)*lower(2, i)
               dx(j) = dx(j) + along(j, i, 1, g)*ruling(1)
               dy(j) = dy(j) + along(j, i, 1, g)*ruling(2)
               x0_u(j) = x0_u(j) + along(j, i, 2, g)*offset(1)
               y0_u(j) = y0_u(j) + along(j, i, 2, g)*offset(2)
               dx_u(j) = dx_u(j) + along(j, i, 2, g)*ruling(1)
               dy_u(j) = dy_u(j) + along(j, i, 2, g)*ruling(2)
            end do
         end do
         width = min(lanes, nu - (g - 1)*lanes)
         at = (g - 1)*lanes*nv
         do h = 1, size(across, 4)
            !GCC$ unroll 4
            do k = 1, 4
               ends(:, k, :) = 0
               do i = 1, n - 1
                  !GCC$ unroll 2
                  do j = 1, lanes
                     ends(j, k, 1) = ends(j, k, 1) + across(j, i, 1, h)*bows(k, i)
                     ends(j, k, 2) = ends(j, k, 2) + across(j, i, 2, h)*bows(k, i)
                  end do
               end do
            end do
            ! A short row is written whole, and the next row overwrites its padding.
            do j = 1, min(lanes, nv - (h - 1)*lanes)
               v = span(1) + (span(2) - span(1))*across(j, -1, 1, h)
               !GCC$ unroll 2
               do i = 1, lanes
                  u = along(i, -1, 1, g)
                  x(at + i) = (x0(i) + v*dx(i)) + (ends(j, 1, 1) + u*ends(j, 3, 1))
                  y(at + i) = (y0(i) + v*dy(i)) + (ends(j, 2, 1) + u*ends(j, 4, 1))
                  x_u = (x0_u(i) + v*dx_u(i)) + ends(j, 3, 1)
                  y_u = (y0_u(i) + v*dy_u(i)) + ends(j, 4, 1)
                  x_v = dx(i) + (ends(j, 1, 2) + u*ends(j, 3, 2))
                  y_v = dy(i) + (ends(j, 2, 2) + u*ends(j, 4, 2))
                  weights(at + i) = (((span(2) - span(1))*across(j, -1, 2, h))*along(i, -1, 2, g))*(x_u*y_v - y_u*x_v)
               end do
               at = at + width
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
   !> x**j y**(k + 1)/(k + 1) dx along the upper arcs less the lower. Each arc has `room` for its nodes.
   pure subroutine patch_moments(n, room, count, lower, upper, centre, groups, line, totals)
      integer, value :: n, room, count, groups
      real(dp), intent(in) :: lower(2, room, count), upper(2, room, count), centre(2)
      real(dp), intent(in) :: line(lanes, -1:n, 2, groups)
      real(dp), intent(out) :: totals(moment_count)

      real(dp), parameter :: factors(moment_count) = 1.0_dp/[1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5]
      real(dp), dimension(lanes) :: x0, y0, x1, y1, row0, row1, term0, term1 ! on the lower and the upper arc
      real(dp) :: moments(lanes, 2*lanes), sums(2*lanes), a(2), b(2)
      integer :: piece, g, j, k, m, lane

      !GCC$ unroll 16
      do m = 1, size(moments, 2)
         moments(:, m) = 0
      end do
      do piece = 1, count
         do g = 1, groups
            x0 = lower(1, 1, piece) - centre(1)
            y0 = lower(2, 1, piece) - centre(2)
            x1 = upper(1, 1, piece) - centre(1)
            y1 = upper(2, 1, piece) - centre(2)
            row0 = 0
            row1 = 0
            do j = 1, n
               a = lower(:, j + 1, piece) - lower(:, 1, piece)
               b = upper(:, j + 1, piece) - upper(:, 1, piece)
               !GCC$ unroll 2
               do lane = 1, lanes
                  x0(lane) = x0(lane) + line(lane, j, 1, g)*a(1)
                  y0(lane) = y0(lane) + line(lane, j, 1, g)*a(2)
                  x1(lane) = x1(lane) + line(lane, j, 1, g)*b(1)
                  y1(lane) = y1(lane) + line(lane, j, 1, g)*b(2)
                  row0(lane) = row0(lane) + (line(lane, -1, 2, g)*line(lane, j, 2, g))*a(1)
                  row1(lane) = row1(lane) + (line(lane, -1, 2, g)*line(lane, j, 2, g))*b(1)
               end do
            end do
            m = 0
            !GCC$ unroll 5
            do k = 0, moment_degree
               !GCC$ unroll 2
               do lane = 1, lanes
                  row0(lane) = row0(lane)*y0(lane)
                  row1(lane) = row1(lane)*y1(lane)
                  term0(lane) = row0(lane)
                  term1(lane) = row1(lane)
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
      sums = 0
      call add_parts(size(sums), moments, sums)
      totals = factors*sums(:moment_count)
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
end module casteljau_simd_transfer
