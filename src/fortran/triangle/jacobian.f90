!> The Jacobian determinant of a plane triangle, a polynomial of degree 2 (p - 1), and what its
!> Bernstein coefficients prove: they enclose its values, those at the corners are values, and under
!> bisection they converge to the values quadratically. Hermes (2018), section 2.5.
module casteljau_jacobian
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: max_jacobian_degree
   use casteljau_status, only: status_ok, status_not_converged, status_degree_too_high, status_bad_argument
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_assertions, only: checked, assert
   use casteljau_lattice, only: node_count, multinomials
   use casteljau_nets, only: bisect_triangle, differentiate_triangle
   implicit none
   private
   public :: prepare_jacobian, jacobian_coefficients, triangle_orientation, triangle_quality

   !> After this many bisections a part is 2**(-30) wide, and its coefficients are its values to rounding.
   integer, parameter :: max_depth = 60
   !> A search gives up after about this many operations, which take a second or so.
   real(dp), parameter :: max_effort = 5e8_dp
   !> Coordinates whose size is within this factor of 1 can be multiplied without scaling.
   real(dp), parameter :: safe_size = 2.0_dp**100

   !> Tables and scratch space for one degree. Prepare it once: it then allocates nothing per triangle.
   type, public :: jacobian_work
      private
      integer :: p = 0, q = 0 ! the degrees of the triangle and of its Jacobian
      real(dp), allocatable :: factors(:), divisors(:) ! the multinomials of degrees p - 1 and q
      real(dp), allocatable :: scaled(:, :), partials(:, :, :)
      real(dp), allocatable :: coefficients(:), part(:), pending(:, :)
   end type jacobian_work

