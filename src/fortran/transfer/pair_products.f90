!> Weighted sums of the products of two cells' shape functions, at points in the target cell's chart.
!>
!> The sums form one matrix, with a row for each of the target's shape functions. Its first columns are
!> the target's again (the upper triangle only), and the rest are the donor's.
module casteljau_pair_products
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: revolve_none
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: total_degree, depth_inside, all_inside, move_inside
   use casteljau_cell_location, only: cell_locator, prepare_cell_locator, locate_in_cell, follow_map
   use casteljau_elements, only: element_set, shape_functions, revolve_weights
   use casteljau_patch_rules, only: patch_rule, pad_rule
   use casteljau_cell_dispatch, only: lanes, least_parameter, group_count, link_groups, newton_groups, &
                                      invert_quadratic, add_products
   implicit none
   private
   public :: link_cells, prepare_products, sum_products, shape_values

   !> An overlap below this part of the smaller cell's measure is the rounding of a shared edge, and is dropped.
   real(dp), parameter, public :: negligible = 2.0_dp**(-51)
   !> Points are taken this many at a time, so that their shape functions stay in the cache.
   integer, parameter :: batch = 128
   !> Newton's method has settled when bend times the square of its step, the error left, is below this.
   real(dp), parameter :: settled_error = 2.0_dp**(-54)
   integer, parameter :: max_steps = 12
   !> Up to this bend, a quadratic triangle folds back only far outside itself.
   real(dp), parameter :: mild_quadratic = 0.25_dp
   !> Up to this bend, Newton's method crosses no fold. On random cells it does so only from twice this on.
   real(dp), parameter :: unfolded_bend = 0.5_dp
   !> Beyond that bend, Newton's method starts this far inside the cell, away from any fold.
   real(dp), parameter :: start_depth = 0.1_dp
   !> How far outside a cell, in its chart, the slow search for a point still gives a start for Newton's method.
   real(dp), parameter :: search_reach = 2.0_dp**(-12)
   !> A point is its parameters' image if they are this close in the chart: the rounding of a thin, bent cell.
   real(dp), parameter :: largest_miss = 2.0_dp**(-40)

   !> A donor cell and a target cell, with the map donor chart = offset + link (target chart).
   type, public :: cell_pair
      integer :: donor, target
      real(dp) :: offset(2), link(2, 2)
      real(dp) :: smaller ! the lesser of the two measures, over the target's
   end type cell_pair

   type, public :: product_work
      private
      integer, public :: degree ! of the products, along any line
      real(dp), dimension(batch) :: x, y, s, t, moved
      real(dp), allocatable :: values(:, :, :), parts(:, :, :)
      type(cell_locator) :: finder
   end type product_work

