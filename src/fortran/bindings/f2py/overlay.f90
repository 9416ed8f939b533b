! Bindings of the overlay layer. Edges come as a curve set: nodes, weights (or none) and starts.

!> `joint` is the loop, the edge and the next edge of the first gap that is too wide, or zeros.
subroutine closed_loops(n, nodes, ns, starts, nl, loop_starts, closed, joint)
   use casteljau_kinds, only: dp
   use casteljau_operands, only: open_joint, close_loops
   implicit none
   integer, intent(in) :: n, ns, nl, starts(ns), loop_starts(nl)
   real(dp), intent(in) :: nodes(2, n)
   real(dp), intent(out) :: closed(2, n)
   integer, intent(out) :: joint(3)

   type(open_joint) :: found

   call close_loops(nodes, starts, loop_starts, closed, found)
   joint = [found%loop, found%edge, found%next]
end subroutine closed_loops

subroutine combine_loops(n, nodes, nw, weights, ns, starts, nl, loop_starts, parts, clean, operation, fill_rule, &
                         handle, sizes, touched, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: combine, boolean_report
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer, intent(in) :: n, nw, ns, nl, parts, starts(ns), loop_starts(nl), operation, fill_rule
   logical, intent(in) :: clean(parts)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: sizes(4), touched, status
   !f2py threadsafe

   type(loop_set) :: found
   type(boolean_report) :: report

   call clear_loops(found, status)
   call combine(nodes, weights, starts, loop_starts, clean, operation, fill_rule, .false., found, report, status)
   touched = merge(1, 0, report%touched)
   call hand_out_loops(found, handle, sizes, status)
end subroutine combine_loops

subroutine index_region(address, n, nodes, nw, weights, ns, starts, nl, loop_starts, na, areas, clean, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_handles, only: handle, held_at
   use casteljau_indexed_loops, only: index_loops
   implicit none
   integer(i8), intent(in) :: address
   integer, intent(in) :: n, nw, ns, nl, na, starts(ns), loop_starts(nl)
   real(dp), intent(in) :: nodes(2, n), weights(nw), areas(na)
   logical, intent(in) :: clean
   integer, intent(out) :: status
   !f2py threadsafe

   type(handle), pointer :: held

   held => held_at(address)
   status = status_ok
   call index_loops(nodes, weights, starts, loop_starts, areas, clean, held%loops, status)
end subroutine index_region

subroutine combine_indexed(first, second, operation, buffer, sizes, touched, status)
   use casteljau_kinds, only: i8
   use casteljau_handles, only: handle, held_at
   use casteljau_loop_set, only: loop_set
   use casteljau_near_boolean, only: combine_regions
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer(i8), intent(in) :: first, second
   integer, intent(in) :: operation
   integer(i8), intent(out) :: buffer(3)
   integer, intent(out) :: sizes(4), touched, status
   !f2py threadsafe

   type(handle), pointer :: a, b
   type(loop_set) :: found
   logical :: meet

   a => held_at(first)
   b => held_at(second)
   call combine_regions(a%loops, b%loops, operation, found, meet, status)
   touched = merge(1, 0, meet)
   call hand_out_loops(found, buffer, sizes, status)
end subroutine combine_indexed

subroutine loop_is_simple(n, nodes, nw, weights, ns, starts, simple, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_polygons, only: check_polygon
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   logical, intent(out) :: simple
   integer, intent(out) :: status
   !f2py threadsafe

   status = status_ok
   call check_polygon(nodes, weights, starts, simple, status)
end subroutine loop_is_simple

!> The outer loop, counted from 1, of the component of each loop.
subroutine owners_of_loops(n, nodes, nw, weights, ns, starts, nl, loop_starts, na, areas, owners, status)
   use casteljau_kinds, only: dp
   use casteljau_components, only: find_owners
   implicit none
   integer, intent(in) :: n, nw, ns, nl, na, starts(ns), loop_starts(nl)
   real(dp), intent(in) :: nodes(2, n), weights(nw), areas(na)
   integer, intent(out) :: owners(na), status
   !f2py threadsafe

   call find_owners(nodes, weights, starts, loop_starts, areas, owners, status)
end subroutine owners_of_loops

subroutine common_parts(p, na, a, q, nb, b, handle, sizes, contained, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: intersect_triangles
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer, intent(in) :: p, na, q, nb
   real(dp), intent(in) :: a(2, na), b(2, nb)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: sizes(4), contained, status
   !f2py threadsafe

   type(loop_set) :: found

   call clear_loops(found, status)
   call intersect_triangles(p, a, q, b, found, contained, status)
   call hand_out_loops(found, handle, sizes, status)
end subroutine common_parts

subroutine area_of_loop(n, nodes, nw, weights, ns, starts, area, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_integrals, only: loop_area
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   real(dp), intent(out) :: area
   integer, intent(out) :: status

   status = status_ok
   call loop_area(nodes, weights, starts, 1.0_dp, area, status)
end subroutine area_of_loop

!> The buffer holds x, y and the weight of each point.
subroutine loop_quadrature(n, nodes, nw, weights, ns, starts, degree, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_integrals, only: rule_in_loops
   use casteljau_result_buffers, only: result_buffer, add_reals, hand_out
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), degree
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   real(dp), allocatable :: columns(:, :)
   type(result_buffer) :: buffer
   integer :: count

   call rule_in_loops(nodes, weights, starts, degree, columns, count, status)
   if (count > 0) call add_reals(buffer, 3*count, columns, status)
   call hand_out(buffer, handle, status)
end subroutine loop_quadrature

subroutine loop_centroid(n, nodes, nw, weights, ns, starts, centroid, status)
   use casteljau_kinds, only: dp
   use casteljau_moments, only: find => loop_centroid
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   real(dp), intent(out) :: centroid(2, 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call find(nodes, weights, starts, centroid, status)
end subroutine loop_centroid

subroutine loop_moments(n, nodes, nw, weights, ns, starts, about, m, moments, status)
   use casteljau_kinds, only: dp
   use casteljau_moments, only: find => loop_moments
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), m
   real(dp), intent(in) :: nodes(2, n), weights(nw), about(2)
   real(dp), intent(out) :: moments(m, m)
   integer, intent(out) :: status
   !f2py threadsafe

   call find(nodes, weights, starts, about, moments, status)
end subroutine loop_moments

subroutine mild_determinant(n, nodes, images, na, areas, matrix, determinant)
   use casteljau_kinds, only: dp
   use casteljau_mapped_loops, only: find => mild_determinant
   implicit none
   integer, intent(in) :: n, na
   real(dp), intent(in) :: nodes(2, n), images(2, n), areas(na), matrix(2, 2)
   real(dp), intent(out) :: determinant

   determinant = find(nodes, images, areas, matrix)
end subroutine mild_determinant

subroutine index_for_points(address, n, nodes, nw, weights, ns, starts, ordered, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_handles, only: handle, held_at
   use casteljau_containment, only: index_points
   implicit none
   integer(i8), intent(in) :: address
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   logical, intent(in) :: ordered
   integer, intent(out) :: status
   !f2py threadsafe

   type(handle), pointer :: held

   held => held_at(address)
   call index_points(nodes, weights, starts, ordered, held%points, status)
end subroutine index_for_points

subroutine points_in_loops(address, m, points, inside, status)
   use casteljau_kinds, only: dp, i1, i8
   use casteljau_status, only: status_ok
   use casteljau_handles, only: handle, held_at
   use casteljau_containment, only: points_inside
   implicit none
   integer(i8), intent(in) :: address
   integer, intent(in) :: m
   real(dp), intent(in) :: points(2, m)
   integer(i1), intent(out) :: inside(m)
   integer, intent(out) :: status
   !f2py threadsafe

   type(handle), pointer :: held

   held => held_at(address)
   status = status_ok
   call points_inside(held%points, m, points, inside, status)
end subroutine points_in_loops

!> An order of boxes, counted from 0, in which neighbours are close together.
subroutine spatial_order(n, boxes, order, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_box_tree, only: box_tree, build_box_tree
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: boxes(4, n)
   integer, intent(out) :: order(n), status

   type(box_tree) :: tree

   status = status_ok
   call build_box_tree(boxes, tree, status)
   if (status == status_ok) order = tree%items - 1
end subroutine spatial_order

subroutine bounds_of_curves(n, nodes, nw, weights, ns, starts, box, status)
   use casteljau_kinds, only: dp
   use casteljau_containment, only: curve_set_bounds
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   real(dp), intent(out) :: box(2, 2)
   integer, intent(out) :: status

   call curve_set_bounds(nodes, weights, starts, box, status)
end subroutine bounds_of_curves
