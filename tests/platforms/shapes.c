/* Topics of the digest: curves, their intersections, and triangles. */
#include "digest.h"

enum { CASES = 48, POINTS = 37, MOST = 3 * 66 };

typedef struct {
    double nodes[MOST], weights[MOST];
} storage;

/* Every third is rational. */
static casteljau_curve draw_curve(int dimension, int degree, int steps, storage *room) {
    draw_on_grid(dimension * (degree + 1), -1, 1, steps, room->nodes);
    draw_on_grid(degree + 1, 1, 3, steps, room->weights);
    return (casteljau_curve){dimension, degree, room->nodes, draw(0, 2) ? NULL : room->weights};
}

static double s[3 * POINTS], first[4 * MOST], second[MOST];

static void values(casteljau_curve curve) {
    for (int k = CASTELJAU_K_AUTO; k <= 8; k++) {
        OK(casteljau_curve_evaluate(curve, k, POINTS, s, first));
        record(POINTS * curve.dimension, first);
    }
}

static void derivatives(casteljau_curve curve) {
    OK(casteljau_curve_evaluate_derivative(curve, draw(1, 3), POINTS, s, first));
    record(POINTS * curve.dimension, first);
    OK(casteljau_curve_curvature(curve, POINTS, s, first, second));
    record(POINTS * curve.dimension, first);
    record(POINTS, second);
}

static void lengths(casteljau_curve curve) {
    OK(casteljau_curve_length(curve, first));
    OK(casteljau_curve_parameter_at(curve, 5, s, first + 1));
    record(6, first);
}

static void extremes(casteljau_curve curve) {
    OK(casteljau_curve_bounds(curve, first));
    record(2 * curve.dimension, first);
    OK(casteljau_curve_closest(curve, POINTS, s, first, second));
    record(POINTS, first);
    record(POINTS, second);
}

static void parts(casteljau_curve curve) {
    int count;
    double *corners;
    OK(casteljau_curve_specialize(curve, s[0], s[1], first, second));
    record((curve.degree + 1) * curve.dimension, first);
    OK(casteljau_curve_elevate(curve, curve.degree + 3, first, second));
    record((curve.degree + 4) * curve.dimension, first);
    OK(casteljau_curve_flatten(curve, 0x1p-10, &count, &corners));
    record(count, corners);
    casteljau_free(corners);
}

static void on_curves(const char *name, void (*job)(casteljau_curve)) {
    storage room;
    for (int i = 0; i < CASES; i++) {
        draw_on_grid(3 * POINTS, 0, 1, 1 << 30, s);
        job(draw_curve(2 + i / 12 % 2, 1 + i % 12, 1 << 28, &room));
    }
    line(name);
}

void curves(void) {
    on_curves("values", values);
    on_curves("derivatives", derivatives);
    on_curves("lengths", lengths);
    on_curves("bounds and closest points", extremes);
    on_curves("parts and polylines", parts);
}

/* Without b, of a with itself. */
static void intersect(casteljau_curve a, const casteljau_curve *b) {
    casteljau_intersection *found;
    casteljau_overlap *overlaps;
    int counts[2];
    OK(b ? casteljau_curve_intersect(a, *b, CASTELJAU_TOL_AUTO, counts, &found, counts + 1, &overlaps)
         : casteljau_curve_self_intersect(a, CASTELJAU_TOL_AUTO, counts, &found, counts + 1, &overlaps));
    record_integers(2, counts);
    for (int i = 0; i < counts[0]; i++) {
        record(3, (double[]){found[i].s, found[i].t, found[i].condition});
        record_flags(1, &found[i].tangent);
    }
    for (int i = 0; i < counts[1]; i++)
        record(4, (double[]){overlaps[i].s0, overlaps[i].s1, overlaps[i].t0, overlaps[i].t1});
    casteljau_free(found);
    casteljau_free(overlaps);
}

void intersections(void) {
    storage one, other;
    for (int coarse = 0; coarse < 2; coarse++) {
        int steps = coarse ? 2 : 1 << 28;
        for (int i = 0; i < 500; i++) {
            casteljau_curve a = draw_curve(2, 1 + i % 7, steps, &one), b = draw_curve(2, 1 + i % 5, steps, &other);
            intersect(a, &b);
        }
        line(coarse ? "on a coarse grid" : "in general position");
    }
    for (int i = 0; i < 60; i++) {
        casteljau_curve a = draw_curve(2, 2 + i % 4, 1 << 28, &one), b = a;
        OK(casteljau_curve_specialize(a, 0.25, 0.875, other.nodes, other.weights));
        b.nodes = other.nodes, b.weights = a.weights ? other.weights : NULL;
        intersect(a, &b);
        other.nodes[2] += ldexp(1, -draw(10, 40));
        intersect(a, &b);
    }
    line("overlapping, and nearly so");
    for (int i = 0; i < 100; i++) intersect(draw_curve(2, 3 + i % 7, 1 << 28, &one), NULL);
    line("of a curve with itself");
}

/* The triangle with legs of length `degree`, gently bent. */
static casteljau_triangle draw_triangle(int degree, double *nodes) {
    double *next = nodes;
    for (int k = 0; k <= degree; k++)
        for (int j = 0; j <= degree - k; j++) {
            *next++ = (j * (1 << 27) + draw(0, 1 << 25)) * 0x1p-27;
            *next++ = (k * (1 << 27) + draw(0, 1 << 25)) * 0x1p-27;
        }
    return (casteljau_triangle){2, degree, nodes};
}

static void triangle_values(casteljau_triangle triangle) {
    for (int k = CASTELJAU_K_AUTO; k <= 8; k++) {
        OK(casteljau_triangle_evaluate(triangle, k, POINTS, s, first));
        record(2 * POINTS, first);
    }
    OK(casteljau_triangle_jacobian(triangle, POINTS, s, first));
    record(4 * POINTS, first);
}

static void nets(casteljau_triangle triangle) {
    int size = (triangle.degree + 1) * (triangle.degree + 2);
    OK(casteljau_triangle_subdivide(triangle, first));
    record(4 * size, first);
    OK(casteljau_triangle_elevate(triangle, first));
    record(size + 2 * triangle.degree + 4, first);
    OK(casteljau_triangle_from_standard_nodes(triangle, first));
    OK(casteljau_triangle_to_standard_nodes(triangle, first + size));
    record(2 * size, first);
}

static void measures(casteljau_triangle triangle) {
    int orientation;
    OK(casteljau_triangle_area(triangle, first));
    OK(casteljau_triangle_quality(triangle, first + 1));
    OK(casteljau_triangle_orientation(triangle, &orientation));
    record(2, first);
    record_integers(1, &orientation);
}

static void locations(casteljau_triangle triangle) {
    bool inside[POINTS];
    OK(casteljau_triangle_locate(triangle, CASTELJAU_TOL_AUTO, POINTS, s, first, inside));
    record(2 * POINTS, first);
    record_flags(POINTS, inside);
}

static void on_triangles(const char *name, void (*job)(casteljau_triangle)) {
    double nodes[MOST];
    for (int i = 0; i < CASES / 2; i++) {
        draw_on_grid(2 * POINTS, 0, 1, 1 << 30, s);
        job(draw_triangle(1 + i % 8, nodes));
    }
    line(name);
}

void triangles(void) {
    on_triangles("values", triangle_values);
    on_triangles("nets", nets);
    on_triangles("measures", measures);
    on_triangles("locations", locations);
}
