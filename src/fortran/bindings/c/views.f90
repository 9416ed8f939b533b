!> The arguments of C as Fortran arrays. Nothing is copied unless that is said, and NULL becomes an absent optional
!> argument.
module casteljau_c_views
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_intptr_t, c_associated, c_f_pointer
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_net_degree
   use casteljau_status, only: status_ok, status_bad_argument, status_bad_shape, status_too_large
   use casteljau_memory, only: copy
   use casteljau_lattice, only: node_count
   use casteljau_checks, only: first_fault, unless, check_degree, check_shape
   implicit none
   private
   public :: check_arrays, check_net, vector, matrix, stack, integers, integer_matrix, nodes_of, weights_of
   public :: degrees_of, add_up, count_from_one, from_one, from_rows

   type, bind(c), public :: c_curve
      integer(c_int) :: dimension, degree
      type(c_ptr) :: nodes, weights
   end type c_curve

   type, bind(c), public :: c_curves
      integer(c_int) :: dimension, count
      type(c_ptr) :: degrees, nodes, weights
   end type c_curves

   type, bind(c), public :: c_triangle
      integer(c_int) :: dimension, degree
      type(c_ptr) :: nodes
   end type c_triangle

   !> Whether nodes_of can be taken.
   interface check_net
      module procedure check_curve_net, check_curves_net, check_triangle_net
   end interface check_net

   interface nodes_of
      module procedure curve_nodes, curves_nodes, triangle_nodes
   end interface nodes_of

   interface weights_of
      module procedure curve_weights, curves_weights
   end interface weights_of

contains

   !> For arrays of `count` items each, which may be NULL only if that is 0.
   integer function check_arrays(count, addresses) result(status)
      integer, intent(in) :: count
      type(c_ptr), intent(in) :: addresses(:)

      integer :: i

      status = unless(count >= 0, status_bad_shape)
      do i = 1, size(addresses)
         if (count > 0 .and. .not. c_associated(addresses(i))) status = status_bad_argument
      end do
   end function check_arrays

   integer function check_curve_net(curve) result(status)
      type(c_curve), intent(in) :: curve

      status = check_triangle_net(c_triangle(curve%dimension, curve%degree, curve%nodes))
   end function check_curve_net

   integer function check_curves_net(curves) result(status)
      type(c_curves), intent(in) :: curves

      integer :: columns

      status = first_fault([unless(curves%dimension > 0, status_bad_shape), &
                            check_arrays(curves%count, [curves%degrees, curves%nodes])])
      if (status == status_ok) call add_up(degrees_of(curves), 1, columns, status)
   end function check_curves_net

   integer function check_triangle_net(triangle) result(status)
      type(c_triangle), intent(in) :: triangle

      status = first_fault([unless(triangle%dimension > 0, status_bad_shape), &
                            check_degree(triangle%degree + 1_i8, max_net_degree), check_arrays(1, [triangle%nodes])])
   end function check_triangle_net

   function curve_nodes(curve) result(view)
      type(c_curve), intent(in) :: curve
      real(dp), pointer, contiguous :: view(:, :)

      view => matrix(curve%nodes, curve%dimension, curve%degree + 1)
   end function curve_nodes

   function triangle_nodes(triangle) result(view)
      type(c_triangle), intent(in) :: triangle
      real(dp), pointer, contiguous :: view(:, :)

      view => matrix(triangle%nodes, triangle%dimension, node_count(triangle%degree))
   end function triangle_nodes

   function curve_weights(curve) result(view)
      type(c_curve), intent(in) :: curve
      real(dp), pointer, contiguous :: view(:)

      view => vector(curve%weights, curve%degree + 1)
   end function curve_weights

   function curves_nodes(curves) result(view)
      type(c_curves), intent(in) :: curves
      real(dp), pointer, contiguous :: view(:, :)

      view => matrix(curves%nodes, curves%dimension, sum(degrees_of(curves)) + curves%count)
   end function curves_nodes

   function curves_weights(curves) result(view)
      type(c_curves), intent(in) :: curves
      real(dp), pointer, contiguous :: view(:)

      view => vector(curves%weights, sum(degrees_of(curves)) + curves%count)
   end function curves_weights

   function degrees_of(curves) result(view)
      type(c_curves), intent(in) :: curves
      integer(c_int), pointer, contiguous :: view(:)

      view => integers(curves%degrees, curves%count)
   end function degrees_of

   function vector(address, n) result(view)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: n
      real(dp), pointer, contiguous :: view(:)

      view => null()
      if (c_associated(place(address, n))) call c_f_pointer(place(address, n), view, [n])
   end function vector

   function matrix(address, m, n) result(view)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: m, n
      real(dp), pointer, contiguous :: view(:, :)

      view => null()
      if (c_associated(place(address, n))) call c_f_pointer(place(address, n), view, [m, n])
   end function matrix

   function stack(address, l, m, n) result(view)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: l, m, n
      real(dp), pointer, contiguous :: view(:, :, :)

      view => null()
      if (c_associated(place(address, n))) call c_f_pointer(place(address, n), view, [l, m, n])
   end function stack

   function integers(address, n) result(view)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: n
      integer(c_int), pointer, contiguous :: view(:)

      view => null()
      if (c_associated(place(address, n))) call c_f_pointer(place(address, n), view, [n])
   end function integers

   function integer_matrix(address, m, n) result(view)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: m, n
      integer(c_int), pointer, contiguous :: view(:, :)

      view => null()
      if (c_associated(place(address, n))) call c_f_pointer(place(address, n), view, [m, n])
   end function integer_matrix

   !> The length of an array that has numbers(i) + extra items for each i, none of which may be 0 or less.
   subroutine add_up(numbers, extra, total, status)
      integer, intent(in) :: numbers(:), extra
      integer, intent(out) :: total, status

      integer(i8) :: exact

      exact = sum(int(numbers, i8) + extra)
      status = first_fault([unless(all(numbers > -extra), status_bad_shape), &
                            unless(exact <= huge(total), status_too_large)])
      total = int(merge(exact, 0_i8, status == status_ok))
   end subroutine add_up

   !> A copy of indices, counted from 1; none if the address is NULL.
   subroutine count_from_one(address, extents, numbers, status)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: extents(2)
      integer, allocatable, intent(out) :: numbers(:, :)
      integer, intent(inout) :: status

      if (.not. c_associated(place(address, extents(2)))) return
      if (status == status_ok) status = check_shape(extents, extents)
      if (status == status_ok) call copy(integer_matrix(address, extents(1), extents(2)), numbers, status)
      if (status == status_ok) numbers(:, :) = from_one(numbers)
   end subroutine count_from_one

   !> An index that has no successor becomes 0, which is out of range too.
   elemental integer function from_one(index)
      integer, intent(in) :: index

      from_one = merge(-1, index, index == huge(index)) + 1
   end function from_one

   !> A copy of a matrix that C holds row by row; none if the address is NULL.
   subroutine from_rows(address, rows, columns, copied, status)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: rows, columns
      real(dp), allocatable, intent(out) :: copied(:, :)
      integer, intent(inout) :: status

      real(dp), pointer, contiguous :: view(:, :)

      if (status /= status_ok .or. .not. c_associated(address)) return
      view => matrix(address, columns, rows)
      call copy(transpose(view), copied, status)
   end subroutine from_rows

   !> An empty array is present whatever its address, so it gets one that is not NULL, and is never read.
   type(c_ptr) function place(address, n)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: n

      integer(c_intptr_t), parameter :: nowhere = 64

      place = address
      if (n == 0) place = transfer(nowhere, address)
   end function place
end module casteljau_c_views
