!> Clip chains by a region: cut their curves into spans where they meet its edges, and join the spans that are kept.
module casteljau_clipping
   use casteljau_kinds, only: dp, i1, node_noise
   use casteljau_constants, only: max_edge_degree, tol_auto
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: sort_order
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_curve_points, only: curve_points
   use casteljau_curve_parts, only: cut_part
   use casteljau_curve_intersection, only: intersection_list
   use casteljau_curve_set, only: last_weight, intersect_in_sets, curve_boxes
   use casteljau_containment, only: point_index, points_inside
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   implicit none
   private
   public :: clip_chains

   !> A span does not cross the boundary, so it is outside if any point of it is. It may graze the boundary, so it is
   !> tried at two places, which no symmetry favours.
   real(dp), parameter :: probe_shares(2) = [0.2763932_dp, 0.6180340_dp]

   !> The spans of curve i are ends(i - 1) + 1 to ends(i). Each has a column: the parameter at which it stops, 1 if it
   !> runs along an edge and else 0, and two of its points.
   type :: span_list
      integer :: count = 0
      real(dp), allocatable :: columns(:, :)
   end type span_list

   !> What one curve has in common with the edges: points, and the ends of overlaps, where `steps` is 1 or -1.
   type :: cut_list
      integer :: count = 0
      real(dp), allocatable :: s(:)
      integer, allocatable :: steps(:), order(:)
   end type cut_list

