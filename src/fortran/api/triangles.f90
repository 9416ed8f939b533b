!> Triangles of degree p in any dimension d, given by the control net nodes(d, (p + 1)(p + 2)/2), row by row.
!> Kernels take contiguous arrays. Others are packed here, since the compiler's own copies could not report a failure.
module casteljau_api_triangles
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   use casteljau_kinds, only: dp
   use casteljau_constants, only: tol_auto, quality_tolerance
   use casteljau_status, only: status_ok
   use casteljau_memory, only: check_allocation, check_items, copy
   use casteljau_checks, only: first_fault, given_or, check_finite, check_overflow, check_shape, check_k, check_tol, &
                               check_triangle, check_plane, check_plane_triangle
   use casteljau_lattice, only: node_count, lattice_degree, sides_of => triangle_edges
   use casteljau_triangle_evaluation, only: evaluate_triangle
   use casteljau_nets, only: subdivide_triangle, elevate_triangle, differentiate_triangle
   use casteljau_standard_nodes, only: convert_triangle
   use casteljau_signed_area, only: area_of => triangle_area
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, jacobian_coefficients, &
                                 find_orientation => triangle_orientation, &
                                 find_quality => triangle_quality
   use casteljau_location, only: locator, prepare_locator, locate_points
   implicit none
   private
   public :: triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, triangle_elevate
   public :: triangle_from_standard_nodes, triangle_to_standard_nodes
   public :: triangle_area, triangle_orientation, triangle_quality, triangle_locate
   public :: triangle_evaluate_barycentric, triangle_determinant

   !> Allocate an array of the same shape.
   interface make_like
      module procedure make_like_2, make_like_3
   end interface make_like

