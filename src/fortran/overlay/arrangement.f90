!> The plane graph of the operands' edges: vertices, and arcs between them that do not cross.
!>
!> Cuts within tolerance of each other become one vertex, and arcs that run together between the
!> same two vertices become one arc. Neither step can open a loop: at every vertex, the steps of the
!> winding numbers on the left and on the right add up alike.
!>
!> Edges that overlap nowhere need not be cut into monotone arcs. An arc then has only its edge, parameters and step,
!> and "above" it is the side on the left of the way from its left vertex to its right one.
module casteljau_arrangement
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_sorting, only: sort_order, bucket
   use casteljau_disjoint_sets, only: join_sets
   use casteljau_curve_pair, only: plane_curve, cross
   use casteljau_edges, only: edge_set, load_edge, between_polls
   use casteljau_arcs, only: arc, make_arc, arc_height, height_over
   use casteljau_cuts, only: cut_list
   use casteljau_active_list, only: active_list
   implicit none
   private
   public :: arrange, arc_below, height_above

   type, public :: arrangement
      integer :: vertex_count = 0, live_count = 0
      integer :: first_edges = 0 ! these bound operand 1, and the others operand 2
      logical :: crowded = .false. ! whether two vertices are hardly farther apart than the tolerance
      real(dp), allocatable :: points(:, :), framed(:, :) ! the vertices as given and in the frame, by x in the frame
      integer, allocatable :: corners(:, :) ! how many edges of each operand begin at each vertex
      type(arc), allocatable :: arcs(:) ! edge by edge, and along each edge
      integer, allocatable :: ends(:, :) ! the left and right vertex of each arc
      integer, allocatable :: coincident(:) ! the next arc that was merged into this one, or 0
      integer, allocatable :: live(:) ! the arcs that change a winding number, by their left vertex
   end type arrangement

