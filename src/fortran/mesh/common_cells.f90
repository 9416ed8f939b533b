!> The common parts of cells of two meshes, as loops. Hermes (2018), section 4.3.
module casteljau_common_cells
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree, shape_triangle
   use casteljau_status, only: status_ok
   use casteljau_loop_set, only: loop_set, clear_loops
   use casteljau_boolean, only: intersect_cells
   use casteljau_reference_cell, only: max_sides, side_count
   use casteljau_cell_nets, only: net_tables, prepare_nets
   use casteljau_meshes, only: cell_mesh, shape_of
   use casteljau_boundaries, only: side_net
   implicit none
   private
   public :: intersect_pairs_of_cells

contains

   !> Cells a_cells(i) and b_cells(i), counted from `base`, share the loops up to last_loop(i).
   pure subroutine intersect_pairs_of_cells(a, b, a_cells, b_cells, base, found, last_loop, status)
      type(cell_mesh), intent(in) :: a, b
      integer, intent(in) :: a_cells(:), b_cells(:), base
      type(loop_set), intent(out) :: found
      integer, intent(out) :: last_loop(:), status

      real(dp), parameter :: origin(2) = 0
      type(net_tables) :: a_tables, b_tables
      real(dp) :: nodes(2, 2*max_sides*(max_cell_degree + 1))
      integer :: i, side, sides(2), contained

      call clear_loops(found, status)
      if (status == status_ok) call prepare_nets(shape_triangle, a%degree, a_tables, status)
      if (status == status_ok) call prepare_nets(shape_triangle, b%degree, b_tables, status)
      do i = 1, size(last_loop)
         if (status /= status_ok) return
         associate (c => a_cells(i) + 1 - base, d => b_cells(i) + 1 - base)
            sides = [side_count(shape_of(a, c)), side_count(shape_of(b, d))]
            do side = 1, sides(1)
               call side_net(a, a_tables, c, side, origin, nodes(:, (side - 1)*(a%degree + 1) + 1:))
            end do
            do side = 1, sides(2)
               call side_net(b, b_tables, d, side, origin, nodes(:, sides(1)*(a%degree + 1) &
                                                                 + (side - 1)*(b%degree + 1) + 1:))
            end do
         end associate
         call intersect_cells([a%degree, b%degree], sides, nodes, found, contained, status)
         last_loop(i) = found%loop_count
      end do
   end subroutine intersect_pairs_of_cells
end module casteljau_common_cells
