!> A polynomial on a part of [0, 1], as Bernstein coefficients in doubles with rigorous error radii.
!> Pieces are divided in doubles, and made afresh from exact coefficients when the radii have swallowed the signs.
module casteljau_pieces
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_dyadic, only: dyadic, exact, operator(+), operator(-), operator(*), magnitude, ratio
   use casteljau_exact_polynomials, only: exact_binomials, local_expansion, power_to_bernstein
   use casteljau_k_fold, only: smallest_double
   use casteljau_subdivision, only: split
   implicit none
   private
   public :: whole_piece, exact_piece, divide_piece, move_piece, known_sign, count_variations
   public :: largest_power, finest_power

   type, public :: piece
      type(dyadic) :: start, width
      !> Coefficient j lies within c(2, j) of c(1, j), in units of 2**power.
      real(dp), allocatable :: c(:, :)
      integer :: power = 0
      !> The numbers of roots at the two ends, which only 0 and 1 can have, and the signs just inside the ends.
      integer :: zeros(2) = 0, signs(2) = 0
   end type piece

   !> The largest coefficient is kept a little under 2**top, which leaves room for binomials and for small ones.
   integer, parameter :: top = 960, slack = 64

contains

   !> The piece over [0, 1] for coefficients that are not all zero.
   pure subroutine whole_piece(b, part)
      real(dp), intent(in) :: b(:)
      type(piece), intent(out) :: part

      integer :: first, last

      first = findloc(b /= 0, .true., dim=1)
      last = findloc(b /= 0, .true., dim=1, back=.true.)
      part%width = exact(1)
      part%zeros = [first - 1, size(b) - last]
      part%signs = merge(1, -1, [b(first), b(last)] > 0)
      part%power = exponent(maxval(abs(b))) - top
      allocate (part%c(2, 0:size(b) - 1))
      part%c(1, :) = scale(b, -part%power)
      part%c(2, :) = smallest_double
   end subroutine whole_piece

   !> Fill a piece, whose place is set, from exact power coefficients: to within 2**accuracy, and a rounding.
   pure subroutine exact_piece(a, accuracy, part)
      type(dyadic), intent(in) :: a(0:)
      integer, intent(in) :: accuracy
      type(piece), intent(inout) :: part

      type(dyadic) :: local(0:size(a) - 1), binomials(0:size(a) - 1)
      integer :: n, j

      n = size(a) - 1
      call local_expansion(a, part%start, part%width, accuracy, local)
      call power_to_bernstein(local)
      call exact_binomials(n, binomials)
      part%power = max(maxval(magnitude(local) - magnitude(binomials)), accuracy) - top
      if (.not. allocated(part%c)) allocate (part%c(2, 0:n))
      do j = 0, n
         part%c(1, j) = ratio(local(j), binomials(j), -part%power)
      end do
      part%c(2, :) = 2*(unit_roundoff*abs(part%c(1, :)) + scale(1.0_dp, accuracy - part%power) + smallest_double)
   end subroutine exact_piece

   !> Divide at a fraction t for which 1 - t is exact. The sign where the parts meet is 0 if the radius hides it.
   pure subroutine divide_piece(part, t, left, right)
      type(piece), intent(in) :: part
      real(dp), intent(in) :: t
      type(piece), intent(out) :: left, right

      real(dp) :: widened(2, size(part%c, 2)), rounding
      integer :: n

      ! A row rounds each term twice, in the coefficients and in the radii alike. The radii follow the same triangle.
      n = size(part%c, 2) - 1
      rounding = (2*n + 8)*unit_roundoff
      widened(1, :) = part%c(1, :)
      widened(2, :) = (1 + rounding)*(part%c(2, :) + rounding*abs(part%c(1, :))) + 4*n*smallest_double
      allocate (left%c(2, 0:n), right%c(2, 0:n))
      call split(widened, t, left%c, right%c)
      left%start = part%start
      left%width = part%width*exact(t)
      right%start = part%start + left%width
      right%width = part%width - left%width
      left%zeros(1) = part%zeros(1)
      right%zeros(2) = part%zeros(2)
      left%signs = [part%signs(1), known_sign(right, 0)]
      right%signs = [left%signs(2), part%signs(2)]
      call rescale(left, part%power)
      call rescale(right, part%power)
   end subroutine divide_piece

   !> Set the unit of a piece whose coefficients are in units of 2**power, scaling them up if they have shrunk.
   pure subroutine rescale(part, power)
      type(piece), intent(inout) :: part
      integer, intent(in) :: power

      real(dp) :: largest

      part%power = power
      largest = maxval(abs(part%c))
      if (largest > 2.0_dp**(top - slack)) return
      part%c = scale(part%c, top - exponent(largest))
      part%power = power - (top - exponent(largest))
   end subroutine rescale

   pure subroutine move_piece(from, to)
      type(piece), intent(inout) :: from
      type(piece), intent(out) :: to

      real(dp), allocatable :: c(:, :)

      call move_alloc(from%c, c)
      to = from
      call move_alloc(c, to%c)
   end subroutine move_piece

   !> The sign of coefficient j, or 0 if its radius hides it.
   pure integer function known_sign(part, j)
      type(piece), intent(in) :: part
      integer, intent(in) :: j

      known_sign = 0
      if (abs(part%c(1, j)) > part%c(2, j)) known_sign = merge(1, -1, part%c(1, j) > 0)
   end function known_sign

   !> The fewest and the most changes of sign that the true coefficients can have. By Descartes' rule the roots
   !> inside the piece, with multiplicity, are fewer than the true count by an even number.
   pure subroutine count_variations(part, fewest, most)
      type(piece), intent(in) :: part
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
      type(piece), intent(in) :: part

      largest_power = part%power + exponent(maxval(abs(part%c)))
   end function largest_power

   !> The exponent of the smallest radius.
   pure integer function finest_power(part)
      type(piece), intent(in) :: part

      finest_power = part%power + exponent(minval(part%c(2, :)))
   end function finest_power
end module casteljau_pieces
