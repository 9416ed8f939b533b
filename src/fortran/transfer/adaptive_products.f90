!> Adaptive quadrature, for the reference basis on strongly curved cells.
!>
!> A bowed patch cannot be cut, so it takes rules of rising order until two agree.
!>
!> On a trapezoid, a rule is compared with one that has more points along the arcs and one that has more across them. An
!> error across is met by halving the range of v. An error along, or a point that strays from a cell, is met by
!> cutting both arcs at the same abscissa, which also brings the rulings back into the trapezoid.
module casteljau_adaptive_products
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree
   use casteljau_status, only: status_ok
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation
   use casteljau_subdivision, only: split
   use casteljau_dense, only: largest_size
   use casteljau_elements, only: element_set
   use casteljau_patch_rules, only: patch_rule, add_patch, whole_span
   use casteljau_pair_products, only: cell_pair, product_work, sum_products, negligible
   implicit none
   private
   public :: sum_by_rising_orders, sum_adaptively

   !> Trapezoids stand between two values of s + skew t in the target's chart. With this skew no side
   !> of the target is near vertical, so its curvature adds no turning points to the overlay.
   real(dp), parameter, public :: skew = 0.5_dp
   !> The points of the first rule beyond a polynomial's need, and of the finer rules beyond those.
   integer, parameter, public :: first_extra = 6, finer_extra = 4
   !> How many finer rules a bowed patch may take.
   integer, parameter, public :: most_rises = 3
   !> The error allowed to the first rule, over the smaller cell's area. The finer rules, which give
   !> the result, are better by several digits.
   real(dp), parameter :: tolerance = 2.0_dp**(-45)
   !> Past the patient number of strips, rounding or an all but singular edge is in the way. The tolerance then
   !> grows with the fourth power of the work, to 2**(-33) at the last strip.
   integer, parameter :: patient_strips = 1024, max_strips = 8*patient_strips, max_depth = 40
   !> An arc is cut to within this many halvings of the middle abscissa. Both halves share the cut in any case.
   integer, parameter :: cut_halvings = 24

   type, public :: adaptive_work
      private
      real(dp), allocatable :: slab(:, :), trials(:, :, :)
      real(dp), allocatable :: arcs(:, :, :, :) ! (2, 0:n, lower or upper, pending trapezoids)
   end type adaptive_work

