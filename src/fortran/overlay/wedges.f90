!> The boundary of a Boolean combination of two regions, from the order of the arcs around each vertex alone.
!>
!> A region lies on the left of its edges, so each arc tells the winding number of its own operand. That is passed on
!> round the vertices and along the other operand's arcs. If two such accounts differ, or an order is in doubt, nothing
!> is decided, and the caller must sweep.
module casteljau_wedges
   use casteljau_kinds, only: dp
   use casteljau_constants, only: fill_nonzero
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: bucket
   use casteljau_edges, only: edge_set, between_polls
   use casteljau_arrangement, only: arrangement, height_above
   use casteljau_fragments, only: fragment, way_of, link
   implicit none
   private
   public :: wedge_boundary

   integer, parameter, public :: unknown = -1

   !> End 2 k - 1 is the left end of live arc k, and end 2 k its right end. Fan 2 v - 1 holds the left ends at vertex v,
   !> and fan 2 v the right ends, from the bottom up: fan f is ends(last(f - 1) + 1:last(f)).
   type :: fans
      integer, allocatable :: ends(:), last(:)
      integer, allocatable :: rise(:, :) ! of the winding numbers, from below the vertex to above each end
   end type fans

contains

   !> `windings` holds those of each operand just below each vertex, where they are not `unknown`.
   pure subroutine wedge_boundary(edges, graph, operation, windings, fragments, count, decided, status)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: operation
      integer, intent(inout), contiguous :: windings(:, :)
      type(fragment), allocatable, intent(out) :: fragments(:)
      integer, intent(out) :: count
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      type(fans) :: around
      integer, allocatable :: work(:), chosen(:)
      integer :: k, vertex, way, sizes(2), side, above(2)

      count = 0
      decided = .false.
      if (status /= status_ok) return
      allocate (work(max(2*graph%live_count, graph%vertex_count)), chosen(graph%live_count), &
                fragments(graph%live_count), around%rise(2, 2*graph%live_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, graph%live_count
         work(2*k - 1:2*k) = 2*graph%ends(:, graph%live(k)) - [1, 0]
      end do
      call bucket(work(:2*graph%live_count), 2*graph%vertex_count, around%ends, around%last, status)
      if (status == status_ok) call order_fans(edges, graph, around, decided, status)
      do k = 1, 2
         if (decided) call spread(graph, around, k, windings, work, decided)
         call poll(status)
      end do
      if (.not. decided .or. status /= status_ok) return
      do k = 1, graph%live_count
         associate (part => graph%arcs(graph%live(k)), ends => graph%ends(:, graph%live(k)))
            above = windings(1:2, ends(1)) + around%rise(1:2, 2*k - 1)
            way = way_of(operation, fill_nonzero, above, part%step)
            chosen(k) = merge(count + 1, 0, way /= 0)
            if (way == 0) cycle
            count = count + 1
            fragments(count)%arc = graph%live(k)
            fragments(count)%way = way
            fragments(count)%s = part%s
            fragments(count)%vertex = ends
            fragments(count)%next = 0
         end associate
      end do
      do vertex = 1, graph%vertex_count
         sizes = 0
         do side = 1, 2
            do k = around%last(2*vertex + side - 3) + 1, around%last(2*vertex + side - 2)
               if (chosen((around%ends(k) + 1)/2) == 0) cycle
               sizes(side) = sizes(side) + 1
               work(sum(sizes)) = chosen((around%ends(k) + 1)/2)
            end do
         end do
         if (sum(sizes) > 0) call link(sizes(1), work, sizes(2), work(sizes(1) + 1:), fragments)
      end do
   end subroutine wedge_boundary

   !> Where only two arcs meet, their order makes no difference.
   pure subroutine order_fans(edges, graph, around, decided, status)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(fans), intent(inout) :: around
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      ! Sorting by insertion is for small fans.
      integer, parameter :: most_arcs = 64
      real(dp) :: height
      integer :: fan, first, degree, k, j, item, rise(2), lower, upper

      decided = .false.
      do fan = 1, 2*graph%vertex_count
         if (mod(fan, between_polls) == 0) call poll(status)
         first = around%last(fan - 1) + 1
         degree = around%last(fan + mod(fan, 2)) - around%last(fan + mod(fan, 2) - 2)
         if (degree > most_arcs .or. status /= status_ok) return
         do k = first, merge(around%last(fan), 0, degree > 2)
            item = around%ends(k)
            upper = graph%live((item + 1)/2)
            if (edges%stands_in(graph%arcs(upper)%edge)) return
            if (graph%arcs(upper)%x(2) - graph%arcs(upper)%x(1) <= 4*edges%tol) return
            do j = k - 1, first, -1
               lower = graph%live((around%ends(j) + 1)/2)
               height = height_above(edges, graph, lower, upper, 2*edges%tol)
               if (abs(height) <= 2*edges%tol) return
               if (height < 0) exit
               around%ends(j + 1) = around%ends(j)
            end do
            around%ends(j + 1) = item
         end do
         rise = 0
         do k = first, around%last(fan)
            rise = rise + graph%arcs(graph%live((around%ends(k) + 1)/2))%step
            around%rise(:, around%ends(k)) = rise
         end do
      end do
      decided = .true.
   end subroutine order_fans

   !> Find the winding number of one operand below every vertex.
   pure subroutine spread(graph, around, operand, windings, pending, decided)
      type(arrangement), intent(in) :: graph
      type(fans), intent(in) :: around
      integer, intent(in) :: operand
      integer, intent(inout), contiguous :: windings(:, :)
      integer, intent(out), contiguous :: pending(:)
      logical, intent(out) :: decided

      integer :: k, top, vertex, item, step, above, other, beyond

      decided = .false.
      do k = 1, graph%live_count
         step = graph%arcs(graph%live(k))%step(operand)
         if (step /= 0) windings(operand, graph%ends(1, graph%live(k))) = max(step, 0) - around%rise(operand, 2*k - 1)
      end do
      top = 0
      do vertex = 1, graph%vertex_count
         if (windings(operand, vertex) == unknown) cycle
         top = top + 1
         pending(top) = vertex
      end do
      do while (top > 0)
         vertex = pending(top)
         top = top - 1
         do k = around%last(2*vertex - 2) + 1, around%last(2*vertex)
            item = around%ends(k)
            other = item + 2*mod(item, 2) - 1
            above = windings(operand, vertex) + around%rise(operand, item)
            step = graph%arcs(graph%live((item + 1)/2))%step(operand)
            if (min(above, above - step) < 0 .or. max(above, above - step) > 1) return
            beyond = graph%ends(2 - mod(other, 2), graph%live((item + 1)/2))
            if (windings(operand, beyond) == unknown) then
               windings(operand, beyond) = above - around%rise(operand, other)
               if (windings(operand, beyond) == unknown) return
               top = top + 1
               pending(top) = beyond
            else if (windings(operand, beyond) /= above - around%rise(operand, other)) then
               return
            end if
         end do
      end do
      do k = 1, graph%live_count
         if (windings(operand, graph%ends(1, graph%live(k))) == unknown) return
      end do
      decided = .true.
   end subroutine spread
end module casteljau_wedges
