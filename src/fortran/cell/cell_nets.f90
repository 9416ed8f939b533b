!> A cell's map in other forms than its nodes: as a Bezier net, as Bezier triangles, and in monomials.
module casteljau_cell_nets
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_constants, only: max_cell_degree, shape_triangle
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_binomials, only: pascal
   use casteljau_lattice, only: node_count, node_index, multinomials
   use casteljau_standard_nodes, only: standard_to_net_matrix, convert_nodes, convert_side
   use casteljau_reference_cell, only: cell_node_count, total_degree, side_count, max_cell_nodes
   implicit none
   private
   public :: prepare_nets, local_net, cell_triangle, expand_map

   !> The tables for cells of one shape and degree.
   type, public :: net_tables
      integer :: shape = 0, p = 0, nodes = 0
      !> A cell is exactly this many Bezier triangles of this degree: itself, or the halves of a quadrilateral.
      integer :: triangles = 0, triangle_degree = 0
      real(dp), allocatable :: to_net(:, :) ! a row of values at the nodes, times this, is the net
      real(dp), allocatable :: factors(:) ! the multinomials of the triangles
   end type net_tables

   !> The sides of a triangle, and then the rows and the columns of a quadrilateral.
   integer, parameter :: quadratic_lines(3, 9) = reshape([1, 2, 3, 3, 5, 6, 1, 4, 6, 1, 2, 3, 4, 5, 6, 7, 8, 9, &
                                                          1, 4, 7, 2, 5, 8, 3, 6, 9], [3, 9])

