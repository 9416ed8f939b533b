!> Cut chains into dashes, as SVG does. The pattern starts afresh on each chain.
module casteljau_dashes
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree, max_dashes
   use casteljau_status, only: status_ok, status_singular, status_too_large
   use casteljau_memory, only: reserve
   use casteljau_interrupts, only: poll
   use casteljau_curve_parts, only: cut_curve
   use casteljau_length, only: length_table, measure_curve, parameters_at
   use casteljau_differential, only: curve_bending
   use casteljau_curve_pair, only: length
   use casteljau_chain_set, only: chain_set, add_curve, end_chain
   implicit none
   private
   public :: cut_dashes

   !> The dashes, with the direction of the path at each, which one that has no length needs for its caps.
   type, public :: dash_set
      type(chain_set) :: chains
      real(dp), allocatable :: directions(:, :)
   end type dash_set

   !> The chain at hand. Its curve i ends at the length marks(i).
   type :: ruler
      real(dp), allocatable :: marks(:)
      integer :: first, last, curve ! the curve that was last cut
      integer :: measured = 0 ! the curve that `table` is of
      type(length_table) :: table
      real(dp) :: slack ! places this close are one
   end type ruler

   !> The error of a measured length, as a share of it.
   real(dp), parameter :: length_error = 2.0_dp**(-40)

