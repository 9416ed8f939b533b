!> Triangles of degree p in any dimension d, given by the control net nodes(d, (p + 1)(p + 2)/2), row by row.
module casteljau_api_triangles
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   use casteljau_kinds, only: dp
   use casteljau_constants, only: tol_auto, quality_tolerance
   use casteljau_status, only: status_ok
   use casteljau_checks, only: first_fault, given_or, check_finite, check_overflow, check_shape, check_k, check_tol, &
                               check_triangle, check_plane, check_plane_triangle
   use casteljau_lattice, only: node_count, lattice_degree, sides_of => triangle_edges
   use casteljau_triangle_evaluation, only: evaluate_triangle
   use casteljau_nets, only: subdivide_triangle, elevate_triangle, differentiate_triangle
   use casteljau_standard_nodes, only: convert_triangle
   use casteljau_signed_area, only: area_of => triangle_area
   use casteljau_jacobian, only: jacobian_work, prepare_jacobian, find_orientation => triangle_orientation, &
                                 find_quality => triangle_quality
   use casteljau_location, only: locator, prepare_locator, locate_points
   implicit none
   private
   public :: triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, triangle_elevate
   public :: triangle_from_standard_nodes, triangle_to_standard_nodes
   public :: triangle_area, triangle_orientation, triangle_quality, triangle_locate

contains

   !> The points as if in k-fold precision. The parameters may lie outside the reference triangle.
   pure subroutine triangle_evaluate(nodes, st, points, status, k)
      real(dp), intent(in) :: nodes(:, :), st(:, :) ! st is (2, m)
      real(dp), intent(out) :: points(:, :) ! (d, m)
      integer, intent(out) :: status
      integer, intent(in), optional :: k

      status = first_fault([check_triangle(nodes), check_k(k), check_plane(st), &
                            check_shape(shape(points), [size(nodes, 1), size(st, 2)])])
      if (status /= status_ok .or. size(st) == 0) return
      call evaluate_triangle(size(nodes, 1), degree(nodes), nodes, 2, size(st, 2), st, given_or(k, 1), points, status)
      ! NaN in the parameters shows in the results, unless the degree is 0. That spares a pass over them.
      if (status /= status_ok .or. degree(nodes) == 0) status = first_fault([check_finite(st), status])
   end subroutine triangle_evaluate

   !> The partial derivatives along s and t.
   pure subroutine triangle_jacobian(nodes, st, jacobians, status)
      real(dp), intent(in) :: nodes(:, :), st(:, :) ! st is (2, m)
      real(dp), intent(out) :: jacobians(:, :, :) ! (d, 2, m)
      integer, intent(out) :: status

      real(dp), allocatable :: partials(:, :)
      integer :: d, p

      d = size(nodes, 1)
      status = first_fault([check_triangle(nodes), check_plane(st), check_shape(shape(jacobians), [d, 2, size(st, 2)])])
      if (status == status_ok) status = check_finite(st)
      if (status /= status_ok .or. size(st) == 0) return
      p = degree(nodes)
      allocate (partials(2*d, node_count(max(p - 1, 0))), source=0.0_dp)
      if (p > 0) call differentiate_triangle(d, p, nodes, partials)
      status = check_overflow(partials)
      if (status /= status_ok) return
      call evaluate_triangle(2*d, max(p - 1, 0), partials, 2, size(st, 2), st, 1, jacobians, status)
   end subroutine triangle_jacobian

   !> The three sides as curves, which form a loop from the first corner.
   pure subroutine triangle_edges(nodes, edges, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: edges(:, :, :) ! (d, p + 1, 3)
      integer, intent(out) :: status

      status = check_triangle(nodes)
      if (status == status_ok) status = check_shape(shape(edges), [size(nodes, 1), degree(nodes) + 1, 3])
      if (status == status_ok) call sides_of(size(nodes, 1), degree(nodes), nodes, edges)
   end subroutine triangle_edges

   !> The quarters: lower left, centre, lower right, upper left.
   pure subroutine triangle_subdivide(nodes, quarters, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: quarters(:, :, :) ! (d, size(nodes, 2), 4)
      integer, intent(out) :: status

      status = first_fault([check_triangle(nodes), check_shape(shape(quarters), [shape(nodes), 4])])
      if (status == status_ok) call subdivide_triangle(size(nodes, 1), degree(nodes), nodes, quarters)
   end subroutine triangle_subdivide

   !> The same triangle in degree p + 1.
   pure subroutine triangle_elevate(nodes, raised, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: raised(:, :) ! (d, (p + 2)(p + 3)/2)
      integer, intent(out) :: status

      status = check_triangle(nodes)
      if (status == status_ok) status = check_shape(shape(raised), [size(nodes, 1), node_count(degree(nodes) + 1)])
      if (status == status_ok) call elevate_triangle(size(nodes, 1), degree(nodes), nodes, raised)
   end subroutine triangle_elevate

   !> The control net of the triangle that passes through `points` at the parameters (j/p, k/p).
   pure subroutine triangle_from_standard_nodes(points, nodes, status)
      real(dp), intent(in) :: points(:, :)
      real(dp), intent(out) :: nodes(:, :)
      integer, intent(out) :: status

      status = first_fault([check_triangle(points), check_shape(shape(nodes), shape(points))])
      if (status == status_ok) call convert_triangle(size(points, 1), degree(points), points, .true., nodes, status)
   end subroutine triangle_from_standard_nodes

   pure subroutine triangle_to_standard_nodes(nodes, points, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: points(:, :)
      integer, intent(out) :: status

      status = first_fault([check_triangle(nodes), check_shape(shape(points), shape(nodes))])
      if (status == status_ok) call convert_triangle(size(nodes, 1), degree(nodes), nodes, .false., points, status)
   end subroutine triangle_to_standard_nodes

   !> Negative if the triangle runs clockwise.
   pure subroutine triangle_area(nodes, area, status)
      real(dp), intent(in) :: nodes(:, :)
      real(dp), intent(out) :: area
      integer, intent(out) :: status

      status = check_plane_triangle(nodes)
      if (status /= status_ok) return
      area = area_of(degree(nodes), nodes)
      status = check_overflow([area])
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

   !> The parameters of the points that are within `tol` of the triangle; NaN for the others.
   pure subroutine triangle_locate(nodes, points, st, inside, status, tol)
      real(dp), intent(in) :: nodes(:, :), points(:, :) ! points is (2, m)
      real(dp), intent(out) :: st(:, :) ! (2, m)
      logical, intent(out) :: inside(:) ! (m)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      type(locator) :: finder
      integer :: i

      status = first_fault([check_plane_triangle(nodes), check_tol(tol), &
                            check_shape(shape(points), [2, size(inside)]), check_shape(shape(st), shape(points))])
      if (status == status_ok) status = check_finite(points)
      if (status /= status_ok .or. size(inside) == 0) return
      call prepare_locator(degree(nodes), nodes, given_or(tol, tol_auto), finder)
      call locate_points(finder, size(inside), points, st, inside)
      do i = 1, size(inside)
         if (.not. inside(i)) st(:, i) = ieee_value(1.0_dp, ieee_quiet_nan)
      end do
   end subroutine triangle_locate

   pure integer function degree(nodes)
      real(dp), intent(in) :: nodes(:, :)

      degree = lattice_degree(size(nodes, 2))
   end function degree
end module casteljau_api_triangles
