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

subroutine ellipse_arc(center, radii, start, sweep, rotation, quadratics, nodes, weights, last, status)
   use casteljau_kinds, only: dp
   use casteljau_ellipses, only: draw => ellipse_arc
   implicit none
   real(dp), intent(in) :: center(2), radii(2), start, sweep, rotation
   logical, intent(in) :: quadratics
   real(dp), intent(out) :: nodes(2, 9), weights(9)
   integer, intent(out) :: last, status

   call draw(center, radii, start, sweep, rotation, quadratics, nodes, weights, last, status)
end subroutine ellipse_arc

subroutine mark_lengths(n, nodes, nw, weights, ns, starts, marks, status)
   use casteljau_kinds, only: dp
   use casteljau_arc_lengths, only: mark => mark_lengths
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n), weights(nw)
   real(dp), intent(out) :: marks(ns)
   integer, intent(out) :: status
   !f2py threadsafe

   call mark(nodes, weights, starts, marks, status)
end subroutine mark_lengths

subroutine points_at_lengths(n, nodes, nw, weights, ns, starts, marks, m, lengths, points, status)
   use casteljau_kinds, only: dp
   use casteljau_arc_lengths, only: find => points_at_lengths
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), m
   real(dp), intent(in) :: nodes(2, n), weights(nw), marks(ns), lengths(m)
   real(dp), intent(out) :: points(2, m)
   integer, intent(out) :: status
   !f2py threadsafe

   call find(nodes, weights, starts, marks, lengths, points, status)
end subroutine points_at_lengths

!> The columns are n points, and then the overlaps.
subroutine merge_crossings(na, a_starts, a_closed, nb, b_starts, b_closed, n, m, pairs, rows, count, status)
   use casteljau_kinds, only: dp
   use casteljau_crossings, only: merge_at_joints => merge_crossings
   implicit none
   integer, intent(in) :: na, a_starts(na), nb, b_starts(nb), n, m
   logical, intent(in) :: a_closed(na - 1), b_closed(nb - 1)
   integer, intent(inout) :: pairs(2, m)
   real(dp), intent(inout) :: rows(4, m)
   integer, intent(out) :: count, status
   !f2py threadsafe

   call merge_at_joints(a_starts, a_closed, b_starts, b_closed, pairs(:, :n), rows(:, :n), pairs(:, n + 1:), &
                        rows(:, n + 1:), count, status)
end subroutine merge_crossings

subroutine index_curves(tree, n, nodes, ns, starts, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_status, only: status_ok
   use casteljau_nearest, only: build => index_curves
   use casteljau_handles, only: tree_at
   implicit none
   integer(i8), intent(in) :: tree
   integer, intent(in) :: n, ns, starts(ns)
   real(dp), intent(in) :: nodes(2, n)
   integer, intent(out) :: status
   !f2py threadsafe

   status = status_ok
   call build(nodes, starts, tree_at(tree), status)
end subroutine index_curves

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

subroutine clip_chains(n, nodes, nw, weights, ns, starts, nc, chain_starts, closed, bn, b_nodes, bw, b_weights, bs, &
                       b_starts, index, inside, buffer, status)
   use casteljau_kinds, only: dp, i8
   use casteljau_chain_set, only: chain_set
   use casteljau_clipping, only: clip => clip_chains
   use casteljau_handles, only: handle, held_at
   use casteljau_chain_buffers, only: hand_out_chains
   implicit none
   integer, intent(in) :: n, nw, ns, starts(ns), nc, chain_starts(nc), bn, bw, bs, b_starts(bs)
   real(dp), intent(in) :: nodes(2, n), weights(nw), b_nodes(2, bn), b_weights(bw)
   logical, intent(in) :: closed(nc - 1), inside
   integer(i8), intent(in) :: index
   integer(i8), intent(out) :: buffer(3)
   integer, intent(out) :: status
   !f2py threadsafe

   type(handle), pointer :: held
   type(chain_set) :: chains

   held => held_at(index)
   call clip(nodes, weights, starts, chain_starts, closed, b_nodes, b_weights, b_starts, held%points, inside, chains, &
             status)
   call hand_out_chains(chains, buffer, status)
end subroutine clip_chains
