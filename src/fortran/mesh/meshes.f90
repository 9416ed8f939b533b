!> A mesh of valid cells, each given by the points that it passes through, and which sides they share.
module casteljau_meshes
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items, largest_coordinate, fault_inverted, fault_too_small, fault_folded
   use casteljau_status, only: status_ok, status_inverted_cell, status_too_large
   use casteljau_assertions, only: checked, assert
   use casteljau_interrupts, only: poll
   use casteljau_memory, only: check_allocation, copy
   use casteljau_reference_cell, only: shapes, max_sides, max_cell_nodes, side_count, cell_node_count, side_node
   use casteljau_validity, only: survey_work, prepare_survey, survey_cell
   use casteljau_elements, only: element_set, load_element
   implicit none
   private
   public :: build_mesh, copy_mesh, lay_out, shape_of, neighbour, side_point, gather_nodes, load_cell, poll_at

   !> Cells are counted shape by shape: those of shape s are last(s - 1) + 1 to last(s).
   type, public :: cell_mesh
      integer :: degree = 0, count = 0, last(0:shapes) = 0
      real(dp), allocatable :: points(:, :) ! (2, :)
      integer, allocatable :: starts(:), nodes(:) ! cell c has the points nodes(starts(c - 1) + 1:starts(c))
      real(dp), allocatable :: boxes(:, :), areas(:) ! areas are positive, whichever way a cell runs
      logical, allocatable :: clockwise(:)
      !> Side k of cell c has the number max_sides (c - 1) + k. This is the number of the side across each,
      !> or 0 on the boundary, or -1 if the cell has no such side.
      integer, allocatable :: across(:, :)
   end type cell_mesh