contains

   !> Add the products on one bowed patch to `sums`, unless it is not `resolved`.
   pure subroutine sum_by_rising_orders(donor, target, pair, n, lower, upper, left, right, rule, products, work, sums, &
                                        resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n
      real(dp), intent(in), dimension(2, 0:n) :: lower, upper, left, right
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: products
      type(adaptive_work), intent(inout) :: work
      real(dp), intent(inout) :: sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      integer :: rise, order

      resolved = .false.
      call make_room(size(sums, 1), size(sums, 2), work, rule%status)
      do rise = 0, merge(most_rises, -1, rule%status == status_ok)
         associate (finer => work%trials(:, :, mod(rise, 2)), coarser => work%trials(:, :, 1 - mod(rise, 2)))
            order = products%degree/2 + first_extra + rise*finer_extra
            finer = 0
            rule%count = 0
            call add_patch(rule, n, lower, upper, [order, order], whole_span, left, right)
            call sum_products(donor, target, pair, rule, products, finer, resolved)
            if (.not. resolved) return
            resolved = rise > 0
            if (resolved) resolved = agree(size(sums), coarser, finer, pair%smaller)
            if (resolved) sums = sums + finer
            if (resolved) return
         end associate
      end do
   end subroutine sum_by_rising_orders

   pure logical function agree(count, coarser, finer, smaller)
      integer, intent(in) :: count
      real(dp), intent(in) :: coarser(count), finer(count), smaller

      agree = all(abs(finer - coarser) <= tolerance*(smaller + largest_size(coarser)))
   end function agree

   pure subroutine make_room(rows, columns, work, status)
      integer, intent(in) :: rows, columns
      type(adaptive_work), intent(inout) :: work
      integer, intent(inout) :: status

      if (allocated(work%arcs) .or. status /= status_ok) return
      allocate (work%slab(rows, columns), work%trials(rows, columns, 0:2), &
                work%arcs(2, 0:max_cell_degree, 2, 0:max_depth), stat=status)
      call check_allocation(status)
   end subroutine make_room

   !> Add the products on one trapezoid to `sums`.
   pure subroutine sum_adaptively(donor, target, pair, n, lower, upper, rule, products, work, sums, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: products
      type(adaptive_work), intent(inout) :: work
      real(dp), intent(inout) :: sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      real(dp) :: middle
      integer :: depths(0:max_depth), top, strips, i

      resolved = .false.
      call make_room(size(sums, 1), size(sums, 2), work, rule%status)
      if (rule%status /= status_ok) return
      work%arcs(:, :n, 1, 0) = lower
      work%arcs(:, :n, 2, 0) = upper
      depths(0) = 0
      top = 0
      strips = 0
      do while (top >= 0)
         call sum_slab(donor, target, pair, n, work%arcs(:, :, 1, top), work%arcs(:, :, 2, top), strips, rule, &
                       products, work%trials, work%slab, resolved)
         call poll(rule%status)
         if (resolved) sums = sums + work%slab
         if (resolved) top = top - 1
         if (resolved) cycle
         if (depths(top) == max_depth .or. strips > max_strips .or. rule%status /= status_ok) return
         middle = (abscissa(work%arcs(:, 0, 1, top)) + abscissa(work%arcs(:, n, 1, top)))/2
         do i = 1, 2
            call cut_arc(n, middle, work%arcs(:, :, i, top + 1), work%arcs(:, :, i, top))
         end do
         depths(top:top + 1) = depths(top) + 1
         top = top + 1
      end do
   end subroutine sum_adaptively

   !> The products on a trapezoid, strip by strip in v; not `resolved` if its arcs must be cut.
   pure subroutine sum_slab(donor, target, pair, n, lower, upper, strips, rule, work, trials, slab, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)
      integer, intent(inout) :: strips
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: work
      real(dp), intent(out) :: slab(target%dofs, target%dofs + donor%dofs), trials(size(slab, 1), size(slab, 2), 0:2)
      logical, intent(out) :: resolved

      integer, parameter :: finer(2, 0:2) = reshape([0, 0, finer_extra, 0, 0, finer_extra], [2, 3])
      real(dp) :: ends(max_depth), start, errors(2), allowed
      integer :: order, top, i

      order = work%degree/2 + first_extra
      slab = 0
      start = 0
      top = 1
      ends(1) = 1
      do while (top > 0)
         strips = strips + 1
         trials = 0
         do i = 0, 2
            rule%count = 0
            call add_patch(rule, n, lower, upper, order + finer(:, i), [start, ends(top)])
            call sum_products(donor, target, pair, rule, work, trials(:, :, i), resolved)
            if (resolved) cycle
            resolved = sum(abs(rule%weights(:rule%count))) <= negligible*pair%smaller
            if (.not. resolved) return
         end do
         errors = [maxval(abs(trials(:, :, 1) - trials(:, :, 0))), maxval(abs(trials(:, :, 2) - trials(:, :, 0)))]
         allowed = tolerance*max(real(strips, dp)/patient_strips, 1.0_dp)**4
         allowed = allowed*(pair%smaller + maxval(abs(trials(:, :, 0))))
         if (maxval(errors) <= allowed) then
            slab = slab + (trials(:, :, 1) + (trials(:, :, 2) - trials(:, :, 0)))
            start = ends(top)
            top = top - 1
         else
            resolved = errors(2) > errors(1) .and. top < max_depth .and. strips <= max_strips
            if (.not. resolved) return
            ends(top + 1) = (start + ends(top))/2
            top = top + 1
         end if
      end do
   end subroutine sum_slab

   pure real(dp) function abscissa(point)
      real(dp), intent(in) :: point(2)

      abscissa = point(1) + skew*point(2)
   end function abscissa

   !> Cut an arc that runs from left to right at an abscissa; `right` holds all of it on entry.
   !> Lines, which bound a convex patch however they run, are cut in the middle.
   pure subroutine cut_arc(n, middle, left, right)
      integer, intent(in) :: n
      real(dp), intent(in) :: middle
      real(dp), intent(out) :: left(2, 0:n)
      real(dp), intent(inout) :: right(2, 0:n)

      real(dp) :: arc(2, 0:max_cell_degree), u, step
      integer :: halving

      arc(:, :n) = right
      u = 0.5_dp
      step = 0.25_dp
      do halving = 1, merge(1, cut_halvings, n == 1)
         call split(arc(:, :n), u, left, right)
         u = u + sign(step, middle - abscissa(right(:, 0)))
         step = step/2
      end do
   end subroutine cut_arc
end module casteljau_adaptive_products
