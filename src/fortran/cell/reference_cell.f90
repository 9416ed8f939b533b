!> The reference cells, and all that depends on which one a cell is the image of.
!>
!> The triangle is s, t >= 0 and s + t <= 1, and the quadrilateral is the unit square. The nodes of degree p are at
!> (s, t) = (j, k)/p, in rows of constant k. Sides run anticlockwise, from the corner at the origin.
module casteljau_reference_cell
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree, shape_triangle, shape_quad
   use casteljau_gauss, only: gauss_rule
   use casteljau_lattice, only: node_count, node_index, edge_node, lattice_points
   implicit none
   private
   public :: cell_node_count, cell_node_index, total_degree, side_node, side_parameters, reference_nodes
   public :: reference_rule, depth_inside, all_inside, move_inside

   integer, parameter, public :: shapes = 2, max_sides = 4, max_cell_nodes = (max_cell_degree + 1)**2
   integer, parameter, public :: side_count(shapes) = [3, 4]
   !> Both parameters of the centre.
   real(dp), parameter, public :: reference_centre(shapes) = [1/3.0_dp, 0.5_dp]
   !> The most points along each direction of a rule.
   integer, parameter, public :: max_rule_order = (max_cell_degree + 3)*max_cell_degree

contains

   elemental integer function cell_node_count(shape, p)
      integer, intent(in) :: shape, p

      cell_node_count = merge(node_count(p), (p + 1)**2, shape == shape_triangle)
   end function cell_node_count

   !> The place of node (j, k) among a cell's nodes, and of the term s**j t**k among the coefficients of its map.
   elemental integer function cell_node_index(shape, p, j, k)
      integer, intent(in) :: shape, p, j, k

      cell_node_index = merge(node_index(p, j, k), 1 + j + k*(p + 1), shape == shape_triangle)
   end function cell_node_index

   !> The degree along a slanting line of the polynomials of degree q.
   elemental integer function total_degree(shape, q)
      integer, intent(in) :: shape, q

      total_degree = merge(q, 2*q, shape == shape_triangle)
   end function total_degree

   !> The place among a cell's nodes of node m = 0..p along a side.
   elemental integer function side_node(shape, p, side, m)
      integer, intent(in) :: shape, p, side, m

      if (shape == shape_triangle) then
         side_node = edge_node(p, side, m)
      else
         side_node = 1 + merge(merge(m, p + m*(p + 1), side == 1), merge(p*(p + 2) - m, (p - m)*(p + 1), side == 3), &
                               side <= 2)
      end if
   end function side_node

   !> The parameters at u in [0, 1] along a side.
   pure function side_parameters(shape, side, u) result(st)
      integer, intent(in) :: shape, side
      real(dp), intent(in) :: u
      real(dp) :: st(2)

      integer, parameter :: corners(2, max_sides + 1, shapes) = &
                            reshape([0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 0, 0], &
                                    [2, max_sides + 1, shapes])

      st = (1 - u)*corners(:, side, shape) + u*corners(:, side + 1, shape)
   end function side_parameters

   !> The parameters of the nodes; the centre for degree 0.
   pure subroutine reference_nodes(shape, p, st)
      integer, intent(in) :: shape, p
      real(dp), intent(out) :: st(2, cell_node_count(shape, p))

      integer :: n

      if (shape == shape_triangle) then
         call lattice_points(p, st)
      else if (p == 0) then
         st = reference_centre(shape)
      else
         do n = 0, size(st, 2) - 1
            st(:, n + 1) = real([mod(n, p + 1), n/(p + 1)], dp)/p
         end do
      end if
   end subroutine reference_nodes

   !> The product of two n-point Gauss rules, exact to degree 2 n - 1 in each parameter of the square.
   !> Collapsed onto the triangle, it is exact to degree 2 n - 2.
   pure subroutine reference_rule(shape, n, s, t, weights)
      integer, intent(in) :: shape, n
      real(dp), intent(out) :: s(n, n), t(n, n), weights(n, n)

      real(dp) :: points(max_rule_order), line_weights(max_rule_order), width
      integer :: j

      call gauss_rule(n, points, line_weights)
      do j = 1, n
         width = merge(1.0_dp, 1 - points(j), shape == shape_quad)
         s(:, j) = points(:n)*width
         t(:, j) = points(j)
         weights(:, j) = line_weights(:n)*line_weights(j)*width
      end do
   end subroutine reference_rule

   !> How far parameters are from the nearest side; negative outside.
   pure real(dp) function depth_inside(shape, st)
      integer, intent(in) :: shape
      real(dp), intent(in) :: st(2)

      depth_inside = min(st(1), st(2), 1 - merge(sum(st), maxval(st), shape == shape_triangle))
   end function depth_inside

   pure logical function all_inside(shape, n, s, t)
      integer, value :: shape, n
      real(dp), intent(in) :: s(n), t(n)

      integer :: i

      all_inside = .false.
      do i = 1, n
         if (depth_inside(shape, [s(i), t(i)]) < 0) return
      end do
      all_inside = .true.
   end function all_inside

   !> Move parameters to about this depth, if they are not deeper.
   pure subroutine move_inside(shape, depth, n, s, t)
      integer, value :: shape, n
      real(dp), value :: depth
      real(dp), intent(inout) :: s(n), t(n)

      s = min(max(s, depth), 1 - depth)
      t = min(max(t, depth), (1 - depth) - merge(1, 0, shape == shape_triangle)*s)
   end subroutine move_inside
end module casteljau_reference_cell