contains

   pure subroutine prepare_nets(shape, p, tables, status)
      integer, intent(in) :: shape, p
      type(net_tables), intent(out) :: tables
      integer, intent(out) :: status

      real(dp), allocatable :: of_triangle(:, :)
      integer :: i, j

      tables%shape = shape
      tables%p = p
      tables%nodes = cell_node_count(shape, p)
      tables%triangles = side_count(shape) - 2
      tables%triangle_degree = total_degree(shape, p)
      allocate (of_triangle(node_count(p), node_count(p)), tables%factors(node_count(tables%triangle_degree)), &
                stat=status)
      if (status == 0 .and. shape /= shape_triangle) allocate (tables%to_net(tables%nodes, tables%nodes), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call standard_to_net_matrix(p, of_triangle)
      call multinomials(tables%triangle_degree, tables%factors)
      if (shape == shape_triangle) then
         call move_alloc(of_triangle, tables%to_net)
         return
      end if
      ! The tensor product of the matrix of a side with itself, whose upper left corner is that matrix again.
      do j = 0, tables%nodes - 1
         do i = 0, tables%nodes - 1
            tables%to_net(i + 1, j + 1) = of_triangle(1 + mod(i, p + 1), 1 + mod(j, p + 1)) &
                                          *of_triangle(1 + i/(p + 1), 1 + j/(p + 1))
         end do
      end do
   end subroutine prepare_nets

   !> A cell's control net about its first corner, and a box that holds the cell.
   pure subroutine local_net(tables, nodes, net, box)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: nodes(2, tables%nodes)
      real(dp), intent(out) :: net(2, tables%nodes), box(4)

      ! Naming the sizes of a quadratic triangle lets the compiler unroll the loops for it.
      if (tables%nodes == 6) then
         call net_of_size(tables, 6, 2, 1, nodes, net, box)
      else
         call net_of_size(tables, tables%nodes, tables%p, tables%triangles, nodes, net, box)
      end if
   end subroutine local_net

   pure subroutine net_of_size(tables, count, p, triangles, nodes, net, box)
      type(net_tables), intent(in) :: tables
      integer, value :: count, p, triangles
      real(dp), intent(in) :: nodes(2, count)
      real(dp), intent(out) :: net(2, count), box(4)

      real(dp) :: low(2), high(2), margin(2), middle(2)
      integer :: n

      do n = 1, count
         net(:, n) = nodes(:, n) - nodes(:, 1)
      end do
      if (p == 2) then
         ! A line of a quadratic needs no matrix.
         do n = 3*triangles - 2, 6*triangles - 3
            middle = net(:, quadratic_lines(1, n))/2 + net(:, quadratic_lines(3, n))/2
            net(:, quadratic_lines(2, n)) = middle + 2*(net(:, quadratic_lines(2, n)) - middle)
         end do
      else if (p > 2) then
         call nodes_to_net(tables, net)
      end if
      low = 0
      high = 0
      do n = 2, count
         low = min(low, net(:, n))
         high = max(high, net(:, n))
      end do
      margin = 4*unit_roundoff*(abs(nodes(:, 1)) + (high - low))
      box(1:2) = nodes(:, 1) + (low - margin)
      box(3:4) = nodes(:, 1) + (high + margin)
   end subroutine net_of_size

   pure subroutine nodes_to_net(tables, net)
      type(net_tables), intent(in) :: tables
      real(dp), intent(inout) :: net(2, tables%nodes)

      real(dp) :: moved(2, max_cell_nodes)
      integer :: along(0:max_cell_degree), pass, line, n

      associate (p => tables%p)
         do pass = 1, tables%triangles
            moved(:, :tables%nodes) = net
            if (tables%shape == shape_triangle) call convert_nodes(2, p, tables%to_net, moved, net)
            if (tables%shape == shape_triangle) return
            ! The rows, and then the columns.
            do line = 0, p
               do n = 0, p
                  along(n) = 1 + merge(n + line*(p + 1), line + n*(p + 1), pass == 1)
               end do
               call convert_side(tables%to_net, along(:p), moved(:, :tables%nodes), net)
            end do
         end do
      end associate
   end subroutine nodes_to_net

   !> One of the triangles that make up a cell, with the cell's orientation. The second half of a quadrilateral has
   !> the parameters (1 - s, 1 - t).
   !>
   !> With u = 1 - s - t, the product of two Bernstein polynomials is a multiple of s**i (t + u)**(p - i) times
   !> t**j (s + u)**(p - j). Its expansion has no negative term, so each new node is a convex combination.
   pure subroutine cell_triangle(tables, net, which, triangle)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: net(2, tables%nodes)
      integer, intent(in) :: which
      real(dp), intent(out) :: triangle(2, node_count(tables%triangle_degree))

      real(dp) :: total(2), weight
      integer :: p, a, b, i, j, n

      if (tables%shape == shape_triangle) then
         triangle = net
         return
      end if
      p = tables%p
      do b = 0, 2*p
         do a = 0, 2*p - b
            total = 0
            do j = 0, min(b, p)
               do i = max(0, a + j - p), min(a, p, p + j - b)
                  weight = pascal(i, p)*pascal(j, p)*pascal(b - j, p - i)*pascal(a - i, p - j)
                  n = 1 + i + j*(p + 1)
                  total = total + weight*net(:, merge(n, tables%nodes + 1 - n, which == 1))
               end do
            end do
            triangle(:, node_index(2*p, a, b)) = total/tables%factors(node_index(2*p, a, b))
         end do
      end do
   end subroutine cell_triangle

   !> The coefficients of the powers of s and t for a triangle, and of s - 1/2 and t - 1/2 for a quadrilateral.
   !> They come from differences of the net, which are almost exact if it is smooth, so little is lost at high degree.
   pure subroutine expand_map(tables, net, monomials)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: net(2, tables%nodes)
      real(dp), intent(out) :: monomials(tables%nodes, 2)

      integer :: level, j, k, n

      monomials = transpose(net)
      associate (p => tables%p)
         if (tables%shape /= shape_triangle) then
            do n = 1, 2
               do k = 0, p
                  call expand_line(monomials(1 + k*(p + 1):(k + 1)*(p + 1), n))
               end do
               do j = 1, p + 1
                  call expand_line(monomials(j::p + 1, n))
               end do
            end do
            return
         end if
         do level = 1, p
            do k = 0, p - level
               n = node_index(p, 0, k)
               do j = p - k, level, -1
                  monomials(n + j, :) = monomials(n + j, :) - monomials(n + j - 1, :)
               end do
            end do
         end do
         do level = 1, p
            do k = p, level, -1
               n = node_index(p, 0, k)
               do j = 0, p - k
                  monomials(n + j, :) = monomials(n + j, :) - monomials(n + j - (p - k + 2), :)
               end do
            end do
         end do
      end associate
      monomials(:, 1) = tables%factors*monomials(:, 1)
      monomials(:, 2) = tables%factors*monomials(:, 2)
   end subroutine expand_map

   !> From Bernstein coefficients to those of the powers of s - 1/2: each is the mean value of a difference.
   pure subroutine expand_line(b)
      real(dp), intent(inout) :: b(0:)

      real(dp) :: differences(0:max_cell_degree), means(0:max_cell_degree)
      integer :: p, k, level, i

      p = ubound(b, 1)
      differences(:p) = b
      do k = 0, p
         means(:p - k) = differences(:p - k)
         do level = p - k - 1, 0, -1
            do i = 0, level
               means(i) = (means(i) + means(i + 1))/2
            end do
         end do
         b(k) = pascal(k, p)*means(0)
         do i = 0, p - k - 1
            differences(i) = differences(i + 1) - differences(i)
         end do
      end do
   end subroutine expand_line
end module casteljau_cell_nets
