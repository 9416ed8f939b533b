!> Plane regions bounded by loops of curves: Boolean operations, integrals, and the common part of two triangles.
!>
!> Loops are given, and returned, edge after edge: edge i has degrees(i) + 1 columns of nodes(2, :) and as many
!> weights, and loop k has edge_counts(k) edges.
module casteljau_api_regions
   use casteljau_kinds, only: dp, i1, i8
   use casteljau_constants, only: max_edge_degree, max_rule_degree, fill_nonzero, fill_even_odd, boolean_union, &
                                  boolean_xor
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_degree_too_high, &
                               status_not_closed
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range, &
                               check_weights, check_plane, check_plane_triangle
   use casteljau_lattice, only: lattice_degree
   use casteljau_operands, only: open_joint, close_loops
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: combine, intersect_triangles, boolean_report
   use casteljau_indexed_loops, only: indexed_loops, index_loops
   use casteljau_near_boolean, only: combine_regions
   use casteljau_integrals, only: rule_in_loops
   use casteljau_containment, only: point_index, curve_set_bounds, index_points, points_inside
   implicit none
   private
   public :: region_create, region_combine, region_loops, region_area, region_bounds, region_contains
   public :: region_quadrature, triangle_intersect

   !> A variable that was never set is the empty region.
   type, public :: region_type
      private
      real(dp), allocatable :: nodes(:, :), weights(:) ! with `starts`, a curve set
      integer, allocatable :: starts(:), loop_starts(:)
      real(dp), allocatable :: areas(:) ! of each loop
      logical :: touched = .false. ! whether two loops may meet other than at their corners
   end type region_type

