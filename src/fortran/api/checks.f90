!> The checks on arguments, which the kernels take for granted. Each gives a status, and `first_fault` picks one.
module casteljau_checks
   use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_items, max_k, k_auto, tol_auto, max_net_degree, max_weight_ratio
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_not_finite, &
                               status_degree_too_high, status_bad_weights, status_overflow, status_too_large
   use casteljau_lattice, only: lattice_degree, node_count
   implicit none
   private
   public :: first_fault, unless, given_or, check_finite, check_overflow, check_shape, check_range, check_degree
   public :: check_k, check_tol, check_weights, check_curve, check_triangle, check_plane, check_plane_triangle
   public :: check_point

   !> An optional argument, or its default.
   interface given_or
      module procedure given_or_integer, given_or_real, given_or_logical
   end interface given_or

   !> For arguments.
   interface check_finite
      module procedure check_finite_1, check_finite_2
   end interface check_finite

   !> For results.
   interface check_overflow
      module procedure check_overflow_1, check_overflow_2
   end interface check_overflow

contains

   pure integer function first_fault(statuses) result(status)
      integer, intent(in) :: statuses(:)

      integer :: i

      status = status_ok
      do i = size(statuses), 1, -1
         if (statuses(i) /= status_ok) status = statuses(i)
      end do
   end function first_fault

   pure integer function unless(sound, fault) result(status)
      logical, intent(in) :: sound
      integer, intent(in) :: fault

      status = merge(status_ok, fault, sound)
   end function unless

   elemental integer function given_or_integer(given, default) result(chosen)
      integer, intent(in), optional :: given
      integer, intent(in) :: default

      chosen = default
      if (present(given)) chosen = given
   end function given_or_integer

   elemental real(dp) function given_or_real(given, default) result(chosen)
      real(dp), intent(in), optional :: given
      real(dp), intent(in) :: default

      chosen = default
      if (present(given)) chosen = given
   end function given_or_real

   elemental logical function given_or_logical(given, default) result(chosen)
      logical, intent(in), optional :: given
      logical, intent(in) :: default

      chosen = default
      if (present(given)) chosen = given
   end function given_or_logical

   pure integer function check_finite_1(x) result(status)
      real(dp), intent(in) :: x(:)

      status = unless(all(ieee_is_finite(x)), status_not_finite)
   end function check_finite_1

   pure integer function check_finite_2(x) result(status)
      real(dp), intent(in) :: x(:, :)

      status = unless(all(ieee_is_finite(x)), status_not_finite)
   end function check_finite_2

   pure integer function check_overflow_1(x) result(status)
      real(dp), intent(in) :: x(:)

      status = unless(check_finite(x) == status_ok, status_overflow)
   end function check_overflow_1

   pure integer function check_overflow_2(x) result(status)
      real(dp), intent(in) :: x(:, :)

      status = unless(check_finite(x) == status_ok, status_overflow)
   end function check_overflow_2

   !> The kernels count the elements of an array in default integers.
   pure integer function check_shape(extents, expected) result(status)
      integer, intent(in) :: extents(:), expected(:)

      status = unless(all(extents == expected), status_bad_shape)
      if (status == status_ok) status = unless(product(real(extents, dp)) <= max_items, status_too_large)
   end function check_shape

   pure integer function check_range(number, low, high) result(status)
      integer, intent(in) :: number, low, high

      status = unless(low <= number .and. number <= high, status_bad_argument)
   end function check_range

   !> For the number of coefficients of a polynomial, or of nodes along a curve.
   pure integer function check_degree(count, limit) result(status)
      integer(i8), intent(in) :: count
      integer, intent(in) :: limit

      status = first_fault([unless(count > 0, status_bad_shape), unless(count - 1 <= limit, status_degree_too_high)])
   end function check_degree

   pure integer function check_k(k) result(status)
      integer, intent(in), optional :: k

      status = check_range(given_or(k, 1), k_auto, max_k)
   end function check_k

   pure integer function check_tol(tol) result(status)
      real(dp), intent(in), optional :: tol

      status = status_ok
      if (.not. present(tol)) return
      status = check_finite([tol])
      if (status == status_ok) status = unless(tol >= 0 .or. tol == tol_auto, status_bad_argument)
   end function check_tol

   pure integer function check_weights(count, weights) result(status)
      integer, intent(in) :: count
      real(dp), intent(in), optional :: weights(:)

      status = status_ok
      if (.not. present(weights)) return
      status = check_shape(shape(weights), [count])
      if (status == status_ok) status = check_finite(weights)
      if (status == status_ok) status = unless(all(weights > 0), status_bad_weights)
      if (status == status_ok) status = unless(maxval(weights)/minval(weights) <= max_weight_ratio, status_bad_weights)
   end function check_weights

   !> Nothing is read from arrays of the wrong size.
   pure integer function check_curve(nodes, weights) result(status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(in), optional :: weights(:)

      status = first_fault([unless(size(nodes, 1) > 0, status_bad_shape), &
                            check_degree(size(nodes, 2, i8), max_net_degree), check_shape(shape(nodes), shape(nodes))])
      if (status == status_ok) status = first_fault([check_finite(nodes), check_weights(size(nodes, 2), weights)])
   end function check_curve

   pure integer function check_triangle(nodes) result(status)
      real(dp), intent(in) :: nodes(:, :)

      status = first_fault([unless(size(nodes, 1) > 0, status_bad_shape), &
                            unless(size(nodes, 2) <= node_count(max_net_degree), status_degree_too_high), &
                            check_shape(shape(nodes), shape(nodes))])
      if (status == status_ok) status = unless(lattice_degree(size(nodes, 2)) >= 0, status_bad_shape)
      if (status == status_ok) status = check_finite(nodes)
   end function check_triangle

   pure integer function check_point(d, point) result(status)
      integer, intent(in) :: d
      real(dp), intent(in), optional :: point(:)

      status = status_ok
      if (present(point)) status = first_fault([check_shape(shape(point), [d]), check_finite(point)])
   end function check_point

   pure integer function check_plane(points) result(status)
      real(dp), intent(in) :: points(:, :)

      status = check_shape(shape(points), [2, size(points, 2)])
   end function check_plane

   pure integer function check_plane_triangle(nodes) result(status)
      real(dp), intent(in) :: nodes(:, :)

      status = check_plane(nodes)
      if (status == status_ok) status = check_triangle(nodes)
   end function check_plane_triangle
end module casteljau_checks
