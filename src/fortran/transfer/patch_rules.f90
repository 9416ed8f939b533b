!> Quadrature rules on ruled patches, (1 - v) lower(u) + v upper(u) for u and v in [0, 1].
!>
!> With its signed Jacobian a patch stands for the region that its boundary encloses, even where it folds.
!> So this is Green's theorem (Hermes (2018), section 4.3.2) with the antiderivative taken along the
!> rulings, which keeps every point close to the region, where the shape functions are small.
module casteljau_patch_rules
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree
   use casteljau_gauss, only: gauss_rule
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_cell_dispatch, only: lanes, group_count, sample_patch
   implicit none
   private
   public :: prepare_rule, add_patch, pad_rule, patch_area, bow_area, exact_orders, make_line

   real(dp), parameter, public :: whole_span(2) = [0, 1]

   !> A Gauss rule with the Bernstein polynomials of one degree at its points, as simd/transfer.f90 lays them out.
   type, public :: line_rule
      real(dp), allocatable :: table(:, :, :, :)
   end type line_rule

   !> The points and weights gathered so far; set `count` to 0 to start afresh.
   !> Once `status` holds a failure, no more are gathered.
   type, public :: patch_rule
      integer :: count = 0, status = status_ok
      real(dp), allocatable :: x(:), y(:), weights(:)
      type(line_rule), allocatable, private :: lines(:, :) ! (points, degree), each made when first needed
      !> (i, j, n): the integral of Bernstein polynomial i of degree n times the derivative of polynomial j
      real(dp), allocatable, private :: sweeps(:, :, :)
   end type patch_rule

