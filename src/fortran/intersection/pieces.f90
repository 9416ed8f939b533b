!> Pieces of a plane curve, and what their control polygons prove about them.
module casteljau_plane_pieces
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: max_edge_degree
   use casteljau_assertions, only: checked, assert
   use casteljau_subdivision, only: specialize
   use casteljau_curve_pair, only: curve_pair, plane_curve
   implicit none
   private
   public :: make_piece, copy_piece, halve, describe, apart, near_point, transversal
   public :: narrow, advances, same_polygon, is_tiny, end_direction

   !> Tangents at a smaller angle than about this are nearly parallel, and Newton's method is not trusted.
   real(dp), parameter, public :: least_angle = 2.0_dp**(-10)

   !> The stages of a piece that is not yet described: it has its box, or its fat line too.
   integer, parameter :: boxed = -2, banded = -1

   type, public :: piece
      integer :: n
      logical :: rational
      real(dp) :: s0, s1 ! its parameters on the whole curve
      real(dp) :: low(2), high(2), extent ! the box of the control points, and its longer side
      ! `describe` sets the next four, when the box has not been enough. Directions have a 1-norm of 1.
      integer :: legs ! how many legs of the control polygon are longer than noise; until described, one of the stages
      real(dp) :: axis(2) ! the direction of the chord
      real(dp) :: band(2) ! the range of axis x point: the fat line
      real(dp) :: leg(2, max_edge_degree) ! directions that span the cone of tangents
      real(dp) :: points(2, 0:max_edge_degree), weights(0:max_edge_degree)
   end type piece

