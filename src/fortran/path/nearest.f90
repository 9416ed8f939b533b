!> The nearest points of a set of plane curves, through the tree of their boxes.
module casteljau_nearest
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: sort_order
   use casteljau_box_tree, only: box_tree, build_box_tree
   use casteljau_closest, only: closest_points
   use casteljau_curve_set, only: last_weight, curve_boxes
   use casteljau_capsules, only: capsule, near_curves, project_on_line
   implicit none
   private
   public :: index_curves, closest_in_set

   !> A curve is searched for many points at once, since it is cut up anew each time. So many pairs wait at most.
   integer, parameter :: most_waiting = 2**16

contains

   pure subroutine index_curves(nodes, starts, tree, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(box_tree), intent(out) :: tree
      integer, intent(inout) :: status

      real(dp), allocatable :: boxes(:, :)

      if (status /= status_ok) return
      allocate (boxes(4, ubound(starts, 1)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call curve_boxes(nodes, starts, 0.0_dp, boxes)
      if (status == status_ok) call build_box_tree(boxes, tree, status)
   end subroutine index_curves

   !> For each point the nearest curve of a set that is not empty, the parameter on it, and the distance.
   pure subroutine closest_in_set(nodes, weights, starts, tree, points, curves, s, distances, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(box_tree), intent(in) :: tree
      integer, intent(out) :: curves(:), status
      real(dp), intent(out) :: s(:), distances(:)

      real(dp), allocatable :: least(:), waiting_curves(:)
      integer, allocatable :: found(:), waiting_points(:)
      real(dp) :: bound
      integer :: j, count, waiting

      status = status_ok
      waiting = 0
      curves = 0
      distances = huge(bound)
      do j = 1, size(points, 2)
         bound = huge(bound)
         call near_curves(nodes, starts, tree, capsule(points(1:2, j), points(1:2, j), 0), bound, found, least, count, &
                          status)
         call reserve(waiting_curves, waiting + count, status)
         call reserve(waiting_points, waiting + count, status)
         call poll(status)
         if (status /= status_ok) return
         if (count > 0) waiting_curves(waiting + 1:waiting + count) = found(:count)
         waiting_points(waiting + 1:waiting + count) = j
         waiting = waiting + count
         if (waiting < most_waiting .and. j < size(points, 2)) cycle
         call search_curves(nodes, weights, starts, points, waiting_curves(:waiting), waiting_points, curves, s, &
                            distances, status)
         waiting = 0
      end do
      if (status == status_ok .and. any(curves == 0)) status = status_overflow
   end subroutine closest_in_set

   !> Offer curve tried(k) to point owners(k), for each k. Of curves that are equally near, the first stays.
   pure subroutine search_curves(nodes, weights, starts, points, tried, owners, curves, s, distances, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :), tried(:)
      integer, intent(in), contiguous :: starts(0:), owners(:)
      integer, intent(inout) :: curves(:), status
      real(dp), intent(inout) :: s(:), distances(:)

      real(dp), allocatable :: gathered(:, :), own_s(:), own_distances(:)
      integer, allocatable :: order(:)
      integer :: m, low, high, i, k

      m = size(tried)
      allocate (gathered(2, m), own_s(m), own_distances(m), order(m), stat=status)
      call check_allocation(status)
      if (status == status_ok) call sort_order(m, tried, order, status)
      low = 1
      do high = 1, m
         if (status /= status_ok) return
         gathered(:, high) = points(:, owners(order(high)))
         i = nint(tried(order(high)))
         if (high < m) then
            if (tried(order(high + 1)) == i) cycle
         end if
         associate (first => starts(i - 1) + 1, last => starts(i))
            if (last - first == 1 .and. last_weight(weights, first, last) == 0) then
               do k = low, high
                  call project_on_line(nodes(:, first), nodes(:, last), gathered(:, k), own_s(k), own_distances(k))
               end do
            else
               call closest_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), &
                                   gathered(:, low:high), own_s(low:high), own_distances(low:high), status)
            end if
         end associate
         do k = low, high
            if (status /= status_ok .or. own_distances(k) >= distances(owners(order(k)))) cycle
            curves(owners(order(k))) = i
            s(owners(order(k))) = own_s(k)
            distances(owners(order(k))) = own_distances(k)
         end do
         low = high + 1
      end do
   end subroutine search_curves
end module casteljau_nearest
