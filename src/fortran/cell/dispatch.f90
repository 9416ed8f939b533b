!> The routines of simd/areas.f90, simd/basis.f90 and simd/transfer.f90, in the variant that suits the processor.
module casteljau_cell_dispatch
   use casteljau_kinds, only: dp, i8
   use casteljau_constants, only: simd_avx2, simd_avx512
   use casteljau_simd, only: simd_level
   use casteljau_reference_cell, only: cell_node_count
   use casteljau_simd_areas_baseline, only: unclear, areas_baseline => shared_areas
   use casteljau_simd_areas_avx2, only: areas_avx2 => shared_areas
   use casteljau_simd_areas_avx512, only: areas_avx512 => shared_areas
   use casteljau_simd_basis_baseline, only: lanes, least_parameter, map_baseline => map_groups, &
                                            newton_baseline => newton_groups, lagrange_baseline => lagrange_groups, &
                                            combine_baseline => combine_groups, link_baseline => link_groups, &
                                            invert_baseline => invert_quadratic
   use casteljau_simd_basis_avx2, only: map_avx2 => map_groups, newton_avx2 => newton_groups, &
                                        lagrange_avx2 => lagrange_groups, combine_avx2 => combine_groups, &
                                        link_avx2 => link_groups, invert_avx2 => invert_quadratic
   use casteljau_simd_basis_avx512, only: map_avx512 => map_groups, newton_avx512 => newton_groups, &
                                          lagrange_avx512 => lagrange_groups, combine_avx512 => combine_groups, &
                                          link_avx512 => link_groups, invert_avx512 => invert_quadratic
   use casteljau_simd_transfer_baseline, only: moment_degree, moment_count, sample_baseline => sample_patch, &
                                               products_baseline => add_products, moments_baseline => patch_moments, &
                                               contract_baseline => contract_moments
   use casteljau_simd_transfer_avx2, only: sample_avx2 => sample_patch, products_avx2 => add_products, &
                                           moments_avx2 => patch_moments, contract_avx2 => contract_moments
   use casteljau_simd_transfer_avx512, only: sample_avx512 => sample_patch, products_avx512 => add_products, &
                                             moments_avx512 => patch_moments, contract_avx512 => contract_moments
   implicit none
   private
   public :: lanes, least_parameter, moment_degree, moment_count, group_count, unclear, shared_areas
   public :: map_groups, newton_groups, lagrange_groups, combine_groups, sample_patch, add_products
   public :: link_groups, invert_quadratic, patch_moments, contract_moments

