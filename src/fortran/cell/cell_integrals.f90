!> Exact integrals of shape functions over whole cells. Hermes (2018), equations 4.8 and 4.10.
module casteljau_cell_integrals
   use casteljau_kinds, only: dp
   use casteljau_constants, only: revolve_none
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: reference_rule
   use casteljau_dense, only: mirror_upper
   use casteljau_elements, only: element_set, map_into_chart, shape_functions, revolve_weights
   use casteljau_cell_dispatch, only: lanes, group_count, lagrange_groups, add_products
   implicit none
   private
   public :: start_integrator, integrate_cell

   type :: sampled_rule
      real(dp), allocatable, dimension(:) :: s, t, weights, x, y, determinant
      real(dp), allocatable :: values(:, :, :), parts(:, :, :), sums(:, :)
   end type sampled_rule

   !> What is integrated over the cells of one element set, and the rules for it.
   type, public :: cell_integrator
      logical :: squared = .false. ! the products of two shape functions, or else each alone
      type(sampled_rule), private :: rules(2) ! cells whose basis is `converted` need a larger one
   end type cell_integrator

contains

   pure subroutine start_integrator(squared, integrator)
      logical, intent(in) :: squared
      type(cell_integrator), intent(out) :: integrator

      integrator%squared = squared
   end subroutine start_integrator

   !> The mass matrix of cell c, or the integral of each of its shape functions.
   pure subroutine integrate_cell(set, c, integrator, integrals, status)
      type(element_set), intent(in) :: set
      integer, intent(in) :: c
      type(cell_integrator), intent(inout) :: integrator
      real(dp), intent(out) :: integrals(merge(set%dofs, 1, integrator%squared), set%dofs)
      integer, intent(out) :: status

      integer :: ones ! how many constants come before the shape functions, as factors

      status = status_ok
      ones = merge(0, 1, integrator%squared)
      associate (cell => set%cells(c), rule => integrator%rules(merge(2, 1, set%cells(c)%converted)))
         if (.not. allocated(rule%sums)) call prepare_rule(set, cell%converted, size(integrals, 1), ones, rule, status)
         if (status /= status_ok) return
         associate (groups => size(rule%values, 3), columns => ones + set%dofs)
            call map_into_chart(set, c, groups, rule%s, rule%t, rule%x, rule%y, rule%determinant)
            if (cell%converted) call shape_functions(set, c, groups, rule%x, rule%y, columns, ones, rule%values)
            rule%determinant(:) = (cell%measure*cell%girth)*rule%weights*rule%determinant
            call revolve_weights(set, c, size(rule%x), rule%x, rule%y, rule%determinant)
            rule%sums(:, :) = 0
            call add_products(groups, size(integrals, 1), columns, rule%determinant, rule%values, rule%parts, rule%sums)
         end associate
         integrals = rule%sums(:, ones + 1:)
      end associate
      if (integrator%squared) call mirror_upper(set%dofs, integrals)
   end subroutine integrate_cell

   pure subroutine prepare_rule(set, converted, rows, ones, rule, status)
      type(element_set), intent(in) :: set
      logical, intent(in) :: converted
      integer, intent(in) :: rows, ones
      type(sampled_rule), intent(out) :: rule
      integer, intent(out) :: status

      integer :: n, m

      n = ((2 - ones)*set%degree*merge(set%mesh_degree, 1, converted) &
           + merge(2, 3, set%revolve == revolve_none)*set%mesh_degree + 1)/2
      m = lanes*group_count(n*n)
      allocate (rule%s(m), rule%t(m), rule%weights(m), rule%x(m), rule%y(m), rule%determinant(m), &
                rule%values(lanes, ones + set%dofs, m/lanes), rule%parts(lanes, rows, ones + set%dofs), &
                rule%sums(rows, ones + set%dofs), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      rule%values(:, :, :) = 1
      call reference_rule(set%shape, n, rule%s, rule%t, rule%weights)
      call lagrange_groups(set%shape, m/lanes, set%degree, rule%s, rule%t, ones + set%dofs, ones, rule%values)
   end subroutine prepare_rule
end module casteljau_cell_integrals
