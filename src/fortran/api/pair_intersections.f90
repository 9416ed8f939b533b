!> The intersections of many plane curves at once. The curves are laid out as layouts.f90 says.
module casteljau_api_pair_intersections
   use, intrinsic :: iso_c_binding, only: c_int, c_bool
   use casteljau_kinds, only: dp
   use casteljau_constants, only: tol_auto
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve, copy
   use casteljau_checks, only: first_fault, given_or, check_shape, check_tol
   use casteljau_curve_set, only: pair_rows, intersect_listed, curve_boxes, near_pairs
   use casteljau_bulk, only: points_on_set
   use casteljau_packed_chains, only: packed_chains, curve_count
   use casteljau_layouts, only: pack_plane_curves
   use casteljau_api_intersections, only: listed_condition
   implicit none
   private
   public :: curves_intersect_pairs, curves_intersect_all, curves_intersect_among
   public :: find_meetings, list_meetings ! for paths

   !> Curve i of the first set at s meets curve j of the second at t, at the point (x, y).
   type, bind(c), public :: pair_intersection_type
      integer(c_int) :: i, j
      real(dp) :: s, t, x, y, condition
      logical(c_bool) :: tangent
   end type pair_intersection_type

   !> Curve i of the first set from s0 to s1, with s0 < s1, runs along curve j of the second from t0 to t1.
   type, bind(c), public :: pair_overlap_type
      integer(c_int) :: i, j
      real(dp) :: s0, s1, t0, t1
   end type pair_overlap_type

   !> Columns as in an intersection_list, and the two curves of each.
   type, public :: meetings
      integer :: count = 0, overlap_count = 0
      real(dp), allocatable :: points(:, :), overlaps(:, :)
      integer, allocatable :: pairs(:, :), overlap_pairs(:, :)
   end type meetings

   !> Pairs of boxes that are held at a time.
   integer, parameter :: candidates = 2**22

