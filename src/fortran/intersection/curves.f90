!> Where two plane curves meet, and where one meets itself.
!>
!> Each stretch along which the curves stay within `tol` gives one result. It is an overlap if it
!> runs between end or stationary points and is longer than `tol`. Otherwise it is a point: the end
!> point if the stretch holds one, else the crossing or the closest approach.
module casteljau_curve_intersection
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok, status_degree_too_high
   use casteljau_memory, only: reserve
   use casteljau_curve_pair, only: curve_pair, make_pair, plain_jet
   use casteljau_plane_pieces, only: piece, make_piece, describe, apart, advances
   use casteljau_bisection, only: bisection
   use casteljau_contacts, only: contact_list
   use casteljau_search, only: quick_search, full_search
   use casteljau_stationary_points, only: find_breakpoints, most_breakpoints
   use casteljau_overlaps, only: overlap_list, add_end_contacts, add_overlaps
   use casteljau_stretches, only: keep_one_per_stretch, chain_overlaps
   use casteljau_curve_newton, only: crossing_condition
   implicit none
   private
   public :: intersect_curves, self_intersect_curve

   !> The result for one pair of curves. Reuse it for many pairs, to spare the allocations.
   type, public :: intersection_list
      integer :: count = 0, overlap_count = 0
      logical :: conditioned = .true. ! whether the conditions are wanted; if not, they are 0
      real(dp), allocatable :: points(:, :) ! (s, t, 1 if tangent and else 0, condition), by s and then t
      real(dp), allocatable :: overlaps(:, :) ! (s0, s1, t0, t1) with s0 < s1, by s0 and then t0
      type(contact_list), private :: contacts
      type(overlap_list), private :: spans
      type(bisection), private :: walk
   end type intersection_list

