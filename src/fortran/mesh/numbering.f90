!> One numbering for the nodes of cells that share corners and sides. Stored fields depend on it: it never changes.
module casteljau_numbering
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: max_sides, side_count, side_node
   use casteljau_meshes, only: cell_mesh, shape_of, side_point
   implicit none
   private
   public :: number_nodes

contains

   !> Number from 1 the nodes of a degree from 1, which `starts` lays out. At the mesh's own degree these are its
   !> points in order, less any that no cell uses. At another they are the corners in that order, then the sides,
   !> each from its lower corner, and then the interiors.
   pure subroutine number_nodes(mesh, degree, starts, numbers, count, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: degree, starts(0:mesh%count)
      integer, intent(out) :: numbers(starts(mesh%count)), count, status

      integer :: c, k, n

      numbers = 0
      if (degree == mesh%degree) then
         numbers = mesh%nodes
      else
         do c = 1, mesh%count
            do k = 1, side_count(shape_of(mesh, c))
               numbers(starts(c - 1) + side_node(shape_of(mesh, c), degree, k, 0)) = side_point(mesh, c, k, 0)
            end do
         end do
      end if
      call close_gaps(size(mesh%points, 2), numbers, count, status)
      if (status /= status_ok .or. degree == mesh%degree) return
      do c = 1, mesh%count
         do k = 1, side_count(shape_of(mesh, c))
            if (mesh%across(k, c) > 0 .and. mesh%across(k, c) < max_sides*(c - 1) + k) cycle
            call number_side(max_sides*(c - 1) + k, numbers)
            if (mesh%across(k, c) > 0) call number_side(mesh%across(k, c), numbers)
            count = count + degree - 1
         end do
      end do
      do n = 1, size(numbers)
         if (numbers(n) > 0) cycle
         count = count + 1
         numbers(n) = count
      end do

   contains

      pure subroutine number_side(side, numbers)
         integer, intent(in) :: side
         integer, intent(inout) :: numbers(:)

         integer :: m

         associate (c => (side - 1)/max_sides + 1, k => modulo(side - 1, max_sides) + 1)
            associate (rising => side_point(mesh, c, k, 0) < side_point(mesh, c, k, mesh%degree))
               do m = 1, degree - 1
                  numbers(starts(c - 1) + side_node(shape_of(mesh, c), degree, k, m)) = &
                     count + merge(m, degree - m, rising)
               end do
            end associate
         end associate
      end subroutine number_side
   end subroutine number_nodes

   !> Renumber from 1 to `count`, keeping the order. Zeros stay.
   pure subroutine close_gaps(highest, numbers, count, status)
      integer, intent(in) :: highest
      integer, intent(inout) :: numbers(:)
      integer, intent(out) :: count, status

      integer, allocatable :: new(:)
      integer :: n

      count = 0
      allocate (new(0:highest), source=0, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do n = 1, size(numbers)
         new(numbers(n)) = 1
      end do
      new(0) = 0
      do n = 1, highest
         count = count + new(n)
         new(n) = count
      end do
      do n = 1, size(numbers)
         numbers(n) = new(numbers(n))
      end do
   end subroutine close_gaps
end module casteljau_numbering
