!> The layout of a Bezier triangle's nodes.
!>
!> Node (i, j, k), with i + j + k = p, multiplies (1 - s - t)**i s**j t**k. Nodes are stored in rows
!> of constant k, with j rising in each row, so the corners A, B, C are columns 1, p + 1 and the last.
module casteljau_lattice
   use casteljau_kinds, only: dp
   use casteljau_assertions, only: checked, assert
   implicit none
   private
   public :: node_count, node_index, lattice_degree, lattice_points, multinomials, weigh_net
   public :: edge_node, triangle_edges, reorder_corners

contains

   elemental integer function node_count(p)
      integer, intent(in) :: p

      node_count = (p + 1)*(p + 2)/2
   end function node_count

   !> The column of node (p - j - k, j, k).
   elemental integer function node_index(p, j, k)
      integer, intent(in) :: p, j, k

      node_index = 1 + j + k*(2*p + 3 - k)/2
   end function node_index

   !> The degree of a triangle with this many nodes, or -1 if there is none.
   elemental integer function lattice_degree(count) result(p)
      integer, intent(in) :: count

      p = nint((sqrt(8*real(max(count, 0), dp) + 1) - 3)/2)
      if (node_count(p) /= count) p = -1
   end function lattice_degree

   !> The parameters (j/p, k/p) of the standard nodes; the centre for degree 0.
   pure subroutine lattice_points(p, st)
      integer, intent(in) :: p
      real(dp), intent(out) :: st(2, node_count(p))

      integer :: j, k

      if (p == 0) then
         st = 1.0_dp/3
         return
      end if
      do k = 0, p
         do j = 0, p - k
            st(:, node_index(p, j, k)) = real([j, k], dp)/p
         end do
      end do
   end subroutine lattice_points

   !> p!/(i! j! k!) for each node: exact to degree 30, within 4 p u above, and finite to degree 640.
   pure subroutine multinomials(p, factors)
      integer, intent(in) :: p
      real(dp), intent(out) :: factors(node_count(p))

      factors = 1
      call weigh_net(1, p, factors)
   end subroutine multinomials

   !> Multiply the nodes by their multinomials, which gives the coefficients of the monomials in the three weights.
   pure subroutine weigh_net(d, p, net)
      integer, intent(in) :: d, p
      real(dp), intent(inout) :: net(d, node_count(p))

      real(dp) :: leading, factor
      integer :: j, k, n

      n = 0
      leading = 1
      do k = 0, p
         if (k > 0) leading = leading*(p - k + 1)/k
         factor = leading
         do j = 0, p - k
            if (j > 0) factor = factor*(p - k - j + 1)/j
            n = n + 1
            net(:, n) = factor*net(:, n)
         end do
      end do
   end subroutine weigh_net

   !> The column of node m = 0..p along side 1 (A to B), 2 (B to C) or 3 (C to A).
   elemental integer function edge_node(p, side, m)
      integer, intent(in) :: p, side, m

      select case (side)
      case (1)
         edge_node = node_index(p, m, 0)
      case (2)
         edge_node = node_index(p, p - m, m)
      case default
         edge_node = node_index(p, 0, p - m)
      end select
   end function edge_node

   !> The three sides as curves, which form a closed loop.
   pure subroutine triangle_edges(d, p, nodes, edges)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: edges(d, 0:p, 3)

      integer :: side, m

      do side = 1, 3
         do m = 0, p
            edges(:, m, side) = nodes(:, edge_node(p, side, m))
         end do
      end do
   end subroutine triangle_edges

   !> The same surface with its corners renamed: new corner n is old corner corners(n).
   !> [2, 3, 1] turns the triangle, and [1, 3, 2] reverses its orientation.
   pure subroutine reorder_corners(d, p, nodes, corners, reordered)
      integer, intent(in) :: d, p, corners(3)
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: reordered(d, node_count(p))

      integer :: j, k, old(3)

      if (checked) call assert(sum(corners) == 6 .and. product(corners) == 6, "reorder_corners: a permutation")
      do k = 0, p
         do j = 0, p - k
            old(corners(1)) = p - j - k
            old(corners(2)) = j
            old(corners(3)) = k
            reordered(:, node_index(p, j, k)) = nodes(:, node_index(p, old(2), old(3)))
         end do
      end do
   end subroutine reorder_corners
end module casteljau_lattice
