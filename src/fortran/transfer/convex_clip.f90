!> The part of a straight triangle that lies in the reference triangle. Sutherland and Hodgman (1974).
module casteljau_convex_clip
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: clip_triangle

   !> Six in exact arithmetic; rounding lets each of the three cuts add half as many again.
   integer, parameter, public :: max_vertices = 9

contains

   !> polygon(:, :count) runs anticlockwise, whichever way the corners do.
   pure subroutine clip_triangle(corners, polygon, count, area)
      real(dp), intent(in) :: corners(2, 3)
      real(dp), intent(out) :: polygon(2, max_vertices + 1), area
      integer, intent(out) :: count

      real(dp) :: other(2, max_vertices + 1), heights(max_vertices)
      integer :: i

      count = 3
      call cut(corners, corners(1, :), count, polygon)
      heights(:count) = polygon(2, :count)
      call cut(polygon, heights, count, other)
      heights(:count) = 1 - (other(1, :count) + other(2, :count))
      call cut(other, heights, count, polygon)
      area = 0
      do i = 2, count - 1
         area = area + ((polygon(1, i) - polygon(1, 1))*(polygon(2, i + 1) - polygon(2, 1)) &
                        - (polygon(2, i) - polygon(2, 1))*(polygon(1, i + 1) - polygon(1, 1)))/2
      end do
      if (area >= 0) return
      area = -area
      other = polygon
      polygon(:, :count) = other(:, count:1:-1)
   end subroutine clip_triangle

   !> Keep the part where a linear function, given by its heights at the vertices, is not negative.
   !> A crossing does not depend on the direction of its edge, so neighbouring triangles agree on it.
   pure subroutine cut(polygon, heights, count, kept)
      integer, intent(inout) :: count
      real(dp), intent(in) :: polygon(2, count), heights(count)
      real(dp), intent(out) :: kept(2, max_vertices + 1)

      integer :: a, b, n

      n = 0
      a = count
      do b = 1, count
         if (heights(a) < 0 .neqv. heights(b) < 0) then
            n = n + 1
            kept(:, n) = (heights(a)*polygon(:, b) - heights(b)*polygon(:, a))/(heights(a) - heights(b))
         end if
         kept(:, n + 1) = polygon(:, b)
         n = n + merge(0, 1, heights(b) < 0)
         a = b
      end do
      count = n
   end subroutine cut
end module casteljau_convex_clip
