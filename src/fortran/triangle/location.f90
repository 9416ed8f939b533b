!> Decide whether a plane triangle holds a point, and at which parameters.
!>
!> Newton's method from an affine guess nearly always finds a point that is inside. To prove that one
!> is outside, or to find it in a strongly curved triangle, the triangle is bisected: a subtriangle is dropped
!> when its control points fence the point out, and one that is nearly affine is settled by Newton's
!> method. Pieces are kept, so that later points only walk the tree; the answers do not depend on that.
module casteljau_location
   use casteljau_kinds, only: dp, unit_roundoff, node_noise
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, reserve
   use casteljau_assertions, only: checked, assert
   use casteljau_lattice, only: node_count, weigh_net
   use casteljau_nets, only: bisect_triangle, differentiate_triangle
   use casteljau_inverse, only: invert_map, settled_step
   use casteljau_triangle_dispatch, only: newton_lanes, max_weighted_degree
   implicit none
   private
   public :: prepare_locator, locate_point, locate_points

   !> A subtriangle is flat if p times its net's departure from affine, in its own parameters, is below this.
   !> Its Jacobian then differs from a constant by less than half, and Newton's method converges on it.
   real(dp), parameter :: flat_departure = 0.125_dp
   !> Only where the Jacobian vanishes do subtriangles never become flat. There Newton's method is tried at
   !> every few levels, down to subtriangles 2**(-32) wide, and on a bounded number of subtriangles for one point.
   integer, parameter :: newton_interval = 8, max_depth = 64, max_visits = 2048
   !> The tree is dropped when it holds this many numbers.
   integer, parameter :: max_kept = 2**21
   !> A subtriangle is fenced in both ways along the normals of its three chords, and along the axes.
   integer, parameter :: fences = 5

   type :: subtriangle
      real(dp) :: corners(2, 3) ! in the whole triangle's parameters
      real(dp) :: normals(2, fences), low(fences), high(fences)
      real(dp) :: origin(2), inverse(2, 2) ! the affine map through the corners, inverted
      logical :: flat
      integer :: depth, first_child
   end type subtriangle

   !> One triangle, scaled by a power of two and moved to the origin. Preparing the same locator for
   !> another triangle of the same degree allocates nothing.
   type, public :: locator
      private
      integer :: p = -1, count = 0
      real(dp) :: factor = 1, origin(2) = 0, tolerance = 0
      real(dp), allocatable :: nets(:, :) ! (2 nodes, subtriangles)
      real(dp), allocatable :: scratch(:) ! (2 nodes)
      type(subtriangle), allocatable :: subtriangles(:)
   end type locator

