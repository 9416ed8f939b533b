!> Arc length, and the parameter at a given length.
!>
!> The speed is integrated by adaptive quadrature. It is smooth except near its zeros, and a kink or a narrow dip that
!> falls between the points of a rule would pass unseen. So the first intervals end at every possible one, and the
!> rule includes the ends. Each half of the curve is measured from its own end, where parameters are finely spaced:
!> uneven weights can crowd most of the length into 1e-15 of the parameter there.
module casteljau_length
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_growth, only: reserve
   use casteljau_growth, only: sort_order
   use casteljau_evaluation, only: evaluate_points
   use casteljau_frame, only: unit_of, offset
   use casteljau_hodograph, only: hodograph, make_hodograph, row_sign_changes
   implicit none
   private
   public :: measure_curve, length_to, parameter_at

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
         call make_hodograph(nodes, weights, unit, front%velocity, front%tails)
         back = front
         call reverse(back)
         polygon = 0
         do j = 1, n
            polygon = polygon + sqrt(sum(offset(nodes(:, j), nodes(:, j - 1), unit)**2))
         end do
         call lay_marks(front)
         call lay_marks(back)
         table%local_length = front%lengths(front%count) + back%lengths(back%count)
         call refine_table(front, table%local_length, polygon)
         call refine_table(back, table%local_length, polygon)
         table%local_length = front%lengths(front%count) + back%lengths(back%count)
      end associate
      table%length = table%local_length*unit
      status = merge(status_ok, status_overflow, table%length <= huge(unit))
   end subroutine measure_curve

   !> The length from the start to a parameter in [0, 1].
   elemental real(dp) function length_to(table, s) result(length)
      type(length_table), intent(in) :: table
      real(dp), intent(in) :: s

      if (s <= 0.5_dp) then
         length = half_length_to(table%halves(1), s)
      else
         length = table%local_length - half_length_to(table%halves(2), 1 - s)
      end if
      length = length*table%halves(1)%velocity%unit
   end function length_to

   !> The parameter up to which the curve has a share, from 0 to 1, of its length.
   !> On a curve that is one point it is the share itself.
   elemental real(dp) function parameter_at(table, share) result(s)
      type(length_table), intent(in) :: table
      real(dp), intent(in) :: share

      associate (front => table%halves(1), whole => table%local_length)
         if (whole == 0 .or. share == 0 .or. share == 1) then
            s = share
         else if (share*whole <= front%lengths(front%count)) then
            s = half_parameter_at(front, share*whole)
         else
            s = 1 - half_parameter_at(table%halves(2), (1 - share)*whole)
         end if
      end associate
   end function parameter_at

   !> Turn to the reversed curve. The sign of its velocity does not matter.
   pure subroutine reverse(half)
      type(half_table), intent(inout) :: half

      call flip(half%velocity%heading)
      if (allocated(half%velocity%weights)) call flip(half%velocity%weights)
      if (allocated(half%tails)) call flip(half%tails)
   contains
      pure subroutine flip(columns)
         real(dp), intent(inout) :: columns(:, :)

         columns = columns(:, size(columns, 2):1:-1)
      end subroutine flip
   end subroutine reverse

   !> The first intervals, and a rough length for each.
   !>
   !> Near a zero of the speed, some component of the velocity or of its derivative changes sign. And the weight
   !> function can change by a large factor in each octave of the parameter, down to 1/(n times the ratio of weights).
   pure subroutine lay_marks(half)
      type(half_table), intent(inout) :: half

      real(dp), allocatable :: marks(:)
      integer, allocatable :: order(:)
      real(dp) :: piece(1)
      integer :: octaves, i

      octaves = 1
      associate (v => half%velocity, m => size(half%velocity%heading, 2) - 1)
         if (allocated(v%weights)) octaves = exponent(v%degree*(maxval(v%weights)/v%weights(1, 0)))
         allocate (marks, source=[(0.5_dp**i, i=1, octaves), row_sign_changes(v%heading)])
         if (m > 1) marks = [marks, row_sign_changes(v%heading(:, 1:) - v%heading(:, :m - 1))]
      end associate
      marks = pack(marks, marks <= 0.5_dp)
      allocate (order(size(marks)))
      call sort_order(size(marks), marks, order)
      call start_table(half)
      do i = 1, size(marks)
         call integrate(half, [half%marks(half%count), marks(order(i))], piece)
         call append(half, marks(order(i)), piece(1))
      end do
   end subroutine lay_marks

   !> Halve the intervals until the rule is exact on them, given the rough length of the whole curve.
   pure subroutine refine_table(half, length, polygon)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: length, polygon

      real(dp) :: marks(half%count), rough(half%count), allowed
      integer :: i

      if (allocated(half%tails)) half%folds = 1 + count(polygon > cancellation_limits*length)
      allowed = max(tolerance*length, unit_roundoff**half%folds*polygon)
      marks = half%marks(:half%count)
      rough = half%lengths(:half%count)
      call start_table(half)
      do i = 2, size(marks)
         if (marks(i) == marks(i - 1)) cycle
         call refine_interval(half, marks(i - 1), marks(i), rough(i) - rough(i - 1), allowed)
      end do
   end subroutine refine_table

   pure recursive subroutine refine_interval(half, start, end, rough, allowed)
      type(half_table), intent(inout) :: half
      real(dp), value :: start, end, rough, allowed

      real(dp) :: middle, pieces(2)

      middle = (start + end)/2
      call integrate(half, [start, middle, end], pieces)
      if (abs(sum(pieces) - rough) > allowed) then
         call refine_interval(half, start, middle, pieces(1), allowed)
         call refine_interval(half, middle, end, pieces(2), allowed)
      else
         call append(half, middle, pieces(1))
         call append(half, end, pieces(2))
      end if
   end subroutine refine_interval

   pure subroutine start_table(half)
      type(half_table), intent(inout) :: half

      half%count = 1
      call reserve(half%marks, 1)
      call reserve(half%lengths, 1)
      half%marks(1) = 0
      half%lengths(1) = 0
   end subroutine start_table

   pure subroutine append(half, mark, piece)
      type(half_table), intent(inout) :: half
      real(dp), intent(in) :: mark, piece

      half%count = half%count + 1
      call reserve(half%marks, half%count)
      call reserve(half%lengths, half%count)
      half%marks(half%count) = mark
      half%lengths(half%count) = half%lengths(half%count - 1) + piece
   end subroutine append

   !> The rule on each of the one or two intervals between the marks, and the speed at the last mark.
   pure subroutine integrate(half, marks, pieces, last_speed)
      type(half_table), intent(in) :: half
      real(dp), intent(in) :: marks(0:)
      real(dp), intent(out) :: pieces(:)
      real(dp), intent(out), optional :: last_speed

      real(dp), dimension(rule_size, 2) :: s, speeds
      integer :: i

      do i = 1, size(pieces)
         s(:, i) = marks(i - 1) + (marks(i) - marks(i - 1))*rule_points
      end do
      call find_speeds(half, rule_size*size(pieces), s, speeds)
      do i = 1, size(pieces)
         pieces(i) = (marks(i) - marks(i - 1))*dot_product(rule_weights, speeds(:, i))
      end do
      if (present(last_speed)) last_speed = speeds(rule_size, size(pieces))
   end subroutine integrate

   pure subroutine find_speeds(half, m, s, speeds)
      type(half_table), intent(in) :: half
      integer, intent(in) :: m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: speeds(m)

      real(dp) :: values(size(half%velocity%heading, 1), m), w(2*rule_size)
      integer :: status

      associate (v => half%velocity)
         call evaluate_points(size(values, 1), size(v%heading, 2) - 1, v%heading, m, s, half%folds, values, status, &
                              half%tails)
         speeds = v%degree*sqrt(sum(values**2, dim=1))
         if (allocated(v%weights)) then
            call evaluate_points(1, v%degree, v%weights, m, s, 1, w, status)
            speeds = speeds/w(:m)**2
         end if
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

   pure real(dp) function half_length_to(half, s) result(length)
      type(half_table), intent(in) :: half
      real(dp), intent(in) :: s

      real(dp) :: piece(1)
      integer :: i

      i = interval_of(half%marks(:half%count), s)
      call integrate(half, [half%marks(i), s], piece)
      length = half%lengths(i) + piece(1)
   end function half_length_to

   !> Newton's method on the length within one interval, with bisection where a step would leave the bracket.
   pure real(dp) function half_parameter_at(half, length) result(s)
      type(half_table), intent(in) :: half
      real(dp), intent(in) :: length

      ! Enough for bisection alone to reach neighbouring doubles.
      integer, parameter :: max_steps = 2*digits(s)
      real(dp) :: low, high, piece(1), excess, speed
      integer :: i, step

      i = interval_of(half%lengths(:half%count), length)
      low = half%marks(i)
      high = half%marks(i + 1)
      s = high
      if (length >= half%lengths(i + 1)) return
      s = low + (high - low)*((length - half%lengths(i))/(half%lengths(i + 1) - half%lengths(i)))
      do step = 1, max_steps
         call integrate(half, [half%marks(i), s], piece, speed)
         excess = piece(1) - (length - half%lengths(i))
         if (abs(excess) <= 4*unit_roundoff*max(length, s*speed)) return
         low = merge(s, low, excess < 0)
         high = merge(high, s, excess < 0)
         s = s - excess/max(speed, tiny(s))
         if (.not. (s > low .and. s < high)) s = (low + high)/2
         if (s == low .or. s == high) return
      end do
   end function half_parameter_at
end module casteljau_length
