! Bindings of to_arcs, simplify and fillet. Chains come as a curve set and the starts of the chains in it.

subroutine refit_of_chains(task, n, nodes, nw, weights, ns, starts, nl, chain_starts, nc, closed, amount, handle, &
                           misfit, place, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_chain_set, only: chain_set
   use casteljau_refits, only: refit_chains
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: task, n, nw, ns, nl, nc, starts(ns), chain_starts(nl)
   logical, intent(in) :: closed(nc)
   real(dp), intent(in) :: nodes(2, n), weights(nw), amount
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: misfit, status
   real(dp), intent(out) :: place(2)
   !f2py threadsafe

   type(chain_set) :: found

   call refit_chains(task, nodes, weights, starts, chain_starts, closed, amount, found, misfit, place, status)
   call hand_out_chains(found, handle, status)
end subroutine refit_of_chains

subroutine refit_of_loops(task, n, nodes, nw, weights, ns, starts, nl, loop_starts, amount, handle, sizes, touched, &
                          misfit, place, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_loop_set, only: loop_set
   use casteljau_packed_chains, only: packed_chains, make_chains
   use casteljau_region_refits, only: refit_region
   use casteljau_loop_buffers, only: hand_out_loops
   implicit none
   integer, intent(in) :: task, n, nw, ns, nl, starts(ns), loop_starts(nl)
   real(dp), intent(in) :: nodes(2, n), weights(nw), amount
   integer(i8), intent(out) :: handle(3)
   logical, intent(out) :: touched
   integer, intent(out) :: sizes(4), misfit, status
   real(dp), intent(out) :: place(2)
   !f2py threadsafe

   type(packed_chains) :: loops
   type(loop_set) :: found

   status = status_ok
   call make_chains(2, n, nw > 0, ns - 1, nl - 1, loops, status)
   if (status == status_ok) then
      loops%nodes(:, :) = nodes
      loops%weights(:) = weights
      loops%starts(:) = starts
      loops%chain_starts(:) = loop_starts
      call refit_region(task, loops, amount, found, touched, misfit, place, status)
   end if
   call hand_out_loops(found, handle, sizes, status)
end subroutine refit_of_loops
