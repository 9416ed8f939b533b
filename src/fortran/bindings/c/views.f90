!> The arguments of C as Fortran arrays. Nothing is copied, and NULL becomes an absent optional argument.
module casteljau_c_views
   use, intrinsic :: iso_c_binding, only: c_int, c_ptr, c_intptr_t, c_associated, c_f_pointer
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: max_net_degree
   use casteljau_status, only: status_bad_argument, status_bad_shape
   use casteljau_lattice, only: node_count
   use casteljau_checks, only: first_fault, unless, check_degree
   implicit none
   private
   public :: check_arrays, check_net, vector, matrix, stack, integers, integer_matrix, nodes_of, weights_of

   type, bind(c), public :: c_curve
      integer(c_int) :: dimension, degree
      type(c_ptr) :: nodes, weights
   end type c_curve

   type, bind(c), public :: c_triangle
      integer(c_int) :: dimension, degree
      type(c_ptr) :: nodes
   end type c_triangle

   !> Whether nodes_of can be taken.
   interface check_net
      module procedure check_curve_net, check_triangle_net
   end interface check_net

   interface nodes_of
      module procedure curve_nodes, triangle_nodes
   end interface nodes_of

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

   function weights_of(curve) result(view)
      type(c_curve), intent(in) :: curve
      real(dp), pointer, contiguous :: view(:)

      view => vector(curve%weights, curve%degree + 1)
   end function weights_of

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

   !> An empty array is present whatever its address, so it gets one that is not NULL, and is never read.
   type(c_ptr) function place(address, n)
      type(c_ptr), intent(in) :: address
      integer, intent(in) :: n

      integer(c_intptr_t), parameter :: nowhere = 64

      place = address
      if (n == 0) place = transfer(nowhere, address)
   end function place
end module casteljau_c_views
