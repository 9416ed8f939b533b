!> Many curves for C; casteljau.h describes the functions.
module casteljau_c_curve_arrays
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp, i8
   use casteljau_checks, only: first_fault, unless
   use casteljau, only: status_ok, status_bad_shape, status_too_large, curves_arc, curves_from_bspline, &
                        curves_evaluate, curves_length, curves_bounds, curves_closest, curves_flatten
   use casteljau_c_views, only: check_arrays, check_net, vector, matrix, stack, integers, nodes_of, weights_of, &
                                degrees_of, c_curve, c_curves
   use casteljau_c_results, only: clear, hand_over
   use casteljau_c_curve_results, only: clear_curves, hand_over_curves
   implicit none
   private
   public :: c_curves_evaluate, c_curves_length, c_curves_bounds, c_curves_closest, c_curves_flatten, c_curves_arc
   public :: c_curves_from_bspline

contains

   integer(c_int) function c_curves_evaluate(curves, k, count, s, points) result(status) &
      bind(c, name="casteljau_curves_evaluate")
      type(c_curves), value :: curves
      integer(c_int), value :: k, count
      type(c_ptr), value :: s, points

      status = first_fault([check_net(curves), check_arrays(count, [s]), &
                            check_arrays(min(count, curves%count), [points])])
      if (status /= status_ok .or. count == 0) return
      call curves_evaluate(nodes_of(curves), degrees_of(curves), vector(s, count), stack(points, curves%dimension, &
         count, curves%count), status, weights_of(curves), k)
   end function c_curves_evaluate

   integer(c_int) function c_curves_length(curves, lengths) result(status) bind(c, name="casteljau_curves_length")
      type(c_curves), value :: curves
      type(c_ptr), value :: lengths

      status = first_fault([check_net(curves), check_arrays(curves%count, [lengths])])
      if (status /= status_ok) return
      call curves_length(nodes_of(curves), degrees_of(curves), vector(lengths, curves%count), status, &
                         weights_of(curves))
   end function c_curves_length

   integer(c_int) function c_curves_bounds(curves, boxes) result(status) bind(c, name="casteljau_curves_bounds")
      type(c_curves), value :: curves
      type(c_ptr), value :: boxes

      status = first_fault([check_net(curves), check_arrays(curves%count, [boxes])])
      if (status /= status_ok) return
      call curves_bounds(nodes_of(curves), degrees_of(curves), stack(boxes, curves%dimension, 2, curves%count), &
                         status, weights_of(curves))
   end function c_curves_bounds

   integer(c_int) function c_curves_closest(curves, points, s, distances) result(status) &
      bind(c, name="casteljau_curves_closest")
      type(c_curves), value :: curves
      type(c_ptr), value :: points, s, distances

      status = first_fault([check_net(curves), check_arrays(curves%count, [points, s, distances])])
      if (status /= status_ok) return
      call curves_closest(nodes_of(curves), degrees_of(curves), matrix(points, curves%dimension, curves%count), &
                          vector(s, curves%count), vector(distances, curves%count), status, weights_of(curves))
   end function c_curves_closest

   integer(c_int) function c_curves_flatten(curves, tol, counts, corners) result(status) &
      bind(c, name="casteljau_curves_flatten")
      type(c_curves), value :: curves
      real(dp), value :: tol
      type(c_ptr), value :: counts, corners

      real(dp), allocatable :: found(:, :)

      call clear([corners])
      status = first_fault([check_net(curves), check_arrays(curves%count, [counts]), check_arrays(1, [corners])])
      if (status /= status_ok) return
      call curves_flatten(nodes_of(curves), degrees_of(curves), tol, found, integers(counts, curves%count), status, &
                          weights_of(curves))
      if (status == status_ok) call hand_over(corners, found, status)
   end function c_curves_flatten

   integer(c_int) function c_curves_arc(center, radii, rotation, start, sweep, arcs) result(status) &
      bind(c, name="casteljau_curves_arc")
      real(dp), value :: rotation, start, sweep
      type(c_ptr), value :: center, radii, arcs

      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:)

      call clear_curves(arcs)
      status = check_arrays(1, [center, radii, arcs])
      if (status /= status_ok) return
      call curves_arc(vector(center, 2), vector(radii, 2), start, sweep, nodes, weights, degrees, status, rotation)
      if (status == status_ok) call hand_over_curves(arcs, nodes, weights, degrees, status)
   end function c_curves_arc

   integer(c_int) function c_curves_from_bspline(dimension, degree, count, controls, control_weights, knots, spans) &
      result(status) bind(c, name="casteljau_curves_from_bspline")
      integer(c_int), value :: dimension, degree, count
      type(c_ptr), value :: controls, control_weights, knots, spans

      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:)

      call clear_curves(spans)
      status = first_fault([check_net(c_curve(dimension, degree, controls, control_weights)), &
                            check_arrays(1, [knots, spans]), unless(count > degree, status_bad_shape), &
                            unless(count + 1_i8 + degree <= huge(count), status_too_large)])
      if (status /= status_ok) return
      call curves_from_bspline(vector(knots, count + degree + 1), matrix(controls, dimension, count), nodes, weights, &
                               degrees, status, vector(control_weights, count))
      if (status == status_ok) call hand_over_curves(spans, nodes, weights, degrees, status)
   end function c_curves_from_bspline
end module casteljau_c_curve_arrays
