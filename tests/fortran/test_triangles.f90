!> Triangles through `use casteljau`.
program test_triangles
   use casteljau, only: status_ok, status_bad_shape, status_not_finite, status_degree_too_high, status_overflow, &
                        triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, triangle_elevate, &
                        triangle_from_standard_nodes, triangle_to_standard_nodes, triangle_area, &
                        triangle_orientation, triangle_quality, triangle_locate
   use expectations, only: dp, expect, expect_status, expect_near, not_a_number
   use samples, only: corner, bulge
   implicit none

   call mapping()
   call measures()
   call new_nets()
   call refusals()

contains

   subroutine mapping()
      real(dp), parameter :: st(2, 2) = reshape([0.25_dp, 0.5_dp, 1.0_dp, 1.0_dp], [2, 2])
      real(dp) :: points(2, 2), jacobians(2, 2, 2), found(2, 2)
      logical :: inside(2)
      integer :: status

      call triangle_evaluate(bulge, st, points, status, k=2)
      call expect_near(status, [points], [0.5_dp, 1.25_dp, 2.0_dp, 4.0_dp], 0.0_dp, "points")
      call triangle_locate(bulge, points, found, inside, status)
      call expect_near(status, found(:, 1), st(:, 1), 1e-15_dp, "the inverse map")
      call expect(inside(1) .and. .not. inside(2) .and. all(found(:, 2) /= found(:, 2)), "NaN outside")
      call triangle_jacobian(bulge, st, jacobians, status)
      call expect_near(status, [jacobians(:, :, 1)], [2.0_dp, 1.0_dp, 0.0_dp, 2.5_dp], 1e-15_dp, "a Jacobian")
      call triangle_jacobian(bulge(:, 5:5), st, jacobians, status)
      call expect_near(status, [jacobians], spread(0.0_dp, 1, 8), 0.0_dp, "the Jacobian of a point")
   end subroutine mapping

   subroutine measures()
      real(dp) :: area, quality
      integer :: status, orientation

      call triangle_area(bulge, area, status)
      call expect_near(status, [area], [8/3.0_dp], 1e-15_dp, "area")
      call triangle_quality(bulge, quality, status)
      call expect_near(status, [quality], [0.5_dp], 1e-6_dp, "quality")
      call triangle_orientation(bulge(2:1:-1, :), orientation, status)
      call expect(status == status_ok .and. orientation == -1, "a mirror image runs clockwise")
   end subroutine measures

   subroutine new_nets()
      real(dp) :: edges(2, 3, 3), quarters(2, 6, 4), raised(2, 10), points(2, 6), net(2, 6), areas(4)
      integer :: status, i

      call triangle_edges(bulge, edges, status)
      call expect_near(status, [edges], [bulge(:, [1, 2, 3, 3, 5, 6, 6, 4, 1])], 0.0_dp, "edges")
      call triangle_subdivide(bulge, quarters, status)
      do i = 1, 4
         call triangle_area(quarters(:, :, i), areas(i), status)
      end do
      call expect_near(status, areas, [7, 8, 10, 7]/12.0_dp, 1e-15_dp, "quarters")
      call triangle_elevate(bulge, raised, status)
      call triangle_area(raised, areas(1), status)
      call expect_near(status, areas(:1), [8/3.0_dp], 1e-14_dp, "degree 3")
      call triangle_to_standard_nodes(bulge, points, status)
      call expect_near(status, points(:, 5), [1.0_dp, 1.5_dp], 0.0_dp, "standard nodes")
      call triangle_from_standard_nodes(points, net, status)
      call expect_near(status, [net], [bulge], 0.0_dp, "and back")
   end subroutine new_nets

   subroutine refusals()
      real(dp) :: points(2, 3), area, high(2, 528), net(2, 528)
      logical :: inside(3)
      integer :: status

      high = 1
      call triangle_area(bulge(:, :5), area, status)
      call expect_status(status, status_bad_shape, "five nodes")
      call triangle_area(bulge(:, :0), area, status)
      call expect_status(status, status_bad_shape, "no nodes")
      call triangle_area(bulge(:1, :), area, status)
      call expect_status(status, status_bad_shape, "one dimension")
      call triangle_area(1e300_dp*bulge, area, status)
      call expect_status(status, status_overflow, "a huge area")
      call triangle_evaluate(bulge, transpose(corner), points, status)
      call expect_status(status, status_bad_shape, "transposed parameters")
      call triangle_evaluate(bulge, corner + not_a_number(), points, status)
      call expect_status(status, status_not_finite, "NaN parameters")
      call triangle_evaluate(bulge(:, :1), corner + not_a_number(), points, status)
      call expect_status(status, status_not_finite, "the same at degree 0")
      call triangle_locate(bulge, corner, points, inside, status, not_a_number())
      call expect_status(status, status_not_finite, "a NaN tolerance")
      call triangle_from_standard_nodes(high, net, status)
      call expect_status(status, status_degree_too_high, "standard nodes of degree 31")
   end subroutine refusals
end program test_triangles
