!> Cells with a basis of shape functions, prepared for integration. Hermes (2018), section 2.5.1.
!>
!> Each cell has a chart: the affine coordinates in which its map is the identity to first order at its
!> centre. All work is done in charts, so it does not depend on a cell's place, size, stretch or orientation.
!>
!> The reference basis is the Lagrange basis of the parameters (s, t). The global basis is made from the
!> Lagrange basis of the chart's coordinates, by the matrix that makes it nodal at the cell's own nodes.
!> On an affine cell, and for degree 0, all of these are the same.
module casteljau_elements
   use casteljau_kinds, only: dp, unit_roundoff, pi
   use casteljau_constants, only: max_cell_degree, shape_triangle, revolve_none, revolve_x
   use casteljau_status, only: status_ok, status_singular
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation
   use casteljau_inverse, only: map_point
   use casteljau_reference_cell, only: cell_node_count, total_degree, reference_nodes, side_count, side_node, &
                                       max_sides, max_cell_nodes, cell_node_index
   use casteljau_cell_nets, only: net_tables, prepare_nets, local_net, expand_map
   use casteljau_dense, only: invert_matrix, largest_size
   use casteljau_cell_dispatch, only: lanes, group_count, map_groups, lagrange_groups, combine_groups
   implicit none
   private
   public :: prepare_elements, load_element, load_elements, map_into_chart, lagrange_table, shape_functions, &
             revolve_weights, into_chart

   !> A cell is taken as straight if that moves its nodes by no more than the rounding of their coordinates,
   !> and by no more than this part of its own height.
   real(dp), parameter :: straight_departure = 2.0_dp**(-41)
   !> The nodes do not determine the global basis if converting to them magnifies rounding more than this.
   real(dp), parameter :: worst_conversion = 2.0_dp**32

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

   !> Room for some cells of one shape.
   type, public :: element_set
      integer :: shape = 0, count = 0, mesh_degree = 1, degree = 0, dofs = 1, revolve = revolve_none
      logical :: global = .false.
      type(net_tables) :: tables
      type(element), allocatable :: cells(:)
      real(dp), allocatable :: boxes(:, :) ! (4, count)
      real(dp), allocatable :: corners(:, :, :) ! (2, sides, count), along the sides
      real(dp), allocatable :: nets(:, :, :) ! (2, nodes, count): control points about the origin
      real(dp), allocatable :: chart_nets(:, :, :) ! the same in the chart
      real(dp), allocatable :: monomials(:, :, :) ! (nodes, 2, count): the map into the chart, as of its own degree
      !> Shape function j is the sum over i of to_nodal(i, j, cell) times the chart's Lagrange polynomial i.
      real(dp), allocatable :: to_nodal(:, :, :)
      integer, private :: corner_nodes(max_sides)
      real(dp), allocatable, private :: lattice(:, :), s(:), t(:), x(:), y(:), determinant(:), values(:, :, :)
   end type element_set

