!> Adaptive quadrature on a trapezoid, for the reference basis on strongly curved cells.
!>
!> A rule is compared with one that has more points along the arcs and one that has more across them. An error
!> across is met by halving the range of v. An error along, or a point that strays from a cell, is met by
!> cutting both arcs at the same abscissa, which also brings the rulings back into the trapezoid.
module casteljau_adaptive_products
   use casteljau_kinds, only: dp
   use casteljau_subdivision, only: split
   use casteljau_elements, only: element_set
   use casteljau_patch_rules, only: patch_rule, add_patch
   use casteljau_pair_products, only: cell_pair, product_work, sum_products, negligible
   implicit none
   private
   public :: sum_adaptively

   !> Trapezoids stand between two values of s + skew t in the target's chart. With this skew no side
   !> of the target is near vertical, so its curvature adds no turning points to the overlay.
   real(dp), parameter, public :: skew = 0.5_dp
   !> The points of the first rule beyond a polynomial's need, and of the finer rules beyond those.
   integer, parameter, public :: first_extra = 6, finer_extra = 4
   !> The error allowed to the first rule, over the smaller cell's area. The finer rules, which give
   !> the result, are better by several digits.
   real(dp), parameter :: tolerance = 2.0_dp**(-45)
   !> Past the patient number of strips, rounding or an all but singular edge is in the way. The tolerance then
   !> grows with the fourth power of the work, to 2**(-33) at the last strip.
   integer, parameter :: patient_strips = 1024, max_strips = 8*patient_strips, max_depth = 40
   !> An arc is cut to within this many halvings of the middle abscissa. Both halves share the cut in any case.
   integer, parameter :: cut_halvings = 24

contains

   !> Add the products on one trapezoid to `sums`. `strips` counts the work, and starts at 0.
   pure recursive subroutine sum_adaptively(donor, target, pair, n, lower, upper, depth, strips, rule, work, sums, &
                                            resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n, depth
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)
      integer, intent(inout) :: strips
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: work
      real(dp), intent(inout) :: sums(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      real(dp) :: slab(size(sums, 1), size(sums, 2)), lowers(2, 0:n, 2), uppers(2, 0:n, 2), middle
      integer :: half

      call sum_slab(donor, target, pair, n, lower, upper, strips, rule, work, slab, resolved)
      if (resolved) sums = sums + slab
      if (resolved .or. depth == max_depth .or. strips > max_strips) return
      middle = (abscissa(lower(:, 0)) + abscissa(lower(:, n)))/2
      call cut_arc(n, lower, middle, lowers)
      call cut_arc(n, upper, middle, uppers)
      do half = 1, 2
         call sum_adaptively(donor, target, pair, n, lowers(:, :, half), uppers(:, :, half), depth + 1, strips, &
                             rule, work, sums, resolved)
         if (.not. resolved) return
      end do
   end subroutine sum_adaptively

   !> The products on a trapezoid, strip by strip in v; not `resolved` if its arcs must be cut.
   pure subroutine sum_slab(donor, target, pair, n, lower, upper, strips, rule, work, slab, resolved)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      integer, intent(in) :: n
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n)
      integer, intent(inout) :: strips
      type(patch_rule), intent(inout) :: rule
      type(product_work), intent(inout) :: work
      real(dp), intent(out) :: slab(target%dofs, target%dofs + donor%dofs)
      logical, intent(out) :: resolved

      integer, parameter :: finer(2, 0:2) = reshape([0, 0, finer_extra, 0, 0, finer_extra], [2, 3])
      real(dp) :: trials(size(slab, 1), size(slab, 2), 0:2), ends(max_depth), start, errors(2), allowed
      integer :: order, top, i

      order = (target%degree + max(target%degree, donor%degree))/2 + first_extra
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
         errors = [(maxval(abs(trials(:, :, i) - trials(:, :, 0))), i=1, 2)]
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

   !> The two parts of an arc that runs from left to right, on either side of an abscissa.
   pure subroutine cut_arc(n, arc, middle, parts)
      integer, intent(in) :: n
      real(dp), intent(in) :: arc(2, 0:n), middle
      real(dp), intent(out) :: parts(2, 0:n, 2)

      real(dp) :: u, step
      integer :: halving

      u = 0.5_dp
      step = 0.25_dp
      do halving = 1, cut_halvings
         call split(arc, u, parts(:, :, 1), parts(:, :, 2))
         u = u + sign(step, middle - abscissa(parts(:, 0, 2)))
         step = step/2
      end do
   end subroutine cut_arc
end module casteljau_adaptive_products
