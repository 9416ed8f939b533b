!> Many curves as callers lay them out, on their way to the kernels and back.
!>
!> Curve after curve, curve i has degrees(i) + 1 columns of nodes(d, :) and as many weights. Chain k has counts(k) of
!> the curves.
module casteljau_layouts
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok, status_bad_shape, status_degree_too_high
   use casteljau_memory, only: check_allocation
   use casteljau_checks, only: first_fault, unless, check_finite, check_shape, check_weights, check_plane
   use casteljau_packed_chains, only: packed_chains, make_chains, curve_count, chain_count
   implicit none
   private
   public :: pack_curves, pack_plane_curves, list_curves

contains

   !> Check curves of degrees up to `limit`, and copy them. Without `counts` they form no chains.
   pure subroutine pack_curves(nodes, degrees, weights, limit, curves, status, counts)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:), limit
      real(dp), intent(in), optional :: weights(:)
      type(packed_chains), intent(out) :: curves
      integer, intent(inout) :: status
      integer, intent(in), optional :: counts(:)

      integer :: i, chains

      chains = 0
      if (present(counts)) then
         chains = size(counts)
         status = first_fault([status, unless(all(counts > 0), status_bad_shape), &
                               unless(sum(int(counts, i8)) == size(degrees), status_bad_shape)])
      end if
      status = first_fault([status, unless(size(nodes, 1) > 0 .and. all(degrees >= 0), status_bad_shape), &
                            unless(all(degrees <= limit), status_degree_too_high), &
                            unless(sum(degrees + 1_i8) == size(nodes, 2), status_bad_shape), &
                            check_shape(shape(nodes), shape(nodes))])
      if (status == status_ok) status = check_finite(nodes)
      if (status == status_ok .and. present(weights)) status = check_shape(shape(weights), [size(nodes, 2)])
      call make_chains(size(nodes, 1), size(nodes, 2), present(weights), size(degrees), chains, curves, status)
      if (status /= status_ok) return
      curves%nodes(:, :) = nodes
      if (present(weights)) curves%weights(:) = weights
      do i = 1, chains
         curves%chain_starts(i + 1) = curves%chain_starts(i) + counts(i)
      end do
      do i = 1, size(degrees)
         curves%starts(i + 1) = curves%starts(i) + degrees(i) + 1
         if (.not. present(weights)) cycle
         status = check_weights(degrees(i) + 1, weights(curves%starts(i) + 1:curves%starts(i + 1)))
         if (status /= status_ok) return
      end do
   end subroutine pack_curves

   !> The same for curves that are to be intersected, or to form paths and regions.
   pure subroutine pack_plane_curves(nodes, degrees, weights, curves, status, counts)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(in) :: degrees(:)
      real(dp), intent(in), optional :: weights(:)
      type(packed_chains), intent(out) :: curves
      integer, intent(inout) :: status
      integer, intent(in), optional :: counts(:)

      if (status == status_ok) status = check_plane(nodes)
      call pack_curves(nodes, degrees, weights, max_edge_degree, curves, status, counts)
   end subroutine pack_plane_curves

   !> Plane chains as callers lay them out. After a failure nothing is allocated.
   pure subroutine list_curves(chains, nodes, weights, degrees, counts, status)
      type(packed_chains), intent(in) :: chains
      real(dp), allocatable, intent(out) :: nodes(:, :), weights(:)
      integer, allocatable, intent(out) :: degrees(:), counts(:)
      integer, intent(inout) :: status

      type(packed_chains) :: listed ! with degrees and counts in place of starts
      integer :: columns

      if (status /= status_ok) return
      associate (m => curve_count(chains), n => chain_count(chains))
         columns = 0
         if (m > 0) columns = size(chains%nodes, 2)
         allocate (listed%nodes(2, columns), listed%weights(columns), listed%starts(m), listed%chain_starts(n), &
                   stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         if (m > 0) then
            listed%nodes(:, :) = chains%nodes
            listed%weights(:) = 1
            listed%weights(:size(chains%weights)) = chains%weights
            listed%starts(:) = chains%starts(2:) - chains%starts(:m) - 1
            listed%chain_starts(:) = chains%chain_starts(2:) - chains%chain_starts(:n)
         end if
      end associate
      call move_alloc(listed%nodes, nodes)
      call move_alloc(listed%weights, weights)
      call move_alloc(listed%starts, degrees)
      call move_alloc(listed%chain_starts, counts)
   end subroutine list_curves
end module casteljau_layouts
