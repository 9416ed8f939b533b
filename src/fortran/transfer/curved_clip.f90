!> The common part of two curved cells whose sides cross plainly, as one loop. Weiler and Atherton (1977).
!>
!> Two sides either lie in separate bands about their chords, or have tangents that are nowhere parallel, so that they
!> cross at most once and Newton's method finds the place. Anything less certain, such as a shared side or a corner on
!> a side, is left to the slab overlay. Between unrelated meshes that is rare, but at their boundary.
module casteljau_curved_clip
   use casteljau_kinds, only: dp
   use casteljau_binomials, only: pascal
   use casteljau_subdivision, only: specialize_flat
   use casteljau_reference_cell, only: max_sides
   implicit none
   private
   public :: outline_cell, clip_outlines

   !> Sides are held in powers of their parameter, which is accurate only at a low degree.
   integer, parameter, public :: max_clip_degree = 6, max_loop_sides = 4*max_sides
   !> A corner is clear of a band by this part of the cells' size, and a crossing of a corner by this part of the side.
   real(dp), parameter :: clearance = 2.0_dp**(-26)
   !> Tangents are at least this angle apart, which keeps the error of a crossing far below the clearance.
   real(dp), parameter :: least_angle = 2.0_dp**(-16)
   !> The error after a step is about its square.
   real(dp), parameter :: settled_step = 2.0_dp**(-28)
   integer, parameter :: max_steps = 8, most_pairs = max_sides**2

   !> The sides of a cell, anticlockwise. Heights are to the left of a chord, times its length.
   type, public :: clip_outline
      integer :: sides = 0
      real(dp) :: nodes(2, 0:max_clip_degree, max_sides)
      real(dp), private :: powers(2, 0:max_clip_degree, max_sides), chords(2, max_sides)
      real(dp), private :: lines(max_sides, 4) = 0 ! the same chords, and the least and greatest of `cross` with a side
   end type clip_outline

   !> Side side(1) of one cell crosses side side(2) of the other at the parameters `at`.
   type :: crossing
      integer :: side(2)
      real(dp) :: at(2), least, most ! and the range of the cross product of their tangents
   end type crossing

