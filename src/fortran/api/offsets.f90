!> Strokes and offsets. `tol` is a distance, by default 1e-6 of the result's size.
module casteljau_api_offsets
   use casteljau_kinds, only: dp
   use casteljau_constants, only: tol_auto, cap_butt, cap_round, cap_square, join_miter, join_round, join_bevel
   use casteljau_status, only: status_ok, status_bad_argument
   use casteljau_checks, only: first_fault, unless, given_or, check_finite, check_range, check_tol
   use casteljau_loop_set, only: loop_set
   use casteljau_chain_set, only: chain_set
   use casteljau_packed_chains, only: packed_chains
   use casteljau_strokes, only: pen_style, stroke_chains, offset_region, offset_chains
   use casteljau_api_regions, only: region_type, take_loops, keep_loops
   use casteljau_api_paths, only: path_type, take_chains, keep_chains
   implicit none
   private
   public :: path_stroke, path_offset, region_offset

contains

   !> What a pen paints along the path. The arguments are those of SVG.
   pure subroutine path_stroke(path, width, region, status, cap, join, miter_limit, dashes, dash_offset, tol)
      type(path_type), intent(in) :: path
      real(dp), intent(in) :: width
      type(region_type), intent(out) :: region
      integer, intent(out) :: status
      integer, intent(in), optional :: cap, join
      real(dp), intent(in), optional :: miter_limit, dashes(:), dash_offset, tol

      type(packed_chains) :: chains
      type(pen_style) :: style
      type(loop_set) :: found
      real(dp) :: solid(0)
      logical :: touched

      call choose_style(width/2, join, miter_limit, tol, style, status)
      style%cap = given_or(cap, cap_round)
      status = first_fault([status, unless(width >= 0, status_bad_argument), &
                            check_range(style%cap, cap_butt, cap_square), &
                            check_finite([given_or(dash_offset, 0.0_dp)])])
      if (present(dashes)) status = first_fault([status, check_finite(dashes), &
                                                 unless(all(dashes >= 0), status_bad_argument)])
      call take_chains(path, chains, status)
      if (status /= status_ok) return
      if (present(dashes)) then
         call stroke_chains(chains%nodes, chains%weights, chains%starts, chains%chain_starts, chains%closed, style, &
                            dashes, given_or(dash_offset, 0.0_dp), found, touched, status)
      else
         call stroke_chains(chains%nodes, chains%weights, chains%starts, chains%chain_starts, chains%closed, style, &
                            solid, 0.0_dp, found, touched, status)
      end if
      if (status == status_ok) call keep_loops(found, touched, region, status)
   end subroutine path_stroke

   !> The path moved to the left, or to the right if the distance is negative. What comes nearer than that is trimmed.
   pure subroutine path_offset(path, distance, offset, status, join, miter_limit, tol)
      type(path_type), intent(in) :: path
      real(dp), intent(in) :: distance
      type(path_type), intent(out) :: offset
      integer, intent(out) :: status
      integer, intent(in), optional :: join
      real(dp), intent(in), optional :: miter_limit, tol

      type(packed_chains) :: chains
      type(pen_style) :: style
      type(chain_set) :: found

      call choose_style(distance, join, miter_limit, tol, style, status)
      call take_chains(path, chains, status)
      if (status /= status_ok) return
      call offset_chains(chains%nodes, chains%weights, chains%starts, chains%chain_starts, chains%closed, style, &
                         found, status)
      call keep_chains(found, offset, status)
   end subroutine path_offset

   !> The region grown by a distance, or shrunk if that is negative.
   pure subroutine region_offset(region, distance, offset, status, join, miter_limit, tol)
      type(region_type), intent(in) :: region
      real(dp), intent(in) :: distance
      type(region_type), intent(out) :: offset
      integer, intent(out) :: status
      integer, intent(in), optional :: join
      real(dp), intent(in), optional :: miter_limit, tol

      type(packed_chains) :: loops
      type(pen_style) :: style
      type(loop_set) :: found
      logical :: touched

      call choose_style(distance, join, miter_limit, tol, style, status)
      call take_loops(region, loops, status)
      if (status /= status_ok) return
      call offset_region(loops%nodes, loops%weights, loops%starts, loops%chain_starts, style, found, touched, status)
      if (status == status_ok) call keep_loops(found, touched, offset, status)
   end subroutine region_offset

   pure subroutine choose_style(radius, join, miter_limit, tol, style, status)
      real(dp), intent(in) :: radius
      integer, intent(in), optional :: join
      real(dp), intent(in), optional :: miter_limit, tol
      type(pen_style), intent(out) :: style
      integer, intent(out) :: status

      style%radius = radius
      style%join = given_or(join, join_round)
      style%miter_limit = given_or(miter_limit, style%miter_limit)
      style%tol = given_or(tol, tol_auto)
      status = first_fault([check_finite([radius, style%miter_limit]), &
                            check_range(style%join, join_miter, join_bevel), &
                            unless(style%miter_limit >= 1, status_bad_argument), check_tol(tol)])
   end subroutine choose_style
end module casteljau_api_offsets
