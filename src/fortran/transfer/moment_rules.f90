!> One short rule for a whole overlap, exact for polynomials of degree 4.
!>
!> The overlap's moments come from Green's theorem along the arcs of its trapezoids (Hermes (2018), section 4.3.2).
!> They fix the weights of 15 points that are the same for every overlap: the lattice of the target's chart.
!> Those lie outside the overlap, so this serves only where the integrand is of moderate size on all the target.
module casteljau_moment_rules
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_lattice, only: lattice_points, node_index
   use casteljau_dense, only: invert_matrix
   use casteljau_patch_rules, only: patch_rule, line_rule, make_line, set_points, exact_orders
   use casteljau_cell_dispatch, only: moment_degree, moment_count, fit_weights
   implicit none
   private
   public :: prepare_moments, fit_rule, moment_degree

   type, public :: moment_work
      private
      real(dp) :: points(2, moment_count), centre(2)
      real(dp) :: to_weights(moment_count + 1, moment_count) ! the last row gives the area
      type(line_rule), allocatable :: lines(:) ! for arcs of each degree
   end type moment_work

contains

   !> For trapezoids with arcs up to a degree, whose abscissa is s + skew t.
   pure subroutine prepare_moments(highest_degree, skew, work, status)
      integer, intent(in) :: highest_degree
      real(dp), intent(in) :: skew
      type(moment_work), intent(out) :: work
      integer, intent(out) :: status

      real(dp) :: vandermonde(moment_count, moment_count), x, y
      integer :: swaps(moment_count), orders(2), n, j, k
      logical :: regular

      call lattice_points(moment_degree, work%points)
      work%centre = [(1 + skew)/3, 1.0_dp/3]
      do n = 1, moment_count
         x = (work%points(1, n) + skew*work%points(2, n)) - work%centre(1)
         y = work%points(2, n) - work%centre(2)
         do k = 0, moment_degree
            do j = 0, moment_degree - k
               vandermonde(node_index(moment_degree, j, k), n) = (k + 1)*x**j*y**k
            end do
         end do
      end do
      call invert_matrix(moment_count, vandermonde, swaps, regular)
      work%to_weights = 0
      work%to_weights(:moment_count, :) = vandermonde
      work%to_weights(moment_count + 1, 1) = 1
      allocate (work%lines(highest_degree), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do n = 1, highest_degree
         orders = exact_orders(n, moment_degree)
         call make_line(orders(1), n, work%lines(n), status)
      end do
   end subroutine prepare_moments

   !> Make `rule` that of some patches, as overlap_shapes.f90 lays them out, and give their area.
   pure subroutine fit_rule(work, n, count, bowed, arcs, rule, area)
      type(moment_work), intent(in) :: work
      integer, intent(in) :: n, count
      logical, intent(in) :: bowed
      real(dp), intent(inout), contiguous :: arcs(:, :, :)
      type(patch_rule), intent(inout) :: rule
      real(dp), intent(out) :: area

      real(dp) :: weights(moment_count + 1)
      integer :: pairs

      ! Upright ends add nothing to an integral in x. Those of a strip of bowed patches cancel, but for the outer two.
      pairs = count + merge(1, 0, bowed)
      if (bowed) arcs(:, pairs, 1) = arcs(:, count, 4)
      if (bowed) arcs(:, pairs, 2) = arcs(:, 1, 3)
      associate (line => work%lines(n))
         call fit_weights(n, size(arcs, 1)/2, pairs, arcs(:, :, 1), arcs(:, :, 2), work%centre, &
                          size(line%bernstein, 3), line%bernstein, line%slopes, line%weights, work%to_weights, weights)
      end associate
      call set_points(rule, moment_count, work%points, weights)
      area = weights(moment_count + 1)
   end subroutine fit_rule
end module casteljau_moment_rules
