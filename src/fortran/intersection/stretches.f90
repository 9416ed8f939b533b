!> From contacts to results: one for each stretch along which two curves stay within tolerance.
module casteljau_stretches
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: sort_order
   use casteljau_disjoint_sets, only: find_set, join_sets
   use casteljau_curve_pair, only: curve_pair, plain_jet, cross, length
   use casteljau_plane_pieces, only: end_direction
   use casteljau_contacts, only: contact, at_stationary_point, at_crossing, at_tangency, at_approach
   use casteljau_approaches, only: check_joined
   use casteljau_overlaps, only: overlap_list
   implicit none
   private
   public :: keep_one_per_stretch, chain_overlaps

contains

   !> Replace `count` contacts by one for each stretch that holds no overlap. Its sine is set to 0 if
   !> the curves are tangent in that stretch.
   pure subroutine keep_one_per_stretch(pair, overlaps, found, count, status)
      type(curve_pair), intent(in) :: pair
      type(overlap_list), intent(in) :: overlaps
      type(contact), intent(inout) :: found(:)
      integer, intent(inout) :: count
      integer, intent(out) :: status

      type(contact), allocatable :: items(:), together(:)
      real(dp), allocatable :: s(:)
      integer, allocatable :: stretch(:)
      logical, allocatable :: ends_overlap(:)
      integer :: i, j, k, n

      n = count
      allocate (items(n), together(n), s(n), stretch(n), ends_overlap(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      s(:) = found(:n)%at(1)
      call sort_order(n, s, stretch, status)
      items(:) = found(stretch)
      ends_overlap(:) = .false.
      do k = 1, overlaps%count
         do i = 1, n
            if (all(items(i)%at == overlaps%rows(1:3:2, k))) ends_overlap(i) = .true.
            if (all(items(i)%at == overlaps%rows(2:4:2, k))) ends_overlap(i) = .true.
         end do
      end do
      call group(pair, items, ends_overlap, stretch, status)
      count = 0
      do i = 1, n
         if (status /= status_ok) return
         if (stretch(i) /= i) cycle
         if (any(stretch == i .and. ends_overlap)) cycle
         k = 0
         do j = i, n
            if (stretch(j) /= i) cycle
            k = k + 1
            together(k) = items(j)
         end do
         count = count + 1
         call represent(pair, together(:k), found(count), status)
      end do
   end subroutine keep_one_per_stretch

   !> Label contacts, which are sorted by s, with the first contact of their stretch. All stretches
   !> that hold an overlap get one label.
   pure subroutine group(pair, items, ends_overlap, stretch, status)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: items(:)
      logical, intent(in) :: ends_overlap(:)
      integer, intent(out) :: stretch(:)
      integer, intent(inout) :: status

      ! Curves that meet at an angle part in proportion, to within Markov's factor of degree**2 and to spare.
      real(dp), parameter :: lingering = 2.0_dp**14
      real(dp), allocatable :: points(:, :)
      real(dp) :: velocity(2), sines(2)
      logical :: joined
      integer :: i, j, gap, a, b

      if (status /= status_ok) return
      allocate (points(2, size(items)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, size(items)
         stretch(i) = i
         call plain_jet(pair%curve(1), items(i)%at(1), points(:, i), velocity)
      end do
      a = findloc(ends_overlap, .true., dim=1)
      where (ends_overlap) stretch = a
      ! Neighbours first: their walks are short, and make most others needless. A stretch has a
      ! contact on each narrow piece, unless it is an overlap, so no walk need pass one by.
      do gap = 1, size(items) - 1
         do i = 1, size(items) - gap
            j = i + gap
            if (stretch(i) == stretch(j)) cycle
            sines = merge(0.0_dp, [items(i)%sine, items(j)%sine], [items(i)%kind, items(j)%kind] <= at_stationary_point)
            if (minval(sines)*length(points(1:2, i) - points(1:2, j)) > lingering*pair%reach) cycle
            call find_set(stretch, i, a)
            call find_set(stretch, j, b)
            if (a == b) cycle
            if (.not. (ends_overlap(i) .or. ends_overlap(j))) then
               if (skips_contact(items(i:j))) cycle
            end if
            call check_joined(pair, items(i), items(j), joined, status)
            if (joined) call join_sets(stretch, a, b)
         end do
      end do
      do i = 1, size(items)
         stretch(i) = stretch(stretch(i))
      end do
   end subroutine group

   !> Whether a contact lies strictly between the first and the last on both curves.
   pure logical function skips_contact(items)
      type(contact), intent(in) :: items(:)

      integer :: k

      skips_contact = .false.
      do k = 2, size(items) - 1
         skips_contact = all((items(k)%at - items(1)%at)*(items(k)%at - items(size(items))%at) < 0)
         if (skips_contact) return
      end do
   end function skips_contact

   !> The end or stationary point if there is one. Otherwise the middle crossing if the curves change
   !> sides, and else the place where they are parallel.
   pure subroutine represent(pair, items, best, status)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: items(:) ! sorted by s
      type(contact), intent(out) :: best
      integer, intent(out) :: status

      ! Neighbouring pieces reach into each other, so both may have found one crossing.
      real(dp), parameter :: same_crossing = 2.0_dp**(-44)
      real(dp), allocatable :: merit(:)
      integer, allocatable :: crossing(:)
      integer :: crossings, i

      allocate (merit(size(items)), crossing(size(items)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      crossings = 0
      do i = 1, size(items)
         if (items(i)%kind /= at_crossing) cycle
         if (crossings > 0) then
            if (items(i)%at(1) - items(crossing(crossings))%at(1) <= same_crossing) cycle
         end if
         crossings = crossings + 1
         crossing(crossings) = i
      end do
      merit(:) = items%distance
      if (minval(items%kind) <= at_stationary_point) then
         ! Where both curves end is best of all.
         do i = 1, size(items)
            if (all(items(i)%at == 0 .or. items(i)%at == 1)) merit(i) = -1
         end do
         best = items(minloc(merit, dim=1, mask=items%kind == minval(items%kind)))
         best%sine = limit_sine(pair, best)
      else if (mod(crossings, 2) == 1 .or. (crossings > 0 .and. all(items%kind /= at_tangency))) then
         best = items(crossing((crossings + 1)/2))
      else if (any(items%kind == at_tangency)) then
         if (crossings > 0) merit(:) = abs(items%at(1) - sum(items(crossing(:crossings))%at(1))/crossings)
         best = items(minloc(merit, dim=1, mask=items%kind == at_tangency))
      else
         best = items(minloc(merit, dim=1, mask=items%kind == at_approach))
      end if
      if (any(items%kind == at_tangency)) best%sine = 0
   end subroutine represent

   !> The angle between the curves, by the limit of the tangent where one is slow.
   pure real(dp) function limit_sine(pair, item)
      type(curve_pair), intent(in) :: pair
      type(contact), intent(in) :: item

      real(dp) :: direction(2, 2)
      integer :: which

      direction = item%velocity
      do which = 1, 2
         if (length(direction(:, which)) > 2*pair%curve(which)%n*pair%reach) cycle
         direction(:, which) = end_direction(pair, which, item%at(which))
      end do
      limit_sine = 1 ! a point is tangent to nothing
      if (all(direction(:, 1) == 0) .or. all(direction(:, 2) == 0)) return
      limit_sine = abs(cross(direction(:, 1), direction(:, 2)))/(length(direction(:, 1))*length(direction(:, 2)))
   end function limit_sine

   !> Make one overlap of those that carry on from each other through a stationary point of both curves.
   pure subroutine chain_overlaps(overlaps)
      type(overlap_list), intent(inout) :: overlaps

      integer :: i, j

      i = 1
      do while (i <= overlaps%count)
         do j = 1, overlaps%count
            associate (first => overlaps%rows(:, i), next => overlaps%rows(:, j))
               if (first(2) == next(1) .and. first(4) == next(3) &
                   .and. (first(4) > first(3) .eqv. next(4) > next(3))) exit
            end associate
         end do
         if (j > overlaps%count) then
            i = i + 1
            cycle
         end if
         overlaps%rows(2:4:2, i) = overlaps%rows(2:4:2, j)
         overlaps%rows(:, j) = overlaps%rows(:, overlaps%count)
         overlaps%count = overlaps%count - 1
         i = 1
      end do
   end subroutine chain_overlaps
end module casteljau_stretches
