!> Disjoint sets of the integers 1..n. Start with parent(i) = i. A set is named by its least
!> member, and no parent exceeds its child, so one ascending pass of parent(i) = parent(parent(i))
!> labels every member with that name.
module casteljau_disjoint_sets
   implicit none
   private
   public :: find_set, join_sets

contains

   pure subroutine find_set(parent, member, root)
      integer, intent(inout) :: parent(:)
      integer, value :: member
      integer, intent(out) :: root

      root = member
      do while (parent(root) /= root)
         parent(root) = parent(parent(root))
         root = parent(root)
      end do
   end subroutine find_set

   pure subroutine join_sets(parent, first, second)
      integer, intent(inout) :: parent(:)
      integer, value :: first, second

      integer :: a, b

      call find_set(parent, first, a)
      call find_set(parent, second, b)
      parent(max(a, b)) = min(a, b)
   end subroutine join_sets
end module casteljau_disjoint_sets
