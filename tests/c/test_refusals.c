/* NULL, negative sizes and indices out of range give a status, and leave nothing to be freed. */
#include "samples.h"
#include <limits.h>

/* Within the call, P(n, pointer) is NULL for each n below `count` in turn. */
#define P(n, pointer) (turn == (n) ? NULL : (pointer))
#define NEEDS(count, call) for (int turn = 0; turn < (count); turn++) GIVES(BAD_ARGUMENT, call)
#define CURVE(n) ((casteljau_curve){2, 2, P(n, arch_nodes), NULL})
#define TRIANGLE(n) ((casteljau_triangle){2, 2, P(n, bulge_nodes)})

static const double in[48] = {0.5, 0.25, 1};
static double out[48], more[48], *array, *another;
static int count, number;
static bool inside[1];

static void null_for_polynomials(void) {
    NEEDS(3, casteljau_polynomial_evaluate(2, P(0, in), NULL, 1, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_polynomial_evaluate_derivative(2, P(0, in), NULL, 1, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_polynomial_error_bound(2, P(0, in), NULL, 1, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_polynomial_condition(2, P(0, in), NULL, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_polynomial_roots(2, P(0, in), NULL, P(1, &count), P(2, &array), NULL));
    NEEDS(2, casteljau_polynomial_from_roots(2, P(0, in), NULL, P(1, out)));
    NEEDS(2, casteljau_polynomial_from_power(2, P(0, in), NULL, P(1, out)));
    NEEDS(2, casteljau_polynomial_to_power(2, P(0, in), NULL, P(1, out)));
    NEEDS(3, casteljau_polynomial_add(2, P(0, in), 2, P(1, in), P(2, out)));
    NEEDS(3, casteljau_polynomial_multiply(2, P(0, in), 2, P(1, in), P(2, out)));
    NEEDS(2, casteljau_polynomial_derivative(2, P(0, in), NULL, P(1, out)));
    NEEDS(2, casteljau_polynomial_antiderivative(2, P(0, in), NULL, P(1, out)));
}

static void null_for_curves(void) {
    casteljau_intersection *found;
    casteljau_overlap *overlaps;

    NEEDS(3, casteljau_curve_evaluate(CURVE(0), 1, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_curve_evaluate_derivative(CURVE(0), 1, 1, P(1, in), P(2, out)));
    NEEDS(4, casteljau_curve_curvature(CURVE(0), 1, P(1, in), P(2, out), P(3, more)));
    NEEDS(2, casteljau_curve_bounds(CURVE(0), P(1, out)));
    NEEDS(2, casteljau_curve_length(CURVE(0), P(1, out)));
    NEEDS(3, casteljau_curve_parameter_at(CURVE(0), 1, P(1, in), P(2, out)));
    NEEDS(4, casteljau_curve_closest(CURVE(0), 1, P(1, in), P(2, out), P(3, more)));
    NEEDS(2, casteljau_curve_specialize(quarter, 0, 1, P(0, out), P(1, more)));
    NEEDS(2, casteljau_curve_elevate(quarter, 3, P(0, out), P(1, more)));
    NEEDS(3, casteljau_curve_flatten(CURVE(0), 0.1, P(1, &count), P(2, &array)));
    NEEDS(6, casteljau_curve_intersect(CURVE(0), CURVE(1), 0, P(2, &count), P(3, &found), P(4, &number),
                                       P(5, &overlaps)));
    NEEDS(5, casteljau_curve_self_intersect(CURVE(0), 0, P(1, &count), P(2, &found), P(3, &number), P(4, &overlaps)));
}

static void null_for_triangles(void) {
    NEEDS(3, casteljau_triangle_evaluate(TRIANGLE(0), 1, 1, P(1, in), P(2, out)));
    NEEDS(3, casteljau_triangle_jacobian(TRIANGLE(0), 1, P(1, in), P(2, out)));
    NEEDS(2, casteljau_triangle_edges(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_subdivide(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_elevate(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_from_standard_nodes(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_to_standard_nodes(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_area(TRIANGLE(0), P(1, out)));
    NEEDS(2, casteljau_triangle_orientation(TRIANGLE(0), P(1, &number)));
    NEEDS(2, casteljau_triangle_quality(TRIANGLE(0), P(1, out)));
    NEEDS(4, casteljau_triangle_locate(TRIANGLE(0), 0, 1, P(1, in), P(2, out), P(3, inside)));
}

static void null_for_regions(void) {
    casteljau_region *disc = make_disc(), *made;

    NEEDS(4, casteljau_region_create(1, P(0, &circle_edges), P(1, circle_degrees), P(2, circle_nodes), NULL, 1,
                                     P(3, &made)));
    NEEDS(3, casteljau_region_combine(P(0, disc), P(1, disc), 1, P(2, &made)));
    NEEDS(3, casteljau_triangle_intersect(TRIANGLE(0), TRIANGLE(1), P(2, &made), NULL, NULL));
    NEEDS(2, casteljau_region_loops(P(0, disc), P(1, &count), NULL, NULL, &array, NULL, NULL));
    NEEDS(2, casteljau_region_area(P(0, disc), P(1, out)));
    NEEDS(2, casteljau_region_bounds(P(0, disc), P(1, out)));
    NEEDS(3, casteljau_region_contains(P(0, disc), 1, P(1, in), P(2, inside)));
    NEEDS(4, casteljau_region_quadrature(P(0, disc), 1, P(1, &count), P(2, &array), P(3, &another)));
    casteljau_region_free(disc);
}

static void null_for_fields(void) {
    casteljau_space *space = make_space(2, 1), *made;
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;

    NEEDS(3, casteljau_space_create(5, P(0, square_points), 1, 2, P(1, two_cells), 1, 1, P(2, &made), NULL));
    NEEDS(1, casteljau_space_shape(NULL, &count, &number));
    NEEDS(2, casteljau_space_points(P(0, space), P(1, out)));
    NEEDS(3, casteljau_space_integrate(P(0, space), 1, P(1, in), P(2, out)));
    NEEDS(4, casteljau_space_evaluate(P(0, space), 1, P(1, in), 1, P(2, in), P(3, out), NULL));
    NEEDS(3, casteljau_transfer_create(P(0, space), P(1, space), 1, P(2, &remap), NULL));
    NEEDS(3, casteljau_transfer_begin(P(0, space), P(1, space), P(2, &remap)));
    NEEDS(1, casteljau_transfer_compute(NULL, 0, 1, NULL));
    NEEDS(1, casteljau_transfer_finish(NULL, 1, NULL));
    OK(casteljau_transfer_create(space, space, 1, &remap, NULL));
    NEEDS(3, casteljau_transfer_apply(P(0, remap), 1, P(1, in), false, P(2, out), NULL));
    NEEDS(2, casteljau_transfer_coverage(P(0, remap), P(1, out)));
    NEEDS(3, casteljau_transfer_matrices(P(0, remap), NULL, NULL, P(1, &mass), P(2, &mixed)));
    casteljau_transfer_free(remap);
    casteljau_space_free(space);
}

static void null_for_nothing(void) {
    casteljau_region *empty;

    OK(casteljau_polynomial_evaluate(2, in, NULL, 1, 0, NULL, NULL));
    OK(casteljau_polynomial_from_roots(0, NULL, NULL, out));
    OK(casteljau_curve_closest(arch, 0, NULL, NULL, NULL));
    OK(casteljau_curve_parameter_at(arch, 0, NULL, NULL));
    OK(casteljau_triangle_locate(corner, 0, 0, NULL, NULL, NULL));
    OK(casteljau_region_create(0, NULL, NULL, NULL, NULL, CASTELJAU_FILL_NONZERO, &empty));
    OK(casteljau_region_quadrature(empty, 2, &count, &array, &another));
    EXPECT(count == 0 && !array && !another);
    casteljau_region_free(empty);
    casteljau_free(NULL);
    casteljau_region_free(NULL);
    casteljau_space_free(NULL);
    casteljau_transfer_free(NULL);
    casteljau_sparse_matrix_free(NULL);
}

static void sizes(void) {
    const int negative[] = {2, -1, 2, 2}, enormous[] = {INT_MAX, INT_MAX, 2, 2};
    casteljau_region *region;

    GIVES(BAD_SHAPE, casteljau_polynomial_evaluate(-1, in, NULL, 1, 1, in, out));
    GIVES(BAD_SHAPE, casteljau_polynomial_evaluate(2, in, NULL, 1, -1, in, out));
    GIVES(DEGREE_TOO_HIGH, casteljau_polynomial_multiply(INT_MAX, in, 1, in, out));
    GIVES(BAD_SHAPE, casteljau_curve_length((casteljau_curve){0, 2, in, NULL}, out));
    GIVES(DEGREE_TOO_HIGH, casteljau_curve_length((casteljau_curve){2, INT_MAX, in, NULL}, out));
    GIVES(TOO_LARGE, casteljau_curve_length((casteljau_curve){INT_MAX, 2, in, NULL}, out));
    GIVES(TOO_LARGE, casteljau_curve_evaluate(arch, 1, INT_MAX, in, out));
    GIVES(BAD_SHAPE, casteljau_curve_elevate(arch, 1, out, NULL));
    GIVES(BAD_SHAPE, casteljau_triangle_area((casteljau_triangle){2, INT_MIN, in}, out));
    GIVES(DEGREE_TOO_HIGH, casteljau_triangle_area((casteljau_triangle){2, 65535, in}, out));
    GIVES(BAD_SHAPE, casteljau_region_create(1, negative + 1, negative, circle_nodes, NULL, 1, &region));
    GIVES(BAD_SHAPE, casteljau_region_create(1, &circle_edges, negative, circle_nodes, NULL, 1, &region));
    GIVES(TOO_LARGE, casteljau_region_create(1, &circle_edges, enormous, circle_nodes, NULL, 1, &region));
    GIVES(NOT_CLOSED, casteljau_region_create(1, circle_degrees, circle_degrees, circle_nodes, NULL, 1, &region));
    EXPECT(!region);
    array = out, count = 1;
    GIVES(ZERO_POLYNOMIAL, casteljau_polynomial_roots(2, in + 3, NULL, &count, &array, NULL));
    EXPECT(!array && count == 0);
}

static void indices(void) {
    const int wrong[][6] = {{0, 1, 2, 0, 2, 5}, {0, 1, 2, 0, 2, -1}, {0, 1, 2, 0, 2, INT_MAX}};
    const int flat[] = {0, 1, 2, 0, 2, 2};
    casteljau_space *space, *half, *whole = make_space(4, 1);
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;
    int cell;

    for (int i = 0; i < 3; i++)
        GIVES(BAD_ARGUMENT, casteljau_space_create(5, square_points, 1, 2, wrong[i], 1, 1, &space, &cell));
    GIVES(BAD_SHAPE, casteljau_space_create(5, square_points, 0, 2, two_cells, 1, 1, &space, &cell));
    GIVES(DEGREE_TOO_HIGH, casteljau_space_create(5, square_points, 21, 2, two_cells, 1, 1, &space, &cell));
    GIVES(DEGREE_TOO_HIGH, casteljau_space_create(5, square_points, 1, 2, two_cells, INT_MAX, 1, &space, &cell));
    GIVES(INVERTED_CELL, casteljau_space_create(5, square_points, 1, 2, flat, 1, 1, &space, &cell));
    EXPECT(!space && cell == 1);

    OK(casteljau_space_create(5, square_points, 1, 1, two_cells, 1, 1, &half, NULL));
    GIVES(NOT_COVERED, casteljau_transfer_create(half, whole, CASTELJAU_UNCOVERED_EXTEND, &remap, &cell));
    EXPECT(!remap && cell == 2);
    OK(casteljau_transfer_begin(whole, half, &remap));
    GIVES(BAD_ARGUMENT, casteljau_transfer_compute(remap, -1, 1, NULL));
    GIVES(BAD_ARGUMENT, casteljau_transfer_compute(remap, INT_MAX, INT_MAX, NULL));
    GIVES(BAD_ARGUMENT, casteljau_transfer_compute(remap, 1, 0, NULL));
    GIVES(BAD_ARGUMENT, casteljau_transfer_apply(remap, 1, in, false, out, NULL));
    OK(casteljau_transfer_compute(remap, 0, 1, NULL));
    OK(casteljau_transfer_finish(remap, CASTELJAU_UNCOVERED_ERROR, NULL));
    GIVES(BAD_SHAPE, casteljau_transfer_apply(remap, 0, in, false, out, NULL));
    GIVES(BAD_ARGUMENT, casteljau_transfer_matrices(remap, NULL, wrong[1] + 3, &mass, &mixed));
    EXPECT(!mass.entries && !mixed.rows);
    casteljau_transfer_free(remap);
    casteljau_space_free(half);
    casteljau_space_free(whole);
}

int main(void) {
    null_for_polynomials();
    null_for_curves();
    null_for_triangles();
    null_for_regions();
    null_for_fields();
    null_for_nothing();
    sizes();
    indices();
}