contains

   !> `tolerance` is the distance within which a point counts as on the triangle. If it is negative the
   !> default is taken, and it is never less than the rounding error of evaluation.
   pure subroutine prepare_locator(p, nodes, tolerance, finder, status)
      integer, intent(in) :: p
      real(dp), intent(in) :: nodes(2, node_count(p)), tolerance
      type(locator), intent(inout) :: finder
      integer, intent(inout) :: status

      real(dp), parameter :: reference(2, 3) = reshape([0, 0, 1, 0, 0, 1], [2, 3])
      real(dp) :: largest
      integer :: n

      if (p /= finder%p .and. allocated(finder%nets)) deallocate (finder%nets)
      finder%p = p
      finder%count = 0
      call reserve(finder%scratch, size(nodes), status)
      call make_room(finder, 1, status)
      if (status /= status_ok) return
      largest = maxval(abs(nodes))
      finder%factor = scale(1.0_dp, -max(exponent(largest), minexponent(largest)))
      finder%origin = finder%factor*nodes(:, 1)
      do n = 1, size(nodes, 2)
         finder%nets(2*n - 1:2*n, 1) = finder%factor*nodes(:, n) - finder%origin
      end do
      finder%tolerance = merge(node_noise*(finder%factor*largest), finder%factor*tolerance, tolerance < 0)
      finder%tolerance = max(finder%tolerance, 4*(p + 1)*unit_roundoff*maxval(abs(finder%nets(:, 1))))
      finder%count = 1
      call survey(p, finder%nets(:, 1), reference, 0, finder%tolerance, finder%subtriangles(1))
   end subroutine prepare_locator

   !> Room for `needed` subtriangles and their nets.
   pure subroutine make_room(finder, needed, status)
      type(locator), intent(inout) :: finder
      integer, intent(in) :: needed
      integer, intent(inout) :: status

      type(subtriangle), allocatable :: larger(:)

      call reserve(finder%nets, 2*node_count(finder%p), needed, status)
      if (status /= status_ok) return
      if (allocated(finder%subtriangles)) then
         if (size(finder%subtriangles) >= needed) return
      end if
      allocate (larger(size(finder%nets, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (finder%count > 0) larger(:finder%count) = finder%subtriangles(:finder%count)
      call move_alloc(larger, finder%subtriangles)
   end subroutine make_room

   !> If the triangle comes within the tolerance of the point, `st` in the reference triangle maps that
   !> near it. Either orientation will do; of several preimages, one is given.
   pure subroutine locate_point(finder, point, st, found, status)
      type(locator), intent(inout) :: finder
      real(dp), intent(in) :: point(2)
      real(dp), intent(out) :: st(2)
      logical, intent(out) :: found
      integer, intent(inout) :: status

      call search(finder, finder%factor*point - finder%origin, 0, st, found, status)
   end subroutine locate_point

   !> `locate_point` for many points, most of which are settled together on the vector path.
   pure subroutine locate_points(finder, m, points, st, found, status)
      type(locator), intent(inout) :: finder
      integer, intent(in) :: m
      real(dp), intent(in) :: points(2, m)
      real(dp), intent(out) :: st(2, m)
      logical, intent(out) :: found(:) ! (m)
      integer, intent(inout) :: status

      integer, parameter :: batch = 256
      real(dp), allocatable :: weighted(:), partials(:, :)
      real(dp) :: x(2, batch), guesses(2, batch)
      integer :: columns(batch), p, n, i, column
      logical :: vectorised

      p = finder%p
      vectorised = p > 0 .and. p <= max_weighted_degree
      if (status /= status_ok) return
      allocate (weighted(size(finder%nets, 1)), partials(4, node_count(p - 1)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      if (vectorised) then
         call differentiate_triangle(2, p, finder%nets(:, 1), partials)
         weighted(:) = finder%nets(:, 1)
         call weigh_net(2, p, weighted)
         call weigh_net(4, p - 1, partials)
      end if
      st = 0
      found = .false.
      n = 0
      do column = 1, m
         x(:, n + 1) = finder%factor*points(:, column) - finder%origin
         if (may_hold(finder%subtriangles(1), x(:, n + 1))) then
            n = n + 1
            columns(n) = column
            guesses(:, n) = first_guess(finder%subtriangles(1), x(:, n))
         end if
         if (n < batch .and. column < m) cycle
         if (vectorised) call newton_lanes(p, weighted, partials, settled_step, n, x, guesses)
         do i = 1, n
            st(:, columns(i)) = guesses(:, i)
            found(columns(i)) = vectorised .and. min(guesses(1, i), guesses(2, i)) >= 0 .and. sum(guesses(:, i)) <= 1
            if (found(columns(i))) cycle
            call search(finder, x(:, i), newton_interval, st(:, columns(i)), found(columns(i)), status)
            if (status /= status_ok) return
         end do
         n = 0
      end do
   end subroutine locate_points

   !> Walk the subtriangles that may hold x. Those not flat get Newton's method only from depth `first_try` on.
   pure subroutine search(finder, x, first_try, st, found, status)
      type(locator), intent(inout) :: finder
      real(dp), intent(in) :: x(2)
      integer, intent(in) :: first_try
      real(dp), intent(out) :: st(2)
      logical, intent(out) :: found
      integer, intent(inout) :: status

      real(dp) :: miss
      integer :: pending(max_depth + 1), top, n, depth, visit

      if (checked) call assert(finder%count > 0, "locator: prepared")
      if (finder%count > max_kept/(size(finder%nets, 1) + storage_size(finder%subtriangles)/64)) then
         finder%count = 1
         finder%subtriangles(1)%first_child = 0
      end if
      st = 0
      found = .false.
      top = 1
      pending(1) = 1
      do visit = 1, max_visits
         if (top == 0) return
         n = pending(top)
         top = top - 1
         if (.not. may_hold(finder%subtriangles(n), x)) cycle
         depth = finder%subtriangles(n)%depth
         if (finder%subtriangles(n)%flat .or. (depth >= first_try .and. modulo(depth, newton_interval) == 0)) then
            st = first_guess(finder%subtriangles(n), x)
            call invert_map(finder%p, finder%nets(:, 1), x, .true., st, miss, finder%scratch)
            found = miss <= finder%tolerance
            if (found) return
            if (finder%subtriangles(n)%flat .or. depth == max_depth) cycle
         end if
         if (finder%subtriangles(n)%first_child == 0) call bisect(finder, n, status)
         if (status /= status_ok) return
         pending(top + 1:top + 2) = finder%subtriangles(n)%first_child + [0, 1]
         top = top + 2
      end do
   end subroutine search

   pure logical function may_hold(part, x)
      type(subtriangle), intent(in) :: part
      real(dp), intent(in) :: x(2)

      real(dp) :: heights(fences)

      heights = part%normals(1, :)*x(1) + part%normals(2, :)*x(2)
      may_hold = all(heights >= part%low .and. heights <= part%high)
   end function may_hold

   !> The parameters of x if the subtriangle were affine, moved into the subtriangle.
   pure function first_guess(part, x) result(st)
      type(subtriangle), intent(in) :: part
      real(dp), intent(in) :: x(2)
      real(dp) :: st(2)

      real(dp) :: lambda(3)

      lambda(2:3) = 1.0_dp/3
      if (any(part%inverse /= 0)) then
         lambda(2:3) = part%inverse(:, 1)*(x(1) - part%origin(1)) + part%inverse(:, 2)*(x(2) - part%origin(2))
      end if
      lambda(1) = 1 - lambda(2) - lambda(3)
      lambda = max(lambda, 0.0_dp)
      st = (lambda(1)*part%corners(:, 1) + lambda(2)*part%corners(:, 2) + lambda(3)*part%corners(:, 3))/sum(lambda)
   end function first_guess

   pure subroutine bisect(finder, n, status)
      type(locator), intent(inout) :: finder
      integer, intent(in) :: n
      integer, intent(inout) :: status

      real(dp) :: corners(2, 3, 2)
      integer :: half, child

      call make_room(finder, finder%count + 2, status)
      if (status /= status_ok) return
      child = finder%count + 1
      finder%count = finder%count + 2
      finder%subtriangles(n)%first_child = child
      call bisect_triangle(2, finder%p, finder%nets(:, n), finder%nets(:, child), finder%nets(:, child + 1))
      call bisect_triangle(2, 1, finder%subtriangles(n)%corners, corners(:, :, 1), corners(:, :, 2))
      do half = 0, 1
         call survey(finder%p, finder%nets(:, child + half), corners(:, :, 1 + half), &
                     finder%subtriangles(n)%depth + 1, finder%tolerance, finder%subtriangles(child + half))
      end do
   end subroutine bisect

   !> Describe the subtriangle with this net: its affine approximation, its fences, and whether it is flat.
   pure subroutine survey(p, net, corners, depth, tolerance, part)
      integer, intent(in) :: p, depth
      real(dp), intent(in) :: net(2, node_count(p)), corners(2, 3), tolerance
      type(subtriangle), intent(out) :: part

      real(dp) :: u(2), v(2), offset(2), heights(fences), margins(fences), determinant, departure
      integer :: j, k, n

      part%corners = corners
      part%depth = depth
      part%first_child = 0
      part%origin = net(:, 1)
      u = net(:, p + 1) - net(:, 1)
      v = net(:, size(net, 2)) - net(:, 1)
      part%normals(1, :) = [v(2), -u(2), u(2) - v(2), 1.0_dp, 0.0_dp]
      part%normals(2, :) = [-v(1), u(1), v(1) - u(1), 0.0_dp, 1.0_dp]
      determinant = u(1)*v(2) - u(2)*v(1)
      part%flat = abs(determinant) > sqrt(tiny(determinant))
      part%inverse = 0
      if (part%flat) part%inverse = transpose(part%normals(:, 1:2))/determinant
      part%low = huge(u)
      part%high = -huge(u)
      departure = 0
      n = 0
      do k = 0, p
         do j = 0, p - k
            n = n + 1
            heights = part%normals(1, :)*net(1, n) + part%normals(2, :)*net(2, n)
            part%low = min(part%low, heights)
            part%high = max(part%high, heights)
            offset = p*(net(:, n) - part%origin)
            offset = part%inverse(:, 1)*offset(1) + part%inverse(:, 2)*offset(2) - [j, k]
            departure = max(departure, abs(offset(1)), abs(offset(2)))
         end do
      end do
      part%flat = part%flat .and. departure < flat_departure
      ! Twice the tolerance, which is at least the rounding error, leaves room for that of the fences.
      margins = 2*min(tolerance, 1/unit_roundoff)*(abs(part%normals(1, :)) + abs(part%normals(2, :)))
      part%low = part%low - margins
      part%high = part%high + margins
   end subroutine survey
end module casteljau_location