contains

   !> Make room for cells of degree p with fields of degree q.
   pure subroutine prepare_elements(shape, p, q, global, revolve, count, set, status)
      integer, intent(in) :: shape, p, q, revolve, count
      logical, intent(in) :: global
      type(element_set), intent(out) :: set
      integer, intent(out) :: status

      integer :: nodes, m

      if (checked) call assert(p >= 1 .and. q >= 0 .and. max(p, q) <= max_cell_degree, "prepare_elements: degrees")
      set%shape = shape
      set%count = count
      set%revolve = revolve
      set%mesh_degree = p
      set%degree = q
      set%dofs = cell_node_count(shape, q)
      set%global = global .and. q > 0 .and. p > 1
      if (checked) call assert(shape == shape_triangle .or. q == 0 .or. .not. global, "prepare_elements: basis")
      nodes = cell_node_count(shape, p)
      m = merge(lanes*group_count(set%dofs), 0, set%global)
      call prepare_nets(shape, p, set%tables, status)
      if (status /= status_ok) return
      allocate (set%cells(count), set%boxes(4, count), set%nets(2, nodes, count), set%chart_nets(2, nodes, count), &
                set%monomials(nodes, 2, count), set%to_nodal(set%dofs, set%dofs, merge(count, 0, set%global)), &
                set%lattice(2, max(nodes, set%dofs)), set%s(m), set%t(m), set%x(m), set%y(m), set%determinant(m), &
                set%values(lanes, set%dofs, m/lanes), set%corners(2, side_count(shape), count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do m = 1, side_count(shape)
         set%corner_nodes(m) = side_node(shape, p, m, 0)
      end do
      if (set%global) then
         call reference_nodes(shape, q, set%lattice)
         set%s(:) = 0
         set%t(:) = 0
         set%s(:set%dofs) = set%lattice(1, :set%dofs)
         set%t(:set%dofs) = set%lattice(2, :set%dofs)
      end if
      call reference_nodes(shape, p, set%lattice)
   end subroutine prepare_elements

   !> Put a valid cell in place c. The status is status_singular if its nodes do not determine the global basis.
   pure subroutine load_element(set, c, nodes, status)
      type(element_set), intent(inout) :: set
      integer, intent(in) :: c
      real(dp), intent(in) :: nodes(2, set%tables%nodes)
      integer, intent(out) :: status

      integer :: n

      status = status_ok
      associate (cell => set%cells(c))
         call local_net(set%tables, nodes, set%nets(:, :, c), set%boxes(:, c))
         do n = 1, size(set%corners, 2)
            set%corners(1:2, n, c) = nodes(:, set%corner_nodes(n))
         end do
         call choose_chart(set%tables, nodes, set%nets(:, :, c), set%monomials(:, :, c), cell)
         cell%parametric = set%degree > 0 .and. .not. (cell%affine .or. set%global)
         cell%converted = set%global .and. .not. cell%affine
         if (cell%affine) then
            set%chart_nets(1:2, :, c) = set%lattice(1:2, :size(nodes, 2))
         else
            do n = 1, size(nodes, 2)
               set%chart_nets(1:2, n, c) = cell%shift + cell%to_chart(:, 1)*set%nets(1, n, c) &
                                         + cell%to_chart(:, 2)*set%nets(2, n, c)
            end do
         end if
         call describe_map(set%tables, set%chart_nets(:, :, c), set%monomials(:, :, c), cell)
         cell%least_jacobian = 1
         if (.not. cell%affine) cell%least_jacobian = least_jacobian(set%shape, cell%degree, set%monomials(:, :, c))
         cell%girth = 1
         if (set%revolve /= revolve_none) call find_radius(merge(2, 1, set%revolve == revolve_x), nodes, cell)
      end associate
      if (set%cells(c)%converted) call prepare_conversion(set, c, status)
   end subroutine load_element

   !> Both steps, for cells given as (2, nodes, count). `singular` is the cell with that status, or 0.
   pure subroutine load_elements(shape, p, q, global, revolve, nodes, set, status, singular)
      integer, intent(in) :: shape, p, q, revolve
      logical, intent(in) :: global
      real(dp), intent(in), contiguous :: nodes(:, :, :)
      type(element_set), intent(out) :: set
      integer, intent(out) :: status, singular

      integer :: c

      singular = 0
      call prepare_elements(shape, p, q, global, revolve, size(nodes, 3), set, status)
      do c = 1, size(nodes, 3)
         if (status /= status_ok) return
         call load_element(set, c, nodes(:, :, c), status)
         if (status == status_singular) singular = c
      end do
   end subroutine load_elements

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

   !> Multiply the weights of points of a cell's chart by the second factor of 2 pi r.
   pure subroutine revolve_weights(set, cell, count, x, y, weights)
      type(element_set), intent(in) :: set
      integer, intent(in) :: cell, count
      real(dp), intent(in) :: x(count), y(count)
      real(dp), intent(inout) :: weights(count)

      if (set%revolve == revolve_none) return
      associate (radius => set%cells(cell)%radius)
         weights = weights*(radius(0) + radius(1)*x + radius(2)*y)
      end associate
   end subroutine revolve_weights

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

   !> Invert a cell's Vandermonde matrix, which is near the identity unless the cell is strongly curved.
   pure subroutine prepare_conversion(set, c, status)
      type(element_set), intent(inout) :: set
      integer, intent(in) :: c
      integer, intent(out) :: status

      integer :: n

      associate (groups => size(set%values, 3))
         call map_groups(set%shape, groups, set%mesh_degree, set%monomials(:, :, c), set%s, set%t, set%x, set%y, &
                         set%determinant)
         call lagrange_groups(set%shape, groups, set%degree, set%x, set%y, set%dofs, 0, set%values)
      end associate
      do n = 1, set%dofs
         set%to_nodal(n, :, c) = set%values(modulo(n - 1, lanes) + 1, :, (n - 1)/lanes + 1)
      end do
      call invert_conversion(set%dofs, set%to_nodal(:, :, c), status)
   end subroutine prepare_conversion

   pure subroutine invert_conversion(n, matrix, status)
      integer, intent(in) :: n
      real(dp), intent(inout) :: matrix(n*n)
      integer, intent(out) :: status

      real(dp) :: largest
      integer :: swaps(max_cell_nodes)
      logical :: regular

      largest = largest_size(matrix)
      call invert_matrix(n, matrix, swaps, regular)
      status = merge(status_ok, status_singular, regular .and. largest_size(matrix) < worst_conversion/largest)
   end subroutine invert_conversion

   !> The points (x, y) of a cell's chart at the parameters (s, t), and the Jacobian determinants there.
   pure subroutine map_into_chart(set, cell, groups, s, t, x, y, determinant)
      type(element_set), intent(in) :: set
      integer, intent(in) :: cell, groups
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(out), dimension(lanes, groups) :: x, y, determinant

      call map_groups(set%shape, groups, set%cells(cell)%degree, set%monomials(:, :, cell), s, t, x, y, determinant)
   end subroutine map_into_chart

   !> table(i, n) is Lagrange polynomial i of degree q at point n.
   pure subroutine lagrange_table(shape, q, count, st, table, status)
      integer, intent(in) :: shape, q, count
      real(dp), intent(in) :: st(2, count)
      real(dp), allocatable, intent(out) :: table(:, :)
      integer, intent(out) :: status

      real(dp), allocatable :: values(:, :)
      real(dp) :: s(lanes), t(lanes)
      integer :: first, width

      allocate (table(cell_node_count(shape, q), count), values(lanes, cell_node_count(shape, q)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      s = 0
      t = 0
      do first = 1, count, lanes
         width = min(lanes, count - first + 1)
         s(:width) = st(1, first:first + width - 1)
         t(:width) = st(2, first:first + width - 1)
         call lagrange_groups(shape, 1, q, s, t, size(table, 1), 0, values)
         table(:, first:first + width - 1) = transpose(values(:width, :))
      end do
   end subroutine lagrange_table

   !> A cell's shape functions, into the columns of `values` after `skipped`. The points are parameters if
   !> the cell is `parametric`, and else points of its chart.
   pure subroutine shape_functions(set, cell, groups, s, t, columns, skipped, values)
      type(element_set), intent(in) :: set
      integer, intent(in) :: cell, groups, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      call lagrange_groups(set%shape, groups, set%degree, s, t, columns, skipped, values)
      if (.not. set%cells(cell)%converted) return
      call combine_groups(groups, set%dofs, set%to_nodal(:, :, cell), columns, skipped, values)
   end subroutine shape_functions
end module casteljau_elements