contains

   !> What the fill rule says is inside the loops, which may cross and may run either way round.
   pure subroutine region_create(nodes, degrees, edge_counts, region, status, weights, fill_rule)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), edge_counts(:)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in), optional :: fill_rule

      type(region_type) :: given
      type(loop_set) :: found
      type(boolean_report) :: report

      status = first_fault([check_range(given_or(fill_rule, fill_nonzero), fill_nonzero, fill_even_odd), &
                            check_layout(nodes, degrees, edge_counts)])
      if (status == status_ok) call pack_loops(nodes, degrees, edge_counts, weights, given, status)
      if (status /= status_ok) return
      call clear_loops(found, status)
      call combine(given%nodes, given%weights, given%starts, given%loop_starts, [.false.], boolean_union, &
                   given_or(fill_rule, fill_nonzero), .false., found, report, status)
      if (status == status_ok) call keep(found, report%touched, region, status)
   end subroutine region_create

   !> The union, intersection, difference (a without b) or symmetric difference.
   pure subroutine region_combine(a, b, operation, region, status)
      type(region_type), intent(in) :: a, b
      integer, intent(in) :: operation
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      type(indexed_loops) :: first, second
      type(loop_set) :: found
      logical :: touched

      status = check_range(operation, boolean_union, boolean_xor)
      call index_region(a, first, status)
      call index_region(b, second, status)
      if (status == status_ok) call combine_regions(first, second, operation, found, touched, status)
      if (status == status_ok) call keep(found, touched, region, status)
   end subroutine region_combine

   !> The common part of two plane triangles, with a loop for each component. Edge i of it lies on side sources(i),
   !> 1 to 3 of a or 4 to 6 of b, from spans(1, i) to spans(2, i); 0 stands for a line across a gap of rounding.
   pure subroutine triangle_intersect(a, b, region, status, sources, spans)
      real(dp), intent(in) :: a(:, :), b(:, :)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      integer, allocatable, intent(out), optional :: sources(:)
      real(dp), allocatable, intent(out), optional :: spans(:, :)

      type(loop_set) :: found
      real(dp), allocatable :: first(:, :), second(:, :), parameters(:, :)
      integer, allocatable :: sides(:)
      integer :: contained

      status = first_fault([check_plane_triangle(a), check_plane_triangle(b)])
      call copy(a, first, status)
      call copy(b, second, status)
      if (status /= status_ok) return
      call clear_loops(found, status)
      call intersect_triangles(lattice_degree(size(a, 2)), first, lattice_degree(size(b, 2)), second, found, &
                               contained, status)
      if (status /= status_ok) return
      call copy(found%sources(:found%edge_count), sides, status)
      call copy(found%spans(:, :found%edge_count), parameters, status)
      if (status == status_ok) call keep(found, .true., region, status)
      if (status /= status_ok) return
      if (present(sources)) call move_alloc(sides, sources)
      if (present(spans)) call move_alloc(parameters, spans)
   end subroutine triangle_intersect

   !> The boundary. Outer loops run anticlockwise and have positive areas, and holes run clockwise.
   pure subroutine region_loops(region, nodes, weights, degrees, edge_counts, status, areas)
      type(region_type), intent(in) :: region
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:), edge_counts(:)
      integer, intent(out) :: status
      real(dp), allocatable, intent(out), optional :: areas(:)

      type(region_type) :: listed ! with counts in place of starts
      integer :: n(3)

      status = status_ok
      if (present(areas) .and. edge_count(region) > 0) status = check_overflow(region%areas)
      n = lengths(region) - [0, 1, 1]
      if (status == status_ok) call make_room(n, listed, status, loops=n(3))
      if (status /= status_ok) return
      if (edge_count(region) > 0) then
         listed%nodes(:, :) = region%nodes
         listed%weights(:) = region%weights
         listed%starts(:) = region%starts(2:) - region%starts(:n(2)) - 1
         listed%loop_starts(:) = region%loop_starts(2:) - region%loop_starts(:n(3))
         listed%areas(:) = region%areas
      end if
      call move_alloc(listed%nodes, nodes)
      call move_alloc(listed%weights, weights)
      call move_alloc(listed%starts, degrees)
      call move_alloc(listed%loop_starts, edge_counts)
      if (present(areas)) call move_alloc(listed%areas, areas)
   end subroutine region_loops

   pure subroutine region_area(region, area, status)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: area
      integer, intent(out) :: status

      area = 0
      if (edge_count(region) > 0) area = sum(region%areas)
      status = check_overflow([area])
   end subroutine region_area

   !> The lowest and the highest corner of the smallest box around a region that is not empty.
   pure subroutine region_bounds(region, box, status)
      type(region_type), intent(in) :: region
      real(dp), intent(out) :: box(:, :) ! (2, 2)
      integer, intent(out) :: status

      real(dp) :: corners(2, 2)

      status = first_fault([check_shape(shape(box), [2, 2]), unless(edge_count(region) > 0, status_bad_argument)])
      if (status == status_ok) call curve_set_bounds(region%nodes, region%weights, region%starts, corners, status)
      if (status == status_ok) box = corners
   end subroutine region_bounds

   !> Whether each point is in the region or on its boundary.
   pure subroutine region_contains(region, points, inside, status)
      type(region_type), intent(in) :: region
      real(dp), intent(in), contiguous :: points(:, :) ! (2, size(inside))
      logical, intent(out) :: inside(:)
      integer, intent(out) :: status

      type(point_index) :: index
      integer(i1), allocatable :: answers(:)

      status = check_shape(shape(points), [2, size(inside)])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(inside) == 0) return
      inside = .false.
      if (edge_count(region) == 0) return
      call index_points(region%nodes, region%weights, region%starts, .true., index, status)
      if (status /= status_ok) return
      allocate (answers(size(inside)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call points_inside(index, size(inside), points, answers, status)
      inside = answers /= 0
   end subroutine region_contains

   !> A rule for which sum(weights*f(points)) is the integral of any polynomial f up to `degree`.
   pure subroutine region_quadrature(region, degree, points, weights, status)
      type(region_type), intent(in) :: region
      integer, intent(in) :: degree
      real(dp), allocatable, intent(out) :: points(:, :), weights(:) ! (2, m), (m)
      integer, intent(out) :: status

      real(dp), allocatable :: columns(:, :)
      integer :: count

      status = first_fault([unless(degree >= 0, status_bad_argument), &
                            unless(degree <= max_rule_degree, status_degree_too_high)])
      if (status /= status_ok) return
      count = 0
      if (edge_count(region) > 0) then
         call rule_in_loops(region%nodes, region%weights, region%starts, degree, columns, count, status)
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

   pure integer function check_layout(nodes, degrees, edge_counts) result(status)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), edge_counts(:)

      status = first_fault([check_plane(nodes), &
                            unless(all(degrees >= 0) .and. all(edge_counts > 0), status_bad_shape), &
                            unless(all(degrees <= max_edge_degree), status_degree_too_high), &
                            unless(sum(int(edge_counts, i8)) == size(degrees), status_bad_shape), &
                            unless(sum(degrees + 1_i8) == size(nodes, 2), status_bad_shape)])
      if (status == status_ok) status = check_finite(nodes)
   end function check_layout

   !> The loops as the kernels take them: with weights, and with each edge ending exactly where the next starts.
   pure subroutine pack_loops(nodes, degrees, edge_counts, weights, loops, status)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), edge_counts(:)
      real(dp), intent(in), optional :: weights(:)
      type(region_type), intent(out) :: loops
      integer, intent(out) :: status

      type(open_joint) :: joint
      integer :: i

      status = status_ok
      if (present(weights)) status = check_shape(shape(weights), [size(nodes, 2)])
      if (status == status_ok) call make_room([size(nodes, 2), size(degrees) + 1, size(edge_counts) + 1], loops, status)
      if (status /= status_ok) return
      loops%weights(:) = 1
      if (present(weights)) loops%weights(:) = weights
      do i = 1, size(degrees)
         loops%starts(i + 1) = loops%starts(i) + degrees(i) + 1
      end do
      do i = 1, size(edge_counts)
         loops%loop_starts(i + 1) = loops%loop_starts(i) + edge_counts(i)
      end do
      call close_loops(nodes, loops%starts, loops%loop_starts, loops%nodes, joint)
      do i = 1, size(degrees)
         status = first_fault([check_weights(degrees(i) + 1, loops%weights(loops%starts(i) + 1:loops%starts(i + 1))), &
                               unless(i /= joint%edge, status_not_closed)])
         if (status /= status_ok) return
      end do
   end subroutine pack_loops

   !> The lengths of a region's weights, starts and loop starts.
   pure function lengths(region)
      type(region_type), intent(in) :: region
      integer :: lengths(3)

      lengths = [0, 1, 1]
      if (edge_count(region) > 0) lengths = [size(region%weights), size(region%starts), size(region%loop_starts)]
   end function lengths

   !> Arrays of these lengths, with all starts 0. The starts come last, so that a failure leaves the region empty.
   pure subroutine make_room(n, region, status, loops)
      integer, intent(in) :: n(3)
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      integer, intent(in), optional :: loops ! that have an area

      allocate (region%nodes(2, n(1)), region%weights(n(1)), region%areas(given_or(loops, 0)), stat=status)
      if (status == 0) allocate (region%loop_starts(n(3)), region%starts(n(2)), source=0, stat=status)
      call check_allocation(status)
   end subroutine make_room

   pure subroutine index_region(region, loops, status)
      type(region_type), intent(in) :: region
      type(indexed_loops), intent(out) :: loops
      integer, intent(inout) :: status

      real(dp) :: no_nodes(2, 0), none(0)

      if (edge_count(region) > 0) then
         call index_loops(region%nodes, region%weights, region%starts, region%loop_starts, region%areas, &
                          .not. region%touched, loops, status)
      else
         call index_loops(no_nodes, none, [0], [0], none, .true., loops, status)
      end if
   end subroutine index_region

   pure subroutine keep(found, touched, region, status)
      type(loop_set), intent(in) :: found
      logical, intent(in) :: touched
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      integer :: n(3)

      n = [found%starts(found%edge_count + 1), found%edge_count + 1, found%loop_count + 1]
      call make_room(n, region, status, loops=found%loop_count)
      if (status /= status_ok) return
      region%nodes(:, :) = found%nodes(:, :n(1))
      region%weights(:) = found%weights(:n(1))
      region%starts(:) = found%starts(:n(2))
      region%loop_starts(:) = found%loop_starts(:n(3))
      region%areas(:) = found%areas(:found%loop_count)
      region%touched = touched
   end subroutine keep

   pure integer function edge_count(region)
      type(region_type), intent(in) :: region

      edge_count = 0
      if (allocated(region%starts)) edge_count = size(region%starts) - 1
   end function edge_count
end module casteljau_api_regions
