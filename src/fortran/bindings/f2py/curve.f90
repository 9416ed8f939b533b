! Bindings of the curve layer. A curve is n nodes(d, n) with weights(nw); nw is 0 for none.
! intent(cache) spares a result the pass that would fill it with zeros.

subroutine curve_point(d, n, nodes, s, point)
   use casteljau_kinds, only: dp
   use casteljau_evaluation, only: evaluate_point
   implicit none
   integer, intent(in) :: d, n
   real(dp), intent(in) :: nodes(d, n), s
   real(dp), intent(out) :: point(d, 1)
   !f2py intent(hide) d, n
   !f2py intent(cache) point

   call evaluate_point(d, n - 1, nodes, s, point)
end subroutine curve_point

subroutine curve_evaluate(d, n, nodes, nw, weights, m, s, k, points, status)
   use casteljau_kinds, only: dp
   use casteljau_curve_points, only: curve_points
   implicit none
   integer, intent(in) :: d, n, nw, m, k
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(inout) :: points(d, m)
   integer, intent(out) :: status
   !f2py threadsafe

   call curve_points(nodes, weights, s, k, points, status)
end subroutine curve_evaluate

subroutine curve_differentiate(d, n, nodes, nw, weights, m, s, order, values, status)
   use casteljau_kinds, only: dp
   use casteljau_differential, only: curve_derivatives
   implicit none
   integer, intent(in) :: d, n, nw, m, order
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(out) :: values(d, m)
   integer, intent(out) :: status
   !f2py threadsafe

   call curve_derivatives(nodes, weights, order, s, values, status)
end subroutine curve_differentiate

subroutine curve_hodograph(d, n, nodes, nw, weights, slopes, slope_weights, degree, status)
   use casteljau_kinds, only: dp
   use casteljau_differential, only: derivative_curve
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(out) :: slopes(d, 2*n - 1), slope_weights(2*n - 1)
   integer, intent(out) :: degree, status
   !f2py threadsafe

   call derivative_curve(nodes, weights, slopes, slope_weights, degree, status)
end subroutine curve_hodograph

