!> Points in cells, and the values of fields there.
!>
!> `cell` receives a cell whose nodes do not determine the global basis, or 0.
module casteljau_sampling
   use casteljau_kinds, only: dp, unit_roundoff
   use casteljau_status, only: status_ok, status_singular
   use casteljau_assertions, only: checked, assert
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_sorting, only: sort_order
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_reference_cell, only: shapes, max_cell_nodes, cell_node_count, reference_nodes, depth_inside
   use casteljau_cell_dispatch, only: lanes
   use casteljau_elements, only: element_set, map_into_chart, lagrange_table, shape_functions, revolve_weights
   use casteljau_cell_location, only: cell_locator, prepare_cell_locator, locate_in_cell, follow_map
   use casteljau_meshes, only: cell_mesh, shape_of, gather_nodes, load_cell
   use casteljau_spaces, only: field_space, prepare_cells
   implicit none
   private
   public :: place_points, dof_points, sample_cells, evaluate_field

   !> A point is in a cell if it is within this part of the cell's width, which allows for a mesh
   !> generator's noise, or within a few roundings of its coordinates.
   real(dp), parameter :: width_tolerance = 2.0_dp**(-40), coordinate_tolerance = 16*unit_roundoff

   !> One cell at a time, of one shape.
   type :: sampler
      type(element_set) :: set
      real(dp), allocatable :: basis(:, :)
   end type sampler

