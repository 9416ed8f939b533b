! Bindings of what the drawing formats need. Each gives chains in a buffer; for `filling`, they are closed loops.

!> `at` is the character at fault, counted from 1, or 0.
subroutine chains_of_path_data(text, filling, handle, at, cause, status)
   use casteljau_kinds, only: i8
   use casteljau_status, only: status_ok
   use casteljau_pen, only: pen
   use casteljau_path_data, only: reader, draw_path_data
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   character(len=*), intent(in) :: text
   logical, intent(in) :: filling
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: at, status
   character(len=64), intent(out) :: cause
   !f2py threadsafe

   type(pen) :: drawing
   type(reader) :: state

   status = status_ok
   drawing%filling = filling
   call draw_path_data(drawing, text, state, status)
   at = merge(state%at, 0, state%failed)
   cause = state%cause
   call hand_out_chains(drawing%chains, handle, status)
end subroutine chains_of_path_data

subroutine chains_of_polylines(n, points, nb, bulges, ns, starts, closed, filling, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_pen, only: pen
   use casteljau_outlines, only: draw_polylines
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: n, nb, ns, starts(ns)
   real(dp), intent(in) :: points(2, n), bulges(nb)
   logical, intent(in) :: closed(ns - 1), filling
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status

   type(pen) :: drawing

   status = status_ok
   drawing%filling = filling
   call draw_polylines(drawing, points, bulges, starts, closed, status)
   call hand_out_chains(drawing%chains, handle, status)
end subroutine chains_of_polylines

subroutine chains_of_calls(nc, calls, n, points, filling, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_pen, only: pen
   use casteljau_outlines, only: draw_calls
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: nc, n, calls(2, nc)
   real(dp), intent(in) :: points(2, n)
   logical, intent(in) :: filling
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status

   type(pen) :: drawing

   status = status_ok
   drawing%filling = filling
   call draw_calls(drawing, calls, points, status)
   call hand_out_chains(drawing%chains, handle, status)
end subroutine chains_of_calls

subroutine calls_of_chains(n, nodes, ns, starts, nc, chain_starts, closed, calls, call_count, points, point_count)
   use casteljau_kinds, only: dp
   use casteljau_outlines, only: list_calls
   implicit none
   integer, intent(in) :: n, ns, nc, starts(ns), chain_starts(nc)
   real(dp), intent(in) :: nodes(2, n)
   logical, intent(in) :: closed(nc - 1)
   integer, intent(out) :: calls(2, ns + 2*nc), call_count, point_count
   real(dp), intent(out) :: points(2, n)

   call list_calls(nodes, starts, chain_starts, closed, calls, call_count, points, point_count)
end subroutine calls_of_chains

subroutine loops_of_chains(n, nodes, nw, weights, ns, starts, nc, chain_starts, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_pen, only: pen
   use casteljau_outlines, only: draw_chains
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: n, nw, ns, nc, starts(ns), chain_starts(nc)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status

   type(pen) :: drawing

   status = status_ok
   drawing%filling = .true.
   call draw_chains(drawing, nodes, weights, starts, chain_starts, status)
   call hand_out_chains(drawing%chains, handle, status)
end subroutine loops_of_chains

!> The buffer's reals end with five for each arc.
subroutine spelled_chains(n, nodes, nw, weights, ns, starts, nc, chain_starts, form, tol, handle, arcs, approximated, &
                          status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_spelling, only: spelling, spell_chains
   use casteljau_result_buffers, only: result_buffer, add_reals, hand_out
   use casteljau_chain_buffers, only: add_chains
   implicit none
   integer, intent(in) :: n, nw, ns, nc, starts(ns), chain_starts(nc), form
   real(dp), intent(in) :: nodes(2, n), weights(nw), tol
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: arcs, status
   logical, intent(out) :: approximated
   !f2py threadsafe

   type(spelling) :: found
   type(result_buffer) :: buffer

   status = status_ok
   found%format = form
   found%tol = tol
   call spell_chains(nodes, weights, starts, chain_starts, found, status)
   arcs = found%arc_count
   approximated = found%approximated
   call add_chains(buffer, found%chains, status)
   if (arcs > 0) call add_reals(buffer, 5*arcs, found%arcs, status)
   call hand_out(buffer, handle, status)
end subroutine spelled_chains
