!> An enclosure is a polynomial on a part of [0, 1], as Bernstein coefficients in doubles with rigorous error radii.
!> Parts are divided in doubles, and made afresh from exact coefficients when the radii have swallowed the signs.
module casteljau_enclosures
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: assert, checked
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), magnitude, ratio, copied, &
                               move, check_lost
   use casteljau_exact_polynomials, only: exact_binomials, local_expansion, power_to_bernstein
   use casteljau_k_fold, only: smallest_double
   use casteljau_subdivision, only: split_off
   implicit none
   private
   public :: enclose, enclose_exactly, divide_enclosure, move_enclosure, known_sign, count_variations
   public :: largest_power, finest_power

   type, public :: enclosure
      type(dyadic) :: start, width
      !> Coefficient j lies within c(2, j) of c(1, j), in units of 2**power.
      real(dp), allocatable :: c(:, :)
      integer :: power = 0
      !> The numbers of roots at the two ends, which only 0 and 1 can have, and the signs just inside the ends.
      integer :: zeros(2) = 0, signs(2) = 0
   end type enclosure

   !> The largest coefficient is kept a little under 2**top, which leaves room for binomials and for small ones.
   integer, parameter :: top = 960, slack = 64

contains

   !> The part over [0, 1] for coefficients that are not all zero.
   pure subroutine enclose(b, part, status)
      real(dp), intent(in) :: b(:)
      type(enclosure), intent(out) :: part
      integer, intent(inout) :: status

      integer :: first, last

      if (checked) call assert(any(b /= 0), "enclose: the polynomial is not zero")
      do first = 1, size(b) - 1
         if (b(first) /= 0) exit
      end do
      do last = size(b), 2, -1
         if (b(last) /= 0) exit
      end do
      part%width = exact(1)
      part%zeros = [first - 1, size(b) - last]
      part%signs = merge(1, -1, [b(first), b(last)] > 0)
      part%power = exponent(maxval(abs(b))) - top
      allocate (part%c(2, 0:size(b) - 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      part%c(1, :) = scale(b, -part%power)
      part%c(2, :) = smallest_double
      call check_lost(part%width, status)
   end subroutine enclose

   !> Fill a part, whose place is set, from exact power coefficients: to within 2**accuracy, and a rounding.
   pure subroutine enclose_exactly(a, accuracy, part, status)
      type(dyadic), intent(in) :: a(0:)
      integer, intent(in) :: accuracy
      type(enclosure), intent(inout) :: part
      integer, intent(inout) :: status

      type(dyadic), allocatable :: local(:), binomials(:)
      integer :: n, j

      call check_lost(part%width, status)
      if (status /= status_ok) return
      n = size(a) - 1
      if (allocated(part%c)) deallocate (part%c)
      allocate (local(0:n), binomials(0:n), part%c(2, 0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call local_expansion(a, part%start, part%width, accuracy, local)
      call power_to_bernstein(local)
      call exact_binomials(n, binomials)
      part%power = max(maxval(magnitude(local) - magnitude(binomials)), accuracy) - top
      do j = 0, n
         part%c(1, j) = ratio(local(j), binomials(j), -part%power)
         call check_lost(part%c(1, j), status)
      end do
      part%c(2, :) = 2*(unit_roundoff*abs(part%c(1, :)) + scale(1.0_dp, accuracy - part%power) + smallest_double)
   end subroutine enclose_exactly

   !> Divide at a fraction t for which 1 - t is exact. The sign where the parts meet is 0 if the radius hides it.
   pure subroutine divide_enclosure(part, t, left, right, status)
      type(enclosure), intent(in) :: part
      real(dp), intent(in) :: t
      type(enclosure), intent(out) :: left, right
      integer, intent(inout) :: status

      real(dp) :: rounding
      integer :: n

      ! A row rounds each term twice, in the coefficients and in the radii alike. The radii follow the same triangle.
      n = size(part%c, 2) - 1
      rounding = (2*n + 8)*unit_roundoff
      allocate (left%c(2, 0:n), right%c(2, 0:n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      right%c(1, :) = part%c(1, :)
      right%c(2, :) = (1 + rounding)*(part%c(2, :) + rounding*abs(part%c(1, :))) + 4*n*smallest_double
      call split_off(2, 2*(n + 1), right%c, t, left%c)
      left%start = copied(part%start)
      left%width = part%width*exact(t)
      right%start = part%start + left%width
      right%width = part%width - left%width
      call check_lost(left%start, status)
      call check_lost(right%start, status)
      call check_lost(right%width, status)
      left%zeros(1) = part%zeros(1)
      right%zeros(2) = part%zeros(2)
      left%signs = [part%signs(1), known_sign(right, 0)]
      right%signs = [left%signs(2), part%signs(2)]
      call rescale(left, part%power)
      call rescale(right, part%power)
   end subroutine divide_enclosure

   !> Set the unit of a part whose coefficients are in units of 2**power, scaling them up if they have shrunk.
   pure subroutine rescale(part, power)
      type(enclosure), intent(inout) :: part
      integer, intent(in) :: power

      real(dp) :: largest

      part%power = power
      largest = maxval(abs(part%c))
      if (largest > 2.0_dp**(top - slack)) return
      part%c(:, :) = scale(part%c, top - exponent(largest))
      part%power = power - (top - exponent(largest))
   end subroutine rescale

   elemental subroutine move_enclosure(from, to)
      type(enclosure), intent(inout) :: from
      type(enclosure), intent(out) :: to

      call move(from%start, to%start)
      call move(from%width, to%width)
      call move_alloc(from%c, to%c)
      to%power = from%power
      to%zeros = from%zeros
      to%signs = from%signs
   end subroutine move_enclosure

   !> The sign of coefficient j, or 0 if its radius hides it.
   pure integer function known_sign(part, j)
      type(enclosure), intent(in) :: part
      integer, intent(in) :: j

      known_sign = 0
      if (abs(part%c(1, j)) > part%c(2, j)) known_sign = merge(1, -1, part%c(1, j) > 0)
   end function known_sign

   !> The fewest and the most changes of sign that the true coefficients can have. By Descartes' rule the roots
   !> inside the part, with multiplicity, are fewer than the true count by an even number.
   pure subroutine count_variations(part, fewest, most)
      type(enclosure), intent(in) :: part
      integer, intent(out) :: fewest, most

      integer :: last, previous, current, hidden, change, j

      last = size(part%c, 2) - 1 - part%zeros(2)
      fewest = 0
      most = 0
      hidden = 0
      previous = part%signs(1)
      do j = part%zeros(1) + 1, last
         current = merge(part%signs(2), known_sign(part, j), j == last)
         if (current == 0) then
            hidden = hidden + 1
         else
            change = merge(1, 0, current /= previous)
            fewest = fewest + change
            most = most + hidden + mod(hidden + change, 2)
            hidden = 0
            previous = current
         end if
      end do
   end subroutine count_variations

   !> The exponent of the largest coefficient.
   pure integer function largest_power(part)
      type(enclosure), intent(in) :: part

      largest_power = part%power + exponent(maxval(abs(part%c)))
   end function largest_power

   !> The exponent of the smallest radius.
   pure integer function finest_power(part)
      type(enclosure), intent(in) :: part

      finest_power = part%power + exponent(minval(part%c(2, :)))
   end function finest_power
end module casteljau_enclosures
