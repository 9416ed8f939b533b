!> Paths for C; casteljau.h describes the functions.
module casteljau_c_paths
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr, c_associated, c_f_pointer, c_loc
   use casteljau_kinds, only: dp
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault
   use casteljau, only: status_ok, pair_intersection_type, pair_overlap_type, region_type, path_type, path_create, &
                        path_from_points, path_curves, path_reverse, path_transform, path_fill, path_clip, &
                        region_boundary, path_length, path_bounds, path_point_at_length, path_closest, path_distance, &
                        path_intersect, path_polygons
   use casteljau_c_views, only: check_arrays, check_net, vector, matrix, integers, nodes_of, weights_of, degrees_of, &
                                from_rows, c_curves
   use casteljau_c_results, only: put, clear, hand_over, hand_over_items, take_back, make_logicals
   use casteljau_c_handles, only: new_object, hand_over_object, region_at, path_at
   use casteljau_c_curve_results, only: clear_curves, hand_over_curves, hand_over_pairs
   implicit none
   private
   public :: c_path_create, c_path_from_points, c_region_boundary, c_path_curves, c_path_reverse, c_path_transform
   public :: c_path_fill, c_path_clip, c_path_length, c_path_bounds, c_path_point_at_length, c_path_closest
   public :: c_path_distance, c_path_intersect, c_path_polygons

