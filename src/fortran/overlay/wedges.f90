!> The boundary of a Boolean combination of two regions, from the order of the arcs around each vertex alone.
!>
!> A region lies on the left of its edges, so each arc tells the winding number of its own operand. That is passed on
!> round the vertices and along the other operand's arcs. If two such accounts differ, or an order is in doubt, nothing
!> is decided. Monotone arcs are ordered by their heights, and others by their tangents, which is quicker but in doubt
!> more often.
module casteljau_wedges
   use casteljau_kinds, only: dp
   use casteljau_constants, only: fill_nonzero
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: bucket
   use casteljau_curve_pair, only: plane_curve, plain_jet
   use casteljau_edges, only: edge_set, load_edge, between_polls
   use casteljau_arrangement, only: arrangement, height_above
   use casteljau_fragments, only: fragment, way_of, link
   implicit none
   private
   public :: wedge_boundary

   integer, parameter, public :: unknown = -1

   ! End 2 k - 1 is the left end of live arc k, and end 2 k its right end. Fan 2 v - 1 holds the ends that leave
   ! vertex v to the right, and fan 2 v those that leave to the left. Fan f is fans(last(f - 1) + 1:last(f)), from the
   ! bottom up.

   !> Two tangents are in a certain order if their slants differ by more than this.
   real(dp), parameter :: clear_slant = 2.0_dp**(-16)

   type :: arc_end
      integer :: vertex, far ! the vertices at this end and at the other
      integer :: step(2) ! of the winding numbers, from below the arc to above it
      integer :: rise(2) ! of the winding numbers, from below the vertex to above the arc
      integer :: fragment = 0 ! on the arc, or 0
      integer :: way = 1 ! -1 if it leaves the vertex on the side away from its other end
      real(dp) :: slant = 0 ! y/(|x| + |y|) of its tangent there, if that is wanted
   end type arc_end

