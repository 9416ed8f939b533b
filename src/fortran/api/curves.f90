!> Curves in any dimension d, given as nodes(d, n + 1) and, if they are rational, positive weights(n + 1).
module casteljau_api_curves
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_order, max_net_degree
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_shape, check_range, check_degree, &
                               check_k, check_weights, check_curve
   use casteljau_curve_points, only: curve_points
   use casteljau_differential, only: curve_derivatives, curve_bending
   use casteljau_bounds, only: tight_box => curve_bounds
   use casteljau_length, only: length_table, measure_curve, parameters_at
   use casteljau_closest, only: closest_points
   use casteljau_curve_parts, only: cut_curve, elevate_curve
   use casteljau_flatten, only: flatten_curve
   implicit none
   private
   public :: curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, curve_length
   public :: curve_parameter_at, curve_closest, curve_specialize, curve_elevate, curve_flatten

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

   !> The part from s0 to s1, which may descend and may leave [0, 1].
   pure subroutine curve_specialize(nodes, s0, s1, part, status, weights, part_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: s0, s1
      real(dp), intent(out), contiguous :: part(:, :) ! (d, n + 1)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: part_weights(:) ! needed with `weights`

      real(dp), allocatable :: parts(:, :, :), new_weights(:, :)

      status = first_fault([check_curve(nodes, weights), check_shape(shape(part), shape(nodes)), &
                            check_room(size(nodes, 2), weights, part_weights), check_finite([s0, s1])])
      if (status /= status_ok) return
      allocate (parts(size(nodes, 1), size(nodes, 2), 1), new_weights(size(nodes, 2), 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call cut_curve(nodes, weights, [s0, s1], parts, new_weights, status)
      if (status == status_ok) status = check_weights(size(nodes, 2), new_weights(:, 1))
      if (status /= status_ok) return
      part = parts(:, :, 1)
      if (present(part_weights)) part_weights = new_weights(:, 1)
   end subroutine curve_specialize

   !> The same curve in the degree that the shape of `raised` gives.
   pure subroutine curve_elevate(nodes, raised, status, weights, raised_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out), contiguous :: raised(:, :) ! (d, n + 1 or more)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: raised_weights(:) ! needed with `weights`

      real(dp), allocatable :: new_weights(:)

      status = first_fault([check_curve(nodes, weights), check_degree(size(raised, 2, i8), max_net_degree), &
                            check_shape(shape(raised), [size(nodes, 1), max(size(raised, 2), size(nodes, 2))]), &
                            check_room(size(raised, 2), weights, raised_weights)])
      if (status /= status_ok) return
      allocate (new_weights(size(raised, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call elevate_curve(nodes, weights, raised, new_weights, status)
      if (status == status_ok .and. present(raised_weights)) raised_weights = new_weights
   end subroutine curve_elevate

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

   !> A curve that is made from a rational one needs room for its weights.
   pure integer function check_room(count, weights, room) result(status)
      integer, intent(in) :: count
      real(dp), intent(in), optional :: weights(:), room(:)

      status = unless(.not. present(weights), status_bad_argument)
      if (present(room)) status = check_shape(shape(room), [count])
   end function check_room
end module casteljau_api_curves
