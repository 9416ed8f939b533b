!> The cells of a mesh, one by one: control nets, boxes, areas, validity, and which sides they share.
!> Cells are given by their standard nodes, nodes(2, node_count(p), cells).
module casteljau_mesh_cells
   use casteljau_kinds, only: dp, i8
   use casteljau_lattice, only: node_count
   use casteljau_standard_nodes, only: standard_to_net_matrix
   use casteljau_elements, only: local_net
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, jacobian_coefficients, triangle_orientation, &
                                 triangle_quality
   implicit none
   private
   public :: survey_cells, grade_cells, match_sides

   !> A straight cell whose area is above this part of its box's is far from flat, and needs no proof.
   real(dp), parameter :: clear_area = 2.0_dp**(-30)

contains

   !> The box and area of each cell. An area is negative if the cell runs clockwise, and zero if the
   !> cell is inverted or flat: if its Jacobian cannot be proved to keep one sign.
   pure subroutine survey_cells(p, cells, nodes, boxes, areas)
      integer, intent(in) :: p, cells
      real(dp), intent(in) :: nodes(2, node_count(p), cells)
      real(dp), intent(out) :: boxes(4, cells), areas(cells)

      type(jacobian_work) :: work
      real(dp) :: to_net(node_count(p), node_count(p)), net(2, node_count(p)), jacobian(node_count(2*p - 2))
      integer :: cell, orientation, status

      call standard_to_net_matrix(p, to_net)
      call prepare_jacobian(p, work, status)
      do cell = 1, cells
         call local_net(p, to_net, nodes(:, :, cell), net, boxes(:, cell))
         if (p == 1) then
            areas(cell) = (net(1, 2)*net(2, 3) - net(2, 2)*net(1, 3))/2
            if (abs(areas(cell)) > clear_area*(boxes(3, cell) - boxes(1, cell))*(boxes(4, cell) - boxes(2, cell))) cycle
         end if
         call triangle_orientation(work, net, orientation, status)
         call jacobian_coefficients(work, net, jacobian)
         areas(cell) = abs(orientation)*sum(jacobian)/(2*size(jacobian))
      end do
   end subroutine survey_cells

   !> The least Jacobian of each cell over its largest, whichever way the cell runs: 1 if it is straight,
   !> and 0 or less if it folds.
   pure subroutine grade_cells(p, cells, nodes, qualities)
      integer, intent(in) :: p, cells
      real(dp), intent(in) :: nodes(2, node_count(p), cells)
      real(dp), intent(out) :: qualities(cells)

      real(dp), parameter :: tolerance = 1.0e-4_dp ! a quality is reported to three digits
      type(jacobian_work) :: work
      real(dp) :: to_net(node_count(p), node_count(p)), net(2, node_count(p)), jacobian(node_count(2*p - 2)), box(4)
      integer :: cell, status

      call standard_to_net_matrix(p, to_net)
      call prepare_jacobian(p, work, status)
      do cell = 1, cells
         call local_net(p, to_net, nodes(:, :, cell), net, box)
         call jacobian_coefficients(work, net, jacobian)
         if (sum(jacobian) < 0) net(1, :) = -net(1, :)
         call triangle_quality(work, net, tolerance, qualities(cell), status)
      end do
   end subroutine grade_cells

   !> Pair the sides that join the same two corners, in linear time. Side k of cell c has the number
   !> 3 (c - 1) + k; `twins` gives the number of the side across it, or 0 on the boundary.
   !>
   !> Two cells that lie on the same side of a shared edge fold the mesh over itself, although each may be
   !> valid alone. `fold` is the first such pair, or zeros.
   pure subroutine match_sides(cells, corners, areas, twins, fold)
      integer, intent(in) :: cells, corners(3, cells) ! any numbers that identify the points
      real(dp), intent(in) :: areas(cells) ! signed
      integer, intent(out) :: twins(3*cells), fold(2)

      integer, allocatable :: ends(:, :), latest(:), earlier(:) ! lists of sides, hashed by their ends
      integer :: cell, k, side, other, bucket, a, b

      allocate (ends(2, 3*cells), earlier(3*cells))
      allocate (latest(0:maskr(bit_size(cells) - leadz(2*cells))), source=0)
      twins = 0
      fold = 0
      do cell = 1, cells
         do k = 1, 3
            side = 3*(cell - 1) + k
            a = corners(k, cell)
            b = corners(modulo(k, 3) + 1, cell)
            ends(:, side) = merge([a, b], [b, a], areas(cell) > 0)
            bucket = int(iand(3_i8*min(a, b) + max(a, b), size(latest, kind=i8) - 1))
            other = latest(bucket)
            do while (other > 0)
               if (ends(1, other) == ends(2, side) .and. ends(2, other) == ends(1, side)) then
                  twins(side) = other
                  twins(other) = side
               else if (ends(1, other) == ends(1, side) .and. ends(2, other) == ends(2, side)) then
                  fold = [(other + 2)/3, cell]
                  return
               end if
               other = earlier(other)
            end do
            earlier(side) = latest(bucket)
            latest(bucket) = side
         end do
      end do
   end subroutine match_sides
end module casteljau_mesh_cells
