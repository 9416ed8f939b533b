!> Spell chains in the segments that a drawing format has: exactly where it can, and else by cubics within a tolerance.
module casteljau_spelling
   use casteljau_kinds, only: dp
   use casteljau_constants, only: format_svg, format_dxf
   use casteljau_status, only: status_ok, status_overflow
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_curve_points, only: curve_points
   use casteljau_curve_parts, only: cut_curve
   use casteljau_curve_set, only: last_weight
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   use casteljau_chord_arcs, only: chord_arc
   use casteljau_pen, only: drawing_noise
   use casteljau_conics, only: most_samples, middle_weight, choose_samples, find_ellipse, find_bulge, find_conic, &
                               find_long_arc
   implicit none
   private
   public :: spell_chains

   !> A piece this many halvings deep spans only a few representable parameters.
   integer, parameter :: max_depth = 50
   !> The highest degree of a spline that AutoCAD accepts.
   integer, parameter :: max_spline_degree = 10

   type, public :: spelling
      integer :: format
      real(dp) :: tol
      type(chain_set) :: chains
      logical :: approximated = .false.
      !> A column for each curve that is written as an arc: its number from 0, and four of SVG's numbers or DXF's bulge.
      integer :: arc_count = 0
      real(dp), allocatable :: arcs(:, :)
   end type spelling

contains

   pure subroutine spell_chains(nodes, weights, starts, chain_starts, found, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), chain_starts(0:)
      type(spelling), intent(inout) :: found
      integer, intent(inout) :: status

      integer :: k, i

      do k = 1, ubound(chain_starts, 1)
         do i = chain_starts(k - 1) + 1, chain_starts(k)
            associate (first => starts(i - 1) + 1, last => starts(i))
               call spell(last - first, nodes(:, first:last), weights(first:last_weight(weights, first, last)), 0, &
                          found, status)
            end associate
         end do
         call end_chain(found%chains, .false., status)
      end do
   end subroutine spell_chains

   pure recursive subroutine spell(n, nodes, weights, depth, found, status)
      integer, intent(in) :: n, depth
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(in), contiguous :: weights(:)
      type(spelling), intent(inout) :: found
      integer, intent(inout) :: status

      type(chord_arc) :: arc
      real(dp), allocatable :: halves(:, :, :), half_weights(:, :), even(:)
      real(dp) :: cubic(2, 0:3), error
      integer :: rational, j
      logical :: done

      if (status /= status_ok) return
      rational = merge(n + 1, 0, changes_shape(n, weights))
      call add_exactly(n, nodes, weights(:rational), found, done, status)
      if (.not. done .and. rational > 3) then
         call find_conic(n, nodes, weights, arc, done, status)
         if (done) call add_exactly(2, arc%nodes, arc%weights, found, done, status)
      end if
      if (done) return
      call poll(status)
      if (status /= status_ok) return
      allocate (halves(2, 0:n, 2), half_weights(0:n, 2), even(rational), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! The same points at the speed that makes the end weights equal.
      do j = 1, rational
         even(j) = weights(j)/weights(1)/(weights(n + 1)/weights(1))**(real(j - 1, dp)/n)
      end do
      call hermite_cubic(n, nodes, even, cubic, error, status)
      if (status /= status_ok) return
      if (error <= found%tol .or. depth == max_depth) then
         found%approximated = found%approximated .or. error > drawing_noise*maxval(abs(nodes))
         call add_curve(found%chains, 3, cubic, status)
      else
         call cut_curve(nodes, even, [0.0_dp, 0.5_dp, 1.0_dp], halves, half_weights, status)
         do j = 1, 2
            call spell(n, halves(:, :, j), half_weights(:rational - 1, j), depth + 1, found, status)
         end do
      end if
   end subroutine spell

   !> Whether there are weights, and they change more than a curve's speed.
   pure logical function changes_shape(n, weights)
      integer, intent(in) :: n
      real(dp), intent(in), contiguous :: weights(:)

      changes_shape = size(weights) > 2
      if (changes_shape) changes_shape = any(weights /= weights(1))
      if (changes_shape .and. n == 2) changes_shape = middle_weight(weights) /= 1
   end function changes_shape

   !> Add a curve if the format has it.
   pure subroutine add_exactly(n, nodes, weights, found, done, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(in), contiguous :: weights(:)
      type(spelling), intent(inout) :: found
      logical, intent(out) :: done
      integer, intent(inout) :: status

      real(dp) :: numbers(4)
      logical :: is_arc, is_long

      is_arc = .false.
      is_long = .false.
      numbers = 0
      if (size(weights) == 3 .and. found%format == format_svg) then
         call find_ellipse(nodes, weights, numbers, is_arc, status)
      end if
      done = is_arc .or. (size(weights) == 0 .and. n <= 3)
      if (found%format == format_dxf) then
         ! Machines cut arcs better than splines, so a long arc is left to be halved.
         if (size(weights) > 0) call find_long_arc(n, nodes, weights, is_long)
         if (size(weights) == 3) call find_bulge(nodes, weights, numbers(1), is_arc, status)
         done = n <= max_spline_degree .and. .not. is_long
      end if
      if (done) call add_curve(found%chains, n, nodes, status, weights)
      if (.not. (done .and. is_arc)) return
      call reserve(found%arcs, 5, found%arc_count + 1, status)
      if (status /= status_ok) return
      found%arc_count = found%arc_count + 1
      found%arcs(1, found%arc_count) = found%chains%curve_count - 1
      found%arcs(2:5, found%arc_count) = numbers
   end subroutine add_exactly

   !> The cubic with the same end points and end velocities, and an estimate from above of its distance.
   pure subroutine hermite_cubic(n, nodes, weights, cubic, error, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      real(dp), intent(in), contiguous :: weights(:)
      real(dp), intent(out) :: cubic(2, 0:3), error
      integer, intent(inout) :: status

      real(dp) :: s(most_samples), points(2, most_samples), own(2, most_samples), speeds(2)
      integer :: m

      speeds = n/3.0_dp
      if (size(weights) > 0) speeds = speeds*[weights(2)/weights(1), weights(n)/weights(n + 1)]
      cubic(:, 0) = nodes(:, 0)
      cubic(:, 1) = nodes(:, 0) + (nodes(:, 1) - nodes(:, 0))*speeds(1)
      cubic(:, 2) = nodes(:, n) - (nodes(:, n) - nodes(:, n - 1))*speeds(2)
      cubic(:, 3) = nodes(:, n)
      if (.not. all(abs(cubic) <= huge(error))) status = status_overflow
      call choose_samples(n, s, m)
      if (status == status_ok) call curve_points(nodes, weights, s(:m), 1, points(:, :m), status)
      if (status == status_ok) call curve_points(cubic, weights(:0), s(:m), 1, own(:, :m), status)
      error = 0
      if (status == status_ok) error = 2*maxval(hypot(own(1, :m) - points(1, :m), own(2, :m) - points(2, :m)))
   end subroutine hermite_cubic
end module casteljau_spelling