contains

   pure subroutine arrange(edges, first_edges, cuts, graph, status)
      type(edge_set), intent(in) :: edges
      integer, intent(in) :: first_edges
      type(cut_list), intent(inout) :: cuts
      type(arrangement), intent(out) :: graph
      integer, intent(inout) :: status

      integer :: arc_count

      arc_count = 0
      graph%first_edges = first_edges
      if (status == status_ok) call make_vertices(edges, 2*edges%tol, cuts, graph, status)
      if (status == status_ok) call make_arcs(edges, cuts, graph, arc_count, status)
      if (status == status_ok) call merge_coincident(edges, 2*edges%tol, arc_count, graph, status)
   end subroutine arrange

   !> Number the vertices from left to right, and leave the vertex of each cut in cuts%vertex.
   !> A vertex lies at its earliest cut, so at the end of an edge if it holds one.
   pure subroutine make_vertices(edges, radius, cuts, graph, status)
      type(edge_set), intent(in) :: edges
      real(dp), intent(in) :: radius
      type(cut_list), intent(inout) :: cuts
      type(arrangement), intent(inout) :: graph
      integer, intent(inout) :: status

      real(dp), allocatable :: x(:), y(:)
      integer, allocatable :: listed(:), order(:), leaders(:), number(:)
      real(dp) :: place(2)
      integer :: n, i, j, k, count

      n = cuts%count
      allocate (x(n), y(n), listed(n), order(n), leaders(n), number(n), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      n = 0
      do i = 1, cuts%count
         ! Half of the cuts are known to be one with an earlier cut at the very same point.
         j = cuts%vertex(i)
         if (j /= i .and. all(cuts%point(1:2, i) == cuts%point(1:2, j))) cycle
         place = edges%framed(cuts%point(1:2, i))
         n = n + 1
         listed(n) = i
         x(n) = place(1)
         y(n) = place(2)
      end do
      if (n >= between_polls) call poll(status)
      call sort_order(n, x, order, status)
      if (status /= status_ok) return
      count = 0
      sorted: do k = 1, n
         if (mod(k, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         i = order(k)
         do j = count, 1, -1
            if (x(i) - x(leaders(j)) > radius) exit
            if (abs(y(i) - y(leaders(j))) > radius) cycle
            call join_sets(cuts%vertex, listed(i), listed(leaders(j)))
            cycle sorted
         end do
         count = count + 1
         leaders(count) = i
      end do sorted

      allocate (graph%points(2, count), graph%framed(2, count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      graph%vertex_count = 0
      do k = 1, n
         i = listed(order(k))
         if (cuts%vertex(i) /= i) cycle
         graph%vertex_count = graph%vertex_count + 1
         number(i) = graph%vertex_count
         graph%points(1:2, number(i)) = cuts%point(1:2, i)
         graph%framed(1:2, number(i)) = [x(order(k)), y(order(k))]
      end do
      do i = 1, cuts%count
         number(i) = number(cuts%vertex(i))
      end do
      cuts%vertex(:cuts%count) = number
   end subroutine make_vertices

   pure subroutine make_arcs(edges, cuts, graph, count, status)
      type(edge_set), intent(in) :: edges
      type(cut_list), intent(in) :: cuts
      type(arrangement), intent(inout) :: graph
      integer, intent(out) :: count
      integer, intent(inout) :: status

      real(dp), parameter :: crowding = 2.0_dp**10
      type(plane_curve) :: curve
      integer, allocatable :: by_edge(:), last(:), order(:)
      real(dp), allocatable :: s(:)
      real(dp) :: at(2)
      integer :: i, k, vertex(2), left, first, closing, operand, before

      count = 0
      call bucket(cuts%edge(:cuts%count), edges%count, by_edge, last, status)
      if (status /= status_ok) return
      allocate (s(cuts%count), order(cuts%count), graph%arcs(cuts%count - edges%count), &
                graph%ends(2, cuts%count - edges%count), graph%corners(2, graph%vertex_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      s(:) = cuts%s(by_edge)
      graph%corners(:, :) = 0
      do i = 1, edges%count
         if (mod(i, between_polls) == 0) call poll(status)
         if (edges%monotone) call load_edge(edges, i, curve)
         before = count
         first = last(i - 1)
         order(1:2) = [1, 2] ! the ends, which are all the cuts of most edges
         if (last(i) - first > 2) call sort_order(last(i) - first, s(first + 1:last(i)), order, status)
         if (status /= status_ok) return
         ! Of the cuts at the last vertex, the end of the edge is the one to use.
         closing = last(i) - first
         do while (closing > 1)
            if (cuts%vertex(by_edge(first + order(closing - 1))) /= cuts%vertex(2*i)) exit
            closing = closing - 1
         end do
         at(2) = 0
         vertex(2) = cuts%vertex(2*i - 1)
         operand = merge(1, 2, i <= graph%first_edges)
         graph%corners(operand, vertex(2)) = graph%corners(operand, vertex(2)) + 1
         do k = 2, closing
            if (cuts%vertex(by_edge(first + order(k))) == vertex(2)) cycle
            vertex = [vertex(2), cuts%vertex(by_edge(first + order(k)))]
            at = [at(2), merge(1.0_dp, s(first + order(k)), k == closing)]
            left = merge(1, 2, vertex(1) < vertex(2))
            graph%crowded = graph%crowded .or. &
                            sum(abs(graph%framed(1:2, vertex(1)) - graph%framed(1:2, vertex(2)))) < crowding*edges%tol
            count = count + 1
            graph%ends(:, count) = [vertex(left), vertex(3 - left)]
            if (edges%monotone) then
               call make_arc(curve, i, operand, at(left), graph%framed(:, vertex(left)), &
                             at(3 - left), graph%framed(:, vertex(3 - left)), graph%arcs(count))
            else
               graph%arcs(count)%edge = i
               graph%arcs(count)%s = [at(left), at(3 - left)]
            end if
            ! Two cuts may have the same parameter, so the direction is taken from the vertices.
            graph%arcs(count)%step = merge(3 - 2*left, 0, [1, 2] == operand)
         end do
         ! What lies between two cuts at one vertex is negligible only if it is monotone.
         if (.not. edges%monotone .and. count - before < last(i) - first - 1) graph%crowded = .true.
      end do
   end subroutine make_arcs

   pure subroutine merge_coincident(edges, close, count, graph, status)
      type(edge_set), intent(in) :: edges
      real(dp), intent(in) :: close
      integer, intent(in) :: count
      type(arrangement), intent(inout) :: graph
      integer, intent(inout) :: status

      integer, allocatable :: order(:), last(:)
      integer :: vertex, j, k, a, b, tail

      call bucket(graph%ends(1, :count), graph%vertex_count, order, last, status)
      if (status /= status_ok) return
      allocate (graph%coincident(count), source=0, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do vertex = 1, merge(graph%vertex_count, 0, edges%monotone)
         if (mod(vertex, between_polls) == 0) call poll(status)
         if (status /= status_ok) return
         do j = last(vertex - 1) + 1, last(vertex) - 1
            a = order(j)
            if (a == 0) cycle
            tail = a
            do k = j + 1, last(vertex)
               b = order(k)
               if (b == 0) cycle
               if (graph%ends(2, b) /= graph%ends(2, a)) cycle
               associate (first => graph%arcs(a), second => graph%arcs(b))
                  if (edges%stands_in(first%edge) .or. edges%stands_in(second%edge)) cycle
                  if (abs(height_over(edges, first, second, first%x(1), first%x(2), close)) > close) cycle
                  first%step = first%step + second%step
               end associate
               graph%coincident(tail) = b
               tail = b
               order(k) = 0
            end do
         end do
      end do
      j = 0
      do k = 1, count
         if (order(k) == 0) cycle
         if (all(graph%arcs(order(k))%step == 0)) cycle
         j = j + 1
         order(j) = order(k)
      end do
      graph%live_count = j
      call move_alloc(order, graph%live)
   end subroutine merge_coincident

   !> The highest arc that passes below a point, or 0.
   pure integer function arc_below(edges, graph, list, point) result(lower)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      type(active_list), intent(in) :: list
      real(dp), intent(in) :: point(2)

      type(plane_curve) :: curve
      real(dp) :: y, cosine
      integer :: level

      lower = 0
      do level = list%top, 0, -1
         do while (list%above(level, lower) > 0)
            associate (part => graph%arcs(list%above(level, lower)))
               y = part%y(1) + part%slope*(point(1) - part%x(1))
               if (y + part%band(1) > point(2)) exit
               if (y + part%band(2) > point(2)) then
                  call load_edge(edges, part%edge, curve)
                  call arc_height(curve, part, point(1), y, cosine)
                  if (y > point(2)) exit
               end if
            end associate
            lower = list%above(level, lower)
         end do
      end do
   end function arc_below

   !> How far one arc lies above another, roughly. Arcs within `close` of each other may come in either order.
   pure real(dp) function height_above(edges, graph, first, second, close)
      type(edge_set), intent(in) :: edges
      type(arrangement), intent(in) :: graph
      integer, intent(in) :: first, second
      real(dp), intent(in) :: close

      real(dp) :: x0, x1, height

      ! Always ask in the same order, so that the two answers cannot both be positive.
      associate (a => graph%arcs(min(first, second)), b => graph%arcs(max(first, second)))
         x0 = max(a%x(1), b%x(1))
         x1 = min(a%x(2), b%x(2))
         ! A slab too thin for heights: arcs from one vertex are ordered by their directions.
         if (x1 - x0 <= close .and. graph%ends(1, first) == graph%ends(1, second)) then
            height = cross([b%x(2) - b%x(1), b%y(2) - b%y(1)], [a%x(2) - a%x(1), a%y(2) - a%y(1)])
         else if (x1 - x0 <= close .and. graph%ends(2, first) == graph%ends(2, second)) then
            height = cross([a%x(2) - a%x(1), a%y(2) - a%y(1)], [b%x(2) - b%x(1), b%y(2) - b%y(1)])
         else
            height = height_over(edges, a, b, x0, x1, close)
         end if
      end associate
      height_above = merge(height, -height, first < second)
   end function height_above
end module casteljau_arrangement
