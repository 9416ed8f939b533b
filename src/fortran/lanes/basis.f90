!> A cell's map, its inverse and its Lagrange basis, at many points at once.
!>
!> Points come in groups of `lanes`. A map is given by its monomial coefficients, that of
!> s**j t**k in the place of lattice node (j, k).
module casteljau_lanes_basis
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: map_groups, newton_groups, lagrange_groups

   integer, parameter, public :: lanes = 8
   !> The limit on the degrees of meshes and fields. At this degree, interpolation at equally spaced
   !> points already costs half the digits of a double.
   integer, parameter, public :: max_degree = 20

contains

   !> The images (x, y) of the parameters (s, t), and the Jacobian determinants there.
   pure subroutine map_groups(groups, p, monomials, s, t, x, y, determinant)
      integer, value :: groups, p
      real(dp), intent(in) :: monomials((p + 1)*(p + 2)/2, 2), s(lanes, groups), t(lanes, groups)
      real(dp), intent(out) :: x(lanes, groups), y(lanes, groups), determinant(lanes, groups)

      real(dp), dimension(lanes) :: x_s, x_t, y_s, y_t
      integer :: g

      do g = 1, groups
         call horner(p, monomials(:, 1), s(:, g), t(:, g), x(:, g), x_s, x_t)
         call horner(p, monomials(:, 2), s(:, g), t(:, g), y(:, g), y_s, y_t)
         determinant(:, g) = x_s*y_t - x_t*y_s
      end do
   end subroutine map_groups

   !> One step of Newton's method towards the parameters of (x, y), for a map that keeps orientation.
   !> `moved` is the length of each step, `longest` the greatest of those, and `outermost` the furthest that
   !> any barycentric coordinate then lies below zero.
   pure subroutine newton_groups(groups, p, monomials, x, y, s, t, moved, longest, outermost)
      integer, value :: groups, p
      real(dp), intent(in) :: monomials((p + 1)*(p + 2)/2, 2), x(lanes, groups), y(lanes, groups)
      real(dp), intent(inout) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(out) :: moved(lanes, groups), longest, outermost

      ! Beyond a fold the steps are huge, so that they never settle; confinement keeps them finite.
      real(dp), parameter :: least_determinant = 2.0_dp**(-60), confinement = 4
      real(dp), dimension(lanes) :: dx, dy, x_s, x_t, y_s, y_t, factor, ds, dt, most, beyond
      integer :: g

      most = 0
      beyond = 0
      do g = 1, groups
         call horner(p, monomials(:, 1), s(:, g), t(:, g), dx, x_s, x_t)
         call horner(p, monomials(:, 2), s(:, g), t(:, g), dy, y_s, y_t)
         dx = x(:, g) - dx
         dy = y(:, g) - dy
         factor = 1/max(x_s*y_t - x_t*y_s, least_determinant)
         ds = (dx*y_t - dy*x_t)*factor
         dt = (dy*x_s - dx*y_s)*factor
         s(:, g) = min(max(s(:, g) + ds, -confinement), confinement)
         t(:, g) = min(max(t(:, g) + dt, -confinement), confinement)
         moved(:, g) = abs(ds) + abs(dt)
         most = max(most, moved(:, g))
         beyond = max(beyond, -s(:, g), -t(:, g), s(:, g) + t(:, g) - 1)
      end do
      longest = maxval(most)
      outermost = maxval(beyond)
   end subroutine newton_groups

   !> A polynomial in s and t with both its partial derivatives.
   pure subroutine horner(p, monomials, s, t, f, f_s, f_t)
      integer, value :: p
      real(dp), intent(in) :: monomials((p + 1)*(p + 2)/2), s(lanes), t(lanes)
      real(dp), intent(out) :: f(lanes), f_s(lanes), f_t(lanes)

      real(dp), dimension(lanes) :: row, row_s
      integer :: j, k, n

      n = size(monomials)
      f_t = monomials(n)
      f_s = monomials(n - 1)
      f = f_t*t + (f_s*s + monomials(n - 2))
      n = n - 3
      do k = 2, p
         row_s = monomials(n)
         row = row_s*s + monomials(n - 1)
         do j = 2, k
            row_s = row_s*s + row
            row = row*s + monomials(n - j)
         end do
         n = n - k - 1
         f_t = f_t*t + f
         f_s = f_s*t + row_s
         f = f*t + row
      end do
   end subroutine horner

   !> The Lagrange polynomials of the lattice of degree q, into the columns after `skipped`. Each is a
   !> product of q linear factors (Silvester's formula), so it is accurate at any degree.
   pure subroutine lagrange_groups(groups, q, s, t, columns, skipped, values)
      integer, value :: groups, q, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      integer :: g, j, k, n
      real(dp), parameter :: reciprocals(max_degree) = [(1.0_dp/k, k=1, max_degree)]
      real(dp), dimension(lanes, 0:max_degree) :: a, b, c

      a(:, 0) = 1
      b(:, 0) = 1
      c(:, 0) = 1
      do g = 1, groups
         b(:, 1) = q*s(:, g)
         c(:, 1) = q*t(:, g)
         a(:, 1) = (q - b(:, 1)) - c(:, 1)
         do k = 2, q
            a(:, k) = a(:, k - 1)*((a(:, 1) - (k - 1))*reciprocals(k))
            b(:, k) = b(:, k - 1)*((b(:, 1) - (k - 1))*reciprocals(k))
            c(:, k) = c(:, k - 1)*((c(:, 1) - (k - 1))*reciprocals(k))
         end do
         n = skipped
         do k = 0, q
            do j = 0, q - k
               n = n + 1
               values(:, n, g) = a(:, q - j - k)*b(:, j)*c(:, k)
            end do
         end do
      end do
   end subroutine lagrange_groups
end module casteljau_lanes_basis
