! Bindings of paths. Chains come as a curve set (nodes, weights or none, and starts), and the starts of the chains.

subroutine joined_chains(n, nodes, ns, starts, nc, chain_starts, closed, gap)
   use casteljau_kinds, only: dp
   use casteljau_joints, only: join_chains
   implicit none
   integer, intent(in) :: n, ns, nc, starts(ns), chain_starts(nc)
   real(dp), intent(inout) :: nodes(2, n)
   logical, intent(inout) :: closed(nc - 1)
   integer, intent(out) :: gap
   !f2py intent(in, out, copy) nodes, closed

   call join_chains(nodes, starts, chain_starts, closed, gap)
end subroutine joined_chains
