!> Whether a loop, as a user gives it, is a simple polygon.
module casteljau_polygons
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_simplicity, only: check_simple
   implicit none
   private
   public :: check_polygon

contains

   !> As check_simple, but edges that are one point do not count, and a loop of only those is not simple.
   pure subroutine check_polygon(nodes, weights, starts, simple, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(out) :: simple
      integer, intent(inout) :: status

      real(dp), allocatable :: own_nodes(:, :), own_weights(:)
      integer, allocatable :: ends(:)
      integer :: i, n

      simple = .false.
      if (status /= status_ok) return
      n = starts(ubound(starts, 1)) - starts(0)
      allocate (own_nodes(2, n), own_weights(min(n, size(weights))), ends(0:ubound(starts, 1)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      n = 0
      ends(0) = 0
      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            if (all(nodes(1, first:last) == nodes(1, first) .and. nodes(2, first:last) == nodes(2, first))) cycle
            n = n + 1
            ends(n) = ends(n - 1) + last - first + 1
            own_nodes(:, ends(n - 1) + 1:ends(n)) = nodes(:, first:last)
            if (size(weights) > 0) own_weights(ends(n - 1) + 1:ends(n)) = weights(first:last)
         end associate
      end do
      if (n > 0) call check_simple(own_nodes, own_weights, ends(:n), simple, status)
   end subroutine check_polygon
end module casteljau_polygons
