!> Curves that are made from other descriptions: arcs, B-splines, and points to be fitted.
module casteljau_api_new_curves
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_net_degree
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape
   use casteljau_memory, only: check_allocation, check_items, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_shape, check_degree, check_weights, &
                               check_point
   use casteljau_bspline, only: bspline_spans
   use casteljau_fitting, only: fit_curve
   use casteljau_ellipses, only: ellipse_arc, most_arc_nodes
   use casteljau_api_curve_edits, only: keep_curve
   implicit none
   private
   public :: curve_arc, curves_arc, curves_from_bspline, curve_fit

contains

   !> An exact arc of a circle or an ellipse, as one rational curve. Angles are in radians.
   pure subroutine curve_arc(center, radii, start, sweep, nodes, weights, status, rotation)
      real(dp), intent(in) :: center(:), radii(:), start, sweep ! (2), (2)
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: rotation

      real(dp) :: points(2, most_arc_nodes), factors(most_arc_nodes)
      integer :: n

      call draw(center, radii, start, sweep, given_or(rotation, 0.0_dp), .false., points, factors, n, status)
      if (status == status_ok) call keep_curve(points(:, :n + 1), factors(:n + 1), nodes, weights, status)
   end subroutine curve_arc

   !> The same shape as equal quadratics of at most a quarter turn, laid out as layouts.f90 says.
   pure subroutine curves_arc(center, radii, start, sweep, nodes, weights, degrees, status, rotation)
      real(dp), intent(in) :: center(:), radii(:), start, sweep
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: rotation

      real(dp) :: points(2, most_arc_nodes), factors(most_arc_nodes), parts(2, 3, 4), part_weights(3, 4)
      integer :: n, i

      call draw(center, radii, start, sweep, given_or(rotation, 0.0_dp), .true., points, factors, n, status)
      if (status /= status_ok) return
      do i = 1, n/2
         parts(:, :, i) = points(:, 2*i - 1:2*i + 1)
         part_weights(:, i) = factors(2*i - 1:2*i + 1)
      end do
      call lay_end_to_end(2, 2, n/2, parts, part_weights, nodes, weights, degrees, status)
   end subroutine curves_arc

   !> A curve for each knot span of a B-spline that is not empty. Its degree is size(knots) - size(controls, 2) - 1.
   pure subroutine curves_from_bspline(knots, controls, nodes, weights, degrees, status, control_weights)
      real(dp), intent(in) :: knots(:)
      real(dp), intent(in), contiguous :: controls(:, :) ! (d, c)
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: control_weights(:) ! (c)

      real(dp), allocatable :: scaled(:), parts(:, :, :), part_weights(:, :)
      integer :: count

      associate (d => size(controls, 1), c => size(controls, 2), n => size(knots) - size(controls, 2) - 1)
         status = first_fault([check_degree(n + 1_i8, max_net_degree), unless(d > 0 .and. c > n, status_bad_shape), &
                               check_finite(knots), check_finite(controls), check_weights(c, control_weights)])
         call check_items(size(controls), n + 1, status)
         if (status /= status_ok) return
         status = unless(all(knots(2:) >= knots(:c + n)) .and. knots(n + 1) < knots(c + 1), status_bad_argument)
         call copy(knots, scaled, status)
         if (status /= status_ok) return
         if (maxval(abs(knots)) > 1) scaled(:) = knots/2 ! so that their differences do not overflow
         allocate (parts(d, n + 1, c - n), part_weights(n + 1, c - n), stat=status)
         call check_allocation(status)
         if (status == status_ok) call bspline_spans(scaled, controls, control_weights, parts, part_weights, count, &
                                                     status)
         if (status == status_ok) call lay_end_to_end(d, n, count, parts, part_weights, nodes, weights, degrees, status)
      end associate
   end subroutine curves_from_bspline

   !> The curve that comes nearest to points by least squares, in the degree that the shape of `nodes` gives. Without
   !> their parameters s, the points are in order along the curve. The weights are given, not fitted.
   pure subroutine curve_fit(points, nodes, status, s, keep_ends, weights)
      real(dp), intent(in), contiguous :: points(:, :) ! (d, m), with m > n
      real(dp), intent(out), contiguous :: nodes(:, :) ! (d, n + 1)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: s(:), weights(:)
      logical, intent(in), optional :: keep_ends

      associate (d => size(points, 1), m => size(points, 2), count => size(nodes, 2), &
                 ends => given_or(keep_ends, .false.))
         status = first_fault([check_degree(int(count, i8), max_net_degree), check_shape(shape(nodes), [d, count]), &
                               unless(d > 0 .and. m >= count .and. count > merge(1, 0, ends), status_bad_shape), &
                               check_shape(shape(points), [d, m]), check_finite(points), check_weights(count, weights)])
         if (present(s)) status = first_fault([status, check_point(m, s), &
                                               unless(all(s >= 0 .and. s <= 1), status_bad_argument)])
         if (status == status_ok) call fit_curve(points, weights, s, ends, nodes, status)
      end associate
   end subroutine curve_fit

   pure subroutine draw(center, radii, start, sweep, rotation, quadratics, nodes, weights, last, status)
      real(dp), intent(in) :: center(:), radii(:), start, sweep, rotation
      logical, intent(in) :: quadratics
      real(dp), intent(out) :: nodes(2, most_arc_nodes), weights(most_arc_nodes)
      integer, intent(out) :: last, status

      status = first_fault([check_point(2, center), check_point(2, radii), check_finite([start, sweep, rotation]), &
                            unless(all(radii > 0), status_bad_argument)])
      if (status /= status_ok) return
      call ellipse_arc([center(1), center(2)], [radii(1), radii(2)], start, sweep, rotation, quadratics, nodes, &
                       weights, &
                       last, status)
   end subroutine draw

   pure subroutine lay_end_to_end(d, n, count, parts, part_weights, nodes, weights, degrees, status)
      integer, intent(in) :: d, n, count
      real(dp), intent(in) :: parts(d, (n + 1)*count), part_weights((n + 1)*count)
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:)
      integer, intent(out) :: status

      allocate (degrees(count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      degrees(:) = n
      call keep_curve(parts, part_weights, nodes, weights, status)
      if (status /= status_ok) deallocate (degrees)
   end subroutine lay_end_to_end
end module casteljau_api_new_curves
