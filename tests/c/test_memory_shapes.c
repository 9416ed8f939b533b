/* Every function of curves and triangles, as its allocations fail one after another. */
#include <stdbool.h>

#include "scarce_memory.h"

enum { MOST = 4096 };

static casteljau_curve curve;
static casteljau_triangle triangle;
static double nodes[MOST], weights[MOST], a[MOST], b[MOST];
static bool inside[4];

static const double s[] = {0, 0.25, 0.5, 1};
/* A corner, a point on a side, one inside, and one just beyond a side. */
static const double st[] = {0, 0, 0.1, 0, 0.3, 0.3, 0.56, 0.5};
static const double points[] = {0.5, 0.75, 0, 0.5, 0.8, 1, -1, 2, 0.2};

static int evaluate(void) { return casteljau_curve_evaluate(curve, CASTELJAU_K_AUTO, 4, s, a); }
static int derivative(void) { return casteljau_curve_evaluate_derivative(curve, 3, 4, s, a); }
static int curvature(void) { return casteljau_curve_curvature(curve, 4, s, a, b); }
static int bounds(void) { return casteljau_curve_bounds(curve, a); }
static int length(void) { return casteljau_curve_length(curve, a); }
static int parameter_at(void) { return casteljau_curve_parameter_at(curve, 4, s, a); }
static int closest(void) { return casteljau_curve_closest(curve, 3, points, a, b); }
static int specialize(void) { return casteljau_curve_specialize(curve, 0.2, 0.7, a, b); }
static int elevate(void) { return casteljau_curve_elevate(curve, curve.degree + 2, a, b); }

static int flatten(void) {
    int count;
    double *cuts;
    int status = casteljau_curve_flatten(curve, 1e-4, &count, &cuts);
    if (status == CASTELJAU_STATUS_OK) casteljau_free(cuts);
    return status;
}

static int plain(void) { return casteljau_triangle_evaluate(triangle, 1, 4, st, a); }
static int accurate(void) { return casteljau_triangle_evaluate(triangle, CASTELJAU_K_AUTO, 4, st, a); }
static int jacobian(void) { return casteljau_triangle_jacobian(triangle, 4, st, a); }
static int subdivide(void) { return casteljau_triangle_subdivide(triangle, a); }
static int from_standard(void) { return casteljau_triangle_from_standard_nodes(triangle, a); }
static int to_standard(void) { return casteljau_triangle_to_standard_nodes(triangle, a); }
static int area(void) { return casteljau_triangle_area(triangle, a); }
static int orientation(void) { return casteljau_triangle_orientation(triangle, &(int){0}); }
static int quality(void) { return casteljau_triangle_quality(triangle, a); }
static int locate(void) { return casteljau_triangle_locate(triangle, CASTELJAU_TOL_AUTO, 4, st, a, inside); }

static void sweep_curve(casteljau_curve given) {
    curve = given;
    SWEEP(evaluate), SWEEP(derivative), SWEEP(curvature), SWEEP(length);
    if (curve.degree > 3) SWEEP(bounds); /* a cubic has a closed form */
    SWEEP(parameter_at), SWEEP(closest), SWEEP(specialize), SWEEP(elevate), SWEEP(flatten);
}

/* The reference triangle, with its inner nodes shaken until it folds. */
static void sweep_triangle(int p) {
    double *node = nodes;
    for (int k = 0; k <= p; k++)
        for (int j = 0; j <= p - k; j++) {
            *node++ = (double)j / p + (j * k % 3) * 0.3;
            *node++ = (double)k / p - (j * k % 2) * 0.4;
        }
    triangle = (casteljau_triangle){2, p, nodes};
    SWEEP(plain), SWEEP(accurate), SWEEP(jacobian), SWEEP(subdivide), SWEEP(from_standard);
    SWEEP(to_standard), SWEEP(area), SWEEP(orientation), SWEEP(quality), SWEEP(locate);
}

int main(void) {
    const double cusp[] = {0, 0, 1, 1, 0, 1, 1, 0}, uneven[] = {1, 1e6, 1e-3, 2};
    sweep_curve((casteljau_curve){2, 3, cusp, NULL});
    sweep_curve((casteljau_curve){2, 3, cusp, uneven});

    /* In space, of a degree beyond the tables, with a control polygon far longer than the curve. */
    for (int j = 0; j <= 52; j++) {
        nodes[3 * j] = j / 52.0;
        nodes[3 * j + 1] = j % 2;
        nodes[3 * j + 2] = j * j % 5;
        weights[j] = 1 + j % 3;
    }
    sweep_curve((casteljau_curve){3, 52, nodes, NULL});
    sweep_curve((casteljau_curve){3, 26, nodes, weights});

    sweep_triangle(3);
    sweep_triangle(13);

    /* This vanishes where s = t, which only exact arithmetic can show. */
    triangle = (casteljau_triangle){1, 8, nodes};
    for (int k = 0, n = 0; k <= 8; k++)
        for (int j = 0; j <= 8 - k; j++) nodes[n++] = (j - k) * 0.1;
    SWEEP(accurate);
    return faults != 0;
}
