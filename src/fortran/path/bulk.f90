!> The same work on each curve of a set, in any dimension.
module casteljau_bulk
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_interrupts, only: poll
   use casteljau_frame, only: magnitude
   use casteljau_curve_points, only: curve_points, batch
   use casteljau_bounds, only: curve_bounds
   use casteljau_length, only: length_table, measure_curve, parameters_at
   use casteljau_curve_dispatch, only: combine_basis, cubic_ranges, quick_length, max_quick_degree
   use casteljau_closest, only: closest_points
   use casteljau_flatten, only: flatten_curve
   use casteljau_curve_set, only: weighted, last_weight
   implicit none
   private
   public :: evaluate_each, points_on_set, measure_each, parameters_on_set, bound_each, closest_on_each, flatten_each

contains

   !> How many polynomial curves of one degree follow each other from curve i on; 0 if that is rational.
   pure integer function alike_from(weights, starts, i) result(count)
      real(dp), intent(in), contiguous :: weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: i

      integer :: j

      do j = i, ubound(starts, 1)
         if (starts(j) - starts(j - 1) /= starts(i) - starts(i - 1)) exit
         if (size(weights) == 0) cycle
         if (weighted(weights, starts(j - 1) + 1, starts(j))) exit
      end do
      count = j - i
   end function alike_from

   !> Every curve at the same parameters, as by curve_points. In plain doubles, the polynomial curves of each low
   !> degree share a table of the basis.
   pure subroutine evaluate_each(nodes, weights, starts, s, k, values, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), s(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: k
      real(dp), intent(out), contiguous :: values(:, :, :) ! (size(s), d, curves)
      integer, intent(out) :: status

      integer, parameter :: most = 12
      real(dp), allocatable :: points(:, :), tables(:, :, :)
      logical :: tabled(0:most), shares
      integer :: i, n, count, axis

      shares = k == 1 .and. size(s) <= batch .and. all(s >= 0 .and. s <= 1)
      allocate (points(size(nodes, 1), size(s)), tables(merge(size(s), 0, shares), 0:most, 0:most), stat=status)
      call check_allocation(status)
      tabled = .false.
      i = 1
      do while (i <= ubound(starts, 1) .and. status == status_ok)
         associate (first => starts(i - 1) + 1, last => starts(i))
            n = last - first
            count = 0
            if (shares .and. n <= most) count = alike_from(weights, starts, i)
            if (count > 0) then
               if (.not. tabled(n)) call tabulate_basis(n, size(s), s, tables(:, :, n))
               tabled(n) = .true.
               call combine_basis(size(nodes, 1), n, size(s), count, tables(:, :, n), nodes(:, first:), &
                                  values(:, :, i:), shares)
               if (.not. shares) cycle
            else
               call curve_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), s, k, points, &
                                 status)
               do axis = 1, size(nodes, 1)
                  values(:, axis, i) = points(axis, :)
               end do
               call poll(status)
            end if
         end associate
         i = i + max(count, 1)
      end do
   end subroutine evaluate_each

   pure subroutine tabulate_basis(n, m, s, basis)
      integer, intent(in) :: n, m
      real(dp), intent(in) :: s(m)
      real(dp), intent(out) :: basis(m, 0:n)

      integer :: i, j

      basis(:, 0) = 1
      do j = 1, n
         basis(:, j) = s*basis(:, j - 1)
         do i = j - 1, 1, -1
            basis(:, i) = (1 - s)*basis(:, i) + s*basis(:, i - 1)
         end do
         basis(:, 0) = (1 - s)*basis(:, 0)
      end do
   end subroutine tabulate_basis

   !> The point of curve curves(j) at s(j), for each j.
   pure subroutine points_on_set(nodes, weights, starts, curves, s, points, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), s(:)
      integer, intent(in) :: starts(0:), curves(:)
      real(dp), intent(out), contiguous :: points(:, :)
      integer, intent(out) :: status

      integer :: low, high

      status = status_ok
      high = 0
      do while (high < size(s) .and. status == status_ok)
         low = high + 1
         high = end_of_run(curves, low)
         associate (first => starts(curves(low) - 1) + 1, last => starts(curves(low)))
            call curve_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), s(low:high), 1, &
                              points(:, low:high), status)
         end associate
      end do
   end subroutine points_on_set

   pure integer function end_of_run(list, low) result(high)
      integer, intent(in) :: list(:), low

      do high = low, size(list) - 1
         if (list(high + 1) /= list(low)) return
      end do
   end function end_of_run

   pure subroutine measure_each(nodes, weights, starts, lengths, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      real(dp), intent(out) :: lengths(:)
      integer, intent(out) :: status

      type(length_table) :: table
      real(dp) :: chord(2)
      integer :: i
      logical :: done

      status = status_ok
      do i = 1, size(lengths)
         associate (first => starts(i - 1) + 1, last => starts(i))
            if (size(nodes, 1) == 2 .and. last - first <= 1) then
               chord = nodes(1:2, last) - nodes(1:2, first)
               lengths(i) = magnitude(chord)
               if (lengths(i) <= huge(chord)) cycle
            else if (size(nodes, 1) == 2 .and. last - first <= max_quick_degree &
                     .and. .not. weighted(weights, first, last)) then
               call quick_length(last - first, nodes(:, first:last), lengths(i), done)
               if (done) cycle
            end if
            call measure_curve(nodes(:, first:last), weights(first:last_weight(weights, first, last)), table, status)
         end associate
         call poll(status)
         if (status /= status_ok) return
         lengths(i) = table%length
      end do
   end subroutine measure_each

   !> The parameter up to which curve curves(j) has shares(j) of its length. Equal curves should be neighbours.
   pure subroutine parameters_on_set(nodes, weights, starts, curves, shares, s, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), curves(:)
      real(dp), intent(in) :: shares(:)
      real(dp), intent(out) :: s(:)
      integer, intent(out) :: status

      type(length_table) :: table
      integer :: low, high

      status = status_ok
      s = shares
      high = 0
      do while (high < size(s) .and. status == status_ok)
         low = high + 1
         high = end_of_run(curves, low)
         associate (first => starts(curves(low) - 1) + 1, last => starts(curves(low)))
            if (last - first == 1 .and. .not. weighted(weights, first, last)) cycle
            call measure_curve(nodes(:, first:last), weights(first:last_weight(weights, first, last)), table, status)
         end associate
         call parameters_at(table, shares(low:high), s(low:high), status)
         call poll(status)
      end do
   end subroutine parameters_on_set

   pure subroutine bound_each(nodes, weights, starts, boxes, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(out), contiguous :: boxes(:, :, :) ! (lowest and highest, d, curves)
      integer, intent(out) :: status

      real(dp), allocatable :: box(:, :)
      integer :: i, count

      allocate (box(size(nodes, 1), 2), stat=status)
      call check_allocation(status)
      i = 1
      do while (i <= ubound(starts, 1) .and. status == status_ok)
         associate (first => starts(i - 1) + 1, last => starts(i))
            count = 0
            if (last - first == 3) count = alike_from(weights, starts, i)
            if (count > 0) then
               call cubic_ranges(size(nodes, 1), count, nodes(:, first:), boxes(:, :, i:))
            else
               call curve_bounds(nodes(:, first:last), weights(first:last_weight(weights, first, last)), box, status)
               if (last - first > 1) call poll(status)
               boxes(1, :, i) = box(:, 1)
               boxes(2, :, i) = box(:, 2)
            end if
         end associate
         i = i + max(count, 1)
      end do
   end subroutine bound_each

   !> Point i against curve i.
   pure subroutine closest_on_each(nodes, weights, starts, points, s, distances, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:), points(:, :)
      integer, intent(in) :: starts(0:)
      real(dp), intent(out) :: s(:), distances(:)
      integer, intent(out) :: status

      integer :: i

      status = status_ok
      do i = 1, size(s)
         associate (first => starts(i - 1) + 1, last => starts(i))
            call closest_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), &
                                points(:, i:i), s(i:i), distances(i:i), status)
         end associate
         call poll(status)
         if (status /= status_ok) return
      end do
   end subroutine closest_on_each

   !> The corners of a polyline for each curve, with both its ends: those of curve i end at ends(i). One that is not a
   !> line has at least fewest(i) sides. After a failure, `failed` is the curve.
   pure subroutine flatten_each(nodes, weights, starts, tol, fewest, corners, ends, failed, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:), fewest(:)
      real(dp), intent(in) :: tol
      real(dp), allocatable, intent(out) :: corners(:, :)
      integer, intent(out) :: ends(0:), failed, status

      real(dp), allocatable :: s(:)
      integer :: j, count

      status = status_ok
      ends(0) = 0
      call reserve(corners, size(nodes, 1), size(nodes, 2), status)
      do failed = 1, ubound(starts, 1)
         associate (first => starts(failed - 1) + 1, last => starts(failed), before => ends(failed - 1))
            count = 2
            if (last - first > 1 .and. status == status_ok) then
               call flatten_curve(nodes(:, first:last), weights(first:last_weight(weights, first, last)), tol, s, &
                                  status)
               call poll(status)
               if (status /= status_ok) return
               count = max(size(s), fewest(failed) + 1)
               if (count > size(s)) then
                  call reserve(s, count, status)
                  if (status /= status_ok) return
                  do j = 1, count
                     s(j) = real(j - 1, dp)/(count - 1)
                  end do
               end if
            end if
            call reserve(corners, size(nodes, 1), before + count, status)
            if (status /= status_ok) return
            if (last - first > 1) then
               call curve_points(nodes(:, first:last), weights(first:last_weight(weights, first, last)), s(:count), 1, &
                                 corners(:, before + 1:before + count), status)
               if (status /= status_ok) return
            else
               corners(:, before + 1) = nodes(:, first)
               corners(:, before + 2) = nodes(:, last)
            end if
            ends(failed) = before + count
         end associate
      end do
   end subroutine flatten_each
end module casteljau_bulk
