!> From the linked fragments of a boundary to simple loops with as few edges as can be.
module casteljau_tracing
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_assertions, only: checked, assert
   use casteljau_interrupts, only: poll
   use casteljau_edges, only: between_polls
   use casteljau_arrangement, only: arrangement
   use casteljau_fragments, only: fragment
   implicit none
   private
   public :: trace_loops, join_fragments

   !> A given edge from one parameter to another, which may be the smaller.
   type, public :: edge_part
      integer :: edge
      real(dp) :: s(2)
      integer :: vertex ! where it begins
   end type edge_part

contains

   pure integer function first_vertex(part)
      type(fragment), intent(in) :: part

      first_vertex = part%vertex(merge(1, 2, part%way > 0))
   end function first_vertex

   !> Loop k is the fragments order(last(k - 1) + 1:last(k)). No loop visits a vertex twice: it is
   !> parted there. `visits` counts the loops through each vertex.
   pure subroutine trace_loops(fragments, vertex_count, order, last, count, visits, status)
      type(fragment), intent(in) :: fragments(:)
      integer, intent(in) :: vertex_count
      integer, allocatable, intent(out) :: order(:), last(:), visits(:)
      integer, intent(out) :: count
      integer, intent(inout) :: status

      integer, allocatable :: path(:), depth(:) ! depth(vertex): where on the path it was left, or 0
      logical, allocatable :: used(:)
      integer :: start, item, top, k

      count = 0
      if (checked) call assert(all(fragments%next > 0), "trace_loops: each fragment is linked to the next")
      allocate (order(size(fragments)), path(size(fragments)), last(0:size(fragments)), used(size(fragments)), &
                depth(vertex_count), visits(vertex_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      last(0) = 0
      used(:) = .false.
      depth(:) = 0
      visits(:) = 0
      top = 0
      do start = 1, size(fragments)
         if (mod(start, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         item = start
         do while (.not. used(item))
            used(item) = .true.
            top = top + 1
            path(top) = item
            depth(first_vertex(fragments(item))) = top
            visits(first_vertex(fragments(item))) = visits(first_vertex(fragments(item))) + 1
            item = fragments(item)%next
            k = depth(first_vertex(fragments(item)))
            if (k == 0) cycle
            count = count + 1
            last(count) = last(count - 1) + top - k + 1
            order(last(count - 1) + 1:last(count)) = path(k:top)
            do while (top >= k)
               depth(first_vertex(fragments(path(top)))) = 0
               top = top - 1
            end do
         end do
      end do
   end subroutine trace_loops

   !> The edges of a loop: runs of fragments along one edge. Where edges coincide, the one that
   !> runs on farthest is taken. `touched` is set if another loop meets a part away from its ends.
   pure subroutine join_fragments(graph, loop, visits, parts, count, touched)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(0:)
      integer, intent(in) :: visits(:)
      type(edge_part), intent(out) :: parts(:)
      integer, intent(out) :: count
      logical, intent(inout) :: touched

      integer :: n, start, done, chosen, chosen_last, run, longest, k

      n = size(loop)
      start = corner(graph, loop)
      count = 0
      done = 0
      do while (done < n)
         k = mod(start + done, n)
         call best_edge(graph, loop, k, n - done, chosen, chosen_last, longest)
         count = count + 1
         parts(count) = edge_part(graph%arcs(chosen)%edge, &
                             [end_parameter(graph, loop(k), chosen, .true.), &
                              end_parameter(graph, loop(mod(k + longest - 1, n)), chosen_last, .false.)], &
                             first_vertex(loop(k)))
         do run = 1, longest - 1
            touched = touched .or. visits(first_vertex(loop(mod(k + run, n)))) > 1
         end do
         done = done + longest
      end do
   end subroutine join_fragments

   !> Of the arcs that can stand for fragment k, the one whose edge runs on over the most fragments.
   pure subroutine best_edge(graph, loop, k, most, first, last, longest)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(0:)
      integer, intent(in) :: k, most
      integer, intent(out) :: first, last, longest

      integer :: choice, run, reached

      first = loop(k)%arc
      call follow(graph, loop, k, first, most, longest, last)
      choice = next_choice(graph, loop(k), first)
      do while (choice > 0)
         call follow(graph, loop, k, choice, most, run, reached)
         if (run > longest) then
            longest = run
            first = choice
            last = reached
         end if
         choice = next_choice(graph, loop(k), choice)
      end do
   end subroutine best_edge

   !> A fragment that no edge runs into from the one before; failing that, one before which an edge ends.
   pure integer function corner(graph, loop)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(0:)

      integer :: first, last, run

      do corner = 0, size(loop) - 1
         call best_edge(graph, loop, modulo(corner - 1, size(loop)), 2, first, last, run)
         if (run == 1) return
      end do
      call best_edge(graph, loop, 0, size(loop), first, last, run)
      corner = mod(run, size(loop))
   end function corner

   !> The next arc that can stand for a fragment. Nothing coincides with part of an arc.
   pure integer function next_choice(graph, part, choice)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: part
      integer, intent(in) :: choice

      next_choice = merge(graph%coincident(choice), 0, all(part%vertex == graph%ends(:, choice)))
   end function next_choice

   !> How many fragments from k on, up to `most`, lie along the edge of arc `first`, and the last arc of those.
   pure subroutine follow(graph, loop, k, first, most, run, last)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: loop(0:)
      integer, intent(in) :: k, first, most
      integer, intent(out) :: run, last

      integer :: heading, choice

      heading = loop(k)%way*direction(graph, first)
      last = first
      do run = 1, most - 1
         associate (part => loop(mod(k + run, size(loop))))
            choice = part%arc
            do while (choice > 0)
               if (graph%arcs(choice)%edge == graph%arcs(first)%edge &
                   .and. part%way*direction(graph, choice) == heading &
                   .and. (choice == last + heading .or. choice == last)) exit
               choice = next_choice(graph, part, choice)
            end do
         end associate
         if (choice == 0) return
         last = choice
      end do
   end subroutine follow

   !> 1 if the edge of an arc runs to the right, and otherwise -1.
   pure integer function direction(graph, item)
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: item

      direction = merge(1, -1, graph%arcs(item)%s(1) <= graph%arcs(item)%s(2))
   end function direction

   !> The parameter on arc `choice` at which the fragment that it stands for begins, or ends.
   pure real(dp) function end_parameter(graph, part, choice, begins)
      type(arrangement), intent(in) :: graph
      type(fragment), intent(in) :: part
      integer, intent(in) :: choice
      logical, intent(in) :: begins

      associate (which => merge(1, 2, begins .eqv. part%way > 0))
         end_parameter = merge(part%s(which), graph%arcs(choice)%s(which), choice == part%arc)
      end associate
   end function end_parameter
end module casteljau_tracing
