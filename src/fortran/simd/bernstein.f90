!> De Casteljau's algorithm over an interval ends(1:2), plain and compensated, many parameters at a time.
!> A parameter s has the weights ends(2) - s and s - ends(1), which are 1 - s and s on the unit interval.
module casteljau_simd_bernstein
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_k
   use casteljau_error_free, only: two_sum, two_product
   implicit none
   private
   public :: de_casteljau_values, split_value

   !> The fewest and the most lanes in a block, whose workspace should stay in the first cache.
   !> Loops over lanes have lengths known only at run time: the compiler vectorises those best.
   integer, parameter :: narrow = 32, width = 128
   integer, parameter, public :: damped_rows = 256
   !> Workspaces up to this many numbers are on the stack.
   integer, parameter :: small = 4096

   !> The weights r + rho and s + sigma of a block, exactly.
   type :: lane_weights
      real(dp), dimension(width) :: r, rho, s, sigma
      logical :: has_sigma
   end type lane_weights

contains

   !> De Casteljau's algorithm as if in k-fold precision: Hermes (2018), Algorithms 2.1, 5.1 and 5.3.
   !>
   !> The coefficients are b(:, 1) + b(:, 2). The weights are multiplied by the power of two `shrink`, and not divided
   !> by their sum: the result is multiplied by factor(1) + factor(2), and then by the powers of two factor(3:4).
   !> Against overflow on the way, every damped_rows-th row is multiplied by the power of two `damping`.
   !> k = 0 is plain evaluation with the absolute values of the weights. `stat` is that of allocating the workspace.
   pure subroutine de_casteljau_values(n, b, ends, shrink, damping, factor, k, m, s, stride, values, finite, stat)
      integer, value :: n, k, m, stride
      real(dp), intent(in) :: b(0:n, 2), ends(2), shrink, damping, factor(4), s(m)
      real(dp), intent(inout) :: values(stride*(m - 1_i8) + 1)
      logical, intent(out) :: finite
      integer, intent(out) :: stat

      real(dp), target :: on_stack(small)
      real(dp), allocatable, target :: on_heap(:)
      real(dp), pointer, contiguous :: work(:)
      real(dp) :: x(width)
      type(lane_weights) :: w
      integer :: first, used, lanes, folds

      ! Lanes hold parameters; or, where a row is longer than they are many, the coefficients for one parameter.
      folds = max(k, 1)
      lanes = min(m, width, narrow*max(small/(2*narrow*(n + 1)*folds), 1))
      if (n > 2*lanes) lanes = 1
      finite = .true.
      stat = 0
      work => on_stack
      if (2*lanes*(n + 1)*folds > small) then
         allocate (on_heap(2*lanes*(n + 1)*folds), stat=stat)
         if (stat /= 0) return
         work => on_heap
      end if
      do first = 1, m, lanes
         used = min(lanes, m - first + 1)
         if (n == 3 .and. k == 2 .and. all(ends == [0, 1]) .and. factor(1) == 1) then
            call compensated_cubic(b, factor(3:4), used, s(first:), x)
         else
            call weigh(used, ends, shrink, s(first:), k == 0, w)
            if (used == 1) call repeat_first(min(n, width), w)
            call reduce(n, b, folds, used, w, damping, factor, work, x)
         end if
         finite = finite .and. count(abs(x(:used)) + 0*s(first:first + used - 1) <= huge(x)) == used
         values(stride*(first - 1_i8) + 1:stride*(first + used - 2_i8) + 1:stride) = x(:used)
      end do
   end subroutine de_casteljau_values

   pure subroutine weigh(lanes, ends, shrink, x, absolute, w)
      integer, value :: lanes
      real(dp), intent(in) :: ends(2), shrink, x(lanes)
      logical, value :: absolute
      type(lane_weights), intent(out) :: w

      real(dp) :: r, rho, s, sigma
      integer :: lane

      w%has_sigma = ends(1) /= 0
      do lane = 1, lanes
         call two_sum(ends(2), -x(lane), r, rho)
         call two_sum(x(lane), -ends(1), s, sigma)
         w%r(lane) = shrink*merge(abs(r), r, absolute)
         w%rho(lane) = shrink*rho
         w%s(lane) = shrink*merge(abs(s), s, absolute)
         w%sigma(lane) = shrink*sigma
      end do
   end subroutine weigh

   pure subroutine repeat_first(lanes, w)
      integer, value :: lanes
      type(lane_weights), intent(inout) :: w

      w%r(2:lanes) = w%r(1)
      w%rho(2:lanes) = w%rho(1)
      w%s(2:lanes) = w%s(1)
      w%sigma(2:lanes) = w%sigma(1)
   end subroutine repeat_first

   !> Run down the triangle for some parameters, with the rows in the two halves of the workspace by turns.
   !> Coefficient j of fold f for parameter i is at work(points*j + i, f, :).
   pure subroutine reduce(n, b, k, points, w, damping, factor, work, values)
      integer, value :: n, k, points
      real(dp), intent(in) :: b(0:n, 2), damping, factor(4)
      type(lane_weights), intent(in) :: w
      real(dp), intent(out) :: work(points*(n + 1), k, 0:1), values(points)

      integer :: row, j, f

      do f = 1, k
         do j = 0, n
            work(points*j + 1:points*(j + 1), f, mod(n, 2)) = merge(b(j, min(f, 2)), 0.0_dp, f <= 2)
         end do
      end do
      do row = n, 1, -1
         call blend_row(points*(n + 1), k, points, row, w, work(:, :, mod(row, 2)), work(:, :, mod(row - 1, 2)))
         if (mod(n - row + 1, damped_rows) /= 0) cycle
         work(:points*row, :, mod(row - 1, 2)) = damping*work(:points*row, :, mod(row - 1, 2))
      end do
      call sum_folds(points*(n + 1), k, points, work(:, :, 0), factor, values)
   end subroutine reduce

   !> The next row, of `count` coefficients for each parameter.
   pure subroutine blend_row(length, k, points, count, w, old, new)
      integer, value :: length, k, points, count
      type(lane_weights), intent(in) :: w
      real(dp), intent(in) :: old(length, k)
      real(dp), intent(inout) :: new(length, k)

      integer :: span, lanes, i, j, l

      span = merge(width, points, points == 1)
      do i = 0, points*count - 1, span
         lanes = min(span, points*count - i)
         j = i + points
         if (k == 1) then
            new(i + 1:i + lanes, 1) = w%r(:lanes)*old(i + 1:i + lanes, 1) + w%s(:lanes)*old(j + 1:j + lanes, 1)
         else if (k == 2 .and. .not. w%has_sigma) then
            !GCC$ ivdep
            do l = 1, lanes
               call compensated_step(w%r(l), w%rho(l), w%s(l), old(i + l, 1), old(i + l, 2), old(j + l, 1), &
                                     old(j + l, 2), new(i + l, 1), new(i + l, 2))
            end do
         else
            call folded_step(length, k, lanes, i, j, w, old, new)
         end if
      end do
   end subroutine blend_row

   !> The body of Algorithm 5.1: (r + rho) left + s right, each with its error.
   pure subroutine compensated_step(r, rho, s, left, left_error, right, right_error, total, error)
      real(dp), value :: r, rho, s, left, left_error, right, right_error
      real(dp), intent(out) :: total, error

      real(dp) :: p1, p2, pi1, pi2, sigma3

      call two_product(r, left, p1, pi1)
      call two_product(s, right, p2, pi2)
      call two_sum(p1, p2, total, sigma3)
      error = (pi1 + pi2 + sigma3 + rho*left) + s*right_error + r*left_error
   end subroutine compensated_step

   !> Algorithm 5.1 for the cubic on the unit interval, written out so that its triangle stays in registers.
   pure subroutine compensated_cubic(b, unscale, lanes, s, values)
      integer, value :: lanes
      real(dp), intent(in) :: b(0:3, 2), unscale(2), s(lanes)
      real(dp), intent(out) :: values(lanes)

      real(dp) :: r, rho, row(6), errors(6)
      integer :: l

      do l = 1, lanes
         call two_sum(1.0_dp, -s(l), r, rho)
         call compensated_step(r, rho, s(l), b(0, 1), b(0, 2), b(1, 1), b(1, 2), row(1), errors(1))
         call compensated_step(r, rho, s(l), b(1, 1), b(1, 2), b(2, 1), b(2, 2), row(2), errors(2))
         call compensated_step(r, rho, s(l), b(2, 1), b(2, 2), b(3, 1), b(3, 2), row(3), errors(3))
         call compensated_step(r, rho, s(l), row(1), errors(1), row(2), errors(2), row(4), errors(4))
         call compensated_step(r, rho, s(l), row(2), errors(2), row(3), errors(3), row(5), errors(5))
         call compensated_step(r, rho, s(l), row(4), errors(4), row(5), errors(5), row(6), errors(6))
         values(l) = ((row(6) + errors(6))*unscale(1))*unscale(2)
      end do
   end subroutine compensated_cubic

   !> The body of Algorithm 5.3, on the coefficients after places i and j. Each fold takes in the rounding errors e of
   !> the one above. Where s is inexact, sigma is treated like rho.
   pure subroutine folded_step(length, k, lanes, i, j, w, old, new)
      integer, value :: length, k, lanes, i, j
      type(lane_weights), intent(in) :: w
      real(dp), intent(in) :: old(length, k)
      real(dp), intent(inout) :: new(length, k)

      ! The first fold has 3 errors, and each but the last adds at most 7.
      real(dp) :: e(width, 7*max_k - 11)
      integer :: f, count, l

      call two_product(w%r(:lanes), old(i + 1:i + lanes, 1), new(i + 1:i + lanes, 1), e(:lanes, 1))
      call gather_product(lanes, w%s, old(j + 1, 1), new(i + 1, 1), e(:, 2), e(:, 3))
      count = 3
      do f = 2, k - 1
         new(i + 1:i + lanes, f) = e(:lanes, 1)
         do l = 2, count
            call gather(lanes, e(:, l), new(i + 1, f), e(:, l - 1))
         end do
         call gather_product(lanes, w%rho, old(i + 1, f - 1), new(i + 1, f), e(:, count), e(:, count + 1))
         if (w%has_sigma) then
            call gather_product(lanes, w%sigma, old(j + 1, f - 1), new(i + 1, f), e(:, count + 2), e(:, count + 3))
            count = count + 2
         end if
         call gather_product(lanes, w%s, old(j + 1, f), new(i + 1, f), e(:, count + 2), e(:, count + 3))
         call gather_product(lanes, w%r, old(i + 1, f), new(i + 1, f), e(:, count + 4), e(:, count + 5))
         count = count + 5
      end do
      do l = 2, count
         e(:lanes, 1) = e(:lanes, 1) + e(:lanes, l)
      end do
      do l = 1, lanes
         new(i + l, k) = e(l, 1) + w%rho(l)*old(i + l, k - 1) + w%sigma(l)*old(j + l, k - 1) &
                         + w%s(l)*old(j + l, k) + w%r(l)*old(i + l, k)
      end do
   end subroutine folded_step

   !> Add terms to totals, and give the rounding errors.
   pure subroutine gather(lanes, terms, totals, errors)
      integer, value :: lanes
      real(dp), intent(in) :: terms(lanes)
      real(dp), intent(inout) :: totals(lanes)
      real(dp), intent(out) :: errors(lanes)

      integer :: l

      do l = 1, lanes
         call two_sum((totals(l)), terms(l), totals(l), errors(l))
      end do
   end subroutine gather

   !> Add a b to totals, and give both rounding errors.
   pure subroutine gather_product(lanes, a, b, totals, product_errors, sum_errors)
      integer, value :: lanes
      real(dp), intent(in) :: a(lanes), b(lanes)
      real(dp), intent(inout) :: totals(lanes)
      real(dp), intent(out) :: product_errors(lanes), sum_errors(lanes)

      real(dp) :: term
      integer :: l

      do l = 1, lanes
         call two_product(a(l), b(l), term, product_errors(l))
         call two_sum((totals(l)), term, totals(l), sum_errors(l))
      end do
   end subroutine gather_product

   !> SumK (Algorithm A.6) over the folds of the apex, times the factor, rounded once.
   pure subroutine sum_folds(length, k, lanes, apex, factor, values)
      integer, value :: length, k, lanes
      real(dp), intent(inout) :: apex(length, k)
      real(dp), intent(in) :: factor(4)
      real(dp), intent(out) :: values(lanes)

      real(dp) :: rest(width), term, error
      integer :: pass, f, l

      do pass = 1, k - 1
         values = apex(:lanes, 1)
         do f = 2, k
            call gather(lanes, apex(:, f), values, apex(:, f - 1))
         end do
         apex(:lanes, k) = values
      end do
      rest(:lanes) = 0
      do f = 1, k - 1
         rest(:lanes) = rest(:lanes) + apex(:lanes, f)
      end do
      do l = 1, lanes
         call two_product(apex(l, k), factor(1), term, error)
         values(l) = ((term + (error + (rest(l)*factor(1) + apex(l, k)*factor(2))))*factor(3))*factor(4)
      end do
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
            call compensated_step(r, rho, s, (row(j)), (errors(j)), row(j + 1), errors(j + 1), row(j), errors(j))
         end do
      end do
   end subroutine split_value
end module casteljau_simd_bernstein
