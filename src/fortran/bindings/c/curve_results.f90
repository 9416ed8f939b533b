!> Curves and their intersections on their way to C. Each goes to the address of the caller's structure or pointer.
module casteljau_c_curve_results
   use, intrinsic :: iso_c_binding, only: c_ptr, c_null_ptr, c_associated, c_f_pointer, c_loc
   use casteljau_kinds, only: dp
   use casteljau, only: status_ok, pair_intersection_type, pair_overlap_type
   use casteljau_c_views, only: c_curve, c_curves
   use casteljau_c_results, only: put, hand_over, hand_over_items, take_back
   implicit none
   private
   public :: clear_curve, hand_over_curve, clear_curves, hand_over_curves, c_curves_free, hand_over_pairs
   public :: c_curve_free

contains

   subroutine clear_curve(address)
      type(c_ptr), intent(in) :: address

      type(c_curve), pointer :: view

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view)
      view = c_curve(0, 0, c_null_ptr, c_null_ptr)
   end subroutine clear_curve

   !> Weights that are all 1 stay behind.
   subroutine hand_over_curve(address, nodes, weights, status)
      type(c_ptr), intent(in) :: address
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(inout) :: status

      type(c_curve), pointer :: view

      call c_f_pointer(address, view)
      view%dimension = size(nodes, 1)
      view%degree = size(nodes, 2) - 1
      call hand_over(c_loc(view%nodes), nodes, status)
      if (any(weights /= 1)) call hand_over(c_loc(view%weights), weights, status)
      if (status /= status_ok) call c_curve_free(address)
   end subroutine hand_over_curve

   subroutine c_curve_free(curve) bind(c, name="casteljau_curve_free")
      type(c_ptr), value :: curve

      type(c_curve), pointer :: view

      if (.not. c_associated(curve)) return
      call c_f_pointer(curve, view)
      call take_back([c_loc(view%nodes), c_loc(view%weights)])
      call clear_curve(curve)
   end subroutine c_curve_free

   subroutine clear_curves(address)
      type(c_ptr), intent(in) :: address

      type(c_curves), pointer :: view

      if (.not. c_associated(address)) return
      call c_f_pointer(address, view)
      view = c_curves(0, 0, c_null_ptr, c_null_ptr, c_null_ptr)
   end subroutine clear_curves

   subroutine hand_over_curves(address, nodes, weights, degrees, status)
      type(c_ptr), intent(in) :: address
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: degrees(:)
      integer, intent(inout) :: status

      type(c_curves), pointer :: view

      call c_f_pointer(address, view)
      view%dimension = size(nodes, 1)
      view%count = size(degrees)
      call hand_over(c_loc(view%degrees), degrees, status)
      call hand_over(c_loc(view%nodes), nodes, status)
      if (any(weights /= 1)) call hand_over(c_loc(view%weights), weights, status)
      if (status /= status_ok) call c_curves_free(address)
   end subroutine hand_over_curves

   subroutine c_curves_free(curves) bind(c, name="casteljau_curves_free")
      type(c_ptr), value :: curves

      type(c_curves), pointer :: view

      if (.not. c_associated(curves)) return
      call c_f_pointer(curves, view)
      call take_back([c_loc(view%degrees), c_loc(view%nodes), c_loc(view%weights)])
      call clear_curves(curves)
   end subroutine c_curves_free

   !> The curves come to be counted from 0.
   subroutine hand_over_pairs(points, shared, count, intersections, overlap_count, overlaps, status)
      type(pair_intersection_type), intent(inout), contiguous, target :: points(:)
      type(pair_overlap_type), intent(inout), contiguous, target :: shared(:)
      type(c_ptr), intent(in) :: count, intersections, overlap_count, overlaps
      integer, intent(inout) :: status

      points%i = points%i - 1
      points%j = points%j - 1
      shared%i = shared%i - 1
      shared%j = shared%j - 1
      if (size(points) > 0) call hand_over_items(intersections, c_loc(points), size(points), storage_size(points), &
                                                 status)
      if (size(shared) > 0) call hand_over_items(overlaps, c_loc(shared), size(shared), storage_size(shared), status)
      if (status == status_ok) call put(count, size(points))
      if (status == status_ok) call put(overlap_count, size(shared))
      if (status /= status_ok) call take_back([intersections, overlaps])
   end subroutine hand_over_pairs
end module casteljau_c_curve_results