contains

   !> `pattern` has the lengths of dashes and gaps in turn, none negative and not all zero, and begins `shift` before
   !> each chain. A dash that runs through the start of a closed chain is one dash.
   pure subroutine cut_dashes(nodes, weights, starts, chain_starts, closed, pattern, shift, dashes, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), chain_starts(0:)
      logical, intent(in) :: closed(:)
      real(dp), intent(in) :: pattern(:), shift
      type(dash_set), intent(out) :: dashes
      integer, intent(inout) :: status

      type(ruler) :: chain
      real(dp), allocatable :: spans(:, :)
      integer :: k, j, count
      logical :: wraps

      call reserve(chain%marks, size(starts), status)
      do k = 1, size(closed)
         call measure_chain(nodes, weights, starts, chain_starts(k - 1) + 1, chain_starts(k), chain, status)
         if (status /= status_ok) return
         associate (total => chain%marks(chain%last))
            call lay_pattern(pattern, shift, total, chain%slack, max_dashes - dashes%chains%chain_count, spans, count, &
                             status)
            if (status /= status_ok .or. count == 0) cycle
            wraps = closed(k) .and. spans(1, 1) == 0 .and. spans(2, count) == total
         end associate
         do j = merge(2, 1, wraps .and. count > 1), count
            call add_span(nodes, weights, starts, spans(:, j), chain, dashes, status)
            if (j == count .and. wraps .and. count > 1) then
               call add_span(nodes, weights, starts, spans(:, 1), chain, dashes, status)
            end if
            call end_chain(dashes%chains, wraps .and. count == 1, status)
            if (mod(j, 256) == 0) call poll(status)
         end do
      end do
   end subroutine cut_dashes

   pure subroutine measure_chain(nodes, weights, starts, first, last, chain, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), first, last
      type(ruler), intent(inout) :: chain
      integer, intent(inout) :: status

      real(dp) :: total
      integer :: i

      total = 0
      do i = first, last
         if (status /= status_ok) return
         associate (low => starts(i - 1) + 1, high => starts(i))
            if (high == low + 1) then
               total = total + length(nodes(1:2, high) - nodes(1:2, low))
            else
               call measure_curve(nodes(:, low:high), weights(low:min(high, size(weights))), chain%table, status)
               chain%measured = i
               total = total + chain%table%length
            end if
         end associate
         chain%marks(i) = total
      end do
      chain%first = first
      chain%last = last
      chain%curve = first
      chain%slack = length_error*total
   end subroutine measure_chain

   !> Where the dashes of a chain begin and end, if there are at most `most`.
   pure subroutine lay_pattern(pattern, shift, total, slack, most, spans, count, status)
      real(dp), intent(in) :: pattern(0:), shift, total, slack
      integer, intent(in) :: most
      real(dp), allocatable, intent(inout) :: spans(:, :)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      real(dp) :: period, from, to
      integer :: n, round, j

      n = size(pattern)*(1 + mod(size(pattern), 2))
      period = sum(pattern)*(n/size(pattern))
      count = 0
      do round = 0, most + 1
         to = round*period - modulo(shift, period)
         do j = 0, n - 1
            from = to
            to = from + pattern(mod(j, size(pattern)))
            if (from >= total - slack .and. from > slack) return
            if (mod(j, 2) == 1 .or. (to <= slack .and. from < -slack)) cycle
            if (count == most) status = status_too_large
            call reserve(spans, 2, count + 1, status)
            if (status /= status_ok) return
            count = count + 1
            spans(:, count) = [merge(0.0_dp, from, from <= slack), merge(total, max(to, 0.0_dp), to >= total - slack)]
         end do
      end do
      status = status_too_large
   end subroutine lay_pattern

   !> Add the part of the chain between two lengths to the current dash.
   pure subroutine add_span(nodes, weights, starts, span, chain, dashes, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(in) :: span(2)
      type(ruler), intent(inout) :: chain
      type(dash_set), intent(inout) :: dashes
      integer, intent(inout) :: status

      real(dp) :: base, shares(2)
      integer :: i

      if (span(1) == 0) chain%curve = chain%first
      do while (chain%curve < chain%last .and. chain%marks(chain%curve) <= span(1) + chain%slack)
         chain%curve = chain%curve + 1
      end do
      do i = chain%curve, chain%last
         base = 0
         if (i > chain%first) base = chain%marks(i - 1)
         shares = 0
         where (span > base + chain%slack) shares = (span - base)/max(chain%marks(i) - base, tiny(base))
         where (span >= chain%marks(i) - chain%slack) shares = 1
         associate (low => starts(i - 1) + 1, high => starts(i))
            call add_part(high - low, nodes(:, low:high), weights(low:min(high, size(weights))), i, shares, chain, &
                          dashes, status)
         end associate
         if (span(2) <= chain%marks(i) + chain%slack) return
      end do
   end subroutine add_span

   !> Add the part of curve i between two shares of its length.
   pure subroutine add_part(n, nodes, weights, i, shares, chain, dashes, status)
      integer, intent(in) :: n, i
      real(dp), intent(in) :: nodes(2, 0:n), weights(:), shares(2)
      type(ruler), intent(inout) :: chain
      type(dash_set), intent(inout) :: dashes
      integer, intent(inout) :: status

      real(dp) :: part(2*(max_edge_degree + 1)), part_weights(max_edge_degree + 1), s(2), tangent(2, 1), curvature(1)
      integer :: kept

      call reserve(dashes%directions, 2, dashes%chains%chain_count + 1, status)
      if (status /= status_ok) return
      s = shares
      kept = merge(0, size(weights), n == 1) ! a line needs no weights
      if (n > 1 .and. any(shares > 0 .and. shares < 1)) then
         if (chain%measured /= i) call measure_curve(nodes, weights, chain%table, status)
         chain%measured = i
         call parameters_at(chain%table, shares, s, status)
      end if
      if (status == status_ok) call cut(n, nodes, weights(:kept), s, part, part_weights, status)
      if (status == status_ok .and. dashes%chains%pending == 0) then
         call curve_bending(nodes, weights(:kept), s(1:1), tangent, curvature, status)
         if (status == status_singular) tangent(:, 1) = [1, 0] ! the curve is one point
         if (status == status_singular) status = status_ok
         dashes%directions(1:2, dashes%chains%chain_count + 1) = tangent(:, 1)
      end if
      if (status /= status_ok) return
      call add_curve(dashes%chains, n, part, status, part_weights(:kept))
   end subroutine add_part

   !> Give the arrays the shapes that cut_curve takes.
   pure subroutine cut(n, nodes, weights, s, part, part_weights, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(:), s(2)
      real(dp), intent(out) :: part(2, 0:n, 1), part_weights(0:n, 1)
      integer, intent(out) :: status

      call cut_curve(nodes, weights, s, part, part_weights, status)
   end subroutine cut
end module casteljau_dashes
