!> Regions for C; casteljau.h describes the functions.
module casteljau_c_regions
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_associated, c_f_pointer
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_rule_degree
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, check_degree
   use casteljau_api_regions, only: copy_region
   use casteljau, only: status_ok, region_type, region_create, region_combine, region_union_all, region_transform, &
                        region_loops, region_area, triangle_intersect, region_bounds, region_contains, &
                        region_components, region_quadrature, region_centroid, region_moments
   use casteljau_c_views, only: check_arrays, check_net, vector, matrix, integers, nodes_of, add_up, from_rows, &
                                c_triangle
   use casteljau_c_results, only: put, clear, hand_over, take_back, make_logicals
   use casteljau_c_handles, only: new_object, hand_over_object, region_at
   implicit none
   private
   public :: c_region_create, c_region_combine, c_triangle_intersect, c_region_loops, c_region_area, c_region_bounds
   public :: c_region_contains, c_region_quadrature, c_region_union_all, c_region_transform, c_region_components
   public :: c_region_centroid, c_region_moments

contains

   integer(c_int) function c_region_create(loop_count, edge_counts, degrees, nodes, weights, fill_rule, region) &
      result(status) bind(c, name="casteljau_region_create")
      integer(c_int), value :: loop_count, fill_rule
      type(c_ptr), value :: edge_counts, degrees, nodes, weights, region

      type(region_type), pointer :: made
      integer :: edges, columns

      call clear([region])
      status = first_fault([check_arrays(1, [region]), check_arrays(loop_count, [edge_counts, degrees, nodes])])
      if (status == status_ok) call add_up(integers(edge_counts, loop_count), 0, edges, status)
      if (status == status_ok) call add_up(integers(degrees, edges), 1, columns, status)
      call new_object(made, status)
      if (status /= status_ok) return
      call region_create(matrix(nodes, 2, columns), integers(degrees, edges), integers(edge_counts, loop_count), &
                         made, status, vector(weights, columns), fill_rule)
      call hand_over_object(region, made, status)
   end function c_region_create

   integer(c_int) function c_region_combine(a, b, operation, region) result(status) &
      bind(c, name="casteljau_region_combine")
      integer(c_int), value :: operation
      type(c_ptr), value :: a, b, region

      type(region_type), pointer :: made

      call clear([region])
      status = check_arrays(1, [a, b, region])
      call new_object(made, status)
      if (status /= status_ok) return
      call region_combine(region_at(a), region_at(b), operation, made, status)
      call hand_over_object(region, made, status)
   end function c_region_combine

   integer(c_int) function c_triangle_intersect(a, b, region, sources, spans) result(status) &
      bind(c, name="casteljau_triangle_intersect")
      type(c_triangle), value :: a, b
      type(c_ptr), value :: region, sources, spans

      type(region_type), pointer :: made
      integer, allocatable :: sides(:)
      real(dp), allocatable :: parameters(:, :)

      call clear([region, sources, spans])
      status = first_fault([check_net(a), check_net(b), check_arrays(1, [region])])
      call new_object(made, status)
      if (status /= status_ok) return
      call triangle_intersect(nodes_of(a), nodes_of(b), made, status, sides, parameters)
      if (status == status_ok) sides(:) = sides - 1
      if (status == status_ok) call hand_over(sources, sides, status)
      if (status == status_ok) call hand_over(spans, parameters, status)
      if (status /= status_ok) call take_back([sources, spans])
      call hand_over_object(region, made, status)
   end function c_triangle_intersect

   integer(c_int) function c_region_loops(region, loop_count, edge_counts, degrees, nodes, weights, areas) &
      result(status) bind(c, name="casteljau_region_loops")
      type(c_ptr), value :: region, loop_count, edge_counts, degrees, nodes, weights, areas

      real(dp), allocatable :: points(:, :), factors(:), signed(:)
      integer, allocatable :: edges(:), loops(:)

      call clear([edge_counts, degrees, nodes, weights, areas], [loop_count])
      status = check_arrays(1, [region, loop_count])
      if (status /= status_ok) return
      if (c_associated(areas)) then
         call region_loops(region_at(region), points, factors, edges, loops, status, signed)
         if (status == status_ok) call hand_over(areas, signed, status)
      else
         call region_loops(region_at(region), points, factors, edges, loops, status)
      end if
      if (status /= status_ok) return
      call hand_over(edge_counts, loops, status)
      call hand_over(degrees, edges, status)
      call hand_over(nodes, points, status)
      call hand_over(weights, factors, status)
      if (status == status_ok) call put(loop_count, size(loops))
      if (status /= status_ok) call take_back([edge_counts, degrees, nodes, weights, areas])
   end function c_region_loops

   integer(c_int) function c_region_area(region, area) result(status) bind(c, name="casteljau_region_area")
      type(c_ptr), value :: region, area

      real(dp) :: found

      status = check_arrays(1, [region, area])
      if (status == status_ok) call region_area(region_at(region), found, status)
      if (status == status_ok) call put(area, found)
   end function c_region_area

   integer(c_int) function c_region_bounds(region, box) result(status) bind(c, name="casteljau_region_bounds")
      type(c_ptr), value :: region, box

      status = check_arrays(1, [region, box])
      if (status == status_ok) call region_bounds(region_at(region), matrix(box, 2, 2), status)
   end function c_region_bounds

   integer(c_int) function c_region_contains(region, count, points, inside) result(status) &
      bind(c, name="casteljau_region_contains")
      integer(c_int), value :: count
      type(c_ptr), value :: region, points, inside

      logical, allocatable :: found(:)

      status = first_fault([check_arrays(1, [region]), check_arrays(count, [points, inside])])
      call make_logicals(count, found, status)
      if (status /= status_ok) return
      call region_contains(region_at(region), matrix(points, 2, count), found, status)
      if (status == status_ok) call put(inside, found)
   end function c_region_contains

   integer(c_int) function c_region_quadrature(region, degree, count, points, weights) result(status) &
      bind(c, name="casteljau_region_quadrature")
      integer(c_int), value :: degree
      type(c_ptr), value :: region, count, points, weights

      real(dp), allocatable :: places(:, :), factors(:)

      call clear([points, weights], [count])
      status = check_arrays(1, [region, count, points, weights])
      if (status == status_ok) call region_quadrature(region_at(region), degree, places, factors, status)
      if (status /= status_ok) return
      call hand_over(points, places, status)
      call hand_over(weights, factors, status)
      if (status == status_ok) call put(count, size(factors))
      if (status /= status_ok) call take_back([points, weights])
   end function c_region_quadrature

   integer(c_int) function c_region_union_all(count, regions, region) result(status) &
      bind(c, name="casteljau_region_union_all")
      integer(c_int), value :: count
      type(c_ptr), value :: regions, region

      type(region_type), pointer :: made
      type(region_type), allocatable :: parts(:)
      type(c_ptr), pointer :: handles(:)
      integer :: i

      call clear([region])
      status = first_fault([check_arrays(count, [regions]), check_arrays(1, [region])])
      if (status /= status_ok) return
      allocate (parts(count), stat=status)
      call check_allocation(status)
      if (count > 0) call c_f_pointer(regions, handles, [count])
      do i = 1, count
         if (status == status_ok) status = check_arrays(1, [handles(i)])
         if (status == status_ok) call copy_region(region_at(handles(i)), parts(i), status)
      end do
      call new_object(made, status)
      if (status == status_ok) call region_union_all(parts, made, status)
      call hand_over_object(region, made, status)
   end function c_region_union_all

   integer(c_int) function c_region_transform(region, linear, offset, image) result(status) &
      bind(c, name="casteljau_region_transform")
      type(c_ptr), value :: region, linear, offset, image

      type(region_type), pointer :: made
      real(dp), allocatable :: map(:, :)

      call clear([image])
      status = check_arrays(1, [region, image])
      call from_rows(linear, 2, 2, map, status)
      call new_object(made, status)
      if (status == status_ok) call region_transform(region_at(region), made, status, map, vector(offset, 2))
      call hand_over_object(image, made, status)
   end function c_region_transform

   integer(c_int) function c_region_components(region, loop_count, owners) result(status) &
      bind(c, name="casteljau_region_components")
      type(c_ptr), value :: region, loop_count, owners

      integer, allocatable :: found(:)

      call clear([owners], [loop_count])
      status = check_arrays(1, [region, loop_count, owners])
      if (status == status_ok) call region_components(region_at(region), found, status)
      if (status /= status_ok) return
      found(:) = found - 1
      call hand_over(owners, found, status)
      if (status == status_ok) call put(loop_count, size(found))
   end function c_region_components

   integer(c_int) function c_region_centroid(region, centroid) result(status) bind(c, name="casteljau_region_centroid")
      type(c_ptr), value :: region, centroid

      status = check_arrays(1, [region, centroid])
      if (status == status_ok) call region_centroid(region_at(region), vector(centroid, 2), status)
   end function c_region_centroid

   integer(c_int) function c_region_moments(region, order, about, moments) result(status) &
      bind(c, name="casteljau_region_moments")
      integer(c_int), value :: order
      type(c_ptr), value :: region, about, moments

      real(dp), pointer :: view(:, :)
      real(dp), allocatable :: turned(:, :)

      status = first_fault([check_arrays(1, [region, moments]), check_degree(order + 1_i8, max_rule_degree)])
      if (status /= status_ok) return
      view => matrix(moments, order + 1, order + 1)
      call region_moments(region_at(region), view, status, vector(about, 2))
      call from_rows(moments, order + 1, order + 1, turned, status)
      if (status == status_ok) view = turned
   end function c_region_moments
end module casteljau_c_regions
