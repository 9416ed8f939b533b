!> The sums of pair_products.f90 where they are polynomials of degree 4 or less, from the moments of the overlap.
!>
!> The moments come from Green's theorem along the arcs of its patches (Hermes (2018), section 4.3.2). A shape function
!> is known by its values on a lattice of the target's chart. That reaches outside the overlap, so this serves only
!> where the donor's are of moderate size on all the target.
module casteljau_moment_products
   use casteljau_kinds, only: dp
   use casteljau_constants, only: revolve_none
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_lattice, only: lattice_points, node_count, node_index
   use casteljau_reference_cell, only: total_degree
   use casteljau_dense, only: invert_matrix
   use casteljau_elements, only: element_set, shape_functions
   use casteljau_patch_rules, only: line_rule, make_line, exact_orders
   use casteljau_pair_products, only: cell_pair
   use casteljau_cell_dispatch, only: lanes, group_count, moment_degree, moment_count, link_groups, patch_moments, &
                                      contract_moments
   implicit none
   private
   public :: prepare_moments, find_moments, sum_by_moments, moment_degree

   integer, parameter :: room = 2*lanes ! for the points of a lattice

   !> Moments are those of the powers of s + skew t and of t, about the centre of the target's chart, in lattice order.
   !> Shape functions have their terms by rising degree, so that the target's come first.
   type, public :: moment_work
      private
      integer :: terms, held_target = 0 ! whose shape functions are in `own` and in `values`
      real(dp) :: skew, centre(2), moments(moment_count)
      real(dp), dimension(room) :: s = 0, t = 0
      integer, allocatable :: products(:, :) ! the moment of a term of the target's times any term
      real(dp), allocatable :: to_terms(:, :) ! the coefficients are this times the values
      real(dp) :: own(lanes, lanes) = 0 ! (function, term)
      real(dp), allocatable :: values(:, :, :) ! as for `shape_functions`
      type(line_rule), allocatable :: lines(:) ! for arcs of each degree
   end type moment_work

contains

   !> For a target of triangles, and patches whose abscissa is s + skew t.
   pure subroutine prepare_moments(donor, target, skew, work, status)
      type(element_set), intent(in) :: donor, target
      real(dp), intent(in) :: skew
      type(moment_work), intent(out) :: work
      integer, intent(out) :: status

      real(dp) :: points(2, moment_count)
      integer :: powers(2, moment_count), swaps(moment_count), orders(2), q, n, a, b
      logical :: regular

      q = max(target%degree, total_degree(donor%shape, donor%degree))
      n = node_count(q)
      allocate (work%products(target%dofs, n), work%to_terms(n, n), &
                work%values(lanes, target%dofs + donor%dofs, group_count(n)), &
                work%lines(max(donor%mesh_degree, target%mesh_degree)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      work%terms = n
      work%skew = skew
      work%centre = [(1 + skew)/3, 1.0_dp/3]
      call lattice_points(q, points)
      work%s(:n) = points(1, :n)
      work%t(:n) = points(2, :n)
      do a = 0, q
         do b = 0, a
            powers(:, node_count(a) - b) = [b, a - b]
         end do
      end do
      do b = 1, n
         work%to_terms(:, b) = ((work%s(:n) + skew*work%t(:n)) - work%centre(1))**powers(1, b) &
                               *(work%t(:n) - work%centre(2))**powers(2, b)
         do a = 1, target%dofs
            work%products(a, b) = node_index(moment_degree, powers(1, a) + powers(1, b), powers(2, a) + powers(2, b))
         end do
      end do
      call invert_matrix(n, work%to_terms, swaps, regular)
      do n = 1, size(work%lines)
         orders = exact_orders(n, moment_degree)
         call make_line(orders(1), n, work%lines(n), status)
      end do
   end subroutine prepare_moments

   !> Hold the moments of some patches, as overlap_shapes.f90 lays them out, and give their area.
   pure subroutine find_moments(work, n, count, bowed, arcs, area)
      type(moment_work), intent(inout) :: work
      integer, intent(in) :: n, count
      logical, intent(in) :: bowed
      real(dp), intent(inout), contiguous :: arcs(:, :, :)
      real(dp), intent(out) :: area

      integer :: pairs

      ! Upright ends add nothing to an integral in x. Those of a strip of bowed patches cancel, but for the outer two.
      pairs = count + merge(1, 0, bowed)
      if (bowed) arcs(:, pairs, 1) = arcs(:, count, 4)
      if (bowed) arcs(:, pairs, 2) = arcs(:, 1, 3)
      associate (line => work%lines(n))
         call patch_moments(n, size(arcs, 1)/2, pairs, arcs(:, :, 1), arcs(:, :, 2), work%centre, &
                            size(line%table, 4), line%table, work%moments)
      end associate
      area = work%moments(1)
   end subroutine find_moments

   !> The sums over the overlap whose moments are held, which uses them up. Neither cell is `parametric`.
   pure subroutine sum_by_moments(donor, target, pair, work, sums)
      type(element_set), intent(in) :: donor, target
      type(cell_pair), intent(in) :: pair
      type(moment_work), intent(inout) :: work
      real(dp), intent(out) :: sums(target%dofs, target%dofs + donor%dofs)

      real(dp), dimension(room) :: s, t

      if (work%held_target /= pair%target) call hold_target(target, pair%target, work)
      if (target%revolve /= revolve_none) call revolve_moments(target%cells(pair%target)%radius, work)
      call link_groups(size(work%values, 3), pair%offset, pair%link, work%s, work%t, s, t)
      call shape_functions(donor, pair%donor, size(work%values, 3), s, t, size(sums, 2), target%dofs, work%values)
      call contract_moments(target%dofs, work%terms, size(sums, 2), work%own, work%products, work%moments, &
                            work%to_terms, work%values, sums)
   end subroutine sum_by_moments

   pure subroutine hold_target(target, cell, work)
      type(element_set), intent(in) :: target
      integer, intent(in) :: cell
      type(moment_work), intent(inout) :: work

      real(dp) :: values(room), total
      integer :: i, a, k

      work%held_target = cell
      call shape_functions(target, cell, size(work%values, 3), work%s, work%t, size(work%values, 2), 0, work%values)
      do i = 1, target%dofs
         do k = 1, size(work%values, 3)
            values(lanes*(k - 1) + 1:lanes*k) = work%values(:lanes, i, k)
         end do
         do a = 1, target%dofs
            total = 0
            !GCC$ novector
            do k = 1, work%terms
               total = total + work%to_terms(a, k)*values(k)
            end do
            work%own(i, a) = total
         end do
      end do
   end subroutine hold_target

   !> As `revolve_weights`. Those of the highest degree are then of no use.
   pure subroutine revolve_moments(radius, work)
      real(dp), intent(in) :: radius(0:2)
      type(moment_work), intent(inout) :: work

      real(dp) :: slopes(2), middle
      integer :: j, k, n

      slopes = [radius(1), radius(2) - work%skew*radius(1)]
      middle = radius(0) + dot_product(slopes, work%centre)
      do k = 0, moment_degree - 1
         do j = 0, moment_degree - 1 - k
            n = node_index(moment_degree, j, k)
            work%moments(n) = middle*work%moments(n) + slopes(1)*work%moments(n + 1) &
                              + slopes(2)*work%moments(node_index(moment_degree, j, k + 1))
         end do
      end do
   end subroutine revolve_moments
end module casteljau_moment_products
