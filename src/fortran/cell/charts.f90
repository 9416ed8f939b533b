!> The chart of one cell, and how far the cell's map is from affine in it.
!>
!> Each cell has a chart: the affine coordinates in which its map is the identity to first order at its
!> centre. All work is done in charts, so it does not depend on a cell's place, size, stretch or orientation.
module casteljau_charts
   use casteljau_kinds, only: dp, unit_roundoff, pi
   use casteljau_constants, only: shape_triangle
   use casteljau_inverse, only: map_point
   use casteljau_reference_cell, only: cell_node_count, cell_node_index, total_degree
   use casteljau_cell_nets, only: net_tables, expand_map
   use casteljau_cell_dispatch, only: lanes, map_groups
   implicit none
   private
   public :: choose_chart, find_radius, describe_map, into_chart

   !> A cell is taken as straight if that moves its nodes by no more than the rounding of their coordinates,
   !> and by no more than this part of its own height.
   real(dp), parameter :: straight_departure = 2.0_dp**(-41)

   type, public :: element
      real(dp) :: origin(2) ! the first corner
      real(dp) :: shift(2), to_chart(2, 2), from_chart(2, 2) ! chart = shift + to_chart (point - origin)
      real(dp) :: measure ! the area of the chart's unit square
      !> In a body of revolution, 2 pi r is girth times (radius(0) + radius(1) x + radius(2) y) in the chart, and the
      !> second factor is at most 1 in the cell. In the plane both factors are 1.
      real(dp) :: girth, radius(0:2)
      !> Smale's gamma: the terms of degree k of the map are at most bend**(k - 1), in the chart.
      real(dp) :: bend
      real(dp) :: least_jacobian ! at the corners and the middles of the sides, where that at the centre is 1
      real(dp) :: fences(3, 2) ! the least and greatest of s, t and s + t on the net, in the chart
      integer :: degree ! of its map: 1 if it is straight, and else that of the mesh
      logical :: affine ! a straight triangle, or a parallelogram
      logical :: parametric ! whether the basis needs the inverse of the map
      logical :: converted ! whether the basis needs `to_nodal`
   end type element

