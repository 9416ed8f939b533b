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
