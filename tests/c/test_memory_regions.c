/* Intersections and regions when memory runs out: a status, no result and no leak. */
#include <math.h>

#include "scarce_memory.h"

#define TRY(call) (status = status ? status : (call))
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define W 0.70710678118654752440

enum { MANY = 40, HIGHEST = 64 };

static const double cusp_nodes[] = {0, 0, 1, 1, 0, 1, 1, 0}, level_nodes[] = {0, 0.75, 1, 0.75};
static const double knot_nodes[] = {0, 0, 3, 2, -1, 2, 2, 0}, uneven[] = {1, 1e6, 1e-5, 1};
static const double moved_nodes[] = {1e-12, 0, 3 + 1e-12, 2, -1 + 1e-12, 2, 2 + 1e-12, 0};
static const double circle_nodes[] = {1, 0, 1, 1, 0, 1, 0, 1, -1, 1, -1, 0, -1, 0, -1, -1, 0, -1, 0, -1, 1, -1, 1, 0};
static const double circle_weights[] = {1, W, 1, 1, W, 1, 1, W, 1, 1, W, 1};
static const casteljau_curve cusp = {2, 3, cusp_nodes, NULL}, level = {2, 1, level_nodes, NULL};
static const casteljau_curve knot = {2, 3, knot_nodes, NULL}, pulled = {2, 3, knot_nodes, uneven};

/* A result that comes with a failure is reported as a status that the sweep does not expect. */
static int judged(int status, int has_result) { return status && has_result ? -1 : status; }

/* With b NULL, a meets itself. */
static int meet(const casteljau_curve *a, const casteljau_curve *b) {
    casteljau_intersection *points;
    casteljau_overlap *overlaps;
    int count, overlap_count;
    int status = b ? casteljau_curve_intersect(*a, *b, CASTELJAU_TOL_AUTO, &count, &points, &overlap_count, &overlaps)
                   : casteljau_curve_self_intersect(*a, CASTELJAU_TOL_AUTO, &count, &points, &overlap_count, &overlaps);
    status = judged(status, count || overlap_count || points || overlaps);
    casteljau_free(points);
    casteljau_free(overlaps);
    return status;
}

/* A curve from left to right, or upward, whose control points swing to and fro by `height`. */
static casteljau_curve wave(double *nodes, int degree, int upward, double height) {
    for (int j = 0; j <= degree; j++) {
        nodes[2 * j + upward] = 2.0 * j / degree - 1;
        nodes[2 * j + 1 - upward] = (j % 2 ? height : -height) * (1 + j % 3);
    }
    return (casteljau_curve){2, degree, nodes, NULL};
}

static int many_crossings(void) {
    double across[2 * 8], upward[2 * 8];
    casteljau_curve a = wave(across, 7, 0, 30), b = wave(upward, 7, 1, 30);
    return meet(&a, &b);
}

static int highest_degree(void) {
    double nodes[2 * (HIGHEST + 1)], weights[HIGHEST + 1];
    casteljau_curve a = wave(nodes, HIGHEST, 0, 1);
    for (int j = 0; j <= HIGHEST; j++) weights[j] = 1 + j % 2;
    a.weights = weights;
    return meet(&a, &(casteljau_curve){2, 1, (double[]){-2, 0, 2, 0}, NULL});
}

static int tangency_at_a_cusp(void) { return meet(&cusp, &level); }
static int overlap_through_a_cusp(void) { return meet(&cusp, &cusp); }
static int nearly_equal_rational_curves(void) { return meet(&pulled, &(casteljau_curve){2, 3, moved_nodes, uneven}); }
static int self_crossing(void) { return meet(&knot, NULL); }

static int doubling_back(void) {
    return meet(&(casteljau_curve){2, 4, (double[]){0, 0, 5, 5, -4, -4, 5, 5, 1, 1}, NULL}, NULL);
}

static int make_disc(double x, casteljau_region **region) {
    double nodes[COUNT(circle_nodes)];
    for (int j = 0; j < COUNT(nodes); j++) nodes[j] = circle_nodes[j] + (j % 2 ? 0 : x);
    return casteljau_region_create(1, (int[]){4}, (int[]){2, 2, 2, 2}, nodes, circle_weights, CASTELJAU_FILL_NONZERO,
                                   region);
}

/* A polygon of many edges that winds three times round the origin. */
static int make_star(casteljau_region **region) {
    double nodes[4 * MANY];
    int degrees[MANY];
    for (int j = 0; j < 2 * MANY; j++) {
        double angle = 6 * acos(-1) * ((j + 1) / 2 % MANY) / MANY;
        nodes[2 * j] = cos(angle);
        nodes[2 * j + 1] = sin(angle);
        degrees[j / 2] = 1;
    }
    return casteljau_region_create(1, (int[]){MANY}, degrees, nodes, NULL, CASTELJAU_FILL_EVEN_ODD, region);
}

