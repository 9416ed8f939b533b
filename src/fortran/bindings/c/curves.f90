!> Curves and their intersections for C; casteljau.h describes the functions.
module casteljau_c_curves
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_loc
   use casteljau_kinds, only: dp
   use casteljau_checks, only: first_fault
   use casteljau_c_views, only: c_curve, check_arrays, check_net, vector, matrix, nodes_of, weights_of
   use casteljau_c_results, only: put, clear, hand_over, take_back, hand_over_items
   use casteljau, only: status_ok, curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, &
                        curve_length, curve_parameter_at, curve_closest, curve_specialize, curve_elevate, &
                        curve_flatten, intersection_type, overlap_type, curve_intersect, curve_self_intersect
   implicit none
   private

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

   integer(c_int) function c_curve_intersect(a, b, tol, count, intersections, overlap_count, overlaps) result(status) &
      bind(c, name="casteljau_curve_intersect")
      type(c_curve), value :: a, b
      real(dp), value :: tol
      type(c_ptr), value :: count, intersections, overlap_count, overlaps

      type(intersection_type), allocatable :: points(:)
      type(overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_net(a), check_net(b), check_arrays(1, &
                            [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call curve_intersect(nodes_of(a), nodes_of(b), points, shared, status, weights_of(a), weights_of(b), tol)
      if (status == status_ok) call hand_over_intersections(points, shared, count, intersections, overlap_count, &
         overlaps, status)
   end function c_curve_intersect

   integer(c_int) function c_curve_self_intersect(curve, tol, count, intersections, overlap_count, overlaps) &
      result(status) bind(c, name="casteljau_curve_self_intersect")
      type(c_curve), value :: curve
      real(dp), value :: tol
      type(c_ptr), value :: count, intersections, overlap_count, overlaps

      type(intersection_type), allocatable :: points(:)
      type(overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_net(curve), check_arrays(1, [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call curve_self_intersect(nodes_of(curve), points, shared, status, weights_of(curve), tol)
      if (status == status_ok) call hand_over_intersections(points, shared, count, intersections, overlap_count, &
         overlaps, status)
   end function c_curve_self_intersect

   subroutine hand_over_intersections(points, shared, count, intersections, overlap_count, overlaps, status)
      type(intersection_type), intent(in), contiguous, target :: points(:)
      type(overlap_type), intent(in), contiguous, target :: shared(:)
      type(c_ptr), intent(in) :: count, intersections, overlap_count, overlaps
      integer, intent(inout) :: status

      if (size(points) > 0) call hand_over_items(intersections, c_loc(points), size(points), storage_size(points), &
                                                 status)
      if (size(shared) > 0) call hand_over_items(overlaps, c_loc(shared), size(shared), &
                                                    storage_size(shared), status)
      if (status == status_ok) then
         call put(count, size(points))
         call put(overlap_count, size(shared))
      else
         call take_back([intersections, overlaps])
      end if
   end subroutine hand_over_intersections
end module casteljau_c_curves
