!> Two plane curves made ready for intersection: scaled by a power of two so that together
!> they span about 1, and measured from a common origin on one of them.
module casteljau_curve_pair
   use casteljau_kinds, only: dp, i8, unit_roundoff, node_noise
   use casteljau_constants, only: max_edge_degree, simd_avx2, simd_avx512
   use casteljau_assertions, only: checked, assert
   use casteljau_simd, only: simd_level
   use casteljau_simd_intersection_baseline, only: separation_baseline => separation
   use casteljau_simd_intersection_avx2, only: separation_avx2 => separation
   use casteljau_simd_intersection_avx512, only: separation_avx512 => separation
   implicit none
   private
   public :: make_pair, load_curve, set_tolerance, plain_jet, measure, parameter_at, cross, length
   public :: plain_noise, half_span, factor_for

   !> Where to divide an interval: not at the middle, where symmetric curves cross and touch.
   real(dp), parameter, public :: off_middle = 0.4763_dp

   type, public :: plane_curve
      integer :: n ! the degree, at least 1
      logical :: rational
      real(dp) :: nodes(2, 0:max_edge_degree) ! scaled, and so still exact
      real(dp) :: weights(0:max_edge_degree) ! the largest is about 1; set only if rational
      real(dp) :: moved(2, 0:max_edge_degree) ! (nodes - origin)*weights, rounded
   end type plane_curve

   type, public :: curve_pair
      type(plane_curve) :: curve(2)
      real(dp) :: origin(2)
      real(dp) :: factor ! the power of two by which lengths were multiplied
      real(dp) :: noise ! what plain arithmetic can get wrong in a point; its square, compensated arithmetic
      real(dp) :: tol ! the caller's, but no less than noise**2
      logical :: polish ! whether plain crossings get a compensated step; an event of the overlay needs none
      real(dp) :: reach ! curves that seem farther apart than this in plain arithmetic do not meet
   end type curve_pair

   !> How a(s) lies to b(t), in compensated arithmetic.
   type, public :: separation
      real(dp) :: gap(2) ! a(s) - b(t)
      real(dp) :: velocity(2, 2) ! a'(s) and b'(t)
      real(dp) :: turn ! b'(t) x a'(s)
   end type separation

   ! Pascal's triangle. The rounding in rows past 56 is of no account.
   integer :: i_, j_
   real(dp), parameter :: factorial(0:max_edge_degree) = [(gamma(i_ + 1.0_dp), i_=0, max_edge_degree)]
   real(dp), parameter :: binomial(0:max_edge_degree - 1, 0:max_edge_degree - 1) = reshape( &
      [((anint(factorial(j_)/factorial(i_)/factorial(abs(j_ - i_))), i_=0, max_edge_degree - 1), &
        j_=0, max_edge_degree - 1)], &
      [max_edge_degree, max_edge_degree])

