!> Between a control net and the standard nodes, the points of the surface at the lattice
!> (j/p, k/p), which is how meshes store curved cells. Hermes (2018), section 2.4.
module casteljau_standard_nodes
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_standard_degree
   use casteljau_status, only: status_ok, status_degree_too_high, status_overflow
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_lattice, only: node_count, node_index, edge_node, multinomials, lattice_points
   use casteljau_triangle_evaluation, only: evaluate_triangle
   implicit none
   private
   public :: standard_to_net_matrix, convert_nodes, convert_side, convert_triangle

   integer, parameter :: most_nodes = (max_standard_degree + 1)*(max_standard_degree + 2)/2

contains

   !> The control net of one triangle from its standard nodes if `to_net`, else the reverse, at any degree.
   pure subroutine convert_triangle(d, p, given, to_net, converted, status)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: given(d, node_count(p))
      logical, intent(in) :: to_net
      real(dp), intent(out) :: converted(d, node_count(p))
      integer, intent(out) :: status

      real(dp), allocatable :: matrix(:, :), st(:, :)

      if (p <= max_standard_degree) then
         allocate (matrix(node_count(p), node_count(p)), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         if (to_net) then
            call standard_to_net_matrix(p, matrix)
         else
            call net_to_standard_matrix(p, matrix)
         end if
         call convert_nodes(d, p, matrix, given, converted)
         status = merge(status_ok, status_overflow, all(abs(converted) <= huge(converted)))
      else if (to_net) then
         status = status_degree_too_high
      else
         allocate (st(2, node_count(p)), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         call lattice_points(p, st)
         call evaluate_triangle(d, p, given, 2, size(st, 2), st, 1, converted, status)
      end if
   end subroutine convert_triangle

   !> Control point n is the sum over m of matrix(m, n) times standard node m. Row m is thus the net of the
   !> Lagrange polynomial of node m, a product of p linear factors, so that no system is solved.
   pure subroutine standard_to_net_matrix(p, matrix)
      integer, intent(in) :: p
      real(dp), intent(out) :: matrix(node_count(p), node_count(p))

      real(dp) :: factors(most_nodes), terms(-1:max_standard_degree, -1:max_standard_degree), linear(3), divisor
      integer :: j, k, a, b, m, n, corner, level, levels(3)

      if (checked) call assert(p <= max_standard_degree, "standard_to_net_matrix: the degree is within its limit")
      call multinomials(p, factors)
      do k = 0, p
         do j = 0, p - k
            terms(:p, :p) = 0
            terms(0, 0) = 1
            divisor = 1
            levels = [p - j - k, j, k]
            do corner = 1, 3
               do level = 0, levels(corner) - 1
                  ! The factor that vanishes where this corner's barycentric coordinate is level/p.
                  linear = -level
                  linear(corner) = p - level
                  do b = p, 0, -1
                     do a = p - b, 0, -1
                        terms(a, b) = linear(1)*terms(a, b) + linear(2)*terms(a - 1, b) + linear(3)*terms(a, b - 1)
                     end do
                  end do
                  divisor = divisor*(level + 1)
               end do
            end do
            m = node_index(p, j, k)
            n = 0
            do b = 0, p
               do a = 0, p - b
                  n = n + 1
                  matrix(m, n) = terms(a, b)/(divisor*factors(n))
               end do
            end do
         end do
      end do
      call match_sides(p, matrix)
   end subroutine standard_to_net_matrix

   !> Standard node n is the sum over m of matrix(m, n) times control point m.
   pure subroutine net_to_standard_matrix(p, matrix)
      integer, intent(in) :: p
      real(dp), intent(out) :: matrix(node_count(p), node_count(p))

      real(dp) :: factors(most_nodes), powers(0:max_standard_degree, 0:max_standard_degree)
      integer :: j, k, a, b, m, n

      call multinomials(p, factors)
      do j = 0, p
         powers(0, j) = 1
         do a = 1, p
            powers(a, j) = powers(a - 1, j)*j/p
         end do
      end do
      do k = 0, p
         do j = 0, p - k
            n = node_index(p, j, k)
            m = 0
            do b = 0, p
               do a = 0, p - b
                  m = m + 1
                  matrix(m, n) = factors(m)*(powers(p - a - b, p - j - k)*powers(a, j)*powers(b, k))
               end do
            end do
         end do
      end do
      call match_sides(p, matrix)
   end subroutine net_to_standard_matrix

   !> Give every side the same weights, in either direction, whatever the rounding was.
   pure subroutine match_sides(p, matrix)
      integer, intent(in) :: p
      real(dp), intent(inout) :: matrix(node_count(p), node_count(p))

      integer :: side, m, n

      do n = 0, p/2
         do m = 0, p
            do side = 1, 3
               matrix(edge_node(p, side, m), edge_node(p, side, n)) = matrix(1 + m, 1 + n)
               matrix(edge_node(p, side, p - m), edge_node(p, side, p - n)) = matrix(1 + m, 1 + n)
            end do
         end do
      end do
   end subroutine match_sides

   !> Apply either matrix to one cell, with no allocation.
   !>
   !> Corners are copied. A side depends only on that side's nodes and not on its direction, so that
   !> neighbouring cells get the same curve to the bit. Sums are taken about a point of the cell,
   !> so that its distance from the origin is not magnified.
   pure subroutine convert_nodes(d, p, matrix, given, converted)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: matrix(node_count(p), node_count(p)), given(d, node_count(p))
      real(dp), intent(out) :: converted(d, node_count(p))

      integer :: along(0:max_standard_degree), axis, side, j, k, m, n

      converted = given
      do side = 1, 3
         do m = 0, p
            along(m) = edge_node(p, side, m)
         end do
         call convert_side(matrix, along(:p), given, converted)
      end do
      do k = 1, p - 2
         do j = 1, p - 1 - k
            n = node_index(p, j, k)
            do axis = 1, d
               converted(axis, n) = given(axis, n) + sum(matrix(:, n)*(given(axis, :) - given(axis, n)))
            end do
         end do
      end do
   end subroutine convert_nodes

   !> The inner nodes of one line of a net, whose columns are `along`, by the upper left corner of the matrix.
   pure subroutine convert_side(matrix, along, given, converted)
      real(dp), intent(in), contiguous :: matrix(:, :), given(:, :)
      integer, intent(in), contiguous :: along(0:)
      real(dp), intent(inout), contiguous :: converted(:, :)

      real(dp) :: origin, total, pair
      integer :: p, axis, m, n, a, b

      p = ubound(along, 1)
      do n = 1, p - 1
         do axis = 1, size(given, 1)
            origin = given(axis, along(0))/2 + given(axis, along(p))/2
            total = 0
            do m = 0, p/2
               a = along(m)
               b = along(p - m)
               pair = matrix(1 + m, 1 + n)*(given(axis, a) - origin)
               if (a /= b) pair = pair + matrix(1 + p - m, 1 + n)*(given(axis, b) - origin)
               total = total + pair
            end do
            converted(axis, along(n)) = origin + total
         end do
      end do
   end subroutine convert_side
end module casteljau_standard_nodes
