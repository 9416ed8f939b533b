!> Where two paths meet: each place once, although two curves end at a joint.
module casteljau_crossings
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, copy
   use casteljau_sorting, only: sort_order
   implicit none
   private
   public :: merge_crossings

   !> Two results at one joint are one if their parameters on the other path agree to half the digits, as a touch
   !> allows.
   real(dp), parameter :: same_parameter = 2.0_dp**(-24)
   !> A parameter this near an end is that end: a crossing there may be within the tolerance for just one of two curves.
   real(dp), parameter :: at_end = 2.0_dp**(-40)

contains

   !> The points and the overlaps of pairs of curves, as in an intersection_list, are put in order along the first
   !> path. Each joint is named as the start of the later curve. Only the first `count` points stay: none of those
   !> repeats another, or the end of an overlap.
   pure subroutine merge_crossings(a_starts, a_closed, b_starts, b_closed, pairs, points, overlap_pairs, overlaps, &
                                   count, status)
      integer, intent(in) :: a_starts(0:), b_starts(0:) ! of the chains
      logical, intent(in) :: a_closed(:), b_closed(:)
      integer, intent(inout) :: pairs(:, :), overlap_pairs(:, :)
      real(dp), intent(inout) :: points(:, :), overlaps(:, :)
      integer, intent(out) :: count, status

      real(dp), allocatable :: places(:, :) ! (i, j, s, t) of the points, and then of the ends of the overlaps
      integer, allocatable :: order(:)
      logical, allocatable :: kept(:)
      integer :: n, k

      count = 0
      n = size(points, 2)
      allocate (places(4, n + 2*size(overlaps, 2)), kept(n + 2*size(overlaps, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      places(1:2, :n) = pairs
      places(3:4, :n) = points(1:2, :)
      do k = 1, 2
         places(1:2, n + k::2) = overlap_pairs
         places(3:4, n + k::2) = overlaps(k::2, :)
      end do
      call sort_by(places(:, n + 1::2), [1, 3], order, status)
      if (status == status_ok) call rearrange(order, overlap_pairs, overlaps, status)
      call name_joints(a_starts, a_closed, places(1, :), places(3, :), status)
      call name_joints(b_starts, b_closed, places(2, :), places(4, :), status)
      kept(:n) = .true.
      kept(n + 1:) = .false.
      call drop_repeats(places, 3, 4, kept, status)
      call drop_repeats(places, 4, 3, kept, status)
      call sort_by(places(:, :n), [1, 3, 2, 4], order, status)
      if (status /= status_ok) return
      pairs = int(places(1:2, :n))
      points(1:2, :) = places(3:4, :n)
      do k = 1, n
         if (.not. kept(order(k))) cycle
         count = count + 1
         order(count) = order(k)
      end do
      call rearrange(order(:count), pairs, points, status)
   end subroutine merge_crossings

   pure subroutine name_joints(starts, closed, curves, s, status)
      integer, intent(in) :: starts(0:)
      logical, intent(in) :: closed(:)
      real(dp), intent(inout) :: curves(:), s(:)
      integer, intent(inout) :: status

      integer, allocatable :: following(:)
      integer :: k

      if (status /= status_ok) return
      allocate (following(starts(size(closed))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, size(following)
         following(k) = k + 1
      end do
      do k = 1, size(closed)
         following(starts(k)) = merge(starts(k - 1) + 1, 0, closed(k))
      end do
      do k = 1, size(s)
         if (s(k) <= at_end) s(k) = 0
         if (s(k) < 1 - at_end .or. following(int(curves(k))) == 0) cycle
         curves(k) = following(int(curves(k)))
         s(k) = 0
      end do
   end subroutine name_joints

   !> Of the places on one pair of curves that are equal in the row `exact` and nearly so in the row `near`, only the
   !> last may stay.
   pure subroutine drop_repeats(places, exact, near, kept, status)
      real(dp), intent(in) :: places(:, :)
      integer, intent(in) :: exact, near
      logical, intent(inout) :: kept(:)
      integer, intent(inout) :: status

      integer, allocatable :: order(:)
      integer :: k, last

      call sort_by(places, [1, 2, exact, near], order, status)
      last = 0
      do k = 1, merge(size(kept), 0, status == status_ok)
         associate (this => places(:, order(k)), before => places(:, order(max(k - 1, 1))))
            if (any(this(1:2) /= before(1:2)) .or. this(exact) /= before(exact)) last = 0
            if (this(near) - before(near) > same_parameter) last = 0
         end associate
         if (last > 0) kept(min(last, order(k))) = .false.
         last = max(last, order(k))
      end do
   end subroutine drop_repeats

   !> The order of the columns by some of their rows, of which the first counts most.
   pure subroutine sort_by(columns, rows, order, status)
      real(dp), intent(in) :: columns(:, :)
      integer, intent(in) :: rows(:)
      integer, allocatable, intent(out) :: order(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: keys(:)
      integer, allocatable :: step(:)
      integer :: r, k

      if (status /= status_ok) return
      allocate (order(size(columns, 2)), step(size(columns, 2)), keys(size(columns, 2)), stat=status)
      call check_allocation(status)
      do k = 1, merge(size(columns, 2), 0, status == status_ok)
         order(k) = k
      end do
      do r = size(rows), 1, -1
         if (status /= status_ok) return
         do k = 1, size(order)
            keys(k) = columns(rows(r), order(k))
         end do
         call sort_order(size(order), keys, step, status)
         if (status /= status_ok) return
         do k = 1, size(order)
            step(k) = order(step(k))
         end do
         order(:) = step
      end do
   end subroutine sort_by

   !> Bring these columns to the front.
   pure subroutine rearrange(order, pairs, rows, status)
      integer, intent(in) :: order(:)
      integer, intent(inout) :: pairs(:, :), status
      real(dp), intent(inout) :: rows(:, :)

      integer, allocatable :: old_pairs(:, :)
      real(dp), allocatable :: old_rows(:, :)
      integer :: k

      call copy(pairs, old_pairs, status)
      call copy(rows, old_rows, status)
      do k = 1, merge(size(order), 0, status == status_ok)
         pairs(:, k) = old_pairs(:, order(k))
         rows(:, k) = old_rows(:, order(k))
      end do
   end subroutine rearrange
end module casteljau_crossings
