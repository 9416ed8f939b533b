!> The overlap of two cells, in the target's chart, as patches that each lie between two arcs.
!>
!> Straight cells are clipped as polygons, and curved ones as a loop where their sides cross plainly. A loop is cut into
!> patches of four sides; the slab overlay, which serves for all other pairs, gives ruled ones.
module casteljau_overlap_shapes
   use casteljau_kinds, only: dp
   use casteljau_constants, only: max_cell_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_subdivision, only: elevate
   use casteljau_cell_overlay, only: cell_overlay, overlay_cells
   use casteljau_reference_cell, only: max_sides, side_count, side_node
   use casteljau_charts, only: into_chart
   use casteljau_elements, only: element_set
   use casteljau_convex_clip, only: clip_polygon, polygon_size
   use casteljau_straight_overlaps, only: polygon_patch
   use casteljau_curved_clip, only: clip_outline, outline_cell, clip_outlines, max_clip_degree, max_loop_sides
   use casteljau_flush_sides, only: move_flush_sides
   use casteljau_adaptive_products, only: skew
   implicit none
   private
   public :: prepare_shapes, clip_straight, polygon_patches, may_overlap, clip_curved, overlay_curved, unskew

   !> A cell of one element set, as the other cell of a pair sees it.
   type :: seen_cell
      integer :: sides, p
      integer :: along(0:max_cell_degree, max_sides) ! the nodes of each side
      real(dp), allocatable :: net(:, :) ! in the other cell's chart
      real(dp), allocatable :: edges(:)
      type(clip_outline) :: outline
   end type seen_cell

   !> Patch i has the lower arc arcs(:, i, 1), the upper arcs(:, i, 2) and, if it is `bowed`, the left and right ones
   !> after those; else they are lines. Arcs run from left to right and upwards, and have one degree.
   !> Until they are `unskew`ed, the abscissa of curved ones is s + skew t.
   type, public :: overlap_shape
      integer :: patches = 0, degree = 1
      logical :: bowed = .false.
      real(dp), allocatable :: arcs(:, :, :)
      type(seen_cell) :: donor, target
      integer, private :: outlined = 0 ! the target cell whose outline is held
      real(dp), private :: polygon(2, polygon_size), area
      integer, private :: corners
      type(cell_overlay), private :: overlay
   end type overlap_shape

