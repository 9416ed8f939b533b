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

subroutine index_boxes(tree, n, boxes, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_box_tree, only: build_box_tree
   use casteljau_handles, only: tree_at
   implicit none
   integer(i8), intent(in) :: tree
   integer, intent(in) :: n
   real(dp), intent(in) :: boxes(4, n)
   integer, intent(out) :: status
   !f2py threadsafe

   status = status_ok
   call build_box_tree(boxes, tree_at(tree), status)
end subroutine index_boxes

subroutine closest_of_curves(n, nodes, nw, weights, ns, starts, tree, m, points, curves, s, distances, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_nearest, only: closest_in_set
   use casteljau_handles, only: tree_at
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), m
   real(dp), intent(in) :: nodes(2, n), weights(nw), points(2, m)
   integer(i8), intent(in) :: tree
   real(dp), intent(out) :: s(m), distances(m)
   integer, intent(out) :: curves(m), status
   !f2py threadsafe

   call closest_in_set(nodes, weights, starts, tree_at(tree), points, curves, s, distances, status)
end subroutine closest_of_curves

subroutine distance_of_curves(n, nodes, nw, weights, ns, starts, bn, b_nodes, bw, b_weights, bs, b_starts, tree, &
                              distance, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_separation, only: set_distance
   use casteljau_handles, only: tree_at
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), bn, bw, bs, b_starts(bs)
   real(dp), intent(in) :: nodes(2, n), weights(nw), b_nodes(2, bn), b_weights(bw)
   integer(i8), intent(in) :: tree
   real(dp), intent(out) :: distance
   integer, intent(out) :: status
   !f2py threadsafe

   call set_distance(nodes, weights, starts, b_nodes, b_weights, b_starts, tree_at(tree), distance, status)
end subroutine distance_of_curves

!> The buffer holds the columns of a span_list.
subroutine spans_between_edges(n, nodes, nw, weights, ns, starts, bn, b_nodes, bw, b_weights, bs, b_starts, handle, &
                               ends, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_clipping, only: span_list, cut_at_edges
   use casteljau_result_buffers, only: result_buffer, add_reals, hand_out
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), bn, bw, bs, b_starts(bs)
   real(dp), intent(in) :: nodes(2, n), weights(nw), b_nodes(2, bn), b_weights(bw)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: ends(ns), status
   !f2py threadsafe

   type(span_list) :: spans
   type(result_buffer) :: buffer

   call cut_at_edges(nodes, weights, starts, b_nodes, b_weights, b_starts, spans, ends, status)
   if (spans%count > 0) call add_reals(buffer, 6*spans%count, spans%columns, status)
   call hand_out(buffer, handle, status)
end subroutine spans_between_edges

subroutine chains_of_spans(n, nodes, nw, weights, ns, starts, nc, chain_starts, closed, ends, m, stops, kept, handle, &
                           status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_chain_set, only: chain_set
   use casteljau_clipping, only: join_spans
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), nc, chain_starts(nc), ends(ns), m
   real(dp), intent(in) :: nodes(2, n), weights(nw), stops(m)
   logical, intent(in) :: closed(nc - 1), kept(m)
   integer(i8), intent(out) :: handle(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(chain_set) :: chains

   status = status_ok
   call join_spans(nodes, weights, starts, chain_starts, closed, ends, stops, kept, chains, status)
   call hand_out_chains(chains, handle, status)
end subroutine chains_of_spans
