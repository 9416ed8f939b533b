!> Curves and their intersections through `use casteljau`.
program test_curves
   use casteljau, only: status_bad_argument, status_bad_shape, status_not_finite, status_degree_too_high, &
                        status_bad_weights, status_too_large, status_singular, k_auto, tol_auto, curve_evaluate, &
                        curve_evaluate_derivative, curve_curvature, curve_bounds, curve_length, curve_parameter_at, &
                        curve_closest, curve_specialize, curve_elevate, curve_flatten, intersection_type, &
                        overlap_type, curve_intersect, curve_self_intersect
   use expectations, only: dp, pi, expect, expect_status, expect_near, not_a_number
   use samples, only: arch, quarter, quarter_weights
   implicit none

   call circle()
   call new_curves()
   call meetings()
   call refusals()

contains

   subroutine circle()
      real(dp) :: points(2, 3), curvatures(3), box(2, 2), length, s(1), distances(1)
      integer :: status

      call curve_evaluate(quarter, [0.0_dp, 0.3_dp, 1.0_dp], points, status, quarter_weights, k_auto)
      call expect_near(status, sum(points**2, 1), [1.0_dp, 1.0_dp, 1.0_dp], 1e-15_dp, "points on the circle")
      call curve_curvature(quarter, [0.0_dp, 0.3_dp, 1.0_dp], points, curvatures, status, quarter_weights)
      call expect_near(status, [curvatures, points(:, 3)], real([1, 1, 1, -1, 0], dp), 1e-14_dp, "curvature, tangent")
      call curve_length(quarter, length, status, quarter_weights)
      call expect_near(status, [length], [pi/2], 1e-12_dp, "length")
      call curve_parameter_at(quarter, [1/3.0_dp], s, status, quarter_weights)
      call curve_evaluate(quarter, s, points(:, :1), status, quarter_weights)
      call expect_near(status, points(2, :1), [0.5_dp], 1e-12_dp, "a third of the way")
      call curve_closest(quarter, reshape([3.0_dp, 4.0_dp], [2, 1]), s, distances, status, quarter_weights)
      call expect_near(status, distances, [4.0_dp], 1e-14_dp, "distance")
      call curve_bounds(arch, box, status)
      call expect_near(status, [box], real([0, 0, 2, 1], dp), 1e-15_dp, "bounds")
      call curve_evaluate_derivative(arch, [0.2_dp], points(:, :1), status, order=2)
      call expect_near(status, points(:, 1), [0.0_dp, -8.0_dp], 1e-14_dp, "a second derivative")
   end subroutine circle

   subroutine new_curves()
      real(dp), allocatable :: s(:)
      real(dp) :: part(2, 3), raised(2, 6), weights(6), length
      integer :: status

      call curve_specialize(quarter, 1.0_dp, 0.5_dp, part, status, quarter_weights, weights(:3))
      call curve_length(part, length, status, weights(:3))
      call expect_near(status, [length, part(:, 1)], [pi/4, 0.0_dp, 1.0_dp], 1e-12_dp, "half of the arc, backwards")
      call curve_elevate(quarter, raised, status, quarter_weights, weights)
      call curve_length(raised, length, status, weights)
      call expect_near(status, [length], [pi/2], 1e-12_dp, "the arc in degree 5")
      call curve_flatten(arch, 1e-3_dp, s, status)
      call expect_near(status, s([1, size(s)]), [0.0_dp, 1.0_dp], 0.0_dp, "a polyline")
      call expect(maxval(s(2:) - s(:size(s) - 1))**2/sqrt(5.0_dp) <= 1e-3_dp, "short chords")
   end subroutine new_curves

   subroutine meetings()
      real(dp), parameter :: loop(2, 4) = reshape([0, 0, 6, 3, -3, 3, 3, 0], [2, 4])
      type(intersection_type), allocatable :: found(:)
      type(overlap_type), allocatable :: overlaps(:)
      real(dp) :: part(2, 3)
      integer :: status

      call curve_intersect(arch, level(0.75_dp), found, overlaps, status)
      call expect_near(status, [found%s, found%t], [1, 3, 1, 3]/4.0_dp, 1e-15_dp, "two crossings")
      call expect(size(overlaps) == 0 .and. .not. any(found%tangent), "plain crossings")
      call curve_intersect(arch, level(1.0_dp), found, overlaps, status)
      call expect_near(status, [found%s], [0.5_dp], 1e-15_dp, "a touch")
      call expect(found(1)%tangent .and. found(1)%condition > huge(1.0_dp), "a touch is infinitely ill-conditioned")
      call curve_intersect(arch, level(1.00001_dp), found, overlaps, status, tol=1e-4_dp)
      call expect_near(status, [found%s], [0.5_dp], 1e-12_dp, "a near miss within the tolerance")
      call curve_intersect(level(0.6_dp), quarter, found, overlaps, status, b_weights=quarter_weights, tol=tol_auto)
      call expect_near(status, [found%s], [0.4_dp], 1e-15_dp, "a line and a circle")
      call curve_specialize(arch, 0.75_dp, 0.25_dp, part, status)
      call curve_intersect(arch, part, found, overlaps, status)
      call expect_near(status, [overlaps%s0, overlaps%s1, overlaps%t0, overlaps%t1, found%s], [1, 3, 4, 0]/4.0_dp, &
                       1e-15_dp, "an overlap")
      call curve_self_intersect(loop, found, overlaps, status)
      call expect_near(status, [found%s, found%t], 0.5_dp + [-1, 1]*sqrt(0.15_dp), 1e-15_dp, "a loop")
   end subroutine meetings

   subroutine refusals()
      type(intersection_type), allocatable :: found(:)
      type(overlap_type), allocatable :: overlaps(:)
      real(dp), allocatable :: s(:)
      real(dp) :: points(2, 3), values(3), length, high(2, 66)
      integer :: status

      high = 1
      call curve_evaluate(transpose(arch), [0.0_dp], points(:, :1), status)
      call expect_status(status, status_bad_shape, "transposed nodes")
      call curve_length(arch(:, :0), length, status)
      call expect_status(status, status_bad_shape, "no nodes")
      call curve_length(arch, length, status, quarter_weights(:2))
      call expect_status(status, status_bad_shape, "too few weights")
      call curve_length(arch, length, status, -quarter_weights)
      call expect_status(status, status_bad_weights, "negative weights")
      call curve_length(arch, length, status, [1.0_dp, 1e13_dp, 1.0_dp])
      call expect_status(status, status_bad_weights, "weights far apart")
      call curve_length(arch + not_a_number(), length, status)
      call expect_status(status, status_not_finite, "NaN nodes")
      call curve_evaluate(quarter, [not_a_number()], points(:, :1), status, quarter_weights)
      call expect_status(status, status_not_finite, "a NaN parameter")
      call curve_evaluate_derivative(arch, quarter_weights, points, status, order=0)
      call expect_status(status, status_bad_argument, "order 0")
      call curve_curvature(high, quarter_weights, points, values, status)
      call expect_status(status, status_singular, "a point")
      call curve_parameter_at(arch, [1.5_dp], values(:1), status)
      call expect_status(status, status_bad_argument, "a share above 1")
      call curve_specialize(quarter, 0.0_dp, 0.5_dp, points, status, quarter_weights)
      call expect_status(status, status_bad_argument, "no room for weights")
      call curve_elevate(arch, points(:, :2), status)
      call expect_status(status, status_bad_shape, "a lower degree")
      call curve_flatten(arch, 0.0_dp, s, status)
      call expect_status(status, status_too_large, "too fine a polyline")
      call curve_intersect(arch, transpose(arch), found, overlaps, status)
      call expect_status(status, status_bad_shape, "three dimensions")
      call curve_intersect(arch, arch, found, overlaps, status, tol=-0.5_dp)
      call expect_status(status, status_bad_argument, "a negative tolerance")
      call curve_self_intersect(high, found, overlaps, status)
      call expect_status(status, status_degree_too_high, "degree 65")
      call expect(.not. (allocated(s) .or. allocated(found)), "no result after a failure")
   end subroutine refusals

   pure function level(y) result(nodes)
      real(dp), intent(in) :: y
      real(dp) :: nodes(2, 2)

      nodes = reshape([0.0_dp, y, 2.0_dp, y], [2, 2])
   end function level
end program test_curves
