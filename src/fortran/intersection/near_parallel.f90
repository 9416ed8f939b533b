!> The contacts of two narrow pieces whose tangents may be parallel.
!>
!> Boxes need thousands of pieces to part such curves. But the gap between them is a smooth
!> function of one variable, and compensated arithmetic gives it with a small relative error
!> however close they are. So interpolate it at Chebyshev points. Where the interpolant, with its
!> error allowed for, is clear of zero nothing happens; where it is monotone there is at most one
!> crossing; and what is left is interpolated again, until the error is below the tolerance.
!> The cost depends neither on the size of the gap nor on how the curves are parametrised.
module casteljau_near_parallel
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_subdivision, only: split
   use casteljau_sign_changes, only: sign_changes
   use casteljau_curve_pair, only: curve_pair, plain_jet, parameter_at, off_middle
   use casteljau_plane_pieces, only: piece
   use casteljau_contacts, only: contact_list
   use casteljau_gap, only: track, gap_sample, gap_at, add_gap_contacts
   implicit none
   private
   public :: search_near_parallel

   integer, parameter :: order = 10 ! of the interpolant
   integer :: k_
   real(dp), parameter :: chebyshev(0:order) = [((1 - cos(pi*k_/order))/2, k_=0, order)]

   !> Markov's inequality bounds the derivative of the error by this multiple of the error.
   real(dp), parameter :: markov = 2*(order + 2)**2
   !> An interval of parameters this short holds too few doubles to interpolate on.
   real(dp), parameter :: shortest = 2.0_dp**(-44)
   !> Pieces are lengthened by this share, so that nothing falls into the crack between two.
   real(dp), parameter :: extension = 2.0_dp**(-12), longest_extension = 0.25_dp
   !> Interpolations for one pair of pieces. Only a gap that is all rounding noise uses them up.
   integer, parameter :: most_interpolations = 400

   !> One interpolant, on [s0, s1], and the part of it that could not be decided so far.
   type :: interpolant
      real(dp) :: s0, s1, error
      real(dp) :: open_from, open_to
   end type interpolant

   !> A stack of the intervals that are still to be searched: (s0, s1, 1 if the gap is monotone there and else 0).
   type :: interval_stack
      integer :: count = 0
      integer :: older = 0 ! how many were there before the last interpolation
      real(dp), allocatable :: rows(:, :)
   end type interval_stack

