!> Contacts at the ends and stationary points of two curves, and the overlaps that run between them.
!>
!> These points cut a curve into regular pieces. An overlap lies on one such piece of each curve, and begins
!> and ends where one piece or the other does.
module casteljau_overlaps
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_curve_pair, only: curve_pair, separation, measure, length
   use casteljau_plane_pieces, only: piece, make_piece
   use casteljau_contacts, only: contact, contact_list, contact_of, at_end, at_stationary_point
   use casteljau_approaches, only: add_approaches, check_joined
   implicit none
   private
   public :: add_end_contacts, add_overlaps

   type, public :: overlap_list
      integer :: count = 0
      real(dp), allocatable :: rows(:, :) ! (s0, s1, t0, t1)
   end type overlap_list

contains

   !> Add a contact for each approach of either piece to an end of the other.
   pure subroutine add_end_contacts(pair, parts, found)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(inout) :: parts(2)
      type(contact_list), intent(inout) :: found

      real(dp) :: s, uncertainty
      integer :: lead, tip, first, start, i

      start = found%count + 1
      do lead = 1, 2
         do tip = 1, 2
            s = merge(parts(lead)%s0, parts(lead)%s1, tip == 1)
            ! A stationary point is located in plain arithmetic.
            uncertainty = merge(0.0_dp, pair%noise, s == 0 .or. s == 1)
            first = found%count + 1
            call add_approaches(pair, lead, s, parts(3 - lead), max(pair%tol, uncertainty), at_stationary_point, found)
            do i = first, found%count
               found%items(i)%uncertainty = uncertainty
               call snap(pair, lead, parts(3 - lead), found%items(i))
               if (any(found%items(i)%at == 0 .or. found%items(i)%at == 1)) found%items(i)%kind = at_end
            end do
         end do
      end do
      call drop_repeats(start, found)
   end subroutine add_end_contacts

   !> Move a contact on a piece to that piece's end, if the end is in the same place.
   pure subroutine snap(pair, lead, part, item)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead
      type(piece), intent(in) :: part
      type(contact), intent(inout) :: item

      type(piece) :: between
      type(separation) :: apart
      real(dp) :: t, uncertainty

      t = merge(part%s0, part%s1, item%at(3 - lead) - part%s0 <= part%s1 - item%at(3 - lead))
      if (t == item%at(3 - lead)) return
      call make_piece(pair%curve(3 - lead), min(t, item%at(3 - lead)), max(t, item%at(3 - lead)), between)
      if (between%extent > pair%reach) return
      call measure(pair, lead, item%at(lead), t, apart)
      uncertainty = max(item%uncertainty, merge(0.0_dp, pair%noise, t == 0 .or. t == 1))
      if (length(apart%gap) > max(pair%tol, uncertainty)) return
      item = contact_of(item%kind, lead, item%at(lead), t, apart)
      item%uncertainty = uncertainty
   end subroutine snap

   pure subroutine drop_repeats(first, found)
      integer, intent(in) :: first
      type(contact_list), intent(inout) :: found

      integer :: i, j, kept

      kept = first - 1
      candidates: do i = first, found%count
         do j = first, kept
            if (all(found%items(i)%at == found%items(j)%at)) cycle candidates
         end do
         kept = kept + 1
         found%items(kept) = found%items(i)
      end do candidates
      found%count = kept
   end subroutine drop_repeats

   !> Add the overlaps between the contacts at the ends of two regular pieces.
   !> The longest are tried first, and what lies inside one is part of it.
   pure subroutine add_overlaps(pair, ends, overlaps, status)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: ends(:)
      type(overlap_list), intent(inout) :: overlaps
      integer, intent(inout) :: status

      logical, allocatable :: untried(:, :), used(:)
      real(dp) :: span, longest
      logical :: joined
      integer :: i, j, best(2)

      if (status /= status_ok) return
      allocate (untried(size(ends), size(ends)), used(size(ends)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      untried(:, :) = .true.
      used(:) = .false.
      do
         longest = 0
         best = 1
         do i = 1, size(ends)
            do j = 1, size(ends)
               if (used(i) .or. used(j) .or. .not. untried(i, j)) cycle
               associate (from => ends(i)%at, to => ends(j)%at)
                  span = (to(1) - from(1)) + abs(to(2) - from(2))
                  if (to(1) <= from(1) .or. to(2) == from(2) .or. span <= longest) cycle
               end associate
               longest = span
               best = [i, j]
            end do
         end do
         if (longest == 0) return
         untried(best(1), best(2)) = .false.
         associate (from => ends(best(1)), to => ends(best(2)))
            if (.not. both_move(pair, from, to)) cycle
            call check_joined(pair, from, to, joined, status)
            if (.not. joined) cycle
            do i = 1, size(ends)
               if (any((ends(i)%at - from%at)*(ends(i)%at - to%at) > 0) .or. used(i)) cycle
               used(i) = any(best == i)
               if (.not. used(i)) call check_joined(pair, from, ends(i), used(i), status)
            end do
            call reserve(overlaps%rows, 4, overlaps%count + 1, status)
            if (status /= status_ok) return
            overlaps%count = overlaps%count + 1
            overlaps%rows(:, overlaps%count) = [from%at(1), to%at(1), from%at(2), to%at(2)]
         end associate
      end do
   end subroutine add_overlaps

   !> Whether both curves move farther than the tolerance from one contact to the other.
   pure logical function both_move(pair, from, to)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: from, to

      type(piece) :: part
      integer :: which

      both_move = .false.
      do which = 1, 2
         call make_piece(pair%curve(which), min(from%at(which), to%at(which)), max(from%at(which), to%at(which)), part)
         if (length(part%high - part%low) <= max(pair%tol, pair%noise)) return
      end do
      both_move = .true.
   end function both_move
end module casteljau_overlaps
