! Bindings of strokes and offsets. Chains come as a curve set and the starts of the chains in it.

subroutine finest_offset(n, nodes, distance, tol)
   use casteljau_kinds, only: dp
   use casteljau_strokes, only: finest_tolerance
   implicit none
   integer, intent(in) :: n
   real(dp), intent(in) :: nodes(2, n), distance
   real(dp), intent(out) :: tol

   tol = finest_tolerance(nodes, distance)
end subroutine finest_offset

subroutine stroke_of_chains(n, nodes, nw, weights, ns, starts, nl, chain_starts, nc, closed, radius, join, &
                            miter_limit, tol, cap, np, pattern, shift, handle, sizes, touched, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_loop_set, only: loop_set
   use casteljau_strokes, only: pen_style, stroke_chains
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer, intent(in) :: n, nw, ns, nl, nc, np, starts(ns), chain_starts(nl), join, cap
   logical, intent(in) :: closed(nc)
   real(dp), intent(in) :: nodes(2, n), weights(nw), radius, miter_limit, tol, pattern(np), shift
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: sizes(4), status
   logical, intent(out) :: touched
   !f2py threadsafe

   type(loop_set) :: found

   call stroke_chains(nodes, weights, starts, chain_starts, closed, pen_style(radius, cap, join, miter_limit, tol), &
                      pattern, shift, found, touched, status)
   call hand_out_loops(found, handle, sizes, status)
end subroutine stroke_of_chains

subroutine offset_of_loops(n, nodes, nw, weights, ns, starts, nl, loop_starts, distance, join, miter_limit, tol, &
                           handle, sizes, touched, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_loop_set, only: loop_set
   use casteljau_strokes, only: pen_style, offset_region
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer, intent(in) :: n, nw, ns, nl, starts(ns), loop_starts(nl), join
   real(dp), intent(in) :: nodes(2, n), weights(nw), distance, miter_limit, tol
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: sizes(4), status
   logical, intent(out) :: touched
   !f2py threadsafe

   type(loop_set) :: found

   call offset_region(nodes, weights, starts, loop_starts, &
                      pen_style(distance, join=join, miter_limit=miter_limit, tol=tol), found, touched, status)
   call hand_out_loops(found, handle, sizes, status)
end subroutine offset_of_loops

subroutine offset_of_chains(n, nodes, nw, weights, ns, starts, nl, chain_starts, nc, closed, distance, join, &
                            miter_limit, tol, handle, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_chain_set, only: chain_set
   use casteljau_strokes, only: pen_style, offset_chains
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: n, nw, ns, nl, nc, starts(ns), chain_starts(nl), join
   logical, intent(in) :: closed(nc)
   real(dp), intent(in) :: nodes(2, n), weights(nw), distance, miter_limit, tol
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(chain_set) :: offset

   call offset_chains(nodes, weights, starts, chain_starts, closed, &
                      pen_style(distance, join=join, miter_limit=miter_limit, tol=tol), offset, status)
   call hand_out_chains(offset, handle, status)
end subroutine offset_of_chains
