!> Draw the loops of a region anew, as refits.f90 draws chains, and see that they still bound a region.
module casteljau_region_refits
   use casteljau_kinds, only: dp
   use casteljau_constants, only: boolean_union, fill_even_odd, refit_fillets, misfit_none, misfit_edge
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_box_tree, only: box_tree
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: combine, boolean_report
   use casteljau_bulk, only: evaluate_each
   use casteljau_nearest, only: index_curves, closest_in_set
   use casteljau_chain_set, only: chain_set, add_chain
   use casteljau_packed_chains, only: packed_chains, pack_chains, curve_count, chain_count
   use casteljau_strokes, only: finest_tolerance
   use casteljau_refits, only: refit_chains, refit_amount
   implicit none
   private
   public :: refit_region

   !> How often the loops whose fits cross are fitted again, each time within half the distance.
   integer, parameter :: retries = 4
   !> Two parameters at which to see which way a curve runs, away from those where edges often touch.
   real(dp), parameter :: probes(2) = [0.41_dp, 0.43_dp]

   !> For each curve of a set: two of its points, and where on another set they are nearest.
   type :: traces
      real(dp), allocatable :: points(:, :), s(:), distances(:)
      integer, allocatable :: curves(:)
   end type traces

contains

   !> The arguments are those of refit_chains. With misfit_edge, a fillet would cut off the edge at `place`.
   !> `touched` is as in a boolean_report.
   pure subroutine refit_region(task, loops, amount, found, touched, misfit, place, status)
      integer, intent(in) :: task
      type(packed_chains), intent(in) :: loops
      real(dp), intent(in) :: amount
      type(loop_set), intent(out) :: found
      logical, intent(out) :: touched
      integer, intent(out) :: misfit, status
      real(dp), intent(out) :: place(2)

      type(packed_chains) :: fitted, edges
      logical, allocatable :: again(:)
      real(dp) :: within
      integer :: attempt

      touched = .false.
      misfit = misfit_none
      place = 0
      call clear_loops(found, status)
      if (status /= status_ok .or. curve_count(loops) == 0) return
      call refit_amount(task, loops%nodes, loops%weights, loops%starts, amount, within, status)
      call refit(task, loops, within, fitted, misfit, place, status)
      do attempt = 0, retries
         if (status /= status_ok .or. misfit /= misfit_none) return
         call resolve(fitted, found, touched, status)
         call pack_chains(found, edges, status)
         if (status /= status_ok .or. attempt == retries) return
         if (task == refit_fillets) then
            call find_cut_edge(fitted, edges, misfit, place, status)
            return
         end if
         call find_clashes(fitted, edges, again, status)
         if (status /= status_ok) return
         if (.not. any(again)) return
         within = max(within/2, finest_tolerance(loops%nodes, 0.0_dp))
         call refit_some(task, loops, again, within, fitted, status)
      end do
   end subroutine refit_region

   pure subroutine refit(task, loops, amount, fitted, misfit, place, status)
      integer, intent(in) :: task
      type(packed_chains), intent(in) :: loops
      real(dp), intent(in) :: amount
      type(packed_chains), intent(out) :: fitted
      integer, intent(inout) :: misfit, status
      real(dp), intent(inout) :: place(2)

      type(chain_set) :: drawn

      if (status /= status_ok) return
      call refit_chains(task, loops%nodes, loops%weights, loops%starts, loops%chain_starts, loops%closed, amount, &
                        drawn, misfit, place, status)
      if (misfit == misfit_none) call pack_chains(drawn, fitted, status)
   end subroutine refit

   !> Replace the fits of the `chosen` loops.
   pure subroutine refit_some(task, loops, chosen, within, fitted, status)
      integer, intent(in) :: task
      type(packed_chains), intent(in) :: loops
      logical, intent(in) :: chosen(:)
      real(dp), intent(in) :: within
      type(packed_chains), intent(inout) :: fitted
      integer, intent(inout) :: status

      type(chain_set) :: taken, merged
      type(packed_chains) :: some, finer
      real(dp) :: place(2)
      integer :: k, next, misfit

      do k = 1, size(chosen)
         if (chosen(k)) call add_loop(taken, loops, k, status)
      end do
      call pack_chains(taken, some, status)
      call refit(task, some, within, finer, misfit, place, status)
      next = 0
      do k = 1, size(chosen)
         if (chosen(k)) next = next + 1
         if (chosen(k)) call add_loop(merged, finer, next, status)
         if (.not. chosen(k)) call add_loop(merged, fitted, k, status)
      end do
      call pack_chains(merged, fitted, status)
   end subroutine refit_some

   pure subroutine add_loop(set, loops, k, status)
      type(chain_set), intent(inout) :: set
      type(packed_chains), intent(in) :: loops
      integer, intent(in) :: k
      integer, intent(inout) :: status

      if (status /= status_ok) return
      call add_chain(set, loops%nodes, loops%weights, &
                     loops%starts(loops%chain_starts(k) + 1:loops%chain_starts(k + 1) + 1), .true., status)
   end subroutine add_loop

   !> By the even-odd rule, under which loops that cross keep all their outline: some of it is turned round.
   pure subroutine resolve(loops, found, touched, status)
      type(packed_chains), intent(in) :: loops
      type(loop_set), intent(out) :: found
      logical, intent(out) :: touched
      integer, intent(out) :: status

      type(boolean_report) :: report

      call clear_loops(found, status)
      call combine(loops%nodes, loops%weights, loops%starts, loops%chain_starts, [.false.], boolean_union, &
                   fill_even_odd, .false., found, report, status)
      touched = report%touched
   end subroutine resolve

   pure subroutine find_cut_edge(loops, edges, misfit, place, status)
      type(packed_chains), intent(in) :: loops, edges
      integer, intent(inout) :: misfit, status
      real(dp), intent(inout) :: place(2)

      type(traces) :: back
      integer :: i

      if (curve_count(edges) > 0) call trace(edges, loops, back, status)
      do i = merge(curve_count(edges), 0, status == status_ok), 1, -1
         if (.not. turned(back, i)) cycle
         misfit = misfit_edge
         place = back%points(1:2, 2*i - 1)
      end do
   end subroutine find_cut_edge

   !> Which loops have a part that, once they are resolved into these edges, is turned round or has cancelled.
   pure subroutine find_clashes(loops, edges, clashing, status)
      type(packed_chains), intent(in) :: loops, edges
      logical, allocatable, intent(out) :: clashing(:)
      integer, intent(out) :: status

      type(traces) :: forth, back
      logical, allocatable :: faulty(:)
      integer :: i

      allocate (clashing(chain_count(loops)), faulty(curve_count(loops)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      clashing(:) = .true.
      if (curve_count(edges) == 0) return
      call trace(loops, edges, forth, status)
      if (status == status_ok) call trace(edges, loops, back, status)
      if (status /= status_ok) return
      faulty(:) = forth%distances(::2) > finest_tolerance(loops%nodes, 0.0_dp)
      do i = 1, curve_count(edges)
         if (turned(back, i)) faulty(back%curves(2*i)) = .true.
      end do
      do i = 1, size(clashing)
         clashing(i) = any(faulty(loops%chain_starts(i) + 1:loops%chain_starts(i + 1)))
      end do
   end subroutine find_clashes

   pure subroutine trace(curves, others, found, status)
      type(packed_chains), intent(in) :: curves, others
      type(traces), intent(out) :: found
      integer, intent(out) :: status

      type(box_tree) :: tree
      real(dp), allocatable :: values(:, :, :)

      associate (n => curve_count(curves))
         allocate (values(2, 2, n), found%points(2, 2*n), found%s(2*n), found%distances(2*n), found%curves(2*n), &
                   stat=status)
      end associate
      call check_allocation(status)
      if (status == status_ok) call evaluate_each(curves%nodes, curves%weights, curves%starts, probes, 1, values, &
                                                  status)
      call index_curves(others%nodes, others%starts, tree, status)
      if (status /= status_ok) return
      found%points(:, 1::2) = values(1, :, :)
      found%points(:, 2::2) = values(2, :, :)
      call closest_in_set(others%nodes, others%weights, others%starts, tree, found%points, found%curves, found%s, &
                          found%distances, status)
   end subroutine trace

   !> Whether the curve nearest to curve i runs the other way.
   pure logical function turned(found, i)
      type(traces), intent(in) :: found
      integer, intent(in) :: i

      turned = found%curves(2*i - 1) == found%curves(2*i) .and. found%s(2*i - 1) > found%s(2*i)
   end function turned
end module casteljau_region_refits
