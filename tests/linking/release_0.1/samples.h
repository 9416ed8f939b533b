/* Shapes and meshes for the tests. */
#include "expectations.h"

#define PI 3.14159265358979323846
#define W 0.70710678118654752440

static const double arch_nodes[] = {0, 0, 1, 2, 2, 0}, corner_nodes[] = {0, 0, 1, 0, 0, 1};
static const double bulge_nodes[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 2, 0, 2};
static const double circle_nodes[] = {1, 0, 1, 1, 0, 1, 0, 1, -1, 1, -1, 0, -1, 0, -1, -1, 0, -1, 0, -1, 1, -1, 1, 0};
static const double circle_weights[] = {1, W, 1, 1, W, 1, 1, W, 1, 1, W, 1};
static const int circle_edges = 4, circle_degrees[] = {2, 2, 2, 2};

static const casteljau_curve arch = {2, 2, arch_nodes, NULL}; /* x = 2 s, y = 4 s (1 - s) */
static const casteljau_curve quarter = {2, 2, circle_nodes, circle_weights};
static const casteljau_triangle corner = {2, 1, corner_nodes};
static const casteljau_triangle bulge = {2, 2, bulge_nodes}; /* x = 2 s, y = 2 t + 2 s t */

/* The unit square in two cells, and in four about a point inside. */
static const double square_points[] = {0, 0, 1, 0, 1, 1, 0, 1, 0.375, 0.25};
static const int two_cells[] = {0, 1, 2, 0, 2, 3}, four_cells[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4};

static inline casteljau_region *make_disc(void) {
    casteljau_region *disc;
    OK(casteljau_region_create(1, &circle_edges, circle_degrees, circle_nodes, circle_weights, CASTELJAU_FILL_NONZERO,
                               &disc));
    return disc;
}

static inline casteljau_space *make_space(int cell_count, int degree) {
    casteljau_space *space;
    OK(casteljau_space_create(5, square_points, 1, cell_count, cell_count == 2 ? two_cells : four_cells, degree,
                              CASTELJAU_BASIS_REFERENCE, &space, NULL));
    return space;
}
