!> Intersections of curves for C; casteljau.h describes the functions.
module casteljau_c_intersections
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr, c_loc
   use casteljau_kinds, only: dp
   use casteljau_checks, only: first_fault
   use casteljau, only: status_ok, intersection_type, overlap_type, curve_intersect, curve_self_intersect, &
                        curve_newton, pair_intersection_type, pair_overlap_type, curves_intersect_pairs, &
                        curves_intersect_all, curves_intersect_among
   use casteljau_c_views, only: check_arrays, check_net, vector, nodes_of, weights_of, degrees_of, c_curve, c_curves
   use casteljau_c_results, only: put, clear, hand_over_items, take_back
   use casteljau_c_curve_results, only: hand_over_pairs
   implicit none
   private
   public :: c_curve_intersect, c_curve_self_intersect, c_curve_newton, c_curves_intersect_pairs
   public :: c_curves_intersect_all, c_curves_intersect_among

contains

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

   integer(c_int) function c_curve_newton(a, b, compensated, tol, max_iterations, st, converged, iterations) &
      result(status) bind(c, name="casteljau_curve_newton")
      type(c_curve), value :: a, b
      logical(c_bool), value :: compensated
      real(dp), value :: tol
      integer(c_int), value :: max_iterations
      type(c_ptr), value :: st, converged, iterations

      real(dp), pointer :: at(:)
      logical :: done
      integer :: steps

      status = first_fault([check_net(a), check_net(b), check_arrays(1, [st, converged])])
      if (status /= status_ok) return
      at => vector(st, 2)
      call curve_newton(nodes_of(a), nodes_of(b), at(1), at(2), done, status, weights_of(a), weights_of(b), &
                        logical(compensated), tol, max_iterations, steps)
      if (status == status_ok) call put(converged, done)
      if (status == status_ok) call put(iterations, steps)
   end function c_curve_newton

   integer(c_int) function c_curves_intersect_pairs(a, b, tol, count, intersections, overlap_count, overlaps) &
      result(status) bind(c, name="casteljau_curves_intersect_pairs")
      type(c_curves), value :: a, b
      real(dp), value :: tol
      type(c_ptr), value :: count, intersections, overlap_count, overlaps

      type(pair_intersection_type), allocatable :: points(:)
      type(pair_overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_net(a), check_net(b), &
                            check_arrays(1, [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call curves_intersect_pairs(nodes_of(a), degrees_of(a), nodes_of(b), degrees_of(b), points, shared, status, &
                                  weights_of(a), weights_of(b), tol)
      if (status == status_ok) call hand_over_pairs(points, shared, count, intersections, overlap_count, overlaps, &
                                                    status)
   end function c_curves_intersect_pairs

   integer(c_int) function c_curves_intersect_all(a, b, tol, count, intersections, overlap_count, overlaps) &
      result(status) bind(c, name="casteljau_curves_intersect_all")
      type(c_curves), value :: a, b
      real(dp), value :: tol
      type(c_ptr), value :: count, intersections, overlap_count, overlaps

      type(pair_intersection_type), allocatable :: points(:)
      type(pair_overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_net(a), check_net(b), &
                            check_arrays(1, [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call curves_intersect_all(nodes_of(a), degrees_of(a), nodes_of(b), degrees_of(b), points, shared, status, &
                                weights_of(a), weights_of(b), tol)
      if (status == status_ok) call hand_over_pairs(points, shared, count, intersections, overlap_count, overlaps, &
                                                    status)
   end function c_curves_intersect_all

   integer(c_int) function c_curves_intersect_among(curves, tol, count, intersections, overlap_count, overlaps) &
      result(status) bind(c, name="casteljau_curves_intersect_among")
      type(c_curves), value :: curves
      real(dp), value :: tol
      type(c_ptr), value :: count, intersections, overlap_count, overlaps

      type(pair_intersection_type), allocatable :: points(:)
      type(pair_overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_net(curves), check_arrays(1, [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call curves_intersect_among(nodes_of(curves), degrees_of(curves), points, shared, status, weights_of(curves), tol)
      if (status == status_ok) call hand_over_pairs(points, shared, count, intersections, overlap_count, overlaps, &
                                                    status)
   end function c_curves_intersect_among

   subroutine hand_over_intersections(points, shared, count, intersections, overlap_count, overlaps, status)
      type(intersection_type), intent(in), contiguous, target :: points(:)
      type(overlap_type), intent(in), contiguous, target :: shared(:)
      type(c_ptr), intent(in) :: count, intersections, overlap_count, overlaps
      integer, intent(inout) :: status

      if (size(points) > 0) call hand_over_items(intersections, c_loc(points), size(points), storage_size(points), &
                                                 status)
      if (size(shared) > 0) call hand_over_items(overlaps, c_loc(shared), size(shared), storage_size(shared), status)
      if (status == status_ok) call put(count, size(points))
      if (status == status_ok) call put(overlap_count, size(shared))
      if (status /= status_ok) call take_back([intersections, overlaps])
   end subroutine hand_over_intersections
end module casteljau_c_intersections