contains

   pure subroutine prepare_shapes(donor, target, shape, status)
      type(element_set), intent(in) :: donor, target
      type(overlap_shape), intent(out) :: shape
      integer, intent(out) :: status

      allocate (shape%arcs(2*max(donor%mesh_degree, target%mesh_degree) + 2, polygon_size, 4), stat=status)
      call check_allocation(status)
      if (status == status_ok) call prepare_seen(donor, shape%donor, status)
      if (status == status_ok) call prepare_seen(target, shape%target, status)
   end subroutine prepare_shapes

   pure subroutine prepare_seen(set, cell, status)
      type(element_set), intent(in) :: set
      type(seen_cell), intent(out) :: cell
      integer, intent(out) :: status

      integer :: side, m

      cell%sides = side_count(set%shape)
      cell%p = set%mesh_degree
      do side = 1, cell%sides
         do m = 0, cell%p
            cell%along(m, side) = side_node(set%shape, cell%p, side, m)
         end do
      end do
      allocate (cell%net(2, set%tables%nodes), cell%edges(2*(cell%p + 1)*cell%sides), stat=status)
      call check_allocation(status)
   end subroutine prepare_seen

   !> The area that two straight cells share. They are convex, since they are valid.
   pure subroutine clip_straight(donor, d, target, t, shape, area)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_shape), intent(inout) :: shape
      real(dp), intent(out) :: area

      real(dp) :: corners(2, max_sides), frame(2, max_sides)
      integer :: i
      logical :: apart

      area = 0
      call into_chart(target%cells(t), donor%cells(d), donor%tables%nodes, donor%nets(:, :, d), shape%donor%net, apart)
      if (apart) return
      do i = 1, max_sides
         corners(:, i) = shape%donor%net(1:2, shape%donor%along(0, min(i, shape%donor%sides)))
         frame(:, i) = target%chart_nets(1:2, shape%target%along(0, min(i, shape%target%sides)), t)
      end do
      call clip_polygon(shape%donor%sides, corners, shape%target%sides, frame, shape%polygon, shape%corners, shape%area)
      area = abs(shape%area)
   end subroutine clip_straight

   !> The patches of the polygon that `clip_straight` has found.
   pure subroutine polygon_patches(shape)
      type(overlap_shape), intent(inout) :: shape

      integer :: i

      shape%patches = (shape%corners - 1)/2
      shape%degree = 1
      shape%bowed = .false.
      do i = 1, shape%patches
         call polygon_patch(shape%polygon, shape%corners, shape%area > 0, i, shape%arcs(:, i, 1), shape%arcs(:, i, 2))
      end do
   end subroutine polygon_patches

   !> Put each cell in the other's chart, and see whether the fences of either one part them.
   pure subroutine may_overlap(donor, d, target, t, shape, may)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_shape), intent(inout) :: shape
      logical, intent(out) :: may

      logical :: apart

      associate (from => donor%cells(d), onto => target%cells(t))
         call into_chart(onto, from, donor%tables%nodes, donor%nets(:, :, d), shape%donor%net, apart)
         if (.not. apart) call into_chart(from, onto, target%tables%nodes, target%nets(:, :, t), shape%target%net, &
                                          apart)
      end associate
      may = .not. apart
   end subroutine may_overlap

   !> The patches of two cells that may overlap, if their sides cross plainly. The donor's chart may be `mirrored`.
   pure subroutine clip_curved(target, t, mirrored, shape, decided)
      type(element_set), intent(in) :: target
      integer, intent(in) :: t
      logical, intent(in) :: mirrored
      type(overlap_shape), intent(inout) :: shape
      logical, intent(out) :: decided

      ! Naming the degree of quadratics lets the compiler unroll the loops for it.
      associate (n => max(shape%donor%p, shape%target%p))
         decided = .false.
         if (n == 2) then
            call clip_at_degree(2, target, t, mirrored, shape, decided)
         else if (n <= max_clip_degree) then
            call clip_at_degree(n, target, t, mirrored, shape, decided)
         end if
      end associate
   end subroutine clip_curved

   pure subroutine clip_at_degree(n, target, t, mirrored, shape, decided)
      integer, value :: n
      type(element_set), intent(in) :: target
      integer, intent(in) :: t
      logical, intent(in) :: mirrored
      type(overlap_shape), intent(inout) :: shape
      logical, intent(out) :: decided

      real(dp) :: loop(2*(max_clip_degree + 1)*max_loop_sides)
      integer :: count
      logical :: moved

      if (shape%outlined /= t) call draw_outline(n, target%chart_nets(:, :, t), .false., shape%target%sides, &
                                                 shape%target%p, shape%target%along, shape%target%outline)
      shape%outlined = t
      call draw_outline(n, shape%donor%net, mirrored, shape%donor%sides, shape%donor%p, shape%donor%along, &
                        shape%donor%outline)
      call clip_outlines(n, shape%target%outline, shape%donor%outline, loop, count, decided)
      if (.not. decided) then
         moved = .false.
         call move_flush_sides(n, shape%target%outline, shape%donor%outline, moved)
         if (moved) shape%outlined = 0
         call move_flush_sides(n, shape%donor%outline, shape%target%outline, moved)
         if (moved) call clip_outlines(n, shape%target%outline, shape%donor%outline, loop, count, decided)
      end if
      shape%degree = n
      shape%bowed = .true.
      shape%patches = merge(max((count - 1)/2, min(count, 1)), 0, decided)
      call cut_loop(n, count, loop, shape%patches, size(shape%arcs, 2), shape%arcs)
   end subroutine clip_at_degree

   pure subroutine draw_outline(n, net, mirrored, sides, p, along, outline)
      integer, value :: n, sides, p
      integer, intent(in) :: along(0:max_cell_degree, max_sides)
      real(dp), intent(in), contiguous :: net(:, :)
      logical, value :: mirrored
      type(clip_outline), intent(inout) :: outline

      real(dp) :: low(2, 0:max_clip_degree)
      integer :: side, m, node

      outline%sides = sides
      do side = 1, sides
         do m = 0, p
            node = along(merge(p - m, m, mirrored), merge(sides + 1 - side, side, mirrored))
            outline%nodes(:, m, side) = [net(1, node) + skew*net(2, node), net(2, node)]
         end do
         if (p == n) cycle
         low = outline%nodes(:, :, side)
         call elevate(low(:, :p), outline%nodes(:, :n, side))
      end do
      call outline_cell(n, outline)
   end subroutine draw_outline

   !> A strip of patches, from the last arc of a loop across to its middle. Inside the loop their ends are lines.
   pure subroutine cut_loop(n, count, loop, patches, room, arcs)
      integer, value :: n, count, patches, room
      real(dp), intent(in) :: loop(2, 0:n, count)
      real(dp), intent(inout) :: arcs(2, 0:n, room, 4)

      integer :: i, m

      do i = 1, patches
         arcs(:, :, i, 1) = loop(:, :, i)
         arcs(:, :, i, 2) = loop(:, n:0:-1, max(count - i, 2))
         do m = 0, n
            arcs(:, m, i, 3) = arcs(:, 0, i, 1) + (arcs(:, 0, i, 2) - arcs(:, 0, i, 1))*(real(m, dp)/n)
            arcs(:, m, i, 4) = arcs(:, n, i, 1) + (arcs(:, n, i, 2) - arcs(:, n, i, 1))*(real(m, dp)/n)
         end do
         if (i == 1 .and. count > 2) arcs(:, :, i, 3) = loop(:, n:0:-1, count)
         if (2*i + 2 == count) arcs(:, :, i, 4) = loop(:, :, i + 1)
      end do
   end subroutine cut_loop

   !> The trapezoids of two cells that may overlap.
   pure subroutine overlay_curved(donor, d, target, t, shape, status)
      type(element_set), intent(in) :: donor, target
      integer, intent(in) :: d, t
      type(overlap_shape), intent(inout) :: shape
      integer, intent(inout) :: status

      integer :: rows, i

      shape%patches = 0
      associate (m => target%cells(t)%degree, n => donor%cells(d)%degree, found => shape%overlay)
         call skewed_edges(shape%target%p, target%chart_nets(:, :, t), shape%target%sides, shape%target%along, m, &
                           shape%target%edges)
         call skewed_edges(shape%donor%p, shape%donor%net, shape%donor%sides, shape%donor%along, n, shape%donor%edges)
         call overlay_edges(m, shape%target%sides, shape%target%edges, n, shape%donor%sides, shape%donor%edges, found, &
                            status)
         if (status == status_ok .and. found%count > size(shape%arcs, 2)) then
            rows = size(shape%arcs, 1)
            deallocate (shape%arcs)
            allocate (shape%arcs(rows, 2*found%count, 4), stat=status)
            call check_allocation(status)
         end if
         if (status /= status_ok) return
         shape%patches = found%count
         shape%degree = found%degree
         shape%bowed = .false.
         do i = 1, found%count
            call copy_arc(found%degree, found%lower(:, :, i), shape%arcs(:, i, 1))
            call copy_arc(found%degree, found%upper(:, :, i), shape%arcs(:, i, 2))
         end do
      end associate
   end subroutine overlay_curved

   pure subroutine copy_arc(n, from, to)
      integer, intent(in) :: n
      real(dp), intent(in) :: from(2*n + 2)
      real(dp), intent(out) :: to(2*n + 2)

      to = from
   end subroutine copy_arc

   pure subroutine unskew(shape)
      type(overlap_shape), intent(inout) :: shape

      integer :: i, j, k

      do k = 1, merge(4, 2, shape%bowed)
         do i = 1, shape%patches
            do j = 1, 2*shape%degree + 1, 2
               shape%arcs(j, i, k) = shape%arcs(j, i, k) - skew*shape%arcs(j + 1, i, k)
            end do
         end do
      end do
   end subroutine unskew

   !> The edges of a net of degree p, skewed, at degree n: either p, or 1 for a straight cell.
   pure subroutine skewed_edges(p, net, sides, along, n, edges)
      integer, intent(in) :: p, sides, along(0:max_cell_degree, max_sides), n
      real(dp), intent(in), contiguous :: net(:, :)
      real(dp), intent(out) :: edges(2, 0:n, sides)

      integer :: side, m, node

      do side = 1, sides
         do m = 0, n
            node = along(merge(p, m, m == n), side)
            edges(:, m, side) = [net(1, node) + skew*net(2, node), net(2, node)]
         end do
      end do
   end subroutine skewed_edges

   !> Give the two buffers of edges the shapes that the overlay takes.
   pure subroutine overlay_edges(m, a_sides, a, n, b_sides, b, overlay, status)
      integer, intent(in) :: m, a_sides, n, b_sides
      real(dp), intent(in) :: a(2, 0:m, a_sides), b(2, 0:n, b_sides)
      type(cell_overlay), intent(inout) :: overlay
      integer, intent(inout) :: status

      call overlay_cells(a, b, overlay, status)
   end subroutine overlay_edges
end module casteljau_overlap_shapes
