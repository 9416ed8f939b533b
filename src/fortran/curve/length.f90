!> Arc length, and the parameter at a given length.
!>
!> The speed is integrated by adaptive quadrature. It is smooth except near its zeros, and a kink or a narrow dip that
!> falls between the points of a rule would pass unseen. So the first intervals end at every possible one, and the
!> rule includes the ends. Each half of the curve is measured from its own end, where parameters are finely spaced:
!> uneven weights can crowd most of the length into 1e-15 of the parameter there.
module casteljau_length
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_assertions, only: checked, assert
   use casteljau_sorting, only: sort_order
   use casteljau_evaluation, only: evaluate_points
   use casteljau_frame, only: unit_of, offset
   use casteljau_hodograph, only: hodograph, make_hodograph, add_sign_changes
   implicit none
   private
   public :: measure_curve, lengths_to, parameters_at

   !> The Gauss-Lobatto rule on [0, 1], which is symmetric and exact to degree 29.
   integer, parameter :: rule_size = 16
   real(dp), parameter :: left_points(rule_size/2) = [ &
      0.0_dp, 0.0152159768648910335_dp, 0.0503997334532639535_dp, 0.103995854069092468_dp, &
      0.173805648558753455_dp, 0.256970289056431194_dp, 0.350084765549618396_dp, 0.449336863239025276_dp]
   real(dp), parameter :: left_weights(rule_size/2) = [ &
      0.00416666666666666667_dp, 0.0254251805029599527_dp, 0.0446968486629654005_dp, 0.0621276910662570492_dp, &
      0.0770134904035821404_dp, 0.0887459566958520627_dp, 0.0968450119126017922_dp, 0.100979154089114936_dp]
   real(dp), parameter :: rule_points(rule_size) = [left_points, 1 - left_points(rule_size/2:1:-1)]
   real(dp), parameter :: rule_weights(rule_size) = [left_weights, left_weights(rule_size/2:1:-1)]

   !> An interval is done when halving it changes its length by less than this share of the whole length.
   real(dp), parameter :: tolerance = 2.0_dp**(-48)

   !> Speeds are computed in one more fold of precision for each of these that the control polygon's length over
   !> the curve's exceeds. That ratio is the factor by which cancellation magnifies rounding errors.
   real(dp), parameter :: cancellation_limits(2) = [2.0_dp**10, 2.0_dp**50]

   !> The parameters from 0 to 1/2 of a curve or its reverse, cut into intervals on which the rule is exact to
   !> rounding. Lengths are in the unit of the velocity.
   type :: half_table
      type(hodograph) :: velocity
      real(dp), allocatable :: tails(:, :) ! of the heading; only where more folds can help
      integer :: folds = 1
      integer :: count = 0
      real(dp), allocatable :: marks(:), lengths(:) ! (count): the ends of the intervals, and the lengths up to them
      real(dp), allocatable :: headings(:, :) ! (d, 2 rule_size), scratch
   end type half_table

   type, public :: length_table
      real(dp) :: length
      real(dp), private :: local_length
      type(half_table), private :: halves(2)
   end type length_table

