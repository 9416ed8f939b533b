!> A cell's box, area and quality, from its nodes.
module casteljau_validity
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_out_of_memory
   use casteljau_memory, only: check_allocation
   use casteljau_lattice, only: node_count
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, jacobian_coefficients, triangle_orientation, &
                                 triangle_quality
   use casteljau_cell_nets, only: net_tables, prepare_nets, local_net, net_box, cell_triangle
   implicit none
   private
   public :: prepare_survey, survey_cell, grade_cell

   !> A straight cell whose corners each span more than this part of its box's area is far from flat.
   real(dp), parameter :: clear_area = 2.0_dp**(-29)

   type, public :: survey_work
      private
      type(net_tables) :: tables
      type(jacobian_work) :: jacobian
      real(dp), allocatable :: net(:, :), triangle(:, :), coefficients(:)
   end type survey_work

contains

   pure subroutine prepare_survey(shape, p, work, status)
      integer, intent(in) :: shape, p
      type(survey_work), intent(out) :: work
      integer, intent(out) :: status

      call prepare_nets(shape, p, work%tables, status)
      if (status == status_ok) call prepare_jacobian(work%tables%triangle_degree, work%jacobian, status)
      if (status /= status_ok) return
      allocate (work%net(2, work%tables%nodes), work%triangle(2, node_count(work%tables%triangle_degree)), &
                work%coefficients(node_count(2*work%tables%triangle_degree - 2)), stat=status)
      call check_allocation(status)
   end subroutine prepare_survey

   !> A box that holds the cell, and its area. That is negative if the cell runs clockwise, and zero if it is
   !> inverted or flat: if its Jacobian cannot be proved to keep one sign.
   pure subroutine survey_cell(work, nodes, box, area, status)
      type(survey_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(2, work%tables%nodes)
      real(dp), intent(out) :: box(4), area
      integer, intent(out) :: status

      real(dp) :: corners(4)
      integer :: n, orientation, first

      status = status_ok
      call local_net(work%tables, nodes, work%net)
      box = net_box(size(nodes, 2), nodes(:, 1), work%net)
      if (work%tables%p == 1) then
         ! The Jacobian is linear, and its values at the corners decide.
         corners = turn(1, 2, 3)
         if (size(nodes, 2) == 4) corners(2:) = [turn(4, 3, 2), turn(2, 4, 1), turn(3, 1, 4)]
         area = merge(corners(1) + corners(2), corners(1), size(nodes, 2) == 4)/2
         if (max(minval(corners), -maxval(corners)) > clear_area*(box(3) - box(1))*(box(4) - box(2))) return
      end if
      area = 0
      do n = 1, work%tables%triangles
         call cell_triangle(work%tables, work%net, n, work%triangle)
         call triangle_orientation(work%jacobian, work%triangle, orientation, status)
         if (status == status_out_of_memory) return
         status = status_ok
         if (n == 1) first = orientation
         call jacobian_coefficients(work%jacobian, work%triangle, work%coefficients)
         area = merge(area + sum(work%coefficients)/(2*size(work%coefficients)), 0.0_dp, orientation*first > 0)
      end do

   contains

      pure real(dp) function turn(at, a, b)
         integer, intent(in) :: at, a, b

         turn = (work%net(1, a) - work%net(1, at))*(work%net(2, b) - work%net(2, at)) &
                - (work%net(2, a) - work%net(2, at))*(work%net(1, b) - work%net(1, at))
      end function turn
   end subroutine survey_cell

   !> The least Jacobian over its largest magnitude, whichever way the cell runs: 1 if it is affine, and 0 or less if
   !> it folds.
   pure subroutine grade_cell(work, nodes, quality, status)
      type(survey_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(2, work%tables%nodes)
      real(dp), intent(out) :: quality
      integer, intent(out) :: status

      real(dp), parameter :: tolerance = 1.0e-4_dp ! a quality is reported to three digits
      real(dp) :: extremes(2), least, largest, total
      integer :: n

      call local_net(work%tables, nodes, work%net)
      ! At unit size, the Jacobians of two halves can be compared without overflow.
      work%net(:, :) = scale(work%net, -exponent(maxval(abs(work%net))))
      least = huge(least)
      largest = -huge(largest)
      total = 0
      do n = 1, work%tables%triangles
         call cell_triangle(work%tables, work%net, n, work%triangle)
         call jacobian_coefficients(work%jacobian, work%triangle, work%coefficients)
         total = total + sum(work%coefficients)
         call triangle_quality(work%jacobian, work%triangle, tolerance, quality, status, extremes)
         if (status == status_out_of_memory) return
         least = min(least, extremes(1))
         largest = max(largest, extremes(2))
      end do
      status = status_ok
      quality = merge(-largest, least, total < 0)/max(-least, largest, tiny(least))
   end subroutine grade_cell
end module casteljau_validity
