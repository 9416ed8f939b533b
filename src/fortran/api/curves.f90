!> Curves in any dimension d, given as nodes(d, n + 1) and, if they are rational, positive weights(n + 1).
module casteljau_api_curves
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_order, tol_auto, located, ambiguous
   use casteljau_status, only: status_ok, status_bad_argument, status_singular
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_shape, check_range, check_k, &
                               check_tol, &
                               check_curve, check_point
   use casteljau_curve_points, only: curve_points
   use casteljau_differential, only: curve_derivatives, curve_bending
   use casteljau_bounds, only: tight_box => curve_bounds
   use casteljau_length, only: length_table, measure_curve, lengths_to, parameters_at
   use casteljau_closest, only: closest_points, locate_on_curve
   use casteljau_flatten, only: flatten_curve
   implicit none
   private
   public :: curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, curve_length, curve_length_at
   public :: curve_parameter_at, curve_closest, curve_locate, curve_flatten

contains

   !> The points as if in k-fold precision.
   pure subroutine curve_evaluate(nodes, s, points, status, weights, k)
      real(dp), intent(in), contiguous :: nodes(:, :), s(:)
      real(dp), intent(out), contiguous :: points(:, :) ! (d, size(s))
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in), optional :: k

      status = first_fault([check_curve(nodes, weights), check_k(k), &
                            check_shape(shape(points), [size(nodes, 1), size(s)])])
      if (status == status_ok .and. size(s) > 0) call curve_points(nodes, weights, s, given_or(k, 1), points, status)
   end subroutine curve_evaluate

   pure subroutine curve_evaluate_derivative(nodes, s, values, status, weights, order)
      real(dp), intent(in), contiguous :: nodes(:, :), s(:)
      real(dp), intent(out), contiguous :: values(:, :) ! (d, size(s))
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in), optional :: order

      status = first_fault([check_curve(nodes, weights), check_range(given_or(order, 1), 1, max_order), &
                            check_shape(shape(values), [size(nodes, 1), size(s)]), check_finite(s)])
      if (status /= status_ok .or. size(s) == 0) return
      call curve_derivatives(nodes, weights, given_or(order, 1), s, values, status)
   end subroutine curve_evaluate_derivative

   !> Unit tangents, and curvatures, which in the plane are positive for a turn to the left.
   pure subroutine curve_curvature(nodes, s, tangents, curvatures, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :), s(:)
      real(dp), intent(out), contiguous :: tangents(:, :), curvatures(:) ! (d, size(s)), (size(s))
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      status = first_fault([check_curve(nodes, weights), check_shape(shape(tangents), [size(nodes, 1), size(s)]), &
                            check_shape(shape(curvatures), shape(s)), check_finite(s)])
      if (status == status_ok .and. size(s) > 0) call curve_bending(nodes, weights, s, tangents, curvatures, status)
   end subroutine curve_curvature

   !> The lowest and the highest corner of the smallest box around the curve.
   pure subroutine curve_bounds(nodes, box, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out), contiguous :: box(:, :) ! (d, 2)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      status = first_fault([check_curve(nodes, weights), check_shape(shape(box), [size(nodes, 1), 2])])
      if (status == status_ok) call tight_box(nodes, weights, box, status)
   end subroutine curve_bounds

   pure subroutine curve_length(nodes, length, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out) :: length
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(length_table) :: table

      status = check_curve(nodes, weights)
      if (status == status_ok) call measure_curve(nodes, weights, table, status)
      if (status == status_ok) length = table%length
   end subroutine curve_length

   !> The lengths from the start to parameters in [0, 1].
   pure subroutine curve_length_at(nodes, s, lengths, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: s(:)
      real(dp), intent(out) :: lengths(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(length_table) :: table

      status = first_fault([check_curve(nodes, weights), check_shape(shape(lengths), shape(s)), check_finite(s)])
      if (status == status_ok) status = unless(all(s >= 0 .and. s <= 1), status_bad_argument)
      if (status == status_ok) call measure_curve(nodes, weights, table, status)
      call lengths_to(table, s, lengths, status)
   end subroutine curve_length_at

   !> The parameters up to which the curve has these shares, from 0 to 1, of its length.
   pure subroutine curve_parameter_at(nodes, shares, s, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :), shares(:)
      real(dp), intent(out), contiguous :: s(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(length_table) :: table

      status = first_fault([check_curve(nodes, weights), check_shape(shape(s), shape(shares)), check_finite(shares)])
      if (status == status_ok) status = unless(all(shares >= 0 .and. shares <= 1), status_bad_argument)
      if (status == status_ok) call measure_curve(nodes, weights, table, status)
      call parameters_at(table, shares, s, status)
   end subroutine curve_parameter_at

   !> For each point, the parameter in [0, 1] at which the curve is nearest to it, and the distance.
   pure subroutine curve_closest(nodes, points, s, distances, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :), points(:, :) ! (d, n + 1), (d, size(s))
      real(dp), intent(out), contiguous :: s(:), distances(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      status = first_fault([check_curve(nodes, weights), check_shape(shape(points), [size(nodes, 1), size(s)]), &
                            check_shape(shape(distances), shape(s))])
      if (status == status_ok) status = check_finite(points)
      if (status == status_ok .and. size(s) > 0) call closest_points(nodes, weights, points, s, distances, status)
   end subroutine curve_closest

   !> The parameter of a point, if the curve comes within `tol` of it; by default that is half the digits of its size.
   !> A curve that passes the point more than once gives status_singular.
   pure subroutine curve_locate(nodes, point, s, found, status, weights, tol)
      real(dp), intent(in), contiguous :: nodes(:, :), point(:)
      real(dp), intent(out) :: s
      logical, intent(out) :: found
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:), tol

      real(dp) :: passes(2)
      integer :: outcome

      status = first_fault([check_curve(nodes, weights), check_point(size(nodes, 1), point), check_tol(tol)])
      if (status == status_ok) call locate_on_curve(nodes, weights, point, given_or(tol, tol_auto), passes, outcome, &
                                                    status)
      if (status == status_ok) status = unless(outcome /= ambiguous, status_singular)
      if (status /= status_ok) return
      found = outcome == located
      s = merge(passes(1), ieee_value(1.0_dp, ieee_quiet_nan), found)
   end subroutine curve_locate

   !> Parameters from 0 to 1 whose points form a polyline within `tol` of the curve.
   pure subroutine curve_flatten(nodes, tol, s, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: tol
      real(dp), allocatable, intent(out) :: s(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      status = first_fault([check_curve(nodes, weights), check_finite([tol]), unless(tol >= 0, status_bad_argument)])
      if (status == status_ok) call flatten_curve(nodes, weights, tol, s, status)
   end subroutine curve_flatten
end module casteljau_api_curves
