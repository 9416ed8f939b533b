!> The pieces of the boundary of a Boolean combination: which arcs they lie on, and how they follow each other.
module casteljau_fragments
   use casteljau_kinds, only: dp
   use casteljau_constants, only: fill_even_odd, boolean_union, boolean_intersection, boolean_difference
   implicit none
   private
   public :: way_of, link

   !> Part of an arc, as a rule all of it, directed so that the inside is on its left.
   type, public :: fragment
      integer :: arc
      integer :: way ! 1 if it runs to the right, -1 if to the left
      real(dp) :: s(2) ! at its left and right end
      integer :: vertex(2)
      integer :: next
      integer :: beneath ! in a sweep, the arc below its left end, or 0
      integer, private :: waiting = 0 ! while it waits to be linked to, the one that has waited longer
   end type fragment

contains

   !> The way of the fragment on an arc, or 0 if that is not boundary, from the operands' winding numbers above it.
   pure integer function way_of(operation, fill_rule, above, step)
      integer, value :: operation, fill_rule
      integer, intent(in) :: above(2), step(2)

      way_of = inside(above(1), above(2)) - inside(above(1) - step(1), above(2) - step(2))
   contains
      pure integer function inside(first, second)
         integer, value :: first, second

         logical :: filled(2)

         filled = iand([first, second], merge(1, not(0), fill_rule == fill_even_odd)) /= 0
         select case (operation)
         case (boolean_union)
            inside = merge(1, 0, filled(1) .or. filled(2))
         case (boolean_intersection)
            inside = merge(1, 0, filled(1) .and. filled(2))
         case (boolean_difference)
            inside = merge(1, 0, filled(1) .and. .not. filled(2))
         case default
            inside = merge(1, 0, filled(1) .neqv. filled(2))
         end select
      end function inside
   end function way_of

   !> Link each fragment that arrives at a vertex to the one that leaves across the same wedge of the inside: the next
   !> clockwise. Those that begin and that end there are listed from the bottom up, and are matched like brackets,
   !> going round twice. One that is listed with a minus sign has turned back in x, and so runs the other way here.
   pure subroutine link(m, begun, n, ended, fragments)
      integer, value :: m, n
      integer, intent(in) :: begun(m), ended(n)
      type(fragment), intent(inout), contiguous :: fragments(:)

      integer :: round, k, item, top
      logical :: leaves

      top = 0
      do round = 1, 2
         if (round == 2 .and. top == 0) exit
         do k = 1, m + n
            if (k <= m) then
               item = begun(k)
            else
               item = ended(m + n + 1 - k)
            end if
            leaves = fragments(abs(item))%way*item > 0 .eqv. k <= m
            item = abs(item)
            if (leaves .and. round == 1) then
               fragments(item)%waiting = top
               top = item
            else if (.not. leaves .and. top > 0 .and. fragments(item)%next == 0) then
               fragments(item)%next = top
               top = fragments(top)%waiting
            end if
         end do
      end do
   end subroutine link
end module casteljau_fragments
