!> Triangles at many parameters at once, a lane for each. Parameters are columns (s, t) or
!> (1 - s - t, s, t), as `rows` says. No lane depends on another, so every width gives the same bits.
module casteljau_simd_triangle
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: max_k
   use casteljau_error_free, only: two_sum, two_product
   implicit none
   private
   public :: horner_lanes, compensated_lanes, newton_lanes

   !> Up to this degree the multinomials, below 3**p, neither overflow nor make an underflow of s**p matter.
   integer, parameter, public :: max_weighted_degree = 128

   integer, parameter, public :: lanes = 32
   !> The terms of one level of the compensated algorithm: three nodes, and two remainders of 1 - s - t.
   integer, parameter :: terms = 5

contains

   !> Plain evaluation in O(p**2). `weighted` holds the nodes times their multinomials.
   pure subroutine horner_lanes(d, p, weighted, rows, m, parameters, values)
      integer, intent(in) :: d, p, rows, m
      real(dp), intent(in) :: weighted(d, (p + 1)*(p + 2)/2), parameters(rows, m)
      real(dp), intent(out) :: values(d, m)

      real(dp) :: lambda(lanes, terms), powers(lanes, 0:max_weighted_degree), totals(lanes, 3)
      integer :: first, n, axis

      do first = 1, m, lanes
         n = min(lanes, m - first + 1)
         call load_weights(rows, n, parameters(:, first:first - 1 + n), lambda)
         call raise(p, lambda(:, 2), powers)
         do axis = 1, d
            call horner(d, p, weighted, axis, lambda, powers, totals(:, min(axis, 3)))
            if (d /= 2 .and. d /= 3) values(axis, first:first - 1 + n) = totals(:n, min(axis, 3))
         end do
         if (d == 2) call interleave(2, n, totals, values(:, first:first - 1 + n))
         if (d == 3) call interleave(3, n, totals, values(:, first:first - 1 + n))
      end do
   end subroutine horner_lanes

   !> The transpose for the plane and for space, whose known strides let it be vectorised.
   pure subroutine interleave(d, n, coordinates, points)
      integer, value :: d, n
      real(dp), intent(in) :: coordinates(lanes, d)
      real(dp), intent(out) :: points(d, n)

      integer :: i

      do i = 1, n
         points(:, i) = coordinates(i, :)
      end do
   end subroutine interleave

   !> The barycentric weights in columns 1 to 3. Columns 4 and 5 are what rounding took from 1 - s - t,
   !> each below the one before by a factor u, so that the three add up to it exactly.
   pure subroutine load_weights(rows, n, parameters, lambda)
      integer, intent(in) :: rows, n
      real(dp), intent(in) :: parameters(rows*n)
      real(dp), intent(out) :: lambda(lanes, terms)

      real(dp) :: partial, rough, first_error, second_error, errors, rest, remainder
      integer :: i

      if (n < lanes .or. rows == 3) lambda = 0
      if (rows == 3) then
         do i = 1, n
            lambda(i, 1:3) = parameters(3*i - 2:3*i)
         end do
         return
      end if
      lambda(:n, 2) = parameters(1::2)
      lambda(:n, 3) = parameters(2::2)
      do i = 1, lanes
         call two_sum(1.0_dp, -lambda(i, 2), partial, first_error)
         call two_sum(partial, -lambda(i, 3), rough, second_error)
         call two_sum(first_error, second_error, errors, rest)
         call two_sum(rough, errors, lambda(i, 1), remainder)
         call two_sum(remainder, rest, lambda(i, 4), lambda(i, 5))
      end do
   end subroutine load_weights

   pure subroutine raise(p, s, powers)
      integer, intent(in) :: p
      real(dp), intent(in) :: s(lanes)
      real(dp), intent(out) :: powers(lanes, 0:p)

      integer :: j

      powers(:, 0) = 1
      do j = 1, p
         powers(:, j) = powers(:, j - 1)*s
      end do
   end subroutine raise

   !> Horner's rule in 1 - s - t along each row, and in t over the rows.
   pure subroutine horner(d, p, weighted, axis, lambda, powers, total)
      integer, intent(in) :: d, p, axis
      real(dp), intent(in) :: weighted(d, (p + 1)*(p + 2)/2), lambda(lanes, 3), powers(lanes, 0:p)
      real(dp), intent(out) :: total(lanes)

      real(dp) :: row(lanes)
      integer :: first, length, j

      first = (p + 1)*(p + 2)/2
      total = weighted(axis, first)
      do length = 1, p
         first = first - length - 1
         row = weighted(axis, first)
         do j = 1, length
            row = row*lambda(:, 1) + weighted(axis, first + j)*powers(:, j)
         end do
         total = total*lambda(:, 3) + row
      end do
   end subroutine horner

   !> De Casteljau's algorithm for one coordinate as if in k-fold precision: Hermes (2018), Algorithm 5.3,
   !> carried over to three weights. Barring underflow, the error is at most u |value| + bound, and the
   !> bound, which is kept as the algorithm runs, is zero if no digit was lost.
   pure subroutine compensated_lanes(p, b, k, rows, m, parameters, values, bounds, net)
      integer, intent(in) :: p, k, rows, m
      real(dp), intent(in) :: b((p + 1)*(p + 2)/2), parameters(rows, m)
      real(dp), intent(out) :: values(m), bounds(m)
      ! Scratch. Levels 1 to k of each node add up to it, and level k + 1 sums the sizes of what was rounded.
      real(dp), intent(out) :: net(lanes, k + 1, (p + 1)*(p + 2)/2)

      real(dp) :: errors(lanes, 2*terms*max_k)
      real(dp) :: lambda(lanes, terms), total(lanes), lost(lanes)
      integer :: first, n, degree, row, j, node

      do first = 1, m, lanes
         n = min(lanes, m - first + 1)
         call load_weights(rows, n, parameters(:, first:first - 1 + n), lambda)
         do node = 1, size(b)
            net(:, 1, node) = b(node)
            net(:, 2:, node) = 0
         end do
         do degree = p, 1, -1
            node = 0
            do row = 0, degree - 1
               do j = 0, degree - 1 - row
                  node = node + 1
                  call combine(k, lambda, node, [node + row, node + row + 1, node + degree + 1], net, errors)
               end do
            end do
         end do
         call sum_levels(k, net(:, :, 1), total, lost)
         values(first:first - 1 + n) = total(:n)
         ! A sum of n terms errs by n u times their sizes; the factor 2 covers the rounding of the bound itself.
         bounds(first:first - 1 + n) = 2*unit_roundoff*(2*terms*k*net(:n, k + 1, 1) + k*lost(:n))
      end do
   end subroutine compensated_lanes

   !> Make one node from the three above it. Each level but the last is computed with its exact
   !> rounding errors, which the next level takes in.
   pure subroutine combine(k, lambda, node, sources, net, errors)
      integer, intent(in) :: k, node, sources(3)
      real(dp), intent(in) :: lambda(lanes, terms)
      real(dp), intent(inout) :: net(lanes, k + 1, sources(3)), errors(lanes, 2*terms*k)

      ! Which source each term reads, and how many levels higher.
      integer, parameter :: source(terms) = [1, 2, 3, 1, 1], lag(terms) = [0, 0, 0, 1, 2]
      real(dp) :: levels(lanes, 0:1), total(lanes), sizes(lanes), part
      integer :: level, count, term, e, i

      count = 0
      do level = 1, k - 1
         total = 0
         do e = 1, count
            do i = 1, lanes
               call two_sum(total(i), errors(i, e), total(i), errors(i, e))
            end do
         end do
         do term = 1, min(terms, level + 2)
            do i = 1, lanes
               call two_product(lambda(i, term), net(i, level - lag(term), sources(source(term))), &
                                part, errors(i, count + 1))
               call two_sum(total(i), part, total(i), errors(i, count + 2))
            end do
            count = count + 2
         end do
         ! The node may be its own source, so a level is stored once no later one reads the old value.
         if (level > 2) net(:, level - 2, node) = levels(:, modulo(level, 2))
         levels(:, modulo(level, 2)) = total
      end do
      total = 0
      sizes = 0
      do e = 1, count
         total = total + errors(:, e)
         sizes = sizes + abs(errors(:, e))
      end do
      do term = 1, terms
         ! The last level also takes the small terms that would have gone to later ones.
         do level = max(k - lag(term), 1), k
            total = total + lambda(:, term)*net(:, level, sources(source(term)))
            sizes = sizes + abs(lambda(:, term)*net(:, level, sources(source(term))))
         end do
      end do
      do term = 1, 3
         sizes = sizes + abs(lambda(:, term))*net(:, k + 1, sources(term))
      end do
      do level = max(k - 2, 1), k - 1
         net(:, level, node) = levels(:, modulo(level, 2))
      end do
      net(:, k, node) = total
      net(:, k + 1, node) = sizes
   end subroutine combine

   !> SumK of Ogita, Rump and Oishi: Hermes (2018), Algorithm A.6. `lost` is the size of the terms that
   !> the last, plain sum adds to the leading one.
   pure subroutine sum_levels(k, levels, total, lost)
      integer, intent(in) :: k
      real(dp), intent(inout) :: levels(lanes, k)
      real(dp), intent(out) :: total(lanes), lost(lanes)

      integer :: pass, level, i

      do pass = 1, k - 1
         do level = 2, k
            do i = 1, lanes
               call two_sum(levels(i, level), levels(i, level - 1), levels(i, level), levels(i, level - 1))
            end do
         end do
      end do
      total = 0
      lost = 0
      do level = 1, k - 1
         total = total + levels(:, level)
         lost = lost + abs(levels(:, level))
      end do
      total = total + levels(:, k)
   end subroutine sum_levels

   !> Newton's method for the parameters of points, from the guesses in `st`. The plane triangle and its
   !> partials (x_s, y_s, x_t, y_t) come times their multinomials. A lane stops after a step shorter than
   !> `settled`; one that has not within a few steps gets the parameters (-1, -1).
   pure subroutine newton_lanes(p, weighted, partials, settled, m, points, st)
      integer, intent(in) :: p, m
      real(dp), intent(in) :: weighted(2, (p + 1)*(p + 2)/2), partials(4, p*(p + 1)/2), settled, points(2, m)
      real(dp), intent(inout) :: st(2, m)

      integer, parameter :: max_steps = 7
      ! If more than this cancels in the determinant, a short step no longer proves a small residual.
      real(dp), parameter :: max_cancellation = 2.0_dp**16
      real(dp) :: lambda(lanes, 3), powers(lanes, 0:max_weighted_degree), moved(lanes)
      real(dp) :: goal(lanes, 2), r(lanes, 2), jacobian(lanes, 4)
      real(dp) :: reciprocal, ds, dt, doubt
      integer :: first, n, step, axis, i

      do first = 1, m, lanes
         n = min(lanes, m - first + 1)
         do i = 1, lanes
            lambda(i, 2:3) = st(:, first - 1 + min(i, n))
            goal(i, :) = points(:, first - 1 + min(i, n))
         end do
         moved = 1
         do step = 1, max_steps
            lambda(:, 1) = (1 - lambda(:, 2)) - lambda(:, 3)
            call raise(p, lambda(:, 2), powers)
            do axis = 1, 2
               call horner(2, p, weighted, axis, lambda, powers, r(:, axis))
            end do
            do axis = 1, 4
               call horner(4, p - 1, partials, axis, lambda, powers, jacobian(:, axis))
            end do
            r = goal - r
            do i = 1, lanes
               reciprocal = 1/(jacobian(i, 1)*jacobian(i, 4) - jacobian(i, 2)*jacobian(i, 3))
               ds = merge(0.0_dp, (r(i, 1)*jacobian(i, 4) - r(i, 2)*jacobian(i, 3))*reciprocal, moved(i) <= settled)
               dt = merge(0.0_dp, (r(i, 2)*jacobian(i, 1) - r(i, 1)*jacobian(i, 2))*reciprocal, moved(i) <= settled)
               lambda(i, 2) = lambda(i, 2) + ds
               lambda(i, 3) = lambda(i, 3) + dt
               doubt = merge(0.0_dp, 1.0_dp, abs(jacobian(i, 1)*jacobian(i, 4)*reciprocal) < max_cancellation)
               moved(i) = merge(0.0_dp, abs(ds) + abs(dt) + doubt, moved(i) <= settled)
            end do
            if (all(moved <= settled)) exit
         end do
         do i = 1, n
            st(:, first - 1 + i) = merge(lambda(i, 2:3), -1.0_dp, moved(i) <= settled)
         end do
      end do
   end subroutine newton_lanes
end module casteljau_simd_triangle