contains

   !> Complete an outline of degree n from its sides and nodes.
   pure subroutine outline_cell(n, cell)
      integer, intent(in) :: n
      type(clip_outline), intent(inout) :: cell

      ! Naming the degree of quadratics lets the compiler unroll the loops for it.
      if (n == 2) then
         call describe_sides(2, cell)
      else
         call describe_sides(n, cell)
      end if
   end subroutine outline_cell

   pure subroutine describe_sides(n, cell)
      integer, value :: n
      type(clip_outline), intent(inout) :: cell

      real(dp) :: height, low, high, band(2)
      integer :: i, j, k

      do i = 1, cell%sides
         cell%chords(:, i) = cell%nodes(:, n, i) - cell%nodes(:, 0, i)
         low = 0
         high = 0
         do j = 1, n - 1
            height = cross(cell%chords(:, i), cell%nodes(:, j, i) - cell%nodes(:, 0, i))
            low = min(low, height)
            high = max(high, height)
         end do
         ! The inner nodes together never weigh more than 1 - 2**(1 - n).
         height = clearance*(cell%chords(1, i)**2 + cell%chords(2, i)**2 + 1)
         band = [low, high]*(1 - 0.5_dp**(n - 1)) + [-height, height]
         cell%lines(i, 1:2) = cell%chords(:, i)
         cell%lines(i, 3:4) = band + cross(cell%chords(:, i), cell%nodes(:, 0, i))
         cell%powers(:, :n, i) = cell%nodes(:, :n, i)
         do k = 1, n
            do j = n, k, -1
               cell%powers(:, j, i) = cell%powers(:, j, i) - cell%powers(:, j - 1, i)
            end do
         end do
         do k = 1, n - 1
            cell%powers(:, k, i) = pascal(k, n)*cell%powers(:, k, i)
         end do
      end do
   end subroutine describe_sides

   !> If it is `decided`, the common part is the anticlockwise loop of `count` arcs; of none, if the cells are apart.
   pure subroutine clip_outlines(n, a, b, arcs, count, decided)
      integer, intent(in) :: n
      type(clip_outline), intent(in) :: a, b
      real(dp), intent(out) :: arcs(2, 0:n, max_loop_sides)
      integer, intent(out) :: count
      logical, intent(out) :: decided

      type(crossing) :: found(most_pairs)
      integer :: crossings, a_in_b, b_in_a

      count = 0
      if (n == 2) then
         call find_crossings(2, a, b, found, crossings, decided)
      else
         call find_crossings(n, a, b, found, crossings, decided)
      end if
      if (.not. decided) return
      if (crossings > 0) then
         call trace_loop(n, a, b, found(:crossings), arcs, count, decided)
         return
      end if
      a_in_b = corner_inside(a, b)
      b_in_a = corner_inside(b, a)
      decided = a_in_b /= 0 .and. b_in_a /= 0
      count = merge(a%sides, merge(b%sides, 0, b_in_a > 0), a_in_b > 0)
      if (a_in_b > 0) arcs(:, :, :count) = a%nodes(:, :n, :count)
      if (a_in_b <= 0) arcs(:, :, :count) = b%nodes(:, :n, :count)
   end subroutine clip_outlines

   pure subroutine find_crossings(n, a, b, found, count, decided)
      integer, value :: n
      type(clip_outline), intent(in) :: a, b
      type(crossing), intent(out) :: found(most_pairs)
      integer, intent(out) :: count
      logical, intent(out) :: decided

      real(dp) :: apart(2), turn, beyond(2), longest
      real(dp), dimension(max_sides, max_sides) :: from_a, from_b
      integer :: i, j, k, m, suspects, step

      suspects = 0
      call gaps_from_bands(n, a, b, from_a)
      call gaps_from_bands(n, b, a, from_b)
      do i = 1, a%sides
         do j = 1, b%sides
            found(suspects + 1)%side = [i, j]
            suspects = suspects + merge(0, 1, max(from_a(i, j), from_b(j, i)) > 0)
         end do
      end do
      decided = .false.
      do k = 1, suspects
         associate (x => found(k), i => found(k)%side(1), j => found(k)%side(2))
            x%least = huge(turn)
            x%most = -huge(turn)
            do m = 1, n
               do step = 1, n
                  turn = cross(a%nodes(:, m, i) - a%nodes(:, m - 1, i), b%nodes(:, step, j) - b%nodes(:, step - 1, j))
                  x%least = min(x%least, turn)
                  x%most = max(x%most, turn)
               end do
            end do
            if (max(x%least, -x%most)*n**2 <= least_angle*sum(abs(a%chords(:, i)))*sum(abs(b%chords(:, j)))) return
            apart = b%nodes(:, 0, j) - a%nodes(:, 0, i)
            x%at = [cross(apart, b%chords(:, j)), cross(apart, a%chords(:, i))]/cross(a%chords(:, i), b%chords(:, j))
         end associate
      end do
      ! All take their steps together, which hides the latency of each.
      do step = 1, max_steps
         longest = 0
         do k = 1, suspects
            call newton_step(n, a%powers(:, :, found(k)%side(1)), b%powers(:, :, found(k)%side(2)), found(k)%at, &
                             longest)
         end do
         if (longest <= settled_step) exit
      end do
      if (step > max_steps) return
      count = 0
      do k = 1, suspects
         beyond = abs(found(k)%at - 0.5_dp) - 0.5_dp
         if (.not. abs(max(beyond(1), beyond(2))) > clearance .or. .not. sum(beyond) < huge(turn)) return
         if (max(beyond(1), beyond(2)) < 0) then
            count = count + 1
            found(count) = found(k)
         else
            ! The sides cross where they are continued. If the tangents are not parallel that far out, that is all.
            turn = product(1 + 2*max(beyond, 0.0_dp))**(n - 1)
            if ((found(k)%most - found(k)%least)*turn >= abs(found(k)%most + found(k)%least)) return
         end if
      end do
      decided = .true.
   end subroutine find_crossings

   !> gaps(i, j) is positive if side j of b is wholly on one side of the band of side i of a.
   pure subroutine gaps_from_bands(n, a, b, gaps)
      integer, value :: n
      type(clip_outline), intent(in) :: a, b
      real(dp), intent(out) :: gaps(max_sides, max_sides)

      real(dp), dimension(max_sides) :: heights, low, high
      integer :: i, j, k

      do j = 1, b%sides
         low = huge(low)
         high = -huge(high)
         do k = 0, n
            !GCC$ unroll 2
            do i = 1, max_sides
               heights(i) = a%lines(i, 1)*b%nodes(2, k, j) - a%lines(i, 2)*b%nodes(1, k, j)
               low(i) = min(low(i), heights(i))
               high(i) = max(high(i), heights(i))
            end do
         end do
         gaps(:, j) = max(low - a%lines(:, 4), a%lines(:, 3) - high)
      end do
   end subroutine gaps_from_bands

   pure subroutine newton_step(n, a, b, at, longest)
      integer, value :: n
      real(dp), intent(in) :: a(2, 0:n), b(2, 0:n)
      real(dp), intent(inout) :: at(2), longest

      real(dp) :: p(2), q(2), p_s(2), q_t(2), step(2)
      integer :: k

      p_s = a(:, n)
      q_t = b(:, n)
      p = a(:, n)*at(1) + a(:, n - 1)
      q = b(:, n)*at(2) + b(:, n - 1)
      do k = n - 2, 0, -1
         p_s = p_s*at(1) + p
         q_t = q_t*at(2) + q
         p = p*at(1) + a(:, k)
         q = q*at(2) + b(:, k)
      end do
      step = [cross(q - p, q_t), cross(q - p, p_s)]/cross(p_s, q_t)
      at = at + step
      longest = longest + (abs(step(1)) + abs(step(2)))
   end subroutine newton_step

   !> 1 if a corner of a is surely inside b, -1 if one is surely outside, and else 0.
   pure integer function corner_inside(a, b) result(inside)
      type(clip_outline), intent(in) :: a, b

      real(dp) :: height
      integer :: i, j

      inside = 0
      do j = 1, b%sides
         if (cross(b%chords(:, j), b%chords(:, mod(j, b%sides) + 1)) <= 0) return
      end do
      corners: do i = 1, a%sides
         inside = 1
         do j = 1, b%sides
            height = cross(b%chords(:, j), a%nodes(:, 0, i))
            if (height < b%lines(j, 3)) inside = -1
            if (height >= b%lines(j, 3) .and. height <= b%lines(j, 4)) cycle corners
         end do
         return
      end do corners
      inside = 0
   end function corner_inside

   !> Follow a where it is inside b, and b where it is inside a. It is `decided` if that is one loop.
   pure subroutine trace_loop(n, a, b, found, arcs, count, decided)
      integer, intent(in) :: n
      type(clip_outline), intent(in) :: a, b
      type(crossing), intent(in) :: found(:)
      real(dp), intent(out) :: arcs(2, 0:n, max_loop_sides)
      integer, intent(out) :: count
      logical, intent(out) :: decided

      real(dp) :: ahead, nearest, from
      integer :: first, here, next, cell, sides, side, turn, k

      count = 0
      decided = .false.
      first = 1
      here = first
      do turn = 1, size(found)
         ! Where the cross product of the tangents is negative, a enters b.
         cell = merge(1, 2, found(here)%most < 0)
         sides = merge(a%sides, b%sides, cell == 1)
         nearest = huge(nearest)
         next = here
         do k = 1, size(found)
            ahead = (found(k)%side(cell) - found(here)%side(cell)) + (found(k)%at(cell) - found(here)%at(cell))
            ahead = ahead + merge(sides, 0, ahead <= 0)
            next = merge(k, next, ahead < nearest)
            nearest = min(ahead, nearest)
         end do
         if ((found(next)%most < 0 .eqv. cell == 1) .or. (next == first .neqv. turn == size(found))) return
         side = found(here)%side(cell)
         from = found(here)%at(cell)
         do k = nint(nearest + from - found(next)%at(cell)), 0, -1
            if (count == max_loop_sides) return
            count = count + 1
            if (cell == 1) call cut_side(a%nodes(:, :, side), from, merge(found(next)%at(1), 1.0_dp, k == 0), &
                                         arcs(:, :, count))
            if (cell == 2) call cut_side(b%nodes(:, :, side), from, merge(found(next)%at(2), 1.0_dp, k == 0), &
                                         arcs(:, :, count))
            side = merge(1, side + 1, side == sides)
            from = 0
         end do
         here = next
      end do
      do k = 1, count
         arcs(:, 0, k) = arcs(:, n, merge(count, k - 1, k == 1))
      end do
      decided = .true.

   contains

      pure subroutine cut_side(nodes, s0, s1, arc)
         real(dp), intent(in) :: nodes(2, 0:n), s0, s1
         real(dp), intent(out) :: arc(2, 0:n)

         call specialize_flat(2, 2*n + 2, nodes, s0, s1, arc)
      end subroutine cut_side
   end subroutine trace_loop

   pure real(dp) function cross(a, b)
      real(dp), intent(in) :: a(2), b(2)

      cross = a(1)*b(2) - a(2)*b(1)
   end function cross
end module casteljau_curved_clip
