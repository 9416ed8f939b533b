!> The length of a plane polynomial curve whose speed stays clear of zero, without tables or memory.
!>
!> Take the velocity as a complex polynomial. The speed is analytic wherever that has no zero, which is so on a disc
!> around an interval if the first term of its Taylor series outweighs the others. Then the error of Gauss's rule is
!> known beforehand, and needs no estimate.
module casteljau_simd_length
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: quick_length

   !> Up to this degree, the change to powers magnifies rounding by less than 2**7.
   integer, parameter, public :: max_quick_degree = 5
   integer, parameter :: most = max_quick_degree - 1, max_depth = 16

   !> The disc is so many times as wide as the interval. It holds the Bernstein ellipse with rho = 2.5, and the error
   !> of the rule on [-1, 1] is about rho**(-32)/100, or 2e-15 of the length.
   real(dp), parameter :: clearance = 1.45_dp
   real(dp), parameter :: right_points(8) = [ &
      0.0950125098376374402_dp, 0.281603550779258913_dp, 0.458016777657227386_dp, 0.617876244402643748_dp, &
      0.755404408355003034_dp, 0.865631202387831744_dp, 0.944575023073232576_dp, 0.989400934991649933_dp]
   real(dp), parameter :: right_weights(8) = [ &
      0.189450610455068496_dp, 0.182603415044923589_dp, 0.169156519395002538_dp, 0.149595988816576732_dp, &
      0.124628971255533872_dp, 0.0951585116824927848_dp, 0.0622535239386478929_dp, 0.0271524594117540949_dp]

contains

   !> It is not `done` for a curve that nearly stops, or whose size is beyond the range of doubles.
   pure subroutine quick_length(n, nodes, length, done)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(out) :: length
      logical, intent(out) :: done

      ! The compiler unrolls the loops of a degree that it knows.
      if (n == 3) then
         call integrate(3, nodes, length, done)
      else
         call integrate(n, nodes, length, done)
      end if
   end subroutine quick_length

   pure subroutine integrate(n, nodes, length, done)
      integer, value :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(out) :: length
      logical, intent(out) :: done

      real(dp) :: powers(2, 0:most), series(2, 0:most), unit, binomial, centre, half, total
      integer :: m, i, j, depth, place

      m = n - 1
      length = 0
      powers(:, :m) = nodes(:, 1:) - nodes(:, :m)
      unit = maxval(abs(powers(:, :m)))
      done = unit == 0 .or. n == 0
      if (done .or. .not. (unit >= tiny(unit) .and. unit <= huge(unit)/16)) return
      powers(:, :m) = powers(:, :m)*(1/unit)
      do j = 1, m
         do i = m, j, -1
            powers(:, i) = powers(:, i) - powers(:, i - 1)
         end do
      end do
      binomial = 1
      do j = 1, m
         binomial = binomial*(m + 1 - j)/j
         powers(:, j) = binomial*powers(:, j)
      end do
      ! From left to right over intervals [place, place + 1]/2**depth.
      total = 0
      depth = 0
      place = 0
      half = 0.5_dp
      do
         centre = (2*place + 1)*half
         series = powers
         do j = 0, m - 1
            do i = m - 1, j, -1
               series(:, i) = series(:, i) + centre*series(:, i + 1)
            end do
         end do
         if (is_clear(m, series, clearance*half)) then
            total = total + half*rule(m, series, half)
            place = place + 1
            do while (mod(place, 2) == 0)
               place = place/2
               depth = depth - 1
               half = 2*half
            end do
            if (depth == 0) exit
         else
            if (depth == max_depth) return
            place = 2*place
            depth = depth + 1
            half = half/2
         end if
      end do
      length = n*total*unit
      done = .true.
   end subroutine integrate

   pure logical function is_clear(m, series, radius)
      integer, value :: m
      real(dp), intent(in) :: series(2, 0:most), radius

      real(dp) :: others
      integer :: j

      others = 0
      do j = m, 1, -1
         others = (others + sqrt(sum(series(:, j)**2)))*radius
      end do
      is_clear = others**2 < sum(series(:, 0)**2)
   end function is_clear

   pure real(dp) function rule(m, series, half)
      integer, value :: m
      real(dp), intent(in) :: series(2, 0:most), half

      real(dp), parameter :: points(16) = [-right_points, right_points]
      real(dp) :: x(16), y(16), t(16)
      integer :: j

      t = half*points
      x = series(1, m)
      y = series(2, m)
      do j = m - 1, 0, -1
         x = x*t + series(1, j)
         y = y*t + series(2, j)
      end do
      x = sqrt(x**2 + y**2)
      y(:8) = right_weights*(x(:8) + x(9:))
      rule = ((y(1) + y(5)) + (y(3) + y(7))) + ((y(2) + y(6)) + (y(4) + y(8)))
   end function rule
end module casteljau_simd_length
