!> Where two straight edges meet, by the rules of the curve intersector: a stretch within the tolerance that holds an
!> end of an edge is that end, and one that runs from end to end is an overlap.
module casteljau_line_pairs
   use casteljau_kinds, only: dp
   implicit none
   private
   public :: meet_lines

   integer, parameter, public :: lines_apart = 0, lines_cross = 1, lines_touch = 2, lines_graze = 3

contains

   !> The lines a and b are given by their ends, in a unit near their size. Unless they are apart, a meets b from
   !> s(1) to s(2), and b meets a from t(1) to t(2); for a point the two are equal. They touch if that is at an end
   !> and exact but for rounding, and graze if the tolerance had a say or they cross at almost no angle.
   pure subroutine meet_lines(a, b, tol, how, s, t)
      real(dp), intent(in) :: a(2, 2), b(2, 2), tol
      integer, intent(out) :: how
      real(dp), intent(out) :: s(2), t(2)

      ! Beside the tolerance: ends farther than this from the other line are well clear of it.
      real(dp), parameter :: clear = 64
      ! At a smaller sine the two parameters, each found alone, might not be one point.
      real(dp), parameter :: fair_angle = 0.125_dp
      real(dp) :: u(2), v(2), off_a(2), off_b(2), lengths(2)
      integer :: k

      how = lines_apart
      s = 0
      t = 0
      u = a(:, 2) - a(:, 1)
      v = b(:, 2) - b(:, 1)
      lengths = [abs(u(1)) + abs(u(2)), abs(v(1)) + abs(v(2))]
      do k = 1, 2
         off_a(k) = u(1)*(b(2, k) - a(2, 1)) - u(2)*(b(1, k) - a(1, 1))
         off_b(k) = v(1)*(a(2, k) - b(2, 1)) - v(2)*(a(1, k) - b(1, 1))
      end do
      if (max(min(off_a(1), off_a(2)), -max(off_a(1), off_a(2))) > tol*lengths(1)) return
      if (max(min(off_b(1), off_b(2)), -max(off_b(1), off_b(2))) > tol*lengths(2)) return
      if (minval(abs(off_a)) > clear*tol*lengths(1) .and. minval(abs(off_b)) > clear*tol*lengths(2)) then
         how = lines_cross
      else
         call meet_at_ends(a, b, tol, how, s, t)
         if (how /= lines_apart .or. (off_a(1) > 0 .eqv. off_a(2) > 0) .or. (off_b(1) > 0 .eqv. off_b(2) > 0)) return
         how = lines_graze
      end if
      s = off_b(1)/(off_b(1) - off_b(2))
      t = off_a(1)/(off_a(1) - off_a(2))
      if (abs(off_a(1) - off_a(2)) >= fair_angle*lengths(1)*lengths(2)) return
      t = dot_product((a(:, 1) - b(:, 1)) + s(1)*u, v)/dot_product(v, v)
      ! Lines that are in line but apart have only rounding to tell their sides by.
      if (t(1) <= 0 .or. t(1) >= 1) how = lines_apart
   end subroutine meet_lines

   !> The first and the last, along a, of the ends that lie on the other line.
   pure subroutine meet_at_ends(a, b, tol, how, s, t)
      real(dp), intent(in) :: a(2, 2), b(2, 2), tol
      integer, intent(out) :: how
      real(dp), intent(out) :: s(2), t(2)

      real(dp), parameter :: rounding = 2.0_dp**(-5) ! beside the tolerance
      real(dp) :: at(2), distance
      integer :: k

      how = lines_apart
      s = [2, -1]
      t = 0
      do k = 1, 4
         if (k <= 2) then
            at(1) = k - 1
            call nearest_on_line(b, a(:, min(k, 2)), tol, at(2), distance)
         else
            at(2) = k - 3
            call nearest_on_line(a, b(:, max(k - 2, 1)), tol, at(1), distance)
         end if
         if (distance > tol) cycle
         how = max(how, merge(lines_graze, lines_touch, distance > rounding*tol))
         if (at(1) < s(1)) t(1) = at(2)
         if (at(1) > s(2)) t(2) = at(2)
         s = [min(s(1), at(1)), max(s(2), at(1))]
      end do
      if (t(1) /= t(2) .and. (s(2) - s(1))*norm2(a(:, 2) - a(:, 1)) > tol) return
      s(2) = s(1)
      t(2) = t(1)
   end subroutine meet_at_ends

   !> The parameter of the nearest point, or of an end if that is within the tolerance.
   pure subroutine nearest_on_line(line, point, tol, s, distance)
      real(dp), intent(in) :: line(2, 2), point(2), tol
      real(dp), intent(out) :: s, distance

      real(dp) :: along(2), to_end

      along = line(:, 2) - line(:, 1)
      s = min(max(dot_product(point - line(:, 1), along)/max(dot_product(along, along), tiny(s)), 0.0_dp), 1.0_dp)
      distance = sqrt(sum(((point - line(:, 1)) - s*along)**2))
      if (distance > tol) return
      to_end = sqrt(sum((point - line(:, merge(1, 2, s <= 0.5_dp)))**2))
      if (to_end > tol) return
      s = merge(0, 1, s <= 0.5_dp)
      distance = to_end
   end subroutine nearest_on_line
end module casteljau_line_pairs
