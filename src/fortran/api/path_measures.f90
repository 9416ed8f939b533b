!> What can be asked of a path: lengths along it, distances from it, and where it meets another. Curves are counted
!> through all its subpaths.
module casteljau_api_path_measures
   use casteljau_kinds, only: dp
   use casteljau_constants, only: length_accuracy, tol_auto
   use casteljau_status, only: status_ok, status_bad_argument, status_not_closed
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_tol
   use casteljau_integrals, only: loop_area
   use casteljau_polygons, only: check_polygon
   use casteljau_packed_chains, only: packed_chains, curve_count
   use casteljau_bulk, only: points_on_set
   use casteljau_arc_lengths, only: mark_lengths, points_at_lengths
   use casteljau_nearest, only: index_curves, closest_in_set
   use casteljau_separation, only: set_distance
   use casteljau_crossings, only: merge_crossings
   use casteljau_api_pair_intersections, only: pair_intersection_type, pair_overlap_type, meetings, find_meetings, &
                                               list_meetings
   use casteljau_api_region_measures, only: bound_chains
   use casteljau_api_paths, only: path_type, take_chains
   implicit none
   private
   public :: path_length, path_bounds, path_point_at_length, path_closest, path_distance, path_intersect, path_polygons

contains

   pure subroutine path_length(path, length, status)
      type(path_type), intent(in) :: path
      real(dp), intent(out) :: length
      integer, intent(out) :: status

      type(packed_chains) :: chains
      real(dp), allocatable :: marks(:)

      status = status_ok
      call measure(path, chains, marks, status)
      if (status == status_ok) length = marks(size(marks))
   end subroutine path_length

   !> The lowest and the highest corner of the smallest box around a path that is not empty.
   pure subroutine path_bounds(path, box, status)
      type(path_type), intent(in) :: path
      real(dp), intent(out) :: box(:, :) ! (2, 2)
      integer, intent(out) :: status

      type(packed_chains) :: chains

      status = status_ok
      call take_chains(path, chains, status)
      call bound_chains(chains, box, status)
   end subroutine path_bounds

   !> The points at lengths from the start. Each subpath carries on from the last.
   pure subroutine path_point_at_length(path, lengths, points, status)
      type(path_type), intent(in) :: path
      real(dp), intent(in), contiguous :: lengths(:)
      real(dp), intent(out) :: points(:, :) ! (2, size(lengths))
      integer, intent(out) :: status

      type(packed_chains) :: chains
      real(dp), allocatable :: marks(:)

      status = first_fault([check_shape(shape(points), [2, size(lengths)]), check_finite(lengths)])
      call measure(path, chains, marks, status)
      if (status /= status_ok) return
      associate (whole => marks(size(marks)), slack => length_accuracy*marks(size(marks)))
         status = unless(size(marks) > 1 .and. all(lengths >= -slack .and. lengths - whole <= slack), &
                         status_bad_argument)
      end associate
      if (status /= status_ok) return
      call points_at_lengths(chains%nodes, chains%weights, chains%starts, marks, lengths, points, status)
   end subroutine path_point_at_length

   !> For each point the nearest curve, the parameter on it and the distance; and if wanted, the `nearest` point.
   pure subroutine path_closest(path, points, curves, s, distances, status, nearest)
      type(path_type), intent(in) :: path
      real(dp), intent(in), contiguous :: points(:, :) ! (2, m)
      integer, intent(out) :: curves(:), status
      real(dp), intent(out), contiguous :: s(:), distances(:)
      real(dp), intent(out), contiguous, optional :: nearest(:, :)

      type(packed_chains) :: chains
      type(box_tree) :: tree

      status = first_fault([check_shape(shape(points), [2, size(s)]), check_shape(shape(curves), shape(s)), &
                            check_shape(shape(distances), shape(s)), check_finite(points)])
      if (status == status_ok .and. present(nearest)) status = check_shape(shape(nearest), shape(points))
      call take_some(path, chains, status)
      if (status == status_ok) call index_curves(chains%nodes, chains%starts, tree, status)
      if (status /= status_ok .or. size(s) == 0) return
      call closest_in_set(chains%nodes, chains%weights, chains%starts, tree, points, curves, s, distances, status)
      if (status /= status_ok .or. .not. present(nearest)) return
      call points_on_set(chains%nodes, chains%weights, chains%starts, curves, s, nearest, status)
   end subroutine path_closest

   !> The least distance between two paths that are not empty; 0 if they meet.
   pure subroutine path_distance(a, b, distance, status)
      type(path_type), intent(in) :: a, b
      real(dp), intent(out) :: distance
      integer, intent(out) :: status

      type(packed_chains) :: both(2)
      type(box_tree) :: tree

      status = status_ok
      call take_some(a, both(1), status)
      call take_some(b, both(2), status)
      if (status /= status_ok) return
      associate (k => merge(1, 2, curve_count(both(1)) <= curve_count(both(2))))
         call index_curves(both(3 - k)%nodes, both(3 - k)%starts, tree, status)
         if (status /= status_ok) return
         call set_distance(both(k)%nodes, both(k)%weights, both(k)%starts, both(3 - k)%nodes, both(3 - k)%weights, &
                           both(3 - k)%starts, tree, distance, status)
      end associate
   end subroutine path_distance

   !> Where two paths meet, in order along the first. A place at a joint comes once, as the start of the later curve.
   pure subroutine path_intersect(a, b, intersections, overlaps, status, tol)
      type(path_type), intent(in) :: a, b
      type(pair_intersection_type), allocatable, intent(out) :: intersections(:)
      type(pair_overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      type(packed_chains) :: first, second
      type(meetings) :: found

      status = check_tol(tol)
      call take_chains(a, first, status)
      call take_chains(b, second, status)
      call find_meetings(first, second, .false., given_or(tol, tol_auto), found, status)
      if (status /= status_ok) return
      associate (n => found%count, m => found%overlap_count)
         call merge_crossings(first%chain_starts, first%closed, second%chain_starts, second%closed, &
                              found%pairs(:, :n), found%points(:, :n), found%overlap_pairs(:, :m), &
                              found%overlaps(:, :m), found%count, status)
      end associate
      call list_meetings(first, found, intersections, overlaps, status)
   end subroutine path_intersect

   !> Each subpath as a curved polygon: its area, negative if it runs clockwise, and whether it neither crosses nor
   !> touches itself. All must be closed.
   pure subroutine path_polygons(path, areas, status, simple)
      type(path_type), intent(in) :: path
      real(dp), intent(out) :: areas(:)
      integer, intent(out) :: status
      logical, intent(out), optional :: simple(:)

      type(packed_chains) :: loops
      integer :: k

      status = status_ok
      if (present(simple)) status = check_shape(shape(simple), shape(areas))
      call take_chains(path, loops, status)
      if (status /= status_ok) return
      status = first_fault([check_shape(shape(areas), shape(loops%closed)), &
                            unless(all(loops%closed), status_not_closed)])
      do k = 1, size(areas)
         if (status /= status_ok) return
         associate (first => loops%chain_starts(k) + 1, last => loops%chain_starts(k + 1) + 1)
            call loop_area(loops%nodes, loops%weights, loops%starts(first:last), 1.0_dp, areas(k), status)
            if (present(simple)) call check_polygon(loops%nodes, loops%weights, loops%starts(first:last), simple(k), &
                                                    status)
         end associate
      end do
      if (status == status_ok) status = check_overflow(areas)
   end subroutine path_polygons

   pure subroutine measure(path, chains, marks, status)
      type(path_type), intent(in) :: path
      type(packed_chains), intent(out) :: chains
      real(dp), allocatable, intent(out) :: marks(:)
      integer, intent(inout) :: status

      call take_chains(path, chains, status)
      if (status /= status_ok) return
      allocate (marks(size(chains%starts)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call mark_lengths(chains%nodes, chains%weights, chains%starts, marks, status)
   end subroutine measure

   !> The chains of a path that must not be empty.
   pure subroutine take_some(path, chains, status)
      type(path_type), intent(in) :: path
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      call take_chains(path, chains, status)
      if (status == status_ok) status = unless(curve_count(chains) > 0, status_bad_argument)
   end subroutine take_some
end module casteljau_api_path_measures