/* The regions that the jobs read. */
static casteljau_region *disc, *near_disc, *touching_disc, *star, *petal, *empty;

static int made(int status, casteljau_region **region) {
    status = judged(status, *region != NULL);
    casteljau_region_free(*region);
    return status;
}

static int combine(const casteljau_region *a, const casteljau_region *b, int operation) {
    casteljau_region *region;
    return made(casteljau_region_combine(a, b, operation, &region), &region);
}

static int create_disc(void) {
    casteljau_region *region;
    return made(make_disc(0, &region), &region);
}

static int create_star(void) {
    casteljau_region *region;
    return made(make_star(&region), &region);
}

static int overlapping_edges(void) { return combine(disc, disc, CASTELJAU_BOOLEAN_INTERSECTION); }
static int nearly_equal_discs(void) { return combine(disc, near_disc, CASTELJAU_BOOLEAN_XOR); }
static int tangent_discs(void) { return combine(disc, touching_disc, CASTELJAU_BOOLEAN_UNION); }
static int many_edges(void) { return combine(petal, star, CASTELJAU_BOOLEAN_XOR); }
static int with_nothing(void) { return combine(empty, petal, CASTELJAU_BOOLEAN_UNION); }

static int triangles(void) {
    static const double bulge[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 2, 0, 2}, flat[] = {0.5, 0, 3, 0, 0.5, 2.5};
    casteljau_region *region;
    int *sources;
    double *spans;
    int status = casteljau_triangle_intersect((casteljau_triangle){2, 2, bulge}, (casteljau_triangle){2, 1, flat},
                                              &region, &sources, &spans);
    status = judged(status, sources || spans);
    casteljau_free(sources);
    casteljau_free(spans);
    return made(status, &region);
}

static int loops(void) {
    int count, *edge_counts, *degrees;
    double *nodes, *weights, *areas;
    int status = casteljau_region_loops(star, &count, &edge_counts, &degrees, &nodes, &weights, &areas);
    void *arrays[] = {edge_counts, degrees, nodes, weights, areas};
    for (int i = 0; i < COUNT(arrays); i++) {
        status = judged(status, count || arrays[i]);
        casteljau_free(arrays[i]);
    }
    return status;
}

static int measures(void) {
    double area, box[4];
    bool inside[2];
    int status = casteljau_region_area(petal, &area);
    TRY(casteljau_region_bounds(petal, box));
    TRY(casteljau_region_contains(petal, 2, (double[]){0, 0, 1, 1}, inside));
    return TRY(casteljau_region_contains(star, 2, (double[]){0, 0, 0.9, 0}, inside));
}

static int quadrature_on(const casteljau_region *region) {
    int count;
    double *points, *weights;
    int status = casteljau_region_quadrature(region, 3, &count, &points, &weights);
    status = judged(status, count || points || weights);
    casteljau_free(points);
    casteljau_free(weights);
    return status;
}

static int rational_quadrature(void) { return quadrature_on(petal); }
static int quadrature_on_many_edges(void) { return quadrature_on(star); }

int main(void) {
    int status = make_disc(0, &disc);
    TRY(make_disc(1e-11, &near_disc));
    TRY(make_disc(2, &touching_disc));
    TRY(make_star(&star));
    TRY(casteljau_region_create(1, (int[]){1}, (int[]){3}, (double[]){0, 0, 3, 1, 1, 3, 0, 0},
                                (double[]){1, 1e4, 1e3, 1}, CASTELJAU_FILL_NONZERO, &petal));
    TRY(casteljau_region_combine(disc, disc, CASTELJAU_BOOLEAN_DIFFERENCE, &empty));
    if (status) return status;

    SWEEP(many_crossings);
    SWEEP(highest_degree);
    SWEEP(tangency_at_a_cusp);
    SWEEP(overlap_through_a_cusp);
    SWEEP(nearly_equal_rational_curves);
    SWEEP(self_crossing);
    SWEEP(doubling_back);
    SWEEP(create_disc);
    SWEEP(create_star);
    SWEEP(overlapping_edges);
    SWEEP(nearly_equal_discs);
    SWEEP(tangent_discs);
    SWEEP(many_edges);
    SWEEP(with_nothing);
    SWEEP(triangles);
    SWEEP(loops);
    SWEEP(measures);
    SWEEP(rational_quadrature);
    SWEEP(quadrature_on_many_edges);

    casteljau_region *all[] = {disc, near_disc, touching_disc, star, petal, empty};
    for (int i = 0; i < COUNT(all); i++) casteljau_region_free(all[i]);
    return faults > 0;
}
