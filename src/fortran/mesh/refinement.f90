!> Cut each cell of a mesh into four, which cover the same curved domain.
module casteljau_refinement
   use casteljau_kinds, only: dp
   use casteljau_constants, only: shape_triangle
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items
   use casteljau_reference_cell, only: shapes, cell_node_count, cell_node_index, reference_nodes
   use casteljau_meshes, only: cell_mesh, lay_out, shape_of
   use casteljau_numbering, only: number_nodes
   use casteljau_sampling, only: place_points
   implicit none
   private
   public :: refine_mesh

contains

   !> The new points are the cells' nodes of twice the degree, among which the old ones keep their bits. `nodes` lists
   !> those of one new cell after another; the quarters of a cell follow each other.
   pure subroutine refine_mesh(mesh, points, nodes, status)
      type(cell_mesh), intent(in) :: mesh
      real(dp), allocatable, intent(out) :: points(:, :)
      integer, allocatable, intent(out) :: nodes(:)
      integer, intent(out) :: status

      integer, allocatable :: starts(:), numbers(:)
      integer :: count, shape, c

      status = status_ok
      call check_items(4, size(mesh%nodes), status)
      call lay_out(mesh%last, 2*mesh%degree, starts, status)
      if (status /= status_ok) return
      allocate (numbers(starts(mesh%count)), nodes(4*size(mesh%nodes)), stat=status)
      call check_allocation(status)
      if (status == status_ok) call number_nodes(mesh, 2*mesh%degree, starts, numbers, count, status)
      if (status == status_ok) call check_items(2, size(numbers), status)
      if (status /= status_ok) return
      allocate (points(2, count), stat=status)
      call check_allocation(status)
      do shape = 1, shapes
         if (status == status_ok) call place_nodes(mesh, shape, numbers(starts(mesh%last(shape - 1)) + 1:), points, &
                                                   status)
      end do
      do c = 1, merge(mesh%count, 0, status == status_ok)
         call cut_cell(mesh, c, numbers(starts(c - 1) + 1:), points, nodes(4*mesh%starts(c - 1) + 1:))
      end do
   end subroutine refine_mesh

   pure subroutine place_nodes(mesh, shape, numbers, points, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: shape, numbers(:)
      real(dp), intent(inout) :: points(:, :)
      integer, intent(inout) :: status

      real(dp), allocatable :: st(:, :), places(:, :)
      integer :: i

      associate (n => cell_node_count(shape, 2*mesh%degree), before => mesh%last(shape - 1), last => mesh%last(shape))
         if (last == before) return
         allocate (st(2, n), places(2, n*(last - before)), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call reference_nodes(shape, 2*mesh%degree, st)
         call place_points(mesh, before + 1, last, n, st, places, status)
      end associate
      do i = 1, merge(size(places, 2), 0, status == status_ok)
         points(:, numbers(i)) = places(:, i)
      end do
   end subroutine place_nodes

   !> The last quarter of a triangle is the one in the middle, which is turned round.
   pure subroutine cut_cell(mesh, c, numbers, points, quarters)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c, numbers(:)
      real(dp), intent(inout) :: points(:, :)
      integer, intent(out) :: quarters(mesh%starts(c) - mesh%starts(c - 1), 4)

      integer :: j, k, n

      n = 0
      associate (p => mesh%degree, turn => merge(-1, 1, shape_of(mesh, c) == shape_triangle))
         do k = 0, p
            do j = 0, merge(p - k, p, turn < 0)
               n = n + 1
               quarters(n, :) = [number_at(j, k), number_at(p + j, k), number_at(j, p + k), &
                                 number_at(p + turn*j, p + turn*k)]
               points(:, number_at(2*j, 2*k)) = mesh%points(:, mesh%nodes(mesh%starts(c - 1) + n))
            end do
         end do
      end associate

   contains

      pure integer function number_at(j, k)
         integer, intent(in) :: j, k

         number_at = numbers(cell_node_index(shape_of(mesh, c), 2*mesh%degree, j, k))
      end function number_at
   end subroutine cut_cell
end module casteljau_refinement
