!> A cell's box, area and quality, from its nodes.
module casteljau_validity
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_out_of_memory
   use casteljau_memory, only: check_allocation
   use casteljau_constants, only: shape_triangle
   use casteljau_binomials, only: pascal
   use casteljau_lattice, only: node_count
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, jacobian_coefficients, triangle_orientation, &
                                 triangle_quality
   use casteljau_reference_cell, only: cell_node_index
   use casteljau_cell_nets, only: net_tables, prepare_nets, local_net, cell_triangle
   implicit none
   private
   public :: prepare_survey, survey_cell, grade_cell

   !> Two steps in a net that span more than this part of its box's area are far from parallel.
   real(dp), parameter :: clear_area = 2.0_dp**(-29)

   type, public :: survey_work
      private
      type(net_tables) :: tables
      type(jacobian_work) :: jacobian
      real(dp), allocatable :: net(:, :), triangle(:, :), coefficients(:)
      !> The partial derivatives have as their Bernstein coefficients p times the steps between neighbours in the net.
      integer, allocatable :: ends(:, :, :) ! (2, steps, 2): where each step in s, and in t, begins and ends
      real(dp), allocatable :: steps(:, :, :) ! (2, steps, 2)
      real(dp), allocatable :: weights(:, :) ! p**2 times the integral of the product of two steps' polynomials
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
      if (status == status_ok) call prepare_steps(shape, p, work, status)
   end subroutine prepare_survey

   pure subroutine prepare_steps(shape, p, work, status)
      integer, intent(in) :: shape, p
      type(survey_work), intent(inout) :: work
      integer, intent(out) :: status

      integer, allocatable :: places(:, :) ! of each step's beginning: along its direction, and across
      integer :: count, along, across, a, b

      count = merge(node_count(p - 1), p*(p + 1), shape == shape_triangle)
      allocate (places(2, count), work%ends(2, count, 2), work%steps(2, count, 2), work%weights(count, count), &
                stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      a = 0
      do along = 0, p - 1
         do across = 0, merge(p - 1 - along, p, shape == shape_triangle)
            a = a + 1
            places(1:2, a) = [along, across]
            do b = 1, 2
               work%ends(b, a, 1) = cell_node_index(shape, p, along + b - 1, across)
               work%ends(b, a, 2) = cell_node_index(shape, p, across, along + b - 1)
            end do
         end do
      end do
      do b = 1, count
         do a = 1, count
            work%weights(a, b) = p**2*product_integral(places(1, a), places(2, a), places(2, b), places(1, b))
         end do
      end do

   contains

      !> Of polynomial (i, j) of the derivative in s, and (k, l) of that in t.
      pure real(dp) function product_integral(i, j, k, l)
         integer, intent(in) :: i, j, k, l

         if (shape == shape_triangle) then
            product_integral = trinomial(p - 1, i, j)*trinomial(p - 1, k, l) &
                               /(trinomial(2*p - 2, i + k, j + l)*(2*p - 1)*2*p)
         else
            product_integral = pascal(i, p - 1)*pascal(k, p)*pascal(j, p)*pascal(l, p - 1) &
                               /(pascal(i + k, 2*p - 1)*pascal(j + l, 2*p - 1)*(2*p)**2)
         end if
      end function product_integral

      pure real(dp) function trinomial(n, i, j)
         integer, intent(in) :: n, i, j

         trinomial = pascal(i, n)*pascal(j, n - i)
      end function trinomial
   end subroutine prepare_steps

   !> The Jacobian is a convex combination of the cross products of each step in s with each in t. Give the least and
   !> the largest of those, and its integral.
   pure subroutine cross_steps(nodes, count, net, ends, weights, steps, least, largest, area)
      integer, value :: nodes, count
      integer, intent(in) :: ends(2, count, 2)
      real(dp), intent(in) :: net(2, nodes), weights(count, count)
      real(dp), intent(out) :: steps(2, count, 2), least, largest, area

      real(dp) :: cross, part
      integer :: a, b

      do b = 1, 2
         do a = 1, count
            steps(:, a, b) = net(:, ends(2, a, b)) - net(:, ends(1, a, b))
         end do
      end do
      least = huge(least)
      largest = -huge(largest)
      area = 0
      do b = 1, count
         part = 0
         do a = 1, count
            cross = steps(1, a, 1)*steps(2, b, 2) - steps(2, a, 1)*steps(1, b, 2)
            least = min(least, cross)
            largest = max(largest, cross)
            part = part + weights(a, b)*cross
         end do
         area = area + part
      end do
   end subroutine cross_steps

   !> A box that holds the cell, and its area. That is negative if the cell runs clockwise, and zero if it is
   !> inverted or flat: if its Jacobian cannot be proved to keep one sign.
   pure subroutine survey_cell(work, nodes, box, area, status)
      type(survey_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(2, work%tables%nodes)
      real(dp), intent(out) :: box(4), area
      integer, intent(out) :: status

      real(dp) :: least, largest
      integer :: n, orientation, first

      status = status_ok
      call local_net(work%tables, nodes, work%net, box)
      if (size(nodes, 2) == 6) then ! as in local_net
         call cross_steps(6, 3, work%net, work%ends, work%weights, work%steps, least, largest, area)
      else
         call cross_steps(size(nodes, 2), size(work%weights, 1), work%net, work%ends, work%weights, work%steps, &
                          least, largest, area)
      end if
      if (max(least, -largest) > clear_area*(box(3) - box(1))*(box(4) - box(2))) return
      ! Few cells are so bent, or so thin, that their Jacobian must be searched.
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
   end subroutine survey_cell

   !> The least Jacobian over its largest magnitude, whichever way the cell runs: 1 if it is affine, and 0 or less if
   !> it folds.
   pure subroutine grade_cell(work, nodes, quality, status)
      type(survey_work), intent(inout) :: work
      real(dp), intent(in) :: nodes(2, work%tables%nodes)
      real(dp), intent(out) :: quality
      integer, intent(out) :: status

      real(dp), parameter :: tolerance = 1.0e-4_dp ! a quality is reported to three digits
      real(dp) :: extremes(2), box(4), least, largest, total
      integer :: n

      call local_net(work%tables, nodes, work%net, box)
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
