!> How chains lie in a result buffer.
module casteljau_chain_buffers
   use casteljau_kinds, only: i8
   use casteljau_chain_set, only: chain_set
   use casteljau_result_buffers, only: result_buffer, add_reals, add_integers, hand_out
   implicit none
   private
   public :: hand_out_chains, add_chains

contains

   subroutine hand_out_chains(chains, handle, status)
      type(chain_set), intent(in) :: chains
      integer(i8), intent(out) :: handle(3)
      integer, intent(inout) :: status

      type(result_buffer) :: buffer

      call add_chains(buffer, chains, status)
      call hand_out(buffer, handle, status)
   end subroutine hand_out_chains

   !> The reals are nodes and weights. The integers are the numbers of nodes, curves and chains, and then the starts
   !> of the curves, the starts of the chains, and which are closed.
   pure subroutine add_chains(buffer, chains, status)
      type(result_buffer), intent(inout) :: buffer
      type(chain_set), intent(in) :: chains
      integer, intent(inout) :: status

      call add_integers(buffer, 4, [chains%node_count, chains%curve_count, chains%chain_count, 0], status)
      if (chains%curve_count > 0) then
         call add_reals(buffer, 2*chains%node_count, chains%nodes, status)
         if (chains%rational) call add_reals(buffer, chains%node_count, chains%weights, status)
         call add_integers(buffer, chains%curve_count, chains%ends, status)
      end if
      call add_integers(buffer, 1, [0], status)
      if (chains%chain_count > 0) then
         call add_integers(buffer, chains%chain_count, chains%chain_ends, status)
         call add_integers(buffer, chains%chain_count, chains%closed, status)
      end if
   end subroutine add_chains
end module casteljau_chain_buffers