contains

   !> The part of a curve from s0 to s1.
   pure subroutine make_piece(curve, s0, s1, part)
      type(plane_curve), intent(in) :: curve
      real(dp), intent(in) :: s0, s1
      type(piece), intent(out) :: part

      integer :: j, n

      n = curve%n
      part%n = n
      part%rational = curve%rational
      if (s0 == 0 .and. s1 == 1) then
         do j = 0, n
            part%points(:, j) = curve%moved(:, j)
         end do
      else
         call specialize(curve%moved(:, :n), s0, s1, part%points(:, :n))
      end if
      if (curve%rational) then
         call specialize(curve%weights(:n), s0, s1, part%weights(:n))
         do j = 0, n
            part%points(:, j) = part%points(:, j)/part%weights(j)
         end do
      end if
      if (n == 3) call enclose(3, s0, s1, part)
      if (n /= 3) call enclose(n, s0, s1, part)
   end subroutine make_piece

   !> Cheaper than an assignment, which copies the room for the highest degree.
   pure subroutine copy_piece(part, copy)
      type(piece), intent(in) :: part
      type(piece), intent(out) :: copy

      integer :: j

      copy%n = part%n
      copy%rational = part%rational
      copy%s0 = part%s0
      copy%s1 = part%s1
      copy%low = part%low
      copy%high = part%high
      copy%extent = part%extent
      copy%legs = part%legs
      copy%axis = part%axis
      copy%band = part%band
      copy%points(:, 0) = part%points(:, 0)
      do j = 1, part%n
         copy%points(:, j) = part%points(:, j)
         copy%leg(:, j) = part%leg(:, j)
      end do
      if (part%rational) copy%weights(:part%n) = part%weights(:part%n)
   end subroutine copy_piece

   pure subroutine enclose(n, s0, s1, part)
      integer, value :: n
      real(dp), value :: s0, s1
      type(piece), intent(inout) :: part

      real(dp) :: low(2), high(2)
      integer :: j

      low = part%points(:, 0)
      high = low
      do j = 1, n
         low = min(low, part%points(:, j))
         high = max(high, part%points(:, j))
      end do
      part%low = low
      part%high = high
      part%extent = max(high(1) - low(1), high(2) - low(2))
      part%s0 = s0
      part%s1 = s1
      part%legs = boxed
   end subroutine enclose

   !> Split at the middle parameter. Equal control points stay exactly equal.
   pure subroutine halve(whole, left, right)
      type(piece), intent(in) :: whole
      type(piece), intent(out) :: left, right

      ! Naming the common degrees lets the compiler unroll the loops for each.
      select case (whole%n)
      case (2)
         call halve_degree(2, whole, left, right)
      case (3)
         call halve_degree(3, whole, left, right)
      case default
         call halve_degree(whole%n, whole, left, right)
      end select
   end subroutine halve

   pure subroutine halve_degree(n, whole, left, right)
      integer, value :: n
      type(piece), intent(in) :: whole
      type(piece), intent(out) :: left, right

      real(dp) :: share, middle
      integer :: j, k

      left%n = n
      right%n = n
      left%rational = whole%rational
      right%rational = whole%rational
      left%points(:, 0) = whole%points(:, 0)
      right%points(:, n) = whole%points(:, n)
      if (whole%rational) then
         right%points(:, :n) = whole%points(:, :n)
         right%weights(:n) = whole%weights(:n)
         left%weights(0) = whole%weights(0)
         do k = 1, n
            do j = 0, n - k
               right%weights(j) = (right%weights(j) + right%weights(j + 1))/2
               share = right%weights(j + 1)/(2*right%weights(j))
               right%points(:, j) = right%points(:, j) + share*(right%points(:, j + 1) - right%points(:, j))
            end do
            left%points(:, k) = right%points(:, 0)
            left%weights(k) = right%weights(0)
         end do
      else
         do j = 0, n - 1
            right%points(:, j) = (whole%points(:, j) + whole%points(:, j + 1))/2
         end do
         left%points(:, 1) = right%points(:, 0)
         do k = 2, n
            do j = 0, n - k
               right%points(:, j) = (right%points(:, j) + right%points(:, j + 1))/2
            end do
            left%points(:, k) = right%points(:, 0)
         end do
      end if
      middle = (whole%s0 + whole%s1)/2
      call enclose(n, whole%s0, middle, left)
      call enclose(n, middle, whole%s1, right)
   end subroutine halve_degree

   !> Find the fat line and the legs, once.
   pure subroutine describe(part, noise)
      type(piece), intent(inout) :: part
      real(dp), value :: noise

      if (part%legs >= 0) return
      select case (part%n)
      case (2)
         call describe_degree(2, part, noise)
      case (3)
         call describe_degree(3, part, noise)
      case default
         call describe_degree(part%n, part, noise)
      end select
   end subroutine describe

   pure subroutine describe_degree(n, part, noise)
      integer, value :: n
      type(piece), intent(inout) :: part
      real(dp), value :: noise

      real(dp) :: leg(2), span
      integer :: j, legs

      if (part%legs == boxed) call find_band(n, part)
      legs = 0
      do j = 1, n
         leg = part%points(:, j) - part%points(:, j - 1)
         span = abs(leg(1)) + abs(leg(2))
         if (span*n <= noise) cycle
         legs = legs + 1
         part%leg(:, legs) = leg/span
      end do
      part%legs = legs
   end subroutine describe_degree

   pure subroutine find_band(n, part)
      integer, value :: n
      type(piece), intent(inout) :: part

      real(dp) :: axis(2)

      axis = part%points(:, n) - part%points(:, 0)
      axis = axis/max(abs(axis(1)) + abs(axis(2)), tiny(axis))
      part%axis = axis
      part%band = range_across(axis, n, part%points)
      part%legs = banded
   end subroutine find_band

   pure function range_across(axis, n, points) result(band)
      real(dp), intent(in) :: axis(2)
      integer, value :: n
      real(dp), intent(in) :: points(2, 0:n)
      real(dp) :: band(2)

      real(dp) :: height, low, high
      integer :: j

      low = axis(1)*points(2, 0) - axis(2)*points(1, 0)
      high = low
      do j = 1, n
         height = axis(1)*points(2, j) - axis(2)*points(1, j)
         low = min(low, height)
         high = max(high, height)
      end do
      band = [low, high]
   end function range_across

   !> Whether boxes or fat lines prove two pieces more than `margin` apart. If not, both are described.
   pure subroutine apart(a, b, margin, noise, proved)
      type(piece), intent(inout) :: a, b
      real(dp), value :: margin, noise
      logical, intent(out) :: proved

      proved = max(a%low(1) - b%high(1), a%low(2) - b%high(2), b%low(1) - a%high(1), b%low(2) - a%high(2)) > margin
      if (proved) return
      if (a%n == 3 .and. b%n == 3) then
         call bands_apart(3, a, 3, b, margin, proved)
      else
         call bands_apart(a%n, a, b%n, b, margin, proved)
      end if
      if (proved) return
      call describe(a, noise)
      call describe(b, noise)
   end subroutine apart

   pure subroutine bands_apart(m, a, n, b, margin, proved)
      integer, value :: m, n
      type(piece), intent(inout) :: a, b
      real(dp), value :: margin
      logical, intent(out) :: proved

      real(dp) :: band(2)

      if (a%legs == boxed) call find_band(m, a)
      band = range_across(a%axis, n, b%points)
      proved = max(band(1) - a%band(2), a%band(1) - band(2)) > margin
      if (proved) return
      if (b%legs == boxed) call find_band(n, b)
      band = range_across(b%axis, m, a%points)
      proved = max(band(1) - b%band(2), b%band(1) - band(2)) > margin
   end subroutine bands_apart

   !> Whether a point may be within `margin` of a piece. If so, the piece is described.
   pure subroutine near_point(part, point, margin, noise, near)
      type(piece), intent(inout) :: part
      real(dp), intent(in) :: point(2), margin, noise
      logical, intent(out) :: near

      real(dp) :: height

      near = maxval(max(part%low - point, point - part%high)) <= margin
      if (.not. near) return
      call describe(part, noise)
      height = part%axis(1)*point(2) - part%axis(2)*point(1)
      near = max(part%band(1) - height, height - part%band(2)) <= margin
   end subroutine near_point

   !> Whether no tangent of a is nearly parallel to one of b, so that they cross at most once.
   pure logical function transversal(a, b)
      type(piece), intent(in) :: a, b

      real(dp) :: way
      integer :: i, j

      if (checked) call assert(min(a%legs, b%legs) >= 0, "transversal: both pieces are described")
      transversal = .false.
      if (a%legs == 0 .or. b%legs == 0) return
      way = sign(1.0_dp, a%leg(1, 1)*b%leg(2, 1) - a%leg(2, 1)*b%leg(1, 1))
      do i = 1, a%legs
         do j = 1, b%legs
            if (way*(a%leg(1, i)*b%leg(2, j) - a%leg(2, i)*b%leg(1, j)) <= least_angle) return
         end do
      end do
      transversal = .true.
   end function transversal

   !> Whether every tangent is within 22 degrees of the chord. Two such pieces are either
   !> transversal or both graphs over the mean of their chords.
   pure logical function narrow(part)
      type(piece), intent(in) :: part

      real(dp), parameter :: steepest = 0.4_dp
      integer :: j

      if (checked) call assert(part%legs >= 0, "narrow: the piece is described")
      narrow = .false.
      do j = 1, part%legs
         associate (leg => part%leg(:, j), axis => part%axis)
            if (abs(axis(1)*leg(2) - axis(2)*leg(1)) >= steepest*dot_product(axis, leg)) return
         end associate
      end do
      narrow = part%legs > 0
   end function narrow

   !> Whether a described piece keeps moving along its chord, so that it neither turns back nor meets itself.
   pure logical function advances(part)
      type(piece), intent(in) :: part

      real(dp), parameter :: least_cosine = 2.0_dp**(-6)
      integer :: j

      if (checked) call assert(part%legs >= 0, "advances: the piece is described")
      advances = part%legs > 0
      do j = 1, part%legs
         advances = advances .and. dot_product(part%axis, part%leg(:, j)) > least_cosine
      end do
   end function advances

   !> Whether two polynomial pieces have control points, and so all points, within `radius` of each other.
   pure logical function same_polygon(a, b, reversed, radius)
      type(piece), intent(in) :: a, b
      logical, intent(in) :: reversed
      real(dp), intent(in) :: radius

      integer :: j

      same_polygon = a%n == b%n .and. .not. (a%rational .or. b%rational)
      do j = 0, a%n
         if (.not. same_polygon) return
         same_polygon = sum((a%points(:, j) - b%points(:, merge(a%n - j, j, reversed)))**2) <= radius**2
      end do
   end function same_polygon

   !> Whether a described piece is too small, in the plane or in its parameter, to be split.
   pure logical function is_tiny(part, noise)
      type(piece), intent(in) :: part
      real(dp), intent(in) :: noise

      is_tiny = part%legs == 0 .or. part%extent <= noise .or. part%s1 - part%s0 <= 4*unit_roundoff*part%s1
   end function is_tiny

   !> The direction in which a curve leaves s, or at its end arrives, also where its speed is zero.
   !> It is zero for a curve that is one point.
   pure function end_direction(pair, which, s) result(direction)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: which
      real(dp), intent(in) :: s
      real(dp) :: direction(2)

      ! A stationary point is known only roughly, so its first leg is well above noise.
      real(dp), parameter :: shortest_leg = 2.0_dp**(-24)
      type(piece) :: part

      if (s < 0.5_dp) then
         call make_piece(pair%curve(which), s, 1.0_dp, part)
      else
         call make_piece(pair%curve(which), s, 0.0_dp, part)
      end if
      call describe(part, max(pair%noise, shortest_leg*part%extent))
      direction = 0
      if (part%legs > 0) direction = part%leg(:, 1)
   end function end_direction
end module casteljau_plane_pieces