contains

   !> `windings` holds those of each operand just below each vertex, where they are not `unknown`.
   pure subroutine wedge_boundary(edges, graph, operation, windings, fragments, count, decided, status)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: operation
      integer, intent(inout) :: windings(2, graph%vertex_count)
      type(fragment), allocatable, intent(out) :: fragments(:)
      integer, intent(out) :: count
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      type(arc_end), allocatable :: ends(:)
      integer, allocatable :: work(:), fans(:), last(:)
      integer :: n, k, way, above(2)

      count = 0
      decided = .false.
      if (status /= status_ok) return
      n = graph%live_count
      allocate (ends(2*n), work(max(2*n, graph%vertex_count)), fragments(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do k = 1, n
         associate (left => graph%ends(1, graph%live(k)), right => graph%ends(2, graph%live(k)), &
                    step => graph%arcs(graph%live(k))%step)
            ends(2*k - 1) = arc_end(left, right, step, 0)
            ends(2*k) = arc_end(right, left, step, 0)
         end associate
      end do
      if (.not. edges%monotone) then
         call find_tangents(edges, graph, ends, work, decided)
         if (.not. decided) return
      end if
      do k = 1, 2*n
         work(k) = 2*ends(k)%vertex - merge(1, 0, btest(k, 0) .eqv. ends(k)%way > 0)
      end do
      call bucket(work(:2*n), 2*graph%vertex_count, fans, last, status)
      if (status == status_ok) call order_fans(edges, graph, last, fans, ends, decided, status)
      do k = 1, 2
         if (status /= status_ok) return
         if (decided) call spread(graph%vertex_count, n, last, fans, ends, k, windings, work, decided)
         if (n >= between_polls) call poll(status)
      end do
      if (.not. decided .or. status /= status_ok) return
      do k = 1, n
         associate (left => ends(2*k - 1))
            above = windings(:, left%vertex) + left%rise
            way = way_of(operation, fill_nonzero, above, left%step)
            if (way == 0) cycle
            count = count + 1
            fragments(count)%arc = graph%live(k)
            fragments(count)%way = way
            fragments(count)%s = graph%arcs(graph%live(k))%s
            fragments(count)%vertex = [left%vertex, left%far]
            fragments(count)%next = 0
         end associate
         ends(2*k - 1:2*k)%fragment = count
      end do
      call link_fans(graph%vertex_count, n, last, fans, ends, work, fragments)
   end subroutine wedge_boundary

   !> The way and the slant of each end at a vertex of more than two, if none of them is in doubt.
   pure subroutine find_tangents(edges, graph, ends, degrees, decided)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(arc_end), intent(inout) :: ends(2*graph%live_count)
      integer, intent(out) :: degrees(graph%vertex_count)
      logical, intent(out) :: decided

      ! A vertex may lie a tolerance away from its cuts. That must turn a tangent by far less than clear_slant.
      real(dp), parameter :: safety = 2.0_dp**4/clear_slant
      type(plane_curve) :: curve
      real(dp) :: point(2), tangent(2), speed, bending
      integer :: k, side, j

      decided = .false.
      if (graph%crowded) return
      degrees = 0
      do k = 1, size(ends)
         degrees(ends(k)%vertex) = degrees(ends(k)%vertex) + 1
      end do
      do k = 1, graph%live_count
         if (max(degrees(ends(2*k)%vertex), degrees(ends(2*k)%far)) <= 2) cycle
         associate (part => graph%arcs(graph%live(k)))
            call load_edge(edges, part%edge, curve)
            bending = 0 ! about a bound on the acceleration
            do j = 1, curve%n
               bending = bending + curve%n**2*sum(abs(curve%nodes(:, j) - curve%nodes(:, j - 1)))
            end do
            if (curve%rational) bending = bending*(maxval(curve%weights(:curve%n))/minval(curve%weights(:curve%n)))**2
            do side = 1, 2
               associate (near => ends(2*k - 2 + side))
                  if (degrees(near%vertex) <= 2) cycle
                  call plain_jet(curve, part%s(side), point, tangent)
                  speed = sum(abs(tangent))
                  if (.not. speed**2 > safety*edges%tol*bending .or. part%s(1) == part%s(2)) return
                  tangent = tangent*sign(1/speed, part%s(3 - side) - part%s(side))
                  if (abs(tangent(1)) < clear_slant) return
                  near%slant = tangent(2)
                  near%way = merge(1, -1, tangent(1) > 0 .eqv. side == 1)
               end associate
            end do
         end associate
      end do
      decided = .true.
   end subroutine find_tangents

   pure subroutine link_fans(vertices, n, last, fans, ends, work, fragments)
      integer, value :: vertices, n
      integer, intent(in) :: last(0:2*vertices), fans(2*n)
      type(arc_end), intent(in) :: ends(2*n)
      integer, intent(out) :: work(2*n)
      type(fragment), intent(inout), contiguous :: fragments(:)

      integer :: vertex, k, count, begun

      do vertex = 1, vertices
         count = 0
         begun = 0
         do k = last(2*vertex - 2) + 1, last(2*vertex)
            work(count + 1) = ends(fans(k))%way*ends(fans(k))%fragment
            count = count + min(ends(fans(k))%fragment, 1)
            if (k <= last(2*vertex - 1)) begun = count
         end do
         if (count > 0) call link(begun, work, count - begun, work(begun + 1:), fragments)
      end do
   end subroutine link_fans

   !> Where only two arcs meet, their order makes no difference.
   pure subroutine order_fans(edges, graph, last, fans, ends, decided, status)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: last(0:2*graph%vertex_count)
      integer, intent(inout) :: fans(2*graph%live_count)
      type(arc_end), intent(inout) :: ends(2*graph%live_count)
      logical, intent(out) :: decided
      integer, intent(inout) :: status

      ! Sorting by insertion is for small fans.
      integer, parameter :: most_arcs = 64
      real(dp) :: height
      integer :: vertex, first, degree, k, j, item, rise(2), upper

      decided = .false.
      do vertex = 1, graph%vertex_count
         if (mod(vertex, between_polls) == 0) call poll(status)
         degree = last(2*vertex) - last(2*vertex - 2)
         if (degree > most_arcs .or. status /= status_ok) return
         do k = last(2*vertex - 2) + 1, merge(last(2*vertex), 0, degree > 2)
            first = merge(last(2*vertex - 1), last(2*vertex - 2), k > last(2*vertex - 1)) + 1
            item = fans(k)
            upper = graph%live((item + 1)/2)
            if (edges%stands_in(graph%arcs(upper)%edge)) return
            if (edges%monotone) then
               if (graph%arcs(upper)%x(2) - graph%arcs(upper)%x(1) <= 4*edges%tol) return
            end if
            do j = k - 1, first, -1
               if (edges%monotone) then
                  height = height_above(edges, graph, graph%live((fans(j) + 1)/2), upper, 2*edges%tol)
               else
                  height = ends(fans(j))%slant - ends(item)%slant
               end if
               if (abs(height) <= merge(2*edges%tol, clear_slant, edges%monotone)) return
               if (height < 0) exit
               fans(j + 1) = fans(j)
            end do
            fans(j + 1) = item
         end do
         rise = 0
         do k = last(2*vertex - 2) + 1, last(2*vertex)
            associate (near => ends(fans(k)))
               rise = merge(0, 1, k == last(2*vertex - 1) + 1)*rise + near%way*near%step
               near%rise = rise - min(near%way, 0)*near%step
            end associate
         end do
      end do
      decided = .true.
   end subroutine order_fans

   !> Find the winding number of one operand below every vertex.
   pure subroutine spread(vertices, n, last, fans, ends, operand, windings, pending, decided)
      integer, value :: vertices, n, operand
      integer, intent(in) :: last(0:2*vertices), fans(2*n)
      type(arc_end), intent(in) :: ends(2*n)
      integer, intent(inout) :: windings(2, vertices)
      integer, intent(out) :: pending(vertices)
      logical, intent(out) :: decided

      integer :: k, top, vertex, above, beyond

      decided = .false.
      do k = 1, 2*n, 2
         associate (step => ends(k)%step(operand), below => windings(operand, ends(k)%vertex))
            below = merge(max(step, 0) - ends(k)%rise(operand), below, step /= 0)
         end associate
      end do
      top = 0
      do vertex = 1, vertices
         pending(top + 1) = vertex
         top = top + merge(0, 1, windings(operand, vertex) == unknown)
      end do
      do while (top > 0)
         vertex = pending(top)
         top = top - 1
         do k = last(2*vertex - 2) + 1, last(2*vertex)
            associate (near => ends(fans(k)), other => ends(ieor(fans(k) - 1, 1) + 1))
               above = windings(operand, vertex) + near%rise(operand)
               if (shiftr(ior(above, above - near%step(operand)), 1) /= 0) return ! each must be 0 or 1
               beyond = above - other%rise(operand)
               if (beyond == unknown) return
               if (windings(operand, near%far) == beyond) cycle
               if (windings(operand, near%far) /= unknown) return
               windings(operand, near%far) = beyond
               top = top + 1
               pending(top) = near%far
            end associate
         end do
      end do
      do k = 1, 2*n, 2
         if (windings(operand, ends(k)%vertex) == unknown) return
      end do
      decided = .true.
   end subroutine spread
end module casteljau_wedges