contains

   pure real(dp) function cross(a, b)
      real(dp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross

   pure real(dp) function length(a)
      real(dp), intent(in) :: a(2)

      length = sqrt(a(1)**2 + a(2)**2)
   end function length

   !> What plain arithmetic can get wrong in a point of a curve of size 1.
   pure real(dp) function plain_noise(degree)
      integer, intent(in) :: degree

      plain_noise = 4*(degree + 4)*unit_roundoff
   end function plain_noise

   !> Half the longer side of a box, as the size by which to scale what is in it.
   pure real(dp) function half_span(low, high)
      real(dp), intent(in) :: low(2), high(2)

      ! A span this far below the coordinates is scaled up no further, lest they overflow.
      real(dp), parameter :: least_span = 2.0_dp**(-200)

      half_span = max(high(1)/2 - low(1)/2, high(2)/2 - low(2)/2, &
                      least_span*max(-low(1), -low(2), high(1), high(2)), tiny(low))
   end function half_span

   !> The power of two that brings a normal number to between 1/4 and 1/2. Its bits are quicker than `scale`.
   pure real(dp) function factor_for(span)
      real(dp), value :: span

      integer, parameter :: fraction_bits = digits(span) - 1, bias = maxexponent(span) - 1
      integer(i8) :: power

      power = 2*(bias - 1) - shiftr(transfer(span, power), fraction_bits)
      factor_for = transfer(shiftl(max(power, 0_i8), fraction_bits), span)
      if (power <= 0) factor_for = scale(0.5_dp, -exponent(span))
   end function factor_for

   !> A polynomial curve has an empty array of weights. A negative tol asks for the default.
   pure subroutine make_pair(m, a, a_weights, n, b, b_weights, tol, pair)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(2, 0:m), a_weights(:), b(2, 0:n), b_weights(:), tol
      type(curve_pair), intent(out) :: pair

      ! Naming the commonest degree lets the compiler unroll the loops for it.
      if (m == 3 .and. n == 3) then
         call pair_of_degrees(3, a, a_weights, 3, b, b_weights, tol, pair)
      else
         call pair_of_degrees(m, a, a_weights, n, b, b_weights, tol, pair)
      end if
   end subroutine make_pair

   pure subroutine pair_of_degrees(m, a, a_weights, n, b, b_weights, tol, pair)
      integer, value :: m, n
      real(dp), intent(in) :: a(2, 0:m), a_weights(:), b(2, 0:n), b_weights(:), tol
      type(curve_pair), intent(out) :: pair

      real(dp) :: low(2), high(2), largest
      logical :: rational
      integer :: j

      low = a(:, 0)
      high = low
      do j = 1, m
         low = min(low, a(:, j))
         high = max(high, a(:, j))
      end do
      do j = 0, n
         low = min(low, b(:, j))
         high = max(high, b(:, j))
      end do
      largest = max(-low(1), -low(2), high(1), high(2))
      pair%factor = factor_for(half_span(low, high))
      pair%origin = pair%factor*a(:, 0)
      pair%polish = .true.
      rational = size(a_weights) + size(b_weights) > 0
      call load_curve(m, a, a_weights, pair%factor, pair%origin, rational, pair%curve(1))
      call load_curve(n, b, b_weights, pair%factor, pair%origin, rational, pair%curve(2))
      if (tol < 0) then
         call set_tolerance(pair, node_noise*(pair%factor*largest))
      else
         call set_tolerance(pair, pair%factor*min(tol, 16*half_span(low, high)))
      end if
   end subroutine pair_of_degrees

   !> Set the tolerance, in scaled units, of a pair whose curves are loaded.
   pure subroutine set_tolerance(pair, tol)
      type(curve_pair), intent(inout) :: pair
      real(dp), intent(in) :: tol

      if (checked) call assert(pair%curve(1)%rational .eqv. pair%curve(2)%rational, &
                               "set_tolerance: both curves are loaded as rational if either is")
      pair%noise = plain_noise(max(pair%curve(1)%n, pair%curve(2)%n))
      pair%tol = max(tol, pair%noise**2)
      pair%reach = pair%tol + pair%noise
   end subroutine set_tolerance

   !> A curve of degree 0 becomes a segment of no length.
   pure subroutine load_curve(n, nodes, weights, factor, origin, rational, curve)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(:), factor, origin(2)
      logical, intent(in) :: rational
      type(plane_curve), intent(out) :: curve

      integer :: j

      if (checked) call assert(n >= 0 .and. n <= max_edge_degree, "load_curve: the degree is within the limit")
      if (checked) call assert(any(size(weights) == [0, n + 1]) .and. all(weights > 0), &
                               "load_curve: there is a positive weight for each node, or none")
      curve%n = max(n, 1)
      curve%rational = rational
      do j = 0, curve%n
         curve%nodes(:, j) = factor*nodes(:, min(j, n))
         curve%moved(:, j) = curve%nodes(:, j) - origin
      end do
      if (.not. rational) return
      curve%weights(:curve%n) = 1
      if (size(weights) == 0 .or. n == 0) return
      curve%weights(:n) = scale(weights, -exponent(maxval(weights)))
      do j = 0, n
         curve%moved(:, j) = curve%weights(j)*curve%moved(:, j)
      end do
   end subroutine load_curve

   !> The point and the velocity in plain arithmetic and O(n): Horner's rule gives the two points
   !> that de Casteljau's algorithm has before its last step.
   pure subroutine plain_jet(curve, s, point, velocity)
      type(plane_curve), intent(in) :: curve
      real(dp), value :: s
      real(dp), intent(out) :: point(2), velocity(2)

      ! Naming the commonest degree lets the compiler unroll the loops for it.
      if (curve%n == 3) then
         call jet_of_degree(3, curve, s, point, velocity)
      else
         call jet_of_degree(curve%n, curve, s, point, velocity)
      end if
   end subroutine plain_jet

   pure subroutine jet_of_degree(n, curve, s, point, velocity)
      integer, value :: n
      type(plane_curve), intent(in) :: curve
      real(dp), value :: s
      real(dp), intent(out) :: point(2), velocity(2)

      real(dp) :: p(2), q(2), w(0:1), r, power, weight
      integer :: j

      r = 1 - s
      p = curve%moved(:, 0)
      q = curve%moved(:, 1)
      power = s
      do j = 1, n - 1
         weight = binomial(j, n - 1)*power
         p = r*p + weight*curve%moved(:, j)
         q = r*q + weight*curve%moved(:, j + 1)
         power = power*s
      end do
      point = r*p + s*q
      velocity = n*(q - p)
      if (.not. curve%rational) return
      w = curve%weights(0:1)
      power = s
      do j = 1, n - 1
         w = r*w + binomial(j, n - 1)*power*curve%weights(j:j + 1)
         power = power*s
      end do
      weight = r*w(0) + s*w(1)
      point = point/weight
      velocity = (velocity - n*(w(1) - w(0))*point)/weight
   end subroutine jet_of_degree

   !> The separation of curve `lead` at s from the other curve at t.
   pure subroutine measure(pair, lead, s, t, found)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead
      real(dp), intent(in) :: s, t
      type(separation), intent(out) :: found

      associate (a => pair%curve(lead), b => pair%curve(3 - lead))
         select case (simd_level())
         case (simd_avx512)
            call separation_avx512(a%n, a%nodes, a%weights, b%n, b%nodes, b%weights, a%rational, pair%origin, &
                                   s, t, found%gap, found%velocity, found%turn)
         case (simd_avx2)
            call separation_avx2(a%n, a%nodes, a%weights, b%n, b%nodes, b%weights, a%rational, pair%origin, &
                                 s, t, found%gap, found%velocity, found%turn)
         case default
            call separation_baseline(a%n, a%nodes, a%weights, b%n, b%nodes, b%weights, a%rational, pair%origin, &
                                     s, t, found%gap, found%velocity, found%turn)
         end select
      end associate
   end subroutine measure

   !> Where, from s0 to s1, a curve that advances along `axis` reaches axis . point = level:
   !> Newton's method from the guess s, inside a shrinking bracket. A level beyond reach gives that end.
   pure subroutine parameter_at(curve, axis, level, s0, s1, s, point)
      type(plane_curve), intent(in) :: curve
      real(dp), intent(in) :: axis(2), level, s0, s1
      real(dp), intent(inout) :: s
      real(dp), intent(out) :: point(2)

      ! After a step this small beside the bracket, the next would be below rounding.
      real(dp), parameter :: last_step = 2.0_dp**(-27)
      integer, parameter :: most_steps = 100
      real(dp) :: low, high, velocity(2), excess, rate, next
      integer :: step

      low = s0
      high = s1
      s = min(max(s, low), high)
      do step = 1, most_steps
         call plain_jet(curve, s, point, velocity)
         excess = dot_product(axis, point) - level
         if (abs(excess) <= unit_roundoff/4) return
         if (excess > 0) then
            high = s
         else
            low = s
         end if
         rate = dot_product(axis, velocity)
         next = (low + high)/2
         if (rate > 0) next = min(max(s - excess/rate, s0), s1)
         if (next == s) return
         if (rate > 0 .and. abs(next - s) <= last_step*min(s1 - s0, rate)) then
            point = point + (next - s)*velocity
            s = next
            return
         end if
         if ((next <= low .and. low > s0) .or. (next >= high .and. high < s1)) next = (low + high)/2
         if (step > most_steps/2) next = (low + high)/2
         if (next == s) return
         s = next
      end do
   end subroutine parameter_at
end module casteljau_curve_pair
