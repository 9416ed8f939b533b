!> Chains of curves in arrays that are exactly as long as what they hold: the form in which kernels take them.
module casteljau_packed_chains
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_loop_set, only: loop_set
   use casteljau_chain_set, only: chain_set
   implicit none
   private
   public :: make_chains, copy_chains, move_chains, pack_chains, reverse_chains, curve_count, chain_count

   !> Curve i has the columns starts(i) + 1 to starts(i + 1), and chain k the curves chain_starts(k) + 1 to
   !> chain_starts(k + 1). There are no weights if no curve is rational. A variable that was never set has no chains.
   type, public :: packed_chains
      real(dp), allocatable :: nodes(:, :), weights(:)
      integer, allocatable :: starts(:), chain_starts(:)
      logical, allocatable :: closed(:)
   end type packed_chains

   interface pack_chains
      module procedure pack_chain_set, pack_loop_set
   end interface pack_chains

contains

   !> Room for closed chains, with all starts 0. The starts come last, so that a failure leaves no chains.
   pure subroutine make_chains(d, columns, rational, curves, count, chains, status)
      integer, intent(in) :: d, columns, curves, count
      logical, intent(in) :: rational
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (chains%nodes(d, columns), chains%weights(merge(columns, 0, rational)), chains%closed(count), &
                stat=status)
      if (status == 0) allocate (chains%chain_starts(count + 1), chains%starts(curves + 1), source=0, stat=status)
      call check_allocation(status)
      if (status == status_ok) chains%closed(:) = .true.
   end subroutine make_chains

   pure integer function curve_count(chains)
      type(packed_chains), intent(in) :: chains

      curve_count = 0
      if (allocated(chains%starts)) curve_count = size(chains%starts) - 1
   end function curve_count

   pure integer function chain_count(chains)
      type(packed_chains), intent(in) :: chains

      chain_count = 0
      if (allocated(chains%starts)) chain_count = size(chains%closed)
   end function chain_count

   !> The arrays of the copy are allocated even if there are no chains.
   pure subroutine copy_chains(from, to, status)
      type(packed_chains), intent(in) :: from
      type(packed_chains), intent(out) :: to
      integer, intent(inout) :: status

      if (curve_count(from) == 0) then
         call make_chains(2, 0, .false., 0, 0, to, status)
         return
      end if
      call make_chains(size(from%nodes, 1), size(from%nodes, 2), size(from%weights) > 0, curve_count(from), &
                       chain_count(from), to, status)
      if (status /= status_ok) return
      to%nodes(:, :) = from%nodes
      to%weights(:) = from%weights
      to%starts(:) = from%starts
      to%chain_starts(:) = from%chain_starts
      to%closed(:) = from%closed
   end subroutine copy_chains

   pure subroutine move_chains(from, to)
      type(packed_chains), intent(inout) :: from
      type(packed_chains), intent(out) :: to

      call move_alloc(from%nodes, to%nodes)
      call move_alloc(from%weights, to%weights)
      call move_alloc(from%starts, to%starts)
      call move_alloc(from%chain_starts, to%chain_starts)
      call move_alloc(from%closed, to%closed)
   end subroutine move_chains

   pure subroutine pack_chain_set(set, chains, status)
      type(chain_set), intent(in) :: set
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      call make_chains(2, set%node_count, set%rational, set%curve_count, set%chain_count, chains, status)
      if (status /= status_ok .or. set%chain_count == 0) return
      chains%nodes(:, :) = set%nodes(:, :set%node_count)
      if (set%rational) chains%weights(:) = set%weights(:set%node_count)
      chains%starts(2:) = set%ends(:set%curve_count)
      chains%chain_starts(2:) = set%chain_ends(:set%chain_count)
      chains%closed(:) = set%closed(:set%chain_count) /= 0
   end subroutine pack_chain_set

   pure subroutine pack_loop_set(set, chains, status)
      type(loop_set), intent(in) :: set
      type(packed_chains), intent(out) :: chains
      integer, intent(inout) :: status

      if (status /= status_ok) return
      call make_chains(2, set%starts(set%edge_count + 1), set%rational, set%edge_count, set%loop_count, chains, status)
      if (status /= status_ok) return
      chains%nodes(:, :) = set%nodes(:, :size(chains%nodes, 2))
      chains%weights(:) = set%weights(:size(chains%weights))
      chains%starts(:) = set%starts(:size(chains%starts))
      chains%chain_starts(:) = set%loop_starts(:size(chains%chain_starts))
   end subroutine pack_loop_set

   !> The same from end to start: each chain runs the other way, and the last comes first.
   pure subroutine reverse_chains(from, to, status)
      type(packed_chains), intent(in) :: from
      type(packed_chains), intent(out) :: to
      integer, intent(inout) :: status

      call copy_chains(from, to, status)
      if (status /= status_ok .or. curve_count(from) == 0) return
      to%nodes(:, :) = from%nodes(:, size(from%nodes, 2):1:-1)
      to%weights(:) = from%weights(size(from%weights):1:-1)
      to%starts(:) = size(from%nodes, 2) - from%starts(size(from%starts):1:-1)
      to%chain_starts(:) = curve_count(from) - from%chain_starts(size(from%chain_starts):1:-1)
      to%closed(:) = from%closed(size(from%closed):1:-1)
   end subroutine reverse_chains
end module casteljau_packed_chains
