!> Paths: subpaths of plane curves, each open or closed, and laid out as layouts.f90 says. Making them, and their trade
!> with regions.
module casteljau_api_paths
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_shape, status_not_closed
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_shape, check_plane
   use casteljau_containment, only: point_index, index_points
   use casteljau_chain_set, only: chain_set
   use casteljau_packed_chains, only: packed_chains, make_chains, copy_chains, move_chains, pack_chains, &
                                      reverse_chains, curve_count, chain_count
   use casteljau_joints, only: join_chains
   use casteljau_pen, only: pen
   use casteljau_outlines, only: draw_polylines
   use casteljau_clipping, only: clip_chains
   use casteljau_layouts, only: pack_plane_curves, list_curves
   use casteljau_api_curve_edits, only: curve_transform
   use casteljau_api_regions, only: region_type, take_loops, fill_loops
   implicit none
   private
   public :: path_create, path_from_points, path_curves, path_reverse, path_transform, path_fill, path_clip
   public :: region_boundary
   public :: take_chains, keep_chains ! for the rest of the library

   !> A variable that was never set is the empty path.
   type, public :: path_type
      private
      type(packed_chains) :: chains
   end type path_type

contains

   !> Each curve of a subpath must begin where the one before ends. By default a subpath is closed if its ends meet.
   pure subroutine path_create(nodes, degrees, curve_counts, path, status, weights, closed)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), curve_counts(:)
      type(path_type), intent(out) :: path
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      logical, intent(in), optional :: closed(:)

      type(packed_chains) :: given, chains
      integer :: gap

      status = status_ok
      if (present(closed)) status = check_shape(shape(closed), shape(curve_counts))
      call pack_plane_curves(nodes, degrees, weights, given, status, curve_counts)
      if (status == status_ok) call points_to_lines(given, count(degrees == 0), chains, status)
      if (status /= status_ok) return
      if (present(closed)) chains%closed(:) = closed
      call join_chains(chains%nodes, chains%starts, chains%chain_starts, chains%closed, gap)
      status = unless(gap == 0, status_not_closed)
      if (present(closed)) status = unless(gap == 0 .and. all(closed .eqv. chains%closed), status_not_closed)
      if (status == status_ok) call move_chains(chains, path%chains)
   end subroutine path_create

   !> A curve of degree 0 becomes a line, which has two ends to move.
   pure subroutine points_to_lines(given, points, chains, status)
      type(packed_chains), intent(in) :: given
      integer, intent(in) :: points
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      integer :: i, j

      call make_chains(2, size(given%nodes, 2) + points, size(given%weights) > 0, curve_count(given), &
                       chain_count(given), chains, status)
      if (status /= status_ok) return
      chains%chain_starts(:) = given%chain_starts
      do i = 1, curve_count(given)
         chains%starts(i + 1) = chains%starts(i) + max(given%starts(i + 1) - given%starts(i), 2)
         do j = chains%starts(i) + 1, chains%starts(i + 1)
            associate (source => min(given%starts(i) + j - chains%starts(i), given%starts(i + 1)))
               chains%nodes(:, j) = given%nodes(:, source)
               if (size(given%weights) > 0) chains%weights(j) = given%weights(source)
            end associate
         end do
      end do
   end subroutine points_to_lines

   !> The lines through points. If `closed`, a last line returns to the first.
   pure subroutine path_from_points(points, path, status, closed)
      real(dp), intent(in), contiguous :: points(:, :) ! (2, m)
      type(path_type), intent(out) :: path
      integer, intent(out) :: status
      logical, intent(in), optional :: closed

      type(pen) :: drawing
      real(dp) :: no_bulges(0)

      status = first_fault([check_plane(points), unless(size(points) > 0, status_bad_shape), check_finite(points)])
      if (status /= status_ok) return
      call draw_polylines(drawing, points, no_bulges, [0, size(points, 2)], [given_or(closed, .false.)], status)
      call keep_chains(drawing%chains, path, status)
   end subroutine path_from_points

   !> The path as path_create takes it.
   pure subroutine path_curves(path, nodes, weights, degrees, curve_counts, closed, status)
      type(path_type), intent(in) :: path
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:), curve_counts(:)
      logical, allocatable, intent(out) :: closed(:)
      integer, intent(out) :: status

      allocate (closed(chain_count(path%chains)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (size(closed) > 0) closed(:) = path%chains%closed
      call list_curves(path%chains, nodes, weights, degrees, curve_counts, status)
      if (status /= status_ok) deallocate (closed)
   end subroutine path_curves

   !> Each subpath runs the other way, and the last comes first.
   pure subroutine path_reverse(path, reversed, status)
      type(path_type), intent(in) :: path
      type(path_type), intent(out) :: reversed
      integer, intent(out) :: status

      status = status_ok
      call reverse_chains(path%chains, reversed%chains, status)
   end subroutine path_reverse

   !> The image under p -> matrix p + offset.
   pure subroutine path_transform(path, image, status, matrix, offset)
      type(path_type), intent(in) :: path
      type(path_type), intent(out) :: image
      integer, intent(out) :: status
      real(dp), intent(in), optional :: matrix(:, :), offset(:)

      type(packed_chains) :: given, chains

      status = status_ok
      call take_chains(path, given, status)
      call take_chains(path, chains, status)
      if (status == status_ok) call curve_transform(given%nodes, chains%nodes, status, matrix, offset)
      if (status == status_ok) call move_chains(chains, image%chains)
   end subroutine path_transform

   !> What the fill rule says is inside the path. Each subpath must end at its start.
   pure subroutine path_fill(path, region, status, fill_rule)
      type(path_type), intent(in) :: path
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      integer, intent(in), optional :: fill_rule

      type(packed_chains) :: loops
      integer :: gap

      status = status_ok
      call take_chains(path, loops, status)
      if (status /= status_ok) return
      loops%closed(:) = .true.
      call join_chains(loops%nodes, loops%starts, loops%chain_starts, loops%closed, gap)
      status = unless(all(loops%closed), status_not_closed)
      call fill_loops(loops, [.false.], region, status, fill_rule)
   end subroutine path_fill

   !> The loops as closed subpaths, with the region on their left.
   pure subroutine region_boundary(region, path, status)
      type(region_type), intent(in) :: region
      type(path_type), intent(out) :: path
      integer, intent(out) :: status

      status = status_ok
      call take_loops(region, path%chains, status)
   end subroutine region_boundary

   !> The parts of a path that are in a region or on its boundary; or, unless `inside`, the rest.
   pure subroutine path_clip(path, region, parts, status, inside)
      type(path_type), intent(in) :: path
      type(region_type), intent(in) :: region
      type(path_type), intent(out) :: parts
      integer, intent(out) :: status
      logical, intent(in), optional :: inside

      type(packed_chains) :: edges
      type(point_index) :: index
      type(chain_set) :: found

      status = status_ok
      call take_loops(region, edges, status)
      if (status /= status_ok .or. curve_count(path%chains) == 0) return
      if (curve_count(edges) == 0) then
         if (.not. given_or(inside, .true.)) call take_chains(path, parts%chains, status)
         return
      end if
      call index_points(edges%nodes, edges%weights, edges%starts, .true., index, status)
      if (status /= status_ok) return
      associate (own => path%chains)
         call clip_chains(own%nodes, own%weights, own%starts, own%chain_starts, own%closed, edges%nodes, &
                          edges%weights, edges%starts, index, given_or(inside, .true.), found, status)
      end associate
      call keep_chains(found, parts, status)
   end subroutine path_clip

   pure subroutine take_chains(path, chains, status)
      type(path_type), intent(in) :: path
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      call copy_chains(path%chains, chains, status)
   end subroutine take_chains

   !> After a failure the path is empty.
   pure subroutine keep_chains(found, path, status)
      type(chain_set), intent(in) :: found
      type(path_type), intent(out) :: path
      integer, intent(inout) :: status

      call pack_chains(found, path%chains, status)
   end subroutine keep_chains
end module casteljau_api_paths
