!> What simplifying must keep of a spine: its true corners, and the lines and arcs that were meant as such.
!>
!> Noise is whatever is smaller than the tolerance, so every test compares a height with it.
module casteljau_features
   use casteljau_kinds, only: dp, pi
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation
   use casteljau_interrupts, only: poll
   use casteljau_curve_pair, only: length
   use casteljau_spine, only: spine, piece, angle_between, line_piece, arc_piece, steady_piece, smooth_joint
   use casteljau_spine_walk, only: piece_length, rotate_spine
   use casteljau_rulers, only: point_at, off_chord
   implicit none
   private
   public :: merge_pieces, find_corners, find_firm_pieces

   !> A polygon that turns by more than this at a vertex does not pass for a curve.
   real(dp), parameter :: sharp_turn = pi/6*(1 + 2.0_dp**(-20))

contains

   !> Make one of each run of lines on a line, and of arcs on a circle up to half a turn.
   pure subroutine merge_pieces(path, tol)
      type(spine), intent(inout) :: path
      real(dp), intent(in) :: tol

      integer :: i, kept, merged

      if (path%closed .and. continues(path%pieces(path%count), path%pieces(1), path%noise)) then
         do i = 2, path%count
            if (.not. continues(path%pieces(i - 1), path%pieces(i), path%noise)) exit
         end do
         if (i <= path%count) call rotate_spine(path, i)
      end if
      kept = 1
      merged = 0
      do i = 2, path%count
         merged = merged + 1 ! each may add the noise to the error
         if (continues(path%pieces(kept), path%pieces(i), path%noise) .and. merged*path%noise <= tol/32) then
            associate (it => path%pieces(kept), next => path%pieces(i))
               it%ends(:, 1) = [next%ends(1, 1), next%ends(2, 1)]
               it%tangents(:, 1) = [next%tangents(1, 1), next%tangents(2, 1)]
               it%turn = it%turn + next%turn
            end associate
         else
            kept = kept + 1
            path%pieces(kept) = path%pieces(i)
            merged = 0
         end if
      end do
      path%count = kept
   end subroutine merge_pieces

   pure logical function continues(a, b, noise)
      type(piece), intent(in) :: a, b
      real(dp), intent(in) :: noise

      real(dp) :: chord(2), share

      continues = a%kind == b%kind .and. a%kind /= steady_piece .and. b%joint == smooth_joint .and. &
                  abs(a%turn + b%turn) <= pi*(1 + 2.0_dp**(-40)) .and. a%turn*b%turn >= 0
      if (.not. continues) return
      if (a%kind == line_piece .or. a%turn*b%turn == 0) then
         continues = a%turn == b%turn .and. abs(off_chord(a%ends(:, 1), a%ends(:, 0), b%ends(:, 1))) <= noise
      else
         chord = b%ends(:, 1) - a%ends(:, 0)
         share = sin(a%turn/2)/sin((a%turn + b%turn)/2)
         continues = abs(share*length(chord) - length(a%ends(:, 1) - a%ends(:, 0))) <= noise
      end if
   end function continues

   !> Whether each piece begins at a corner. The first of an open spine does.
   pure subroutine find_corners(path, marks, tol, corners, status)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), tol
      logical, intent(out) :: corners(:)
      integer, intent(inout) :: status

      real(dp), allocatable :: reaches(:)
      integer :: i

      call find_clean_corners(path, marks, tol, corners)
      if (status /= status_ok) return
      allocate (reaches(path%count), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      reaches(:) = huge(tol)
      do i = 1, path%count
         if (mod(i, 256) == 0) call poll(status)
         if (status /= status_ok) return
         if (corners(i)) then
            reaches(i) = 0
         else if (path%pieces(i)%joint /= smooth_joint) then
            reaches(i) = corner_reach(path, marks, marks(i - 1), tol)
         end if
      end do
      do i = 1, path%count
         if (reaches(i) < huge(tol) .and. .not. corners(i)) corners(i) = is_sharpest(path, marks, reaches, i)
      end do
   end subroutine find_corners

   !> The joints between two smooth runs so long that noise cannot explain the angle. A regular polygon has none
   !> if its circle is within the tolerance, unless it turns sharply.
   pure subroutine find_clean_corners(path, marks, tol, corners)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), tol
      logical, intent(out) :: corners(:)

      real(dp) :: angle, before, after
      integer :: i, next, first

      corners = .false.
      do first = 1, path%count
         if (path%pieces(first)%joint /= smooth_joint) exit
      end do
      if (first > path%count) return
      do i = path%count, first, -1
         if (path%pieces(i)%joint /= smooth_joint) exit
      end do
      before = marks(first - 1) + marks(path%count) - marks(i - 1)
      i = first
      do while (i <= path%count)
         do next = i + 1, path%count
            if (path%pieces(next)%joint /= smooth_joint) exit
         end do
         after = marks(next - 1) - marks(i - 1)
         if (next > path%count) after = after + marks(first - 1)
         angle = abs(angle_between(path%pieces(modulo(i - 2, path%count) + 1)%tangents(:, 1), &
                                   path%pieces(i)%tangents(:, 0)))
         corners(i) = min(before, after)*sin(angle/2) > merge(1.25_dp, 4.0_dp, angle > sharp_turn)*tol
         before = after
         i = next
      end do
      if (.not. path%closed) corners(1) = .true.
   end subroutine find_clean_corners

   !> How far to go both ways from a mark until it stands well clear of the chord; huge unless it is a corner.
   !> At a corner the two sides are then straight, while on a smooth bend each bulges by a quarter of that height.
   pure real(dp) function corner_reach(path, marks, mark, tol) result(reach)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), mark, tol

      ! In tolerances: that height, and the most that a side may stray at one point, and bulge as a whole.
      real(dp), parameter :: clear = 5, most_stray = 1.25_dp, most_bulge = 0.45_dp
      integer, parameter :: m = 8
      real(dp), parameter :: mean_square = m*(m + 1)/3.0_dp
      real(dp) :: apex(2), far(2), low, high, middle, widest, span, off, bulge, norm, outside
      integer :: side, k

      reach = huge(tol)
      apex = point_at(path, marks, mark)
      widest = merge(marks(path%count)/4, max(mark, marks(path%count) - mark), path%closed)
      high = clear*tol/2
      do
         if (high >= widest) return
         low = high
         high = min(2*high, widest)
         if (abs(height(high)) >= clear*tol) exit
      end do
      do k = 1, 8
         middle = (low + high)/2
         if (abs(height(middle)) >= clear*tol) then
            high = middle
         else
            low = middle
         end if
      end do
      outside = sign(1.0_dp, height(high))
      bulge = 0
      norm = 0
      do side = -1, 1, 2
         span = high
         if (.not. path%closed) span = min(high, merge(mark, marks(path%count) - mark, side < 0))
         far = point_at(path, marks, mark + side*span)
         do k = -m, m
            off = side*outside*off_chord(point_at(path, marks, mark + side*span*(k + m)/(2*m)), apex, far)
            if (abs(off) > most_stray*tol) return
            bulge = bulge + off*(mean_square - k**2)*m**2
            norm = norm + (mean_square - k**2)**2
         end do
      end do
      if (bulge <= most_bulge*tol*norm) reach = high
   contains
      pure real(dp) function height(r)
         real(dp), intent(in) :: r

         height = off_chord(apex, point_at(path, marks, mark - r), point_at(path, marks, mark + r))
      end function height
   end function corner_reach

   !> Whether no joint within the reach of joint i has a shorter one.
   pure logical function is_sharpest(path, marks, reaches, i)
      type(spine), intent(in) :: path
      real(dp), intent(in) :: marks(0:), reaches(:)
      integer, intent(in) :: i

      real(dp) :: apart
      integer :: step, side, j
      logical :: near

      is_sharpest = .false.
      do step = 1, path%count - 1
         near = .false.
         do side = -1, 1, 2
            j = i + side*step
            if (path%closed) j = modulo(j - 1, path%count) + 1
            if (j < 1 .or. j > path%count) cycle
            apart = modulo(side*(marks(j - 1) - marks(i - 1)), marks(path%count))
            if (apart > reaches(i)) cycle
            near = .true.
            if (reaches(j) < reaches(i) .or. (reaches(j) == reaches(i) .and. j < i)) return
         end do
         if (.not. near) exit
      end do
      is_sharpest = .true.
   end function is_sharpest

   !> Whether each piece is an arc that stands clear of the noise, or a line that ends cleanly both ways.
   pure subroutine find_firm_pieces(path, corners, tol, firm)
      type(spine), intent(in) :: path
      logical, intent(in) :: corners(:)
      real(dp), intent(in) :: tol
      logical, intent(out) :: firm(:)

      integer :: i

      do i = 1, path%count
         associate (it => path%pieces(i))
            firm(i) = it%kind == arc_piece .and. piece_length(it) > 2*tol .and. &
                      (abs(it%turn) > sharp_turn .or. piece_length(it)*abs(it%turn)/8 > tol)
         end associate
      end do
      do i = 1, path%count
         if (path%pieces(i)%kind /= line_piece .or. piece_length(path%pieces(i)) <= 2*tol) cycle
         firm(i) = ends_cleanly(-1) .and. ends_cleanly(1)
      end do
   contains
      !> At a corner, at a true curve, or at pieces so much shorter that they stand for one.
      pure logical function ends_cleanly(side)
         integer, intent(in) :: side

         real(dp), parameter :: contrast = 8
         integer :: next

         next = modulo(i + side - 1, path%count) + 1
         associate (a => path%pieces(next), b => path%pieces(modulo(next + side - 1, path%count) + 1))
            ends_cleanly = corners(merge(next, i, side > 0)) .or. (a%kind == arc_piece .and. firm(next)) .or. &
                           (a%kind == steady_piece .and. piece_length(a) > 2*tol) .or. &
                           piece_length(path%pieces(i)) > contrast*max(piece_length(a), piece_length(b), 4*tol)
         end associate
      end function ends_cleanly
   end subroutine find_firm_pieces
end module casteljau_features
