!> What can be asked of a region: where it is, what it contains, its parts and its integrals.
module casteljau_api_region_measures
   use casteljau_kinds, only: dp, i1
   use casteljau_constants, only: max_rule_degree
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_degree_too_high
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, check_finite, check_overflow, check_shape, check_point
   use casteljau_integrals, only: rule_in_loops
   use casteljau_moments, only: loop_centroid, loop_moments
   use casteljau_components, only: find_owners
   use casteljau_containment, only: point_index, curve_set_bounds, index_points, points_inside
   use casteljau_packed_chains, only: packed_chains, curve_count
   use casteljau_api_regions, only: region_type, take_loops
   implicit none
   private
   public :: region_bounds, region_contains, region_components, region_quadrature, region_centroid, region_moments
   public :: bound_chains ! for paths

contains

   !> The lowest and the highest corner of the smallest box around a region that is not empty.
   pure subroutine region_bounds(region, box, status)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: box(:, :) ! (2, 2)
      integer, intent(out) :: status

      type(packed_chains) :: loops

      status = status_ok
      call take_loops(region, loops, status)
      call bound_chains(loops, box, status)
   end subroutine region_bounds

   pure subroutine bound_chains(chains, box, status)
      type(packed_chains), intent(in) :: chains
      real(dp), intent(out) :: box(:, :)
      integer, intent(inout) :: status

      real(dp) :: corners(2, 2)

      status = first_fault([status, check_shape(shape(box), [2, 2]), &
                            unless(curve_count(chains) > 0, status_bad_argument)])
      if (status == status_ok) call curve_set_bounds(chains%nodes, chains%weights, chains%starts, corners, status)
      if (status == status_ok) box = corners
   end subroutine bound_chains

   !> Whether each point is in the region or on its boundary.
   pure subroutine region_contains(region, points, inside, status)
      type(region_type), intent(in) :: region
      real(dp), intent(in), contiguous :: points(:, :) ! (2, size(inside))
      logical, intent(out) :: inside(:)
      integer, intent(out) :: status

      type(packed_chains) :: loops
      type(point_index) :: index
      integer(i1), allocatable :: answers(:)

      status = check_shape(shape(points), [2, size(inside)])
      if (status == status_ok) status = check_finite(points)
      call take_loops(region, loops, status)
      if (status /= status_ok .or. size(inside) == 0) return
      inside = .false.
      if (curve_count(loops) == 0) return
      call index_points(loops%nodes, loops%weights, loops%starts, .true., index, status)
      if (status /= status_ok) return
      allocate (answers(size(inside)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call points_inside(index, size(inside), points, answers, status)
      inside = answers /= 0
   end subroutine region_contains

   !> For each loop of region_loops, the outer loop of its connected piece; for an outer loop, that is itself.
   pure subroutine region_components(region, owners, status)
      type(region_type), intent(in) :: region
      integer, allocatable, intent(out) :: owners(:)
      integer, intent(out) :: status

      type(packed_chains) :: loops
      real(dp), allocatable :: areas(:)

      status = status_ok
      call take_loops(region, loops, status, areas)
      if (status /= status_ok) return
      allocate (owners(size(areas)), stat=status)
      call check_allocation(status)
      if (status /= status_ok .or. size(areas) == 0) return
      call find_owners(loops%nodes, loops%weights, loops%starts, loops%chain_starts, areas, owners, status)
      if (status /= status_ok) deallocate (owners)
   end subroutine region_components

   !> A rule for which sum(weights*f(points)) is the integral of any polynomial f up to `degree`.
   pure subroutine region_quadrature(region, degree, points, weights, status)
      type(region_type), intent(in) :: region
      integer, intent(in) :: degree
      real(dp), allocatable, intent(out) :: points(:, :), weights(:) ! (2, m), (m)
      integer, intent(out) :: status

      type(packed_chains) :: loops
      real(dp), allocatable :: columns(:, :)
      integer :: count

      status = first_fault([unless(degree >= 0, status_bad_argument), &
                            unless(degree <= max_rule_degree, status_degree_too_high)])
      call take_loops(region, loops, status)
      if (status /= status_ok) return
      count = 0
      if (curve_count(loops) > 0) then
         call rule_in_loops(loops%nodes, loops%weights, loops%starts, degree, columns, count, status)
         if (status == status_ok) status = check_overflow(columns(:, :count))
         if (status /= status_ok) return
      end if
      allocate (points(2, count), weights(count), stat=status)
      call check_allocation(status)
      if (status /= status_ok .and. allocated(points)) deallocate (points)
      if (status /= status_ok .or. count == 0) return
      points(:, :) = columns(1:2, :count)
      weights(:) = columns(3, :count)
   end subroutine region_quadrature

   !> The centre of area. A region that has none gives status_singular.
   pure subroutine region_centroid(region, centroid, status)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: centroid(:) ! (2)
      integer, intent(out) :: status

      type(packed_chains) :: loops
      real(dp) :: point(2)

      status = check_shape(shape(centroid), [2])
      call take_loops(region, loops, status)
      if (status == status_ok) call loop_centroid(loops%nodes, loops%weights, loops%starts, point, status)
      if (status == status_ok) centroid = point
   end subroutine region_centroid

   !> moments(i + 1, j + 1) is the integral of (x - about(1))**i (y - about(2))**j. The array is square.
   pure subroutine region_moments(region, moments, status, about)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: moments(:, :)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: about(:) ! (2); by default the origin

      type(packed_chains) :: loops
      real(dp) :: origin(2)

      status = first_fault([unless(size(moments) > 0 .and. size(moments, 1) == size(moments, 2), status_bad_shape), &
                            unless(size(moments, 1) - 1 <= max_rule_degree/2, status_degree_too_high), &
                            check_point(2, about)])
      call take_loops(region, loops, status)
      if (status /= status_ok) return
      origin = 0
      if (present(about)) origin = about
      call loop_moments(loops%nodes, loops%weights, loops%starts, origin, moments, status)
   end subroutine region_moments
end module casteljau_api_region_measures