contains

   !> How many groups hold this many points.
   pure integer function group_count(points)
      integer, intent(in) :: points

      group_count = (points + lanes - 1)/lanes
   end function group_count

   pure subroutine shared_areas(m, count, targets, first, n, donor_count, corners, donors, areas)
      integer, intent(in) :: m, count, n, donor_count, first(count + 1), donors(first(1):first(count + 1) - 1)
      real(dp), intent(in) :: targets(2, m, count), corners(2, n, donor_count)
      real(dp), intent(out) :: areas(first(1):first(count + 1) - 1)

      select case (simd_level())
      case (simd_avx512)
         call areas_avx512(m, count, targets, first, n, donor_count, corners, donors, areas)
      case (simd_avx2)
         call areas_avx2(m, count, targets, first, n, donor_count, corners, donors, areas)
      case default
         call areas_baseline(m, count, targets, first, n, donor_count, corners, donors, areas)
      end select
   end subroutine shared_areas

   pure subroutine link_groups(groups, offset, link, x, y, s, t)
      integer, intent(in) :: groups
      real(dp), intent(in) :: offset(2), link(2, 2), x(lanes, groups), y(lanes, groups)
      real(dp), intent(out) :: s(lanes, groups), t(lanes, groups)

      select case (simd_level())
      case (simd_avx512)
         call link_avx512(groups, offset, link, x, y, s, t)
      case (simd_avx2)
         call link_avx2(groups, offset, link, x, y, s, t)
      case default
         call link_baseline(groups, offset, link, x, y, s, t)
      end select
   end subroutine link_groups

   pure subroutine map_groups(shape, groups, p, monomials, s, t, x, y, determinant)
      integer, intent(in) :: shape, groups, p
      real(dp), intent(in) :: monomials(cell_node_count(shape, p), 2), s(lanes, groups), t(lanes, groups)
      real(dp), intent(out) :: x(lanes, groups), y(lanes, groups), determinant(lanes, groups)

      select case (simd_level())
      case (simd_avx512)
         call map_avx512(shape, groups, p, monomials, s, t, x, y, determinant)
      case (simd_avx2)
         call map_avx2(shape, groups, p, monomials, s, t, x, y, determinant)
      case default
         call map_baseline(shape, groups, p, monomials, s, t, x, y, determinant)
      end select
   end subroutine map_groups

   pure subroutine newton_groups(shape, groups, p, monomials, x, y, settled, s, t, moved, unsettled)
      integer, intent(in) :: shape, groups, p
      real(dp), intent(in) :: monomials(cell_node_count(shape, p), 2), x(lanes, groups), y(lanes, groups), settled
      real(dp), intent(inout) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(out) :: moved(lanes, groups)
      integer(i8), intent(out) :: unsettled

      select case (simd_level())
      case (simd_avx512)
         call newton_avx512(shape, groups, p, monomials, x, y, settled, s, t, moved, unsettled)
      case (simd_avx2)
         call newton_avx2(shape, groups, p, monomials, x, y, settled, s, t, moved, unsettled)
      case default
         call newton_baseline(shape, groups, p, monomials, x, y, settled, s, t, moved, unsettled)
      end select
   end subroutine newton_groups

   pure subroutine invert_quadratic(groups, monomials, x, y, settled, s, t, found)
      integer, intent(in) :: groups
      real(dp), intent(in) :: monomials(6, 2), x(lanes, groups), y(lanes, groups), settled
      real(dp), intent(out) :: s(lanes, groups), t(lanes, groups)
      logical, intent(out) :: found

      select case (simd_level())
      case (simd_avx512)
         call invert_avx512(groups, monomials, x, y, settled, s, t, found)
      case (simd_avx2)
         call invert_avx2(groups, monomials, x, y, settled, s, t, found)
      case default
         call invert_baseline(groups, monomials, x, y, settled, s, t, found)
      end select
   end subroutine invert_quadratic

   pure subroutine lagrange_groups(shape, groups, q, s, t, columns, skipped, values)
      integer, intent(in) :: shape, groups, q, columns, skipped
      real(dp), intent(in) :: s(lanes, groups), t(lanes, groups)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      select case (simd_level())
      case (simd_avx512)
         call lagrange_avx512(shape, groups, q, s, t, columns, skipped, values)
      case (simd_avx2)
         call lagrange_avx2(shape, groups, q, s, t, columns, skipped, values)
      case default
         call lagrange_baseline(shape, groups, q, s, t, columns, skipped, values)
      end select
   end subroutine lagrange_groups

   pure subroutine combine_groups(groups, n, matrix, columns, skipped, values)
      integer, intent(in) :: groups, n, columns, skipped
      real(dp), intent(in) :: matrix(n, n)
      real(dp), intent(inout) :: values(lanes, columns, groups)

      select case (simd_level())
      case (simd_avx512)
         call combine_avx512(groups, n, matrix, columns, skipped, values)
      case (simd_avx2)
         call combine_avx2(groups, n, matrix, columns, skipped, values)
      case default
         call combine_baseline(groups, n, matrix, columns, skipped, values)
      end select
   end subroutine combine_groups

   pure subroutine sample_patch(n, lower, upper, bows, span, nu, along, nv, across, x, y, weights)
      integer, intent(in) :: n, nu, nv
      real(dp), intent(in) :: lower(2, 0:n), upper(2, 0:n), bows(4, n - 1), span(2)
      real(dp), intent(in) :: along(lanes, -1:n, 2, group_count(nu)), across(lanes, -1:n, 2, group_count(nv))
      real(dp), intent(inout), dimension(nu*nv + lanes) :: x, y, weights

      select case (simd_level())
      case (simd_avx512)
         call sample_avx512(n, lower, upper, bows, span, nu, along, nv, across, x, y, weights)
      case (simd_avx2)
         call sample_avx2(n, lower, upper, bows, span, nu, along, nv, across, x, y, weights)
      case default
         call sample_baseline(n, lower, upper, bows, span, nu, along, nv, across, x, y, weights)
      end select
   end subroutine sample_patch

   pure subroutine add_products(groups, rows, columns, weights, values, parts, sums)
      integer, intent(in) :: groups, rows, columns
      real(dp), intent(in) :: weights(lanes, groups), values(lanes, columns, groups)
      real(dp), intent(inout) :: parts(lanes, rows, columns), sums(rows, columns)

      select case (simd_level())
      case (simd_avx512)
         call products_avx512(groups, rows, columns, weights, values, parts, sums)
      case (simd_avx2)
         call products_avx2(groups, rows, columns, weights, values, parts, sums)
      case default
         call products_baseline(groups, rows, columns, weights, values, parts, sums)
      end select
   end subroutine add_products

   pure subroutine patch_moments(n, room, count, lower, upper, centre, groups, line, totals)
      integer, intent(in) :: n, room, count, groups
      real(dp), intent(in) :: lower(2, room, count), upper(2, room, count), centre(2)
      real(dp), intent(in) :: line(lanes, -1:n, 2, groups)
      real(dp), intent(out) :: totals(moment_count)

      select case (simd_level())
      case (simd_avx512)
         call moments_avx512(n, room, count, lower, upper, centre, groups, line, totals)
      case (simd_avx2)
         call moments_avx2(n, room, count, lower, upper, centre, groups, line, totals)
      case default
         call moments_baseline(n, room, count, lower, upper, centre, groups, line, totals)
      end select
   end subroutine patch_moments

   pure subroutine contract_moments(m, n, columns, own, products, moments, to_terms, values, sums)
      integer, intent(in) :: m, n, columns, products(m, n)
      real(dp), intent(in) :: own(lanes, m), moments(moment_count), to_terms(n, n), &
                              values(lanes, columns, group_count(n))
      real(dp), intent(out) :: sums(m, columns)

      select case (simd_level())
      case (simd_avx512)
         call contract_avx512(m, n, columns, own, products, moments, to_terms, values, sums)
      case (simd_avx2)
         call contract_avx2(m, n, columns, own, products, moments, to_terms, values, sums)
      case default
         call contract_baseline(m, n, columns, own, products, moments, to_terms, values, sums)
      end select
   end subroutine contract_moments
end module casteljau_cell_dispatch
