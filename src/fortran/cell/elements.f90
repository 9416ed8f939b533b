!> Cells with a basis of shape functions, prepared for integration. Hermes (2018), section 2.5.1.
!>
!> The reference basis is the Lagrange basis of the parameters (s, t). The global basis is made from the
!> Lagrange basis of the chart's coordinates, by the matrix that makes it nodal at the cell's own nodes.
!> On an affine cell, and for degree 0, all of these are the same.
module casteljau_elements
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree, shape_triangle, revolve_none, revolve_x
   use casteljau_status, only: status_ok, status_singular
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation
   use casteljau_reference_cell, only: cell_node_count, reference_nodes, side_count, side_node, max_sides, &
                                       max_cell_nodes
   use casteljau_cell_nets, only: net_tables, prepare_nets, local_net
   use casteljau_charts, only: element, choose_chart, find_radius, describe_map
   use casteljau_dense, only: invert_matrix, largest_size
   use casteljau_cell_dispatch, only: lanes, group_count, map_groups, lagrange_groups, combine_groups
   implicit none
   private
   public :: prepare_elements, load_element, load_elements, map_into_chart, lagrange_table, shape_functions, &
             revolve_weights

   !> The nodes do not determine the global basis if converting to them magnifies rounding more than this.
   real(dp), parameter :: worst_conversion = 2.0_dp**32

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