contains

   !> The nodes must be finite and the weights positive, or none for a polynomial curve. Swapping the curves swaps
   !> s and t, to the bit. After a failure nothing is found.
   pure subroutine intersect_curves(m, a, a_weights, n, b, b_weights, tol, found, status)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(2, 0:m), a_weights(:), b(2, 0:n), b_weights(:), tol
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      type(curve_pair) :: pair
      logical :: swapped, complete

      call clear(found)
      status = merge(status_degree_too_high, status_ok, max(m, n) > max_edge_degree)
      if (status /= status_ok) return
      swapped = out_of_order(m, a, a_weights, n, b, b_weights)
      if (swapped) then
         call make_pair(n, b, b_weights, m, a, a_weights, tol, pair)
      else
         call make_pair(m, a, a_weights, n, b, b_weights, tol, pair)
      end if
      call quick_stretches(pair, found%walk, found%contacts, complete)
      if (.not. complete) then
         call careful_stretches(pair, found%walk, found%contacts, found%spans)
         call chain_overlaps(found%spans)
      end if
      call report(pair, swapped, found, status)
   end subroutine intersect_curves

   !> The same for a curve with itself, leaving out s = t and giving each result once, with s < t.
   pure subroutine self_intersect_curve(n, nodes, weights, tol, found, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(:), tol
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      type(curve_pair) :: pair
      type(piece) :: whole
      integer :: i, kept

      call clear(found)
      status = merge(status_degree_too_high, status_ok, n > max_edge_degree)
      if (status /= status_ok .or. n < 2) return
      call make_pair(n, nodes, weights, n, nodes, weights, tol, pair)
      call make_piece(pair%curve(1), 0.0_dp, 1.0_dp, whole)
      call describe(whole, pair%noise)
      if (whole%extent <= pair%reach .or. advances(whole)) return
      call careful_stretches(pair, found%walk, found%contacts, found%spans)
      call report(pair, .false., found, status)
      kept = 0
      do i = 1, found%count
         if (found%points(1, i) >= found%points(2, i)) cycle
         kept = kept + 1
         found%points(:, kept) = found%points(:, i)
      end do
      found%count = kept
      kept = 0
      do i = 1, found%overlap_count
         if (sum(found%overlaps(1:2, i)) >= sum(found%overlaps(3:4, i))) cycle
         kept = kept + 1
         found%overlaps(:, kept) = found%overlaps(:, i)
      end do
      found%overlap_count = kept
   end subroutine self_intersect_curve

   pure subroutine clear(found)
      type(intersection_list), intent(inout) :: found

      found%count = 0
      found%overlap_count = 0
      found%contacts%count = 0
      found%contacts%status = status_ok
      found%contacts%beyond_end = .false.
      found%spans%count = 0
   end subroutine clear

   !> An order on curves, so that the work does not depend on which came first.
   pure logical function out_of_order(m, a, a_weights, n, b, b_weights)
      integer, intent(in) :: m, n
      real(dp), intent(in) :: a(2*m + 2), a_weights(:), b(2*n + 2), b_weights(:)

      integer :: j

      out_of_order = m > n
      if (m /= n) return
      do j = 1, 2*n + 2
         out_of_order = a(j) > b(j)
         if (a(j) /= b(j)) return
      end do
      out_of_order = size(a_weights) > size(b_weights)
      do j = 1, min(size(a_weights), size(b_weights))
         out_of_order = a_weights(j) > b_weights(j)
         if (a_weights(j) /= b_weights(j)) return
      end do
   end function out_of_order

   !> Most pairs only cross, at fair angles and away from their ends, and need nothing but the quick search.
   pure subroutine quick_stretches(pair, walk, contacts, complete)
      type(curve_pair), intent(in) :: pair
      type(bisection), intent(inout) :: walk
      type(contact_list), intent(inout) :: contacts
      logical, intent(out) :: complete

      type(piece) :: a, b

      call make_piece(pair%curve(1), 0.0_dp, 1.0_dp, a)
      call make_piece(pair%curve(2), 0.0_dp, 1.0_dp, b)
      call quick_search(pair, a, b, 24 + 12*a%n*b%n, walk, contacts, complete)
      if (contacts%beyond_end) complete = .false.
      if (complete) complete = isolated(pair, a, b, contacts)
   end subroutine quick_stretches

   !> Whether each crossing is certainly alone in its stretch.
   pure logical function isolated(pair, a, b, contacts)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(in) :: a, b
      type(contact_list), intent(in) :: contacts

      ! A stretch at the least angle of the quick search is about a thousand times tol long.
      real(dp), parameter :: longest_stretch = 2.0_dp**20
      integer, parameter :: most = 64
      real(dp) :: places(2, -3:most), velocity(2)
      integer :: i, j

      isolated = contacts%count == 0
      if (isolated .or. contacts%count > most) return
      places(:, -3) = a%points(:, 0)
      places(:, -2) = a%points(:, a%n)
      places(:, -1) = b%points(:, 0)
      places(:, 0) = b%points(:, b%n)
      do i = 1, contacts%count
         call plain_jet(pair%curve(1), contacts%items(i)%at(1), places(:, i), velocity)
         do j = -3, i - 1
            if (sum(abs(places(:, i) - places(:, j))) <= longest_stretch*pair%reach) return
         end do
      end do
      isolated = .true.
   end function isolated

   !> Every stretch holds a point where the distance is least: a breakpoint of one curve, a crossing,
   !> or a tangency. Find all of those, piece by piece, and then see which belong together.
   pure subroutine careful_stretches(pair, walk, contacts, overlaps)
      type(curve_pair), intent(in) :: pair
      type(bisection), intent(inout) :: walk
      type(contact_list), intent(inout) :: contacts
      type(overlap_list), intent(inout) :: overlaps

      type(piece) :: parts(2)
      real(dp) :: breaks(most_breakpoints, 2)
      logical :: far
      integer :: count(2), i, j, first_contact, first_overlap

      contacts%count = 0
      call reserve(overlaps%rows, 4, 1, contacts%status)
      do i = 1, 2
         call make_piece(pair%curve(i), 0.0_dp, 1.0_dp, parts(i))
         call find_breakpoints(pair, i, parts(i), breaks(:, i), count(i), contacts%status)
      end do
      if (contacts%status /= status_ok) return
      do i = 1, count(1) - 1
         if (count(1) > 2) call make_piece(pair%curve(1), breaks(i, 1), breaks(i + 1, 1), parts(1))
         do j = 1, count(2) - 1
            if (count(2) > 2) call make_piece(pair%curve(2), breaks(j, 2), breaks(j + 1, 2), parts(2))
            call apart(parts(1), parts(2), pair%reach + pair%noise, pair%noise, far)
            if (far) cycle
            first_contact = contacts%count + 1
            first_overlap = overlaps%count + 1
            call add_end_contacts(pair, parts, contacts)
            if (contacts%count > first_contact) then
               call add_overlaps(pair, contacts%items(first_contact:contacts%count), overlaps, contacts%status)
            end if
            call full_search(pair, parts(1), parts(2), overlaps%rows(:, first_overlap:overlaps%count), walk, contacts)
         end do
      end do
      if (contacts%count == 0 .or. contacts%status /= status_ok) return
      call keep_one_per_stretch(pair, overlaps, contacts%items, contacts%count, contacts%status)
   end subroutine careful_stretches

   pure subroutine report(pair, swapped, found, status)
      type(curve_pair), intent(in) :: pair
      logical, intent(in) :: swapped
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      real(dp) :: row(4)
      logical :: tangent
      integer :: i, s

      s = merge(2, 1, swapped)
      status = found%contacts%status
      if (found%contacts%count > 0) call reserve(found%points, 4, found%contacts%count, status)
      if (found%spans%count > 0) call reserve(found%overlaps, 4, found%spans%count, status)
      if (status /= status_ok) return
      do i = 1, found%contacts%count
         associate (item => found%contacts%items(i))
            ! Moving curves of size 1 by tol turns a crossing at an angle of sqrt(tol) into a touch.
            tangent = item%sine**2 <= pair%tol
            row = [item%at(s), item%at(3 - s), merge(1.0_dp, 0.0_dp, tangent), 0.0_dp]
            if (found%conditioned) row(4) = crossing_condition(pair, item)
         end associate
         call insert(row, 2, found%points, found%count)
      end do
      do i = 1, found%spans%count
         row = found%spans%rows(:, i)
         if (swapped) row = [row(3:4), row(1:2)]
         if (row(1) > row(2)) row = [row(2), row(1), row(4), row(3)]
         call insert(row, 3, found%overlaps, found%overlap_count)
      end do
   end subroutine report

   !> Add a row to those sorted by their first entry and then by entry `second`.
   pure subroutine insert(row, second, rows, count)
      real(dp), intent(in) :: row(4)
      integer, intent(in) :: second
      real(dp), intent(inout), contiguous :: rows(:, :)
      integer, intent(inout) :: count

      integer :: j

      do j = count, 1, -1
         if (rows(1, j) < row(1) .or. (rows(1, j) == row(1) .and. rows(second, j) <= row(second))) exit
         rows(:, j + 1) = rows(:, j)
      end do
      rows(:, j + 1) = row
      count = count + 1
   end subroutine insert
end module casteljau_curve_intersection
