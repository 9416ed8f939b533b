!> What can be asked of a curve, for C; casteljau.h describes the functions.
module casteljau_c_curves
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp
   use casteljau_checks, only: first_fault
   use casteljau, only: status_ok, curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, &
                        curve_length, curve_length_at, curve_parameter_at, curve_closest, curve_locate, curve_flatten
   use casteljau_c_views, only: check_arrays, check_net, vector, matrix, nodes_of, weights_of, c_curve
   use casteljau_c_results, only: put, clear, hand_over
   implicit none
   private
   public :: c_curve_evaluate, c_curve_evaluate_derivative, c_curve_curvature, c_curve_bounds, c_curve_length
   public :: c_curve_parameter_at, c_curve_closest, c_curve_flatten, c_curve_length_at, c_curve_locate

contains

   integer(c_int) function c_curve_evaluate(curve, k, count, s, points) result(status) &
      bind(c, name="casteljau_curve_evaluate")
      type(c_curve), value :: curve
      integer(c_int), value :: k, count
      type(c_ptr), value :: s, points

      status = first_fault([check_net(curve), check_arrays(count, [s, points])])
      if (status /= status_ok) return
      call curve_evaluate(nodes_of(curve), vector(s, count), matrix(points, curve%dimension, count), status, &
                          weights_of(curve), k)
   end function c_curve_evaluate

   integer(c_int) function c_curve_evaluate_derivative(curve, order, count, s, values) result(status) &
      bind(c, name="casteljau_curve_evaluate_derivative")
      type(c_curve), value :: curve
      integer(c_int), value :: order, count
      type(c_ptr), value :: s, values

      status = first_fault([check_net(curve), check_arrays(count, [s, values])])
      if (status /= status_ok) return
      call curve_evaluate_derivative(nodes_of(curve), vector(s, count), matrix(values, curve%dimension, count), &
                                     status, weights_of(curve), order)
   end function c_curve_evaluate_derivative

   integer(c_int) function c_curve_curvature(curve, count, s, tangents, curvatures) result(status) &
      bind(c, name="casteljau_curve_curvature")
      type(c_curve), value :: curve
      integer(c_int), value :: count
      type(c_ptr), value :: s, tangents, curvatures

      status = first_fault([check_net(curve), check_arrays(count, [s, tangents, curvatures])])
      if (status /= status_ok) return
      call curve_curvature(nodes_of(curve), vector(s, count), matrix(tangents, curve%dimension, count), &
                           vector(curvatures, count), status, weights_of(curve))
   end function c_curve_curvature

   integer(c_int) function c_curve_bounds(curve, box) result(status) bind(c, name="casteljau_curve_bounds")
      type(c_curve), value :: curve
      type(c_ptr), value :: box

      status = first_fault([check_net(curve), check_arrays(1, [box])])
      if (status /= status_ok) return
      call curve_bounds(nodes_of(curve), matrix(box, curve%dimension, 2), status, weights_of(curve))
   end function c_curve_bounds

   integer(c_int) function c_curve_length(curve, length) result(status) bind(c, name="casteljau_curve_length")
      type(c_curve), value :: curve
      type(c_ptr), value :: length

      real(dp) :: found

      status = first_fault([check_net(curve), check_arrays(1, [length])])
      if (status == status_ok) call curve_length(nodes_of(curve), found, status, weights_of(curve))
      if (status == status_ok) call put(length, found)
   end function c_curve_length

   integer(c_int) function c_curve_parameter_at(curve, count, shares, s) result(status) &
      bind(c, name="casteljau_curve_parameter_at")
      type(c_curve), value :: curve
      integer(c_int), value :: count
      type(c_ptr), value :: shares, s

      status = first_fault([check_net(curve), check_arrays(count, [shares, s])])
      if (status /= status_ok) return
      call curve_parameter_at(nodes_of(curve), vector(shares, count), vector(s, count), status, weights_of(curve))
   end function c_curve_parameter_at

   integer(c_int) function c_curve_closest(curve, count, points, s, distances) result(status) &
      bind(c, name="casteljau_curve_closest")
      type(c_curve), value :: curve
      integer(c_int), value :: count
      type(c_ptr), value :: points, s, distances

      status = first_fault([check_net(curve), check_arrays(count, [points, s, distances])])
      if (status /= status_ok) return
      call curve_closest(nodes_of(curve), matrix(points, curve%dimension, count), vector(s, count), &
                         vector(distances, count), status, weights_of(curve))
   end function c_curve_closest

   integer(c_int) function c_curve_flatten(curve, tol, count, s) result(status) bind(c, name="casteljau_curve_flatten")
      type(c_curve), value :: curve
      real(dp), value :: tol
      type(c_ptr), value :: count, s

      real(dp), allocatable :: found(:)

      call clear([s], [count])
      status = first_fault([check_net(curve), check_arrays(1, [count, s])])
      if (status == status_ok) call curve_flatten(nodes_of(curve), tol, found, status, weights_of(curve))
      if (status == status_ok) call hand_over(s, found, status)
      if (status == status_ok) call put(count, size(found))
   end function c_curve_flatten

   integer(c_int) function c_curve_length_at(curve, count, s, lengths) result(status) &
      bind(c, name="casteljau_curve_length_at")
      type(c_curve), value :: curve
      integer(c_int), value :: count
      type(c_ptr), value :: s, lengths

      status = first_fault([check_net(curve), check_arrays(count, [s, lengths])])
      if (status /= status_ok) return
      call curve_length_at(nodes_of(curve), vector(s, count), vector(lengths, count), status, weights_of(curve))
   end function c_curve_length_at

   integer(c_int) function c_curve_locate(curve, tol, point, s, found) result(status) &
      bind(c, name="casteljau_curve_locate")
      type(c_curve), value :: curve
      real(dp), value :: tol
      type(c_ptr), value :: point, s, found

      real(dp) :: place
      logical :: on_curve

      status = first_fault([check_net(curve), check_arrays(1, [point, s, found])])
      if (status /= status_ok) return
      call curve_locate(nodes_of(curve), vector(point, curve%dimension), place, on_curve, status, weights_of(curve), &
                        tol)
      if (status == status_ok) call put(s, place)
      if (status == status_ok) call put(found, on_curve)
   end function c_curve_locate
end module casteljau_c_curves
