!> Paths and regions drawn anew. `tol` is a distance, by default 1e-6 of the size.
!>
!> A fillet that does not fit gives status_bad_argument, and `misfit` is where. Otherwise `misfit` is NaN.
module casteljau_api_refits
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   use casteljau_kinds, only: dp
   use casteljau_constants, only: tol_auto, refit_arcs, refit_few, refit_few_loops, refit_fillets, misfit_none
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_checks, only: first_fault, unless, given_or, check_shape, check_tol
   use casteljau_loop_set, only: loop_set
   use casteljau_chain_set, only: chain_set
   use casteljau_packed_chains, only: packed_chains
   use casteljau_refits, only: refit_chains
   use casteljau_region_refits, only: refit_region
   use casteljau_api_regions, only: region_type, take_loops, keep_loops
   use casteljau_api_paths, only: path_type, take_chains, keep_chains
   implicit none
   private
   public :: path_fillet, path_simplify, path_to_arcs, region_fillet, region_simplify, region_to_arcs

contains

   !> A tangent arc in place of each corner.
   pure subroutine path_fillet(path, radius, redrawn, status, misfit)
      type(path_type), intent(in) :: path
      real(dp), intent(in) :: radius
      type(path_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(out), optional :: misfit(:) ! (2)

      call redraw_path(refit_fillets, path, radius, redrawn, status, misfit)
   end subroutine path_fillet

   !> Few lines, circular arcs and cubics, with the corners kept.
   pure subroutine path_simplify(path, redrawn, status, tol)
      type(path_type), intent(in) :: path
      type(path_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      call redraw_path(refit_few, path, given_or(tol, tol_auto), redrawn, status)
   end subroutine path_simplify

   !> Lines and circular arcs only.
   pure subroutine path_to_arcs(path, redrawn, status, tol)
      type(path_type), intent(in) :: path
      type(path_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      call redraw_path(refit_arcs, path, given_or(tol, tol_auto), redrawn, status)
   end subroutine path_to_arcs

   !> Convex and concave corners alike.
   pure subroutine region_fillet(region, radius, redrawn, status, misfit)
      type(region_type), intent(in) :: region
      real(dp), intent(in) :: radius
      type(region_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(out), optional :: misfit(:) ! (2)

      call redraw_region(refit_fillets, region, radius, redrawn, status, misfit)
   end subroutine region_fillet

   !> No loop is lost, however small.
   pure subroutine region_simplify(region, redrawn, status, tol)
      type(region_type), intent(in) :: region
      type(region_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      call redraw_region(refit_few_loops, region, given_or(tol, tol_auto), redrawn, status)
   end subroutine region_simplify

   !> Lines and circular arcs only.
   pure subroutine region_to_arcs(region, redrawn, status, tol)
      type(region_type), intent(in) :: region
      type(region_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(in), optional :: tol

      call redraw_region(refit_arcs, region, given_or(tol, tol_auto), redrawn, status)
   end subroutine region_to_arcs

   pure subroutine redraw_path(task, path, amount, redrawn, status, misfit)
      integer, intent(in) :: task
      type(path_type), intent(in) :: path
      real(dp), intent(in) :: amount
      type(path_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(out), optional :: misfit(:)

      type(packed_chains) :: chains
      type(chain_set) :: found
      real(dp) :: place(2)
      integer :: fault

      call check_task(task, amount, status, misfit)
      call take_chains(path, chains, status)
      if (status /= status_ok) return
      call refit_chains(task, chains%nodes, chains%weights, chains%starts, chains%chain_starts, chains%closed, amount, &
                        found, fault, place, status)
      call report_misfit(fault, place, status, misfit)
      call keep_chains(found, redrawn, status)
   end subroutine redraw_path

   pure subroutine redraw_region(task, region, amount, redrawn, status, misfit)
      integer, intent(in) :: task
      type(region_type), intent(in) :: region
      real(dp), intent(in) :: amount
      type(region_type), intent(out) :: redrawn
      integer, intent(out) :: status
      real(dp), intent(out), optional :: misfit(:)

      type(packed_chains) :: loops
      type(loop_set) :: found
      real(dp) :: place(2)
      logical :: touched
      integer :: fault

      call check_task(task, amount, status, misfit)
      call take_loops(region, loops, status)
      if (status /= status_ok) return
      call refit_region(task, loops, amount, found, touched, fault, place, status)
      call report_misfit(fault, place, status, misfit)
      call keep_loops(found, touched, redrawn, status)
   end subroutine redraw_region

   pure subroutine check_task(task, amount, status, misfit)
      integer, intent(in) :: task
      real(dp), intent(in) :: amount
      integer, intent(out) :: status
      real(dp), intent(out), optional :: misfit(:)

      status = first_fault([check_tol(amount), unless(amount >= 0 .or. task /= refit_fillets, status_bad_argument)])
      if (.not. present(misfit)) return
      misfit = ieee_value(1.0_dp, ieee_quiet_nan)
      if (status == status_ok) status = check_shape(shape(misfit), [2])
   end subroutine check_task

   pure subroutine report_misfit(fault, place, status, misfit)
      integer, intent(in) :: fault
      real(dp), intent(in) :: place(2)
      integer, intent(inout) :: status
      real(dp), intent(inout), optional :: misfit(:)

      if (status /= status_ok .or. fault == misfit_none) return
      status = status_bad_argument
      if (present(misfit)) misfit = place
   end subroutine report_misfit
end module casteljau_api_refits
