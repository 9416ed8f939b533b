!> Cut a curve into the pieces of a spine: lines if it is straight, arcs if it is circular, and else steady pieces.
!>
!> A curve is halved until its parts are steady. What is left around a zero of its speed is no larger than the noise,
!> and is left out: the pieces beside it then meet at a cusp.
module casteljau_spine_pieces
   use casteljau_kinds, only: dp, pi
   use casteljau_constants, only: max_edge_degree
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_subdivision, only: specialize
   use casteljau_sign_changes, only: sign_changes
   use casteljau_homogeneous, only: is_rational
   use casteljau_hodograph, only: hodograph, make_hodograph
   use casteljau_curve_pair, only: cross, length
   use casteljau_spine, only: spine, piece, add_piece, blend, angle_between, right_of, line_piece, arc_piece, &
                              steady_piece, corner_joint
   implicit none
   private
   public :: extend_spine

   !> The coefficients of a steady piece's velocity, and its weights, are within this share of their means.
   real(dp), parameter :: steadiness = 0.4_dp

contains

   !> Add the pieces of a curve, whose coordinates are at most about 1. `weights` may be empty.
   pure subroutine extend_spine(path, curve, nodes, weights, status)
      type(spine), intent(inout) :: path
      integer, intent(in) :: curve
      real(dp), intent(in), contiguous :: nodes(:, 0:), weights(:)
      integer, intent(inout) :: status

      real(dp) :: net(3, 0:max_edge_degree), heading(2, 0:2*max_edge_degree), handles(0:1)
      integer :: n, m, j, before

      n = ubound(nodes, 2)
      before = path%count
      call lift_curve(nodes, weights, net, heading, m, status)
      if (status /= status_ok) return
      ! A handle that lies on its end, but for rounding, has no direction of its own.
      handles = 0
      do j = 1, n
         handles(0) = length(nodes(1:2, j) - nodes(1:2, 0))
         if (handles(0) > path%noise) exit
         heading(:, j - 1) = 0
      end do
      do j = 1, n
         handles(1) = length(nodes(1:2, n - j) - nodes(1:2, n))
         if (handles(1) > path%noise) exit
         heading(:, m + 1 - j) = 0
      end do
      if (any(handles <= path%noise)) return

      if (is_straight(nodes, path%noise)) then
         call add_lines(path, curve, nodes, net(:, :n), heading(:, :m), status)
      else if (is_rational(weights)) then
         call add_arcs_if_circular(path, curve, net(:, :n), heading(:, :m), status)
      else
         call add_steady_pieces(path, curve, net(:, :n), heading(:, :m), status)
      end if
      if (path%count == before .or. status /= status_ok) return
      associate (first => path%pieces(before + 1), last => path%pieces(path%count))
         first%joint = corner_joint
         first%ends(:, 0) = nodes(1:2, 0)
         last%ends(:, 1) = nodes(1:2, n)
         first%doubt(0) = path%noise/handles(0)
         last%doubt(1) = path%noise/handles(1)
      end associate
   end subroutine extend_spine

   !> The homogeneous nodes, and the velocity times w**2, which has the degree m.
   pure subroutine lift_curve(nodes, weights, net, heading, m, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:), weights(:)
      real(dp), intent(out) :: net(3, 0:max_edge_degree), heading(2, 0:2*max_edge_degree)
      integer, intent(out) :: m
      integer, intent(inout) :: status

      type(hodograph) :: velocity
      integer :: n, j

      n = ubound(nodes, 2)
      m = merge(2*n - 2, n - 1, is_rational(weights))
      if (status /= status_ok) return
      if (is_rational(weights)) then
         call make_hodograph(nodes, weights, 1.0_dp, velocity, status)
         if (status /= status_ok) return
         net(3, :n) = velocity%weights(1, :)
         heading(:, :m) = n*velocity%heading
      else
         net(3, :n) = 1
         heading(:, :m) = n*(nodes(1:2, 1:) - nodes(1:2, :m))
      end if
      do j = 0, n
         net(1:2, j) = net(3, j)*nodes(1:2, j)
      end do
   end subroutine lift_curve

   pure function point_of(net, s) result(point)
      real(dp), intent(in), contiguous :: net(:, 0:)
      real(dp), intent(in) :: s
      real(dp) :: point(2)

      real(dp) :: lifted(3)

      call blend(3, ubound(net, 2), net, s, lifted)
      point = lifted(1:2)/lifted(3)
   end function point_of

   !> The first and the last coefficient that is not zero.
   pure function support(heading)
      real(dp), intent(in) :: heading(:, 0:)
      integer :: support(0:1)

      support = [0, ubound(heading, 2)]
      do while (support(0) < support(1) .and. all(heading(1:2, support(0)) == 0))
         support(0) = support(0) + 1
      end do
      do while (support(0) < support(1) .and. all(heading(1:2, support(1)) == 0))
         support(1) = support(1) - 1
      end do
   end function support

   !> A piece with the ends and tangents of a curve that turns by less than pi.
   pure type(piece) function outline_of(kind, curve, net, heading) result(it)
      integer, intent(in) :: kind, curve
      real(dp), intent(in) :: net(:, 0:), heading(:, 0:)

      integer :: outer(0:1), k

      it%kind = kind
      it%curve = curve
      outer = support(heading)
      do k = 0, 1
         it%ends(:, k) = net(1:2, k*ubound(net, 2))/net(3, k*ubound(net, 2))
         it%tangents(:, k) = [heading(1, outer(k)), heading(2, outer(k))]
         it%tangents(:, k) = it%tangents(:, k)/length(it%tangents(:, k))
      end do
      it%turn = angle_between(it%tangents(:, 0), it%tangents(:, 1))
   end function outline_of

   !> From the first node to the one that is furthest from it.
   pure function longest_arm(nodes) result(arm)
      real(dp), intent(in) :: nodes(:, 0:)
      real(dp) :: arm(2)

      integer :: j

      arm = 0
      do j = 1, ubound(nodes, 2)
         if (sum((nodes(1:2, j) - nodes(1:2, 0))**2) > sum(arm**2)) arm = nodes(1:2, j) - nodes(1:2, 0)
      end do
   end function longest_arm

   pure logical function is_straight(nodes, noise)
      real(dp), intent(in) :: nodes(:, 0:), noise

      real(dp) :: arm(2)
      integer :: j

      arm = longest_arm(nodes)
      is_straight = .false.
      do j = 1, ubound(nodes, 2)
         if (abs(cross(arm, nodes(1:2, j) - nodes(1:2, 0))) > noise*length(arm)) return
      end do
      is_straight = .true.
   end function is_straight

   !> A straight curve, as a line for each stretch between the places where it turns back.
   pure subroutine add_lines(path, curve, nodes, net, heading, status)
      type(spine), intent(inout) :: path
      integer, intent(in) :: curve
      real(dp), intent(in), contiguous :: nodes(:, 0:), net(:, 0:), heading(:, 0:)
      integer, intent(inout) :: status

      real(dp) :: along(0:2*max_edge_degree), places(2*max_edge_degree), arm(2), chord(2)
      type(piece) :: line
      integer :: m, count, k

      m = ubound(heading, 2)
      arm = longest_arm(nodes)
      along(:m) = arm(1)*heading(1, :) + arm(2)*heading(2, :)
      call sign_changes(m, along, places, count)
      line = piece(kind=line_piece, curve=curve)
      line%ends(:, 0) = nodes(1:2, 0)
      do k = 1, count + 1
         line%ends(:, 1) = nodes(1:2, ubound(nodes, 2))
         if (k <= count) line%ends(:, 1) = point_of(net, places(k))
         chord = line%ends(:, 1) - line%ends(:, 0)
         if (length(chord) <= path%noise) cycle
         line%tangents(:, 0) = sign(1/length(arm), dot_product(chord, arm))*arm
         line%tangents(:, 1) = line%tangents(:, 0)
         call add_piece(path, line, status)
         line%ends(:, 0) = line%ends(:, 1)
      end do
   end subroutine add_lines

   !> Arcs, if a curve runs along the circle that it touches at its start and that passes through its furthest sample;
   !> and else steady pieces. A curve of degree n that meets a circle more than 2 n times lies on it.
   pure subroutine add_arcs_if_circular(path, curve, net, heading, status)
      type(spine), intent(inout) :: path
      integer, intent(in) :: curve
      real(dp), intent(in), contiguous :: net(:, 0:), heading(:, 0:)
      integer, intent(inout) :: status

      real(dp) :: arms(2, 0:2*max_edge_degree), arm(2), bend, balance
      type(piece) :: whole
      logical :: circular
      integer :: n, j, before

      n = ubound(net, 2)
      whole = outline_of(arc_piece, curve, net, heading)
      ! The samples are spread as they would be if the end weights were equal.
      balance = (net(3, 0)/net(3, n))**(1.0_dp/n)
      do j = 0, 2*n
         arms(:, j) = point_of(net, balance*j/(balance*j + (2*n - j))) - whole%ends(:, 0)
      end do
      arm = longest_arm(arms(:, :2*n))
      bend = cross(whole%tangents(:, 0), arm)/sum(arm**2) ! half of the curvature
      circular = .true.
      do j = 1, 2*n
         if (circular) circular = abs(bend*sum(arms(:, j)**2) - cross(whole%tangents(:, 0), arms(:, j))) <= n*path%noise
      end do
      if (circular .and. n == 2 .and. heads_along(whole)) then
         call add_piece(path, whole, status)
         return
      end if
      before = path%count
      call add_steady_pieces(path, curve, net, heading, status)
      do j = before + 1, path%count
         if (circular) circular = heads_along(path%pieces(j))
      end do
      if (circular) call merge_into_arcs(path, before)

   contains

      !> An arc is drawn from its tangents. Those of a curve that is all but straight can point anywhere, at a hook
      !> or where it turns back, although its points are on the circle.
      pure logical function heads_along(part)
         type(piece), intent(in) :: part

         real(dp), parameter :: leeway = 16 ! beside what the points are allowed
         real(dp) :: own(2, 0:1)
         integer :: k

         do k = 0, 1
            own(:, k) = whole%tangents(:, 0) - 2*bend*right_of(part%ends(:, k) - whole%ends(:, 0))
         end do
         own = own*sign(1.0_dp, dot_product(own(:, 0), part%tangents(:, 0)))
         heads_along = maxval(abs(own - part%tangents))*length(arm) <= leeway*n*path%noise
      end function heads_along
   end subroutine add_arcs_if_circular

   !> Turn the pieces after `before` into arcs, each of as many as make up at most half a turn.
   pure subroutine merge_into_arcs(path, before)
      type(spine), intent(inout) :: path
      integer, intent(in) :: before

      real(dp), parameter :: half_turn = pi*(1 + 2.0_dp**(-40))
      type(piece) :: next
      integer :: i, last

      last = path%count
      path%count = before
      do i = before + 1, last
         next = path%pieces(i)
         next%kind = arc_piece
         if (path%count > before) then
            associate (arc => path%pieces(path%count))
               if (dot_product(arc%tangents(:, 1), next%tangents(:, 0)) > 0 .and. &
                   abs(arc%turn + next%turn) <= half_turn) then
                  arc%ends(:, 1) = next%ends(:, 1)
                  arc%tangents(:, 1) = next%tangents(:, 1)
                  arc%turn = arc%turn + next%turn
                  cycle
               end if
            end associate
         end if
         path%count = path%count + 1
         path%pieces(path%count) = next
      end do
   end subroutine merge_into_arcs

   pure subroutine add_steady_pieces(path, curve, net, heading, status)
      type(spine), intent(inout) :: path
      integer, intent(in) :: curve
      real(dp), intent(in), contiguous :: net(:, 0:), heading(:, 0:)
      integer, intent(inout) :: status

      type(piece) :: new
      real(dp) :: s, width, mean
      integer :: n, m, first

      n = ubound(net, 2)
      m = ubound(heading, 2)
      s = 0
      width = 1
      do while (s < 1)
         first = path%columns + 1
         call reserve(path%nets, 3, first + max(n, m), status)
         call reserve(path%headings, 2, first + max(n, m), status)
         if (status /= status_ok) return
         associate (part => path%nets(:, first:first + n), velocity => path%headings(:, first:first + m))
            call specialize(net, s, s + width, part)
            call specialize(heading, s, s + width, velocity)
            mean = sum(part(3, :))/(n + 1)
            part = part/mean
            velocity = velocity*(width/mean**2)
            if (maxval(abs(velocity)) > path%noise*minval(part(3, :))**2 .and. width > epsilon(s)) then
               if (any(abs(part(3, :) - 1) > steadiness) .or. .not. is_steady(velocity)) then
                  width = width/2
                  cycle
               end if
               new = outline_of(steady_piece, curve, part, velocity)
               new%from = s
               new%width = width
               new%degree = n
               new%heading_degree = m
               new%first = first
               path%columns = first + max(n, m)
               call add_piece(path, new, status)
            end if
         end associate
         s = s + width
         do while (mod(s, 2*width) == 0)
            width = 2*width
         end do
      end do
   end subroutine add_steady_pieces

   !> Whether a velocity is steady, once it is divided by the powers of s and 1 - s that it vanishes with.
   pure logical function is_steady(heading)
      real(dp), intent(in) :: heading(:, 0:)

      real(dp) :: quotient(2, 0:2*max_edge_degree), mean(2), factor
      integer :: outer(0:1), m, k, j

      m = ubound(heading, 2)
      outer = support(heading)
      k = outer(1) - outer(0)
      factor = 1
      mean = 0
      do j = 0, k
         quotient(:, j) = factor*heading(1:2, outer(0) + j)
         mean = mean + quotient(:, j)/(k + 1)
         if (j < k .and. k < m) factor = factor*((m - outer(0) - j)*(j + 1))/((outer(0) + j + 1)*(k - j))
      end do
      is_steady = .false.
      do j = 0, k
         if (sum((quotient(:, j) - mean)**2) > steadiness**2*sum(mean**2)) return
      end do
      is_steady = .true.
   end function is_steady
end module casteljau_spine_pieces
