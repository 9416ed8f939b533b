!> Cells with a basis of shape functions, prepared for integration. Hermes (2018), section 2.5.1.
!>
!> Each cell has a chart: the affine coordinates in which its map is the identity to first order at its
!> centre. All work is done in charts, so it does not depend on a cell's place, size, stretch or orientation.
!>
!> The reference basis is the Lagrange basis of the parameters (s, t). The global basis is made from the
!> Lagrange basis of the chart's coordinates, by the matrix that makes it nodal at the cell's own nodes.
!> On an affine cell, and for degree 0, all of these are the same.
module casteljau_elements
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_lattice, only: node_count, node_index, lattice_points, multinomials
   use casteljau_standard_nodes, only: standard_to_net_matrix, convert_nodes
   use casteljau_inverse, only: map_point
   use casteljau_constants, only: max_cell_degree
   use casteljau_dense, only: invert_matrix
   use casteljau_cell_dispatch, only: lanes, group_count, map_groups, lagrange_groups, combine_groups
   implicit none
   private
   public :: local_net, prepare_elements, lagrange_table, shape_functions, fenced_out

   !> A cell is taken as affine if that moves its nodes by no more than the rounding of their coordinates,
   !> and by no more than this part of its own height.
   real(dp), parameter :: affine_departure = 2.0_dp**(-41)
   !> The nodes do not determine the global basis if converting to them magnifies rounding more than this.
   real(dp), parameter :: worst_conversion = 2.0_dp**32

   type, public :: element
      real(dp) :: origin(2) ! the first corner
      real(dp) :: shift(2), to_chart(2, 2), from_chart(2, 2) ! chart = shift + to_chart (point - origin)
      real(dp) :: measure ! the area of the chart's unit square
      !> Smale's gamma: the terms of degree k of the map are at most bend**(k - 1), in the chart.
      real(dp) :: bend
      real(dp) :: fences(3, 2) ! the least and greatest of s, t and s + t on the net, in the chart
      logical :: affine
      logical :: parametric ! whether the basis needs the inverse of the map
      logical :: converted ! whether the basis needs `to_nodal`
   end type element

   type, public :: element_set
      integer :: count = 0, mesh_degree = 1, degree = 0, dofs = 1
      type(element), allocatable :: cells(:)
      real(dp), allocatable :: boxes(:, :) ! (4, count)
      real(dp), allocatable :: nets(:, :, :) ! (2, nodes, count): control points about the origin
      real(dp), allocatable :: chart_nets(:, :, :) ! the same in the chart
      real(dp), allocatable :: monomials(:, :, :) ! (nodes, 2, count): the map into the chart
      !> Shape function j is the sum over i of to_nodal(i, j, cell) times the chart's Lagrange polynomial i.
      real(dp), allocatable :: to_nodal(:, :, :)
   end type element_set