contains

   !> The images of the same parameters in the cells from `first` to `last`, which have one shape.
   pure subroutine place_points(mesh, first, last, count, st, points, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: first, last, count
      real(dp), intent(in) :: st(2, count)
      real(dp), intent(out) :: points(2, count, first:last)
      integer, intent(out) :: status

      real(dp), allocatable :: table(:, :)
      integer, allocatable :: nearest(:)
      real(dp) :: nodes(2, max_cell_nodes), offset(2)
      integer :: c, i, n

      if (checked) call assert(shape_of(mesh, first) == shape_of(mesh, last), "place_points: one shape")
      call lagrange_table(shape_of(mesh, first), mesh%degree, count, st, table, status)
      call reserve(nearest, count, status)
      if (status /= status_ok) return
      do n = 1, count
         nearest(n) = maxloc(table(:, n), 1)
      end do
      do c = first, last
         call gather_nodes(mesh, c, nodes)
         do n = 1, count
            offset = 0
            do i = 1, size(table, 1)
               offset = offset + table(i, n)*(nodes(:, i) - nodes(:, nearest(n)))
            end do
            points(:, n, c) = nodes(:, nearest(n)) + offset
         end do
      end do
   end subroutine place_points

   !> Where each dof sits.
   pure subroutine dof_points(mesh, space, points, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      real(dp), intent(out) :: points(2, space%size)
      integer, intent(out) :: status

      real(dp), allocatable :: by_cell(:, :)
      real(dp) :: st(2, max_cell_nodes)
      integer :: shape, n

      allocate (by_cell(2, merge(0, size(space%dofs), space%degree == mesh%degree)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do shape = 1, shapes
         associate (first => mesh%last(shape - 1) + 1, last => mesh%last(shape))
            if (status /= status_ok .or. size(by_cell, 2) == 0 .or. first > last) cycle
            call reference_nodes(shape, space%degree, st)
            call place_points(mesh, first, last, cell_node_count(shape, space%degree), st, &
                              by_cell(:, space%starts(first - 1) + 1:), status)
         end associate
      end do
      if (status /= status_ok) return
      do n = 1, size(space%dofs)
         if (space%degree == mesh%degree) points(:, space%dofs(n)) = mesh%points(1:2, mesh%nodes(n))
         if (space%degree /= mesh%degree) points(:, space%dofs(n)) = by_cell(1:2, n)
      end do
   end subroutine dof_points

   !> A field, and the size of the Jacobian (times 2 pi r, if it is revolved), at the same parameters in the cells from
   !> `first` to `last` of one shape.
   pure subroutine sample_cells(mesh, space, k, values, first, last, count, st, samples, jacobians, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      integer, intent(in) :: k, first, last, count
      real(dp), intent(in) :: values(k, space%size), st(2, count)
      real(dp), intent(out) :: samples(k, count, first:last), jacobians(count, first:last)
      integer, intent(out) :: status, cell

      type(sampler) :: work
      integer :: c

      cell = 0
      do c = first, last
         call visit_cell(mesh, space, c, work, status)
         if (status == status_singular) cell = c
         if (status /= status_ok) return
         call sample_element(work, space, c, k, values, count, st, samples(:, :, c), jacobians(:, c))
      end do
   end subroutine sample_cells

   !> A field at any points. `owners` are the first cells that hold them; where that is 0, `samples` is not touched.
   !> `tree` holds the mesh's boxes.
   pure subroutine evaluate_field(mesh, tree, space, k, values, points, samples, owners, status, cell)
      type(cell_mesh), intent(in) :: mesh
      type(box_tree), intent(in) :: tree
      type(field_space), intent(in) :: space
      integer, intent(in) :: k
      real(dp), intent(in) :: values(k, space%size), points(:, :)
      real(dp), intent(inout) :: samples(:, :)
      integer, intent(out) :: owners(:), status, cell

      type(box_tree) :: point_tree
      type(sampler) :: work
      type(cell_locator) :: finder
      integer, allocatable :: cells(:), near(:)
      real(dp), allocatable :: st(:, :), found(:, :), jacobians(:)
      real(dp) :: tolerance, box(4)
      integer :: i, j, c, count, held, basis_status

      cell = 0
      owners = 0
      call index_points(mesh, tree, points, point_tree, cells, status)
      if (status /= status_ok) return
      do i = 1, size(cells)
         c = cells(i)
         tolerance = reach(mesh%boxes(:, c))
         box = mesh%boxes(1:4, c) + [-1, -1, 1, 1]*tolerance
         call search_box_tree(point_tree, box, near, count, status)
         if (status /= status_ok) return
         if (count == 0) cycle
         call visit_cell(mesh, space, c, work, basis_status)
         if (basis_status /= status_singular) status = basis_status
         call reserve(st, 2, count, status)
         if (status == status_ok) call prepare_cell_locator(work%set%tables, work%set%nets, tolerance, finder, status)
         held = 0
         do j = 1, count
            if (status /= status_ok) return
            if (owners(near(j)) > 0) cycle
            call claim(near(j), st(:, held + 1), owners(near(j)), finder, status)
            if (owners(near(j)) == 0) cycle
            held = held + 1
            near(held) = near(j)
         end do
         if (held > 0 .and. basis_status == status_singular) then
            cell = c
            status = status_singular
         end if
         call reserve(found, k, held, status)
         call reserve(jacobians, held, status)
         if (status /= status_ok) return
         call sample_element(work, space, c, k, values, held, st, found, jacobians)
         do j = 1, held
            samples(:, near(j)) = found(:, j)
         end do
      end do

   contains

      pure subroutine claim(n, parameters, owner, finder, status)
         integer, intent(in) :: n
         real(dp), intent(out) :: parameters(2)
         integer, intent(inout) :: owner, status
         type(cell_locator), intent(inout) :: finder

         real(dp) :: local(2), followed(2), miss
         logical :: inside

         local = points(1:2, n) - work%set%cells(1)%origin
         call locate_in_cell(finder, local, parameters, inside, status)
         if (.not. inside) return
         owner = c
         ! A point just outside was moved to the boundary; follow the map out to it.
         if (depth_inside(work%set%shape, parameters) > 4*unit_roundoff) return
         followed = parameters
         call follow_map(finder, local, followed, miss)
         if (miss <= tolerance) parameters = followed
      end subroutine claim
   end subroutine evaluate_field

   !> How far outside a cell with this box a point may be.
   pure real(dp) function reach(box)
      real(dp), intent(in) :: box(4)

      reach = width_tolerance*maxval(box(3:4) - box(1:2)) + coordinate_tolerance*maxval(abs(box))
   end function reach

   !> A tree of the points, and the cells that may hold any of them, ascending: all cells, if the points are many.
   pure subroutine index_points(mesh, tree, points, point_tree, cells, status)
      type(cell_mesh), intent(in) :: mesh
      type(box_tree), intent(in) :: tree
      real(dp), intent(in) :: points(:, :)
      type(box_tree), intent(out) :: point_tree
      integer, allocatable, intent(out) :: cells(:)
      integer, intent(out) :: status

      real(dp), allocatable :: boxes(:, :), listed(:)
      integer, allocatable :: near(:), order(:)
      real(dp) :: box(4)
      integer :: n, count, total

      allocate (boxes(4, size(points, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      boxes(1:2, :) = points
      boxes(3:4, :) = points
      call build_box_tree(boxes, point_tree, status)
      total = 0
      do n = 1, merge(size(points, 2), 0, size(points, 2) <= mesh%count/16)
         box = boxes(1:4, n) + [-1, -1, 1, 1]*reach(tree%bounds(:, 1))
         call search_box_tree(tree, box, near, count, status)
         call reserve(listed, total + count, status)
         if (status /= status_ok) return
         listed(total + 1:total + count) = near(:count)
         total = total + count
      end do
      call reserve(order, total, status)
      if (total > 0 .and. status == status_ok) call sort_order(total, listed, order, status)
      if (status /= status_ok) return
      count = 0
      do n = 1, total
         order(count + 1) = nint(listed(order(n)))
         if (count == 0 .or. order(count + 1) /= order(max(count, 1))) count = count + 1
      end do
      allocate (cells(merge(count, mesh%count, allocated(listed))), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do n = 1, size(cells)
         cells(n) = n
      end do
      cells(:count) = order(:count)
   end subroutine index_points

   pure subroutine visit_cell(mesh, space, c, work, status)
      type(cell_mesh), intent(in) :: mesh
      type(field_space), intent(in) :: space
      integer, intent(in) :: c
      type(sampler), intent(inout) :: work
      integer, intent(out) :: status

      status = status_ok
      if (work%set%shape /= shape_of(mesh, c)) then
         call prepare_cells(mesh, space, shape_of(mesh, c), 1, work%set, status)
         call reserve(work%basis, lanes, work%set%dofs, status)
      end if
      if (status == status_ok) call load_cell(mesh, c, work%set, 1, status)
   end subroutine visit_cell

   !> In cell c, which was the last to be visited.
   pure subroutine sample_element(work, space, c, k, values, count, st, samples, jacobians)
      type(sampler), intent(inout) :: work
      type(field_space), intent(in) :: space
      integer, intent(in) :: c, k, count
      real(dp), intent(in) :: values(k, space%size), st(2, count)
      real(dp), intent(out) :: samples(k, count), jacobians(count)

      real(dp), dimension(lanes) :: s, t, x, y, determinant
      integer :: done, width, i, n

      s = 0
      t = 0
      samples = 0
      do done = 0, count - 1, lanes
         width = min(lanes, count - done)
         s(:width) = st(1, done + 1:done + width)
         t(:width) = st(2, done + 1:done + width)
         call map_into_chart(work%set, 1, 1, s, t, x, y, determinant)
         call revolve_weights(work%set, 1, lanes, x, y, determinant)
         if (work%set%cells(1)%parametric) then
            x = s
            y = t
         end if
         call shape_functions(work%set, 1, 1, x, y, work%set%dofs, 0, work%basis)
         jacobians(done + 1:done + width) = (work%set%cells(1)%measure*work%set%cells(1)%girth)*determinant(:width)
         do n = 1, width
            do i = 1, work%set%dofs
               samples(:, done + n) = samples(:, done + n) + work%basis(n, i)*values(:, &
                  space%dofs(space%starts(c - 1) + i))
            end do
         end do
      end do
   end subroutine sample_element
end module casteljau_sampling
