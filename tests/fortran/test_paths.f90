!> Paths through `use casteljau`: the defaults, variables that were never set, and what a failure leaves.
program test_paths
   use casteljau, only: status_ok, status_bad_argument, status_bad_shape, status_not_closed, path_type, region_type, &
                        pair_intersection_type, pair_overlap_type, cap_butt, join_miter, curves_arc, curve_fit, &
                        curve_newton, polynomial_newton, path_create, path_from_points, path_curves, path_length, &
                        path_bounds, path_reverse, path_transform, path_fill, path_clip, path_stroke, path_offset, &
                        path_fillet, path_simplify, path_to_arcs, path_intersect, region_area, region_offset, &
                        region_fillet, region_simplify, region_transform, region_union_all, region_components, &
                        region_moments, region_boundary
   use expectations, only: dp, pi, expect, expect_status, expect_near
   use samples, only: arch, make_disc
   implicit none

   real(dp), parameter :: bend(2, 3) = reshape([0, 0, 4, 0, 4, 3], [2, 3])

   call defaults()
   call iterations()
   call nothing()
   call failures()

contains

   subroutine defaults()
      type(path_type) :: path, circle
      type(region_type) :: region, discs(3)
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:), counts(:), owners(:)
      logical, allocatable :: closed(:)
      real(dp) :: area, moments(0:2, 0:2)
      integer :: status, i

      call path_from_points(bend, path, status)
      call path_stroke(path, 1.0_dp, region, status)
      call region_area(region, area, status)
      call expect_near(status, [area], [6.75_dp + 5*pi/16], 1e-13_dp, "round caps and joins")
      call path_stroke(path, 1.0_dp, region, status, cap=cap_butt, join=join_miter, dashes=[5.0_dp, 1.0_dp])
      call region_area(region, area, status)
      call expect_near(status, [area], [6.0_dp], 1e-13_dp, "dashes")

      call curves_arc([0.0_dp, 0.0_dp], [2.0_dp, 2.0_dp], 0.0_dp, 2*pi, nodes, weights, degrees, status)
      call path_create(nodes, degrees, [size(degrees)], circle, status, weights)
      call path_offset(circle, 0.5_dp, path, status)
      call path_curves(path, nodes, weights, degrees, counts, closed, status)
      call expect(status == status_ok .and. all(closed) .and. size(closed) == 1, "an offset circle is closed")
      call path_fill(path, region, status)
      call region_moments(region, moments, status)
      call expect_near(status, [moments(0, 0), moments(2, 0)], pi*[1.5_dp**2, 1.5_dp**4/4], 1e-13_dp, "its moments")

      do i = 1, 2
         call make_disc(3.0_dp*i, discs(i))
      end do
      call region_union_all(discs, region, status)
      call region_components(region, owners, status)
      call expect(status == status_ok .and. all(owners == [1, 2]), "two discs and an empty region")
   end subroutine defaults

   subroutine iterations()
      real(dp), parameter :: level(2, 2) = reshape([0.0_dp, 0.75_dp, 2.0_dp, 0.75_dp], [2, 2])
      real(dp) :: s, t, starts(1), line(2, 2)
      logical :: converged(1)
      integer :: status

      s = 0.2_dp
      t = 0.3_dp
      call curve_newton(arch, level, s, t, converged(1), status)
      call expect_near(status, [s, t], [0.25_dp, 0.25_dp], 1e-15_dp, "Newton's method for curves")
      starts = 1
      call polynomial_newton([-2.0_dp, -2.0_dp, -1.0_dp], starts, converged, status)
      call expect_near(status, starts, [sqrt(2.0_dp)], 1e-15_dp, "and for a polynomial")
      call curve_fit(arch, line, status, s=[0.0_dp, 0.5_dp, 1.0_dp])
      call expect_near(status, [line], [0.0_dp, 2/3.0_dp, 2.0_dp, 2/3.0_dp], 1e-14_dp, "a line through three points")
   end subroutine iterations

   !> A variable that was never set is empty, and so is all that is made from it.
   subroutine nothing()
      type(path_type) :: none, line, paths(9)
      type(region_type) :: empty, regions(7)
      type(pair_intersection_type), allocatable :: points(:)
      type(pair_overlap_type), allocatable :: overlaps(:)
      real(dp) :: total, box(2, 2)
      integer :: statuses(17), i

      call path_from_points(bend, line, statuses(1))
      call path_reverse(none, paths(1), statuses(1))
      call path_transform(none, paths(2), statuses(2), offset=bend(:, 2))
      call path_offset(none, 1.0_dp, paths(3), statuses(3))
      call path_fillet(none, 1.0_dp, paths(4), statuses(4))
      call path_simplify(none, paths(5), statuses(5))
      call path_to_arcs(none, paths(6), statuses(6))
      call path_clip(none, empty, paths(7), statuses(7))
      call path_clip(line, empty, paths(8), statuses(8))
      call region_boundary(empty, paths(9), statuses(9))
      call path_fill(none, regions(1), statuses(10))
      call path_stroke(none, 1.0_dp, regions(2), statuses(11))
      call region_offset(empty, 1.0_dp, regions(3), statuses(12))
      call region_fillet(empty, 1.0_dp, regions(4), statuses(13))
      call region_simplify(empty, regions(5), statuses(14))
      call region_transform(empty, regions(6), statuses(15), matrix=bend(:, 2:))
      call region_union_all(regions(:6), regions(7), statuses(16))
      call path_intersect(none, line, points, overlaps, statuses(17))
      call expect(all(statuses == status_ok), "nothing is no failure")
      call expect(size(points) + size(overlaps) == 0, "it meets nothing")
      do i = 1, size(paths)
         call path_length(paths(i), total, statuses(1))
         call expect_near(statuses(1), [total], [0.0_dp], 0.0_dp, "an empty path")
      end do
      do i = 1, size(regions)
         call region_area(regions(i), total, statuses(1))
         call expect_near(statuses(1), [total], [0.0_dp], 0.0_dp, "an empty region")
      end do
      call path_bounds(none, box, statuses(1))
      call expect_status(statuses(1), status_bad_argument, "it has no bounds")
   end subroutine nothing

   subroutine failures()
      type(path_type) :: path, image
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:)
      real(dp) :: length
      integer :: status

      call path_from_points(bend, path, status)
      call path_transform(path, image, status, matrix=bend)
      call expect_status(status, status_bad_shape, "a matrix that is not square")
      call path_create(bend, [2], [1], path, status, closed=[.true.])
      call expect_status(status, status_not_closed, "a subpath that is not closed")
      call path_length(path, length, status)
      call expect_near(status, [length], [0.0_dp], 0.0_dp, "a failure leaves the path empty")
      call curves_arc(bend(:, 1), bend(:, 3), 0.0_dp, 1.0_dp, nodes, weights, degrees, status)
      call curves_arc(bend(:, 1), bend(:, 3), 0.0_dp, 9.0_dp, nodes, weights, degrees, status)
      call expect(status /= status_ok .and. .not. (allocated(nodes) .or. allocated(degrees)), "and arrays unallocated")
   end subroutine failures
end program test_paths