contains

   !> Curve i of a with curve i of b, for each i.
   pure subroutine curves_intersect_pairs(a, a_degrees, b, b_degrees, intersections, overlaps, status, a_weights, &
                                          b_weights, tol)
      real(dp), intent(in) :: a(:, :), b(:, :)
      integer, intent(in) :: a_degrees(:), b_degrees(:)
      type(pair_intersection_type), allocatable, intent(out) :: intersections(:)
      type(pair_overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: a_weights(:), b_weights(:), tol

      type(packed_chains) :: first, second
      type(meetings) :: found
      integer, allocatable :: pairs(:, :)
      integer :: i

      status = first_fault([check_tol(tol), check_shape(shape(a_degrees), shape(b_degrees))])
      call pack_plane_curves(a, a_degrees, a_weights, first, status)
      call pack_plane_curves(b, b_degrees, b_weights, second, status)
      if (status == status_ok) call reserve(pairs, 2, size(a_degrees), status)
      if (status /= status_ok) return
      do i = 1, size(a_degrees)
         pairs(:, i) = i
      end do
      call add_meetings(first, second, pairs(:, :size(a_degrees)), given_or(tol, tol_auto), found, status)
      call list_meetings(first, found, intersections, overlaps, status)
   end subroutine curves_intersect_pairs

   !> Every curve of a with every curve of b, through a tree of their boxes.
   pure subroutine curves_intersect_all(a, a_degrees, b, b_degrees, intersections, overlaps, status, a_weights, &
                                        b_weights, tol)
      real(dp), intent(in) :: a(:, :), b(:, :)
      integer, intent(in) :: a_degrees(:), b_degrees(:)
      type(pair_intersection_type), allocatable, intent(out) :: intersections(:)
      type(pair_overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: a_weights(:), b_weights(:), tol

      type(packed_chains) :: first, second
      type(meetings) :: found

      status = check_tol(tol)
      call pack_plane_curves(a, a_degrees, a_weights, first, status)
      call pack_plane_curves(b, b_degrees, b_weights, second, status)
      call find_meetings(first, second, .false., given_or(tol, tol_auto), found, status)
      call list_meetings(first, found, intersections, overlaps, status)
   end subroutine curves_intersect_all

   !> Every curve of one set with every later one.
   pure subroutine curves_intersect_among(nodes, degrees, intersections, overlaps, status, weights, tol)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      type(pair_intersection_type), allocatable, intent(out) :: intersections(:)
      type(pair_overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:), tol

      type(packed_chains) :: curves
      type(meetings) :: found

      status = check_tol(tol)
      call pack_plane_curves(nodes, degrees, weights, curves, status)
      call find_meetings(curves, curves, .true., given_or(tol, tol_auto), found, status)
      call list_meetings(curves, found, intersections, overlaps, status)
   end subroutine curves_intersect_among

   !> Of all pairs (i, j) whose boxes meet; with `above`, only j > i.
   pure subroutine find_meetings(first, second, above, tol, found, status)
      type(packed_chains), intent(in) :: first, second
      logical, intent(in) :: above
      real(dp), intent(in) :: tol
      type(meetings), intent(out) :: found
      integer, intent(inout) :: status

      real(dp), allocatable :: queries(:, :), boxes(:, :)
      integer, allocatable :: pairs(:, :)
      integer :: next, count, none(2, 0)

      call add_meetings(first, second, none, tol, found, status)
      if (status /= status_ok .or. curve_count(second) == 0) return
      allocate (queries(4, curve_count(first)), boxes(4, curve_count(second)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call curve_boxes(first%nodes, first%starts, tol, queries)
      call curve_boxes(second%nodes, second%starts, tol, boxes)
      next = 1
      do while (next <= curve_count(first) .and. status == status_ok)
         call near_pairs(queries, boxes, above, candidates, next, pairs, count, status)
         if (status == status_ok .and. count > 0) call add_meetings(first, second, pairs(:, :count), tol, found, status)
      end do
   end subroutine find_meetings

   !> The arrays of `found` are allocated even if there is no pair.
   pure subroutine add_meetings(first, second, pairs, tol, found, status)
      type(packed_chains), intent(in) :: first, second
      integer, intent(in), contiguous :: pairs(:, :)
      real(dp), intent(in) :: tol
      type(meetings), intent(inout) :: found
      integer, intent(inout) :: status

      type(pair_rows) :: points, overlaps

      if (status /= status_ok) return
      call intersect_listed(first%nodes, first%weights, first%starts, second%nodes, second%weights, second%starts, &
                            pairs, tol, points, overlaps, status)
      call append(points, pairs, found%points, found%pairs, found%count, status)
      call append(overlaps, pairs, found%overlaps, found%overlap_pairs, found%overlap_count, status)
   end subroutine add_meetings

   pure subroutine append(new, tried, rows, pairs, count, status)
      type(pair_rows), intent(in) :: new
      integer, intent(in) :: tried(:, :)
      real(dp), allocatable, intent(inout) :: rows(:, :)
      integer, allocatable, intent(inout) :: pairs(:, :)
      integer, intent(inout) :: count, status

      integer :: k

      call reserve(rows, 4, count + new%count, status)
      call reserve(pairs, 2, count + new%count, status)
      do k = 1, merge(new%count, 0, status == status_ok)
         count = count + 1
         rows(:, count) = new%rows(:, k)
         pairs(:, count) = tried(:, new%pairs(k))
      end do
   end subroutine append

   !> After a failure nothing is allocated.
   pure subroutine list_meetings(first, found, intersections, overlaps, status)
      type(packed_chains), intent(in) :: first
      type(meetings), intent(in) :: found
      type(pair_intersection_type), allocatable, intent(out) :: intersections(:)
      type(pair_overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: s(:), places(:, :)
      integer :: k

      if (status == status_ok) call copy(found%points(1, :found%count), s, status)
      if (status == status_ok) call reserve(places, 2, found%count, status)
      if (status /= status_ok) return
      call points_on_set(first%nodes, first%weights, first%starts, found%pairs(1, :found%count), s, &
                         places(:, :found%count), status)
      if (status /= status_ok) return
      allocate (intersections(found%count), overlaps(found%overlap_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok .and. allocated(intersections)) deallocate (intersections)
      if (status /= status_ok) return
      do k = 1, found%count
         associate (row => found%points(:, k))
            intersections(k) = pair_intersection_type(found%pairs(1, k), found%pairs(2, k), row(1), row(2), &
                                                      places(1, k), &
                                                      places(2, k), listed_condition(row(4)), row(3) /= 0)
         end associate
      end do
      do k = 1, found%overlap_count
         associate (row => found%overlaps(:, k), pair => found%overlap_pairs(:, k))
            overlaps(k) = pair_overlap_type(pair(1), pair(2), row(1), row(2), row(3), row(4))
         end associate
      end do
   end subroutine list_meetings
end module casteljau_api_pair_intersections
