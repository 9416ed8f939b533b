!> Plane regions bounded by loops of curves: Boolean operations, integrals, and the common part of two triangles.
!>
!> Loops are given, and returned, edge after edge: edge i has degrees(i) + 1 columns of nodes(2, :) and as many
!> weights, and loop k has edge_counts(k) edges.
module casteljau_api_regions
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_edge_degree, max_rule_degree, fill_nonzero, fill_even_odd, boolean_union, &
                                  boolean_xor, joint_tolerance
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_degree_too_high, &
                               status_not_closed
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range, &
                               check_weights, check_plane, check_plane_triangle
   use casteljau_lattice, only: lattice_degree
   use casteljau_sweep, only: rule_union, rule_intersection, rule_difference, rule_xor, rule_even_odd
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: combine, intersect_triangles, boolean_report
   use casteljau_integrals, only: rule_in_loops
   use casteljau_containment, only: curve_set_bounds, loops_contain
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

      integer, parameter :: rules(fill_nonzero:fill_even_odd) = [rule_union, rule_even_odd]
      type(region_type) :: given

      status = first_fault([check_range(given_or(fill_rule, fill_nonzero), fill_nonzero, fill_even_odd), &
                            check_layout(nodes, degrees, edge_counts)])
      if (status == status_ok) call pack_loops(nodes, degrees, edge_counts, weights, given, status)
      if (status /= status_ok) return
      call resolve(given, size(degrees), spread(0, 1, size(degrees)), rules(given_or(fill_rule, fill_nonzero)), &
                   region, status)
   end subroutine region_create

   !> The union, intersection, difference (a without b) or symmetric difference.
   pure subroutine region_combine(a, b, operation, region, status)
      type(region_type), intent(in) :: a, b
      integer, intent(in) :: operation
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      integer, parameter :: rules(boolean_union:boolean_xor) = &
         [rule_union, rule_intersection, rule_difference, rule_xor]
      type(region_type) :: both

      status = check_range(operation, boolean_union, boolean_xor)
      if (status /= status_ok) return
      allocate (both%nodes(2, 0), both%weights(0))
      allocate (both%starts(1), both%loop_starts(1), source=0)
      call append(a, both)
      call append(b, both)
      call resolve(both, edge_count(a), [spread(merge(0, 1, a%touched), 1, edge_count(a)), &
                                         spread(merge(0, 2, b%touched), 1, edge_count(b))], &
                   rules(operation), region, status)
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
      integer :: contained

      status = first_fault([check_plane_triangle(a), check_plane_triangle(b)])
      if (status /= status_ok) return
      call clear_loops(found)
      call intersect_triangles(lattice_degree(size(a, 2)), a, lattice_degree(size(b, 2)), b, found, contained, status)
      if (status /= status_ok) return
      call keep(found, .true., region)
      if (present(sources)) sources = found%sources(:found%edge_count)
      if (present(spans)) spans = found%spans(:, :found%edge_count)
   end subroutine triangle_intersect

   !> The boundary. Outer loops run anticlockwise and have positive areas, and holes run clockwise.
   pure subroutine region_loops(region, nodes, weights, degrees, edge_counts, status, areas)
      type(region_type), intent(in) :: region
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:), edge_counts(:)
      integer, intent(out) :: status
      real(dp), allocatable, intent(out), optional :: areas(:)

      status = status_ok
      if (edge_count(region) == 0) then
         allocate (nodes(2, 0), weights(0), degrees(0), edge_counts(0))
         if (present(areas)) allocate (areas(0))
         return
      end if
      if (present(areas)) status = check_overflow(region%areas)
      if (status /= status_ok) return
      nodes = region%nodes
      weights = region%weights
      degrees = region%starts(2:) - region%starts(:edge_count(region)) - 1
      edge_counts = region%loop_starts(2:) - region%loop_starts(:size(region%areas))
      if (present(areas)) areas = region%areas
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

      status = first_fault([check_shape(shape(box), [2, 2]), unless(edge_count(region) > 0, status_bad_argument)])
      if (status == status_ok) call curve_set_bounds(region%nodes, region%weights, region%starts, box)
   end subroutine region_bounds

   !> Whether each point is in the region or on its boundary.
   pure subroutine region_contains(region, points, inside, status)
      type(region_type), intent(in) :: region
      real(dp), intent(in), contiguous :: points(:, :) ! (2, size(inside))
      logical, intent(out) :: inside(:)
      integer, intent(out) :: status

      status = check_shape(shape(points), [2, size(inside)])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(inside) == 0) return
      inside = .false.
      if (edge_count(region) > 0) call loops_contain(region%nodes, region%weights, region%starts, points, inside)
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
      if (edge_count(region) == 0) then
         allocate (points(2, 0), weights(0))
         return
      end if
      call rule_in_loops(region%nodes, region%weights, region%starts, degree, columns, count, status)
      if (status == status_ok) status = check_overflow(columns(:, :count))
      if (status /= status_ok) return
      points = columns(1:2, :count)
      weights = columns(3, :count)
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

      real(dp) :: reach
      integer :: k, i, first, last, next

      status = status_ok
      if (present(weights)) status = check_shape(shape(weights), [size(nodes, 2)])
      if (status /= status_ok) return
      loops%nodes = nodes
      allocate (loops%weights(size(nodes, 2)), source=1.0_dp)
      if (present(weights)) loops%weights(:) = weights
      loops%starts = offsets(degrees + 1)
      loops%loop_starts = offsets(edge_counts)
      do k = 1, size(edge_counts)
         first = loops%loop_starts(k) + 1
         last = loops%loop_starts(k + 1)
         reach = joint_tolerance*maxval(abs(nodes(:, loops%starts(first) + 1:loops%starts(last + 1))))
         do i = first, last
            next = loops%starts(merge(first, i + 1, i == last)) + 1
            associate (low => loops%starts(i) + 1, high => loops%starts(i + 1))
               status = first_fault([check_weights(degrees(i) + 1, loops%weights(low:high)), &
                                     unless(all(abs(nodes(:, high) - nodes(:, next)) <= reach), status_not_closed)])
               if (status /= status_ok) return
               loops%nodes(:, high) = nodes(:, next)
            end associate
         end do
      end do
   end subroutine pack_loops

   pure function offsets(counts)
      integer, intent(in) :: counts(:)
      integer :: offsets(size(counts) + 1)

      integer :: i

      offsets(1) = 0
      do i = 1, size(counts)
         offsets(i + 1) = offsets(i) + counts(i)
      end do
   end function offsets

   pure subroutine append(region, loops)
      type(region_type), intent(in) :: region
      type(region_type), intent(inout) :: loops

      if (edge_count(region) == 0) return
      loops%loop_starts = [loops%loop_starts, edge_count(loops) + region%loop_starts(2:)]
      loops%starts = [loops%starts, size(loops%weights) + region%starts(2:)]
      loops%weights = [loops%weights, region%weights]
      loops%nodes = reshape([loops%nodes, region%nodes], [2, size(loops%weights)])
   end subroutine append

   !> The arguments are those of `combine`.
   pure subroutine resolve(loops, first_edges, group, rule, region, status)
      type(region_type), intent(in) :: loops
      integer, intent(in) :: first_edges, group(:), rule
      type(region_type), intent(out) :: region
      integer, intent(out) :: status

      type(loop_set) :: found
      type(boolean_report) :: report

      call clear_loops(found)
      call combine(loops%nodes, loops%weights, loops%starts, loops%loop_starts, first_edges, group, rule, .false., &
                   found, report, status)
      if (status == status_ok) call keep(found, report%touched, region)
   end subroutine resolve

   pure subroutine keep(found, touched, region)
      type(loop_set), intent(in) :: found
      logical, intent(in) :: touched
      type(region_type), intent(out) :: region

      associate (count => found%starts(found%edge_count + 1))
         region%nodes = found%nodes(:, :count)
         region%weights = found%weights(:count)
      end associate
      region%starts = found%starts(:found%edge_count + 1)
      region%loop_starts = found%loop_starts(:found%loop_count + 1)
      region%areas = found%areas(:found%loop_count)
      region%touched = touched
   end subroutine keep

   pure integer function edge_count(region)
      type(region_type), intent(in) :: region

      edge_count = 0
      if (allocated(region%starts)) edge_count = size(region%starts) - 1
   end function edge_count
end module casteljau_api_regions
