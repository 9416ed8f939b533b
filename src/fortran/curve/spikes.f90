!> Whether a curve that is fitted to points strays between them, in a spike or a loop.
module casteljau_spikes
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_curve_points, only: curve_points, batch
   implicit none
   private
   public :: allow_detours, measure_excess

   !> Between two points a curve may be longer than its chord by this share of their gap, and more where they turn.
   real(dp), parameter :: detour_share = 0.08_dp
   !> A spike takes up more of the parameter than one step, if there are so many steps for each node.
   integer, parameter :: steps_per_node = 32

contains

   !> For each point but the last, how much longer than its chord the curve may be up to the next.
   !>
   !> An arc that turns by an angle a is longer by a**2/24 of itself. Several times that is allowed, for the larger
   !> turn of the points at the two ends, and for the longest of the gaps there. Repeated points count as one.
   pure subroutine allow_detours(points, gaps, allowed)
      real(dp), intent(in) :: points(:, :), gaps(:) ! gaps(j) is the distance from point j to the next
      real(dp), intent(out) :: allowed(:)

      real(dp) :: turn, last_turn, last_gap, longest
      integer :: first, j, next

      allowed = 0
      first = 1
      j = next_move(gaps, 0)
      last_turn = 0
      last_gap = 0
      do while (j <= size(gaps))
         next = next_move(gaps, j)
         turn = 0 ! about a**2
         longest = max(last_gap, gaps(j))
         if (next <= size(gaps)) then
            turn = sum(((points(:, next + 1) - points(:, next))/gaps(next) &
                        - (points(:, j + 1) - points(:, j))/gaps(j))**2)
            longest = max(longest, gaps(next))
         end if
         allowed(first:next - 1) = longest*(detour_share + max(last_turn, turn)/8)
         last_turn = turn
         last_gap = gaps(j)
         first = next
         j = next
      end do
   end subroutine allow_detours

   !> The first gap after a given one that is not zero, or one beyond the last.
   pure integer function next_move(gaps, after) result(j)
      real(dp), intent(in) :: gaps(:)
      integer, intent(in) :: after

      do j = after + 1, size(gaps)
         if (gaps(j) > 0) exit
      end do
   end function next_move

   !> The most by which a detour between two of the ascending parameters s is too long: 0 for a curve without spikes.
   pure subroutine measure_excess(nodes, weights, s, allowed, excess, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: weights(:), s(:), allowed(:)
      real(dp), intent(out) :: excess
      integer, intent(inout) :: status

      real(dp), allocatable :: steps(:), track(:, :)
      real(dp) :: length
      integer :: places(batch), grid, tick, first, last, count, i, j

      excess = 0
      if (status /= status_ok) return
      grid = steps_per_node*size(nodes, 2) - 1
      allocate (steps(grid + batch), track(size(nodes, 1), grid + batch), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      tick = 1
      do first = 1, size(s) - 1, batch - 1
         last = first + min(batch - 1, size(s) - first)
         count = 0
         do j = first, last
            do while (real(tick, dp)/grid < s(j))
               count = count + 1
               steps(count) = real(tick, dp)/grid
               tick = tick + 1
            end do
            count = count + 1
            steps(count) = s(j)
            places(j - first + 1) = count
         end do
         call curve_points(nodes, weights, steps(:count), 1, track(:, :count), status)
         if (status /= status_ok) return
         do j = first, last - 1
            associate (from => places(j - first + 1), to => places(j - first + 2))
               length = 0
               do i = from, to - 1
                  length = length + sqrt(sum((track(:, i + 1) - track(:, i))**2))
               end do
               excess = max(excess, length - sqrt(sum((track(:, to) - track(:, from))**2)) - allowed(j))
            end associate
         end do
      end do
   end subroutine measure_excess
end module casteljau_spikes
