!> Strokes, offsets and refitting for C; casteljau.h describes the functions.
module casteljau_c_offsets
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp
   use casteljau, only: status_ok, region_type, path_type, path_stroke, path_offset, region_offset, path_fillet, &
                        path_simplify, path_to_arcs, region_fillet, region_simplify, region_to_arcs
   use casteljau_c_views, only: check_arrays, vector
   use casteljau_c_results, only: clear
   use casteljau_c_handles, only: new_object, hand_over_object, region_at, path_at
   implicit none
   private
   public :: c_path_stroke, c_path_offset, c_region_offset, c_path_fillet, c_region_fillet, c_path_simplify
   public :: c_region_simplify, c_path_to_arcs, c_region_to_arcs

contains

   integer(c_int) function c_path_stroke(path, width, cap, join, miter_limit, dash_count, dashes, dash_offset, tol, &
                                         region) &
      result(status) bind(c, name="casteljau_path_stroke")
      real(dp), value :: width, miter_limit, dash_offset, tol
      integer(c_int), value :: cap, join, dash_count
      type(c_ptr), value :: path, dashes, region

      type(region_type), pointer :: made

      call clear([region])
      status = check_arrays(1, [path, region])
      if (status == status_ok) status = check_arrays(dash_count, [dashes])
      call new_object(made, status)
      if (status == status_ok) call path_stroke(path_at(path), width, made, status, cap, join, miter_limit, &
                                                vector(dashes, dash_count), dash_offset, tol)
      call hand_over_object(region, made, status)
   end function c_path_stroke

   integer(c_int) function c_path_offset(path, distance, join, miter_limit, tol, offset) result(status) &
      bind(c, name="casteljau_path_offset")
      real(dp), value :: distance, miter_limit, tol
      integer(c_int), value :: join
      type(c_ptr), value :: path, offset

      type(path_type), pointer :: made

      call clear([offset])
      status = check_arrays(1, [path, offset])
      call new_object(made, status)
      if (status == status_ok) call path_offset(path_at(path), distance, made, status, join, miter_limit, tol)
      call hand_over_object(offset, made, status)
   end function c_path_offset

   integer(c_int) function c_region_offset(region, distance, join, miter_limit, tol, offset) result(status) &
      bind(c, name="casteljau_region_offset")
      real(dp), value :: distance, miter_limit, tol
      integer(c_int), value :: join
      type(c_ptr), value :: region, offset

      type(region_type), pointer :: made

      call clear([offset])
      status = check_arrays(1, [region, offset])
      call new_object(made, status)
      if (status == status_ok) call region_offset(region_at(region), distance, made, status, join, miter_limit, tol)
      call hand_over_object(offset, made, status)
   end function c_region_offset

   integer(c_int) function c_path_fillet(path, radius, redrawn, misfit) result(status) &
      bind(c, name="casteljau_path_fillet")
      real(dp), value :: radius
      type(c_ptr), value :: path, redrawn, misfit

      type(path_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [path, redrawn])
      call new_object(made, status)
      if (status == status_ok) call path_fillet(path_at(path), radius, made, status, vector(misfit, 2))
      call hand_over_object(redrawn, made, status)
   end function c_path_fillet

   integer(c_int) function c_region_fillet(region, radius, redrawn, misfit) result(status) &
      bind(c, name="casteljau_region_fillet")
      real(dp), value :: radius
      type(c_ptr), value :: region, redrawn, misfit

      type(region_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [region, redrawn])
      call new_object(made, status)
      if (status == status_ok) call region_fillet(region_at(region), radius, made, status, vector(misfit, 2))
      call hand_over_object(redrawn, made, status)
   end function c_region_fillet

   integer(c_int) function c_path_simplify(path, tol, redrawn) result(status) bind(c, name="casteljau_path_simplify")
      real(dp), value :: tol
      type(c_ptr), value :: path, redrawn

      type(path_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [path, redrawn])
      call new_object(made, status)
      if (status == status_ok) call path_simplify(path_at(path), made, status, tol)
      call hand_over_object(redrawn, made, status)
   end function c_path_simplify

   integer(c_int) function c_region_simplify(region, tol, redrawn) result(status) &
      bind(c, name="casteljau_region_simplify")
      real(dp), value :: tol
      type(c_ptr), value :: region, redrawn

      type(region_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [region, redrawn])
      call new_object(made, status)
      if (status == status_ok) call region_simplify(region_at(region), made, status, tol)
      call hand_over_object(redrawn, made, status)
   end function c_region_simplify

   integer(c_int) function c_path_to_arcs(path, tol, redrawn) result(status) bind(c, name="casteljau_path_to_arcs")
      real(dp), value :: tol
      type(c_ptr), value :: path, redrawn

      type(path_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [path, redrawn])
      call new_object(made, status)
      if (status == status_ok) call path_to_arcs(path_at(path), made, status, tol)
      call hand_over_object(redrawn, made, status)
   end function c_path_to_arcs

   integer(c_int) function c_region_to_arcs(region, tol, redrawn) result(status) &
      bind(c, name="casteljau_region_to_arcs")
      real(dp), value :: tol
      type(c_ptr), value :: region, redrawn

      type(region_type), pointer :: made

      call clear([redrawn])
      status = check_arrays(1, [region, redrawn])
      call new_object(made, status)
      if (status == status_ok) call region_to_arcs(region_at(region), made, status, tol)
      call hand_over_object(redrawn, made, status)
   end function c_region_to_arcs
end module casteljau_c_offsets
