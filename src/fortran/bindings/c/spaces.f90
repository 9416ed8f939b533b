!> Spaces for C; casteljau.h describes the functions. Indices count from 0 there.
module casteljau_c_spaces
   use, intrinsic :: iso_c_binding, only: c_int, c_bool, c_ptr, c_null_ptr, c_associated
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_cell_degree
   use casteljau_lattice, only: node_count
   use casteljau_checks, only: first_fault, unless, check_degree
   use casteljau, only: revolve_none, status_ok, status_bad_shape, space_type, space_create_mixed, space_shape, &
                        space_size, space_cell_count, space_points, space_integrate, space_evaluate, space_areas, &
                        space_dofs, space_boundary_dofs, space_quadrature, space_refine
   use casteljau_c_views, only: check_arrays, vector, matrix, stack, integers, count_from_one
   use casteljau_c_results, only: put, clear, hand_over, take_back
   use casteljau_c_handles, only: new_object, hand_over_object, space_at
   implicit none
   private
   public :: c_space_create, c_space_shape, c_space_points, c_space_integrate, c_space_evaluate, c_space_create_mixed
   public :: c_space_size, c_space_areas, c_space_dofs, c_space_boundary_dofs, c_space_quadrature, c_space_refine

contains

   integer(c_int) function c_space_create(point_count, points, mesh_degree, cell_count, cells, degree, basis, space, &
      cell) result(status) bind(c, name="casteljau_space_create")
      integer(c_int), value :: point_count, mesh_degree, cell_count, degree, basis
      type(c_ptr), value :: points, cells, space, cell

      status = c_space_create_mixed(point_count, points, mesh_degree, cell_count, cells, 0, c_null_ptr, degree, &
                                    .false._c_bool, basis, revolve_none, space, cell)
   end function c_space_create

   integer(c_int) function c_space_shape(space, cell_count, dofs) result(status) bind(c, name="casteljau_space_shape")
      type(c_ptr), value :: space, cell_count, dofs

      integer :: extents(2)

      status = check_arrays(1, [space])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call put(cell_count, extents(2))
      call put(dofs, extents(1))
   end function c_space_shape

   integer(c_int) function c_space_points(space, points) result(status) bind(c, name="casteljau_space_points")
      type(c_ptr), value :: space, points

      integer :: extents(2)

      status = check_arrays(1, [space, points])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call space_points(space_at(space), stack(points, 2, extents(1), extents(2)), status)
   end function c_space_points

   integer(c_int) function c_space_integrate(space, components, values, integral) result(status) &
      bind(c, name="casteljau_space_integrate")
      integer(c_int), value :: components
      type(c_ptr), value :: space, values, integral

      integer :: extents(2)

      status = first_fault([check_arrays(1, [space, values, integral]), unless(components > 0, status_bad_shape)])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      call space_integrate(space_at(space), stack(values, components, extents(1), extents(2)), &
                           vector(integral, components), status)
   end function c_space_integrate

   integer(c_int) function c_space_evaluate(space, components, values, count, points, samples, owners) result(status) &
      bind(c, name="casteljau_space_evaluate")
      integer(c_int), value :: components, count
      type(c_ptr), value :: space, values, points, samples, owners

      integer(c_int), pointer :: cells(:)
      integer :: extents(2)

      status = first_fault([check_arrays(1, [space, values]), unless(components > 0, status_bad_shape), &
                            check_arrays(count, [points, samples])])
      if (status /= status_ok) return
      extents = space_shape(space_at(space))
      cells => integers(owners, count)
      call space_evaluate(space_at(space), stack(values, components, extents(1), extents(2)), &
                          matrix(points, 2, count), matrix(samples, components, count), status, cells)
      if (status == status_ok .and. c_associated(owners)) cells = cells - 1
   end function c_space_evaluate

   integer(c_int) function c_space_create_mixed(point_count, points, mesh_degree, triangle_count, triangles, &
                                                quad_count, quads, degree, continuous, basis, revolve, space, cell) &
      result(status) bind(c, name="casteljau_space_create_mixed")
      integer(c_int), value :: point_count, mesh_degree, triangle_count, quad_count, degree, basis, revolve
      logical(c_bool), value :: continuous
      type(c_ptr), value :: points, triangles, quads, space, cell

      type(space_type), pointer :: made
      integer, allocatable :: threes(:, :), fours(:, :)
      integer :: faulty

      call clear([space])
      call put(cell, -1)
      status = first_fault([check_arrays(point_count, [points]), check_degree(mesh_degree + 1_i8, max_cell_degree), &
                            check_arrays(triangle_count, [triangles]), check_arrays(quad_count, [quads]), &
                            check_arrays(1, [space])])
      if (status /= status_ok) return
      call count_from_one(triangles, [node_count(mesh_degree), triangle_count], threes, status)
      call count_from_one(quads, [(mesh_degree + 1)**2, quad_count], fours, status)
      call new_object(made, status)
      if (status /= status_ok) return
      call space_create_mixed(matrix(points, 2, point_count), degree, made, status, threes, fours, &
                              logical(continuous), basis, revolve, faulty)
      call put(cell, faulty - 1)
      call hand_over_object(space, made, status)
   end function c_space_create_mixed

   integer(c_int) function c_space_size(space, size, cell_count) result(status) bind(c, name="casteljau_space_size")
      type(c_ptr), value :: space, size, cell_count

      status = check_arrays(1, [space])
      if (status == status_ok) call put(size, space_size(space_at(space)))
      if (status == status_ok) call put(cell_count, space_cell_count(space_at(space)))
   end function c_space_size

   integer(c_int) function c_space_areas(space, cell_count, areas) result(status) bind(c, name="casteljau_space_areas")
      type(c_ptr), value :: space, cell_count, areas

      real(dp), allocatable :: found(:)

      call clear([areas], [cell_count])
      status = check_arrays(1, [space, cell_count, areas])
      if (status == status_ok) call space_areas(space_at(space), found, status)
      if (status == status_ok) call hand_over(areas, found, status)
      if (status == status_ok) call put(cell_count, size(found))
   end function c_space_areas

   integer(c_int) function c_space_dofs(space, count, dofs) result(status) bind(c, name="casteljau_space_dofs")
      type(c_ptr), value :: space, count, dofs

      integer, allocatable :: found(:)

      call clear([dofs], [count])
      status = check_arrays(1, [space, count, dofs])
      if (status == status_ok) call space_dofs(space_at(space), found, status)
      if (status /= status_ok) return
      found(:) = found - 1
      call hand_over(dofs, found, status)
      if (status == status_ok) call put(count, size(found))
   end function c_space_dofs

   integer(c_int) function c_space_boundary_dofs(space, count, dofs) result(status) &
      bind(c, name="casteljau_space_boundary_dofs")
      type(c_ptr), value :: space, count, dofs

      integer, allocatable :: found(:)

      call clear([dofs], [count])
      status = check_arrays(1, [space, count, dofs])
      if (status == status_ok) call space_boundary_dofs(space_at(space), found, status)
      if (status /= status_ok) return
      found(:) = found - 1
      call hand_over(dofs, found, status)
      if (status == status_ok) call put(count, size(found))
   end function c_space_boundary_dofs

   integer(c_int) function c_space_quadrature(space, values, count, points, weights, samples) result(status) &
      bind(c, name="casteljau_space_quadrature")
      type(c_ptr), value :: space, values, count, points, weights, samples

      real(dp), allocatable :: places(:, :), factors(:), found(:)

      call clear([points, weights, samples], [count])
      status = check_arrays(1, [space, values, count, points, weights, samples])
      if (status /= status_ok) return
      call space_quadrature(space_at(space), vector(values, space_size(space_at(space))), places, factors, found, &
                            status)
      if (status /= status_ok) return
      call hand_over(points, places, status)
      call hand_over(weights, factors, status)
      call hand_over(samples, found, status)
      if (status == status_ok) call put(count, size(found))
      if (status /= status_ok) call take_back([points, weights, samples])
   end function c_space_quadrature

   integer(c_int) function c_space_refine(space, point_count, points, triangle_count, triangles, quad_count, quads) &
      result(status) bind(c, name="casteljau_space_refine")
      type(c_ptr), value :: space, point_count, points, triangle_count, triangles, quad_count, quads

      real(dp), allocatable :: places(:, :)
      integer, allocatable :: threes(:, :), fours(:, :)

      call clear([points, triangles, quads], [point_count, triangle_count, quad_count])
      status = check_arrays(1, [space, point_count, points, triangle_count, triangles, quad_count, quads])
      if (status == status_ok) call space_refine(space_at(space), places, threes, fours, status)
      if (status /= status_ok) return
      threes(:, :) = threes - 1
      fours(:, :) = fours - 1
      call hand_over(points, places, status)
      call hand_over(triangles, threes, status)
      call hand_over(quads, fours, status)
      if (status /= status_ok) call take_back([points, triangles, quads])
      if (status /= status_ok) return
      call put(point_count, size(places, 2))
      call put(triangle_count, size(threes, 2))
      call put(quad_count, size(fours, 2))
   end function c_space_refine
end module casteljau_c_spaces
