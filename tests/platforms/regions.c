/* A topic of the digest: regions. */
#include "digest.h"

enum { MOST_EDGES = 200, POINTS = 50 };

/* What one loop encloses, which crosses itself. */
static casteljau_region *draw_region(int edges, int degree, bool rational, int steps) {
    double nodes[MOST_EDGES * 8], weights[MOST_EDGES * 4];
    int degrees[MOST_EDGES], size = degree + 1;
    casteljau_region *region;
    draw_on_grid(2 * size * edges, -1, 1, steps, nodes);
    draw_on_grid(size * edges, 1, 2, steps, weights);
    for (int i = 0; i < edges; i++) {
        degrees[i] = degree;
        for (int j = 0; j < 2; j++) nodes[2 * (i * size + degree) + j] = nodes[2 * ((i + 1) % edges * size) + j];
    }
    int rule = draw(CASTELJAU_FILL_NONZERO, CASTELJAU_FILL_EVEN_ODD);
    OK(casteljau_region_create(1, &edges, degrees, nodes, rational ? weights : NULL, rule, &region));
    return region;
}

void record_region(const casteljau_region *region) {
    int loops, *edge_counts, *degrees, edges = 0, size = 0;
    double *nodes, *weights;
    OK(casteljau_region_loops(region, &loops, &edge_counts, &degrees, &nodes, &weights, NULL));
    for (int i = 0; i < loops; i++) edges += edge_counts[i];
    for (int i = 0; i < edges; i++) size += degrees[i] + 1;
    record_integers(loops, edge_counts);
    record_integers(edges, degrees);
    record(2 * size, nodes);
    record(weights ? size : 0, weights);
    casteljau_free(edge_counts);
    casteljau_free(degrees);
    casteljau_free(nodes);
    casteljau_free(weights);
}

static void combine(int cases, int edges, int degree, bool rational, int steps) {
    for (int i = 0; i < cases; i++) {
        casteljau_region *a = draw_region(edges, degree, rational, steps);
        casteljau_region *b = draw_region(edges, degree, rational, steps), *result;
        OK(casteljau_region_combine(a, b, CASTELJAU_BOOLEAN_UNION + i % 4, &result));
        record_region(result);
        casteljau_region_free(a);
        casteljau_region_free(b);
        casteljau_region_free(result);
    }
}

static void measure(bool rational) {
    for (int i = 0; i < 24; i++) {
        casteljau_region *region = draw_region(4, 1 + i % 3, rational, 1 << 28);
        double sizes[5], points[2 * POINTS], *places, *weights;
        bool inside[POINTS];
        int count;
        OK(casteljau_region_area(region, sizes));
        OK(casteljau_region_bounds(region, sizes + 1));
        record(5, sizes);
        draw_reals(2 * POINTS, points);
        OK(casteljau_region_contains(region, POINTS, points, inside));
        record_flags(POINTS, inside);
        OK(casteljau_region_quadrature(region, i, &count, &places, &weights));
        record(2 * count, places);
        record(count, weights);
        casteljau_free(places);
        casteljau_free(weights);
        casteljau_region_free(region);
    }
}

void regions(void) {
    combine(40, 12, 1, false, 1 << 28);
    combine(1, 80, 1, false, 1 << 28);
    line("polygons");
    combine(40, 8, 1, false, 2);
    combine(24, 3, 2, false, 2);
    line("on a coarse grid");
    combine(24, 4, 3, false, 1 << 28);
    line("cubic");
    combine(24, 4, 2, true, 1 << 28);
    line("rational");
    measure(false);
    line("measures");
    measure(true);
    line("rational measures");
}
