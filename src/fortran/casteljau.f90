!> Casteljau for Fortran programs. This is the only module to `use`; docs/fortran.md describes it.
!>
!> Reals are real64. Every subroutine is pure, checks its arguments, and reports through `status`.
module casteljau
   use casteljau_constants, only: k_auto, tol_auto, simd_baseline, simd_avx2, simd_avx512, newton_basic, &
                                  newton_accurate, newton_full, fill_nonzero, fill_even_odd, boolean_union, &
                                  boolean_intersection, boolean_difference, boolean_xor, cap_butt, cap_round, &
                                  cap_square, join_miter, join_round, join_bevel, basis_reference, basis_global, &
                                  revolve_none, revolve_x, revolve_y, uncovered_extend, uncovered_conserve, &
                                  uncovered_zero, uncovered_error, uncovered_nearest, bounds_none, bounds_each, &
                                  bounds_together
   use casteljau_status, only: status_message, status_ok, status_bad_argument, status_bad_shape, status_not_finite, &
                               status_degree_too_high, status_bad_weights, status_zero_polynomial, &
                               status_not_converged, status_singular, status_inverted_cell, status_not_covered, &
                               status_not_closed, status_overflow, status_too_large, status_out_of_memory
   use casteljau_simd, only: simd_level
   use casteljau_api_polynomials, only: polynomial_evaluate, polynomial_evaluate_derivative, &
                                        polynomial_evaluate_split, polynomial_error_bound, polynomial_condition, &
                                        polynomial_root_condition, polynomial_roots, polynomial_newton
   use casteljau_api_polynomial_algebra, only: polynomial_from_roots, polynomial_from_power, polynomial_to_power, &
                                               polynomial_add, polynomial_multiply, polynomial_derivative, &
                                               polynomial_antiderivative, polynomial_deflate, polynomial_elevate, &
                                               polynomial_specialize
   use casteljau_api_curves, only: curve_evaluate, curve_evaluate_derivative, curve_curvature, curve_bounds, &
                                   curve_length, curve_length_at, curve_parameter_at, curve_closest, curve_locate, &
                                   curve_flatten
   use casteljau_api_curve_edits, only: curve_specialize, curve_split, curve_elevate, curve_reduce, &
                                        curve_lowest_degree, curve_derivative, curve_transform
   use casteljau_api_new_curves, only: curve_arc, curves_arc, curves_from_bspline, curve_fit
   use casteljau_api_curve_arrays, only: curves_evaluate, curves_length, curves_bounds, curves_closest, curves_flatten
   use casteljau_api_intersections, only: intersection_type, overlap_type, curve_intersect, curve_self_intersect, &
                                          curve_newton
   use casteljau_api_pair_intersections, only: pair_intersection_type, pair_overlap_type, curves_intersect_pairs, &
                                               curves_intersect_all, curves_intersect_among
   use casteljau_api_triangles, only: triangle_evaluate, triangle_jacobian, triangle_edges, triangle_subdivide, &
                                      triangle_elevate, triangle_from_standard_nodes, triangle_to_standard_nodes, &
                                      triangle_area, triangle_orientation, triangle_quality, triangle_locate, &
                                      triangle_evaluate_barycentric, triangle_determinant
   use casteljau_api_regions, only: region_type, region_create, region_combine, region_union_all, region_transform, &
                                    region_loops, region_area, triangle_intersect
   use casteljau_api_region_measures, only: region_bounds, region_contains, region_components, region_quadrature, &
                                            region_centroid, region_moments
   use casteljau_api_paths, only: path_type, path_create, path_from_points, path_curves, path_reverse, path_transform, &
                                  path_fill, path_clip, region_boundary
   use casteljau_api_path_measures, only: path_length, path_bounds, path_point_at_length, path_closest, path_distance, &
                                          path_intersect, path_polygons
   use casteljau_api_offsets, only: path_stroke, path_offset, region_offset
   use casteljau_api_refits, only: path_fillet, path_simplify, path_to_arcs, region_fillet, region_simplify, &
                                   region_to_arcs
   use casteljau_api_spaces, only: space_type, space_create, space_create_mixed, space_shape, space_size, &
                                   space_cell_count, space_points, space_integrate, space_evaluate
   use casteljau_api_space_cells, only: space_areas, space_dofs, space_boundary_dofs, space_quadrature, space_refine
   use casteljau_api_transfers, only: transfer_type, transfer_create, transfer_create_constrained, transfer_begin, &
                                      transfer_begin_constrained, transfer_compute, transfer_finish, transfer_apply, &
                                      transfer_project, transfer_adjoint, transfer_labels, transfer_coverage, &
                                      transfer_matrices, transfer_common_refinement, transfer_store, transfer_restore
   use casteljau_operator_pairs, only: sparse_matrix_type
   implicit none
   public
end module casteljau
