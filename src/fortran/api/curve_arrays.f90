!> The same work on each of many curves in any dimension d, which are laid out as layouts.f90 says.
module casteljau_api_curve_arrays
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_net_degree
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_shape, check_k
   use casteljau_bulk, only: evaluate_each, measure_each, bound_each, closest_on_each, flatten_each
   use casteljau_packed_chains, only: packed_chains
   use casteljau_layouts, only: pack_curves
   implicit none
   private
   public :: curves_evaluate, curves_length, curves_bounds, curves_closest, curves_flatten

contains

   !> The points of every curve at the same parameters.
   pure subroutine curves_evaluate(nodes, degrees, s, points, status, weights, k)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(in), contiguous :: s(:)
      real(dp), intent(out) :: points(:, :, :) ! (d, size(s), curves)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      integer, intent(in), optional :: k

      integer, parameter :: at_once = 256 ! curves, whose points stay in the cache until they are transposed
      type(packed_chains) :: curves
      real(dp), allocatable :: values(:, :, :)
      integer :: before, i

      status = first_fault([check_shape(shape(points), [size(nodes, 1), size(s), size(degrees)]), check_k(k), &
                            check_finite(s)])
      call pack_curves(nodes, degrees, weights, max_net_degree, curves, status)
      if (status /= status_ok .or. size(points) == 0) return
      allocate (values(size(s), size(nodes, 1), min(at_once, size(degrees))), stat=status)
      call check_allocation(status)
      do before = 0, size(degrees) - 1, at_once
         if (status /= status_ok) return
         associate (n => min(at_once, size(degrees) - before))
            call evaluate_each(curves%nodes, curves%weights, curves%starts(before + 1:before + n + 1), s, &
                               given_or(k, 1), values(:, :, :n), status)
            do i = 1, size(nodes, 1)
               points(i, :, before + 1:before + n) = values(:, i, :n)
            end do
         end associate
      end do
   end subroutine curves_evaluate

   pure subroutine curves_length(nodes, degrees, lengths, status, weights)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: lengths(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(packed_chains) :: curves

      status = check_shape(shape(lengths), shape(degrees))
      call pack_curves(nodes, degrees, weights, max_net_degree, curves, status)
      if (status == status_ok) call measure_each(curves%nodes, curves%weights, curves%starts, lengths, status)
   end subroutine curves_length

   !> The lowest and the highest corner of the smallest box around each curve.
   pure subroutine curves_bounds(nodes, degrees, boxes, status, weights)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(out) :: boxes(:, :, :) ! (d, 2, curves)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(packed_chains) :: curves
      real(dp), allocatable :: extremes(:, :, :)

      status = check_shape(shape(boxes), [size(nodes, 1), 2, size(degrees)])
      call pack_curves(nodes, degrees, weights, max_net_degree, curves, status)
      if (status /= status_ok) return
      allocate (extremes(2, size(nodes, 1), size(degrees)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call bound_each(curves%nodes, curves%weights, curves%starts, extremes, status)
      if (status /= status_ok) return
      boxes(:, 1, :) = extremes(1, :, :)
      boxes(:, 2, :) = extremes(2, :, :)
   end subroutine curves_bounds

   !> The parameter at which curve i is nearest to point i, and the distance.
   pure subroutine curves_closest(nodes, degrees, points, s, distances, status, weights)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(in), contiguous :: points(:, :) ! (d, curves)
      real(dp), intent(out) :: s(:), distances(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      type(packed_chains) :: curves

      status = first_fault([check_shape(shape(points), [size(nodes, 1), size(degrees)]), check_finite(points), &
                            check_shape(shape(s), shape(degrees)), check_shape(shape(distances), shape(degrees))])
      call pack_curves(nodes, degrees, weights, max_net_degree, curves, status)
      if (status /= status_ok) return
      call closest_on_each(curves%nodes, curves%weights, curves%starts, points, s, distances, status)
   end subroutine curves_closest

   !> For one curve after another, the corners of a polyline within `tol` of it; curve i has counts(i) of them.
   pure subroutine curves_flatten(nodes, degrees, tol, corners, counts, status, weights)
      real(dp), intent(in) :: nodes(:, :), tol
      integer, intent(in) :: degrees(:)
      real(dp), allocatable, intent(out) :: corners(:, :)
      integer, intent(out) :: counts(:), status
      real(dp), intent(in), optional :: weights(:)

      type(packed_chains) :: curves
      real(dp), allocatable :: found(:, :)
      integer, allocatable :: ends(:)
      integer :: failed

      status = first_fault([check_shape(shape(counts), shape(degrees)), check_finite([tol]), &
                            unless(tol >= 0, status_bad_argument)])
      call pack_curves(nodes, degrees, weights, max_net_degree, curves, status)
      if (status == status_ok .and. size(degrees) == 0) call copy(nodes, corners, status)
      if (status /= status_ok .or. size(degrees) == 0) return
      call copy(curves%starts, ends, status)
      counts = 1
      if (status == status_ok) then
         call flatten_each(curves%nodes, curves%weights, curves%starts, tol, counts, found, ends, failed, status)
      end if
      if (status /= status_ok) return
      counts = ends(2:) - ends(:size(counts))
      call copy(found(:, :ends(size(ends))), corners, status)
   end subroutine curves_flatten
end module casteljau_api_curve_arrays
