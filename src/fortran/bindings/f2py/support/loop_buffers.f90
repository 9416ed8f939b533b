!> How loops lie in a result buffer.
module casteljau_loop_buffers
   use casteljau_kinds, only: i8
   use casteljau_status, only: status_ok
   use casteljau_loop_set, only: loop_set
   use casteljau_result_buffers, only: result_buffer, add_reals, add_integers, hand_out
   implicit none
   private
   public :: hand_out_loops

contains

   !> The reals are nodes, weights, areas and spans; the integers starts, loop starts and sources. Spans and sources
   !> are there only if the loops keep them.
   !> `sizes` counts the nodes, weights, edges and loops.
   subroutine hand_out_loops(found, handle, sizes, status)
      type(loop_set), intent(in) :: found
      integer(i8), intent(out) :: handle(3)
      integer, intent(out) :: sizes(4)
      integer, intent(inout) :: status

      type(result_buffer) :: buffer

      sizes = 0
      if (status == status_ok) then
         sizes(1) = found%starts(found%edge_count + 1)
         sizes(2:) = [merge(sizes(1), 0, found%rational), found%edge_count, found%loop_count]
         call add_reals(buffer, 2*sizes(1), found%nodes, status)
         call add_reals(buffer, sizes(2), found%weights, status)
         call add_reals(buffer, sizes(4), found%areas, status)
         if (found%sourced) call add_reals(buffer, 2*sizes(3), found%spans, status)
         call add_integers(buffer, sizes(3) + 1, found%starts, status)
         call add_integers(buffer, sizes(4) + 1, found%loop_starts, status)
         if (found%sourced) call add_integers(buffer, sizes(3), found%sources, status)
      end if
      call hand_out(buffer, handle, status)
   end subroutine hand_out_loops
end module casteljau_loop_buffers
