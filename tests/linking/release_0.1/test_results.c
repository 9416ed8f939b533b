/* Every function of casteljau.h gives the right result, laid out as the header says. */
#include "samples.h"
#include <string.h>

static void general(void) {
    EXPECT(strcmp(casteljau_status_message(CASTELJAU_STATUS_OK), "success") == 0);
    EXPECT(strcmp(casteljau_status_message(CASTELJAU_STATUS_OUT_OF_MEMORY), "out of memory") == 0);
    EXPECT(strcmp(casteljau_status_message(-7), "unknown status") == 0);
    EXPECT(strcmp(casteljau_status_message(1000), "unknown status") == 0);
    const char *wanted = getenv("CASTELJAU_SIMD");
    if (wanted && strcmp(wanted, "baseline") == 0) EXPECT(casteljau_simd_level() == CASTELJAU_SIMD_BASELINE);
}

static void polynomials(void) {
    const double interval[] = {1, 3}, square[] = {1, 3, 9}, s[] = {2, 3}, twice[] = {2, 2};
    double c[4], power[3], *roots;
    int count, *multiplicities;

    OK(casteljau_polynomial_evaluate(2, square, interval, CASTELJAU_K_AUTO, 2, s, c));
    EXPECT(c[0] == 4 && c[1] == 9);
    OK(casteljau_polynomial_evaluate_derivative(2, square, interval, 2, 2, s, c));
    EXPECT(c[0] == 4 && c[1] == 6);
    OK(casteljau_polynomial_error_bound(2, square, interval, 1, 1, s, c));
    EXPECT(c[0] > 0 && c[0] < 1e-13);
    OK(casteljau_polynomial_condition(2, square, interval, 1, s, c));
    NEAR(c[0], 1);
    OK(casteljau_polynomial_from_roots(2, twice, interval, c));
    OK(casteljau_polynomial_roots(2, c, NULL, &count, &roots, &multiplicities));
    EXPECT(count == 1 && roots[0] == 0.5 && multiplicities[0] == 2);
    casteljau_free(roots);
    casteljau_free(multiplicities);
    OK(casteljau_polynomial_roots(2, square, NULL, &count, &roots, NULL));
    EXPECT(count == 0 && !roots);
    OK(casteljau_polynomial_to_power(2, square, interval, power));
    OK(casteljau_polynomial_from_power(2, power, NULL, c));
    EXPECT(c[0] == 0 && c[1] == 0 && c[2] == 1);
    OK(casteljau_polynomial_add(1, interval, 2, square, c));
    NEAR(c[1], 5);
    OK(casteljau_polynomial_multiply(1, interval, 2, square, c));
    NEAR(c[3], 27);
    OK(casteljau_polynomial_derivative(2, square, interval, c));
    NEAR(c[1], 6);
    OK(casteljau_polynomial_antiderivative(2, square, interval, c));
    NEAR(c[3], 26.0 / 3);
}

static void curves(void) {
    const double s[] = {0.25, 0.5}, far[] = {3, 4};
    double points[8], values[4], length, *cuts;
    int count;

    OK(casteljau_curve_evaluate(arch, 1, 2, s, points));
    EXPECT(points[0] == 0.5 && points[1] == 0.75 && points[2] == 1 && points[3] == 1);
    OK(casteljau_curve_evaluate_derivative(arch, 2, 1, s, points));
    NEAR(points[1], -8);
    OK(casteljau_curve_curvature(quarter, 2, s, points, values));
    NEAR(values[0], 1), NEAR(points[2], -W);
    OK(casteljau_curve_bounds(arch, points));
    NEAR(points[2], 2), NEAR(points[3], 1);
    OK(casteljau_curve_parameter_at(quarter, 2, s, values));
    NEAR(values[1], 0.5);
    OK(casteljau_curve_closest(quarter, 1, far, values, &length));
    NEAR(length, 4);
    OK(casteljau_curve_specialize(quarter, 0.5, 1, points, values));
    OK(casteljau_curve_length((casteljau_curve){2, 2, points, values}, &length));
    NEAR(length, PI / 4);
    OK(casteljau_curve_elevate(arch, 3, points, NULL));
    NEAR(points[3], 4.0 / 3);
    OK(casteljau_curve_flatten(arch, 0.01, &count, &cuts));
    EXPECT(count > 5 && cuts[0] == 0 && cuts[count - 1] == 1);
    casteljau_free(cuts);
}