contains

   !> The parts of chains that are `inside` a region or on its boundary, or else the rest. The region has some edges,
   !> and `index` is theirs.
   pure subroutine clip_chains(nodes, weights, starts, chain_starts, closed, edge_nodes, edge_weights, edge_starts, &
                               index, inside, chains, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), edge_nodes(:, :), edge_weights(:)
      integer, intent(in), contiguous :: starts(0:), chain_starts(0:), edge_starts(0:)
      logical, intent(in) :: closed(:), inside
      type(point_index), intent(in) :: index
      type(chain_set), intent(out) :: chains
      integer, intent(out) :: status

      type(span_list) :: spans
      real(dp), allocatable :: stops(:), probes(:, :)
      integer, allocatable :: ends(:)
      integer(i1), allocatable :: answers(:)
      logical, allocatable :: kept(:)

      allocate (ends(size(starts)), stat=status)
      call check_allocation(status)
      if (status /= status_ok .or. size(closed) == 0) return
      call cut_at_edges(nodes, weights, starts, edge_nodes, edge_weights, edge_starts, spans, ends, status)
      if (status /= status_ok) return
      associate (n => spans%count)
         allocate (stops(n), probes(4, n), answers(2*n), kept(n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         stops(:) = spans%columns(1, :n)
         probes(:, :) = spans%columns(3:, :n)
         call points_inside(index, 2*n, probes, answers, status)
         if (status /= status_ok) return
         kept(:) = (spans%columns(2, :n) == 1 .or. (answers(1::2) /= 0 .and. answers(2::2) /= 0)) .eqv. inside
      end associate
      call join_spans(nodes, weights, starts, chain_starts, closed, ends, stops, kept, chains, status)
   end subroutine clip_chains

   pure subroutine cut_at_edges(nodes, weights, starts, edge_nodes, edge_weights, edge_starts, spans, ends, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), edge_nodes(:, :), edge_weights(:)
      integer, intent(in), contiguous :: starts(0:), edge_starts(0:)
      type(span_list), intent(out) :: spans
      integer, intent(out) :: ends(0:), status

      type(box_tree) :: tree
      type(intersection_list) :: found
      type(cut_list) :: cuts
      real(dp), allocatable :: boxes(:, :)
      integer, allocatable :: near(:)
      real(dp) :: region_tol, tol, box(4, 1)
      integer :: i, k, j, count

      ! That of the Boolean operations, which made the edges.
      region_tol = 2*node_noise*maxval(abs(edge_nodes))
      allocate (boxes(4, ubound(edge_starts, 1)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call curve_boxes(edge_nodes, edge_starts, tol_auto, boxes)
      call build_box_tree(boxes, tree, status)
      ends(0) = 0
      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            tol = max(region_tol, node_noise*maxval(abs(nodes(:, first:last))))
            call curve_boxes(nodes, starts(i - 1:i), 2*tol, box)
            call poll(status)
            if (status == status_ok) call search_box_tree(tree, box, near, count, status)
            if (status /= status_ok) return
            cuts%count = 0
            do k = 1, count
               call intersect_in_sets(nodes, weights, starts, i, edge_nodes, edge_weights, edge_starts, near(k), tol, &
                                      found, status)
               do j = 1, found%count
                  call add_cut(cuts, found%points(1, j), 0, status)
               end do
               do j = 1, found%overlap_count
                  call add_cut(cuts, found%overlaps(1, j), 1, status)
                  call add_cut(cuts, found%overlaps(2, j), -1, status)
               end do
               if (status /= status_ok) return
            end do
            call add_spans(nodes(:, first:last), weights(first:last_weight(weights, first, last)), tol, cuts, spans, &
                           status)
         end associate
         ends(i) = spans%count
      end do
   end subroutine cut_at_edges

   pure subroutine add_cut(cuts, s, step, status)
      type(cut_list), intent(inout) :: cuts
      real(dp), intent(in) :: s
      integer, intent(in) :: step
      integer, intent(inout) :: status

      call reserve(cuts%s, cuts%count + 1, status)
      call reserve(cuts%steps, cuts%count + 1, status)
      call reserve(cuts%order, cuts%count + 1, status)
      if (status /= status_ok) return
      cuts%count = cuts%count + 1
      cuts%s(cuts%count) = s
      cuts%steps(cuts%count) = step
   end subroutine add_cut

   !> The spans of one curve. One that is no longer than the tolerance goes with its neighbour.
   pure subroutine add_spans(nodes, weights, tol, cuts, spans, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      real(dp), intent(in) :: tol
      type(cut_list), intent(inout) :: cuts
      type(span_list), intent(inout) :: spans
      integer, intent(inout) :: status

      real(dp) :: part(2, 0:max_edge_degree), part_weights(0:max_edge_degree), span(2), probes(2), points(2, 2)
      integer :: n, k, before, overlaps
      logical :: short

      call add_cut(cuts, 1.0_dp, 0, status)
      if (status == status_ok) call sort_order(cuts%count, cuts%s, cuts%order, status)
      n = size(nodes, 2) - 1
      before = spans%count
      overlaps = 0
      span = 0
      do k = 1, cuts%count
         if (status /= status_ok) return
         span = [span(2), cuts%s(cuts%order(k))]
         short = span(1) == span(2)
         if (.not. short .and. cuts%count > 1) then
            call cut_part(n, nodes, weights, span, part, part_weights, status)
            short = max(maxval(abs(part(1, :n) - part(1, 0))), maxval(abs(part(2, :n) - part(2, 0)))) <= tol
         end if
         if (.not. short .or. (k == cuts%count .and. spans%count == before)) then
            probes = span(1) + probe_shares*(span(2) - span(1))
            if (status == status_ok) call curve_points(nodes, weights, probes, 1, points, status)
            call reserve(spans%columns, 6, spans%count + 1, status)
            if (status /= status_ok) return
            spans%count = spans%count + 1
            spans%columns(1:6, spans%count) = [span(2), merge(1.0_dp, 0.0_dp, overlaps > 0), points]
         end if
         overlaps = overlaps + cuts%steps(cuts%order(k))
      end do
      spans%columns(1, spans%count) = 1
   end subroutine add_spans

   !> The chains of the spans that are kept. A closed chain that loses any is opened there, and not at its start.
   pure subroutine join_spans(nodes, weights, starts, chain_starts, closed, ends, stops, kept, chains, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), stops(:)
      integer, intent(in) :: starts(0:), chain_starts(0:), ends(0:)
      logical, intent(in) :: closed(:), kept(:)
      type(chain_set), intent(inout) :: chains
      integer, intent(inout) :: status

      integer :: k, low, high, turn

      do k = 1, size(closed)
         low = ends(chain_starts(k - 1)) + 1
         high = ends(chain_starts(k))
         ! The spans before `turn` carry on from the last ones.
         turn = low
         if (closed(k) .and. kept(high) .and. .not. all(kept(low:high))) then
            do while (kept(turn))
               turn = turn + 1
            end do
         end if
         call add_kept(chain_starts(k - 1) + 1, turn, high, chains, status)
         call add_kept(chain_starts(k - 1) + 1, low, turn - 1, chains, status)
         call end_chain(chains, closed(k) .and. all(kept(low:high)), status)
      end do
   contains
      !> The spans from one to another, which lie on the given curve or later ones.
      pure subroutine add_kept(curve, from, to, chains, status)
         integer, intent(in) :: curve, from, to
         type(chain_set), intent(inout) :: chains
         integer, intent(inout) :: status

         real(dp) :: part(2, 0:max_edge_degree), part_weights(0:max_edge_degree), span(2)
         integer :: i, j

         i = curve
         span = 0
         do j = from, to
            do while (j > ends(i))
               i = i + 1
               span = 0
            end do
            span(2) = stops(j)
            if (.not. kept(j)) then
               call end_chain(chains, .false., status)
               span(1) = stops(j)
               cycle
            end if
            if (j < ends(i) .and. kept(min(j + 1, size(kept)))) cycle
            associate (first => starts(i - 1) + 1, last => starts(i))
               associate (own => weights(first:last_weight(weights, first, last)))
                  if (span(2) - span(1) == 1) then
                     call add_curve(chains, last - first, nodes(:, first:last), status, own)
                  else if (status == status_ok) then
                     call cut_part(last - first, nodes(:, first:last), own, span, part, part_weights, status)
                     call add_curve(chains, last - first, part, status, part_weights(:size(own) - 1))
                  end if
               end associate
            end associate
         end do
      end subroutine add_kept
   end subroutine join_spans
end module casteljau_clipping
