!> A cell's map, its inverse and its Lagrange basis, at many points at once.
!>
!> Points come in groups of `lanes`. A map is given by its monomial coefficients, that of
!> s**j t**k in the place of lattice node (j, k). For a quadrilateral, s - 1/2 and t - 1/2 stand for s and t.
!>
!> "unroll 2" keeps gfortran from flattening a loop over the lanes before it has vectorised it.
!> A `select case` that only passes a constant on makes it compile a copy for that common size, fully unrolled.
module casteljau_simd_basis
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_cell_degree, shape_triangle
   implicit none
   private
   public :: link_groups, map_groups, newton_groups, invert_quadratic, lagrange_groups, combine_groups

   integer, parameter, public :: lanes = 8
   !> Newton's method keeps s and t above this and below 1 minus this. Further out, the map may fold back.
   real(dp), parameter, public :: least_parameter = -0.25_dp
   !> A longer step is cut short, lest it leap over a fold.
   real(dp), parameter :: longest_step = 0.25_dp
   !> Beyond a fold the steps are huge, and never settle.
   real(dp), parameter :: least_determinant = 2.0_dp**(-60)
   !> Maps are evaluated on this many points at a time.
   integer, parameter :: tile = 8*lanes

   integer :: k_ ! only the index of the constant below
   real(dp), parameter :: reciprocals(max_cell_degree) = [(1.0_dp/k_, k_=1, max_cell_degree)]