contains

   !> The numbers of points in u and v that integrate polynomials of degree q between arcs of degree n.
   pure function exact_orders(n, q) result(orders)
      integer, intent(in) :: n, q
      integer :: orders(2)

      orders = [((q + 2)*n + 1)/2, (q + 3)/2]
   end function exact_orders

   pure subroutine prepare_rule(highest_degree, highest_order, rule, status)
      integer, intent(in) :: highest_degree, highest_order
      type(patch_rule), intent(out) :: rule
      integer, intent(out) :: status

      type(line_rule) :: line
      integer :: i, j, n

      allocate (rule%lines(highest_order, highest_degree), rule%x(0), rule%y(0), rule%weights(0), &
                rule%sweeps(0:highest_degree, 0:highest_degree, highest_degree), stat=status)
      call check_allocation(status)
      do n = 1, highest_degree
         call make_line(n, n, line, status)
         if (status /= status_ok) return
         do j = 0, n
            do i = 0, n
               rule%sweeps(i, j, n) = sum(line%table(:, -1, 2, :)*(line%table(:, i, 1, :)*line%table(:, j, 2, :)))
            end do
         end do
      end do
   end subroutine prepare_rule

   !> Append the points of one patch, or of its strip from v = span(1) to span(2).
   !> A whole patch may have arcs for its `left` and `right` ends, and is then a Coons patch.
   pure subroutine add_patch(rule, n, lower, upper, orders, span, left, right)
      type(patch_rule), intent(inout) :: rule
      integer, intent(in) :: n, orders(2)
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n), span(2)
      real(dp), intent(in), optional :: left(2, 0:n), right(2, 0:n)

      real(dp) :: bows(4, max_cell_degree)
      integer :: i, m, first, last

      do i = 1, 2
         if (allocated(rule%lines(orders(i), n)%table)) cycle
         call make_line(orders(i), n, rule%lines(orders(i), n), rule%status)
      end do
      first = rule%count + 1
      last = rule%count + orders(1)*orders(2) + lanes
      call make_room(rule, last)
      if (rule%status /= status_ok) return
      rule%count = last - lanes
      associate (along => rule%lines(orders(1), n), across => rule%lines(orders(2), n))
         do m = 1, n - 1
            bows(:, m) = 0
            if (.not. present(left)) cycle
            bows(1:2, m) = (left(:, m) - left(:, 0)) - (left(:, n) - left(:, 0))*(real(m, dp)/n)
            bows(3:4, m) = (right(:, m) - right(:, 0)) - (right(:, n) - right(:, 0))*(real(m, dp)/n) - bows(1:2, m)
         end do
         call sample_patch(n, lower, upper, bows, span, orders(1), along%table, orders(2), across%table, &
                           rule%x(first:last), rule%y(first:last), rule%weights(first:last))
      end associate
   end subroutine add_patch

   pure subroutine make_room(rule, needed)
      type(patch_rule), intent(inout) :: rule
      integer, intent(in) :: needed

      if (needed <= size(rule%weights)) return
      call reserve(rule%x, needed, rule%status)
      call reserve(rule%y, needed, rule%status)
      call reserve(rule%weights, needed, rule%status)
   end subroutine make_room

   !> The signed area of a patch: the integral of y dx along its boundary, clockwise.
   pure real(dp) function patch_area(rule, n, lower, upper) result(area)
      type(patch_rule), intent(in) :: rule
      integer, intent(in) :: n
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)

      real(dp) :: x, y
      integer :: i, j

      x = lower(1, 0)
      y = lower(2, 0)
      area = ((upper(2, 0) - y)*(upper(1, 0) - x) &
              + ((upper(2, n) - y) + (lower(2, n) - y))*(lower(1, n) - upper(1, n)))/2
      do j = 0, n
         do i = 0, n
            area = area + rule%sweeps(i, j, n)*((upper(2, i) - y)*(upper(1, j) - x) &
                                                - (lower(2, i) - y)*(lower(1, j) - x))
         end do
      end do
   end function patch_area

   !> What the area of a patch loses when its two ends are these arcs, and not their chords.
   pure real(dp) function bow_area(rule, n, left, right) result(area)
      type(patch_rule), intent(in) :: rule
      integer, intent(in) :: n
      real(dp), intent(in) :: left(2, 0:n), right(2, 0:n)

      integer :: i, j

      area = ((left(2, n) - left(2, 0))*(left(1, n) - left(1, 0)) &
              - (right(2, n) - right(2, 0))*(right(1, n) - right(1, 0)))/2
      do j = 1, n
         do i = 1, n
            area = area + rule%sweeps(i, j, n)*((right(2, i) - right(2, 0))*(right(1, j) - right(1, 0)) &
                                                - (left(2, i) - left(2, 0))*(left(1, j) - left(1, 0)))
         end do
      end do
   end function bow_area

   !> Fill the last group with copies of the last point, of no weight.
   pure subroutine pad_rule(rule)
      type(patch_rule), intent(inout) :: rule

      rule%x(rule%count + 1:rule%count + lanes) = rule%x(rule%count)
      rule%y(rule%count + 1:rule%count + lanes) = rule%y(rule%count)
      rule%weights(rule%count + 1:rule%count + lanes) = 0
   end subroutine pad_rule

   pure subroutine make_line(order, n, line, status)
      integer, intent(in) :: order, n
      type(line_rule), intent(out) :: line
      integer, intent(inout) :: status

      real(dp), allocatable :: points(:), weights(:)
      real(dp) :: b(-1:max_cell_degree), u
      integer :: i, j, level, lane, group

      if (status /= status_ok) return
      allocate (line%table(lanes, -1:n, 2, group_count(order)), source=0.0_dp, stat=status)
      if (status == 0) allocate (points(order), weights(order), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call gauss_rule(order, points, weights)
      do i = 1, order
         u = points(i)
         lane = modulo(i - 1, lanes) + 1
         group = group_count(i)
         line%table(lane, -1, :, group) = [u, weights(i)]
         b = 0
         b(0) = 1
         do level = 1, n
            if (level == n) line%table(lane, 0:, 2, group) = n*(b(:n - 1) - b(0:n))
            do j = n, 0, -1
               b(j) = (1 - u)*b(j) + u*b(j - 1)
            end do
         end do
         line%table(lane, 0:, 1, group) = b(0:n)
      end do
   end subroutine make_line
end module casteljau_patch_rules