contains

   !> `bounds` bounds the parameters of each curve; `overlaps` are those known within these bounds.
   pure subroutine search_near_parallel(pair, a, b, bounds, overlaps, found)
      type(curve_pair), intent(in) :: pair
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: bounds(2, 2), overlaps(:, :)
      type(contact_list), intent(inout) :: found

      ! The follower's parameter is a smooth function only if its speed stays away from zero.
      if (evenness(a) <= evenness(b)) then
         call follow(pair, 1, a, b, bounds, overlaps, found)
      else
         call follow(pair, 2, b, a, bounds, overlaps, found)
      end if
   end subroutine search_near_parallel

   !> The shorter end leg over the extent.
   pure real(dp) function evenness(part)
      type(piece), intent(in) :: part

      associate (p => part%points, n => part%n)
         evenness = n*min(maxval(abs(p(:, 1) - p(:, 0))), maxval(abs(p(:, n) - p(:, n - 1))))/part%extent
      end associate
   end function evenness

   pure subroutine follow(pair, lead, a, b, bounds, overlaps, found)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: lead
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: bounds(2, 2), overlaps(:, :)
      type(contact_list), intent(inout) :: found

      type(track) :: path
      type(gap_sample) :: middle
      real(dp) :: way, s(2), t(2), along_a(2), along_b(2), ends(2), levels(2), point(2), at(2)
      integer :: i

      way = sign(1.0_dp, dot_product(a%axis, b%axis))
      path%lead = lead
      path%axis = (way*a%axis + b%axis)/2
      call lengthen(pair, lead, a, bounds(:, lead), way*path%axis, s, along_a)
      call lengthen(pair, 3 - lead, b, bounds(:, 3 - lead), path%axis, t, along_b)
      path = track(lead, path%axis, t(1), t(2), t(1), along_b(1), (along_b(2) - along_b(1))/(t(2) - t(1)))

      ! The part of the lead that has the follower beside it.
      levels = [max(along_a(1), minval(way*along_b)), min(along_a(2), maxval(way*along_b))]
      if (levels(1) >= levels(2)) return
      do i = 1, 2
         ends(i) = s(i)
         if (levels(i) == along_a(i)) cycle
         ends(i) = s(1) + (s(2) - s(1))*(levels(i) - along_a(1))/(along_a(2) - along_a(1))
         call parameter_at(pair%curve(lead), way*path%axis, levels(i), s(1), s(2), ends(i), point)
      end do
      if (ends(1) >= ends(2)) return

      if (size(overlaps, 2) > 0) then
         call gap_at(pair, path, sum(ends)/2, middle)
         at = merge([middle%s, middle%t], [middle%t, middle%s], lead == 1)
         do i = 1, size(overlaps, 2)
            if (abs(middle%gap) <= 2*pair%tol .and. (at(1) - overlaps(1, i))*(at(1) - overlaps(2, i)) <= 0 &
                .and. (at(2) - overlaps(3, i))*(at(2) - overlaps(4, i)) <= 0) return
         end do
      end if
      call resolve(pair, path, ends, found)
   end subroutine follow

   !> The parameters of a piece made longer at each end, and axis . point at them.
   pure subroutine lengthen(pair, which, part, bounds, axis, s, along)
      type(curve_pair), intent(in) :: pair
      integer, intent(in) :: which
      type(piece), intent(in) :: part
      real(dp), intent(in) :: bounds(2), axis(2)
      real(dp), intent(out) :: s(2), along(2)

      real(dp) :: point(2), velocity(2), extra
      integer :: i

      ! Neighbouring pieces have other axes, so across a gap they face parts of the other curve that differ by as much.
      extra = (part%s1 - part%s0)*min(extension + pair%tol/part%extent, longest_extension)
      s = [max(part%s0 - extra, bounds(1)), min(part%s1 + extra, bounds(2))]
      do i = 1, 2
         call plain_jet(pair%curve(which), s(i), point, velocity)
         along(i) = dot_product(axis, point)
      end do
   end subroutine lengthen

   pure subroutine resolve(pair, path, ends, found)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: ends(2)
      type(contact_list), intent(inout) :: found

      type(interval_stack) :: pending
      type(interpolant) :: fit
      real(dp) :: s0, s1, gap(0:order), error
      logical :: monotone
      integer :: budget

      budget = most_interpolations
      call postpone(pending, ends(1), ends(2), .false., found%status)
      do while (pending%count > 0 .and. found%status == status_ok)
         s0 = pending%rows(1, pending%count)
         s1 = pending%rows(2, pending%count)
         monotone = pending%rows(3, pending%count) == 1
         pending%count = pending%count - 1
         if (monotone .or. s1 - s0 <= shortest .or. budget == 0) then
            call add_gap_contacts(pair, path, s0, s1, .not. monotone, found)
            cycle
         end if
         budget = budget - 1
         call interpolate(pair, path, s0, s1, gap, error)
         if (clear(gap, pair%tol + error)) cycle
         if (error <= max(pair%tol/8, pair%noise**2)) then
            call split_at_extrema(pair, path, s0, s1, gap, found)
         else
            fit = interpolant(s0, s1, error, s0, s0)
            pending%older = pending%count
            call classify(pair%tol, fit, gap, s0, s1, 1.0_dp, pending, found%status)
            call refine(fit, pending, found%status)
         end if
      end do
   end subroutine resolve

   !> Add an interval that has its turn after the others of the last interpolation, and before the older ones.
   pure subroutine postpone(pending, s0, s1, monotone, status)
      type(interval_stack), intent(inout) :: pending
      real(dp), intent(in) :: s0, s1
      logical, intent(in) :: monotone
      integer, intent(inout) :: status

      integer :: k

      call reserve(pending%rows, 3, pending%count + 1, status)
      if (status /= status_ok) return
      do k = pending%count, pending%older + 1, -1
         pending%rows(:, k + 1) = pending%rows(:, k)
      end do
      pending%rows(1:3, pending%older + 1) = [s0, s1, merge(1.0_dp, 0.0_dp, monotone)]
      pending%count = pending%count + 1
   end subroutine postpone

   !> The Bernstein coefficients of the interpolant, by way of Newton's form, and an estimate of
   !> its error from the last two Chebyshev coefficients.
   pure subroutine interpolate(pair, path, s0, s1, gap, error)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: s0, s1
      real(dp), intent(out) :: gap(0:order), error

      real(dp), parameter :: safety = 4, rounding = 2.0_dp**(-38)
      type(gap_sample) :: here
      real(dp) :: x(0:order), differences(0:order), s
      integer :: j, k, n

      do k = 0, order
         s = min(s0 + chebyshev(k)*(s1 - s0), s1)
         x(k) = (s - s0)/(s1 - s0)
         call gap_at(pair, path, s, here)
         differences(k) = here%gap
      end do
      error = rounding*maxval(abs(differences))
      do k = 1, order
         do j = order, k, -1
            differences(j) = (differences(j) - differences(j - 1))/(x(j) - x(j - k))
         end do
         if (k >= order - 1) error = error + safety*2.0_dp**(1 - 2*k)*maxval(abs(differences(k:)))
      end do
      gap = 0
      gap(0) = differences(order)
      do n = 1, order
         k = order - n
         do j = n, 1, -1
            gap(j) = differences(k) + (j*(1 - x(k))*gap(j - 1) - (n - j)*x(k)*gap(j))/n
         end do
         gap(0) = differences(k) - x(k)*gap(0)
      end do
   end subroutine interpolate

   pure logical function clear(coefficients, margin)
      real(dp), intent(in) :: coefficients(:), margin

      clear = minval(coefficients) > margin .or. maxval(coefficients) < -margin
   end function clear

   !> Add the contacts around each extremum of an interpolant that is as good as the gap itself.
   pure subroutine split_at_extrema(pair, path, s0, s1, gap, found)
      type(curve_pair), intent(in) :: pair
      type(track), intent(inout) :: path
      real(dp), intent(in) :: s0, s1, gap(0:order)
      type(contact_list), intent(inout) :: found

      real(dp) :: extrema(order), left(0:order), right(0:order), from, to
      logical :: near
      integer :: count, i

      call sign_changes(order - 1, gap(1:) - gap(:order - 1), extrema, count)
      from = s0
      do i = 1, count
         call split(gap, extrema(i), left, right)
         near = abs(right(0)) <= 2*pair%tol
         if (.not. near) then
            to = s0 + (s1 - s0)*extrema(i)
            call add_gap_contacts(pair, path, from, to, .false., found)
            from = to
         end if
         to = s1
         if (i < count) to = s0 + (s1 - s0)*(extrema(i) + extrema(i + 1))/2
         call add_gap_contacts(pair, path, from, to, near, found)
         from = to
      end do
      if (count == 0) call add_gap_contacts(pair, path, s0, s1, .true., found)
   end subroutine split_at_extrema

   !> Subdivide the interpolant, whose coefficients on [s0, s1], a `share` of the whole, are given.
   !> The recursion is at most 8 deep.
   pure recursive subroutine classify(tol, fit, gap, s0, s1, share, pending, status)
      real(dp), intent(in) :: tol, gap(0:order), s0, s1, share
      type(interpolant), intent(inout) :: fit
      type(interval_stack), intent(inout) :: pending
      integer, intent(inout) :: status

      real(dp), parameter :: least_share = 2.0_dp**(-8)
      real(dp) :: slope(order), left(0:order), right(0:order), height, steepness

      height = tol + fit%error
      if (clear(gap, height)) return
      slope = order*(gap(1:) - gap(:order - 1))
      steepness = markov*fit%error*share
      if (clear(slope, steepness)) then
         call postpone(pending, s0, s1, .true., status)
      else if (share <= least_share .or. (maxval(abs(gap)) <= 2*height .and. maxval(abs(slope)) <= 2*steepness)) then
         if (s0 /= fit%open_to) then
            call refine(fit, pending, status)
            fit%open_from = s0
         end if
         fit%open_to = s1
      else
         call split(gap, 0.5_dp, left, right)
         call classify(tol, fit, left, s0, (s0 + s1)/2, share/2, pending, status)
         call classify(tol, fit, right, (s0 + s1)/2, s1, share/2, pending, status)
      end if
   end subroutine classify

   !> Have the undecided part interpolated anew, in two if it has hardly shrunk.
   pure subroutine refine(fit, pending, status)
      type(interpolant), intent(in) :: fit
      type(interval_stack), intent(inout) :: pending
      integer, intent(inout) :: status

      real(dp) :: cut

      if (fit%open_to == fit%open_from) return
      cut = fit%open_from
      if (fit%open_to - fit%open_from > (fit%s1 - fit%s0)/2) then
         cut = fit%open_from + off_middle*(fit%open_to - fit%open_from)
         call postpone(pending, fit%open_from, cut, .false., status)
      end if
      call postpone(pending, cut, fit%open_to, .false., status)
   end subroutine refine
end module casteljau_near_parallel
