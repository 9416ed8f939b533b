!> The sharp tips of a result, where two of its edges cross at an acute angle a.
!>
!> An error e in those edges moves the tip by up to e/sin(a/2). For the tip to be within the tolerance too, the cubics
!> that pass through it must be that much better than the rest.
module casteljau_sharp_tips
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: reserve
   use casteljau_box_tree, only: box_tree, build_box_tree, search_box_tree
   use casteljau_curve_pair, only: length
   use casteljau_loop_set, only: loop_set
   implicit none
   private
   public :: add_tips, tighten

   type, public :: tip_set
      integer :: count = 0
      real(dp), allocatable :: boxes(:, :) ! (4, count): around each tip, as far as it may move
      real(dp), allocatable :: tols(:) ! for the cubics through each
      real(dp) :: near = 0 ! a cubic passes through a tip if it is this near
      type(box_tree) :: tree
   end type tip_set

   !> No tip asks for less than this share of the tolerance. A sharper one is as good as a tangency.
   real(dp), parameter :: sharpest = 2.0_dp**(-12)

contains

   !> Add the tips of loops that have a cubic on either side. None asks for less than `finest`.
   pure subroutine add_tips(found, tol, finest, tips, status)
      type(loop_set), intent(in) :: found
      real(dp), intent(in) :: tol, finest
      type(tip_set), intent(inout) :: tips
      integer, intent(inout) :: status

      real(dp) :: arms(2, 2), tip(2), sine
      integer :: k, i, before

      if (status /= status_ok) return
      do k = 1, found%loop_count
         do i = found%loop_starts(k) + 1, found%loop_starts(k + 1)
            before = merge(found%loop_starts(k + 1), i - 1, i == found%loop_starts(k) + 1)
            if (found%starts(i + 1) - found%starts(i) /= 4 .and. found%starts(before + 1) &
                - found%starts(before) /= 4) cycle
            tip = found%nodes(1:2, found%starts(i) + 1)
            arms(:, 1) = found%nodes(1:2, found%starts(i) + 2) - tip
            arms(:, 2) = found%nodes(1:2, found%starts(before + 1) - 1) - tip
            if (dot_product(arms(:, 1), arms(:, 2)) <= 0) cycle
            sine = max(length(arms(:, 1)/length(arms(:, 1)) - arms(:, 2)/length(arms(:, 2)))/2, sharpest)
            call reserve(tips%boxes, 4, tips%count + 1, status)
            call reserve(tips%tols, tips%count + 1, status)
            if (status /= status_ok) return
            tips%count = tips%count + 1
            tips%boxes(1:2, tips%count) = tip - tol/sine
            tips%boxes(3:4, tips%count) = tip + tol/sine
            tips%tols(tips%count) = max(tol*sine, finest)
         end do
      end do
      tips%near = 2*tol
      if (tips%count > 0) call build_box_tree(tips%boxes(:, :tips%count), tips%tree, status)
   end subroutine add_tips

   !> Lower `tol` to what the tips ask of a cubic, which advances along its chord.
   pure subroutine tighten(tips, nodes, tol, status)
      type(tip_set), intent(in) :: tips
      real(dp), intent(in) :: nodes(2, 0:3)
      real(dp), intent(inout) :: tol
      integer, intent(inout) :: status

      integer, allocatable :: found(:)
      real(dp) :: box(4)
      integer :: count, k

      if (tips%count == 0 .or. status /= status_ok) return
      box = [minval(nodes(1, :)), minval(nodes(2, :)), maxval(nodes(1, :)), maxval(nodes(2, :))]
      call search_box_tree(tips%tree, box, found, count, status)
      if (status /= status_ok) return
      do k = 1, count
         box = tips%boxes(1:4, found(k))
         if (tips%tols(found(k)) >= tol) cycle
         if (distance_from(nodes, (box(1:2) + box(3:4))/2) <= max(tips%near, (box(3) - box(1))/2)) then
            tol = tips%tols(found(k))
         end if
      end do
   end subroutine tighten

   !> The distance of a point from such a cubic, by Gauss-Newton steps. It is accurate if it is small.
   pure real(dp) function distance_from(nodes, point)
      real(dp), intent(in) :: nodes(2, 0:3), point(2)

      integer, parameter :: steps = 8
      real(dp) :: t, left(2), right(2), gap(2)
      integer :: step

      t = 0.5_dp
      do step = 1, steps
         left = (1 - t)**2*nodes(:, 0) + 2*t*(1 - t)*nodes(:, 1) + t**2*nodes(:, 2)
         right = (1 - t)**2*nodes(:, 1) + 2*t*(1 - t)*nodes(:, 2) + t**2*nodes(:, 3)
         gap = point - ((1 - t)*left + t*right)
         t = min(max(t + dot_product(gap, right - left)/(3*sum((right - left)**2) + tiny(t)), 0.0_dp), 1.0_dp)
      end do
      distance_from = length(gap)
   end function distance_from
end module casteljau_sharp_tips
