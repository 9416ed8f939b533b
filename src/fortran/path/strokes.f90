!> Strokes of chains, offsets of regions and offsets of chains: draw the raw outline, and let the overlay resolve it.
!>
!> Chains are laid out as casteljau_chain_set says. A negative `tol` in a style stands for the default.
!> The work is done in a unit, a power of two, in which the coordinates and the distance are at most 1.
module casteljau_strokes
   use casteljau_kinds, only: dp, node_noise
   use casteljau_constants, only: max_edge_degree, boolean_union, boolean_difference, fill_nonzero, cap_round, &
                                  default_offset_tolerance, finest_offset_tolerance
   use casteljau_status, only: status_ok, status_bad_argument, status_degree_too_high, status_overflow
   use casteljau_memory, only: check_allocation, copy
   use casteljau_frame, only: binary_unit
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_containment, only: curve_set_bounds
   use casteljau_boolean, only: combine, boolean_report
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   use casteljau_slivers, only: has_cubics, drop_slivers
   use casteljau_sharp_tips, only: add_tips
   use casteljau_spine, only: spine
   use casteljau_offset_fit, only: misses_tips
   use casteljau_plotter, only: plotter
   use casteljau_raw_offset, only: pen_style
   use casteljau_raw_outline, only: outline_job, draw_outline, stroking, growing, shrinking, right_side, left_side, &
                                    narrowing
   use casteljau_dashes, only: dash_set, cut_dashes
   use casteljau_side_chains, only: side_chains
   implicit none
   private
   public :: pen_style, stroke_chains, offset_region, offset_chains, finest_tolerance

