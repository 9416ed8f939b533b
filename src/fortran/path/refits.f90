!> Draw chains anew, one at a time: with arcs only, with few curves, or with their corners rounded.
!>
!> Chains are laid out as casteljau_chain_set says, and each stays open or closed. An open one keeps its ends.
!> The work is done in a unit, a power of two, in which the coordinates are at most 1.
module casteljau_refits
   use casteljau_kinds, only: dp, node_noise
   use casteljau_constants, only: max_edge_degree, refit_arcs, refit_few_loops, refit_fillets, misfit_none, &
                                  misfit_corner, default_offset_tolerance
   use casteljau_status, only: status_ok, status_bad_argument, status_degree_too_high, status_overflow
   use casteljau_memory, only: copy
   use casteljau_interrupts, only: poll
   use casteljau_frame, only: binary_unit
   use casteljau_containment, only: curve_set_bounds
   use casteljau_chain_set, only: chain_set, add_curve, end_chain, add_chain
   use casteljau_plotter, only: plotter, move_to
   use casteljau_spine, only: spine, settle_joints
   use casteljau_spine_pieces, only: extend_spine
   use casteljau_strokes, only: finest_tolerance
   use casteljau_biarcs, only: draw_biarcs, sharpen_tight_bends
   use casteljau_few_curves, only: draw_few_curves
   use casteljau_fillets, only: draw_fillets
   implicit none
   private
   public :: refit_chains, refit_amount

   !> Tangents that differ by less than this angle are one.
   real(dp), parameter :: least_corner = 2.0_dp**(-26)
   !> An arc shorter than this, in the unit, holds its tangents to fewer than ten digits.
   real(dp), parameter :: shortest_arc = 2.0_dp**(-19)
   !> A radius or a tolerance beyond this, in the unit, does what this one does.
   real(dp), parameter :: largest_amount = 2.0_dp**40