contains

   !> `cells` lists the points of one cell after another, counted from `base`; counts(s) of them have shape s.
   !> On status_inverted_cell, `faults` says what is wrong with each cell, or is 0.
   pure subroutine build_mesh(points, degree, counts, cells, base, mesh, faults, status)
      real(dp), intent(in) :: points(:, :)
      integer, intent(in) :: degree, counts(shapes), cells(:), base
      type(cell_mesh), intent(out) :: mesh
      integer, intent(out) :: faults(:), status

      integer :: shape

      faults = 0
      mesh%degree = degree
      do shape = 1, shapes
         mesh%last(shape) = mesh%last(shape - 1) + counts(shape)
      end do
      mesh%count = mesh%last(shapes)
      status = merge(status_too_large, status_ok, int(max_sides, i8)*mesh%count > max_items)
      call lay_out(mesh%last, degree, mesh%starts, status)
      if (status /= status_ok) return
      allocate (mesh%points(2, size(points, 2)), mesh%nodes(size(cells)), mesh%boxes(4, mesh%count), &
                mesh%areas(mesh%count), mesh%clockwise(mesh%count), mesh%across(max_sides, mesh%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      mesh%points(1:2, :) = points(1:2, :)
      mesh%nodes(:) = cells + (1 - base)
      if (checked) call assert(size(cells) == mesh%starts(mesh%count), "build_mesh: the counts fit the cells")
      if (checked) call assert(all(mesh%nodes >= 1 .and. mesh%nodes <= size(points, 2)), "build_mesh: point numbers")
      do shape = 1, shapes
         if (status == status_ok .and. counts(shape) > 0) call survey_cells(mesh, shape, faults, status)
      end do
      if (status == status_ok .and. all(faults == 0)) call match_sides(mesh, faults, status)
      if (status == status_ok .and. any(faults /= 0)) status = status_inverted_cell
      if (status /= status_ok) return
      mesh%clockwise(:) = mesh%areas < 0
      mesh%areas(:) = abs(mesh%areas)
   end subroutine build_mesh

   pure subroutine copy_mesh(from, to, status)
      type(cell_mesh), intent(in) :: from
      type(cell_mesh), intent(out) :: to
      integer, intent(inout) :: status

      to%degree = from%degree
      to%count = from%count
      to%last = from%last
      call lay_out(from%last, from%degree, to%starts, status)
      call copy(from%points, to%points, status)
      call copy(from%nodes, to%nodes, status)
      call copy(from%boxes, to%boxes, status)
      call copy(from%areas, to%areas, status)
      call copy(from%across, to%across, status)
      if (status /= status_ok) return
      allocate (to%clockwise(to%count), stat=status)
      call check_allocation(status)
      if (status == status_ok) to%clockwise(:) = from%clockwise
   end subroutine copy_mesh

   !> How many nodes of a degree the cells up to each have, from starts(0) = 0.
   pure subroutine lay_out(last, degree, starts, status)
      integer, intent(in) :: last(0:shapes), degree
      integer, allocatable, intent(out) :: starts(:)
      integer, intent(inout) :: status

      integer :: shape, c

      if (status /= status_ok) return
      allocate (starts(0:last(shapes)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      starts(0) = 0
      do shape = 1, shapes
         associate (width => cell_node_count(shape, degree), before => last(shape - 1))
            if (int(width, i8)*(last(shape) - before) > max_items - starts(before)) status = status_too_large
            if (status /= status_ok) return
            do c = before + 1, last(shape)
               starts(c) = starts(c - 1) + width
            end do
         end associate
      end do
   end subroutine lay_out

   pure integer function shape_of(mesh, c)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c

      shape_of = 1 + count(c > mesh%last(1:))
   end function shape_of

   !> The cell across a side, or 0.
   pure integer function neighbour(mesh, c, side)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c, side

      neighbour = (mesh%across(side, c) + max_sides - 1)/max_sides
   end function neighbour

   !> The point at node m = 0..degree along a side of cell c.
   pure integer function side_point(mesh, c, side, m)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c, side, m

      side_point = mesh%nodes(mesh%starts(c - 1) + side_node(shape_of(mesh, c), mesh%degree, side, m))
   end function side_point

   pure subroutine gather_nodes(mesh, c, nodes)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c
      real(dp), intent(out) :: nodes(2, mesh%starts(c) - mesh%starts(c - 1))

      integer :: n

      do n = 1, size(nodes, 2)
         nodes(:, n) = mesh%points(1:2, mesh%nodes(mesh%starts(c - 1) + n))
      end do
   end subroutine gather_nodes

   !> Put cell c in a place of an element set of its shape.
   pure subroutine load_cell(mesh, c, set, place, status)
      type(cell_mesh), intent(in) :: mesh
      integer, intent(in) :: c, place
      type(element_set), intent(inout) :: set
      integer, intent(out) :: status

      real(dp) :: nodes(2, max_cell_nodes)

      if (checked) call assert(set%shape == shape_of(mesh, c), "load_cell: the set has the cell's shape")
      call gather_nodes(mesh, c, nodes)
      call load_element(set, place, nodes, status)
      call poll_at(c, max(set%dofs, set%tables%nodes), status)
   end subroutine load_cell

   !> Poll at every so many cells; at each, if they have so many nodes that one is slow.
   pure subroutine poll_at(c, nodes, status)
      integer, intent(in) :: c, nodes
      integer, intent(inout) :: status

      if (iand(c, 255) == 0 .or. nodes > 32) call poll(status)
   end subroutine poll_at

   !> The boxes and the signed areas.
   pure subroutine survey_cells(mesh, shape, faults, status)
      type(cell_mesh), intent(inout) :: mesh
      integer, intent(in) :: shape
      integer, intent(inout) :: faults(:), status

      type(survey_work) :: work
      real(dp) :: nodes(2, max_cell_nodes), width
      integer :: c

      call prepare_survey(shape, mesh%degree, work, status)
      do c = mesh%last(shape - 1) + 1, mesh%last(shape)
         call poll_at(c, mesh%starts(c) - mesh%starts(c - 1), status)
         if (status /= status_ok) return
         call gather_nodes(mesh, c, nodes)
         call survey_cell(work, nodes, mesh%boxes(:, c), mesh%areas(c), status)
         if (abs(mesh%areas(c)) >= 1/largest_coordinate**2) cycle
         width = maxval(mesh%boxes(3:4, c) - mesh%boxes(1:2, c))
         faults(c) = fault_inverted
         if (mesh%areas(c) /= 0 .or. (width > 0 .and. width < 1/largest_coordinate)) faults(c) = fault_too_small
      end do
   end subroutine survey_cells

   !> Pair the sides that join the same two corners, in linear time.
   !>
   !> Two cells that lie on the same side of a shared edge fold the mesh over itself, although each may be
   !> valid alone. The first such pair is at fault.
   pure subroutine match_sides(mesh, faults, status)
      type(cell_mesh), intent(inout) :: mesh
      integer, intent(inout) :: faults(:), status

      !> The first side along an edge, the points between which it has its cell on the left, and the edge listed before.
      type :: listed_edge
         integer :: side, from, to, earlier
      end type listed_edge

      type(listed_edge), allocatable :: edges(:)
      integer, allocatable :: latest(:) ! the edges are hashed by their ends, so that near points fall in near lists
      integer :: corners(max_sides + 1), shape, c, k, shift, count, edge, bucket, from, to, turned, cell, side

      shift = merge(2, 0, size(mesh%points, 2) > mesh%count)
      allocate (edges(max_sides*mesh%count), latest(shiftr(4_i8*size(mesh%points, 2), shift)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      latest(:) = 0
      count = 0
      do shape = 1, shapes
         do k = 1, side_count(shape) + 1
            corners(k) = side_node(shape, mesh%degree, modulo(k - 1, side_count(shape)) + 1, 0)
         end do
         do c = mesh%last(shape - 1) + 1, mesh%last(shape)
            mesh%across(max_sides, c) = -1
            turned = merge(0, 1, mesh%areas(c) > 0)
            do k = 1, side_count(shape)
               from = mesh%nodes(mesh%starts(c - 1) + corners(k + turned))
               to = mesh%nodes(mesh%starts(c - 1) + corners(k + 1 - turned))
               bucket = int(shiftr(3_i8*min(from, to) + max(from, to), shift))
               edge = latest(bucket)
               do while (edge > 0)
                  if (edges(edge)%from == to .and. edges(edge)%to == from) exit
                  if (edges(edge)%from == from .and. edges(edge)%to == to) exit
                  edge = edges(edge)%earlier
               end do
               if (edge == 0) then
                  count = count + 1
                  edges(count) = listed_edge(max_sides*(c - 1) + k, from, to, latest(bucket))
                  latest(bucket) = count
                  mesh%across(k, c) = 0
                  cycle
               end if
               cell = (edges(edge)%side - 1)/max_sides + 1
               side = edges(edge)%side - max_sides*(cell - 1)
               if (edges(edge)%from /= to .or. mesh%across(side, cell) /= 0) then
                  faults(merge(neighbour(mesh, cell, side), cell, edges(edge)%from == to)) = fault_folded
                  faults(c) = fault_folded
                  return
               end if
               mesh%across(k, c) = edges(edge)%side
               mesh%across(side, cell) = max_sides*(c - 1) + k
            end do
         end do
      end do
   end subroutine match_sides
end module casteljau_meshes