contains

   !> The least `tol` that the coordinates can hold, at a distance from some nodes. Less gives status_bad_argument.
   pure real(dp) function finest_tolerance(nodes, distance)
      real(dp), intent(in) :: nodes(:, :), distance

      finest_tolerance = finest_offset_tolerance*max(maxval(abs(nodes)), abs(distance))
   end function finest_tolerance

   !> The loops around all that a pen paints along chains. `touched` is as in a boolean_report.
   !> With a `pattern` as for cut_dashes, more than max_dashes of them give status_too_large.
   pure subroutine stroke_chains(nodes, weights, starts, chain_starts, closed, style, pattern, shift, found, touched, &
                                 status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(:), chain_starts(:)
      logical, intent(in) :: closed(:)
      type(pen_style), intent(in) :: style
      real(dp), intent(in) :: pattern(:), shift
      type(loop_set), intent(out) :: found
      logical, intent(out) :: touched
      integer, intent(out) :: status

      type(outline_job) :: job
      integer, allocatable :: ranks(:)
      real(dp) :: unit

      call prepare(stroking, nodes, weights, starts, chain_starts, style, job, unit, status, closed)
      if (any(pattern > 0)) call dash(job, pattern, shift, unit, status)
      call resolve(job, unit, found, ranks, touched, status)
   end subroutine stroke_chains

   !> The loops of a region that is grown by the style's radius, or shrunk if that is negative. The given loops have the
   !> region on their left, and do not cross.
   pure subroutine offset_region(nodes, weights, starts, loop_starts, style, found, touched, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(:), loop_starts(:)
      type(pen_style), intent(in) :: style
      type(loop_set), intent(out) :: found
      logical, intent(out) :: touched
      integer, intent(out) :: status

      type(outline_job) :: job
      type(boolean_report) :: report
      integer, allocatable :: ranks(:)
      real(dp) :: unit

      call prepare(merge(growing, shrinking, style%radius > 0), nodes, weights, starts, loop_starts, style, job, unit, &
                   status)
      call resolve(job, unit, found, ranks, touched, status)
      if (status /= status_ok .or. job%style%radius > 0) return
      call combine(nodes, weights, starts, loop_starts, [.false.], boolean_union, fill_nonzero, .false., found, &
                   report, status)
      touched = report%touched
   end subroutine offset_region

   !> The parts of the offset of chains, to the left if the style's radius is positive, that bound their stroke.
   pure subroutine offset_chains(nodes, weights, starts, chain_starts, closed, style, offset, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(:), chain_starts(:)
      logical, intent(in) :: closed(:)
      type(pen_style), intent(in) :: style
      type(chain_set), intent(out) :: offset
      integer, intent(out) :: status

      type(outline_job) :: job
      type(loop_set) :: found
      integer, allocatable :: ranks(:)
      real(dp) :: unit
      logical :: touched
      integer :: k, i

      call prepare(merge(left_side, right_side, style%radius > 0), nodes, weights, starts, chain_starts, style, job, &
                   unit, status, closed)
      call resolve(job, unit, found, ranks, touched, status)
      if (allocated(ranks)) call side_chains(found, ranks, job%task == left_side, offset, status)
      if (job%style%radius > 0) return
      do k = 1, size(closed)
         do i = chain_starts(k) + 1, chain_starts(k + 1)
            associate (first => starts(i) + 1, last => starts(i + 1))
               call add_curve(offset, last - first, nodes(:, first:last), status, &
                              weights(first:min(last, size(weights))))
            end associate
         end do
         call end_chain(offset, closed(k), status)
      end do
   end subroutine offset_chains

   !> The job in its unit. A radius that rounding would swallow becomes 0. Chains are closed unless `closed` says
   !> otherwise.
   pure subroutine prepare(task, nodes, weights, starts, chain_starts, style, job, unit, status, closed)
      integer, intent(in) :: task, starts(:), chain_starts(:)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      type(pen_style), intent(in) :: style
      type(outline_job), intent(out) :: job
      real(dp), intent(out) :: unit
      integer, intent(out) :: status
      logical, intent(in), optional :: closed(:)

      real(dp) :: largest

      largest = max(maxval(abs(nodes)), abs(style%radius))
      unit = binary_unit(largest)
      job%task = task
      job%noise = 2*node_noise*(largest/unit)
      job%style = style
      job%style%radius = abs(style%radius)/unit
      if (job%style%radius <= merge(2*narrowing, 1, task >= right_side)*job%noise) job%style%radius = 0
      if (style%tol >= 0) job%style%tol = style%tol/unit
      if (task /= stroking) job%style%cap = cap_round
      allocate (job%closed(size(chain_starts) - 1), source=.true., stat=status)
      call check_allocation(status)
      if (style%tol >= 0 .and. style%tol < finest_tolerance(nodes, style%radius)) status = status_bad_argument
      if (any(starts(2:) - starts(:size(starts) - 1) > max_edge_degree + 1)) status = status_degree_too_high
      call copy(nodes, job%nodes, status)
      call copy(weights, job%weights, status)
      call copy(starts, job%starts, status)
      call copy(chain_starts, job%chain_starts, status)
      if (status /= status_ok) return
      job%nodes(:, :) = job%nodes/unit
      if (present(closed)) job%closed(:) = closed
   end subroutine prepare

   !> Put the dashes of the job's chains in their place.
   pure subroutine dash(job, pattern, shift, unit, status)
      type(outline_job), intent(inout) :: job
      real(dp), intent(in) :: pattern(:), shift, unit
      integer, intent(inout) :: status

      real(dp), allocatable :: lengths(:)
      type(dash_set) :: dashes

      call copy(pattern, lengths, status)
      if (status /= status_ok) return
      lengths(:) = lengths/unit
      if (.not. 2*sum(lengths) + abs(shift/unit) <= huge(unit)) status = status_overflow
      call cut_dashes(job%nodes, job%weights, job%starts, job%chain_starts, job%closed, lengths, shift/unit, dashes, &
                      status)
      call unpack_chains(dashes%chains, job, status)
      call move_alloc(dashes%directions, job%directions)
   end subroutine dash

   !> Lay out built chains as given ones are.
   pure subroutine unpack_chains(chains, job, status)
      type(chain_set), intent(in) :: chains
      type(outline_job), intent(inout) :: job
      integer, intent(inout) :: status

      if (status /= status_ok) return
      if (allocated(job%nodes)) deallocate (job%nodes, job%weights, job%starts, job%chain_starts, job%closed)
      associate (n => chains%node_count, m => chains%curve_count, k => chains%chain_count)
         allocate (job%nodes(2, n), job%weights(merge(n, 0, chains%rational)), job%starts(m + 1), &
                   job%chain_starts(k + 1), job%closed(k), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         job%starts(1) = 0
         job%chain_starts(1) = 0
         if (k == 0) return
         job%nodes(:, :) = chains%nodes(:, :n)
         if (chains%rational) job%weights(:) = chains%weights(:n)
         job%starts(2:) = chains%ends(:m)
         job%chain_starts(2:) = chains%chain_ends(:k)
         job%closed(:) = chains%closed(:k) == 1
      end associate
   end subroutine unpack_chains

   !> Draw the job's outline and resolve it, in the caller's unit. The default tolerance depends on the size of the
   !> result: that is guessed, and if it turns out smaller the work is done again.
   pure subroutine resolve(job, unit, found, ranks, touched, status)
      type(outline_job), intent(inout) :: job
      real(dp), intent(in) :: unit
      type(loop_set), intent(out) :: found
      integer, allocatable, intent(out) :: ranks(:)
      logical, intent(out) :: touched
      integer, intent(inout) :: status

      real(dp) :: box(2, 2), extent

      touched = .false.
      if (status == status_ok) call clear_loops(found, status)
      if (status /= status_ok) return
      if (size(job%closed) == 0 .or. job%style%radius == 0) return
      if (job%style%tol >= 0) then
         call resolve_within(job%style%tol, job, found, ranks, touched, status)
      else
         call curve_set_bounds(job%nodes, job%weights, job%starts, box, status)
         extent = maxval(box(:, 2) - box(:, 1))
         extent = merge(max(extent - 2*job%style%radius, extent/16)/2, 0.9_dp*max(extent, 2*job%style%radius), &
                        job%task == shrinking)
         call resolve_within(default_offset_tolerance*extent, job, found, ranks, touched, status)
         if (status == status_ok .and. has_cubics(found, 1, found%edge_count)) then
            call curve_set_bounds(found%nodes, found%weights, found%starts(:found%edge_count + 1), box, status)
            if (maxval(box(:, 2) - box(:, 1)) < extent) then
               call resolve_within(default_offset_tolerance*maxval(box(:, 2) - box(:, 1)), job, found, ranks, touched, &
                                   status)
            end if
         end if
      end if
      if (status /= status_ok) return
      associate (nodes => found%nodes(:, :found%starts(found%edge_count + 1)), areas => found%areas(:found%loop_count))
         nodes = nodes*unit
         areas = (areas*unit)*unit
         if (any(abs(nodes) > huge(unit))) status = status_overflow
      end associate
   end subroutine resolve

   pure subroutine resolve_within(tol, job, found, ranks, touched, status)
      real(dp), value :: tol
      type(outline_job), intent(inout) :: job
      type(loop_set), intent(inout) :: found
      integer, allocatable, intent(out) :: ranks(:)
      logical, intent(inout) :: touched
      integer, intent(inout) :: status

      ! Each round finds the tips more exactly. Near a tangency, it takes the square root of the angle's error.
      integer, parameter :: most_rounds = 3
      type(spine) :: path
      type(plotter) :: drawing
      type(outline_job) :: raw
      type(boolean_report) :: report
      real(dp) :: thinnest
      logical :: misses
      integer :: round

      ! However loose the tolerance, the two sides of a stroke stay apart.
      job%style%tol = max(min(tol, job%style%radius/16), job%noise)
      do round = 1, most_rounds
         call draw_outline(job, path, drawing, ranks, status)
         call unpack_chains(drawing%drawn, raw, status)
         if (status == status_ok) call clear_loops(found, status)
         if (status /= status_ok) return
         if (job%task == shrinking) then
            call subtract_from_frame(raw, found, report, status)
         else
            call combine(raw%nodes, raw%weights, raw%starts, raw%chain_starts, [.false.], boolean_union, fill_nonzero, &
                         job%task >= right_side, found, report, status)
         end if
         touched = report%touched
         if (status /= status_ok) return
         ! Where one side is drawn narrower, slivers as wide as the difference can have any edges.
         thinnest = 0
         if (job%task >= right_side) thinnest = merge(job%style%tol, 2*narrowing*job%noise, allocated(drawing%errors))
         call drop_slivers(found, job%style%tol, thinnest)
         call add_tips(found, max(tol, job%noise), job%noise, path%tips, status)
         if (status /= status_ok .or. path%tips%count == 0) return
         call misses_tips(drawing, path%tips, misses, status)
         if (.not. misses) return
      end do
   end subroutine resolve_within

   !> The first loop, which has four edges, less what the others fill.
   pure subroutine subtract_from_frame(raw, found, report, status)
      type(outline_job), intent(in) :: raw
      type(loop_set), intent(inout) :: found
      type(boolean_report), intent(out) :: report
      integer, intent(inout) :: status

      integer, allocatable :: starts(:), loop_starts(:)

      allocate (starts(size(raw%starts) + 1), loop_starts(size(raw%chain_starts) + 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      starts(:5) = raw%starts(:5)
      starts(6:) = raw%starts(5:) - raw%starts(5)
      loop_starts(:2) = raw%chain_starts(:2)
      loop_starts(3:) = raw%chain_starts(2:) - raw%chain_starts(2)
      call combine(raw%nodes, raw%weights, starts, loop_starts, [.true., .false.], boolean_difference, fill_nonzero, &
                   .false., found, report, status)
   end subroutine subtract_from_frame
end module casteljau_strokes
