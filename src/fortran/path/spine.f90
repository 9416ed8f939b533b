!> A spine is a chain of curves made ready for offsetting: lines, circular arcs and steady pieces, end to start.
!>
!> On a steady piece neither the velocity nor the weight strays far from its mean, so that it turns little and a few
!> samples stand for all of it. A place u on a spine is the parameter u - (i - 1) of its piece i.
module casteljau_spine
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, choose_capacity
   use casteljau_curve_pair, only: cross, length
   use casteljau_sharp_tips, only: tip_set
   implicit none
   private
   public :: add_piece, settle_joints, reverse_spine, point_and_tangent, blend, right_of, angle_between

   integer, parameter, public :: line_piece = 1, arc_piece = 2, steady_piece = 3
   !> How a piece begins: along the one before, at a corner between two curves, or at a cusp within one.
   integer, parameter, public :: smooth_joint = 1, corner_joint = 2, cusp_joint = 3

   type, public :: piece
      integer :: kind = line_piece, curve = 0, joint = cusp_joint
      real(dp) :: ends(2, 0:1) = 0, tangents(2, 0:1) = 0
      real(dp) :: turn = 0 ! the angle from one tangent to the other, positive to the left; at most pi
      real(dp) :: doubt(0:1) = 0 ! the angle by which rounding in the curve's nodes may have turned each tangent
      ! Only if steady:
      real(dp) :: from = 0, width = 1 ! in the parameter of its curve, as that was given
      integer :: degree = 0, heading_degree = 0
      integer :: first = 0 ! its first column in `nets` and `headings`
   end type piece

   type, public :: spine
      integer :: count = 0, columns = 0
      logical :: closed = .false.
      real(dp) :: noise = 0 ! points this close are one
      type(piece), allocatable :: pieces(:)
      real(dp), allocatable :: nets(:, :) ! (3, columns): w x, w y and w
      real(dp), allocatable :: headings(:, :) ! (2, columns): the velocity in the piece's parameter, times w**2
      type(tip_set) :: tips ! where its offset must be followed more closely
   end type spine

