!> Whether the image of a region's loops under an affine map bounds a region without a Boolean operation.
module casteljau_mapped_loops
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: mild_determinant

   !> The tolerance follows the largest coordinate. A map that changes it, beside the shape, by no more than this
   !> factor leaves rounding far too small to make edges cross.
   real(dp), parameter :: mild = 16

contains

   !> The determinant of the map that takes `nodes` to `images`; but 0 if it squashes the loops, moves them so far that
   !> they may meet, or takes their areas out of range. If it is negative, the images have the inside on their right.
   pure real(dp) function mild_determinant(nodes, images, areas, matrix) result(determinant)
      real(dp), intent(in), contiguous :: nodes(:, :), images(:, :), areas(:)
      real(dp), intent(in) :: matrix(2, 2)

      real(dp) :: stretch, growth, sizes(5)

      associate (a => matrix(1, 1), b => matrix(1, 2), c => matrix(2, 1), d => matrix(2, 2))
         determinant = a*d - b*c
         stretch = (hypot(a + d, b - c) + hypot(a - d, b + c))/2
      end associate
      growth = largest(size(images), images)/largest(size(nodes), nodes)
      sizes(1:3) = [abs(determinant), minval(abs(areas)), maxval(abs(areas))]
      sizes(4:5) = sizes(1)*sizes(2:3)
      if (.not. (stretch <= mild*growth .and. growth <= mild*(sizes(1)/max(stretch, tiny(stretch))))) determinant = 0
      if (.not. all(sizes >= tiny(sizes) .and. sizes <= huge(sizes))) determinant = 0
   end function mild_determinant

   !> Of finite numbers; unlike maxval, this loop takes several at a time.
   pure real(dp) function largest(n, numbers)
      integer, intent(in) :: n
      real(dp), intent(in) :: numbers(n)

      integer :: i

      largest = 0
      do i = 1, n
         largest = max(largest, abs(numbers(i)))
      end do
   end function largest
end module casteljau_mapped_loops
