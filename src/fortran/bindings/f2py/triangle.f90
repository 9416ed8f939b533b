! Bindings of the triangle layer. n is the number of nodes of degree p.

subroutine triangle_point(d, n, p, nodes, s, t, point, status)
   use casteljau_kinds, only: dp
   use casteljau_triangle_evaluation, only: evaluate_triangle
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: nodes(d, n), s, t
   real(dp), intent(out) :: point(d, 1)
   integer, intent(out) :: status
   !f2py intent(hide) d, n

   call evaluate_triangle(d, p, nodes, 2, 1, [s, t], 1, point, status)
end subroutine triangle_point

subroutine triangle_evaluate(d, n, p, nodes, rows, m, parameters, k, slack, values, outside, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_bad_argument
   use casteljau_triangle_evaluation, only: evaluate_triangle, first_outside
   implicit none
   integer, intent(in) :: d, n, p, rows, m, k
   real(dp), intent(in) :: nodes(d, n), parameters(rows, m)
   real(dp), intent(in) :: slack ! negative to allow parameters outside the triangle
   real(dp), intent(inout) :: values(d, m)
   integer, intent(out) :: outside, status
   !f2py threadsafe

   outside = 0
   status = status_bad_argument
   if (slack >= 0) outside = first_outside(rows, m, parameters, slack)
   if (outside == 0) call evaluate_triangle(d, p, nodes, rows, m, parameters, k, values, status)
end subroutine triangle_evaluate

subroutine triangle_sides(d, n, p, nodes, edges)
   use casteljau_kinds, only: dp
   use casteljau_lattice, only: triangle_edges
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: nodes(d, n)
   real(dp), intent(out) :: edges(d, p + 1, 3)

   call triangle_edges(d, p, nodes, edges)
end subroutine triangle_sides

subroutine triangle_subdivide(d, n, p, nodes, quarters, status)
   use casteljau_kinds, only: dp
   use casteljau_nets, only: subdivide_triangle
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: nodes(d, n)
   real(dp), intent(out) :: quarters(d, n, 4)
   integer, intent(out) :: status
   !f2py threadsafe

   call subdivide_triangle(d, p, nodes, quarters, status)
end subroutine triangle_subdivide

subroutine triangle_elevate(d, n, p, nodes, elevated)
   use casteljau_kinds, only: dp
   use casteljau_nets, only: elevate_triangle
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: nodes(d, n)
   real(dp), intent(out) :: elevated(d, n + p + 2)

   call elevate_triangle(d, p, nodes, elevated)
end subroutine triangle_elevate

subroutine triangle_partials(d, n, p, nodes, partials)
   use casteljau_kinds, only: dp
   use casteljau_nets, only: differentiate_triangle
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: nodes(d, n)
   real(dp), intent(out) :: partials(2*d, n - p - 1)

   call differentiate_triangle(d, p, nodes, partials)
end subroutine triangle_partials

subroutine triangle_convert(d, n, p, given, to_net, converted, status)
   use casteljau_kinds, only: dp
   use casteljau_standard_nodes, only: convert_triangle
   implicit none
   integer, intent(in) :: d, n, p
   real(dp), intent(in) :: given(d, n)
   logical, intent(in) :: to_net
   real(dp), intent(out) :: converted(d, n)
   integer, intent(out) :: status

   call convert_triangle(d, p, given, to_net, converted, status)
end subroutine triangle_convert

subroutine triangle_signed_area(n, p, nodes, area, status)
   use casteljau_kinds, only: dp
   use casteljau_signed_area, only: triangle_area
   implicit none
   integer, intent(in) :: n, p
   real(dp), intent(in) :: nodes(2, n)
   real(dp), intent(out) :: area
   integer, intent(out) :: status

   call triangle_area(p, nodes, area, status)
end subroutine triangle_signed_area

subroutine triangle_determinant(n, p, nodes, terms, coefficients, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, jacobian_coefficients
   implicit none
   integer, intent(in) :: n, p, terms
   real(dp), intent(in) :: nodes(2, n)
   real(dp), intent(out) :: coefficients(1, terms)
   integer, intent(out) :: status
   !f2py threadsafe

   type(jacobian_work) :: work

   call prepare_jacobian(p, work, status)
   if (status == status_ok) call jacobian_coefficients(work, nodes, coefficients)
end subroutine triangle_determinant

subroutine triangle_sense(n, p, nodes, orientation, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, triangle_orientation
   implicit none
   integer, intent(in) :: n, p
   real(dp), intent(in) :: nodes(2, n)
   integer, intent(out) :: orientation, status
   !f2py threadsafe

   type(jacobian_work) :: work

   call prepare_jacobian(p, work, status)
   if (status == status_ok) call triangle_orientation(work, nodes, orientation, status)
end subroutine triangle_sense

subroutine triangle_scaled_jacobian(n, p, nodes, tolerance, quality, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, triangle_quality
   implicit none
   integer, intent(in) :: n, p
   real(dp), intent(in) :: nodes(2, n), tolerance
   real(dp), intent(out) :: quality
   integer, intent(out) :: status
   !f2py threadsafe

   type(jacobian_work) :: work

   call prepare_jacobian(p, work, status)
   if (status == status_ok) call triangle_quality(work, nodes, tolerance, quality, status)
end subroutine triangle_scaled_jacobian

subroutine triangle_locate(n, p, nodes, tolerance, m, points, st, found, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_location, only: locator, prepare_locator, locate_points
   implicit none
   integer, intent(in) :: n, p, m
   real(dp), intent(in) :: nodes(2, n), tolerance, points(2, m)
   real(dp), intent(out) :: st(2, m)
   logical, intent(out) :: found(m)
   integer, intent(out) :: status
   !f2py threadsafe

   type(locator) :: finder

   status = status_ok
   call prepare_locator(p, nodes, tolerance, finder, status)
   call locate_points(finder, m, points, st, found, status)
end subroutine triangle_locate