static void intersections(void) {
    const double line[] = {0, 0.75, 4, 0.75}, back[] = {2, 0, 1, 2, 0, 0}, loop[] = {0, 0, 6, 3, -3, 3, 3, 0};
    casteljau_intersection *found;
    casteljau_overlap *overlaps;
    int count, overlap_count;

    OK(casteljau_curve_intersect(arch, (casteljau_curve){2, 1, line, NULL}, 0, &count, &found, &overlap_count,
                                 &overlaps));
    EXPECT(count == 2 && !overlap_count && !overlaps && !found[1].tangent && isfinite(found[1].condition));
    NEAR(found[1].s, 0.75), NEAR(found[1].t, 0.375);
    casteljau_free(found);
    OK(casteljau_curve_intersect(arch, (casteljau_curve){2, 2, back, NULL}, CASTELJAU_TOL_AUTO, &count, &found,
                                 &overlap_count, &overlaps));
    EXPECT(!count && !found && overlap_count == 1);
    EXPECT(overlaps->s0 == 0 && overlaps->s1 == 1 && overlaps->t0 == 1 && overlaps->t1 == 0);
    casteljau_free(overlaps);
    OK(casteljau_curve_self_intersect((casteljau_curve){2, 3, loop, NULL}, CASTELJAU_TOL_AUTO, &count, &found,
                                      &overlap_count, &overlaps));
    EXPECT(count == 1);
    NEAR(found->t, 0.5 + sqrt(0.15));
    casteljau_free(found);
}

static void triangles(void) {
    const double st[] = {0.25, 0.5, 1, 1};
    double points[48], more[12], number;
    bool inside[2];
    int orientation;

    OK(casteljau_triangle_evaluate(bulge, 1, 2, st, points));
    NEAR(points[1], 1.25), NEAR(points[3], 4);
    OK(casteljau_triangle_locate(bulge, CASTELJAU_TOL_AUTO, 2, points, more, inside));
    EXPECT(inside[0] && !inside[1] && isnan(more[2]));
    NEAR(more[1], 0.5);
    OK(casteljau_triangle_jacobian(bulge, 1, st, points));
    NEAR(points[1], 1), NEAR(points[2], 0);
    OK(casteljau_triangle_edges(bulge, points));
    EXPECT(points[8] == 1 && points[9] == 2);
    OK(casteljau_triangle_subdivide(bulge, points));
    OK(casteljau_triangle_area((casteljau_triangle){2, 2, points + 24}, &number));
    NEAR(number, 10.0 / 12);
    OK(casteljau_triangle_elevate(bulge, points));
    OK(casteljau_triangle_quality((casteljau_triangle){2, 3, points}, &number));
    EXPECT(fabs(number - 0.5) < 1e-6);
    OK(casteljau_triangle_to_standard_nodes(bulge, points));
    OK(casteljau_triangle_from_standard_nodes((casteljau_triangle){2, 2, points}, more));
    EXPECT(points[9] == 1.5 && more[9] == 2);
    OK(casteljau_triangle_orientation(bulge, &orientation));
    EXPECT(orientation == 1);
}