contains

   pure subroutine choose_chart(tables, nodes, net, scratch, cell)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: nodes(2, tables%nodes), net(2, tables%nodes)
      real(dp), intent(out) :: scratch(tables%nodes, 2)
      type(element), intent(out) :: cell

      real(dp) :: a(2, 2), inverse(2, 2), centre(2), twist(2), determinant, middle

      associate (p => tables%p, is_triangle => tables%shape == shape_triangle)
         a(:, 1) = net(:, p + 1)
         a(:, 2) = net(:, merge(tables%nodes, tables%nodes - p, is_triangle))
         twist = 0
         if (.not. is_triangle) twist = net(:, tables%nodes) - (a(:, 1) + a(:, 2))
         cell%affine = p == 1 .and. is_triangle
         if (.not. cell%affine) cell%affine = is_bilinear(tables, nodes, a, [0.0_dp, 0.0_dp])
         cell%degree = merge(1, p, cell%affine)
         if (cell%degree > 1 .and. .not. is_triangle) cell%degree = merge(1, p, is_bilinear(tables, nodes, a, twist))
         middle = 0
         centre = 0
         if (.not. cell%affine .and. is_triangle) then
            middle = 1/3.0_dp
            call map_point(p, net, [middle, middle], centre, a, scratch)
         else if (.not. cell%affine .and. cell%degree == 1) then
            middle = 0.5_dp
            centre = (a(:, 1) + a(:, 2))/2 + twist/4
            a(:, 1) = a(:, 1) + twist/2
            a(:, 2) = a(:, 2) + twist/2
         else if (.not. cell%affine) then
            middle = 0.5_dp
            call expand_map(tables, net, scratch)
            centre = scratch(1, :)
            a(:, 1) = scratch(2, :)
            a(:, 2) = scratch(p + 2, :)
         end if
      end associate
      determinant = a(1, 1)*a(2, 2) - a(1, 2)*a(2, 1)
      inverse(:, 1) = [a(2, 2), -a(2, 1)]/determinant
      inverse(:, 2) = [-a(1, 2), a(1, 1)]/determinant
      cell%origin = nodes(:, 1)
      cell%from_chart = a
      cell%to_chart = inverse
      cell%measure = abs(determinant)
      cell%shift = middle - (inverse(:, 1)*centre(1) + inverse(:, 2)*centre(2))
   end subroutine choose_chart

   !> The radius is the size of one coordinate, which keeps its sign in a cell.
   pure subroutine find_radius(coordinate, nodes, cell)
      integer, intent(in) :: coordinate
      real(dp), intent(in) :: nodes(:, :)
      type(element), intent(inout) :: cell

      real(dp) :: farthest

      farthest = nodes(coordinate, maxloc(abs(nodes(coordinate, :)), 1))
      cell%girth = 2*pi*abs(farthest)
      cell%radius(1:) = cell%from_chart(coordinate, :)/farthest
      cell%radius(0) = cell%origin(coordinate)/farthest - dot_product(cell%radius(1:), cell%shift)
   end subroutine find_radius

   !> Whether the nodes are at s sides(:, 1) + t sides(:, 2) + s t twist from the first.
   pure logical function is_bilinear(tables, nodes, sides, twist)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: nodes(2, tables%nodes), sides(2, 2), twist(2)

      real(dp) :: height, allowed(2)
      integer :: j, k, n

      height = abs(sides(1, 1)*sides(2, 2) - sides(1, 2)*sides(2, 1))/max(maxval(abs(sides)), tiny(height))
      allowed = min(straight_departure*height, 8*unit_roundoff*(abs(nodes(:, 1)) + abs(sides(:, 1)) + abs(sides(:, 2))))
      is_bilinear = .false.
      n = tables%nodes + 1
      associate (p => tables%p)
         do k = p, 0, -1
            do j = merge(p - k, p, tables%shape == shape_triangle), 0, -1
               n = n - 1
               if (any(abs(nodes(:, n) - nodes(:, 1) - (j*sides(:, 1) + k*sides(:, 2) &
                                                        + j*k*twist/p)/p) > allowed)) return
            end do
         end do
      end associate
      is_bilinear = .true.
   end function is_bilinear

   !> The monomials, the bend and the fences of a cell, from its net in the chart.
   pure subroutine describe_map(tables, net, monomials, cell)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: net(2, tables%nodes)
      real(dp), intent(out) :: monomials(2*tables%nodes)
      type(element), intent(inout) :: cell

      real(dp) :: twist(2)

      cell%fences = fences_of(tables%nodes, net)
      if (cell%degree > 1) then
         call expand_map(tables, net, monomials)
         cell%bend = bend_of(tables, monomials)
      else if (tables%shape == shape_triangle) then
         monomials(:6) = [0, 1, 0, 0, 0, 1]
         cell%bend = 0
      else
         twist = (net(:, tables%nodes) - net(:, tables%nodes - tables%p)) - (net(:, tables%p + 1) - net(:, 1))
         monomials(:8) = [0.5_dp, 1.0_dp, 0.0_dp, 0.0_dp, 0.5_dp, 0.0_dp, 1.0_dp, 0.0_dp]
         monomials(4:8:4) = twist
         cell%bend = chart_norm(twist(1), twist(2))
      end if
      cell%least_jacobian = 1
      if (.not. cell%affine) cell%least_jacobian = least_jacobian(tables%shape, cell%degree, monomials)
   end subroutine describe_map

   pure real(dp) function bend_of(tables, monomials) result(bend)
      type(net_tables), intent(in) :: tables
      real(dp), intent(in) :: monomials(tables%nodes, 2)

      real(dp) :: largest
      integer :: level, k, n

      associate (shape => tables%shape, p => tables%p)
         associate (ss => monomials(3, :), st => monomials(cell_node_index(shape, p, 1, 1), :), &
                    tt => monomials(cell_node_index(shape, p, 0, 2), :))
            bend = max(chart_norm(ss(1), ss(2)), chart_norm(tt(1), tt(2)), &
                       chart_norm(ss(1) - st(1) + tt(1), ss(2) - st(2) + tt(2)))
         end associate
         do level = 3, total_degree(shape, p)
            largest = 0
            do k = max(0, level - p), min(level, p)
               n = cell_node_index(shape, p, level - k, k)
               largest = max(largest, chart_norm(monomials(n, 1), monomials(n, 2)))
            end do
            bend = max(bend, largest**(1.0_dp/(level - 1)))
         end do
      end associate
   end function bend_of

   pure real(dp) function least_jacobian(shape, p, monomials)
      integer, intent(in) :: shape, p
      real(dp), intent(in) :: monomials(cell_node_count(shape, p), 2)

      real(dp), dimension(lanes) :: s, t, x, y, determinant

      ! A triangle has the middle of its slanting side three times.
      associate (far => merge(0.5_dp, 1.0_dp, shape == shape_triangle))
         s = [0.0_dp, 0.5_dp, 1.0_dp, 0.0_dp, 0.0_dp, far, 0.5_dp, far]
         t = [0.0_dp, 0.0_dp, 0.0_dp, 0.5_dp, 1.0_dp, 0.5_dp, far, far]
      end associate
      call map_groups(shape, 1, p, monomials, s, t, x, y, determinant)
      least_jacobian = minval(determinant)
   end function least_jacobian

   !> The least and the greatest of s, t and s + t on some points of a chart.
   pure function fences_of(count, points) result(fences)
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count)
      real(dp) :: fences(3, 2)

      real(dp) :: low(2), high(2), least, greatest
      integer :: n

      low = points(:, 1)
      high = low
      least = low(1) + low(2)
      greatest = least
      do n = 2, count
         low = min(low, points(:, n))
         high = max(high, points(:, n))
         least = min(least, points(1, n) + points(2, n))
         greatest = max(greatest, points(1, n) + points(2, n))
      end do
      fences(1:2, 1) = low
      fences(1:2, 2) = high
      fences(3, 1) = least
      fences(3, 2) = greatest
   end function fences_of

   !> Put a net that is given about the origin of `cell` in the chart of `frame`, and tell whether its hull lies wholly
   !> beyond one of the fences there.
   pure subroutine into_chart(frame, cell, count, net, charted, fenced_out)
      type(element), intent(in) :: frame, cell
      integer, intent(in) :: count
      real(dp), intent(in) :: net(2, count)
      real(dp), intent(out) :: charted(2, count)
      logical, intent(out) :: fenced_out

      real(dp) :: x(2), low(2), high(2), least, greatest
      integer :: n

      low = huge(low)
      high = -huge(high)
      least = huge(least)
      greatest = -huge(greatest)
      do n = 1, count
         x = net(:, n) + (cell%origin - frame%origin)
         x = frame%shift + frame%to_chart(:, 1)*x(1) + frame%to_chart(:, 2)*x(2)
         charted(:, n) = x
         low = min(low, x)
         high = max(high, x)
         least = min(least, x(1) + x(2))
         greatest = max(greatest, x(1) + x(2))
      end do
      x = max(low - frame%fences(1:2, 2), frame%fences(1:2, 1) - high)
      fenced_out = max(x(1), x(2), least - frame%fences(3, 2), frame%fences(3, 1) - greatest) >= 0
   end subroutine into_chart

   !> The length of a vector in a chart, in the norm that gives each side of the reference triangle length 1.
   elemental real(dp) function chart_norm(s, t)
      real(dp), value :: s, t

      chart_norm = max(abs(s), abs(t), abs(s + t))
   end function chart_norm
end module casteljau_charts