contains

   pure function right_of(tangent) result(normal)
      real(dp), intent(in) :: tangent(2)
      real(dp) :: normal(2)

      normal = [tangent(2), -tangent(1)]
   end function right_of

   pure real(dp) function angle_between(a, b)
      real(dp), intent(in) :: a(2), b(2)

      angle_between = atan2(cross(a, b), dot_product(a, b))
   end function angle_between

   !> The value at s in [0, 1] of a polynomial with d components. Its coefficients are moderate, so nothing overflows.
   pure subroutine blend(d, n, coefficients, s, value)
      integer, intent(in) :: d, n
      real(dp), intent(in) :: coefficients(d, 0:n), s
      real(dp), intent(out) :: value(d)

      real(dp) :: term
      integer :: j

      value = coefficients(:, 0)
      term = 1
      do j = 1, n
         term = term*s*(real(n - j + 1, dp)/j)
         value = (1 - s)*value + term*coefficients(:, j)
      end do
   end subroutine blend

   !> The point and the unit tangent of the steady piece i, at its own parameter s.
   pure subroutine point_and_tangent(path, i, s, point, tangent)
      type(spine), intent(in) :: path
      integer, intent(in) :: i
      real(dp), intent(in) :: s
      real(dp), intent(out) :: point(2), tangent(2)

      real(dp) :: lifted(3)

      associate (it => path%pieces(i))
         if (s <= 0 .or. s >= 1) then
            point = it%ends(:, merge(0, 1, s <= 0))
            tangent = it%tangents(:, merge(0, 1, s <= 0))
         else
            call blend(3, it%degree, path%nets(:, it%first:), s, lifted)
            call blend(2, it%heading_degree, path%headings(:, it%first:), s, tangent)
            point = lifted(1:2)/lifted(3)
            tangent = tangent/sqrt(sum(tangent**2))
         end if
      end associate
   end subroutine point_and_tangent

   pure subroutine add_piece(path, new, status)
      type(spine), intent(inout) :: path
      type(piece), intent(in) :: new
      integer, intent(inout) :: status

      type(piece), allocatable :: larger(:)
      integer :: capacity

      if (status /= status_ok) return
      capacity = 0
      if (allocated(path%pieces)) capacity = size(path%pieces)
      if (path%count == capacity) then
         call choose_capacity(1, path%count + 1, capacity, status)
         if (status /= status_ok) return
         allocate (larger(capacity), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         if (path%count > 0) larger(:path%count) = path%pieces
         call move_alloc(larger, path%pieces)
      end if
      path%count = path%count + 1
      path%pieces(path%count) = new
   end subroutine add_piece

   !> Call smooth each joint whose angle rounding explains, or at which a steady piece can take its neighbour's
   !> tangent and move its offset, at the distance r, by less than `slack`. The two pieces then share a tangent.
   pure subroutine settle_joints(path, r, slack)
      type(spine), intent(inout) :: path
      real(dp), intent(in) :: r, slack

      real(dp) :: allowed
      logical :: first_yields
      integer :: i

      do i = merge(1, 2, path%closed), path%count
         associate (a => path%pieces(merge(path%count, i - 1, i == 1)), b => path%pieces(i))
            ! Beyond this bound, the join that is left out would stand further than the noise from its chord.
            allowed = min(a%doubt(1) + b%doubt(0), sqrt(path%noise/r))
            first_yields = a%doubt(1) > b%doubt(0)
            if (a%kind == steady_piece .or. b%kind == steady_piece) allowed = max(allowed, slack/r)
            if (a%kind == steady_piece .neqv. b%kind == steady_piece) first_yields = a%kind == steady_piece
            if (length(a%tangents(:, 1) - b%tangents(:, 0)) > allowed) cycle
            b%joint = smooth_joint
            if (first_yields) then
               a%tangents(:, 1) = [b%tangents(1, 0), b%tangents(2, 0)]
            else
               b%tangents(:, 0) = [a%tangents(1, 1), a%tangents(2, 1)]
            end if
         end associate
      end do
   end subroutine settle_joints

   !> Run the other way, so that the left side becomes the right.
   pure subroutine reverse_spine(path)
      type(spine), intent(inout) :: path

      type(piece) :: held
      integer :: i, first_joint

      if (path%count == 0) return
      first_joint = path%pieces(1)%joint
      do i = 1, path%count
         held = path%pieces(i)
         associate (it => path%pieces(i))
            it%joint = first_joint
            if (i < path%count) it%joint = path%pieces(i + 1)%joint
            it%ends = held%ends(:, 1:0:-1)
            it%tangents = -held%tangents(:, 1:0:-1)
            it%doubt = held%doubt(1:0:-1)
            it%turn = -held%turn
            if (it%kind /= steady_piece) cycle
            call flip(path%nets(:, it%first:it%first + it%degree), 1.0_dp)
            call flip(path%headings(:, it%first:it%first + it%heading_degree), -1.0_dp)
         end associate
      end do
      do i = 1, path%count/2
         held = path%pieces(i)
         path%pieces(i) = path%pieces(path%count + 1 - i)
         path%pieces(path%count + 1 - i) = held
      end do
   end subroutine reverse_spine

   pure subroutine flip(columns, factor)
      real(dp), intent(inout) :: columns(:, :)
      real(dp), intent(in) :: factor

      real(dp) :: held
      integer :: i, j, n

      n = size(columns, 2)
      do j = 1, (n + 1)/2
         do i = 1, size(columns, 1)
            held = columns(i, j)
            columns(i, j) = factor*columns(i, n + 1 - j)
            columns(i, n + 1 - j) = factor*held
         end do
      end do
   end subroutine flip
end module casteljau_spine