contains

   integer(c_int) function c_path_create(curves, subpath_count, curve_counts, closed, path) result(status) &
      bind(c, name="casteljau_path_create")
      type(c_curves), value :: curves
      integer(c_int), value :: subpath_count
      type(c_ptr), value :: curve_counts, closed, path

      type(path_type), pointer :: made
      logical(c_bool), pointer :: view(:)
      logical, allocatable :: flags(:)

      call clear([path])
      status = first_fault([check_net(curves), check_arrays(subpath_count, [curve_counts]), check_arrays(1, [path])])
      if (c_associated(closed)) call make_logicals(subpath_count, flags, status)
      if (status == status_ok .and. c_associated(closed)) then
         call c_f_pointer(closed, view, [subpath_count])
         flags(:) = view
      end if
      call new_object(made, status)
      if (status == status_ok) call path_create(nodes_of(curves), degrees_of(curves), &
                                                integers(curve_counts, subpath_count), made, status, &
                                                weights_of(curves), flags)
      call hand_over_object(path, made, status)
   end function c_path_create

   integer(c_int) function c_path_from_points(count, points, closed, path) result(status) &
      bind(c, name="casteljau_path_from_points")
      integer(c_int), value :: count
      logical(c_bool), value :: closed
      type(c_ptr), value :: points, path

      type(path_type), pointer :: made

      call clear([path])
      status = check_arrays(1, [path])
      if (status == status_ok) status = check_arrays(count, [points])
      call new_object(made, status)
      if (status == status_ok) call path_from_points(matrix(points, 2, count), made, status, logical(closed))
      call hand_over_object(path, made, status)
   end function c_path_from_points

   integer(c_int) function c_region_boundary(region, path) result(status) bind(c, name="casteljau_region_boundary")
      type(c_ptr), value :: region, path

      type(path_type), pointer :: made

      call clear([path])
      status = check_arrays(1, [region, path])
      call new_object(made, status)
      if (status == status_ok) call region_boundary(region_at(region), made, status)
      call hand_over_object(path, made, status)
   end function c_region_boundary

   integer(c_int) function c_path_curves(path, curves, subpath_count, curve_counts, closed) result(status) &
      bind(c, name="casteljau_path_curves")
      type(c_ptr), value :: path, curves, subpath_count, curve_counts, closed

      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: degrees(:), counts(:)
      logical, allocatable :: flags(:)
      logical(c_bool), allocatable, target :: bools(:)

      call clear_curves(curves)
      call clear([curve_counts, closed], [subpath_count])
      status = check_arrays(1, [path, curves, subpath_count, curve_counts, closed])
      if (status == status_ok) call path_curves(path_at(path), nodes, weights, degrees, counts, flags, status)
      if (status /= status_ok) return
      allocate (bools(size(flags)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      bools(:) = logical(flags, c_bool)
      if (size(bools) > 0) call hand_over_items(closed, c_loc(bools), size(bools), storage_size(bools), status)
      call hand_over(curve_counts, counts, status)
      call hand_over_curves(curves, nodes, weights, degrees, status)
      if (status == status_ok) call put(subpath_count, size(counts))
      if (status /= status_ok) call take_back([curve_counts, closed])
   end function c_path_curves

   integer(c_int) function c_path_reverse(path, reversed) result(status) bind(c, name="casteljau_path_reverse")
      type(c_ptr), value :: path, reversed

      type(path_type), pointer :: made

      call clear([reversed])
      status = check_arrays(1, [path, reversed])
      call new_object(made, status)
      if (status == status_ok) call path_reverse(path_at(path), made, status)
      call hand_over_object(reversed, made, status)
   end function c_path_reverse

   integer(c_int) function c_path_transform(path, linear, offset, image) result(status) &
      bind(c, name="casteljau_path_transform")
      type(c_ptr), value :: path, linear, offset, image

      type(path_type), pointer :: made
      real(dp), allocatable :: map(:, :)

      call clear([image])
      status = check_arrays(1, [path, image])
      call from_rows(linear, 2, 2, map, status)
      call new_object(made, status)
      if (status == status_ok) call path_transform(path_at(path), made, status, map, vector(offset, 2))
      call hand_over_object(image, made, status)
   end function c_path_transform

   integer(c_int) function c_path_fill(path, fill_rule, region) result(status) bind(c, name="casteljau_path_fill")
      integer(c_int), value :: fill_rule
      type(c_ptr), value :: path, region

      type(region_type), pointer :: made

      call clear([region])
      status = check_arrays(1, [path, region])
      call new_object(made, status)
      if (status == status_ok) call path_fill(path_at(path), made, status, fill_rule)
      call hand_over_object(region, made, status)
   end function c_path_fill

   integer(c_int) function c_path_clip(path, region, inside, parts) result(status) bind(c, name="casteljau_path_clip")
      logical(c_bool), value :: inside
      type(c_ptr), value :: path, region, parts

      type(path_type), pointer :: made

      call clear([parts])
      status = check_arrays(1, [path, region, parts])
      call new_object(made, status)
      if (status == status_ok) call path_clip(path_at(path), region_at(region), made, status, logical(inside))
      call hand_over_object(parts, made, status)
   end function c_path_clip

   integer(c_int) function c_path_length(path, length) result(status) bind(c, name="casteljau_path_length")
      type(c_ptr), value :: path, length

      real(dp) :: found

      status = check_arrays(1, [path, length])
      if (status == status_ok) call path_length(path_at(path), found, status)
      if (status == status_ok) call put(length, found)
   end function c_path_length

   integer(c_int) function c_path_bounds(path, box) result(status) bind(c, name="casteljau_path_bounds")
      type(c_ptr), value :: path, box

      status = check_arrays(1, [path, box])
      if (status == status_ok) call path_bounds(path_at(path), matrix(box, 2, 2), status)
   end function c_path_bounds

   integer(c_int) function c_path_point_at_length(path, count, lengths, points) result(status) &
      bind(c, name="casteljau_path_point_at_length")
      integer(c_int), value :: count
      type(c_ptr), value :: path, lengths, points

      status = first_fault([check_arrays(1, [path]), check_arrays(count, [lengths, points])])
      if (status /= status_ok) return
      call path_point_at_length(path_at(path), vector(lengths, count), matrix(points, 2, count), status)
   end function c_path_point_at_length

   integer(c_int) function c_path_closest(path, count, points, curves, s, distances, nearest) result(status) &
      bind(c, name="casteljau_path_closest")
      integer(c_int), value :: count
      type(c_ptr), value :: path, points, curves, s, distances, nearest

      integer(c_int), pointer :: numbers(:)

      status = first_fault([check_arrays(1, [path]), check_arrays(count, [points, curves, s, distances])])
      if (status /= status_ok) return
      numbers => integers(curves, count)
      call path_closest(path_at(path), matrix(points, 2, count), numbers, vector(s, count), vector(distances, count), &
                        status, matrix(nearest, 2, count))
      if (status == status_ok) numbers = numbers - 1
   end function c_path_closest

   integer(c_int) function c_path_distance(a, b, distance) result(status) bind(c, name="casteljau_path_distance")
      type(c_ptr), value :: a, b, distance

      real(dp) :: found

      status = check_arrays(1, [a, b, distance])
      if (status == status_ok) call path_distance(path_at(a), path_at(b), found, status)
      if (status == status_ok) call put(distance, found)
   end function c_path_distance

   integer(c_int) function c_path_intersect(a, b, tol, count, intersections, overlap_count, overlaps) result(status) &
      bind(c, name="casteljau_path_intersect")
      real(dp), value :: tol
      type(c_ptr), value :: a, b, count, intersections, overlap_count, overlaps

      type(pair_intersection_type), allocatable :: points(:)
      type(pair_overlap_type), allocatable :: shared(:)

      call clear([intersections, overlaps], [count, overlap_count])
      status = first_fault([check_arrays(1, [a, b]), check_arrays(1, [count, intersections, overlap_count, overlaps])])
      if (status /= status_ok) return
      call path_intersect(path_at(a), path_at(b), points, shared, status, tol)
      if (status == status_ok) call hand_over_pairs(points, shared, count, intersections, overlap_count, overlaps, &
                                                    status)
   end function c_path_intersect

   integer(c_int) function c_path_polygons(path, subpath_count, areas, simple) result(status) &
      bind(c, name="casteljau_path_polygons")
      integer(c_int), value :: subpath_count
      type(c_ptr), value :: path, areas, simple

      logical, allocatable :: found(:)

      status = first_fault([check_arrays(1, [path]), check_arrays(subpath_count, [areas])])
      if (c_associated(simple)) call make_logicals(subpath_count, found, status)
      if (status == status_ok) call path_polygons(path_at(path), vector(areas, subpath_count), status, found)
      if (status == status_ok .and. c_associated(simple)) call put(simple, found)
   end function c_path_polygons
end module casteljau_c_paths