static void regions(void) {
    const double probes[] = {0.25, 0.25, -0.25, 0.25};
    casteljau_region *disc = make_disc(), *wedge, *rest, *again;
    double *spans, *nodes, *weights, *areas, area, box[4], moment = 0;
    int *sources, *edge_counts, *degrees, count;
    bool inside[2];

    OK(casteljau_triangle_intersect(corner, bulge, &wedge, &sources, &spans));
    EXPECT(sources[0] == 1 || sources[1] == 1 || sources[2] == 1);
    for (int i = 0; i < 3; i++) NEAR(spans[2 * i + 1] - spans[2 * i], sources[i] < 3 ? 1 : 0.5);
    OK(casteljau_region_combine(disc, wedge, CASTELJAU_BOOLEAN_DIFFERENCE, &rest));
    OK(casteljau_region_loops(rest, &count, &edge_counts, &degrees, &nodes, &weights, &areas));
    EXPECT(count == 2);
    NEAR(areas[0] + areas[1], PI - 0.5);
    OK(casteljau_region_create(count, edge_counts, degrees, nodes, weights, CASTELJAU_FILL_EVEN_ODD, &again));
    void *arrays[] = {sources, spans, edge_counts, degrees, nodes, weights, areas};
    for (int i = 0; i < 7; i++) casteljau_free(arrays[i]);

    OK(casteljau_region_loops(again, &count, NULL, NULL, NULL, NULL, NULL));
    EXPECT(count == 2);
    OK(casteljau_region_area(again, &area));
    NEAR(area, PI - 0.5);
    OK(casteljau_region_bounds(again, box));
    NEAR(box[1], -1), NEAR(box[2], 1);
    OK(casteljau_region_contains(again, 2, probes, inside));
    EXPECT(!inside[0] && inside[1]);
    OK(casteljau_region_quadrature(again, 1, &count, &nodes, &weights));
    for (int i = 0; i < count; i++) moment += weights[i] * nodes[2 * i];
    NEAR(moment, -1.0 / 6);
    casteljau_free(nodes);
    casteljau_free(weights);
    casteljau_region *all[] = {disc, wedge, rest, again};
    for (int i = 0; i < 4; i++) casteljau_region_free(all[i]);
}

/* The field has two components, x and y. */
static void fields(void) {
    const double probes[] = {0.5, 0.125, 2, 2};
    casteljau_space *donor = make_space(2, 1), *target = make_space(4, 2);
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;
    double values[12], places[48], moved[48], results[4], residual[24] = {0};
    int cell_count, dofs, cell, owners[2];

    OK(casteljau_space_shape(target, &cell_count, &dofs));
    EXPECT(cell_count == 4 && dofs == 6);
    OK(casteljau_space_points(donor, values));
    OK(casteljau_space_points(target, places));
    OK(casteljau_transfer_create(donor, target, CASTELJAU_UNCOVERED_ERROR, &remap, &cell));
    casteljau_space_free(donor);
    OK(casteljau_transfer_apply(remap, 2, values, false, moved, &cell));
    EXPECT(cell == -1);
    for (int i = 0; i < 48; i++) NEAR(moved[i], places[i]);
    OK(casteljau_space_integrate(target, 2, moved, results));
    NEAR(results[0], 0.5), NEAR(results[1], 0.5);
    OK(casteljau_space_evaluate(target, 2, moved, 2, probes, results, owners));
    EXPECT(owners[0] == 0 && owners[1] == -1 && isnan(results[2]));
    OK(casteljau_space_evaluate(target, 2, moved, 1, probes, results, NULL));
    NEAR(results[1], 0.125);
    OK(casteljau_transfer_coverage(remap, results));
    NEAR(results[3], 1);

    OK(casteljau_transfer_matrices(remap, two_cells, NULL, &mass, &mixed));
    for (int i = 0; i < mass.count; i++) residual[mass.rows[i]] += mass.entries[i] * moved[2 * mass.columns[i]];
    for (int i = 0; i < mixed.count; i++)
        residual[mixed.rows[i]] -= mixed.entries[i] * square_points[2 * mixed.columns[i]];
    for (int i = 0; i < 24; i++) NEAR(residual[i], 0);
    EXPECT(mass.count == 4 * 36);
    casteljau_sparse_matrix_free(&mass);
    casteljau_sparse_matrix_free(&mixed);
    EXPECT(mass.count == 0 && !mass.entries);
    casteljau_transfer_free(remap);
    casteljau_space_free(target);
}

int main(void) {
    general();
    polynomials();
    curves();
    intersections();
    triangles();
    regions();
    fields();
}