contains

   pure subroutine prepare_jacobian(p, work, status)
      integer, intent(in) :: p
      type(jacobian_work), intent(out) :: work
      integer, intent(out) :: status

      status = status_ok
      if (p < 0) status = status_bad_argument
      if (p > max_jacobian_degree) status = status_degree_too_high
      if (status /= status_ok) return
      work%p = p
      work%q = max(2*(p - 1), 0)
      allocate (work%factors(node_count(p - 1)), work%divisors(node_count(work%q)), work%scaled(2, node_count(p)), &
                work%partials(2, 2, node_count(p - 1)), work%coefficients(node_count(work%q)), &
                work%part(node_count(work%q)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (p > 0) call multinomials(p - 1, work%factors)
      call multinomials(work%q, work%divisors)
   end subroutine prepare_jacobian

   !> The Bernstein coefficients of the determinant, in lattice order.
   pure subroutine jacobian_coefficients(work, nodes, coefficients)
      type(jacobian_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: coefficients(node_count(work%q))

      real(dp) :: noise
      integer :: power

      call expand_determinant(work, nodes, power, noise)
      coefficients = work%coefficients
      if (power /= 0) coefficients = scale(coefficients, power)
   end subroutine jacobian_coefficients

   !> 1 if the determinant is proved positive on the closed triangle (anticlockwise), -1 if it is proved
   !> negative (clockwise), else 0: somewhere it changes sign or comes within rounding of zero.
   !> If the search gives up, as it may when the determinant is almost zero all along a curve,
   !> the orientation is 0 and the status is status_not_converged.
   pure subroutine triangle_orientation(work, nodes, orientation, status)
      type(jacobian_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(out) :: orientation, status

      real(dp) :: noise, least
      integer :: power

      call expand_determinant(work, nodes, power, noise)
      orientation = merge(1, -1, work%coefficients(1) > 0)
      call search_minimum(work, real(orientation, dp), 0.0_dp, noise, noise, least, status)
      if (status /= status_ok .or. .not. least > noise) orientation = 0
   end subroutine triangle_orientation

   !> The least value of the determinant over its largest magnitude, to within `tolerance`: 1 for a
   !> straight anticlockwise triangle, and 0 or less for one that folds or runs clockwise.
   pure subroutine triangle_quality(work, nodes, tolerance, quality, status, extremes)
      type(jacobian_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(:, :), tolerance
      real(dp), intent(out) :: quality
      integer, intent(out) :: status
      real(dp), intent(out), optional :: extremes(2) ! the least and the largest value

      real(dp) :: noise, gap, least, most, magnitude
      integer :: power

      call expand_determinant(work, nodes, power, noise)
      quality = 0
      if (present(extremes)) extremes = 0
      ! The coefficients may be far larger than the values, so the scale of the gap is found by iteration.
      magnitude = maxval(abs(work%coefficients))
      do
         gap = max(tolerance*magnitude/4, noise)
         call search_minimum(work, 1.0_dp, gap, -huge(gap), huge(gap), least, status)
         if (status == status_ok) call search_minimum(work, -1.0_dp, gap, -huge(gap), huge(gap), most, status)
         if (status /= status_ok) return
         magnitude = max(abs(least), abs(most))
         if (.not. gap > max(tolerance*magnitude/2, noise)) exit
      end do
      if (.not. magnitude > noise) return
      quality = least/magnitude
      if (present(extremes)) extremes = scale([least, -most], power)
   end subroutine triangle_quality

   !> Set work%coefficients to those of the determinant over 2**power. `noise` bounds their rounding
   !> error, together with that of all the bisections of a search.
   pure subroutine expand_determinant(work, nodes, power, noise)
      type(jacobian_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(out) :: power
      real(dp), intent(out) :: noise

      real(dp) :: largest(2, 2), extent
      integer :: axis, n

      if (checked) call assert(all(shape(nodes) == shape(work%scaled)), "jacobian_work: prepared for this degree")
      power = 0
      work%scaled(:, :) = nodes
      do axis = 1, 2
         extent = maxval(abs(nodes(axis, :)))
         if (extent < safe_size .and. extent > 1/safe_size) cycle
         work%scaled(axis, :) = scale(nodes(axis, :), -exponent(extent))
         power = power + exponent(extent)
      end do
      call differentiate_triangle(2, work%p, work%scaled, work%partials)
      largest = 0
      do n = 1, size(work%factors)
         largest = max(largest, abs(work%partials(1:2, 1:2, n)))
         work%partials(1:2, 1:2, n) = work%factors(n)*work%partials(1:2, 1:2, n)
      end do
      work%coefficients = 0
      call add_cross_products(work%p - 1, work%partials, work%coefficients)
      work%coefficients(:) = work%coefficients/work%divisors
      noise = (size(work%factors) + 8 + (max_depth + 8)*work%q)*unit_roundoff &
              *(largest(1, 1)*largest(2, 2) + largest(2, 1)*largest(1, 2))
   end subroutine expand_determinant

   !> Add x_s y_t - y_s x_t to `total`, all as homogeneous polynomials: the partials of degree n, the total of 2 n.
   pure subroutine add_cross_products(n, partials, total)
      integer, intent(in) :: n
      real(dp), intent(in) :: partials(2, 2, (n + 1)*(n + 2)/2)
      real(dp), intent(inout) :: total((2*n + 1)*(n + 1))

      integer :: j, k, row, i, a, b, first

      a = 0
      do k = 0, n
         do j = 0, n - k
            a = a + 1
            b = 1
            do row = 0, n
               first = 1 + j + (k + row)*(4*n + 3 - k - row)/2
               do i = 0, n - row
                  total(first + i) = total(first + i) + &
                     (partials(1, 1, a)*partials(2, 2, b + i) - partials(2, 1, a)*partials(1, 2, b + i))
               end do
               b = b + n - row + 1
            end do
         end do
      end do
   end subroutine add_cross_products

   !> Branch and bound for the least value of `sense` times the determinant, the lower half first.
   !> `least` is a value that it takes. Unless the search stopped early, on meeting one at or below
   !> `stop_at`, every value is above min(least - gap, enough).
   pure subroutine search_minimum(work, sense, gap, stop_at, enough, least, status)
      type(jacobian_work), intent(inout) :: work
      real(dp), intent(in) :: sense, gap, stop_at, enough
      real(dp), intent(out) :: least
      integer, intent(out) :: status

      integer :: depths(max_depth + 1), depth, top, last
      real(dp) :: effort

      status = status_ok
      last = size(work%part)
      work%part(:) = sense*work%coefficients
      least = min(work%part(1), work%part(work%q + 1))
      effort = 0
      depth = 0
      top = 0
      do
         least = min(least, work%part(last))
         if (.not. least > stop_at) return
         if (minval(work%part) < min(least - gap, enough) .and. depth < max_depth) then
            effort = effort + real(last, dp)*(work%q + 20)
            if (effort > max_effort) exit
            call reserve(work%pending, last, top + 2, status)
            if (status /= status_ok) return
            call bisect_triangle(1, work%q, work%part, work%pending(:, top + 1), work%pending(:, top + 2))
            depth = depth + 1
            top = top + 1
            depths(top) = depth
            if (minval(work%pending(:, top)) < minval(work%pending(:, top + 1))) then
               work%part(:) = work%pending(:, top)
               work%pending(:, top) = work%pending(:, top + 1)
            else
               work%part(:) = work%pending(:, top + 1)
            end if
         else
            if (top == 0) return
            work%part(:) = work%pending(:, top)
            depth = depths(top)
            top = top - 1
         end if
      end do
      status = status_not_converged
   end subroutine search_minimum
end module casteljau_jacobian
