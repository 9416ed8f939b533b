!> A rational curve as the polynomial curve (w P, w) in one more dimension.
module casteljau_homogeneous
   use casteljau_kinds, only: dp
   use casteljau_status, only: status_ok, status_bad_weights, status_overflow
   use casteljau_memory, only: check_allocation, check_items
   use casteljau_assertions, only: checked, assert
   use casteljau_error_free, only: two_product
   use casteljau_frame, only: binary_unit
   implicit none
   private
   public :: is_rational, lift, project, finite_status

   !> A curve ready for linear operations on its nodes. One that is not rational stays as it is.
   type, public :: lifted_curve
      real(dp), allocatable :: nodes(:, :) ! (d + 1, 0:n) if rational, else (d, 0:n)
      real(dp), allocatable :: units(:) ! (d + 1), only if rational: the power of two that each row was divided by
   end type lifted_curve

contains

   !> Whether there are weights that differ. An empty array of weights stands for none.
   pure logical function is_rational(weights)
      real(dp), intent(in), optional :: weights(:)

      is_rational = .false.
      if (present(weights)) is_rational = maxval(weights) > minval(weights)
   end function is_rational

   pure integer function finite_status(values)
      real(dp), intent(in) :: values(:, :)

      finite_status = merge(status_ok, status_overflow, all(abs(values) <= huge(values)))
   end function finite_status

   !> The homogeneous nodes, scaled so that no product overflows or underflows.
   !> For a rational curve, `tails` receives their rounding errors.
   pure subroutine lift(nodes, weights, lifted, status, tails)
      real(dp), intent(in), contiguous :: nodes(:, 0:)
      real(dp), intent(in), optional :: weights(0:)
      type(lifted_curve), intent(out) :: lifted
      integer, intent(inout) :: status
      real(dp), intent(out), optional :: tails(:, 0:) ! (d + 1, 0:n)

      integer :: d, i, j

      if (status /= status_ok) return
      d = size(nodes, 1)
      if (.not. is_rational(weights)) then
         allocate (lifted%nodes(d, 0:size(nodes, 2) - 1), stat=status)
         call check_allocation(status)
         if (status == status_ok) lifted%nodes(:, :) = nodes
         return
      end if
      if (checked) call assert(size(weights) == size(nodes, 2), "lift: a weight for each node")
      call check_items(d + 1, size(weights), status)
      if (status /= status_ok) return
      allocate (lifted%nodes(d + 1, 0:size(weights) - 1), lifted%units(d + 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      associate (h => lifted%nodes, units => lifted%units)
         units(d + 1) = binary_unit(maxval(weights))
         h(d + 1, :) = weights/units(d + 1)
         if (present(tails)) tails(d + 1, :) = 0
         do i = 1, d
            units(i) = binary_unit(maxval(abs(nodes(i, :))))
            if (present(tails)) then
               do j = 0, size(weights) - 1
                  call two_product(nodes(i, j)/units(i), h(d + 1, j), h(i, j), tails(i, j))
               end do
            else
               h(i, :) = (nodes(i, :)/units(i))*h(d + 1, :)
            end if
         end do
      end associate
   end subroutine lift

   !> The nodes and weights for `derived`, which a linear operation made from the nodes of `lifted`.
   !> The weights of a curve that is not rational are 1.
   pure subroutine project(lifted, derived, nodes, weights, status)
      type(lifted_curve), intent(in) :: lifted
      real(dp), intent(in), contiguous :: derived(:, :)
      real(dp), intent(out), contiguous :: nodes(:, :)
      real(dp), intent(out) :: weights(:)
      integer, intent(out) :: status

      integer :: d, i

      if (allocated(lifted%units)) then
         d = size(nodes, 1)
         do i = 1, d
            nodes(i, :) = (derived(i, :)/derived(d + 1, :))*lifted%units(i)
         end do
         ! Only the ratios of weights matter: their scale is restored where it is harmless.
         weights = derived(d + 1, :)
         if (abs(exponent(lifted%units(d + 1))) < maxexponent(weights)/2) weights = weights*lifted%units(d + 1)
      else
         nodes = derived
         weights = 1
      end if
      status = merge(finite_status(nodes), status_bad_weights, all(weights > 0 .and. weights <= huge(weights)))
   end subroutine project
end module casteljau_homogeneous
