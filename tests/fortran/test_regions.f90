!> Regions, their integrals and the intersection of triangles through `use casteljau`.
program test_regions
   use casteljau, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, status_degree_too_high, &
                        status_bad_weights, status_not_closed, status_overflow, region_type, fill_nonzero, &
                        fill_even_odd, boolean_union, boolean_intersection, boolean_difference, boolean_xor, &
                        region_create, region_combine, region_loops, region_area, region_bounds, region_contains, &
                        region_quadrature, triangle_intersect
   use expectations, only: dp, pi, expect, expect_status, expect_near, not_a_number
   use samples, only: arch, corner, bulge, make_disc
   implicit none

   call two_discs()
   call fill_rules()
   call nothing()
   call triangles()
   call refusals()

contains

   subroutine two_discs()
      real(dp), parameter :: lens = 2*pi/3 - sqrt(0.75_dp), expected(4) = [2*pi - lens, lens, pi - lens, 2*(pi - lens)]
      integer, parameter :: operations(4) = [boolean_union, boolean_intersection, boolean_difference, boolean_xor]
      type(region_type) :: a, b, both
      real(dp) :: area, box(2, 2)
      logical :: inside(3)
      integer :: status, i

      call make_disc(0.0_dp, a)
      call make_disc(1.0_dp, b)
      do i = 1, 4
         call region_combine(a, b, operations(i), both, status)
         call region_area(both, area, status)
         call expect_near(status, [area], expected(i:i), 1e-13_dp, "the area of a combination")
      end do
      call region_bounds(both, box, status)
      call expect_near(status, [box], real([-1, -1, 2, 1], dp), 1e-15_dp, "bounds")
      call region_contains(both, reshape([-0.5_dp, 0.0_dp, 0.5_dp, 0.0_dp, 1.5_dp, 0.0_dp], [2, 3]), inside, status)
      call expect(status == status_ok .and. all(inside .eqv. [.true., .false., .true.]), "contains")
   end subroutine two_discs

   subroutine fill_rules()
      integer, parameter :: sides(6) = [1, 2, 2, 3, 3, 1]
      type(region_type) :: region, again
      real(dp), allocatable :: nodes(:, :), weights(:), areas(:)
      integer, allocatable :: degrees(:), edge_counts(:)
      real(dp) :: nested(2, 12), area
      integer :: status

      nested(:, :6) = 4*corner(:, sides)
      nested(:, 7:) = 1 + corner(:, sides)
      call region_create(nested, [1, 1, 1, 1, 1, 1], [3, 3], region, status, fill_rule=fill_nonzero)
      call region_area(region, area, status)
      call expect_near(status, [area], [8.0_dp], 1e-14_dp, "nonzero")
      call region_create(nested, [1, 1, 1, 1, 1, 1], [3, 3], region, status, fill_rule=fill_even_odd)
      call region_loops(region, nodes, weights, degrees, edge_counts, status, areas)
      call expect_near(status, [minval(areas), maxval(areas)], [-0.5_dp, 8.0_dp], 1e-14_dp, "even-odd leaves a hole")
      call region_create(nodes, degrees, edge_counts, again, status, weights)
      region = again
      call region_quadrature(region, 1, nodes, weights, status)
      call expect_near(status, [sum(weights), sum(weights*nodes(1, :))], [7.5_dp, 10.0_dp], 1e-13_dp, &
                       "moments of a copy")
   end subroutine fill_rules

   subroutine nothing()
      type(region_type) :: empty, disc, both
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:), edge_counts(:)
      real(dp) :: area, box(2, 2)
      logical :: inside(3)
      integer :: status

      call make_disc(0.0_dp, disc)
      call region_combine(empty, disc, boolean_union, both, status)
      call region_area(both, area, status)
      call expect_near(status, [area], [pi], 1e-14_dp, "nothing and a disc")
      call region_combine(disc, disc, boolean_xor, both, status)
      call region_loops(both, nodes, weights, degrees, edge_counts, status)
      call expect(status == status_ok .and. size(nodes) + size(edge_counts) == 0, "no loops")
      call region_create(nodes, degrees, edge_counts, both, status, weights)
      call region_quadrature(both, 3, nodes, weights, status)
      call expect(status == status_ok .and. size(weights) == 0, "an empty rule")
      call region_contains(empty, corner, inside, status)
      call expect(status == status_ok .and. .not. any(inside), "no point inside")
      call region_bounds(empty, box, status)
      call expect_status(status, status_bad_argument, "no bounds")
   end subroutine nothing

   subroutine triangles()
      type(region_type) :: common
      real(dp), allocatable :: spans(:, :)
      integer, allocatable :: sources(:)
      real(dp) :: area
      integer :: status

      call triangle_intersect(corner, corner + 0.25_dp, common, status, sources, spans)
      call region_area(common, area, status)
      call expect_near(status, [area], [0.125_dp], 1e-15_dp, "a common part")
      call expect(size(sources) == 3 .and. any(sources == 2) .and. any(sources == 4) .and. any(sources == 6), "sources")
      call expect_near(status, spans(2, :) - spans(1, :), [0.5_dp, 0.5_dp, 0.5_dp], 1e-15_dp, "spans")
      call triangle_intersect(bulge, 9*corner, common, status)
      call region_area(common, area, status)
      call expect_near(status, [area], [8/3.0_dp], 1e-14_dp, "one inside the other")
      call triangle_intersect(corner, -corner, common, status, sources)
      call expect(status == status_ok .and. size(sources) == 0, "a touch")
   end subroutine triangles

   subroutine refusals()
      real(dp), parameter :: closed(2, 5) = reshape([0, 0, 1, 2, 2, 0, 2, 0, 0, 0], [2, 5])
      type(region_type) :: region, both
      real(dp), allocatable :: points(:, :), weights(:)
      integer :: status

      call region_create(arch, [2], [1], region, status)
      call expect_status(status, status_not_closed, "an open loop")
      call region_create(closed, [2, 2], [2], region, status)
      call expect_status(status, status_bad_shape, "too few nodes")
      call region_create(closed, [2, 1], [3], region, status)
      call expect_status(status, status_bad_shape, "too few edges")
      call region_create(closed, [5, -2], [2], region, status)
      call expect_status(status, status_bad_shape, "a negative degree")
      call region_create(closed, [huge(1), 1], [2], region, status)
      call expect_status(status, status_degree_too_high, "a huge degree")
      call region_create(closed, [2, 1], [2], region, status, closed(1, :))
      call expect_status(status, status_bad_weights, "weights of zero")
      call region_create(closed + not_a_number(), [2, 1], [2], region, status)
      call expect_status(status, status_not_finite, "NaN")
      call region_create(closed, [2, 1], [2], region, status, fill_rule=3)
      call expect_status(status, status_bad_argument, "a fill rule")
      call region_combine(region, region, 5, both, status)
      call expect_status(status, status_bad_argument, "an operation")
      call region_create(1e300_dp*closed, [2, 1], [2], region, status)
      call expect_status(status, status_ok, "huge nodes")
      call region_quadrature(region, 0, points, weights, status)
      call expect_status(status, status_overflow, "huge weights")
      call region_quadrature(region, 201, points, weights, status)
      call expect_status(status, status_degree_too_high, "a rule of degree 201")
   end subroutine refusals
end program test_regions
