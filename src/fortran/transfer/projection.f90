!> The steps of a Galerkin projection, given the blocks of mixed_mass.f90. Hermes (2018), equation 4.7.
!> A field with k components is values(k, dofs of a cell, cells).
module casteljau_projection
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_dense, only: solve_definite
   implicit none
   private
   public :: apply_blocks, apply_blocks_transposed, solve_cells, judge_coverage

   !> How the donor covers a target cell: to within rounding; with a gap; less than half; or with cells
   !> that overlap one another.
   integer, parameter, public :: fully_covered = 0, partly_covered = 1, barely_covered = 2, doubly_covered = 3

   !> Boundaries count as the same within this part of the mesh's width, which is the noise of mesh generators,
   !> or within a few roundings of the coordinates.
   real(dp), parameter :: width_tolerance = 2.0_dp**(-40), coordinate_tolerance = 16*unit_roundoff
   !> Cells that do not conform may overlap by slivers, but not by this part of a target cell.
   real(dp), parameter :: largest_excess = 0.01_dp

contains

   !> The integral of a donor field against each shape function of the target cells.
   pure subroutine apply_blocks(first, donors, blocks, values, loads)
      integer, intent(in), contiguous :: first(:), donors(:)
      real(dp), intent(in), contiguous :: values(:, :, :)
      real(dp), intent(out), contiguous :: loads(:, :, :)
      real(dp), intent(in) :: blocks(size(loads, 2), size(values, 2), size(donors))

      integer :: t, n, j, k

      loads = 0
      do t = 1, size(loads, 3)
         do n = first(t), first(t + 1) - 1
            do k = 1, size(values, 1)
               do j = 1, size(values, 2)
                  loads(k, :, t) = loads(k, :, t) + blocks(:, j, n)*values(k, j, donors(n))
               end do
            end do
         end do
      end do
   end subroutine apply_blocks

   !> Add the transposed blocks times a target field to `loads`, which belong to the donor cells.
   pure subroutine apply_blocks_transposed(first, donors, blocks, values, loads)
      integer, intent(in), contiguous :: first(:), donors(:)
      real(dp), intent(in), contiguous :: values(:, :, :)
      real(dp), intent(inout), contiguous :: loads(:, :, :)
      real(dp), intent(in) :: blocks(size(values, 2), size(loads, 2), size(donors))

      integer :: t, n, j, k

      do t = 1, size(values, 3)
         do n = first(t), first(t + 1) - 1
            do k = 1, size(values, 1)
               do j = 1, size(loads, 2)
                  loads(k, j, donors(n)) = loads(k, j, donors(n)) + sum(blocks(:, j, n)*values(k, :, t))
               end do
            end do
         end do
      end do
   end subroutine apply_blocks_transposed

   !> Turn loads into the values of a discontinuous field, in place.
   !> `failed` is the first cell whose mass matrix is singular to working precision, or 0.
   pure subroutine solve_cells(masses, loads, failed)
      real(dp), intent(in), contiguous :: masses(:, :, :)
      real(dp), intent(inout), contiguous :: loads(:, :, :)
      integer, intent(out) :: failed

      real(dp) :: factors(size(masses, 1), size(masses, 1))
      logical :: definite

      do failed = 1, size(masses, 3)
         factors = masses(:, :, failed)
         call solve_definite(size(factors, 1), factors, size(loads, 1), loads(:, :, failed), definite)
         if (.not. definite) return
      end do
      failed = 0
   end subroutine solve_cells

   !> How each cell of a whole mesh is covered, from its box, its area and the area of its covered part.
   pure subroutine judge_coverage(cells, boxes, areas, covered, verdicts)
      integer, intent(in) :: cells
      real(dp), intent(in) :: boxes(cells, 4), areas(cells), covered(cells)
      integer, intent(out) :: verdicts(cells)

      real(dp) :: low(2), high(2), distance, sliver
      integer :: c

      low = minval(boxes(:, 1:2), dim=1)
      high = maxval(boxes(:, 3:4), dim=1)
      distance = width_tolerance*maxval(high - low) + coordinate_tolerance*maxval(max(high, -low))
      do c = 1, cells
         sliver = 2*distance*((boxes(c, 3) - boxes(c, 1)) + (boxes(c, 4) - boxes(c, 2)))
         verdicts(c) = fully_covered
         if (covered(c) < areas(c) - sliver) verdicts(c) = partly_covered
         if (covered(c) < max(areas(c)/2 - sliver, areas(c)/4)) verdicts(c) = barely_covered
         if (covered(c) > (1 + largest_excess)*areas(c)) verdicts(c) = doubly_covered
      end do
   end subroutine judge_coverage
end module casteljau_projection
