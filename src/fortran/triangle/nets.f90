!> New control nets from old: subdivision, degree elevation and differentiation.
!> Subdivision and elevation take only convex combinations, so they are stable at any degree.
module casteljau_nets
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_lattice, only: node_count, node_index, edge_node, reorder_corners
   implicit none
   private
   public :: lower_net, bisect_triangle, subdivide_triangle, elevate_triangle, differentiate_triangle

contains

   !> One round of de Casteljau's algorithm, in place: the leading columns become the net of degree p - 1.
   pure subroutine lower_net(d, p, lambda, net)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: lambda(3)
      real(dp), intent(inout) :: net(d, (p + 1)*(p + 2)/2)

      integer :: j, k, n

      n = 0
      do k = 0, p - 1
         do j = 0, p - 1 - k
            n = n + 1
            net(:, n) = lambda(1)*net(:, n + k) + lambda(2)*net(:, n + k + 1) + lambda(3)*net(:, n + p + 1)
         end do
      end do
   end subroutine lower_net

   !> Cut ABC at the middle M of AB into CAM and BCM. With the new corner last, repeated bisection
   !> halves every side in two steps and meets only a few shapes. The error is at most p u max|nodes|.
   pure subroutine bisect_triangle(d, p, nodes, left, right)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: left(d, node_count(p)), right(d, node_count(p))

      integer :: j, k, round, here, next

      ! Row k runs from A to B. It is split in the places of `right` that end up holding its second half.
      do k = 0, p
         do j = 0, p - k
            right(:, node_index(p, k, p - k - j)) = nodes(:, node_index(p, j, k))
         end do
         do round = 0, p - k
            here = node_index(p, k, p - k)
            left(:, node_index(p, p - k - round, round)) = right(:, here)
            do j = 0, p - k - round - 1
               next = here - (k + j + 2)
               right(:, here) = right(:, here)/2 + right(:, next)/2
               here = next
            end do
         end do
      end do
   end subroutine bisect_triangle

   !> The four quarters: lower left, centre, lower right and upper left, all oriented as the whole.
   !> The centre has the corners (1/2, 1/2), (0, 1/2), (1/2, 0). Quarters share their sides to the bit.
   pure subroutine subdivide_triangle(d, p, nodes, quarters, status)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: quarters(d, node_count(p), 4)
      integer, intent(out) :: status

      ! For the quarters at A, B and C: where each is stored, and its side that the centre has too.
      integer, parameter :: place(3) = [1, 3, 4], inner_side(3) = [2, 3, 1]
      integer, parameter :: turns(3, 3) = reshape([1, 2, 3, 2, 3, 1, 3, 1, 2], [3, 3])
      real(dp), allocatable :: net(:, :), corner(:, :), work(:, :, :)
      integer :: i, m, n

      allocate (net(d, node_count(p)), corner(d, node_count(p)), work(d, node_count(p), 3), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      ! Each round at the middle of BC leaves one line of the centre as the far side of a corner quarter.
      net(:, :) = nodes
      do i = p, 0, -1
         call first_quarter(d, i, net, corner, work)
         do m = 0, i
            quarters(:, node_index(p, m, i - m), 2) = corner(:, edge_node(i, 2, m))
         end do
         call lower_net(d, i, [0.0_dp, 0.5_dp, 0.5_dp], net)
      end do
      do n = 1, 3
         call reorder_corners(d, p, nodes, turns(:, n), net)
         call first_quarter(d, p, net, corner, work)
         call reorder_corners(d, p, corner, turns(:, 1 + modulo(1 - n, 3)), quarters(:, :, place(n)))
         do m = 0, p
            quarters(:, edge_node(p, inner_side(n), m), place(n)) = quarters(:, edge_node(p, inner_side(n), p - m), 2)
         end do
      end do
   end subroutine subdivide_triangle

   !> The quarter at corner A, by two bisections.
   pure subroutine first_quarter(d, p, nodes, quarter, work)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: quarter(d, node_count(p)), work(d, node_count(p), 3)

      call bisect_triangle(d, p, nodes, work(:, :, 1), work(:, :, 2))
      call bisect_triangle(d, p, work(:, :, 1), work(:, :, 3), quarter)
   end subroutine first_quarter

   !> The same surface with degree p + 1. The corners are kept to the bit.
   pure subroutine elevate_triangle(d, p, nodes, elevated)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: elevated(d, node_count(p + 1))

      real(dp) :: share(3)
      integer :: j, k, n, below

      elevated = 0
      do k = 0, p
         do j = 0, p - k
            n = node_index(p, j, k)
            below = node_index(p + 1, j, k)
            share = real([p - j - k, j, k] + 1, dp)/(p + 1)
            elevated(:, below) = elevated(:, below) + share(1)*nodes(:, n)
            elevated(:, below + 1) = elevated(:, below + 1) + share(2)*nodes(:, n)
            elevated(:, below + p + 2 - k) = elevated(:, below + p + 2 - k) + share(3)*nodes(:, n)
         end do
      end do
   end subroutine elevate_triangle

   !> The nets, of degree p - 1, of the partial derivatives along s and t.
   pure subroutine differentiate_triangle(d, p, nodes, partials)
      integer, intent(in) :: d, p
      real(dp), intent(in) :: nodes(d, node_count(p))
      real(dp), intent(out) :: partials(d, 2, p*(p + 1)/2)

      integer :: j, k, n

      n = 0
      do k = 0, p - 1
         do j = 0, p - 1 - k
            n = n + 1
            partials(:, 1, n) = p*(nodes(:, n + k + 1) - nodes(:, n + k))
            partials(:, 2, n) = p*(nodes(:, n + p + 1) - nodes(:, n + k))
         end do
      end do
   end subroutine differentiate_triangle
end module casteljau_nets
