/* A topic of the digest: paths. */
#include "digest.h"

enum { CURVES = 5, POINTS = 20, CASES = 12 };

/* One open chain of cubics. */
static casteljau_path *draw_path(void) {
    static const int count = CURVES, degrees[CURVES] = {3, 3, 3, 3, 3};
    double nodes[8 * CURVES];
    casteljau_path *path;
    draw_on_grid(8 * CURVES, -1, 1, 1 << 28, nodes);
    for (int i = 1; i < CURVES; i++) nodes[8 * i] = nodes[8 * i - 2], nodes[8 * i + 1] = nodes[8 * i - 1];
    OK(casteljau_path_create((casteljau_curves){2, CURVES, degrees, nodes, NULL}, 1, &count, NULL, &path));
    return path;
}

static void record_and_free(casteljau_curves *curves) {
    int size = 0;
    for (int i = 0; i < curves->count; i++) size += curves->degrees[i] + 1;
    record_integers(curves->count, curves->degrees);
    record(curves->dimension * size, curves->nodes);
    record(curves->weights ? size : 0, curves->weights);
    casteljau_curves_free(curves);
}

static void record_path_and_free(casteljau_path *path) {
    casteljau_curves curves;
    int subpaths, *counts;
    bool *closed;
    OK(casteljau_path_curves(path, &curves, &subpaths, &counts, &closed));
    record_integers(subpaths, counts);
    record_flags(subpaths, closed);
    record_and_free(&curves);
    casteljau_free(counts);
    casteljau_free(closed);
    casteljau_path_free(path);
}

static void measures(const casteljau_path *path) {
    double points[2 * POINTS], s[2 * POINTS], distances[POINTS];
    int nearest[POINTS];
    draw_on_grid(2 * POINTS, 0, 1, 1 << 28, points);
    OK(casteljau_path_point_at_length(path, POINTS, points, s));
    record(2 * POINTS, s);
    OK(casteljau_path_closest(path, POINTS, points, nearest, s, distances, NULL));
    record_integers(POINTS, nearest);
    record(POINTS, s);
    record(POINTS, distances);
}

static void clips(const casteljau_path *path) {
    double corners[2 * POINTS];
    casteljau_path *outline, *parts;
    casteljau_region *region;
    draw_reals(2 * POINTS, corners);
    OK(casteljau_path_from_points(POINTS, corners, true, &outline));
    OK(casteljau_path_fill(outline, CASTELJAU_FILL_NONZERO, &region));
    OK(casteljau_path_clip(path, region, true, &parts));
    record_path_and_free(parts);
    casteljau_path_free(outline);
    casteljau_region_free(region);
}

static void on_paths(const char *name, void (*job)(const casteljau_path *)) {
    for (int i = 0; i < CASES; i++) {
        casteljau_path *path = draw_path();
        job(path);
        casteljau_path_free(path);
    }
    line(name);
}

void paths(void) {
    on_paths("measures", measures);
    on_paths("clipped", clips);
}