contains

   !> The points as if in k-fold precision. The parameters may lie outside the reference triangle.
   pure subroutine triangle_evaluate(nodes, st, points, status, k)
      real(dp), intent(in) :: nodes(:, :), st(:, :) ! st is (2, m)
      real(dp), intent(out) :: points(:, :) ! (d, m)
      integer, intent(out) :: status
      integer, intent(in), optional :: k

      real(dp), allocatable :: packed_nodes(:, :), packed_st(:, :), packed_points(:, :)

      status = first_fault([check_triangle(nodes), check_k(k), check_plane(st), &
                            check_shape(shape(points), [size(nodes, 1), size(st, 2)])])
      if (status /= status_ok .or. size(st) == 0) return
      if (is_contiguous(nodes) .and. is_contiguous(st) .and. is_contiguous(points)) then
         call evaluate_triangle(size(nodes, 1), degree(nodes), nodes, 2, size(st, 2), st, given_or(k, 1), points, &
                                status)
      else
         call copy(nodes, packed_nodes, status)
         call copy(st, packed_st, status)
         call make_like(points, packed_points, status)
         if (status == status_ok) call evaluate_triangle(size(nodes, 1), degree(nodes), packed_nodes, 2, size(st, 2), &
                                                         packed_st, given_or(k, 1), packed_points, status)
         if (status == status_ok) points = packed_points
      end if
      ! NaN in the parameters shows in the results, unless the degree is 0. That spares a pass over them.
      if (status /= status_ok .or. degree(nodes) == 0) status = first_fault([check_finite(st), status])
   end subroutine triangle_evaluate

   !> The same at barycentric weights (1 - s - t, s, t), which are used as they are given.
   pure subroutine triangle_evaluate_barycentric(nodes, lambdas, points, status, k)
      real(dp), intent(in), contiguous :: nodes(:, :), lambdas(:, :) ! lambdas is (3, m)
      real(dp), intent(out), contiguous :: points(:, :) ! (d, m)
      integer, intent(out) :: status
      integer, intent(in), optional :: k

      status = first_fault([check_triangle(nodes), check_k(k), check_shape(shape(lambdas), [3, size(points, 2)]), &
                            check_shape(shape(points), [size(nodes, 1), size(points, 2)]), check_finite(lambdas)])
      if (status /= status_ok .or. size(points) == 0) return
      call evaluate_triangle(size(nodes, 1), degree(nodes), nodes, 3, size(points, 2), lambdas, given_or(k, 1), &
                             points, status)
   end subroutine triangle_evaluate_barycentric

   !> The partial derivatives along s and t.
   pure subroutine triangle_jacobian(nodes, st, jacobians, status)
      real(dp), intent(in) :: nodes(:, :), st(:, :) ! st is (2, m)
      real(dp), intent(out) :: jacobians(:, :, :) ! (d, 2, m)
      integer, intent(out) :: status

      real(dp), allocatable :: partials(:, :), packed_nodes(:, :), packed_st(:, :), packed_jacobians(:, :, :)
      integer :: d, p

      d = size(nodes, 1)
      status = first_fault([check_triangle(nodes), check_plane(st), check_shape(shape(jacobians), [d, 2, size(st, 2)])])
      if (status == status_ok) status = check_finite(st)
      if (status /= status_ok .or. size(st) == 0) return
      p = degree(nodes)
      call check_items(2*d, node_count(p - 1), status)
      call copy(nodes, packed_nodes, status)
      if (status /= status_ok) return
      allocate (partials(2*d, node_count(max(p - 1, 0))), source=0.0_dp, stat=status)
      call check_allocation(status)
      if (status /= status_ok) return
      call differentiate_triangle(d, p, packed_nodes, partials)
      status = check_overflow(partials)
      if (status /= status_ok) return
      if (is_contiguous(st) .and. is_contiguous(jacobians)) then
         call evaluate_triangle(2*d, max(p - 1, 0), partials, 2, size(st, 2), st, 1, jacobians, status)
      else
         call copy(st, packed_st, status)
         call make_like(jacobians, packed_jacobians, status)
         if (status == status_ok) call evaluate_triangle(2*d, max(p - 1, 0), partials, 2, size(st, 2), packed_st, 1, &
                                                         packed_jacobians, status)
         if (status == status_ok) jacobians = packed_jacobians
      end if
   end subroutine triangle_jacobian

   !> The three sides as curves, which form a loop from the first corner.
   pure subroutine triangle_edges(nodes, edges, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: edges(:, :, :) ! (d, p + 1, 3)
      integer, intent(out) :: status

      real(dp), allocatable :: packed_nodes(:, :), packed_edges(:, :, :)

      status = check_triangle(nodes)
      if (status == status_ok) status = check_shape(shape(edges), [size(nodes, 1), degree(nodes) + 1, 3])
      if (status /= status_ok) return
      if (is_contiguous(nodes) .and. is_contiguous(edges)) then
         call sides_of(size(nodes, 1), degree(nodes), nodes, edges)
      else
         call copy(nodes, packed_nodes, status)
         call make_like(edges, packed_edges, status)
         if (status == status_ok) call sides_of(size(nodes, 1), degree(nodes), packed_nodes, packed_edges)
         if (status == status_ok) edges = packed_edges
      end if
   end subroutine triangle_edges

   !> The quarters: lower left, centre, lower right, upper left.
   pure subroutine triangle_subdivide(nodes, quarters, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: quarters(:, :, :) ! (d, size(nodes, 2), 4)
      integer, intent(out) :: status

      real(dp), allocatable :: packed_nodes(:, :), packed_quarters(:, :, :)

      status = first_fault([check_triangle(nodes), check_shape(shape(quarters), [size(nodes, 1), size(nodes, 2), 4])])
      if (status /= status_ok) return
      if (is_contiguous(nodes) .and. is_contiguous(quarters)) then
         call subdivide_triangle(size(nodes, 1), degree(nodes), nodes, quarters, status)
      else
         call copy(nodes, packed_nodes, status)
         call make_like(quarters, packed_quarters, status)
         if (status == status_ok) call subdivide_triangle(size(nodes, 1), degree(nodes), packed_nodes, &
                                                          packed_quarters, status)
         if (status == status_ok) quarters = packed_quarters
      end if
   end subroutine triangle_subdivide

   !> The same triangle in degree p + 1.
   pure subroutine triangle_elevate(nodes, raised, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: raised(:, :) ! (d, (p + 2)(p + 3)/2)
      integer, intent(out) :: status

      real(dp), allocatable :: packed_nodes(:, :), packed_raised(:, :)

      status = check_triangle(nodes)
      if (status == status_ok) status = check_shape(shape(raised), [size(nodes, 1), node_count(degree(nodes) + 1)])
      if (status /= status_ok) return
      if (is_contiguous(nodes) .and. is_contiguous(raised)) then
         call elevate_triangle(size(nodes, 1), degree(nodes), nodes, raised)
      else
         call copy(nodes, packed_nodes, status)
         call make_like(raised, packed_raised, status)
         if (status == status_ok) call elevate_triangle(size(nodes, 1), degree(nodes), packed_nodes, packed_raised)
         if (status == status_ok) raised = packed_raised
      end if
   end subroutine triangle_elevate

   !> The control net of the triangle that passes through `points` at the parameters (j/p, k/p).
   pure subroutine triangle_from_standard_nodes(points, nodes, status)
      real(dp), intent(in) :: points(:, :)
      real(dp), intent(out) :: nodes(:, :)
      integer, intent(out) :: status

      call convert(points, .true., nodes, status)
   end subroutine triangle_from_standard_nodes

   pure subroutine triangle_to_standard_nodes(nodes, points, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: points(:, :)
      integer, intent(out) :: status

      call convert(nodes, .false., points, status)
   end subroutine triangle_to_standard_nodes

   pure subroutine convert(given, to_net, converted, status)
      real(dp), intent(in) :: given(:, :)
      logical, intent(in) :: to_net
      real(dp), intent(out) :: converted(:, :)
      integer, intent(out) :: status

      real(dp), allocatable :: packed_given(:, :), packed_converted(:, :)

      status = first_fault([check_triangle(given), check_shape(shape(converted), shape(given))])
      if (status /= status_ok) return
      if (is_contiguous(given) .and. is_contiguous(converted)) then
         call convert_triangle(size(given, 1), degree(given), given, to_net, converted, status)
      else
         call copy(given, packed_given, status)
         call make_like(converted, packed_converted, status)
         if (status == status_ok) call convert_triangle(size(given, 1), degree(given), packed_given, to_net, &
                                                        packed_converted, status)
         if (status == status_ok) converted = packed_converted
      end if
   end subroutine convert

   !> Negative if the triangle runs clockwise.
   pure subroutine triangle_area(nodes, area, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: area
      integer, intent(out) :: status

      status = check_plane_triangle(nodes)
      if (status == status_ok) call area_of(degree(nodes), nodes, area, status)
      if (status == status_ok) status = check_overflow([area])
   end subroutine triangle_area

   !> 1 if the Jacobian determinant is proved positive everywhere, -1 if it is proved negative, and else 0.
   pure subroutine triangle_orientation(nodes, orientation, status)
      real(dp), intent(in) :: nodes(:, :)
      integer, intent(out) :: orientation, status

      type(jacobian_work) :: work

      status = check_plane_triangle(nodes)
      if (status == status_ok) call prepare_jacobian(degree(nodes), work, status)
      if (status == status_ok) call find_orientation(work, nodes, orientation, status)
   end subroutine triangle_orientation

   !> The least Jacobian determinant over its largest magnitude.
   pure subroutine triangle_quality(nodes, quality, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: quality
      integer, intent(out) :: status

      type(jacobian_work) :: work

      status = check_plane_triangle(nodes)
      if (status == status_ok) call prepare_jacobian(degree(nodes), work, status)
      if (status == status_ok) call find_quality(work, nodes, quality_tolerance, quality, status)
   end subroutine triangle_quality

   !> The Jacobian determinant, as the net of a triangle of dimension 1 and degree max(2 p - 2, 0).
   pure subroutine triangle_determinant(nodes, determinant, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out), contiguous :: determinant(:, :)
      integer, intent(out) :: status

      type(jacobian_work) :: work

      status = check_plane_triangle(nodes)
      if (status == status_ok) status = check_shape(shape(determinant), [1, node_count(max(2*degree(nodes) - 2, 0))])
      if (status == status_ok) call prepare_jacobian(degree(nodes), work, status)
      if (status == status_ok) call jacobian_coefficients(work, nodes, determinant)
      if (status == status_ok) status = check_overflow(determinant)
   end subroutine triangle_determinant

   !> The parameters of the points that are within `tol` of the triangle; NaN for the others.
   pure subroutine triangle_locate(nodes, points, st, inside, status, tol)
      real(dp), intent(in) :: nodes(:, :), points(:, :) ! points is (2, m)
      real(dp), intent(out) :: st(:, :) ! (2, m)
      logical, intent(out) :: inside(:) ! (m)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      type(locator) :: finder
      real(dp), allocatable :: packed_nodes(:, :), packed_points(:, :), packed_st(:, :)
      integer :: i

      status = first_fault([check_plane_triangle(nodes), check_tol(tol), &
                            check_shape(shape(points), [2, size(inside)]), check_shape(shape(st), shape(points))])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(inside) == 0) return
      call copy(nodes, packed_nodes, status)
      if (status /= status_ok) return
      call prepare_locator(degree(nodes), packed_nodes, given_or(tol, tol_auto), finder, status)
      if (is_contiguous(points) .and. is_contiguous(st)) then
         call locate_points(finder, size(inside), points, st, inside, status)
      else
         call copy(points, packed_points, status)
         call make_like(st, packed_st, status)
         if (status == status_ok) call locate_points(finder, size(inside), packed_points, packed_st, inside, status)
         if (status == status_ok) st = packed_st
      end if
      if (status /= status_ok) return
      do i = 1, size(inside)
         if (.not. inside(i)) st(:, i) = ieee_value(1.0_dp, ieee_quiet_nan)
      end do
   end subroutine triangle_locate

   pure integer function degree(nodes)
      real(dp), intent(in) :: nodes(:, :)

      degree = lattice_degree(size(nodes, 2))
   end function degree

   pure subroutine make_like_2(model, array, status)
      real(dp), intent(in) :: model(:, :)
      real(dp), allocatable, intent(out) :: array(:, :)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (array, mold=model, stat=status)
      call check_allocation(status)
   end subroutine make_like_2

   pure subroutine make_like_3(model, array, status)
      real(dp), intent(in) :: model(:, :, :)
      real(dp), allocatable, intent(out) :: array(:, :, :)
      integer, intent(inout) :: status

      if (status /= status_ok) return
      allocate (array, mold=model, stat=status)
      call check_allocation(status)
   end subroutine make_like_3
end module casteljau_api_triangles