contains

   !> The amount that is `given`, or for a negative tolerance the default. There is at least one curve.
   pure subroutine refit_amount(task, nodes, weights, starts, given, amount, status)
      integer, intent(in) :: task
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in) :: given
      real(dp), intent(out) :: amount
      integer, intent(out) :: status

      real(dp) :: box(2, 2)

      status = status_ok
      amount = given
      if (given >= 0 .or. task == refit_fillets) return
      call curve_set_bounds(nodes, weights, starts, box, status)
      if (status /= status_ok) return
      box = default_offset_tolerance*box
      amount = max(maxval(box(:, 2) - box(:, 1)), finest_tolerance(nodes, 0.0_dp))
   end subroutine refit_amount

   !> `given` is the tolerance, or the radius of fillets.
   !> If one of those does not fit there is no result, `misfit` is misfit_corner, and `place` is the corner.
   pure subroutine refit_chains(task, nodes, weights, starts, chain_starts, closed, given, found, misfit, place, &
                                status)
      integer, intent(in) :: task, chain_starts(0:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      logical, intent(in) :: closed(:)
      real(dp), intent(in) :: given
      type(chain_set), intent(out) :: found
      integer, intent(out) :: misfit, status
      real(dp), intent(out) :: place(2)

      real(dp), allocatable :: scaled(:, :)
      type(plotter) :: drawing
      type(spine) :: path
      real(dp) :: amount, unit, distance
      logical :: fits
      integer :: k

      status = status_ok
      misfit = misfit_none
      place = 0
      if (size(closed) == 0) return
      call refit_amount(task, nodes, weights, starts, given, amount, status)
      if (status /= status_ok) return
      if (any(starts(1:) - starts(:ubound(starts, 1) - 1) > max_edge_degree + 1)) status = status_degree_too_high
      if (.not. amount >= merge(0.0_dp, finest_tolerance(nodes, 0.0_dp), task == refit_fillets)) then
         status = status_bad_argument
      end if
      if (task == refit_fillets .and. amount == 0) then
         do k = 1, size(closed)
            call add_chain(found, nodes, weights, starts(chain_starts(k - 1):chain_starts(k)), closed(k), status)
         end do
         return
      end if
      unit = binary_unit(maxval(abs(nodes)))
      call copy(nodes, scaled, status)
      if (status /= status_ok) return
      scaled(:, :) = scaled/unit
      distance = min(amount/unit, largest_amount)

      do k = 1, size(closed)
         associate (own => starts(chain_starts(k - 1):chain_starts(k)))
            path%closed = closed(k)
            call make_spine(scaled, weights, own, path, status)
            if (task == refit_arcs) call sharpen_tight_bends(path, min(distance/32, shortest_arc))
            if (status /= status_ok) return
            call settle_joints(path, 1.0_dp, least_corner)
            call move_to(drawing, scaled(:, own(1) + 1))
            if (task == refit_arcs .or. path%count == 0) then
               call draw_biarcs(path, distance, drawing, status)
            else if (task == refit_fillets) then
               drawing%noise = 4*path%noise
               call draw_fillets(path, scaled, weights, own, distance, drawing, fits, place, status)
               place = unit*place
               if (.not. fits) misfit = misfit_corner
               if (.not. fits) return
            else
               call draw_few_curves(path, scaled, own, distance, task == refit_few_loops, drawing, status)
            end if
            call finish_chain(drawing, scaled(:, own(size(own))), closed(k), status)
         end associate
      end do
      if (status == status_ok) call hand_over(drawing%drawn, unit, found, status)
   end subroutine refit_chains

   !> The spine of the curves with these starts, which are numbered from 1. It may have no pieces.
   pure subroutine make_spine(nodes, weights, starts, path, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      type(spine), intent(inout) :: path
      integer, intent(inout) :: status

      integer :: i

      path%count = 0
      path%columns = 0
      path%noise = 2*node_noise*maxval(abs(nodes(:, starts(0) + 1:starts(ubound(starts, 1)))))
      do i = 1, ubound(starts, 1)
         if (mod(i, 256) == 1) call poll(status)
         if (status /= status_ok) return
         call extend_spine(path, i, nodes(:, starts(i - 1) + 1:starts(i)), &
                           weights(starts(i - 1) + 1:min(starts(i), size(weights))), status)
      end do
   end subroutine make_spine

   !> End a chain exactly at its start if it is closed, and else at `end`. Of a mere point, a line is left.
   pure subroutine finish_chain(drawing, end, closed, status)
      type(plotter), intent(inout) :: drawing
      real(dp), intent(in) :: end(2)
      logical, intent(in) :: closed
      integer, intent(inout) :: status

      if (drawing%drawn%pending == 0) call add_curve(drawing%drawn, 1, [drawing%start, end], status)
      if (status /= status_ok) return
      drawing%drawn%nodes(1:2, drawing%drawn%node_count) = merge(drawing%start, end, closed)
      call end_chain(drawing%drawn, closed, status)
   end subroutine finish_chain

   !> Move what was drawn into the result, in the caller's unit.
   pure subroutine hand_over(drawn, unit, found, status)
      type(chain_set), intent(inout) :: drawn
      real(dp), intent(in) :: unit
      type(chain_set), intent(out) :: found
      integer, intent(inout) :: status

      associate (nodes => drawn%nodes(:, :drawn%node_count))
         nodes = unit*nodes
         if (.not. all(abs(nodes) <= huge(unit))) status = status_overflow
      end associate
      found = chain_set(drawn%node_count, drawn%curve_count, drawn%chain_count, rational=drawn%rational)
      call move_alloc(drawn%nodes, found%nodes)
      call move_alloc(drawn%weights, found%weights)
      call move_alloc(drawn%ends, found%ends)
      call move_alloc(drawn%chain_ends, found%chain_ends)
      call move_alloc(drawn%closed, found%closed)
   end subroutine hand_over
end module casteljau_refits
