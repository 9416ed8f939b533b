!> A unit of length fitted to a curve, in which its size is about 1 however large, small or distant it is.
!> The unit is a power of two, so that changing to it is exact.
module casteljau_frame
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: binary_unit, unit_of, offset, localize, local_extent, magnitude

contains

   !> The power of two just above |x|, kept to where it and its reciprocal are both normal numbers.
   elemental real(dp) function binary_unit(x)
      real(dp), intent(in) :: x

      binary_unit = scale(1.0_dp, min(max(exponent(x), minexponent(x)), maxexponent(x) - 2))
   end function binary_unit

   !> The unit for a curve: about the longest side of the box around its nodes.
   pure real(dp) function unit_of(nodes)
      real(dp), intent(in), contiguous :: nodes(:, :)

      real(dp) :: side
      integer :: i

      side = 0
      do i = 1, size(nodes, 1)
         side = max(side, maxval(nodes(i, :)) - minval(nodes(i, :)))
      end do
      unit_of = binary_unit(min(side, huge(side)))
   end function unit_of

   !> (x - origin)/unit, rounded once, and without overflow on the way.
   elemental real(dp) function offset(x, origin, unit)
      real(dp), intent(in) :: x, origin, unit

      if (unit > 1) then
         offset = x/unit - origin/unit
      else
         offset = (x - origin)/unit
      end if
   end function offset

   !> The nodes as seen from the first one, in a unit.
   pure subroutine localize(nodes, unit, local)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: unit
      real(dp), intent(out), contiguous :: local(:, :)

      integer :: j

      do j = 1, size(nodes, 2)
         local(:, j) = offset(nodes(:, j), nodes(:, 1), unit)
      end do
   end subroutine localize

   !> The largest coordinate, in magnitude, that `localize` gives.
   pure real(dp) function local_extent(nodes, unit) result(extent)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: unit

      integer :: j

      extent = 0
      do j = 2, size(nodes, 2)
         extent = max(extent, maxval(abs(offset(nodes(:, j), nodes(:, 1), unit))))
      end do
   end function local_extent

   !> The Euclidean norm, without overflow or underflow on the way.
   pure real(dp) function magnitude(x)
      real(dp), intent(in), contiguous :: x(:)

      real(dp), parameter :: safe = 2.0_dp**500
      real(dp) :: unit

      magnitude = sqrt(sum(x**2))
      if (magnitude > 1/safe .and. magnitude < safe) return
      unit = binary_unit(min(maxval(abs(x)), huge(x)))
      magnitude = unit*sqrt(sum((x/unit)**2))
   end function magnitude
end module casteljau_frame
