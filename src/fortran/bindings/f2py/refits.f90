! The binding of to_arcs, simplify and fillet. Chains come as a curve set and the starts of the chains in it.

subroutine refit_of_chains(task, n, nodes, nw, weights, ns, starts, nl, chain_starts, nc, closed, amount, handle, &
                           fits, misfit, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_chain_set, only: chain_set
   use casteljau_refits, only: refit_chains
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: task, n, nw, ns, nl, nc, starts(ns), chain_starts(nl)
   logical, intent(in) :: closed(nc)
   real(dp), intent(in) :: nodes(2, n), weights(nw), amount
   integer(i8), intent(out) :: handle(3)
   logical, intent(out) :: fits
   real(dp), intent(out) :: misfit(2)
   integer, intent(out) :: status
   !f2py threadsafe

   type(chain_set) :: found

   call refit_chains(task, nodes, weights, starts, chain_starts, closed, amount, found, fits, misfit, status)
   call hand_out_chains(found, handle, status)
end subroutine refit_of_chains
