!> Measure along a noisy spine, and see through its noise.
!>
!> A ruler has a mark for each joint, marks(0:count). They are lengths in which wiggles as small as the tolerance do
!> not count, so that equal steps on the ruler are about equal steps on the curve that the spine stands for.
module casteljau_rulers
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine
   use casteljau_spine_walk, only: piece_length, leaving
   implicit none
   private
   public :: make_ruler, place_at, point_at, off_chord, trend_at

contains

   pure subroutine make_ruler(path, tol, marks, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: tol
      real(dp), allocatable, intent(out) :: marks(:)
      integer, intent(inout) :: status

      ! Short pieces count together as their chord, once that is this many tolerances long.
      real(dp), parameter :: stride = 4
      real(dp) :: chord, walked
      integer :: first, i

      if (status /= status_ok) return
      allocate (marks(0:path%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      marks(0) = 0
      first = 1
      do i = 1, path%count
         marks(i) = marks(i - 1) + piece_length(path%pieces(i))
         chord = length(path%pieces(i)%ends(:, 1) - path%pieces(first)%ends(:, 0))
         if (i < path%count) then
            if (max(chord, piece_length(path%pieces(i + 1))) < stride*tol) cycle
         end if
         walked = marks(i) - marks(first - 1)
         if (i > first .and. walked > tol) then
            marks(first:i) = marks(first - 1) + (marks(first:i) - marks(first - 1))*(max(chord, tol)/walked)
         end if
         first = i + 1
      end do
   end subroutine make_ruler

   !> The place at a mark, or the nearer end.
   pure real(dp) function place_at(marks, mark) result(u)
      real(dp), intent(in) :: marks(0:), mark

      integer :: low, high, middle

      low = 0
      high = ubound(marks, 1)
      u = merge(low, high, mark <= 0)
      if (mark <= 0 .or. mark >= marks(high)) return
      do while (high - low > 1)
         middle = (low + high)/2
         if (marks(middle) <= mark) low = middle
         if (marks(middle) > mark) high = middle
      end do
      u = low + (mark - marks(low))/(marks(high) - marks(low))
   end function place_at

   !> The ruler of a closed spine goes round and round.
   pure function point_at(path, marks, mark) result(point)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), mark
      real(dp) :: point(2)

      real(dp) :: tangent(2), within

      within = mark
      if (path%closed .and. (mark < 0 .or. mark > marks(path%count))) within = modulo(mark, marks(path%count))
      call leaving(path, place_at(marks, within), point, tangent)
   end function point_at

   !> The distance of a point from the line segment between two others, positive on its left.
   pure real(dp) function off_chord(point, start, end)
      real(dp), intent(in) :: point(2), start(2), end(2)

      real(dp) :: arm(2), chord(2), share

      arm = point - start
      chord = end - start
      share = min(max(dot_product(arm, chord)/(sum(chord**2) + tiny(share)), 0.0_dp), 1.0_dp)
      off_chord = sign(length(arm - share*chord), cross(chord, arm))
   end function off_chord

   !> The point and the unit tangent at a mark, without the noise: those of a cubic that is fitted by least squares
   !> to a window between two other marks. The window is as wide as leaves the cubic's own error well below `tol`.
   pure subroutine trend_at(path, marks, mark, limits, tol, point, tangent)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), mark, limits(2), tol
      real(dp), intent(out) :: point(2), tangent(2)

      real(dp) :: width, widest, residual

      widest = min(limits(2) - limits(1), marks(path%count)/merge(2, 1, path%closed))
      width = 4*tol
      do
         width = min(2*width, widest)
         call fit_window(path, marks, mark, limits, width, point, tangent, residual)
         if (residual > tol .or. width >= widest) exit
      end do
      ! That error goes as the fourth power of the width.
      if (residual > tol/8) width = width*max(sqrt(sqrt(tol/8/residual)), 0.35_dp)
      call fit_window(path, marks, mark, limits, width, point, tangent, residual)
   end subroutine trend_at

   pure subroutine fit_window(path, marks, mark, limits, width, point, tangent, residual)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), mark, limits(2), width
      real(dp), intent(out) :: point(2), tangent(2), residual

      ! Gram's polynomials 1, x, x**2 - a and x**3 - b x are orthogonal on the integers from -m to m.
      integer, parameter :: m = 16
      real(dp), parameter :: a = m*(m + 1)/3.0_dp, b = (3*m*(m + 1) - 1)/5.0_dp
      real(dp) :: points(2, -m:m), c(2, 0:3), norms(0:3), values(0:3), origin(2), middle, there(2), along(2)
      integer :: k, j

      middle = min(max(mark, limits(1) + width/2), limits(2) - width/2)
      origin = point_at(path, marks, middle)
      c = 0
      norms = 0
      do k = -m, m
         points(:, k) = point_at(path, marks, middle + k*(width/(2*m))) - origin
         values = [1.0_dp, real(k, dp), k**2 - a, k**3 - b*k]
         norms = norms + values**2
         do j = 0, 3
            c(:, j) = c(:, j) + values(j)*points(:, k)
         end do
      end do
      do j = 0, 3
         c(:, j) = c(:, j)/norms(j)
      end do
      residual = 0
      do k = -m, m
         call evaluate(real(k, dp), there, along)
         residual = max(residual, abs(cross(along, points(:, k) - there)))
      end do
      call evaluate((mark - middle)/max(width/(2*m), tiny(a)), there, tangent)
      point = origin + there
   contains
      pure subroutine evaluate(x, value, direction)
         real(dp), intent(in) :: x
         real(dp), intent(out) :: value(2), direction(2)

         value = c(:, 0) + x*c(:, 1) + (x**2 - a)*c(:, 2) + (x**3 - b*x)*c(:, 3)
         direction = c(:, 1) + 2*x*c(:, 2) + (3*x**2 - b)*c(:, 3)
         direction = direction/max(length(direction), tiny(x))
      end subroutine evaluate
   end subroutine fit_window
end module casteljau_rulers
