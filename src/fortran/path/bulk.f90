!> The same work on each curve of a set, in any dimension.
module casteljau_bulk
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_interrupts, only: poll
   use casteljau_curve_points, only: curve_points
   use casteljau_flatten, only: flatten_curve
   use casteljau_curve_set, only: last_weight
   implicit none
   private
   public :: flatten_each

contains

   !> The corners of a polyline for each curve, with both its ends: those of curve i end at ends(i). One that is not a
   !> line
   !> has at least fewest(i) sides. After a failure, `failed` is the curve.
   pure subroutine flatten_each(nodes, weights, starts, tol, fewest, corners, ends, failed, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), fewest(:)
      real(dp), intent(in) :: tol
      real(dp), allocatable, intent(out) :: corners(:, :)
      integer, intent(out) :: ends(0:), failed, status

      real(dp), allocatable :: s(:)
      integer :: j, count

      status = status_ok
      ends(0) = 0
      call reserve(corners, size(nodes, 1), size(nodes, 2), status)
      do failed = 1, ubound(starts, 1)
         associate (first => starts(failed - 1) + 1, last => starts(failed), before => ends(failed - 1))
            count = 2
            if (last - first > 1 .and. status == status_ok) then
               call flatten_curve(nodes(:, first:last), weights(first:last_weight(weights, first, last)), tol, s, &
                                  status)
               call poll(status)
               if (status /= status_ok) return
               count = max(size(s), fewest(failed) + 1)
               if (count > size(s)) then
                  call reserve(s, count, status)
                  if (status /= status_ok) return
                  do j = 1, count
                     s(j) = real(j - 1, dp)/(count - 1)
                  end do
               end if
            end if
            call reserve(corners, size(nodes, 1), before + count, status)
            if (status /= status_ok) return
            if (last - first > 1) then
               call curve_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), s(:count), 1, &
                                 corners(:, before + 1:before + count), status)
               if (status /= status_ok) return
            else
               corners(:, before + 1) = nodes(:, first)
               corners(:, before + 2) = nodes(:, last)
            end if
            ends(failed) = before + count
         end associate
      end do
   end subroutine flatten_each
end module casteljau_bulk
