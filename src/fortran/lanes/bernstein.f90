!> Evaluation of Bernstein polynomials over an interval ends(1:2), many parameters at a time.
!> A parameter s has the weights ends(2) - s and s - ends(1), which are 1 - s and s on the unit interval.
module casteljau_lanes_bernstein
   use casteljau_kinds, only: dp, i8
   use casteljau_error_free, only: two_sum, two_product
   implicit none
   private
   public :: horner_values, de_casteljau_values, split_value

   !> Lanes in a block of Horner's scheme, which must fill the pipelines from registers, and of de Casteljau's.
   integer, parameter :: wide = 16, width = 8
   integer, parameter :: max_folds = 8
   !> Workspaces up to this many numbers are on the stack.
   integer, parameter :: small = 2048

   !> The weights r + rho and s + sigma of a block, exactly.
   type :: weights
      real(dp), dimension(width) :: r, rho, s, sigma
   end type weights

contains

   !> Plain evaluation in O(n): the sum of terms(j) s**j r**(n - j), nested in r.
   !> No term meets more than 3 n roundings, so Theorem 2.1 of Hermes (2018) holds as for de Casteljau's algorithm.
   pure subroutine horner_values(d, n, nodes, binomials, ends, m, s, values, finite)
      integer, value :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), binomials(0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite ! whether all parameters and values are

      real(dp) :: padded(wide), last(d, wide), poison(wide)
      integer :: whole

      whole = m - mod(m, wide)
      poison = 0
      call horner_blocks(d, n, nodes, binomials, ends, whole/wide, s, values, poison)
      if (whole < m) then
         padded = s(m)
         padded(:m - whole) = s(whole + 1:)
         call horner_blocks(d, n, nodes, binomials, ends, 1, padded, last, poison)
         values(:, whole + 1:) = last(:, :m - whole)
      end if
      finite = all(poison == 0)
   end subroutine horner_values

   pure subroutine horner_blocks(d, n, nodes, binomials, ends, blocks, parameters, values, poison)
      integer, value :: d, n, blocks
      real(dp), intent(in) :: nodes(d, 0:n), binomials(0:n), ends(2), parameters(wide, blocks)
      real(dp), intent(out) :: values(d, wide, blocks)
      real(dp), intent(inout) :: poison(wide) ! turns to NaN on meeting a number that is not finite

      real(dp), dimension(wide) :: r, s, power, x, y
      integer :: at, i, j

      do at = 1, blocks
         s = parameters(:, at)
         r = ends(2) - s
         if (ends(1) /= 0 .or. ends(2) /= 1) then
            r = r/(ends(2) - ends(1))
            s = (s - ends(1))/(ends(2) - ends(1))
         end if
         if (d == 2) then
            x = nodes(1, 0)
            y = nodes(2, 0)
            power = s
            do j = 1, n
               x = x*r + (binomials(j)*nodes(1, j))*power
               y = y*r + (binomials(j)*nodes(2, j))*power
               power = power*s
            end do
            call interleave(x, y, values(:, :, at))
            poison = poison + 0*(x + y + s)
            cycle
         end if
         do i = 1, d
            x = nodes(i, 0)
            power = s
            do j = 1, n
               x = x*r + (binomials(j)*nodes(i, j))*power
               power = power*s
            end do
            values(i, :, at) = x
            poison = poison + 0*(x + s)
         end do
      end do
   end subroutine horner_blocks

   pure subroutine interleave(x, y, points)
      real(dp), intent(in) :: x(wide), y(wide)
      real(dp), intent(out) :: points(2, wide)

      integer :: lane

      do lane = 1, wide
         points(1, lane) = x(lane)
         points(2, lane) = y(lane)
      end do
   end subroutine interleave

   !> De Casteljau's algorithm as if in k-fold precision: Hermes (2018), Algorithms 2.1, 5.1 and 5.3.
   !>
   !> The coefficients are b(:, 1) + b(:, 2). The weights are multiplied by the power of two `shrink`, and not divided
   !> by their sum: the result is multiplied by factor(1) + factor(2), and then by the powers of two factor(3:4).
   !> k = 0 is plain evaluation with the absolute values of the weights.
   pure subroutine de_casteljau_values(n, b, ends, shrink, factor, k, m, s, stride, values, finite)
      integer, value :: n, k, m, stride
      real(dp), intent(in) :: b(0:n, 2), ends(2), shrink, factor(4), s(m)
      real(dp), intent(inout) :: values(stride*(m - 1_i8) + 1)
      logical, intent(out) :: finite

      real(dp), target :: on_stack(small)
      real(dp), allocatable, target :: on_heap(:)
      real(dp), pointer, contiguous :: work(:)
      real(dp) :: x(width), poison(width)
      type(weights) :: w
      integer :: first, used, spread, folds

      folds = max(k, 1)
      work => on_stack
      if (width*(n + 1)*folds > small) then
         allocate (on_heap(width*(n + 1)*folds))
         work => on_heap
      end if
      poison = 0
      ! Lanes hold parameters; or, where there are too few, the neighbouring coefficients for one parameter.
      spread = merge(width, 1, m > width/4)
      do first = 1, m, spread
         used = min(spread, m - first + 1)
         if (used == width) then
            x = s(first:first + width - 1)
         else
            x = s(first)
            x(:used) = s(first:first + used - 1)
         end if
         call weigh(ends, shrink, x, k == 0, w)
         call reduce(n, b, folds, spread, ends(1) /= 0, w, work)
         call sum_folds(width*(n + 1), folds, work, factor, x)
         poison = poison + 0*(x + w%s)
         values(stride*(first - 1_i8) + 1:stride*(first + used - 2_i8) + 1:stride) = x(:used)
      end do
      finite = all(poison(:spread) == 0)
   end subroutine de_casteljau_values

   pure subroutine weigh(ends, shrink, x, absolute, w)
      real(dp), intent(in) :: ends(2), shrink, x(width)
      logical, value :: absolute
      type(weights), intent(out) :: w

      call two_sum(ends(2), -x, w%r, w%rho)
      call two_sum(x, -ends(1), w%s, w%sigma)
      if (shrink /= 1) w = weights(shrink*w%r, shrink*w%rho, shrink*w%s, shrink*w%sigma)
      if (absolute) w = weights(abs(w%r), w%rho, abs(w%s), w%sigma)
   end subroutine weigh

   !> Run down the triangle. Coefficient j of fold f starts at work(spread*j + 1, f); the apex is left in j = 0.
   pure subroutine reduce(n, b, k, spread, inexact_s, w, work)
      integer, value :: n, k, spread
      real(dp), intent(in) :: b(0:n, 2)
      logical, value :: inexact_s
      type(weights), intent(in) :: w
      real(dp), intent(out) :: work(width*(n + 1), k)

      real(dp), dimension(width) :: left, right, left_error, right_error
      integer :: row, i, j, f

      do f = 1, k
         if (spread == 1) then
            work(:min(n + width, width*(n + 1)), f) = 0
            if (f <= 2) work(:n + 1, f) = b(:, f)
         else
            do j = 0, n
               work(width*j + 1:width*j + width, f) = merge(b(j, min(f, 2)), 0.0_dp, f <= 2)
            end do
         end if
      end do
      do row = n, 1, -1
         do i = 1, spread*row, width
            j = i + spread
            if (k == 1) then
               right = work(j:j + width - 1, 1)
               work(i:i + width - 1, 1) = w%r*work(i:i + width - 1, 1) + w%s*right
            else if (k == 2 .and. .not. inexact_s) then
               left = work(i:i + width - 1, 1)
               right = work(j:j + width - 1, 1)
               left_error = work(i:i + width - 1, 2)
               right_error = work(j:j + width - 1, 2)
               call compensated_step(w%r, w%rho, w%s, left, left_error, right, right_error)
               work(i:i + width - 1, 1) = left
               work(i:i + width - 1, 2) = left_error
            else
               call folded_step(width*(n + 1), k, i, j, inexact_s, w, work)
            end if
         end do
      end do
   end subroutine reduce

   !> The body of Algorithm 5.1: left becomes (r + rho) left + s right, each with its error.
   elemental subroutine compensated_step(r, rho, s, left, left_error, right, right_error)
      real(dp), intent(in) :: r, rho, s, right, right_error
      real(dp), intent(inout) :: left, left_error

      real(dp) :: p1, p2, pi1, pi2, total, sigma3

      call two_product(r, left, p1, pi1)
      call two_product(s, right, p2, pi2)
      call two_sum(p1, p2, total, sigma3)
      left_error = (pi1 + pi2 + sigma3 + rho*left) + s*right_error + r*left_error
      left = total
   end subroutine compensated_step

   !> The body of Algorithm 5.3, on the coefficients at i and j. Each fold takes in the rounding errors e of the
   !> one above. Where s is inexact, sigma is treated like rho.
   pure subroutine folded_step(length, k, i, j, inexact_s, w, work)
      integer, value :: length, k, i, j
      logical, value :: inexact_s
      type(weights), intent(in) :: w
      real(dp), intent(inout) :: work(length, k)

      real(dp), dimension(width) :: left, right, total, term
      real(dp) :: e(width, 7*max_folds)
      integer :: f, count, l

      left = work(i:i + width - 1, 1)
      right = work(j:j + width - 1, 1)
      call two_product(w%r, left, total, e(:, 1))
      call gather_product(w%s, right, total, e(:, 2), e(:, 3))
      work(i:i + width - 1, 1) = total
      count = 3
      do f = 2, k - 1
         total = e(:, 1)
         do l = 2, count
            term = e(:, l)
            call gather(term, total, e(:, l - 1))
         end do
         call gather_product(w%rho, left, total, e(:, count), e(:, count + 1))
         if (inexact_s) then
            call gather_product(w%sigma, right, total, e(:, count + 2), e(:, count + 3))
            count = count + 2
         end if
         left = work(i:i + width - 1, f)
         right = work(j:j + width - 1, f)
         call gather_product(w%s, right, total, e(:, count + 2), e(:, count + 3))
         call gather_product(w%r, left, total, e(:, count + 4), e(:, count + 5))
         work(i:i + width - 1, f) = total
         count = count + 5
      end do
      total = e(:, 1)
      do l = 2, count
         total = total + e(:, l)
      end do
      total = total + w%rho*left + w%sigma*right + w%s*work(j:j + width - 1, k) + w%r*work(i:i + width - 1, k)
      work(i:i + width - 1, k) = total
   end subroutine folded_step

   !> Add a term to a total, and give the rounding error.
   elemental subroutine gather(term, total, error)
      real(dp), intent(in) :: term
      real(dp), intent(inout) :: total
      real(dp), intent(out) :: error

      real(dp) :: before

      before = total
      call two_sum(before, term, total, error)
   end subroutine gather

   !> Add a b to a total, and give both rounding errors.
   elemental subroutine gather_product(a, b, total, product_error, sum_error)
      real(dp), intent(in) :: a, b
      real(dp), intent(inout) :: total
      real(dp), intent(out) :: product_error, sum_error

      real(dp) :: term

      call two_product(a, b, term, product_error)
      call gather(term, total, sum_error)
   end subroutine gather_product

   !> SumK (Algorithm A.6) over the folds of the apex, times the factor, rounded once.
   pure subroutine sum_folds(length, k, work, factor, total)
      integer, value :: length, k
      real(dp), intent(inout) :: work(length, k)
      real(dp), intent(in) :: factor(4)
      real(dp), intent(out) :: total(width)

      real(dp), dimension(width) :: rest, term, error
      integer :: pass, f

      do pass = 1, k - 1
         total = work(:width, 1)
         do f = 2, k
            term = work(:width, f)
            call gather(term, total, work(:width, f - 1))
         end do
         work(:width, k) = total
      end do
      total = work(:width, k)
      rest = 0
      do f = 1, k - 1
         rest = rest + work(:width, f)
      end do
      if (factor(1) /= 1 .or. factor(2) /= 0) then
         call two_product(total, factor(1), term, error)
         rest = error + (rest*factor(1) + total*factor(2))
         total = term
      end if
      total = ((total + rest)*factor(3))*factor(4)
   end subroutine sum_folds

   !> Algorithm A.10 at one parameter of the unit interval. The result is left in row(0) and errors(0).
   pure subroutine split_value(n, s, row, errors)
      integer, value :: n
      real(dp), value :: s
      real(dp), intent(inout) :: row(0:n)
      real(dp), intent(out) :: errors(0:n)

      real(dp) :: r, rho
      integer :: last, j

      call two_sum(1.0_dp, -s, r, rho)
      errors = 0
      do last = n - 1, 0, -1
         do j = 0, last
            call compensated_step(r, rho, s, row(j), errors(j), row(j + 1), errors(j + 1))
         end do
      end do
   end subroutine split_value
end module casteljau_lanes_bernstein
