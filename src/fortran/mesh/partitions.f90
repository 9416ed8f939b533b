!> The cells of a mesh in parts: its materials, or the connected pieces of those.
!>
!> Parts are numbered by rising area, and a value that several of them share belongs to the first. So whoever works
!> through them in order, changing only a part's own values, never disturbs a part that is done, and a thin part is
!> not left without values of its own.
module casteljau_partitions
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_sorting, only: sort_order, bucket
   use casteljau_disjoint_sets, only: join_sets
   use casteljau_reference_cell, only: max_sides
   use casteljau_meshes, only: cell_mesh, neighbour
   implicit none
   private
   public :: partition_by_label, partition_into_pieces, find_owners

   type, public :: partition
      integer :: count = 0
      integer, allocatable :: parts(:) ! of each cell
      integer, allocatable :: cells(:), last(:) ! part g has cells(last(g - 1) + 1:last(g)), ascending
   end type partition

contains

   !> Labels run from 1, and need not all be used.
   pure subroutine partition_by_label(mesh, labels, found, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: labels(:)
      type(partition), intent(out) :: found
      integer, intent(out) :: status

      real(dp), allocatable :: areas(:)
      integer, allocatable :: order(:), ranks(:)
      integer :: c, n

      n = maxval(labels)
      allocate (areas(n), order(n), ranks(n), found%parts(mesh%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      areas(:) = 0
      do c = 1, mesh%count
         areas(labels(c)) = areas(labels(c)) + mesh%areas(c)
      end do
      call sort_order(n, areas, order, status)
      if (status /= status_ok) return
      do c = 1, n
         if (areas(order(c)) > 0) found%count = found%count + 1
         ranks(order(c)) = found%count
      end do
      do c = 1, mesh%count
         found%parts(c) = ranks(labels(c))
      end do
      call bucket(found%parts, found%count, found%cells, found%last, status)
   end subroutine partition_by_label

   !> A piece is cells of one material that are joined by their sides.
   pure subroutine partition_into_pieces(mesh, materials, found, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: materials(:)
      type(partition), intent(out) :: found
      integer, intent(out) :: status

      integer, allocatable :: pieces(:)
      integer :: c, side, other, count

      allocate (pieces(mesh%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do c = 1, mesh%count
         pieces(c) = c
         do side = 1, max_sides
            other = neighbour(mesh, c, side)
            if (other == 0 .or. other > c) cycle
            if (materials(other) == materials(c)) call join_sets(pieces, c, other)
         end do
      end do
      count = 0
      do c = 1, mesh%count
         if (pieces(c) == c) count = count + 1
         pieces(c) = merge(count, pieces(pieces(c)), pieces(c) == c)
      end do
      call partition_by_label(mesh, pieces, found, status)
   end subroutine partition_into_pieces

   !> The first part that has each value, where cell c has values(starts(c - 1) + 1:starts(c)).
   pure subroutine find_owners(found, starts, values, owners)
      type(partition), intent(in) :: found
      integer, intent(in) :: starts(0:), values(:)
      integer, intent(out) :: owners(:)

      integer :: c, n

      owners = huge(owners)
      do c = 1, size(found%parts)
         do n = starts(c - 1) + 1, starts(c)
            owners(values(n)) = min(owners(values(n)), found%parts(c))
         end do
      end do
   end subroutine find_owners
end module casteljau_partitions
