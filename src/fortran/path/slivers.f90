!> Where two true outlines touch or run together, the fitted ones cross again and again, and leave slivers between them.
module casteljau_slivers
   use casteljau_kinds, only: dp
   use casteljau_curve_pair, only: length
   use casteljau_loop_set, only: loop_set
   implicit none
   private
   public :: has_cubics, drop_slivers

contains

   !> The only cubics in a result are fitted ones.
   pure logical function has_cubics(found, first, last)
      type(loop_set), intent(in) :: found
      integer, intent(in) :: first, last

      has_cubics = any(found%starts(first + 1:last + 1) - found%starts(first:last) == 4)
   end function has_cubics

   !> Drop the loops whose mean width, twice the area over the perimeter, is less than `tol` if they have a cubic, and
   !> else less than `thinnest`.
   pure subroutine drop_slivers(found, tol, thinnest)
      type(loop_set), intent(inout) :: found
      real(dp), intent(in) :: tol, thinnest

      real(dp) :: perimeter
      integer :: loops, k, first, last, column, i, j, edges, columns

      loops = found%loop_count
      found%loop_count = 0
      edges = 0
      last = 0
      do k = 1, loops
         first = last + 1
         last = found%loop_starts(k + 1)
         perimeter = 0
         do j = found%starts(first) + 2, found%starts(last + 1)
            perimeter = perimeter + length(found%nodes(1:2, j) - found%nodes(1:2, j - 1))
         end do
         if (2*abs(found%areas(k)) < perimeter*merge(tol, thinnest, has_cubics(found, first, last))) cycle
         column = found%starts(first)
         columns = found%starts(edges + 1)
         do j = 1, found%starts(last + 1) - column
            found%nodes(1:2, columns + j) = found%nodes(1:2, column + j)
            found%weights(columns + j) = found%weights(column + j)
         end do
         do i = first, last
            edges = edges + 1
            found%starts(edges + 1) = found%starts(i + 1) - column + columns
            if (.not. found%sourced) cycle
            found%sources(edges) = found%sources(i)
            found%spans(1:2, edges) = found%spans(1:2, i)
         end do
         found%loop_count = found%loop_count + 1
         found%loop_starts(found%loop_count + 1) = edges
         found%areas(found%loop_count) = found%areas(k)
      end do
      found%edge_count = edges
   end subroutine drop_slivers
end module casteljau_slivers
