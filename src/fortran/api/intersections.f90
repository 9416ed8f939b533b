!> Where two plane curves meet, and where one meets itself. Each stretch along which they stay within
!> `tol` gives one result: a point or an overlap.
module casteljau_api_intersections
   use, intrinsic :: iso_c_binding, only: c_bool
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_positive_inf
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: tol_auto, max_edge_degree, max_newton_steps
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_memory, only: check_allocation, copy
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_range, check_degree, check_tol, &
                               check_curve, check_plane
   use casteljau_curve_intersection, only: intersection_list
   use casteljau_curve_set, only: intersect_in_sets, self_intersect_in_set
   use casteljau_curve_newton, only: newton_for_curves
   implicit none
   private
   public :: curve_intersect, curve_self_intersect, curve_newton
   public :: listed_condition ! for many curves

   !> The first curve at s meets the second at t.
   type, bind(c), public :: intersection_type
      real(dp) :: s, t, condition
      logical(c_bool) :: tangent
   end type intersection_type

   !> The first curve from s0 to s1, with s0 < s1, runs along the second from t0 to t1.
   type, bind(c), public :: overlap_type
      real(dp) :: s0, s1, t0, t1
   end type overlap_type

contains

   pure subroutine curve_intersect(a, b, intersections, overlaps, status, a_weights, b_weights, tol)
      real(dp), intent(in), contiguous :: a(:, :), b(:, :)
      type(intersection_type), allocatable, intent(out) :: intersections(:)
      type(overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: a_weights(:), b_weights(:), tol

      type(intersection_list) :: found
      real(dp), allocatable :: a_listed(:), b_listed(:)

      status = first_fault([check_plane(a), check_plane(b), check_tol(tol)])
      if (status == status_ok) status = first_fault([check_curve(a, a_weights), check_curve(b, b_weights)])
      call list_weights(a_weights, a_listed, status)
      call list_weights(b_weights, b_listed, status)
      if (status /= status_ok) return
      call intersect_in_sets(a, a_listed, [0, size(a, 2)], 1, b, b_listed, [0, size(b, 2)], 1, &
                             given_or(tol, tol_auto), found, status)
      if (status == status_ok) call unpack_intersections(found, intersections, overlaps, status)
   end subroutine curve_intersect

   !> Each result comes once, with s < t.
   pure subroutine curve_self_intersect(nodes, intersections, overlaps, status, weights, tol)
      real(dp), intent(in), contiguous :: nodes(:, :)
      type(intersection_type), allocatable, intent(out) :: intersections(:)
      type(overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status
      real(dp), intent(in), optional :: weights(:), tol

      type(intersection_list) :: found
      real(dp), allocatable :: listed(:)

      status = first_fault([check_plane(nodes), check_tol(tol)])
      if (status == status_ok) status = check_curve(nodes, weights)
      call list_weights(weights, listed, status)
      if (status /= status_ok) return
      call self_intersect_in_set(nodes, listed, [0, size(nodes, 2)], 1, given_or(tol, tol_auto), found, status)
      if (status == status_ok) call unpack_intersections(found, intersections, overlaps, status)
   end subroutine curve_self_intersect

   !> Newton's method for a point where two plane curves meet, from (s, t), which becomes the last iterate. It has
   !> `converged` once a step is shorter than `tol`.
   pure subroutine curve_newton(a, b, s, t, converged, status, a_weights, b_weights, compensated, tol, max_iterations, &
                                iterations)
      real(dp), intent(in), contiguous :: a(:, :), b(:, :)
      real(dp), intent(inout) :: s, t
      logical, intent(out) :: converged
      integer, intent(out) :: status
      real(dp), intent(in), optional :: a_weights(:), b_weights(:), tol
      logical, intent(in), optional :: compensated
      integer, intent(in), optional :: max_iterations
      integer, intent(out), optional :: iterations

      real(dp), allocatable :: a_listed(:), b_listed(:)
      real(dp) :: at(2)
      integer :: steps, outcome

      at = [s, t]
      associate (within => given_or(tol, 1e-15_dp), most => given_or(max_iterations, 50))
         status = first_fault([check_plane(a), check_plane(b), check_finite([s, t, within]), &
                               check_degree(max(size(a, 2, i8), size(b, 2, i8)), max_edge_degree), &
                               unless(within >= 0, status_bad_argument), check_range(most, 0, max_newton_steps)])
         if (status == status_ok) status = first_fault([check_curve(a, a_weights), check_curve(b, b_weights)])
         call list_weights(a_weights, a_listed, status)
         call list_weights(b_weights, b_listed, status)
         if (status /= status_ok) return
         call newton_for_curves(size(a, 2) - 1, a, a_listed, size(b, 2) - 1, b, b_listed, &
                                given_or(compensated, .true.), &
                                within, most, at, steps, outcome)
      end associate
      s = at(1)
      t = at(2)
      converged = outcome == status_ok
      if (present(iterations)) iterations = steps
   end subroutine curve_newton

   !> The weights as a curve set takes them: none for a polynomial curve.
   pure subroutine list_weights(weights, listed, status)
      real(dp), intent(in), optional :: weights(:)
      real(dp), allocatable, intent(out) :: listed(:)
      integer, intent(inout) :: status

      if (present(weights)) then
         call copy(weights, listed, status)
      else
         call copy([real(dp) ::], listed, status)
      end if
   end subroutine list_weights

   pure subroutine unpack_intersections(found, intersections, overlaps, status)
      type(intersection_list), intent(in) :: found
      type(intersection_type), allocatable, intent(out) :: intersections(:)
      type(overlap_type), allocatable, intent(out) :: overlaps(:)
      integer, intent(out) :: status

      integer :: i

      allocate (intersections(found%count), overlaps(found%overlap_count), stat=status)
      call check_allocation(status)
      if (status /= status_ok .and. allocated(intersections)) deallocate (intersections)
      if (status /= status_ok) return
      do i = 1, found%count
         associate (row => found%points(:, i))
            intersections(i) = intersection_type(row(1), row(2), listed_condition(row(4)), row(3) /= 0)
         end associate
      end do
      do i = 1, found%overlap_count
         associate (row => found%overlaps(:, i))
            overlaps(i) = overlap_type(row(1), row(2), row(3), row(4))
         end associate
      end do
   end subroutine unpack_intersections

   !> The kernels give `huge` for an infinite condition number.
   pure real(dp) function listed_condition(condition)
      real(dp), intent(in) :: condition

      listed_condition = merge(ieee_value(condition, ieee_positive_inf), condition, condition == huge(condition))
   end function listed_condition
end module casteljau_api_intersections
