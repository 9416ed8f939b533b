!> Affine maps of control points.
module casteljau_affine
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: map_points

contains

   !> matrix p + offset for each column p; either may be empty, and is then left out. Unlike a matrix product, this
   !> rounds each column alike, so curves that met still meet exactly.
   pure subroutine map_points(d, e, n, points, matrix, offset, images)
      integer, intent(in) :: d, e, n
      real(dp), intent(in) :: points(d, n)
      real(dp), intent(in), contiguous :: matrix(:), offset(:) ! e by d, column by column; and e
      real(dp), intent(out) :: images(e, n)

      integer :: i, k

      do i = 1, e
         if (size(matrix) == 0) then
            images(i, :) = points(i, :)
         else
            images(i, :) = matrix(i)*points(1, :)
            do k = 2, d
               images(i, :) = images(i, :) + matrix(i + e*(k - 1))*points(k, :)
            end do
         end if
         if (size(offset) > 0) images(i, :) = images(i, :) + offset(i)
      end do
   end subroutine map_points
end module casteljau_affine
