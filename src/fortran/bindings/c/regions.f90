!> Regions for C; casteljau.h describes the functions.
module casteljau_c_regions
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_associated, c_f_pointer, c_loc
   use casteljau_kinds, only: dp, i8
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless
   use casteljau_c_views, only: c_triangle, check_arrays, check_net, vector, matrix, integers, nodes_of
   use casteljau_c_results, only: put, clear, hand_over, take_back
   use casteljau, only: status_ok, status_bad_shape, status_too_large, region_type, region_create, region_combine, &
                        region_loops, region_area, region_bounds, region_contains, region_quadrature, triangle_intersect
   implicit none
   private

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
      call new_region(made, status)
      if (status /= status_ok) return
      call region_create(matrix(nodes, 2, columns), integers(degrees, edges), integers(edge_counts, loop_count), &
                         made, status, vector(weights, columns), fill_rule)
      call hand_over_region(region, made, status)
   end function c_region_create

   integer(c_int) function c_region_combine(a, b, operation, region) result(status) &
      bind(c, name="casteljau_region_combine")
      integer(c_int), value :: operation
      type(c_ptr), value :: a, b, region

      type(region_type), pointer :: made

      call clear([region])
      status = check_arrays(1, [a, b, region])
      call new_region(made, status)
      if (status /= status_ok) return
      call region_combine(region_at(a), region_at(b), operation, made, status)
      call hand_over_region(region, made, status)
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
      call new_region(made, status)
      if (status /= status_ok) return
      call triangle_intersect(nodes_of(a), nodes_of(b), made, status, sides, parameters)
      if (status == status_ok) sides(:) = sides - 1
      if (status == status_ok) call hand_over(sources, sides, status)
      if (status == status_ok) call hand_over(spans, parameters, status)
      if (status /= status_ok) call take_back([sources, spans])
      call hand_over_region(region, made, status)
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
      if (status /= status_ok) return
      allocate (found(count), stat=status)
      call check_allocation(status)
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

   subroutine c_region_free(region) bind(c, name="casteljau_region_free")
      type(c_ptr), value :: region

      type(region_type), pointer :: held

      if (.not. c_associated(region)) return
      held => region_at(region)
      deallocate (held)
   end subroutine c_region_free

   subroutine new_region(made, status)
      type(region_type), pointer, intent(out) :: made
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (made, stat=status)
      call check_allocation(status)
   end subroutine new_region

   !> The caller gets the region, or after a failure it is freed.
   subroutine hand_over_region(slot, made, status)
      type(c_ptr), intent(in) :: slot
      type(region_type), pointer, intent(inout) :: made
      integer, intent(in) :: status

      if (status == status_ok) call put(slot, c_loc(made))
      if (status /= status_ok) deallocate (made)
   end subroutine hand_over_region

   function region_at(handle) result(held)
      type(c_ptr), intent(in) :: handle
      type(region_type), pointer :: held

      call c_f_pointer(handle, held)
   end function region_at

   !> The length of an array that has numbers(i) + extra items for each i, none of which may be 0 or less.
   subroutine add_up(numbers, extra, total, status)
      integer, intent(in) :: numbers(:), extra
      integer, intent(out) :: total, status

      integer(i8) :: exact

      exact = sum(int(numbers, i8) + extra)
      status = first_fault([unless(all(numbers > -extra), status_bad_shape), &
                            unless(exact <= huge(total), status_too_large)])
      total = int(merge(exact, 0_i8, status == status_ok))
   end subroutine add_up
end module casteljau_c_regions
