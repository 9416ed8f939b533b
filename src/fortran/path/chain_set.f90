!> Chains of plane curves, open or closed, as they are built one curve at a time.
!>
!> Given chains are a curve set, chain_starts(0:count) and closed(count): chain k has the curves
!> chain_starts(k - 1) + 1 to chain_starts(k), at least one, and each begins exactly where the one before ends.
module casteljau_chain_set
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_curve_set, only: last_weight
   implicit none
   private
   public :: add_curve, end_chain, add_chain

   !> Curve i has the columns ends(i - 1) + 1 to ends(i), and chain k the curves chain_ends(k - 1) + 1 to
   !> chain_ends(k); the first of each begins at 1. The arrays may be longer than what they hold.
   type, public :: chain_set
      integer :: node_count = 0, curve_count = 0, chain_count = 0
      integer :: pending = 0 ! the curves of the chain that has not been ended
      logical :: rational = .false.
      real(dp), allocatable :: nodes(:, :), weights(:) ! the weights only if `rational`
      integer, allocatable :: ends(:), chain_ends(:)
      integer, allocatable :: closed(:) ! 1 or 0
   end type chain_set

contains

   !> Add a curve of degree n to the current chain. It is polynomial if its weights are absent or empty.
   pure subroutine add_curve(chains, n, nodes, status, weights)
      type(chain_set), intent(inout) :: chains
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)
      integer, intent(inout) :: status
      real(dp), intent(in), optional :: weights(:)

      logical :: rational

      rational = present(weights)
      if (rational) rational = size(weights) > 0
      associate (first => chains%node_count + 1, last => chains%node_count + n + 1)
         call reserve(chains%nodes, 2, last, status)
         call reserve(chains%ends, chains%curve_count + 1, status)
         if (rational .or. chains%rational) call reserve(chains%weights, last, status)
         if (status /= status_ok) return
         chains%nodes(1:2, first:last) = nodes
         if (rational) then
            if (.not. chains%rational) chains%weights(:first - 1) = 1
            chains%weights(first:last) = weights
            chains%rational = .true.
         else if (chains%rational) then
            chains%weights(first:last) = 1
         end if
      end associate
      chains%node_count = chains%node_count + n + 1
      chains%curve_count = chains%curve_count + 1
      chains%ends(chains%curve_count) = chains%node_count
      chains%pending = chains%pending + 1
   end subroutine add_curve

   !> End the current chain, if it has any curve.
   pure subroutine end_chain(chains, closed, status)
      type(chain_set), intent(inout) :: chains
      logical, intent(in) :: closed
      integer, intent(inout) :: status

      if (chains%pending == 0) return
      call reserve(chains%chain_ends, chains%chain_count + 1, status)
      call reserve(chains%closed, chains%chain_count + 1, status)
      if (status /= status_ok) return
      chains%chain_count = chains%chain_count + 1
      chains%chain_ends(chains%chain_count) = chains%curve_count
      chains%closed(chains%chain_count) = merge(1, 0, closed)
      chains%pending = 0
   end subroutine end_chain

   !> Add as one chain the curves of a set that these starts are of.
   pure subroutine add_chain(chains, nodes, weights, starts, closed, status)
      type(chain_set), intent(inout) :: chains
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in) :: starts(0:)
      logical, intent(in) :: closed
      integer, intent(inout) :: status

      integer :: i

      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            call add_curve(chains, last - first, nodes(:, first:last), status, &
                           weights(first:last_weight(weights, first, last)))
         end associate
      end do
      call end_chain(chains, closed, status)
   end subroutine add_chain
end module casteljau_chain_set
