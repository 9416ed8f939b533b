!> Triangles for C; casteljau.h describes the functions.
module casteljau_c_triangles
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: node_count
   use casteljau_checks, only: first_fault
   use casteljau, only: status_ok, triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, &
                        triangle_elevate, triangle_from_standard_nodes, triangle_to_standard_nodes, triangle_area, &
                        triangle_orientation, triangle_quality, triangle_locate, triangle_evaluate_barycentric, &
                        triangle_determinant
   use casteljau_c_views, only: check_arrays, check_net, matrix, stack, nodes_of, c_triangle
   use casteljau_c_results, only: put, make_logicals
   implicit none
   private
   public :: c_triangle_evaluate, c_triangle_jacobian, c_triangle_edges, c_triangle_subdivide, c_triangle_elevate
   public :: c_triangle_from_standard_nodes, c_triangle_to_standard_nodes, c_triangle_area, c_triangle_orientation
   public :: c_triangle_quality, c_triangle_locate, c_triangle_evaluate_barycentric, c_triangle_determinant

contains

   integer(c_int) function c_triangle_evaluate(triangle, k, count, st, points) result(status) &
      bind(c, name="casteljau_triangle_evaluate")
      type(c_triangle), value :: triangle
      integer(c_int), value :: k, count
      type(c_ptr), value :: st, points

      status = first_fault([check_net(triangle), check_arrays(count, [st, points])])
      if (status /= status_ok) return
      call triangle_evaluate(nodes_of(triangle), matrix(st, 2, count), matrix(points, triangle%dimension, count), &
                             status, k)
   end function c_triangle_evaluate

   integer(c_int) function c_triangle_jacobian(triangle, count, st, jacobians) result(status) &
      bind(c, name="casteljau_triangle_jacobian")
      type(c_triangle), value :: triangle
      integer(c_int), value :: count
      type(c_ptr), value :: st, jacobians

      status = first_fault([check_net(triangle), check_arrays(count, [st, jacobians])])
      if (status /= status_ok) return
      call triangle_jacobian(nodes_of(triangle), matrix(st, 2, count), &
                             stack(jacobians, triangle%dimension, 2, count), status)
   end function c_triangle_jacobian

   integer(c_int) function c_triangle_edges(triangle, edges) result(status) bind(c, name="casteljau_triangle_edges")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: edges

      status = first_fault([check_net(triangle), check_arrays(1, [edges])])
      if (status /= status_ok) return
      call triangle_edges(nodes_of(triangle), stack(edges, triangle%dimension, triangle%degree + 1, 3), status)
   end function c_triangle_edges

   integer(c_int) function c_triangle_subdivide(triangle, quarters) result(status) &
      bind(c, name="casteljau_triangle_subdivide")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: quarters

      status = first_fault([check_net(triangle), check_arrays(1, [quarters])])
      if (status /= status_ok) return
      call triangle_subdivide(nodes_of(triangle), stack(quarters, triangle%dimension, node_count(triangle%degree), &
                              4), status)
   end function c_triangle_subdivide

   integer(c_int) function c_triangle_elevate(triangle, raised) result(status) &
      bind(c, name="casteljau_triangle_elevate")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: raised

      status = first_fault([check_net(triangle), check_arrays(1, [raised])])
      if (status /= status_ok) return
      call triangle_elevate(nodes_of(triangle), matrix(raised, triangle%dimension, node_count(triangle%degree + 1)), &
                            status)
   end function c_triangle_elevate

   integer(c_int) function c_triangle_from_standard_nodes(triangle, nodes) result(status) &
      bind(c, name="casteljau_triangle_from_standard_nodes")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: nodes

      status = first_fault([check_net(triangle), check_arrays(1, [nodes])])
      if (status /= status_ok) return
      call triangle_from_standard_nodes(nodes_of(triangle), matrix(nodes, triangle%dimension, &
                                        node_count(triangle%degree)), status)
   end function c_triangle_from_standard_nodes

   integer(c_int) function c_triangle_to_standard_nodes(triangle, points) result(status) &
      bind(c, name="casteljau_triangle_to_standard_nodes")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: points

      status = first_fault([check_net(triangle), check_arrays(1, [points])])
      if (status /= status_ok) return
      call triangle_to_standard_nodes(nodes_of(triangle), matrix(points, triangle%dimension, &
                                      node_count(triangle%degree)), status)
   end function c_triangle_to_standard_nodes

   integer(c_int) function c_triangle_area(triangle, area) result(status) bind(c, name="casteljau_triangle_area")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: area

      real(dp) :: found

      status = first_fault([check_net(triangle), check_arrays(1, [area])])
      if (status == status_ok) call triangle_area(nodes_of(triangle), found, status)
      if (status == status_ok) call put(area, found)
   end function c_triangle_area

   integer(c_int) function c_triangle_orientation(triangle, orientation) result(status) &
      bind(c, name="casteljau_triangle_orientation")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: orientation

      integer :: found

      status = first_fault([check_net(triangle), check_arrays(1, [orientation])])
      if (status == status_ok) call triangle_orientation(nodes_of(triangle), found, status)
      if (status == status_ok) call put(orientation, found)
   end function c_triangle_orientation

   integer(c_int) function c_triangle_quality(triangle, quality) result(status) &
      bind(c, name="casteljau_triangle_quality")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: quality

      real(dp) :: found

      status = first_fault([check_net(triangle), check_arrays(1, [quality])])
      if (status == status_ok) call triangle_quality(nodes_of(triangle), found, status)
      if (status == status_ok) call put(quality, found)
   end function c_triangle_quality

   integer(c_int) function c_triangle_locate(triangle, tol, count, points, st, inside) result(status) &
      bind(c, name="casteljau_triangle_locate")
      type(c_triangle), value :: triangle
      integer(c_int), value :: count
      real(dp), value :: tol
      type(c_ptr), value :: points, st, inside

      logical, allocatable :: found(:)

      status = first_fault([check_net(triangle), check_arrays(count, [points, st, inside])])
      call make_logicals(count, found, status)
      if (status /= status_ok) return
      call triangle_locate(nodes_of(triangle), matrix(points, 2, count), matrix(st, 2, count), found, status, tol)
      if (status == status_ok) call put(inside, found)
   end function c_triangle_locate

   integer(c_int) function c_triangle_evaluate_barycentric(triangle, k, count, lambdas, points) result(status) &
      bind(c, name="casteljau_triangle_evaluate_barycentric")
      type(c_triangle), value :: triangle
      integer(c_int), value :: k, count
      type(c_ptr), value :: lambdas, points

      status = first_fault([check_net(triangle), check_arrays(count, [lambdas, points])])
      if (status /= status_ok) return
      call triangle_evaluate_barycentric(nodes_of(triangle), matrix(lambdas, 3, count), &
                                         matrix(points, triangle%dimension, count), status, k)
   end function c_triangle_evaluate_barycentric

   integer(c_int) function c_triangle_determinant(triangle, determinant) result(status) &
      bind(c, name="casteljau_triangle_determinant")
      type(c_triangle), value :: triangle
      type(c_ptr), value :: determinant

      status = first_fault([check_net(triangle), check_arrays(1, [determinant])])
      if (status /= status_ok) return
      call triangle_determinant(nodes_of(triangle), matrix(determinant, 1, node_count(max(2*triangle%degree - 2, 0))), &
                                status)
   end function c_triangle_determinant
end module casteljau_c_triangles