contains

   !> The points (s, t) = offset + link (x, y).
   pure subroutine link_groups(groups, offset, link, x, y, s, t)
      integer, value :: groups
      real(dp), intent(in) :: offset(2), link(2, 2), x(lanes*groups), y(lanes*groups)
      real(dp), intent(out) :: s(lanes*groups), t(lanes*groups)

      s = offset(1) + link(1, 1)*x + link(1, 2)*y
      t = offset(2) + link(2, 1)*x + link(2, 2)*y
   end subroutine link_groups

   !> The images (x, y) of the parameters (s, t), and the Jacobian determinants there.
   pure subroutine map_groups(shape, groups, p, monomials, s, t, x, y, determinant)
      integer, value :: shape, groups, p
      real(dp), intent(in) :: monomials((p + 1)*merge(p + 2, 2*p + 2, shape == shape_triangle)/2, 2)
      real(dp), intent(in) :: s(lanes*groups), t(lanes*groups)
      real(dp), intent(out), dimension(lanes*groups) :: x, y, determinant

      real(dp), dimension(tile) :: x_s, x_t, y_s, y_t
      integer :: first, last, m

      do first = 1, size(s), tile
         last = min(first + tile - 1, size(s))
         m = last - first + 1
         call evaluate(shape, m/lanes, p, monomials(:, 1), s(first:last), t(first:last), x(first:last), x_s, x_t)
         call evaluate(shape, m/lanes, p, monomials(:, 2), s(first:last), t(first:last), y(first:last), y_s, y_t)
         determinant(first:last) = x_s(:m)*y_t(:m) - x_t(:m)*y_s(:m)
      end do
   end subroutine map_groups

   !> One step of Newton's method towards the parameters of (x, y), for a map that keeps orientation.
   !> `moved` is the length of each step, and `unsettled` counts the steps longer than `settled`.
   pure subroutine newton_groups(shape, groups, p, monomials, x, y, settled, s, t, moved, unsettled)
      integer, value :: shape, groups, p
      real(dp), intent(in) :: monomials((p + 1)*merge(p + 2, 2*p + 2, shape == shape_triangle)/2, 2)
      real(dp), intent(in) :: x(lanes*groups), y(lanes*groups), settled
      real(dp), intent(inout) :: s(lanes*groups), t(lanes*groups)
      real(dp), intent(out) :: moved(lanes*groups)
      integer(i8), intent(out) :: unsettled

      real(dp), dimension(tile) :: fx, fy, x_s, x_t, y_s, y_t
      real(dp) :: dx, dy, factor, ds, dt
      integer :: done, width, i, n

      unsettled = 0
      do done = 0, size(s) - 1, tile
         width = min(tile, size(s) - done)/lanes
         n = done + lanes*width
         call evaluate(shape, width, p, monomials(:, 1), s(done + 1:n), t(done + 1:n), fx, x_s, x_t)
         call evaluate(shape, width, p, monomials(:, 2), s(done + 1:n), t(done + 1:n), fy, y_s, y_t)
         do i = 1, lanes*width
            n = done + i
            dx = x(n) - fx(i)
            dy = y(n) - fy(i)
            factor = 1/max(x_s(i)*y_t(i) - x_t(i)*y_s(i), least_determinant)
            ds = (dx*y_t(i) - dy*x_t(i))*factor
            dt = (dy*x_s(i) - dx*y_s(i))*factor
            s(n) = min(max(s(n) + min(max(ds, -longest_step), longest_step), least_parameter), 1 - least_parameter)
            t(n) = min(max(t(n) + min(max(dt, -longest_step), longest_step), least_parameter), 1 - least_parameter)
            moved(n) = abs(ds) + abs(dt)
            unsettled = unsettled + merge(0_i8, 1_i8, moved(n) <= settled)
         end do
      end do
   end subroutine newton_groups

   !> All of Newton's method for a quadratic triangle in its chart, in fewer operations. About the centre its map is
   !> z + H(z) z, where H is linear. The steps are not held in range, so the cell should be mildly bent.
   pure subroutine invert_quadratic(groups, monomials, x, y, settled, s, t, found)
      integer, value :: groups
      real(dp), intent(in) :: monomials(6, 2), x(lanes*groups), y(lanes*groups), settled
      real(dp), intent(out) :: s(lanes*groups), t(lanes*groups)
      logical, intent(out) :: found

      real(dp), parameter :: centre = 1/3.0_dp
      integer, parameter :: max_steps = 5
      real(dp) :: h(3, 2), ds, dt
      integer(i8) :: strays
      integer :: step, i

      h(1, :) = monomials(3, :)
      h(2, :) = monomials(5, :)/2
      h(3, :) = monomials(6, :)
      do i = 1, size(s)
         call quadratic_step(h, x(i) - centre, y(i) - centre, 0.0_dp, 0.0_dp, ds, dt)
         s(i) = (x(i) - centre) - ds
         t(i) = (y(i) - centre) - dt
      end do
      do step = 2, max_steps
         strays = 0
         do i = 1, size(s)
            call quadratic_step(h, s(i), t(i), (x(i) - centre) - s(i), (y(i) - centre) - t(i), ds, dt)
            s(i) = s(i) - ds
            t(i) = t(i) - dt
            strays = strays + merge(0_i8, 1_i8, abs(ds) + abs(dt) <= settled)
         end do
         if (strays == 0) exit
      end do
      do i = 1, size(s)
         s(i) = s(i) + centre
         t(i) = t(i) + centre
         strays = strays + merge(0_i8, 1_i8, min(s(i), t(i), 1 - max(s(i), t(i))) >= least_parameter)
      end do
      found = strays == 0
   end subroutine invert_quadratic

   !> What to take from z = (s, t), so that H(z) z comes to be the point's distance (dx, dy) from z.
   pure subroutine quadratic_step(h, s, t, dx, dy, ds, dt)
      real(dp), intent(in) :: h(3, 2)
      real(dp), value :: s, t, dx, dy
      real(dp), intent(out) :: ds, dt

      real(dp) :: x_s, x_t, y_s, y_t, factor ! halves of the derivatives

      x_s = h(1, 1)*s + h(2, 1)*t
      x_t = h(2, 1)*s + h(3, 1)*t
      y_s = h(1, 2)*s + h(2, 2)*t
      y_t = h(2, 2)*s + h(3, 2)*t
      dx = (x_s*s + x_t*t) - dx
      dy = (y_s*s + y_t*t) - dy
      x_s = x_s + 0.5_dp
      y_t = y_t + 0.5_dp
      factor = 0.5_dp/max(x_s*y_t - x_t*y_s, least_determinant)
      ds = (dx*y_t - dy*x_t)*factor
      dt = (dy*x_s - dx*y_s)*factor
   end subroutine quadratic_step

   !> A polynomial in s and t with both its partial derivatives, by Horner's rule in t over rows in s.
   pure subroutine evaluate(shape, groups, p, monomials, s, t, f, f_s, f_t)
      integer, value :: shape, groups, p
      real(dp), intent(in), contiguous :: monomials(:)
      real(dp), intent(in) :: s(lanes*groups), t(lanes*groups)
      real(dp), intent(out), dimension(lanes*groups) :: f, f_s, f_t

      if (shape == shape_triangle) then
         call horner_triangle(groups, p, monomials, s, t, f, f_s, f_t)
      else if (p == 1) then
         f_s = monomials(2) + monomials(4)*(t - 0.5_dp)
         f_t = monomials(3) + monomials(4)*(s - 0.5_dp)
         f = (monomials(1) + monomials(2)*(s - 0.5_dp)) + f_t*(t - 0.5_dp)
      else if (p == 2) then
         call horner_biquadratic(lanes*groups, monomials, s, t, f, f_s, f_t)
      else
         call horner_square(groups, p, monomials, s, t, f, f_s, f_t)
      end if
   end subroutine evaluate

   pure subroutine horner_biquadratic(count, monomials, s, t, f, f_s, f_t)
      integer, value :: count
      real(dp), intent(in) :: monomials(0:2, 0:2), s(count), t(count)
      real(dp), intent(out), dimension(count) :: f, f_s, f_t

      real(dp), dimension(0:2) :: rows, rows_s
      real(dp) :: u, v
      integer :: i

      do i = 1, count
         u = s(i) - 0.5_dp
         v = t(i) - 0.5_dp
         rows = monomials(2, :)*u + monomials(1, :)
         rows_s = monomials(2, :)*u + rows
         rows = rows*u + monomials(0, :)
         f(i) = (rows(2)*v + rows(1))*v + rows(0)
         f_s(i) = (rows_s(2)*v + rows_s(1))*v + rows_s(0)
         f_t(i) = rows(2)*v + (rows(2)*v + rows(1))
      end do
   end subroutine horner_biquadratic

   pure subroutine horner_square(groups, p, monomials, s, t, f, f_s, f_t)
      integer, value :: groups, p
      real(dp), intent(in) :: monomials(0:p, 0:p), s(lanes, groups), t(lanes, groups)
      real(dp), intent(out), dimension(lanes, groups) :: f, f_s, f_t

      real(dp), dimension(lanes) :: u, v, row, row_s, total, total_s, total_t
      integer :: g, i, j, k

      do g = 1, groups
         u = s(:, g) - 0.5_dp
         v = t(:, g) - 0.5_dp
         total = 0
         total_s = 0
         total_t = 0
         do k = p, 0, -1
            row_s = monomials(p, k)
            row = monomials(p, k)*u + monomials(p - 1, k)
            do j = p - 2, 0, -1
               !GCC$ unroll 2
               do i = 1, lanes
                  row_s(i) = row_s(i)*u(i) + row(i)
                  row(i) = row(i)*u(i) + monomials(j, k)
               end do
            end do
            !GCC$ unroll 2
            do i = 1, lanes
               total_t(i) = total_t(i)*v(i) + total(i)
               total_s(i) = total_s(i)*v(i) + row_s(i)
               total(i) = total(i)*v(i) + row(i)
            end do
         end do
         f(:, g) = total
         f_s(:, g) = total_s
         f_t(:, g) = total_t
      end do
   end subroutine horner_square

   !> The top three rows are taken in one pass, which is all that a quadratic needs.
   pure subroutine horner_triangle(groups, p, monomials, s, t, f, f_s, f_t)
      integer, value :: groups, p
      real(dp), intent(in) :: monomials((p + 1)*(p + 2)/2), s(lanes*groups), t(lanes*groups)
      real(dp), intent(out), dimension(lanes*groups) :: f, f_s, f_t

      real(dp) :: top(6), row(tile), row_s(tile), along_s, along_t
      integer :: i, j, k, n

      n = size(monomials)
      if (p == 1) then
         top = [monomials(1), monomials(2), 0.0_dp, monomials(3), 0.0_dp, 0.0_dp]
      else
         top = monomials(n - 5:n)
      end if
      do i = 1, size(s)
         along_s = top(2) + top(3)*s(i)
         along_t = (top(4) + top(5)*s(i)) + top(6)*t(i)
         f(i) = (top(1) + along_s*s(i)) + along_t*t(i)
         f_s(i) = (along_s + top(3)*s(i)) + top(5)*t(i)
         f_t(i) = along_t + top(6)*t(i)
      end do
      n = n - 6
      do k = 3, p
         do i = 1, size(s)
            along_s = monomials(n)*s(i) + monomials(n - 1)
            row_s(i) = monomials(n)*s(i) + along_s
            row(i) = along_s*s(i) + monomials(n - 2)
         end do
         do j = 3, k - 1
            row_s(:size(s)) = row_s(:size(s))*s + row(:size(s))
            row(:size(s)) = row(:size(s))*s + monomials(n - j)
         end do
         do i = 1, size(s)
            f_t(i) = f_t(i)*t(i) + f(i)
            f_s(i) = f_s(i)*t(i) + (row_s(i)*s(i) + row(i))
            f(i) = f(i)*t(i) + (row(i)*s(i) + monomials(n - k))
         end do
         n = n - k - 1
      end do
   end subroutine horner_triangle

   !> The Lagrange polynomials of the lattice of degree q, into the columns after `skipped`. Each is a
   !> product of q linear factors (Silvester's formula), so it is accurate at any degree.
   pure subroutine lagrange_groups(shape, groups, q, s, t, columns, skipped, values)
      integer, value :: shape, groups, q, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      if (shape /= shape_triangle .and. q == 2) then
         call lagrange_square(groups, 2, s, t, columns, skipped, values)
      else if (shape /= shape_triangle) then
         call lagrange_square(groups, q, s, t, columns, skipped, values)
      else if (q == 2) then
         call lagrange_triangle(groups, 2, s, t, columns, skipped, values)
      else if (q == 3) then
         call lagrange_triangle(groups, 3, s, t, columns, skipped, values)
      else
         call lagrange_triangle(groups, q, s, t, columns, skipped, values)
      end if
   end subroutine lagrange_groups

   pure subroutine lagrange_square(groups, q, s, t, columns, skipped, values)
      integer, value :: groups, q, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      real(dp), dimension(lanes, 0:max_cell_degree) :: a, b, c, d ! the factors in s, 1 - s, t and 1 - t
      integer :: g, i, j, k

      a(:, 0) = 1
      b(:, 0) = 1
      c(:, 0) = 1
      d(:, 0) = 1
      do g = 1, groups
         do k = 1, q
            !GCC$ unroll 2
            do i = 1, lanes
               a(i, k) = a(i, k - 1)*((q*s(i, g) - (k - 1))*reciprocals(k))
               b(i, k) = b(i, k - 1)*(((q - k + 1) - q*s(i, g))*reciprocals(k))
               c(i, k) = c(i, k - 1)*((q*t(i, g) - (k - 1))*reciprocals(k))
               d(i, k) = d(i, k - 1)*(((q - k + 1) - q*t(i, g))*reciprocals(k))
            end do
         end do
         do k = 0, q
            do j = 0, q
               !GCC$ unroll 2
               do i = 1, lanes
                  values(i, skipped + 1 + j + k*(q + 1), g) = (a(i, j)*b(i, q - j))*(c(i, k)*d(i, q - k))
               end do
            end do
         end do
      end do
   end subroutine lagrange_square

   pure subroutine lagrange_triangle(groups, q, s, t, columns, skipped, values)
      integer, value :: groups, q, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      integer :: g, i, j, k, n
      real(dp), dimension(lanes, 0:max_cell_degree) :: a, b, c

      a(:, 0) = 1
      b(:, 0) = 1
      c(:, 0) = 1
      do g = 1, groups
         !GCC$ unroll 2
         do i = 1, lanes
            b(i, 1) = q*s(i, g)
            c(i, 1) = q*t(i, g)
            a(i, 1) = (q - b(i, 1)) - c(i, 1)
         end do
         do k = 2, q
            !GCC$ unroll 2
            do i = 1, lanes
               a(i, k) = a(i, k - 1)*((a(i, 1) - (k - 1))*reciprocals(k))
               b(i, k) = b(i, k - 1)*((b(i, 1) - (k - 1))*reciprocals(k))
               c(i, k) = c(i, k - 1)*((c(i, 1) - (k - 1))*reciprocals(k))
            end do
         end do
         n = skipped
         do k = 0, q
            do j = 0, q - k
               n = n + 1
               !GCC$ unroll 2
               do i = 1, lanes
                  values(i, n, g) = a(i, q - j - k)*b(i, j)*c(i, k)
               end do
            end do
         end do
      end do
   end subroutine lagrange_triangle

   !> Multiply the n columns after `skipped` by a matrix, in place.
   pure subroutine combine_groups(groups, n, matrix, columns, skipped, values)
      integer, value :: groups, n, columns, skipped
      real(dp), intent(in) :: matrix(n, n)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      select case (n)
      case (6)
         call combine_of_size(groups, 6, matrix, columns, skipped, values)
      case (10)
         call combine_of_size(groups, 10, matrix, columns, skipped, values)
      case default
         call combine_of_size(groups, n, matrix, columns, skipped, values)
      end select
   end subroutine combine_groups

   pure subroutine combine_of_size(groups, n, matrix, columns, skipped, values)
      integer, value :: groups, n, columns, skipped
      real(dp), intent(in) :: matrix(n, n)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      real(dp) :: combined(lanes, (max_cell_degree + 1)*(max_cell_degree + 2)/2 + 2), totals(lanes, 3)
      integer :: g, i, j, k, second, third

      do g = 1, groups
         do j = 1, n, 3
            ! Three sums at once hide the latency of addition; the last may be repeated.
            second = min(j + 1, n)
            third = min(j + 2, n)
            totals = 0
            do k = 1, n
               !GCC$ unroll 2
               do i = 1, lanes
                  totals(i, 1) = totals(i, 1) + values(i, skipped + k, g)*matrix(k, j)
                  totals(i, 2) = totals(i, 2) + values(i, skipped + k, g)*matrix(k, second)
                  totals(i, 3) = totals(i, 3) + values(i, skipped + k, g)*matrix(k, third)
               end do
            end do
            combined(:, j:j + 2) = totals
         end do
         values(:, skipped + 1:skipped + n, g) = combined(:, :n)
      end do
   end subroutine combine_of_size
end module casteljau_simd_basis
