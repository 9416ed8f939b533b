!> Curves that are made from others, or from arcs and points, for C; casteljau.h describes the functions.
module casteljau_c_new_curves
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr
   use casteljau_kinds, only: dp
   use casteljau_checks, only: first_fault, unless
   use casteljau, only: status_ok, status_bad_shape, status_too_large, curve_specialize, curve_split, curve_elevate, &
                        curve_reduce, curve_lowest_degree, curve_derivative, curve_transform, curve_arc, curve_fit
   use casteljau_c_views, only: check_arrays, check_net, vector, matrix, stack, nodes_of, weights_of, from_rows, c_curve
   use casteljau_c_curve_results, only: clear_curve, hand_over_curve
   implicit none
   private
   public :: c_curve_specialize, c_curve_elevate, c_curve_split, c_curve_reduce, c_curve_transform, c_curve_fit
   public :: c_curve_derivative, c_curve_lowest_degree, c_curve_arc

contains

   integer(c_int) function c_curve_specialize(curve, s0, s1, part, part_weights) result(status) &
      bind(c, name="casteljau_curve_specialize")
      type(c_curve), value :: curve
      real(dp), value :: s0, s1
      type(c_ptr), value :: part, part_weights

      status = first_fault([check_net(curve), check_arrays(1, [part])])
      if (status /= status_ok) return
      call curve_specialize(nodes_of(curve), s0, s1, matrix(part, curve%dimension, curve%degree + 1), status, &
                            weights_of(curve), vector(part_weights, curve%degree + 1))
   end function c_curve_specialize

   integer(c_int) function c_curve_elevate(curve, degree, raised, raised_weights) result(status) &
      bind(c, name="casteljau_curve_elevate")
      type(c_curve), value :: curve
      integer(c_int), value :: degree
      type(c_ptr), value :: raised, raised_weights

      status = first_fault([check_net(curve), check_net(c_curve(curve%dimension, degree, raised, raised_weights))])
      if (status /= status_ok) return
      call curve_elevate(nodes_of(curve), matrix(raised, curve%dimension, degree + 1), status, weights_of(curve), &
                         vector(raised_weights, degree + 1))
   end function c_curve_elevate

   integer(c_int) function c_curve_split(curve, count, s, parts, part_weights) result(status) &
      bind(c, name="casteljau_curve_split")
      type(c_curve), value :: curve
      integer(c_int), value :: count
      type(c_ptr), value :: s, parts, part_weights

      status = first_fault([check_net(curve), check_arrays(count, [s]), check_arrays(1, [parts]), &
                            unless(count < huge(count), status_too_large)])
      if (status /= status_ok) return
      call curve_split(nodes_of(curve), vector(s, count), stack(parts, curve%dimension, curve%degree + 1, count + 1), &
                       status, weights_of(curve), matrix(part_weights, curve%degree + 1, count + 1))
   end function c_curve_split

   integer(c_int) function c_curve_reduce(curve, lower, lower_weights) result(status) &
      bind(c, name="casteljau_curve_reduce")
      type(c_curve), value :: curve
      type(c_ptr), value :: lower, lower_weights

      status = first_fault([check_net(curve), check_arrays(1, [lower])])
      if (status /= status_ok) return
      call curve_reduce(nodes_of(curve), matrix(lower, curve%dimension, curve%degree), status, weights_of(curve), &
                        vector(lower_weights, curve%degree))
   end function c_curve_reduce

   integer(c_int) function c_curve_transform(dimension, count, nodes, image_dimension, linear, offset, images) &
      result(status) bind(c, name="casteljau_curve_transform")
      integer(c_int), value :: dimension, count, image_dimension
      type(c_ptr), value :: nodes, linear, offset, images

      real(dp), allocatable :: map(:, :)

      status = first_fault([check_arrays(count, [nodes, images]), &
                            unless(min(dimension, image_dimension) > 0, status_bad_shape)])
      call from_rows(linear, image_dimension, dimension, map, status)
      if (status /= status_ok) return
      call curve_transform(matrix(nodes, dimension, count), matrix(images, image_dimension, count), status, map, &
                           vector(offset, image_dimension))
   end function c_curve_transform

   integer(c_int) function c_curve_fit(dimension, count, points, s, keep_ends, degree, weights, nodes) result(status) &
      bind(c, name="casteljau_curve_fit")
      integer(c_int), value :: dimension, count, degree
      logical(c_bool), value :: keep_ends
      type(c_ptr), value :: points, s, weights, nodes

      status = first_fault([check_net(c_curve(dimension, degree, nodes, weights)), check_arrays(count, [points])])
      if (status /= status_ok) return
      call curve_fit(matrix(points, dimension, count), matrix(nodes, dimension, degree + 1), status, vector(s, count), &
                     logical(keep_ends), vector(weights, degree + 1))
   end function c_curve_fit

   integer(c_int) function c_curve_derivative(curve, derivative) result(status) &
      bind(c, name="casteljau_curve_derivative")
      type(c_curve), value :: curve
      type(c_ptr), value :: derivative

      real(dp), allocatable :: nodes(:, :), weights(:)

      call clear_curve(derivative)
      status = first_fault([check_net(curve), check_arrays(1, [derivative])])
      if (status == status_ok) call curve_derivative(nodes_of(curve), nodes, weights, status, weights_of(curve))
      if (status == status_ok) call hand_over_curve(derivative, nodes, weights, status)
   end function c_curve_derivative

   integer(c_int) function c_curve_lowest_degree(curve, tol, lower) result(status) &
      bind(c, name="casteljau_curve_lowest_degree")
      type(c_curve), value :: curve
      real(dp), value :: tol
      type(c_ptr), value :: lower

      real(dp), allocatable :: nodes(:, :), weights(:)

      call clear_curve(lower)
      status = first_fault([check_net(curve), check_arrays(1, [lower])])
      if (status == status_ok) call curve_lowest_degree(nodes_of(curve), nodes, weights, status, weights_of(curve), tol)
      if (status == status_ok) call hand_over_curve(lower, nodes, weights, status)
   end function c_curve_lowest_degree

   integer(c_int) function c_curve_arc(center, radii, rotation, start, sweep, arc) result(status) &
      bind(c, name="casteljau_curve_arc")
      real(dp), value :: rotation, start, sweep
      type(c_ptr), value :: center, radii, arc

      real(dp), allocatable :: nodes(:, :), weights(:)

      call clear_curve(arc)
      status = check_arrays(1, [center, radii, arc])
      if (status == status_ok) call curve_arc(vector(center, 2), vector(radii, 2), start, sweep, nodes, weights, &
                                              status, rotation)
      if (status == status_ok) call hand_over_curve(arc, nodes, weights, status)
   end function c_curve_arc
end module casteljau_c_new_curves
