! Bindings of the work on each curve of a set: nodes(d, n), weights (or none) and starts.

!> The buffer holds the corners.
subroutine each_flatten(d, n, nodes, nw, weights, ns, starts, tol, fewest, handle, ends, failed, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_bulk, only: flatten_each
   use casteljau_result_buffers, only: result_buffer, add_reals, hand_out
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns), fewest(ns - 1)
   real(dp), intent(in) :: nodes(d, n), weights(nw), tol
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: ends(ns), failed, status
   !f2py threadsafe

   real(dp), allocatable :: corners(:, :)
   type(result_buffer) :: buffer

   call flatten_each(nodes, weights, starts, tol, fewest, corners, ends, failed, status)
   if (status == status_ok) call add_reals(buffer, d*ends(ns), corners, status)
   call hand_out(buffer, handle, status)
end subroutine each_flatten

subroutine each_evaluate(d, n, nodes, nw, weights, ns, starts, m, s, k, values, status)
   use casteljau_kinds, only: dp
   use casteljau_bulk, only: evaluate_each
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns), m, k
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(inout) :: values(m, d, ns - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call evaluate_each(nodes, weights, starts, s, k, values, status)
end subroutine each_evaluate

subroutine each_length(d, n, nodes, nw, weights, ns, starts, lengths, status)
   use casteljau_kinds, only: dp
   use casteljau_bulk, only: measure_each
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(out) :: lengths(ns - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call measure_each(nodes, weights, starts, lengths, status)
end subroutine each_length

subroutine each_box(d, n, nodes, nw, weights, ns, starts, boxes, status)
   use casteljau_kinds, only: dp
   use casteljau_bulk, only: bound_each
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(d, n), weights(nw)
   real(dp), intent(inout) :: boxes(2, d, ns - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call bound_each(nodes, weights, starts, boxes, status)
end subroutine each_box

subroutine each_closest(d, n, nodes, nw, weights, ns, starts, points, s, distances, status)
   use casteljau_kinds, only: dp
   use casteljau_bulk, only: closest_on_each
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(d, n), weights(nw), points(d, ns - 1)
   real(dp), intent(out) :: s(ns - 1), distances(ns - 1)
   integer, intent(out) :: status
   !f2py threadsafe

   call closest_on_each(nodes, weights, starts, points, s, distances, status)
end subroutine each_closest

subroutine listed_points(d, n, nodes, nw, weights, ns, starts, m, curves, s, points, status)
   use casteljau_kinds, only: dp
   use casteljau_bulk, only: points_on_set
   implicit none
   integer, intent(in) :: d, n, nw, ns, starts(ns), m, curves(m)
   real(dp), intent(in) :: nodes(d, n), weights(nw), s(m)
   real(dp), intent(out) :: points(d, m)
   integer, intent(out) :: status
   !f2py threadsafe

   call points_on_set(nodes, weights, starts, curves, s, points, status)
end subroutine listed_points

subroutine stacked_columns(n, d, m, rows, columns, finite)
   use casteljau_kinds, only: dp
   use casteljau_curve_dispatch, only: lay_in_columns
   implicit none
   integer, intent(in) :: n, d, m
   real(dp), intent(in) :: rows(n, d, m)
   real(dp), intent(inout) :: columns(d, n, m)
   logical, intent(out) :: finite
   !f2py threadsafe

   call lay_in_columns(n, d, m, rows, columns, finite)
end subroutine stacked_columns
