!> Many plane curves of any degrees, laid end to end, and the intersections of pairs of them.
module casteljau_curve_set
   use casteljau_kinds, only: dp, unit_roundoff, node_noise
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_sorting, only: sort_order
   use casteljau_curve_intersection, only: intersection_list, intersect_curves, self_intersect_curve
   implicit none
   private
   public :: weighted, last_weight, intersect_in_sets, self_intersect_in_set, intersect_listed, curve_boxes, near_pairs

   !> The points or the overlaps of many pairs, in their order: rows as in `intersection_list`, and the pair of each.
   type, public :: pair_rows
      integer :: count = 0
      real(dp), allocatable :: rows(:, :)
      integer, allocatable :: pairs(:)
   end type pair_rows

   ! A set is nodes(2, :), weights(:) and starts(0:count): curve i has the columns
   ! starts(i - 1) + 1 to starts(i). It is polynomial if its weights are equal, or there are none.

contains

   pure logical function weighted(weights, first, last)
      real(dp), intent(in), contiguous :: weights(:)
      integer, intent(in) :: first, last

      weighted = .false.
      if (size(weights) > 0) weighted = any(weights(first:last) /= weights(first))
   end function weighted

   !> weights(first:last_weight(...)) are those of a rational curve, and none of a polynomial one.
   pure integer function last_weight(weights, first, last)
      real(dp), intent(in), contiguous :: weights(:)
      integer, intent(in) :: first, last

      last_weight = merge(last, 0, weighted(weights, first, last))
   end function last_weight

   !> Curve i of a set with itself.
   pure subroutine self_intersect_in_set(nodes, weights, starts, i, tol, found, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      integer, intent(in) :: i
      real(dp), intent(in) :: tol
      type(intersection_list), intent(inout) :: found
      integer, intent(out) :: status

      associate (first => starts(i - 1) + 1, last => starts(i))
         call self_intersect_curve(last - first, nodes(:, first:last), &
                                   weights(first:last_weight(weights, first, last)), tol, found, status)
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

      associate (a0 => a_starts(i - 1) + 1, a1 => a_starts(i), b0 => b_starts(j - 1) + 1, b1 => b_starts(j))
         call intersect_curves(a1 - a0, a_nodes(:, a0:a1), a_weights(a0:last_weight(a_weights, a0, a1)), &
                               b1 - b0, b_nodes(:, b0:b1), b_weights(b0:last_weight(b_weights, b0, b1)), &
                               tol, found, status)
      end associate
   end subroutine intersect_in_sets

   !> Curve pairs(1, k) of one set with curve pairs(2, k) of another, for each k.
   pure subroutine intersect_listed(a_nodes, a_weights, a_starts, b_nodes, b_weights, b_starts, pairs, tol, &
                                    points, overlaps, status)
      real(dp), intent(in), contiguous :: a_nodes(:, :), a_weights(:), b_nodes(:, :), b_weights(:)
      integer, intent(in), contiguous :: a_starts(0:), b_starts(0:), pairs(:, :)
      real(dp), intent(in) :: tol
      type(pair_rows), intent(out) :: points, overlaps
      integer, intent(out) :: status

      type(intersection_list) :: found
      integer :: k

      status = status_ok
      do k = 1, size(pairs, 2)
         call intersect_in_sets(a_nodes, a_weights, a_starts, pairs(1, k), b_nodes, b_weights, b_starts, pairs(2, k), &
                                tol, found, status)
         if (found%count > 0) call append(found%count, found%points, k, points, status)
         if (found%overlap_count > 0) call append(found%overlap_count, found%overlaps, k, overlaps, status)
         if (status /= status_ok) return
      end do
   end subroutine intersect_listed

   pure subroutine append(count, rows, pair, list, status)
      integer, intent(in) :: count, pair
      real(dp), intent(in) :: rows(4, count)
      type(pair_rows), intent(inout) :: list
      integer, intent(inout) :: status

      call reserve(list%rows, 4, list%count + count, status)
      call reserve(list%pairs, list%count + count, status)
      if (status /= status_ok) return
      list%rows(:, list%count + 1:list%count + count) = rows
      list%pairs(list%count + 1:list%count + count) = pair
      list%count = list%count + count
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

   !> All (i, j), in ascending order, for which box i of `queries` meets box j of `boxes`, for i
   !> from `first` on; with `above`, only j > i. It stops after the i that brings the count to
   !> `enough`, and leaves `first` at the next.
   pure subroutine near_pairs(queries, boxes, above, enough, first, pairs, count, status)
      real(dp), intent(in), contiguous :: queries(:, :), boxes(:, :)
      logical, intent(in) :: above
      integer, intent(in) :: enough
      integer, intent(inout) :: first
      integer, allocatable, intent(out) :: pairs(:, :)
      integer, intent(out) :: count, status

      type(box_tree) :: tree
      integer, allocatable :: near(:), order(:)
      real(dp), allocatable :: keys(:)
      integer :: found, k

      count = 0
      status = status_ok
      call build_box_tree(boxes, tree, status)
      do while (first <= size(queries, 2) .and. count < enough)
         call search_box_tree(tree, queries(:, first), near, found, status)
         call reserve(order, found, status)
         call reserve(keys, found, status)
         call reserve(pairs, 2, count + found, status)
         if (status /= status_ok) return
         keys(:found) = near(:found)
         call sort_order(found, keys, order, status)
         do k = 1, found
            if (above .and. near(order(k)) <= first) cycle
            count = count + 1
            pairs(:, count) = [first, near(order(k))]
         end do
         first = first + 1
      end do
   end subroutine near_pairs
end module casteljau_curve_set
