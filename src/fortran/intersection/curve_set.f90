!> Many plane curves of any degrees, laid end to end, and the intersections of pairs of them.
module casteljau_curve_set
   use casteljau_kinds, only: dp, unit_roundoff, node_noise
   use casteljau_status, only: status_ok
   use casteljau_growth, only: reserve
   use casteljau_growth, only: box_tree, search_box_tree
   use casteljau_growth, only: sort_order
   use casteljau_curve_intersection, only: intersection_list, intersect_curves, self_intersect_curve
   implicit none
   private
   public :: weighted, intersect_in_sets, self_intersect_in_set, intersect_listed, curve_boxes, near_pairs

   !> The results of many pairs, in their order: rows as in `intersection_list`, and the pair of each.
   type, public :: pair_intersections
      integer :: count = 0, overlap_count = 0
      real(dp), allocatable :: points(:, :), overlaps(:, :)
      integer, allocatable :: point_pair(:), overlap_pair(:)
   end type pair_intersections

   ! A set is nodes(2, :), weights(:) and starts(0:count): curve i has the columns
   ! starts(i - 1) + 1 to starts(i). It is polynomial if its weights are equal, or there are none.

contains

   pure logical function weighted(weights, first, last)
      real(dp), intent(in), contiguous :: weights(:)
      integer, intent(in) :: first, last

      weighted = .false.
      if (size(weights) > 0) weighted = any(weights(first:last) /= weights(first))
   end function weighted

   !> Curve i of a set with itself.
   pure subroutine self_intersect_in_set(nodes, weights, starts, i, tol, found, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: i
      real(dp), intent(in) :: tol
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      associate (first => starts(i - 1) + 1, last => starts(i))
         if (weighted(weights, first, last)) then
            call self_intersect_curve(last - first, nodes(:, first:last), tol, found, status, weights(first:last))
         else
            call self_intersect_curve(last - first, nodes(:, first:last), tol, found, status)
         end if
      end associate
   end subroutine self_intersect_in_set

   !> Curve i of one set with curve j of another.
   pure subroutine intersect_in_sets(a_nodes, a_weights, a_starts, i, b_nodes, b_weights, b_starts, j, tol, found, &
                                     status)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:)
      integer, intent(in) :: i, j
      real(dp), intent(in) :: tol
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      logical :: a_rational, b_rational
      integer :: a0, a1, b0, b1

      a0 = a_starts(i - 1) + 1
      a1 = a_starts(i)
      b0 = b_starts(j - 1) + 1
      b1 = b_starts(j)
      a_rational = weighted(a_weights, a0, a1)
      b_rational = weighted(b_weights, b0, b1)
      associate (m => a1 - a0, n => b1 - b0)
         if (a_rational .and. b_rational) then
            call intersect_curves(m, a_nodes(:, a0:a1), n, b_nodes(:, b0:b1), tol, found, status, &
                                  a_weights(a0:a1), b_weights(b0:b1))
         else if (a_rational) then
            call intersect_curves(m, a_nodes(:, a0:a1), n, b_nodes(:, b0:b1), tol, found, status, a_weights(a0:a1))
         else if (b_rational) then
            call intersect_curves(m, a_nodes(:, a0:a1), n, b_nodes(:, b0:b1), tol, found, status, &
                                  b_weights=b_weights(b0:b1))
         else
            call intersect_curves(m, a_nodes(:, a0:a1), n, b_nodes(:, b0:b1), tol, found, status)
         end if
      end associate
   end subroutine intersect_in_sets

   !> Curve pairs(1, k) of one set with curve pairs(2, k) of another, for each k.
   pure subroutine intersect_listed(a_nodes, a_weights, a_starts, b_nodes, b_weights, b_starts, pairs, tol, all, status)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:), pairs(:, :)
      real(dp), intent(in) :: tol
      type(pair_intersections), intent(out) :: all
      integer, intent(out) :: status

      type(intersection_list) :: found
      integer :: k

      status = status_ok
      allocate (all%points(4, 0), all%overlaps(4, 0), all%point_pair(0), all%overlap_pair(0))
      do k = 1, size(pairs, 2)
         call intersect_in_sets(a_nodes, a_weights, a_starts, pairs(1, k), b_nodes, b_weights, b_starts, pairs(2, k), &
                                tol, found, status)
         if (status /= status_ok) return
         if (found%count > 0) call append(found%points(:, :found%count), k, all%points, all%point_pair, all%count)
         if (found%overlap_count == 0) cycle
         call append(found%overlaps(:, :found%overlap_count), k, all%overlaps, all%overlap_pair, all%overlap_count)
      end do
   end subroutine intersect_listed

   pure subroutine append(new_rows, pair, rows, pairs, count)
      real(dp), intent(in), contiguous :: new_rows(:, :)
      integer, intent(in) :: pair
      real(dp), allocatable, intent(inout) :: rows(:, :)
      integer, allocatable, intent(inout) :: pairs(:)
      integer, intent(inout) :: count

      associate (total => count + size(new_rows, 2))
         call reserve(rows, 4, total)
         call reserve(pairs, total)
         rows(:, count + 1:total) = new_rows
         pairs(count + 1:total) = pair
      end associate
      count = count + size(new_rows, 2)
   end subroutine append

   !> The boxes of the control points, so widened that curves within `tol` have boxes that meet.
   pure subroutine curve_boxes(nodes, starts, tol, boxes)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(in) :: tol
      real(dp), intent(out), contiguous :: boxes(:, :) ! (4, count)

      real(dp) :: low(2), high(2), largest, margin
      integer :: i, j

      do i = 1, ubound(starts, 1)
         low = nodes(:, starts(i))
         high = low
         do j = starts(i - 1) + 1, starts(i) - 1
            low = min(low, nodes(1:2, j))
            high = max(high, nodes(1:2, j))
         end do
         largest = max(-low(1), -low(2), high(1), high(2))
         margin = merge(node_noise*largest, tol/2, tol < 0) + 4*unit_roundoff*largest
         boxes(1:2, i) = max(low - margin, -huge(margin))
         boxes(3:4, i) = min(high + margin, huge(margin))
      end do
   end subroutine curve_boxes

   !> All (i, j), in ascending order, for which box i of `queries` meets box j of the tree, for i
   !> from `first` on; with `above`, only j > i. It stops after the i that brings the count to
   !> `enough`, and leaves `first` at the next.
   pure subroutine near_pairs(tree, queries, above, enough, first, pairs, count)
      type(box_tree), intent(in) :: tree
      real(dp), intent(in), contiguous :: queries(:, :)
      logical, intent(in) :: above
      integer, intent(in) :: enough
      integer, intent(inout) :: first
      integer, allocatable, intent(inout) :: pairs(:, :)
      integer, intent(out) :: count

      integer, allocatable :: near(:), order(:)
      real(dp), allocatable :: keys(:)
      integer :: found, k

      count = 0
      call reserve(pairs, 2, 1)
      do while (first <= size(queries, 2) .and. count < enough)
         call search_box_tree(tree, queries(:, first), near, found)
         call reserve(order, found)
         call reserve(keys, found)
         call reserve(pairs, 2, count + found)
         keys(:found) = near(:found)
         call sort_order(found, keys, order)
         do k = 1, found
            if (above .and. near(order(k)) <= first) cycle
            count = count + 1
            pairs(:, count) = [first, near(order(k))]
         end do
         first = first + 1
      end do
   end subroutine near_pairs
end module casteljau_curve_set