contains

   !> Prepare valid cells of degree p for fields of degree q.
   !> `singular` is the first cell whose nodes do not determine the global basis, or 0.
   pure subroutine prepare_elements(p, cells, nodes, q, global, set, singular)
      integer, intent(in) :: p, cells, q
      real(dp), intent(in) :: nodes(2, node_count(p), cells)
      logical, intent(in) :: global
      type(element_set), intent(out) :: set
      integer, intent(out) :: singular

      real(dp) :: to_net(node_count(p), node_count(p)), factors(node_count(p))
      real(dp) :: lattice(2, node_count(p)), identity(node_count(p), 2)
      integer :: c, n

      set%count = cells
      set%mesh_degree = p
      set%degree = q
      set%dofs = node_count(q)
      allocate (set%cells(cells), set%boxes(4, cells), set%monomials(node_count(p), 2, cells))
      allocate (set%nets(2, node_count(p), cells), set%chart_nets(2, node_count(p), cells))
      call standard_to_net_matrix(p, to_net)
      call multinomials(p, factors)
      call lattice_points(p, lattice)
      identity = 0
      identity(2, 1) = 1
      identity(p + 2, 2) = 1
      do c = 1, cells
         associate (cell => set%cells(c))
            call local_net(p, to_net, nodes(:, :, c), set%nets(:, :, c), set%boxes(:, c))
            call choose_chart(p, nodes(:, :, c), set%nets(:, :, c), cell)
            cell%parametric = q > 0 .and. .not. (cell%affine .or. global)
            cell%converted = q > 0 .and. global .and. .not. cell%affine
            if (cell%affine) then
               set%chart_nets(:, :, c) = lattice
               set%monomials(:, :, c) = identity
               cell%bend = 0
               cell%fences(:, 1) = 0
               cell%fences(:, 2) = 1
            else
               do n = 1, size(factors)
                  set%chart_nets(:, n, c) = cell%shift + cell%to_chart(:, 1)*set%nets(1, n, c) &
                                            + cell%to_chart(:, 2)*set%nets(2, n, c)
               end do
               call expand_map(p, factors, set%chart_nets(:, :, c), set%monomials(:, :, c), cell%bend)
               cell%fences = fences_of(size(factors), set%chart_nets(:, :, c))
            end if
         end associate
      end do
      singular = 0
      if (any(set%cells%converted)) call prepare_conversions(set, singular)
   end subroutine prepare_elements

   !> A cell's control net about its first corner, and a box that holds the cell.
   pure subroutine local_net(p, to_net, nodes, net, box)
      integer, intent(in) :: p
      real(dp), intent(in) :: to_net(node_count(p), node_count(p)), nodes(2, node_count(p))
      real(dp), intent(out) :: net(2, node_count(p)), box(4)

      real(dp) :: moved(2, (max_cell_degree + 1)*(max_cell_degree + 2)/2), low(2), high(2), margin(2)
      integer :: n

      do n = 1, size(nodes, 2)
         net(:, n) = nodes(:, n) - nodes(:, 1)
      end do
      if (p > 1) then
         moved(:, :size(net, 2)) = net
         call convert_nodes(2, p, to_net, moved, net)
      end if
      low = 0
      high = 0
      do n = 2, size(nodes, 2)
         low = min(low, net(:, n))
         high = max(high, net(:, n))
      end do
      margin = 4*unit_roundoff*(abs(nodes(:, 1)) + (high - low))
      box(1:2) = nodes(:, 1) + (low - margin)
      box(3:4) = nodes(:, 1) + (high + margin)
   end subroutine local_net

   pure subroutine choose_chart(p, nodes, net, cell)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, node_count(p)), net(2, node_count(p))
      type(element), intent(out) :: cell

      real(dp) :: centre(2), determinant

      cell%origin = nodes(:, 1)
      cell%from_chart(:, 1) = net(:, p + 1)
      cell%from_chart(:, 2) = net(:, size(net, 2))
      cell%affine = p == 1
      if (p > 1) cell%affine = is_affine(p, nodes, cell%from_chart)
      if (.not. cell%affine) call map_point(p, net, [1, 1]/3.0_dp, centre, cell%from_chart)
      associate (a => cell%from_chart)
         determinant = a(1, 1)*a(2, 2) - a(1, 2)*a(2, 1)
         cell%to_chart(:, 1) = [a(2, 2), -a(2, 1)]/determinant
         cell%to_chart(:, 2) = [-a(1, 2), a(1, 1)]/determinant
      end associate
      cell%measure = abs(determinant)
      cell%shift = 0
      if (.not. cell%affine) cell%shift = 1/3.0_dp - (cell%to_chart(:, 1)*centre(1) + cell%to_chart(:, 2)*centre(2))
   end subroutine choose_chart

   pure logical function is_affine(p, nodes, sides)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, node_count(p)), sides(2, 2)

      real(dp) :: height, allowed(2)
      integer :: j, k, n

      height = abs(sides(1, 1)*sides(2, 2) - sides(1, 2)*sides(2, 1))/max(maxval(abs(sides)), tiny(height))
      allowed = min(affine_departure*height, 8*unit_roundoff*(abs(nodes(:, 1)) + abs(sides(:, 1)) + abs(sides(:, 2))))
      is_affine = .false.
      n = 0
      do k = 0, p
         do j = 0, p - k
            n = n + 1
            if (any(abs(nodes(:, n) - nodes(:, 1) - (j*sides(:, 1) + k*sides(:, 2))/p) > allowed)) return
         end do
      end do
      is_affine = .true.
   end function is_affine

   !> The monomial coefficients of a map of degree 2 or more: the forward differences of its net, times
   !> the multinomials. Differences of a smooth net are almost exact, so little is lost at high degree.
   pure subroutine expand_map(p, factors, net, monomials, bend)
      integer, intent(in) :: p
      real(dp), intent(in) :: factors(node_count(p)), net(2, node_count(p))
      real(dp), intent(out) :: monomials(node_count(p), 2), bend

      real(dp) :: largest
      integer :: level, j, k, n

      monomials = transpose(net)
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
      monomials(:, 1) = factors*monomials(:, 1)
      monomials(:, 2) = factors*monomials(:, 2)
      associate (ss => monomials(3, :), st => monomials(p + 3, :), tt => monomials(2*p + 2, :))
         bend = max(chart_norm(ss(1), ss(2)), chart_norm(tt(1), tt(2)), &
                    chart_norm(ss(1) - st(1) + tt(1), ss(2) - st(2) + tt(2)))
      end associate
      do level = 3, p
         largest = 0
         do k = 0, level
            n = node_index(p, level - k, k)
            largest = max(largest, chart_norm(monomials(n, 1), monomials(n, 2)))
         end do
         bend = max(bend, largest**(1.0_dp/(level - 1)))
      end do
   end subroutine expand_map

   !> The least and the greatest of s, t and s + t on some points of a chart.
   pure function fences_of(count, points) result(fences)
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count)
      real(dp) :: fences(3, 2)

      real(dp) :: heights(3)
      integer :: n

      fences(:, 1) = huge(fences)
      fences(:, 2) = -huge(fences)
      do n = 1, count
         heights = [points(1, n), points(2, n), points(1, n) + points(2, n)]
         fences(:, 1) = min(fences(:, 1), heights)
         fences(:, 2) = max(fences(:, 2), heights)
      end do
   end function fences_of

   !> Whether the hull of some points in a cell's chart lies wholly beyond one of the cell's fences.
   pure logical function fenced_out(cell, count, points)
      type(element), intent(in) :: cell
      integer, intent(in) :: count
      real(dp), intent(in) :: points(2, count)

      real(dp) :: theirs(3, 2), gaps(3)

      theirs = fences_of(count, points)
      gaps = max(theirs(:, 1) - cell%fences(:, 2), cell%fences(:, 1) - theirs(:, 2))
      fenced_out = max(gaps(1), gaps(2), gaps(3)) >= 0
   end function fenced_out

   !> The length of a vector in a chart, in the norm that gives each side of the reference triangle length 1.
   elemental real(dp) function chart_norm(s, t)
      real(dp), value :: s, t

      chart_norm = max(abs(s), abs(t), abs(s + t))
   end function chart_norm

   !> Invert each cell's Vandermonde matrix, which is near the identity unless the cell is strongly curved.
   pure subroutine prepare_conversions(set, singular)
      type(element_set), intent(inout) :: set
      integer, intent(inout) :: singular

      real(dp), dimension(lanes*group_count(set%dofs)) :: s, t, x, y, determinant
      real(dp) :: st(2, set%dofs), values(lanes, set%dofs, group_count(set%dofs)), largest
      integer :: swaps(set%dofs), c, n
      logical :: regular

      allocate (set%to_nodal(set%dofs, set%dofs, set%count))
      call lattice_points(set%degree, st)
      s = reshape(st(1, :), shape(s), pad=[0.0_dp])
      t = reshape(st(2, :), shape(t), pad=[0.0_dp])
      do c = 1, set%count
         if (.not. set%cells(c)%converted) cycle
         call map_groups(size(values, 3), set%mesh_degree, set%monomials(:, :, c), s, t, x, y, determinant)
         call lagrange_groups(size(values, 3), set%degree, x, y, set%dofs, 0, values)
         do n = 1, set%dofs
            set%to_nodal(n, :, c) = values(modulo(n - 1, lanes) + 1, :, (n - 1)/lanes + 1)
         end do
         largest = maxval(abs(set%to_nodal(:, :, c)))
         call invert_matrix(set%dofs, set%to_nodal(:, :, c), swaps, regular)
         if (regular .and. all(abs(set%to_nodal(:, :, c)) < worst_conversion/largest)) cycle
         singular = c
         return
      end do
   end subroutine prepare_conversions

   !> table(i, n) is Lagrange polynomial i of degree q at point n.
   pure subroutine lagrange_table(q, count, st, table)
      integer, intent(in) :: q, count
      real(dp), intent(in) :: st(2, count)
      real(dp), intent(out) :: table(node_count(q), count)

      real(dp) :: s(lanes), t(lanes), values(lanes, node_count(q))
      integer :: first, width

      s = 0
      t = 0
      do first = 1, count, lanes
         width = min(lanes, count - first + 1)
         s(:width) = st(1, first:first + width - 1)
         t(:width) = st(2, first:first + width - 1)
         call lagrange_groups(1, q, s, t, size(table, 1), 0, values)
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

      call lagrange_groups(groups, set%degree, s, t, columns, skipped, values)
      if (.not. set%cells(cell)%converted) return
      call combine_groups(groups, set%dofs, set%to_nodal(:, :, cell), columns, skipped, values)
   end subroutine shape_functions
end module casteljau_elements
