!> Plain evaluation of Bernstein polynomials over an interval ends(1:2) by Horner's scheme, many parameters at a time.
!> Every route does the same operations in the same order.
module casteljau_simd_horner
   use casteljau_kinds, only: dp, i8
   implicit none
   private
   public :: horner_values

   !> Lanes in a block, whose workspace should stay in the first cache.
   integer, parameter :: wide = 256
   integer, parameter :: max_terms = 1000
   !> Nodes are scaled down where sums of 2**n times their size would pass this.
   integer, parameter :: highest_exponent = 1020

contains

   !> The sums of binomials(j) nodes(:, j) s**j r**(n - j), nested in r, with weights that add up to 1.
   !> With `growth`, the power of s is also multiplied by growth(j) at step j.
   pure subroutine horner_values(d, n, nodes, binomials, ends, m, s, values, finite, growth)
      integer, value :: d, n, m
      real(dp), intent(in) :: nodes(d, 0:n), binomials(0:n), ends(2), s(m)
      real(dp), intent(out) :: values(d, m)
      logical, intent(out) :: finite ! true only if all parameters and values are
      real(dp), intent(in), optional :: growth(0:n)

      real(dp), dimension(wide) :: left, right, x, y
      real(dp) :: terms(0:max_terms, 2), cubic_terms(0:3, 3), unit
      integer(i8) :: faults
      integer :: first, last, used, i
      logical :: usual, plane

      faults = 0
      usual = all(ends == [0, 1]) .and. n > 0 .and. .not. present(growth)
      if (usual .and. n == 3 .and. (d == 2 .or. d == 3)) then
         do i = 1, d
            cubic_terms(:, i) = binomials*nodes(i, :)
         end do
         call nest_cubic(d, cubic_terms, m, s, values, faults)
         finite = faults == 0
         return
      end if
      plane = usual .and. d == 2
      if (plane) then
         terms(:n, 1) = binomials*nodes(1, :)
         terms(:n, 2) = binomials*nodes(2, :)
      end if
      do first = 1, m, wide
         used = min(wide, m - first + 1)
         last = first + used - 1
         if (plane) then
            call nest_pair(n, terms(:, 1), terms(:, 2), used, s(first:last), x, y)
            call interleave(used, x, y, values(:, first:last), faults)
         else
            call weigh(used, ends, s(first:last), left, right, faults)
            do i = 1, d
               if (present(growth)) then
                  unit = scale(1.0_dp, max(exponent(min(maxval(abs(nodes(i, :))), huge(s))) + n - highest_exponent, 0))
                  terms(:n, 1) = binomials*(nodes(i, :)/unit)
                  call nest_growing(n, terms(:, 1), growth, used, left, right, x)
                  x(:used) = x(:used)*unit
               else
                  terms(:n, 1) = binomials*nodes(i, :)
                  call nest(n, terms(:, 1), used, left, right, x)
               end if
               call deliver(used, x, d, values(i, first), faults)
            end do
         end if
      end do
      finite = faults == 0
   end subroutine horner_values

   pure subroutine weigh(lanes, ends, x, r, s, faults)
      integer, value :: lanes
      real(dp), intent(in) :: ends(2), x(lanes)
      real(dp), intent(out) :: r(lanes), s(lanes)
      integer(i8), intent(inout) :: faults

      integer :: lane

      do lane = 1, lanes
         r(lane) = ends(2) - x(lane)
         s(lane) = x(lane) - ends(1)
         faults = ior(faults, fault(x(lane)))
      end do
      if (ends(2) - ends(1) == 1) return
      r = r/(ends(2) - ends(1))
      s = s/(ends(2) - ends(1))
   end subroutine weigh

   !> The loop over lanes is outermost, so that the sums stay in registers.
   pure subroutine nest(n, terms, lanes, r, s, x)
      integer, value :: n, lanes
      real(dp), intent(in) :: terms(0:n), r(lanes), s(lanes)
      real(dp), intent(out) :: x(lanes)

      real(dp) :: power, total
      integer :: lane, j

      if (n < 1) then
         x = terms(0)
         return
      end if
      do lane = 1, lanes
         total = terms(0)
         power = s(lane)
         do j = 1, n
            total = total*r(lane) + terms(j)*power
            power = power*s(lane)
         end do
         x(lane) = total
      end do
   end subroutine nest

   !> The same for a plane curve of degree 1 or more, whose coordinates share the powers.
   pure subroutine nest_pair(n, x_terms, y_terms, lanes, s, x, y)
      integer, value :: n, lanes
      real(dp), intent(in) :: x_terms(0:n), y_terms(0:n), s(lanes)
      real(dp), intent(out) :: x(lanes), y(lanes)

      real(dp) :: power, x_total, y_total
      integer :: lane, j

      do lane = 1, lanes
         x_total = x_terms(0)
         y_total = y_terms(0)
         power = s(lane)
         do j = 1, max(n, 1) ! the compiler vectorises around a loop only if it is sure to run
            x_total = x_total*(1 - s(lane)) + x_terms(j)*power
            y_total = y_total*(1 - s(lane)) + y_terms(j)*power
            power = power*s(lane)
         end do
         x(lane) = x_total
         y(lane) = y_total
      end do
   end subroutine nest_pair

   !> The same for a cubic in the plane or in space, written out so that points go from registers to their places.
   pure subroutine nest_cubic(d, terms, m, s, points, faults)
      integer, value :: d, m
      real(dp), intent(in) :: terms(0:3, 3), s(m)
      real(dp), intent(out) :: points(d*int(m, i8))
      integer(i8), intent(inout) :: faults

      real(dp) :: x, y, z
      integer(i8) :: lane

      if (d == 2) then
         do lane = 1, m
            x = cubic(terms(:, 1), s(lane))
            y = cubic(terms(:, 2), s(lane))
            points(2*lane - 1:2*lane) = [x, y]
            faults = ior(faults, fault(x + y))
         end do
      else
         do lane = 1, m
            x = cubic(terms(:, 1), s(lane))
            y = cubic(terms(:, 2), s(lane))
            z = cubic(terms(:, 3), s(lane))
            points(3*lane - 2:3*lane) = [x, y, z]
            faults = ior(faults, fault(x + y + z))
         end do
      end if
   end subroutine nest_cubic

   pure real(dp) function cubic(terms, s)
      real(dp), intent(in) :: terms(0:3), s

      cubic = ((terms(0)*(1 - s) + terms(1)*s)*(1 - s) + terms(2)*(s*s))*(1 - s) + terms(3)*((s*s)*s)
   end function cubic

   !> The same at high degree, where the loop over lanes is innermost so that it need not wait for its sums.
   pure subroutine nest_growing(n, terms, growth, lanes, r, s, x)
      integer, value :: n, lanes
      real(dp), intent(in) :: terms(0:n), growth(0:n), r(lanes), s(lanes)
      real(dp), intent(out) :: x(lanes)

      real(dp) :: power(wide)
      integer :: j

      x = terms(0)
      power(:lanes) = 1
      do j = 1, n
         power(:lanes) = power(:lanes)*(growth(j)*s)
         x = x*r + terms(j)*power(:lanes)
      end do
   end subroutine nest_growing

   pure subroutine interleave(lanes, x, y, points, faults)
      integer, value :: lanes
      real(dp), intent(in) :: x(lanes), y(lanes)
      real(dp), intent(out) :: points(2, lanes)
      integer(i8), intent(inout) :: faults

      integer :: lane

      do lane = 1, lanes
         points(1, lane) = x(lane)
         points(2, lane) = y(lane)
         faults = ior(faults, fault(x(lane) + y(lane)))
      end do
   end subroutine interleave

   pure subroutine deliver(lanes, x, stride, values, faults)
      integer, value :: lanes, stride
      real(dp), intent(in) :: x(lanes)
      real(dp), intent(inout) :: values(stride*(lanes - 1) + 1)
      integer(i8), intent(inout) :: faults

      integer :: lane

      do lane = 1, lanes
         values(stride*(lane - 1) + 1) = x(lane)
         faults = ior(faults, fault(x(lane)))
      end do
   end subroutine deliver

   !> Zero for a finite number, and the bits of NaN for any other. Bits can be gathered across lanes in any order.
   elemental integer(i8) function fault(x)
      real(dp), intent(in) :: x

      fault = transfer(x - x, fault)
   end function fault
end module casteljau_simd_horner
