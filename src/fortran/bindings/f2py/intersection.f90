! Bindings of the intersection layer. A curve without weights passes an empty array for them.

!> The results as columns: points first, then overlaps. If they do not fit, ask again with more room.
!> With no nodes in b, a meets itself.
subroutine curve_intersections(m, a, n, b, tol, room, mw, a_weights, nw, b_weights, rows, count, overlap_count, status)
   use casteljau_kinds, only: dp
   use casteljau_curve_set, only: intersect_in_sets, self_intersect_in_set
   use casteljau_curve_intersection, only: intersection_list
   implicit none
   integer, intent(in) :: m, n, room, mw, nw
   real(dp), intent(in) :: a(2, m), b(2, n), tol, a_weights(mw), b_weights(nw)
   real(dp), intent(out) :: rows(4, room)
   integer, intent(out) :: count, overlap_count, status
   !f2py intent(hide) m, n, mw, nw
   !f2py intent(cache) rows

   type(intersection_list) :: found

   if (n > 0) then
      call intersect_in_sets(a, a_weights, [0, m], 1, b, b_weights, [0, n], 1, tol, found, status)
   else
      call self_intersect_in_set(a, a_weights, [0, m], 1, tol, found, status)
   end if
   count = found%count
   overlap_count = found%overlap_count
   if (count + overlap_count > room) return
   if (count > 0) rows(:, :count) = found%points(:, :count)
   if (overlap_count > 0) rows(:, count + 1:count + overlap_count) = found%overlaps(:, :overlap_count)
end subroutine curve_intersections

!> The buffer holds the rows of the points and then of the overlaps, and the pair of each.
subroutine listed_intersections(m, a_nodes, mw, a_weights, ms, a_starts, n, b_nodes, nw, b_weights, ns, b_starts, &
                                np, pairs, tol, handle, count, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_curve_set, only: pair_rows, intersect_listed
   use casteljau_result_buffers, only: result_buffer, add_reals, add_integers, hand_out
   implicit none
   integer, intent(in) :: m, mw, ms, n, nw, ns, np
   real(dp), intent(in) :: a_nodes(2, m), a_weights(mw), b_nodes(2, n), b_weights(nw), tol
   integer, intent(in) :: a_starts(ms), b_starts(ns), pairs(2, np)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: count, status
   !f2py threadsafe

   type(pair_rows) :: points, overlaps
   type(result_buffer) :: buffer

   call intersect_listed(a_nodes, a_weights, a_starts, b_nodes, b_weights, b_starts, pairs, tol, points, overlaps, &
                         status)
   count = points%count
   if (count > 0) call add_reals(buffer, 4*count, points%rows, status)
   if (count > 0) call add_integers(buffer, count, points%pairs, status)
   if (overlaps%count > 0) call add_reals(buffer, 4*overlaps%count, overlaps%rows, status)
   if (overlaps%count > 0) call add_integers(buffer, overlaps%count, overlaps%pairs, status)
   call hand_out(buffer, handle, status)
end subroutine listed_intersections

subroutine boxes_of_curves(n, nodes, ns, starts, tol, boxes)
   use casteljau_kinds, only: dp
   use casteljau_curve_set, only: curve_boxes
   implicit none
   integer, intent(in) :: n, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), tol
   real(dp), intent(out) :: boxes(4, ns - 1)

   call curve_boxes(nodes, starts, tol, boxes)
end subroutine boxes_of_curves

!> The buffer holds pairs (i, j), counted from 1; `next` is the i to go on from.
subroutine overlapping_boxes(m, queries, n, boxes, above, enough, first, handle, next, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_curve_set, only: near_pairs
   use casteljau_result_buffers, only: result_buffer, add_integers, hand_out
   implicit none
   integer, intent(in) :: m, n, above, enough, first
   real(dp), intent(in) :: queries(4, m), boxes(4, n)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: next, status
   !f2py threadsafe

   type(result_buffer) :: buffer
   integer, allocatable :: pairs(:, :)
   integer :: count

   next = first
   call near_pairs(queries, boxes, above /= 0, enough, next, pairs, count, status)
   if (count > 0) call add_integers(buffer, 2*count, pairs, status)
   call hand_out(buffer, handle, status)
end subroutine overlapping_boxes

subroutine curve_newton(m, a, mw, a_weights, n, b, nw, b_weights, compensated, tol, most_steps, start, at, steps, &
                        status)
   use casteljau_kinds, only: dp
   use casteljau_curve_newton, only: newton_for_curves
   implicit none
   integer, intent(in) :: m, mw, n, nw, compensated, most_steps
   real(dp), intent(in) :: a(2, m), a_weights(mw), b(2, n), b_weights(nw), tol, start(2)
   real(dp), intent(out) :: at(2)
   integer, intent(out) :: steps, status

   at = start
   call newton_for_curves(m - 1, a, a_weights, n - 1, b, b_weights, compensated /= 0, tol, most_steps, at, steps, &
                          status)
end subroutine curve_newton
