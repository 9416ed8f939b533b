/* A topic of the digest: paths. */
#include "digest.h"

enum { EDGES = 5, POINTS = 20 };
#define AUTO CASTELJAU_TOL_AUTO

static void record_curves(casteljau_curves curves) {
    int size = curves.count;
    for (int i = 0; i < curves.count; i++) size += curves.degrees[i];
    record_integers(curves.count, curves.degrees);
    record(curves.dimension * size, curves.nodes);
    record(curves.weights ? size : 0, curves.weights);
}

/* These two free what they record. */
static void use_path(casteljau_path *path) {
    casteljau_curves curves;
    int count, *counts;
    bool *closed;
    OK(casteljau_path_curves(path, &curves, &count, &counts, &closed));
    record_curves(curves);
    record_integers(count, counts);
    record_flags(count, closed);
    casteljau_curves_free(&curves), casteljau_free(counts), casteljau_free(closed), casteljau_path_free(path);
}

static void use_region(casteljau_region *region) {
    record_region(region);
    casteljau_region_free(region);
}

static casteljau_path *draw_path(int degree, bool closed) {
    double nodes[EDGES * 8];
    int degrees[EDGES], edges = EDGES, size = degree + 1;
    casteljau_path *path;
    draw_reals(2 * size * EDGES, nodes);
    for (int i = 0; i < EDGES; i++) {
        degrees[i] = degree;
        for (int j = 0; j < 2 && (closed || i + 1 < EDGES); j++)
            nodes[2 * (i * size + degree) + j] = nodes[2 * ((i + 1) % EDGES * size) + j];
    }
    OK(casteljau_path_create((casteljau_curves){2, EDGES, degrees, nodes, NULL}, 1, &edges, NULL, &path));
    return path;
}

static casteljau_region *draw_filled(int degree) {
    casteljau_path *path = draw_path(degree, true);
    casteljau_region *region;
    OK(casteljau_path_fill(path, CASTELJAU_FILL_NONZERO, &region));
    casteljau_path_free(path);
    return region;
}

static void splines(void) {
    double numbers[2 * POINTS];
    casteljau_curves curves;
    for (int i = 0; i < 20; i++) {
        double knots[POINTS + 6] = {0};
        for (int j = 1; j < POINTS + 6; j++) knots[j] = knots[j - 1] + draw(0, 7) / 7.0;
        draw_reals(2 * POINTS, numbers);
        OK(casteljau_curves_from_bspline(2, 1 + i % 5, POINTS, numbers, NULL, knots, &curves));
        record_curves(curves);
        casteljau_curves_free(&curves);
    }
    line("B-splines");
}

void paths(void) {
    splines();
    for (int i = 0; i < 12; i++) {
        casteljau_path *a = draw_path(1 + i % 3, false), *b = draw_path(3, true), *far;
        casteljau_pair_intersection *found;
        casteljau_pair_overlap *overlaps;
        double points[2 * POINTS], results[4][POINTS];
        int curves[POINTS], count, shared;
        draw_reals(2 * POINTS, points);
        OK(casteljau_path_closest(a, POINTS, points, curves, results[0], results[1], results[2]));
        record(4 * POINTS, *results);
        OK(casteljau_path_transform(b, NULL, (double[]){3, 1}, &far));
        OK(casteljau_path_distance(a, far, results[0]));
        OK(casteljau_path_length(a, results[0] + 1));
        OK(casteljau_path_point_at_length(a, 1, (double[]){results[0][1] / 3}, results[0] + 2));
        record(4, *results);
        OK(casteljau_path_intersect(a, b, AUTO, &count, &found, &shared, &overlaps));
        for (int k = 0; k < count; k++) record(2, (double[]){found[k].x, found[k].t});
        casteljau_free(found), casteljau_free(overlaps);
        casteljau_path_free(a), casteljau_path_free(b), casteljau_path_free(far);
    }
    line("measures");
    for (int i = 0; i < 6; i++) {
        casteljau_region *parts[3], *all;
        casteljau_path *path = draw_path(3, false), *clipped;
        double moments[9];
        for (int k = 0; k < 3; k++) parts[k] = draw_filled(1 + k);
        OK(casteljau_region_union_all(3, (const casteljau_region *const *)parts, &all));
        OK(casteljau_path_clip(path, all, i % 2, &clipped));
        OK(casteljau_region_moments(all, 2, NULL, moments));
        record(9, moments);
        use_path(clipped), use_region(all), casteljau_path_free(path);
        for (int k = 0; k < 3; k++) casteljau_region_free(parts[k]);
    }
    line("with regions");
}
