!> Curves that are made from another: its parts, its images, its derivative, and the same in other degrees.
module casteljau_api_curve_edits
   use casteljau_kinds, only: dp, i8, node_noise
   use casteljau_constants, only: max_net_degree, tol_auto
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_degree_too_high
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_degree, &
                               check_tol, check_weights, check_curve, check_point
   use casteljau_affine, only: map_points
   use casteljau_differential, only: derivative_curve
   use casteljau_curve_parts, only: cut_curve, elevate_curve
   use casteljau_reduction, only: reduce_curve, lowest_degree
   implicit none
   private
   public :: curve_specialize, curve_split, curve_elevate, curve_reduce, curve_lowest_degree, curve_derivative
   public :: curve_transform
   public :: keep_curve ! for new curves

contains

   !> The part from s0 to s1, which may descend and may leave [0, 1].
   pure subroutine curve_specialize(nodes, s0, s1, part, status, weights, part_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: s0, s1
      real(dp), intent(out), contiguous :: part(:, :) ! (d, n + 1)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: part_weights(:) ! needed with `weights`

      real(dp), allocatable :: parts(:, :, :), new_weights(:, :)

      status = first_fault([check_curve(nodes, weights), check_shape(shape(part), shape(nodes)), &
                            check_room(size(nodes, 2), weights, part_weights), check_finite([s0, s1])])
      if (status /= status_ok) return
      allocate (parts(size(nodes, 1), size(nodes, 2), 1), new_weights(size(nodes, 2), 1), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call cut_curve(nodes, weights, [s0, s1], parts, new_weights, status)
      if (status == status_ok) status = check_weights(size(nodes, 2), new_weights(:, 1))
      if (status /= status_ok) return
      part = parts(:, :, 1)
      if (present(part_weights)) part_weights = new_weights(:, 1)
   end subroutine curve_specialize

   !> The parts between 0, the ascending parameters s in [0, 1], and 1. Neighbours share their ends exactly.
   pure subroutine curve_split(nodes, s, parts, status, weights, part_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(in) :: s(:)
      real(dp), intent(out), contiguous :: parts(:, :, :) ! (d, n + 1, size(s) + 1)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: part_weights(:, :) ! (n + 1, size(s) + 1), needed with `weights`

      real(dp), allocatable :: cuts(:), new_weights(:, :)

      associate (n => size(nodes, 2), m => size(s))
         status = first_fault([check_curve(nodes, weights), check_shape(shape(parts), [size(nodes, 1), n, m + 1]), &
                               check_finite(s), unless(present(part_weights) .or. .not. present(weights), &
                                                       status_bad_argument)])
         if (status == status_ok .and. present(part_weights)) status = check_shape(shape(part_weights), [n, m + 1])
         if (status /= status_ok) return
         allocate (cuts(0:m + 1), new_weights(n, m + 1), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         cuts(0) = 0
         cuts(1:m) = s
         cuts(m + 1) = 1
         status = unless(all(cuts(:m) <= cuts(1:)), status_bad_argument)
      end associate
      if (status == status_ok) call cut_curve(nodes, weights, cuts, parts, new_weights, status)
      if (status == status_ok .and. present(part_weights)) part_weights = new_weights
   end subroutine curve_split

   !> The same curve in the degree that the shape of `raised` gives.
   pure subroutine curve_elevate(nodes, raised, status, weights, raised_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out), contiguous :: raised(:, :) ! (d, n + 1 or more)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: raised_weights(:) ! needed with `weights`

      real(dp), allocatable :: new_weights(:)

      status = first_fault([check_curve(nodes, weights), check_degree(size(raised, 2, i8), max_net_degree), &
                            check_shape(shape(raised), [size(nodes, 1), max(size(raised, 2), size(nodes, 2))]), &
                            check_room(size(raised, 2), weights, raised_weights)])
      if (status /= status_ok) return
      allocate (new_weights(size(raised, 2)), stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call elevate_curve(nodes, weights, raised, new_weights, status)
      if (status == status_ok .and. present(raised_weights)) raised_weights = new_weights
   end subroutine curve_elevate

   !> The least-squares approximation of one degree less; it undoes an elevation. The end points may move.
   pure subroutine curve_reduce(nodes, lower, status, weights, lower_weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), intent(out), contiguous :: lower(:, :) ! (d, n)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)
      real(dp), intent(out), optional :: lower_weights(:) ! needed with `weights`

      real(dp) :: new_weights(max_net_degree)

      associate (n => size(nodes, 2) - 1)
         status = first_fault([check_curve(nodes, weights), unless(n > 0, status_bad_shape), &
                               check_shape(shape(lower), [size(nodes, 1), n]), check_room(n, weights, lower_weights)])
         if (status == status_ok) call reduce_curve(nodes, weights, lower, new_weights(:n), status)
         if (status == status_ok) status = check_weights(n, new_weights(:n))
         if (status == status_ok .and. present(lower_weights)) lower_weights = new_weights(:n)
      end associate
   end subroutine curve_reduce

   !> The curve with its degree lowered, down to 1, for as long as it keeps its ends and provably stays within `tol`.
   pure subroutine curve_lowest_degree(nodes, lower, lower_weights, status, weights, tol)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), allocatable, intent(out) :: lower(:, :), lower_weights(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:), tol

      real(dp), allocatable :: new_nodes(:, :)
      real(dp) :: new_weights(max_net_degree + 1), within
      integer :: n

      status = first_fault([check_curve(nodes, weights), check_tol(tol)])
      call copy(nodes, new_nodes, status)
      if (status /= status_ok) return
      within = given_or(tol, tol_auto)
      if (within < 0) within = node_noise*maxval(abs(nodes))
      call lowest_degree(nodes, weights, within, new_nodes, new_weights(:size(nodes, 2)), n, status)
      if (status == status_ok) status = check_weights(n + 1, new_weights(:n + 1))
      if (status == status_ok) call keep_curve(new_nodes(:, :n + 1), new_weights(:n + 1), lower, lower_weights, status)
   end subroutine curve_lowest_degree

   !> The first derivative as a curve: of one degree less, or of twice the degree if there are weights.
   pure subroutine curve_derivative(nodes, derivative, derivative_weights, status, weights)
      real(dp), intent(in), contiguous :: nodes(:, :)
      real(dp), allocatable, intent(out) :: derivative(:, :), derivative_weights(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:)

      real(dp), allocatable :: slopes(:, :), factors(:)
      integer :: n

      status = first_fault([check_curve(nodes, weights), unless(size(nodes, 2) - 1 <= max_net_degree/2 &
                                                                .or. .not. present(weights), status_degree_too_high)])
      if (status /= status_ok) return
      allocate (slopes(size(nodes, 1), 2*size(nodes, 2) - 1), factors(2*size(nodes, 2) - 1), stat=status)
      call check_allocation(status)
      if (status == status_ok) call derivative_curve(nodes, weights, slopes, factors, n, status)
      if (status == status_ok) status = check_weights(n + 1, factors(:n + 1))
      if (status == status_ok) call keep_curve(slopes(:, :n + 1), factors(:n + 1), derivative, derivative_weights, &
                                               status)
   end subroutine curve_derivative

   !> matrix p + offset for each column p, of one curve or of many. Weights stay as they are, and curves that met still
   !> meet exactly.
   pure subroutine curve_transform(nodes, images, status, matrix, offset)
      real(dp), intent(in), contiguous :: nodes(:, :) ! (d, m)
      real(dp), intent(out), contiguous :: images(:, :) ! (e, m)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: matrix(:, :), offset(:) ! (e, d), (e)

      real(dp), allocatable :: linear(:), shift(:)
      integer :: j

      associate (d => size(nodes, 1), e => size(images, 1), m => size(nodes, 2))
         status = first_fault([unless(min(d, e) > 0, status_bad_shape), check_point(e, offset), check_finite(nodes), &
                               check_shape(shape(images), [merge(e, d, present(matrix)), m])])
         if (present(matrix)) status = first_fault([status, check_shape(shape(matrix), [e, d]), check_finite(matrix)])
         if (status /= status_ok) return
         allocate (linear(merge(e*d, 0, present(matrix))), shift(merge(e, 0, present(offset))), stat=status)
         call check_allocation(status)
         if (status /= status_ok) return
         do j = 1, size(linear)/e
            linear((j - 1)*e + 1:j*e) = matrix(:, j)
         end do
         if (present(offset)) shift(:) = offset
         call map_points(d, e, m, nodes, linear, shift, images)
      end associate
      status = check_overflow(images)
   end subroutine curve_transform

   !> Copies of both arrays, or after a failure of neither.
   pure subroutine keep_curve(nodes, weights, kept, kept_weights, status)
      real(dp), intent(in) :: nodes(:, :), weights(:)
      real(dp), allocatable, intent(out) :: kept(:, :), kept_weights(:)
      integer, intent(inout) :: status

      call copy(nodes, kept, status)
      call copy(weights, kept_weights, status)
      if (status /= status_ok .and. allocated(kept)) deallocate (kept)
   end subroutine keep_curve

   !> A curve that is made from a rational one needs room for its weights.
   pure integer function check_room(count, weights, room) result(status)
      integer, intent(in) :: count
      real(dp), intent(in), optional :: weights(:), room(:)

      status = unless(.not. present(weights), status_bad_argument)
      if (present(room)) status = check_shape(shape(room), [count])
   end function check_room
end module casteljau_api_curve_edits