contains

   pure subroutine link_cells(donor, d, target, t, pair)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(cell_pair), intent(out) :: pair

      real(dp) :: apart(2)
      integer :: j

      pair%donor = d
      pair%target = t
      associate (from => donor%cells(d), onto => target%cells(t))
         do j = 1, 2
            pair%link(:, j) = from%to_chart(:, 1)*onto%from_chart(1, j) + from%to_chart(:, 2)*onto%from_chart(2, j)
         end do
         apart = onto%origin - from%origin
         pair%offset = (from%to_chart(:, 1)*apart(1) + from%to_chart(:, 2)*apart(2)) &
                       + (from%shift - (pair%link(:, 1)*onto%shift(1) + pair%link(:, 2)*onto%shift(2)))
         pair%smaller = min(from%measure/onto%measure, 1.0_dp)
      end associate
   end subroutine link_cells

   pure subroutine prepare_products(donor, target, work, status)
      type(element_set), intent(in) :: donor, target
      type(product_work), intent(out) :: work
      integer, intent(out) :: status

      work%degree = total_degree(target%shape, target%degree)
      work%degree = work%degree + max(work%degree, total_degree(donor%shape, donor%degree))
      if (target%revolve /= revolve_none) work%degree = work%degree + 1
      allocate (work%values(lanes, target%dofs + donor%dofs, batch/lanes), &
                work%parts(lanes, target%dofs, target%dofs + donor%dofs), source=0.0_dp, stat=status)
      call check_allocation(status)
   end subroutine prepare_products

   !> Add the products at the rule's points to `sums`, which uses the rule up. If a point has no trustworthy parameters
   !> in one of the cells, `resolved` is false and the sums are incomplete.
   pure subroutine sum_products(donor, target, pair, rule, work, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: work
      real(dp), intent(inout) :: sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      integer :: first, last, groups, m

      resolved = .true.
      if (rule%count > 0) call pad_rule(rule)
      do first = 1, rule%count, batch
         groups = group_count(min(batch, rule%count - first + 1))
         m = lanes*groups
         last = first + m - 1
         call shape_values(target, pair%target, groups, rule%x(first:last), rule%y(first:last), 0, &
                           work%s, work%t, work%moved, work%finder, work%values, resolved, rule%status)
         call link_groups(groups, pair%offset, pair%link, rule%x(first:last), rule%y(first:last), work%x, work%y)
         if (resolved) call shape_values(donor, pair%donor, groups, work%x, work%y, target%dofs, &
                                         work%s, work%t, work%moved, work%finder, work%values, resolved, rule%status)
         if (.not. resolved) return
         call revolve_weights(target, pair%target, m, rule%x(first:last), rule%y(first:last), rule%weights(first:last))
         call add_products(groups, target%dofs, size(sums, 2), rule%weights(first:last), work%values, work%parts, sums)
      end do
   end subroutine sum_products

   !> A cell's shape functions at points of its chart, into the columns of `values` after `skipped`.
   pure subroutine shape_values(set, cell, groups, x, y, skipped, s, t, moved, finder, values, resolved, status)
      type(element_set), intent(in) :: set
      integer, intent(in) :: cell, groups, skipped
      real(dp), intent(in), dimension(lanes*groups) :: x, y
      real(dp), intent(out), dimension(lanes*groups) :: s, t, moved ! scratch
      type(cell_locator), intent(inout) :: finder
      real(dp), intent(inout), contiguous :: values(:, :, :)
      logical, intent(out) :: resolved
      integer, intent(inout) :: status

      resolved = .true.
      if (set%cells(cell)%parametric) then
         call find_parameters(set, cell, groups, x, y, s, t, moved, finder, resolved, status)
         call shape_functions(set, cell, groups, s, t, size(values, 2), skipped, values)
      else
         call shape_functions(set, cell, groups, x, y, size(values, 2), skipped, values)
      end if
   end subroutine shape_values

   !> Newton's method on all points together, from the chart's coordinates. A point on which it fails is searched for
   !> alone. So is one that ends outside a strongly bent cell: out there the map may fold back over the cell, and give
   !> a point of the cell a second, false pair of parameters.
   pure subroutine find_parameters(set, cell, groups, x, y, s, t, moved, finder, resolved, status)
      type(element_set), intent(in) :: set
      integer, intent(in) :: cell, groups
      real(dp), intent(in), dimension(lanes*groups) :: x, y
      real(dp), intent(out), dimension(lanes*groups) :: s, t, moved
      type(cell_locator), intent(inout) :: finder
      logical, intent(out) :: resolved
      integer, intent(inout) :: status

      real(dp) :: settled, st(2), miss
      integer(i8) :: unsettled
      integer :: step, i
      logical :: may_fold, prepared, found

      settled = sqrt(settled_error/max(set%cells(cell)%bend, settled_error))
      if (set%tables%nodes == 6 .and. set%cells(cell)%bend <= mild_quadratic) then
         call invert_quadratic(groups, set%monomials(:, :, cell), x, y, settled, s, t, resolved)
         if (resolved) return
      end if
      resolved = .true.
      ! A bilinear map folds only once, and Newton's method does not settle beyond that.
      may_fold = set%cells(cell)%degree > 1 .and. set%cells(cell)%bend > unfolded_bend
      s = x
      t = y
      if (may_fold) call move_inside(set%shape, start_depth, size(s), s, t)
      do step = 1, max_steps
         call newton_groups(set%shape, groups, set%cells(cell)%degree, set%monomials(:, :, cell), x, y, settled, &
                            s, t, moved, unsettled)
         if (unsettled == 0) exit
      end do
      if (unsettled == 0 .and. .not. may_fold) return
      if (unsettled == 0 .and. all_inside(set%shape, size(s), s, t)) return
      prepared = .false.
      do i = 1, size(x)
         if (moved(i) <= settled .and. depth_inside(set%shape, [s(i), t(i)]) >= 0) cycle
         if (.not. prepared) call prepare_cell_locator(set%tables, set%chart_nets(:, :, cell), search_reach, finder, &
                                                       status)
         prepared = .true.
         call locate_in_cell(finder, [x(i), y(i)], st, found, status)
         if (.not. found .and. moved(i) <= settled) cycle
         resolved = found
         if (.not. resolved) return
         call follow_map(finder, [x(i), y(i)], st, miss)
         resolved = miss <= largest_miss .and. depth_inside(set%shape, st) >= least_parameter
         if (.not. resolved) return
         s(i) = st(1)
         t(i) = st(2)
      end do
   end subroutine find_parameters
end module casteljau_pair_products