contains

   !> Measure a curve; table%length is its length. The relative error is below 1e-12; for a rational curve, while
   !> its control polygon is at most a thousand times as long.
   pure subroutine measure_curve(nodes, weights, table, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      type(length_table), intent(out) :: table
      integer, intent(out) :: status

      real(dp) :: unit, polygon
      integer :: n, j

      n = size(nodes, 2) - 1
      unit = unit_of(nodes)
      associate (front => table%halves(1), back => table%halves(2))
         allocate (front%headings(size(nodes, 1), 2*rule_size), back%headings(size(nodes, 1), 2*rule_size), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call make_hodograph(nodes, weights, unit, front%velocity, status, front%tails)
         ! The sign of the reversed curve's velocity does not matter.
         back%velocity%degree = n
         call reverse(front%velocity%heading, back%velocity%heading, status)
         call reverse(front%velocity%weights, back%velocity%weights, status)
         call reverse(front%tails, back%tails, status)
         polygon = 0
         do j = 1, n
            polygon = polygon + sqrt(sum(offset(nodes(:, j), nodes(:, j - 1), unit)**2))
         end do
         call lay_marks(front, status)
         call lay_marks(back, status)
         if (status /= status_ok) return
         table%local_length = front%lengths(front%count) + back%lengths(back%count)
         call refine_table(front, table%local_length, polygon, status)
         call refine_table(back, table%local_length, polygon, status)
         if (status /= status_ok) return
         table%local_length = front%lengths(front%count) + back%lengths(back%count)
      end associate
      table%length = table%local_length*unit
      status = merge(status_ok, status_overflow, table%length <= huge(unit))
   end subroutine measure_curve

   !> The lengths from the start to parameters in [0, 1].
   pure subroutine lengths_to(table, s, lengths, status)
      type(length_table), intent(inout) :: table
      real(dp), intent(in) :: s(:)
      real(dp), intent(out) :: lengths(:)
      integer, intent(inout) :: status

      integer :: j

      do j = 1, size(s)
         if (status /= status_ok) return
         if (checked) call assert(s(j) >= 0 .and. s(j) <= 1, "lengths_to: parameters in [0, 1]")
         call half_length_to(table%halves(merge(1, 2, s(j) <= 0.5_dp)), min(s(j), 1 - s(j)), lengths(j), status)
         if (s(j) > 0.5_dp) lengths(j) = table%local_length - lengths(j)
         lengths(j) = lengths(j)*table%halves(1)%velocity%unit
      end do
   end subroutine lengths_to

   !> The parameters up to which the curve has shares, from 0 to 1, of its length.
   !> On a curve that is one point they are the shares themselves.
   pure subroutine parameters_at(table, shares, s, status)
      type(length_table), intent(inout) :: table
      real(dp), intent(in) :: shares(:)
      real(dp), intent(out) :: s(:)
      integer, intent(inout) :: status

      integer :: j

      do j = 1, size(s)
         if (status /= status_ok) return
         associate (front => table%halves(1), whole => table%local_length, share => shares(j))
            if (whole == 0 .or. share == 0 .or. share == 1) then
               s(j) = share
            else if (share*whole <= front%lengths(front%count)) then
               call half_parameter_at(front, share*whole, s(j), status)
            else
               call half_parameter_at(table%halves(2), (1 - share)*whole, s(j), status)
               s(j) = 1 - s(j)
            end if
         end associate
      end do
   end subroutine parameters_at

   !> The columns in the opposite order, if there are any.
   pure subroutine reverse(columns, reversed, status)
      real(dp), allocatable, intent(in) :: columns(:, :)
      real(dp), allocatable, intent(out) :: reversed(:, :)
      integer, intent(inout) :: status

      if (status /= status_ok .or. .not. allocated(columns)) return
      allocate (reversed, mold=columns, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      reversed(:, :) = columns(:, ubound(columns, 2):0:-1)
   end subroutine reverse

   !> The first intervals, and a rough length for each.
   !>
   !> Near a zero of the speed, some component of the velocity or of its derivative changes sign. And the weight
   !> function can change by a large factor in each octave of the parameter, down to 1/(n times the ratio of weights).
   pure subroutine lay_marks(half, status)
      type(half_table), intent(inout) :: half
      integer, intent(inout) :: status

      real(dp), allocatable :: marks(:), changes(:, :)
      integer, allocatable :: order(:)
      real(dp) :: ends(2), rough(1)
      integer :: count, kept, i

      if (status /= status_ok) return
      count = 1
      associate (v => half%velocity, m => size(half%velocity%heading, 2) - 1)
         if (allocated(v%weights)) count = exponent(v%degree*(maxval(v%weights)/v%weights(1, 0)))
         allocate (changes(size(v%heading, 1), m), marks(count + 4*m + 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         do i = 1, count
            marks(i) = 0.5_dp**i
         end do
         changes(:, :) = v%heading(:, 1:) - v%heading(:, :m - 1)
         call add_sign_changes(v%heading, marks, count, status)
         if (m > 1) call add_sign_changes(changes, marks, count, status)
      end associate
      if (status /= status_ok) return
      kept = 0
      do i = 1, count
         if (marks(i) > 0.5_dp) cycle
         kept = kept + 1
         marks(kept) = marks(i)
      end do
      allocate (order(kept), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call sort_order(kept, marks, order, status)
      call append(half, 0.0_dp, 0.0_dp, status)
      do i = 1, kept
         if (status /= status_ok) return
         ends = [half%marks(half%count), marks(order(i))]
         call integrate(half, ends, rough, status)
         call append(half, ends(2), rough(1), status)
      end do
   end subroutine lay_marks

   !> Halve the intervals until the rule is exact on them, given the rough length of the whole curve.
   pure subroutine refine_table(half, length, polygon, status)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: length, polygon
      integer, intent(inout) :: status

      real(dp), allocatable :: marks(:), rough(:)
      real(dp) :: allowed
      integer :: last, i

      if (status /= status_ok) return
      if (allocated(half%tails)) half%folds = 1 + count(polygon > cancellation_limits*length)
      allowed = max(tolerance*length, unit_roundoff**half%folds*polygon)
      call move_alloc(half%marks, marks)
      call move_alloc(half%lengths, rough)
      last = half%count
      half%count = 0
      call append(half, 0.0_dp, 0.0_dp, status)
      do i = 2, last
         if (marks(i) == marks(i - 1)) cycle
         call refine_interval(half, marks(i - 1), marks(i), rough(i) - rough(i - 1), allowed, status)
      end do
   end subroutine refine_table

   pure recursive subroutine refine_interval(half, start, end, rough, allowed, status)
      type(half_table), intent(inout) :: half
      real(dp), value :: start, end, rough, allowed
      integer, intent(inout) :: status

      real(dp) :: middle, integrals(2)

      middle = (start + end)/2
      call integrate(half, [start, middle, end], integrals, status)
      if (status /= status_ok) return
      if (abs(sum(integrals) - rough) > allowed) then
         call refine_interval(half, start, middle, integrals(1), allowed, status)
         call refine_interval(half, middle, end, integrals(2), allowed, status)
      else
         call append(half, middle, integrals(1), status)
         call append(half, end, integrals(2), status)
      end if
   end subroutine refine_interval

   !> Add a mark, at a length from the one before it.
   pure subroutine append(half, mark, length, status)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: mark, length
      integer, intent(inout) :: status

      call reserve(half%marks, half%count + 1, status)
      call reserve(half%lengths, half%count + 1, status)
      if (status /= status_ok) return
      half%count = half%count + 1
      half%marks(half%count) = mark
      half%lengths(half%count) = length
      if (half%count > 1) half%lengths(half%count) = half%lengths(half%count - 1) + length
   end subroutine append

   !> The rule on each of the one or two intervals between the marks, and the speed at the last mark.
   pure subroutine integrate(half, marks, integrals, status, last_speed)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: marks(0:)
      real(dp), intent(out) :: integrals(:)
      integer, intent(inout) :: status
      real(dp), intent(out), optional :: last_speed

      real(dp), dimension(rule_size, 2) :: s, speeds
      integer :: i

      do i = 1, size(integrals)
         s(:, i) = marks(i - 1) + (marks(i) - marks(i - 1))*rule_points
      end do
      call find_speeds(half, rule_size*size(integrals), s, speeds, status)
      do i = 1, size(integrals)
         integrals(i) = (marks(i) - marks(i - 1))*dot_product(rule_weights, speeds(:, i))
      end do
      if (present(last_speed)) last_speed = speeds(rule_size, size(integrals))
   end subroutine integrate

   pure subroutine find_speeds(half, m, s, speeds, status)
      type(half_table), intent(inout) :: half
      integer, intent(in) :: m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: speeds(m)
      integer, intent(inout) :: status

      real(dp) :: w(2*rule_size)
      integer :: j

      speeds = 0
      if (status /= status_ok) return
      associate (v => half%velocity)
         call evaluate_points(size(v%heading, 1), size(v%heading, 2) - 1, v%heading, m, s, half%folds, half%headings, &
                              status, half%tails)
         if (status /= status_ok) return
         do j = 1, m
            speeds(j) = sum(half%headings(:, j)**2)
         end do
         speeds = v%degree*sqrt(speeds)
         if (.not. allocated(v%weights)) return
         call evaluate_points(1, v%degree, v%weights, m, s, 1, w, status)
         if (status == status_ok) speeds = speeds/w(:m)**2
      end associate
   end subroutine find_speeds

   !> The interval i of an ascending list for which list(i) <= x <= list(i + 1), or else the nearest one.
   pure integer function interval_of(list, x) result(i)
      real(dp), intent(in) :: list(:), x

      integer :: high, middle

      i = 1
      high = size(list)
      do while (high - i > 1)
         middle = (i + high)/2
         if (list(middle) <= x) then
            i = middle
         else
            high = middle
         end if
      end do
   end function interval_of

   pure subroutine half_length_to(half, s, length, status)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: s
      real(dp), intent(out) :: length
      integer, intent(inout) :: status

      real(dp) :: integral(1)
      integer :: i

      i = interval_of(half%marks(:half%count), s)
      call integrate(half, [half%marks(i), s], integral, status)
      length = half%lengths(i) + integral(1)
   end subroutine half_length_to

   !> Newton's method on the length within one interval, with bisection where a step would leave the bracket.
   pure subroutine half_parameter_at(half, length, s, status)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: length
      real(dp), intent(out) :: s
      integer, intent(inout) :: status

      ! Enough for bisection alone to reach neighbouring doubles.
      integer, parameter :: max_steps = 2*digits(s)
      real(dp) :: low, high, integral(1), excess, speed
      integer :: i, step

      i = interval_of(half%lengths(:half%count), length)
      low = half%marks(i)
      high = half%marks(i + 1)
      s = high
      if (length >= half%lengths(i + 1)) return
      s = low + (high - low)*((length - half%lengths(i))/(half%lengths(i + 1) - half%lengths(i)))
      do step = 1, max_steps
         call integrate(half, [half%marks(i), s], integral, status, speed)
         if (status /= status_ok) return
         excess = integral(1) - (length - half%lengths(i))
         if (abs(excess) <= 4*unit_roundoff*max(length, s*speed)) return
         low = merge(s, low, excess < 0)
         high = merge(high, s, excess < 0)
         s = s - excess/max(speed, tiny(s))
         if (.not. (s > low .and. s < high)) s = (low + high)/2
         if (s == low .or. s == high) return
      end do
   end subroutine half_parameter_at
end module casteljau_length
