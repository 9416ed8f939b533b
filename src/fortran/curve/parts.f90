!> The same polynomial or rational curve on other intervals, or in a higher degree.
module casteljau_curve_parts
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items
   use casteljau_assertions, only: checked, assert
   use casteljau_subdivision, only: specialize, elevate
   use casteljau_homogeneous, only: lifted_curve, lift, project
   implicit none
   private
   public :: cut_curve, cut_part, elevate_curve

contains

   !> Part i runs from cuts(i - 1) to cuts(i). Neighbours share their end points exactly, and a cut at 0 or 1
   !> gives that end of the curve exactly. The cuts may descend and may leave [0, 1]; a rational part that then
   !> has a weight which is not positive gives status_bad_weights.
   pure subroutine cut_curve(nodes, weights, cuts, parts, part_weights, status)
      real(dp), intent(in), contiguous :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      real(dp), intent(in) :: cuts(0:)
      real(dp), intent(out), contiguous :: parts(:, 0:, :) ! (d, 0:n, size(cuts) - 1)
      real(dp), intent(out) :: part_weights(0:, :) ! (0:n, size(cuts) - 1)
      integer, intent(out) :: status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: part(:, :)
      integer :: n, i

      n = size(nodes, 2) - 1
      status = status_ok
      if (checked) call assert(size(parts, 2) == n + 1 .and. size(parts, 3) >= size(cuts) - 1, &
                               "cut_curve: room for the parts")
      call lift(nodes, weights, lifted, status)
      if (status /= status_ok) return
      allocate (part, mold=lifted%nodes, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      do i = 1, size(cuts) - 1
         call specialize(lifted%nodes, cuts(i - 1), cuts(i), part)
         call project(lifted, part, parts(:, :, i), part_weights(:, i), status)
         if (status /= status_ok) return
         if (cuts(i - 1) == 0 .or. cuts(i - 1) == 1) parts(:, 0, i) = nodes(:, n*nint(cuts(i - 1)))
         if (cuts(i) == 0 .or. cuts(i) == 1) parts(:, n, i) = nodes(:, n*nint(cuts(i)))
      end do
   end subroutine cut_curve

   !> One part of a plane curve of degree n, into arrays that may be longer.
   pure subroutine cut_part(n, nodes, weights, span, part, part_weights, status)
      integer, intent(in) :: n
      real(dp), intent(in) :: nodes(2, 0:n), weights(:), span(2)
      real(dp), intent(out) :: part(2, 0:n, 1), part_weights(0:n, 1)
      integer, intent(out) :: status

      call cut_curve(nodes, weights, span, part, part_weights, status)
   end subroutine cut_part

   !> The curve in the degree that the size of `raised` gives. The end points are kept exactly.
   pure subroutine elevate_curve(nodes, weights, raised, raised_weights, status)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), contiguous :: raised(:, :)
      real(dp), intent(out) :: raised_weights(:)
      integer, intent(out) :: status

      type(lifted_curve) :: lifted
      real(dp), allocatable :: higher(:, :)

      if (checked) call assert(size(raised, 2) >= size(nodes, 2), "elevate_curve: the degree does not fall")
      status = status_ok
      call lift(nodes, weights, lifted, status)
      if (status == status_ok) call check_items(size(lifted%nodes, 1), size(raised, 2), status)
      if (status /= status_ok) return
      allocate (higher(size(lifted%nodes, 1), size(raised, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call elevate(lifted%nodes, higher)
      call project(lifted, higher, raised, raised_weights, status)
      raised(:, 1) = nodes(:, 1)
      raised(:, size(raised, 2)) = nodes(:, size(nodes, 2))
   end subroutine elevate_curve
end module casteljau_curve_parts
