!> The smallest box around a curve.
module casteljau_bounds
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_frame, only: unit_of
   use casteljau_homogeneous, only: is_rational
   use casteljau_hodograph, only: hodograph, make_hodograph, add_sign_changes
   use casteljau_curve_points, only: curve_points
   use casteljau_curve_dispatch, only: cubic_ranges
   implicit none
   private
   public :: curve_bounds

contains

   !> The lowest and the highest value of each coordinate, to the rounding of that coordinate's nodes.
   pure subroutine curve_bounds(nodes, weights, box, status)
      real(dp), intent(in) :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      real(dp), intent(out) :: box(:, :) ! (d, 2)
      integer, intent(out) :: status

      real(dp) :: cubic(0:3), range(2)
      integer :: n, i

      status = status_ok
      n = size(nodes, 2) - 1
      do i = 1, size(nodes, 1)
         box(i, 1) = min(nodes(i, 0), nodes(i, n))
         box(i, 2) = max(nodes(i, 0), nodes(i, n))
         if (all(nodes(i, :) >= box(i, 1) .and. nodes(i, :) <= box(i, 2))) cycle
         if (n == 3 .and. .not. is_rational(weights)) then
            cubic = nodes(i, :)
            call cubic_ranges(1, 1, cubic, range)
            box(i, :) = range
            cycle
         end if
         call include_turns(nodes(i, :), weights, box(i, 1), box(i, 2), status)
         ! Uneven weights can put a turn so near 1 that only a parameter counted from that end can name it.
         if (is_rational(weights)) call include_turns(nodes(i, n:0:-1), weights(n:0:-1), box(i, 1), box(i, 2), status)
      end do
   end subroutine curve_bounds

   !> Widen a range to the values at which one coordinate turns. An error in their place counts only squared.
   pure subroutine include_turns(coordinates, weights, low, high, status)
      real(dp), intent(in) :: coordinates(:)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(inout) :: low, high
      integer, intent(inout) :: status

      type(hodograph) :: velocity
      real(dp), allocatable :: row(:, :), values(:, :), turns(:)
      integer :: count

      if (status /= status_ok) return
      allocate (row(1, size(coordinates)), values(1, 2*size(coordinates)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      row(1, :) = coordinates
      count = 0
      call make_hodograph(row, weights, unit_of(row), velocity, status)
      if (status == status_ok) call add_sign_changes(velocity%heading, turns, count, status)
      if (status == status_ok) call curve_points(row, weights, turns(:count), 2, values(:, :count), status)
      ! Only rounding can take a value beyond the nodes, and it is brought back.
      if (status == status_overflow) status = status_ok
      if (status /= status_ok) return
      low = max(min(low, minval(values(1, :count))), minval(row))
      high = min(max(high, maxval(values(1, :count))), maxval(row))
   end subroutine include_turns
end module casteljau_bounds
