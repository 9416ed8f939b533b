!> Outlines as a parcel.
module casteljau_outline_parcel
   use casteljau_kinds, only: dp, i8
   use casteljau_outlines, only: outlines
   use casteljau_parcel, only: send_parcel
   implicit none
   private
   public :: send_outlines

contains

   !> The reals are nodes, weights, spans and areas; the integers starts, loop starts and sources.
   !> `sizes` counts the nodes, weights, sides and loops.
   subroutine send_outlines(found, ticket, sizes)
      type(outlines), intent(in) :: found
      integer(i8), intent(out) :: ticket(3)
      integer, intent(out) :: sizes(4)

      real(dp), allocatable :: reals(:)
      integer, allocatable :: integers(:)
      integer :: n, nw

      n = found%starts(found%side_count + 1)
      nw = merge(n, 0, found%rational)
      associate (sides => found%side_count, loops => found%loop_count)
         sizes = [n, nw, sides, loops]
         allocate (reals(2*n + nw + 2*sides + loops), integers(2*sides + loops + 2))
         reals(1:2*n:2) = found%nodes(1, :n)
         reals(2:2*n:2) = found%nodes(2, :n)
         reals(2*n + 1:2*n + nw) = found%weights(:nw)
         reals(2*n + nw + 1:2*n + nw + 2*sides:2) = found%spans(1, :sides)
         reals(2*n + nw + 2:2*n + nw + 2*sides:2) = found%spans(2, :sides)
         reals(2*n + nw + 2*sides + 1:) = found%areas(:loops)
         integers(:sides + 1) = found%starts(:sides + 1)
         integers(sides + 2:sides + loops + 2) = found%loop_starts(:loops + 1)
         integers(sides + loops + 3:) = found%sources(:sides) - 1
      end associate
      call send_parcel(reals, integers, ticket)
   end subroutine send_outlines
end module casteljau_outline_parcel
