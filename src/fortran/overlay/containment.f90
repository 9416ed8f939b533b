!> Where loops are: the box around them, and which points they enclose.
module casteljau_containment
   use casteljau_kinds, only: dp, i1
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_bounds, only: curve_bounds
   use casteljau_curve_set, only: last_weight
   use casteljau_edges, only: between_polls
   use casteljau_locator, only: locator, build_locator, winding_about
   implicit none
   private
   public :: curve_set_bounds, index_points, points_inside

   !> A locator, and a grid over the frame that answers at once where no arc is near.
   type, public :: point_index
      private
      type(locator) :: finder
      integer :: side = 0 ! the cells each way; none if there are no edges
      real(dp) :: low(2), density(2) ! the corner of the grid, and its cells to a unit
      integer(i1), allocatable :: cells(:, :)
   end type point_index

   integer(i1), parameter :: cell_outside = 0, cell_inside = 1, cell_mixed = 2

contains

   !> The lowest and the highest corner of the smallest box around a curve set that is not empty.
   pure subroutine curve_set_bounds(nodes, weights, starts, box, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      real(dp), intent(out) :: box(2, 2)
      integer, intent(out) :: status

      real(dp) :: own(2, 2)
      integer :: i

      status = status_ok
      box(:, 1) = nodes(:, 1)
      box(:, 2) = nodes(:, 1)
      do i = 1, ubound(starts, 1)
         associate (first => starts(i - 1) + 1, last => starts(i))
            call curve_bounds(nodes(:, first:last), weights(first:last_weight(weights, first, last)), own, status)
         end associate
         if (status /= status_ok) return
         box(:, 1) = min(box(:, 1), own(:, 1))
         box(:, 2) = max(box(:, 2), own(:, 2))
      end do
   end subroutine curve_set_bounds

   !> Index the loops that a curve set forms. They are `ordered` if they do not cross.
   pure subroutine index_points(nodes, weights, starts, ordered, index, status)
      real(dp), intent(in), contiguous :: nodes(:, :), weights(:)
      integer, intent(in), contiguous :: starts(0:)
      logical, intent(in) :: ordered
      type(point_index), intent(out) :: index
      integer, intent(out) :: status

      status = status_ok
      if (size(starts) < 2) return
      call build_locator(nodes, weights, starts, ordered, index%finder, status)
      if (status == status_ok) call fill_grid(index, status)
   end subroutine index_points

   !> A cell is mixed if the box of an arc reaches it. One point tells for each run of other cells in a row.
   pure subroutine fill_grid(index, status)
      type(point_index), intent(inout) :: index
      integer, intent(inout) :: status

      real(dp), parameter :: cells_for_arc = 8
      integer, allocatable :: boxes(:, :) ! how many reach each cell, once it is summed both ways
      real(dp) :: margin, box(4), centre(2)
      integer :: n, k, i, j, low(2), high(2)

      associate (edges => index%finder%edges, arcs => index%finder%arcs)
         margin = 4*edges%tol
         index%low = [minval(edges%nodes(1, :)), minval(edges%nodes(2, :))] - margin
         n = int(sqrt(cells_for_arc*arcs%count)) + 1
         index%density = n/([maxval(edges%nodes(1, :)), maxval(edges%nodes(2, :))] + margin - index%low)
         allocate (index%cells(0:n - 1, 0:n - 1), boxes(-1:n, -1:n), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         boxes(:, :) = 0
         do k = 1, arcs%count
            associate (part => arcs%items(k))
               box = [part%x(1), minval(part%y) + part%band(1), part%x(2), maxval(part%y) + part%band(2)]
            end associate
            low = int(min(max((box(1:2) - margin - index%low)*index%density, 0.0_dp), n - 1.0_dp))
            high = int(min(max((box(3:4) + margin - index%low)*index%density, 0.0_dp), n - 1.0_dp)) + 1
            boxes(low(1), low(2)) = boxes(low(1), low(2)) + 1
            boxes(high(1), low(2)) = boxes(high(1), low(2)) - 1
            boxes(low(1), high(2)) = boxes(low(1), high(2)) - 1
            boxes(high(1), high(2)) = boxes(high(1), high(2)) + 1
         end do
      end associate
      do j = 0, n - 1
         call poll(status)
         if (status /= status_ok) return
         do i = 0, n - 1
            boxes(i, j) = boxes(i, j) + (boxes(i - 1, j) - boxes(i - 1, j - 1)) + boxes(i, j - 1)
            if (boxes(i, j) > 0) then
               index%cells(i, j) = cell_mixed
            else if (i > 0 .and. boxes(i - 1, j) == 0) then
               index%cells(i, j) = index%cells(max(i - 1, 0), j)
            else
               centre = index%low + ([i, j] + 0.5_dp)/index%density
               index%cells(i, j) = merge(cell_inside, cell_outside, winding_about(index%finder, centre) /= 0)
            end if
         end do
      end do
      index%side = n
   end subroutine fill_grid

   !> Whether each point has a winding number other than zero, or lies on a loop to within the tolerance of the Boolean
   !> operations: 1 if so, and else 0. A point that is not finite is outside.
   pure subroutine points_inside(index, m, points, inside, status)
      type(point_index), intent(in) :: index
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m)
      integer(i1), intent(out) :: inside(m)
      integer, intent(inout) :: status

      real(dp) :: point(2), place(2)
      integer :: i

      inside = cell_outside
      if (index%side == 0) return
      do i = 1, m
         if (mod(i, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         point = index%finder%edges%frame%framed(points(:, i))
         place = (point - index%low)*index%density
         if (.not. all(place >= 0 .and. place < index%side)) cycle
         inside(i) = index%cells(int(place(1)), int(place(2)))
         if (inside(i) == cell_mixed) inside(i) = merge(cell_inside, cell_outside, &
                                                        winding_about(index%finder, point) /= 0)
      end do
   end subroutine points_inside
end module casteljau_containment
