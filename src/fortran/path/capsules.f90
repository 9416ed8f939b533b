!> Bounds on the distance between plane curves, from their chords.
module casteljau_capsules
   use casteljau_kinds, only: dp
   use casteljau_box_tree, only: box_tree, leaf_size
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   implicit none
   private
   public :: capsule_of, chord_distance, project_on_line, near_curves, norm

   !> No point of a curve is further than the radius from its chord, and no point of the chord from the curve.
   type, public :: capsule
      real(dp) :: start(2), end(2), radius
   end type capsule

contains

   pure real(dp) function norm(x, y)
      real(dp), value :: x, y

      real(dp), parameter :: safe = 2.0_dp**500

      norm = sqrt(x**2 + y**2)
      if (norm > 1/safe .and. norm < safe) return
      if (x /= 0 .or. y /= 0) norm = hypot(x, y)
   end function norm

   !> The share of the way from start to end that is nearest to a point, and the distance.
   pure subroutine project_on_line(start, end, point, share, distance)
      real(dp), intent(in) :: start(2), end(2), point(2)
      real(dp), intent(out) :: share, distance

      real(dp) :: along(2), arm(2), length

      ! Quarters cannot overflow when they are subtracted and added.
      along = end/4 - start/4
      arm = point/4 - start/4
      length = norm(along(1), along(2))
      share = 0
      if (length > 0) share = min(max(dot_product(arm, along/length)/length, 0.0_dp), 1.0_dp)
      if (share > 0.5_dp) then
         arm = (point/4 - end/4) + (1 - share)*along
      else
         arm = arm - share*along
      end if
      distance = 4*norm(arm(1), arm(2))
   end subroutine project_on_line

   pure real(dp) function from_chord(this, point) result(distance)
      type(capsule), intent(in) :: this
      real(dp), intent(in) :: point(2)

      real(dp) :: share

      call project_on_line(this%start, this%end, point, share, distance)
   end function from_chord

   pure type(capsule) function capsule_of(n, nodes) result(this)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n)

      integer :: j

      this = capsule(nodes(:, 0), nodes(:, n), 0)
      do j = 1, n - 1
         this%radius = max(this%radius, from_chord(this, nodes(:, j)))
      end do
   end function capsule_of

   pure real(dp) function chord_distance(a, b) result(distance)
      type(capsule), intent(in) :: a, b

      distance = from_chord(b, a%start)
      if (all(a%start == a%end)) return
      distance = min(distance, from_chord(b, a%end), from_chord(a, b%start), from_chord(a, b%end))
      ! Chords on one line may seem to straddle each other, by rounding. Then their boxes tell.
      if (any(max(a%start, a%end) < min(b%start, b%end) .or. max(b%start, b%end) < min(a%start, a%end))) return
      if (straddles(a, b) .and. straddles(b, a)) distance = 0
   end function chord_distance

   !> Whether the ends of one chord lie on opposite sides of the line through another.
   pure logical function straddles(a, b)
      type(capsule), intent(in) :: a, b

      real(dp) :: normal(2), heights(2)

      straddles = .false.
      if (all(b%start == b%end)) return
      normal = [b%start(2)/2 - b%end(2)/2, b%end(1)/2 - b%start(1)/2]
      normal = normal/max(maxval(abs(normal)), tiny(normal))
      heights = [dot_product(normal, a%start/4 - b%start/4), dot_product(normal, a%end/4 - b%start/4)]
      straddles = minval(heights) < 0 .and. maxval(heights) > 0
   end function straddles

   !> The curves of a set that may be the nearest to a capsule, in found(:count), given the tree of their boxes.
   !> `bound` is a distance beyond which none is wanted, and it falls to one within which the nearest surely is.
   pure subroutine near_curves(nodes, starts, tree, query, bound, found, least, count, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      integer, intent(in), contiguous :: starts(0:)
      type(box_tree), intent(in) :: tree
      type(capsule), intent(in) :: query
      real(dp), intent(inout) :: bound
      integer, allocatable, intent(inout) :: found(:)
      real(dp), allocatable, intent(inout) :: least(:) ! how near each of those can be
      integer, intent(out) :: count
      integer, intent(inout) :: status

      type(capsule) :: other
      real(dp) :: low(2), high(2), distance
      integer :: pending(3, bit_size(count)) ! node, first, last
      integer :: top, node, first, last, middle, i, listed

      low = min(query%start, query%end) - query%radius
      high = max(query%start, query%end) + query%radius
      listed = 0
      count = 0
      top = 1
      pending(:, 1) = [1, 1, tree%count]
      do while (top > 0)
         node = pending(1, top)
         first = pending(2, top)
         last = pending(3, top)
         top = top - 1
         if (from_box(tree%bounds(:, node)) > bound) cycle
         if (last - first >= leaf_size) then
            middle = first + (last - first)/2
            i = merge(1, 0, from_box(tree%bounds(:, 2*node)) <= from_box(tree%bounds(:, 2*node + 1)))
            pending(:, top + 1 + i) = [2*node, first, middle]
            pending(:, top + 2 - i) = [2*node + 1, middle + 1, last]
            top = top + 2
            cycle
         end if
         call reserve(found, listed + leaf_size, status)
         call reserve(least, listed + leaf_size, status)
         if (status /= status_ok) return
         do i = first, last
            if (from_box(tree%boxes(:, i)) > bound) cycle
            associate (before => starts(tree%items(i) - 1), after => starts(tree%items(i)))
               other = capsule_of(after - before - 1, nodes(:, before + 1:after))
            end associate
            distance = chord_distance(query, other)
            bound = min(bound, distance + query%radius + other%radius)
            listed = listed + 1
            found(listed) = tree%items(i)
            least(listed) = min(distance, max(distance - query%radius - other%radius, from_box(tree%boxes(:, i))))
         end do
      end do
      do i = 1, listed
         if (least(i) > bound) cycle
         count = count + 1
         found(count) = found(i)
         least(count) = least(i)
      end do
   contains
      pure real(dp) function from_box(box)
         real(dp), intent(in) :: box(4)

         from_box = norm(max(box(1) - high(1), low(1) - box(3), 0.0_dp), max(box(2) - high(2), low(2) - box(4), 0.0_dp))
      end function from_box
   end subroutine near_curves
end module casteljau_capsules
