!> Exact integrals of shape functions over whole cells. Hermes (2018), equations 4.8 and 4.10.
module casteljau_cell_integrals
   use casteljau_kinds, only: dp
   use casteljau_gauss, only: gauss_rule
   use casteljau_dense, only: mirror_upper
   use casteljau_elements, only: element_set, shape_functions
   use casteljau_cell_dispatch, only: lanes, group_count, map_groups, lagrange_groups, add_products
   implicit none
   private
   public :: triangle_rule, cell_moments, cell_masses

contains

   !> The product of two n-point Gauss rules, collapsed onto the reference triangle: exact to degree 2 n - 2.
   pure subroutine triangle_rule(n, s, t, weights)
      integer, intent(in) :: n
      real(dp), intent(out) :: s(n, n), t(n, n), weights(n, n)

      real(dp) :: points(n), line_weights(n)
      integer :: j

      call gauss_rule(n, points, line_weights)
      do j = 1, n
         s(:, j) = points*(1 - points(j))
         t(:, j) = points(j)
         weights(:, j) = line_weights*line_weights(j)*(1 - points(j))
      end do
   end subroutine triangle_rule

   !> The integral of each shape function over its cell.
   pure subroutine cell_moments(set, moments)
      type(element_set), intent(in) :: set
      real(dp), intent(out) :: moments(set%dofs, set%count)

      real(dp), allocatable :: sums(:, :, :)

      allocate (sums(1, 0:set%dofs, set%count))
      call integrate_cells(set, .false., 1, 1, sums)
      call integrate_cells(set, .true., 1, 1, sums)
      moments = sums(1, 1:, :)
   end subroutine cell_moments

   !> The mass matrix of each cell.
   pure subroutine cell_masses(set, masses)
      type(element_set), intent(in) :: set
      real(dp), intent(out) :: masses(set%dofs, set%dofs, set%count)

      integer :: c

      call integrate_cells(set, .false., set%dofs, 0, masses)
      call integrate_cells(set, .true., set%dofs, 0, masses)
      do c = 1, set%count
         call mirror_upper(set%dofs, masses(:, :, c))
      end do
   end subroutine cell_masses

   !> The integrals of products of these functions: `ones` (0 or 1) constants, then the shape functions.
   !> Only the first `rows` of them are taken as the first factor. Cells whose basis is `converted` need a
   !> larger rule than the rest, so the two kinds are done apart.
   pure subroutine integrate_cells(set, converted, rows, ones, sums)
      type(element_set), intent(in) :: set
      logical, intent(in) :: converted
      integer, intent(in) :: rows, ones
      real(dp), intent(inout) :: sums(rows, ones + set%dofs, set%count)

      real(dp), allocatable, dimension(:) :: s, t, weights, x, y, determinant
      real(dp), allocatable :: values(:, :, :), halves(:, :, :)
      integer :: c, n, groups

      if (all(set%cells%converted .neqv. converted)) return
      n = ((2 - ones)*set%degree*merge(set%mesh_degree, 1, converted) + 2*set%mesh_degree + 1)/2
      groups = group_count(n*n)
      allocate (s(lanes*groups), t(lanes*groups), weights(lanes*groups), source=0.0_dp)
      allocate (x, y, determinant, mold=s)
      allocate (values(lanes, size(sums, 2), groups), source=1.0_dp)
      allocate (halves(lanes/2, rows, size(sums, 2)), source=0.0_dp)
      call triangle_rule(n, s, t, weights)
      call lagrange_groups(groups, set%degree, s, t, size(sums, 2), ones, values)
      do c = 1, set%count
         if (set%cells(c)%converted .neqv. converted) cycle
         call map_groups(groups, set%mesh_degree, set%monomials(:, :, c), s, t, x, y, determinant)
         if (converted) call shape_functions(set, c, groups, x, y, size(sums, 2), ones, values)
         determinant(:) = set%cells(c)%measure*weights*determinant
         sums(:, :, c) = 0
         call add_products(groups, rows, size(sums, 2), determinant, values, x, halves, sums(:, :, c))
      end do
   end subroutine integrate_cells
end module casteljau_cell_integrals
