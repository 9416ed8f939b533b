!> Casteljau for Fortran programs. This is the only module to `use`; docs/fortran.md describes it.
!>
!> Reals are real64. Every subroutine is pure, checks its arguments, and reports through `status`.
module casteljau
   use casteljau_constants, only: k_auto, tol_auto, simd_baseline, simd_avx2, simd_avx512, uncovered_extend, &
                                  uncovered_conserve, uncovered_zero, uncovered_error, uncovered_nearest, &
                                  basis_reference, basis_global, &
                                  fill_nonzero, fill_even_odd, boolean_union, boolean_intersection, &
                                  boolean_difference, boolean_xor
   use casteljau_status, only: status_message, status_ok, status_bad_argument, status_bad_shape, status_not_finite, &
                               status_degree_too_high, status_bad_weights, status_zero_polynomial, &
                               status_not_converged, status_singular, status_inverted_cell, status_not_covered, &
                               status_not_closed, status_overflow, status_too_large, status_out_of_memory
   use casteljau_simd, only: simd_level
   use casteljau_api_polynomials, only: polynomial_evaluate, polynomial_evaluate_derivative, polynomial_error_bound, &
                                        polynomial_condition, polynomial_roots, polynomial_from_roots, &
                                        polynomial_from_power, polynomial_to_power, polynomial_add, &
                                        polynomial_multiply, polynomial_derivative, polynomial_antiderivative
   use casteljau_api_curves, only: curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, &
                                   curve_length, curve_parameter_at, curve_closest, curve_specialize, curve_elevate, &
                                   curve_flatten
   use casteljau_api_intersections, only: intersection_type, overlap_type, curve_intersect, curve_self_intersect
   use casteljau_api_triangles, only: triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, &
                                      triangle_elevate, triangle_from_standard_nodes, triangle_to_standard_nodes, &
                                      triangle_area, triangle_orientation, triangle_quality, triangle_locate
   use casteljau_api_regions, only: region_type, region_create, region_combine, region_loops, region_area, &
                                    region_bounds, region_contains, region_quadrature, triangle_intersect
   use casteljau_api_spaces, only: space_type, space_create, space_shape, space_points, space_integrate, space_evaluate
   use casteljau_api_transfers, only: transfer_type, sparse_matrix_type, transfer_create, transfer_begin, &
                                      transfer_compute, transfer_finish, transfer_apply, transfer_coverage, &
                                      transfer_matrices
   implicit none
   public
end module casteljau