subroutine curve_bend(d, n, nodes, nw, weights, m, s, tangents, curvatures, status)
   use casteljau_kinds, only: dp
   use casteljau_differential, only: curve_bending
   implicit none
   integer, intent(in) :: d, n, nw, m
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(out) :: tangents(d, m), curvatures(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call curve_bending(nodes, weights, s, tangents, curvatures, status)
end subroutine curve_bend

subroutine curve_box(d, n, nodes, nw, weights, box, status)
   use casteljau_kinds, only: dp
   use casteljau_bounds, only: curve_bounds
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(out) :: box(d, 2)
   integer, intent(out) :: status
   !f2py threadsafe

   call curve_bounds(nodes, weights, box, status)
end subroutine curve_box

subroutine curve_cut(d, n, nodes, nw, weights, m, cuts, parts, part_weights, status)
   use casteljau_kinds, only: dp
   use casteljau_curve_parts, only: cut_curve
   implicit none
   integer, intent(in) :: d, n, nw, m
   real(dp), intent(in) :: nodes(d, n), weights(nw), cuts(m)
   real(dp), intent(out) :: parts(d, n, m - 1), part_weights(n, m - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call cut_curve(nodes, weights, cuts, parts, part_weights, status)
end subroutine curve_cut

subroutine curve_elevate(d, n, nodes, nw, weights, times, raised, raised_weights, status)
   use casteljau_kinds, only: dp
   use casteljau_curve_parts, only: elevate_curve
   implicit none
   integer, intent(in) :: d, n, nw, times
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(out) :: raised(d, n + times), raised_weights(n + times)
   integer, intent(out) :: status
   !f2py threadsafe

   call elevate_curve(nodes, weights, raised, raised_weights, status)
end subroutine curve_elevate

subroutine curve_reduce(d, n, nodes, nw, weights, lower, lower_weights, status)
   use casteljau_kinds, only: dp
   use casteljau_reduction, only: reduce_curve
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(out) :: lower(d, n - 1), lower_weights(n - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call reduce_curve(nodes, weights, lower, lower_weights, status)
end subroutine curve_reduce

subroutine curve_lowest_degree(d, n, nodes, nw, weights, tol, lower, lower_weights, degree, status)
   use casteljau_kinds, only: dp
   use casteljau_reduction, only: lowest_degree
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw), tol
   real(dp), intent(out) :: lower(d, n), lower_weights(n)
   integer, intent(out) :: degree, status
   !f2py threadsafe

   call lowest_degree(nodes, weights, tol, lower, lower_weights, degree, status)
end subroutine curve_lowest_degree

subroutine curve_fit(d, m, points, n, nw, weights, ns, s, keep_ends, nodes, status)
   use casteljau_kinds, only: dp
   use casteljau_fitting, only: fit_curve
   implicit none
   integer, intent(in) :: d, m, n, nw, ns
   real(dp), intent(in) :: points(d, m), weights(nw), s(ns)
   logical, intent(in) :: keep_ends
   real(dp), intent(out) :: nodes(d, n)
   integer, intent(out) :: status
   !f2py threadsafe

   call fit_curve(points, weights, s, keep_ends, nodes, status)
end subroutine curve_fit

subroutine curve_spans(d, n, nodes, nw, weights, degree, knots, parts, part_weights, count, status)
   use casteljau_kinds, only: dp
   use casteljau_bspline, only: bspline_spans
   implicit none
   integer, intent(in) :: d, n, nw, degree
   real(dp), intent(in) :: nodes(d, n), weights(nw), knots(n + degree + 1)
   real(dp), intent(out) :: parts(d, degree + 1, n - degree), part_weights(degree + 1, n - degree)
   integer, intent(out) :: count, status
   !f2py threadsafe

   call bspline_spans(knots, nodes, weights, parts, part_weights, count, status)
end subroutine curve_spans

subroutine curve_lengths(d, n, nodes, nw, weights, m, s, lengths, status)
   use casteljau_kinds, only: dp
   use casteljau_length, only: length_table, measure_curve, lengths_to
   implicit none
   integer, intent(in) :: d, n, nw, m
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(out) :: lengths(m)
   integer, intent(out) :: status
   !f2py threadsafe

   type(length_table) :: table

   call measure_curve(nodes, weights, table, status)
   call lengths_to(table, s, lengths, status)
end subroutine curve_lengths

subroutine curve_parameters(d, n, nodes, nw, weights, m, shares, s, status)
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_length, only: length_table, measure_curve, parameters_at
   implicit none
   integer, intent(in) :: d, n, nw, m
   real(dp), intent(in) :: nodes(d, n), weights(nw), shares(m)
   real(dp), intent(out) :: s(m)
   integer, intent(out) :: status
   !f2py threadsafe

   type(length_table) :: table

   call measure_curve(nodes, weights, table, status)
   if (status == status_overflow) status = status_ok ! shares do not need the length in the curve's own scale
   call parameters_at(table, shares, s, status)
end subroutine curve_parameters

subroutine curve_closest(d, n, nodes, nw, weights, m, points, s, distances, status)
   use casteljau_kinds, only: dp
   use casteljau_closest, only: closest_points
   implicit none
   integer, intent(in) :: d, n, nw, m
   real(dp), intent(in) :: nodes(d, n), weights(nw), points(d, m)
   real(dp), intent(out) :: s(m), distances(m)
   integer, intent(out) :: status
   !f2py threadsafe

   call closest_points(nodes, weights, points, s, distances, status)
end subroutine curve_closest

subroutine curve_locate(d, n, nodes, nw, weights, point, tol, s, outcome, status)
   use casteljau_kinds, only: dp
   use casteljau_closest, only: locate_on_curve
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw), point(d), tol
   real(dp), intent(out) :: s(2)
   integer, intent(out) :: outcome, status
   !f2py threadsafe

   call locate_on_curve(nodes, weights, point, tol, s, outcome, status)
end subroutine curve_locate

subroutine curve_flatten(d, n, nodes, nw, weights, tol, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_flatten, only: flatten_curve
   use casteljau_status, only: status_ok
   use casteljau_result_buffers, only: result_buffer, add_reals, hand_out
   implicit none
   integer, intent(in) :: d, n, nw
   real(dp), intent(in) :: nodes(d, n), weights(nw), tol
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   real(dp), allocatable :: s(:)
   type(result_buffer) :: buffer

   call flatten_curve(nodes, weights, tol, s, status)
   if (status == status_ok) call add_reals(buffer, size(s), s, status)
   call hand_out(buffer, handle, status)
end subroutine curve_flatten

subroutine curve_finest_flatness(d, n, nodes, tol)
   use casteljau_kinds, only: dp
   use casteljau_flatten, only: finest_flatness
   implicit none
   integer, intent(in) :: d, n
   real(dp), intent(in) :: nodes(d, n)
   real(dp), intent(out) :: tol

   tol = finest_flatness(nodes)
end subroutine curve_finest_flatness

subroutine affine_map(d, n, points, nm, matrix, no, offset, e, images)
   use casteljau_kinds, only: dp
   use casteljau_affine, only: map_points
   implicit none
   integer, intent(in) :: d, n, nm, no, e
   real(dp), intent(in) :: points(d, n), matrix(nm), offset(no)
   real(dp), intent(out) :: images(e, n)

   call map_points(d, e, n, points, matrix, offset, images)
end subroutine affine_map
