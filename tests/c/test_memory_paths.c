/* New curves, paths, offsets and refitting, with each allocation failing in turn. */
#include "scarce_memory.h"

#define TRY(call) if (status == CASTELJAU_STATUS_OK) status = (call)
#define AUTO CASTELJAU_TOL_AUTO

/* A loop of a cubic, a conic and a line. */
static const double nodes[] = {0, 0, 1, -1, 2, 1, 3, 0, 3, 0, 3, 2, 1, 2, 1, 2, 0, 0};
static const double weights[] = {1, 1, 1, 1, 1, 0.8, 1, 1, 1}, zigzag[] = {-1, 1, 1, 1, 2, 3, 4, 1}, radii[] = {2, 1};
static const double mirror[] = {-1, 0, 0, 1}, flat[] = {1, 0, 0, 1e-3};
static const int degrees[] = {3, 2, 1}, three = 3;
static const casteljau_curves loop = {2, 3, degrees, nodes, weights};
static const casteljau_curve cubic = {2, 3, nodes, NULL}, conic = {2, 2, nodes + 8, weights + 4};

static int new_curves(void) {
    const double knots[] = {0, 0, 0, 1, 2, 2, 2}, cuts[] = {0.25, 0.5};
    casteljau_curve made[3] = {{0}};
    casteljau_curves many[2] = {{0}};
    double room[3][30], st[] = {0.9, 0.1};
    bool truth;
    int status = casteljau_curve_arc(nodes, radii, 0, 0, 4, &made[0]);
    TRY(casteljau_curve_derivative(conic, &made[1]));
    TRY(casteljau_curve_lowest_degree(cubic, 1, &made[2]));
    TRY(casteljau_curves_arc(nodes, radii, 0, 0, 4, &many[0]));
    TRY(casteljau_curves_from_bspline(2, 2, 4, nodes, weights + 3, knots, &many[1]));
    TRY(casteljau_curve_split(conic, 2, cuts, room[0], room[1]));
    TRY(casteljau_curve_reduce(conic, room[0], room[1]));
    TRY(casteljau_curve_transform(2, 4, nodes, 2, mirror, radii, room[0]));
    TRY(casteljau_curve_length_at(cubic, 2, cuts, room[0]));
    TRY(casteljau_curve_locate(cubic, AUTO, nodes, room[0], &truth));
    TRY(casteljau_curve_newton(cubic, conic, true, 1e-15, 50, st, &truth, NULL));
    TRY(casteljau_polynomial_newton(3, zigzag, NULL, CASTELJAU_NEWTON_FULL, 1e-15, 50, 1, st, &truth, NULL));
    TRY(casteljau_curve_fit(2, 9, nodes, NULL, false, 2, NULL, room[0]));
    for (int i = 0; i < 3; i++) casteljau_curve_free(&made[i]);
    for (int i = 0; i < 2; i++) casteljau_curves_free(&many[i]);
    return status;
}

static int many_curves(void) {
    double room[2][30], *corners = NULL;
    casteljau_pair_intersection *points[2] = {0};
    casteljau_pair_overlap *overlaps[2] = {0};
    int counts[3];
    int status = casteljau_curves_evaluate(loop, 1, 2, weights + 4, room[0]);
    TRY(casteljau_curves_length(loop, room[0]));
    TRY(casteljau_curves_bounds(loop, room[0]));
    TRY(casteljau_curves_closest(loop, zigzag, room[0], room[1]));
    TRY(casteljau_curves_flatten(loop, 0.01, counts, &corners));
    TRY(casteljau_curves_intersect_pairs(loop, loop, AUTO, counts, &points[0], counts + 1, &overlaps[0]));
    TRY(casteljau_curves_intersect_among(loop, AUTO, counts, &points[1], counts + 1, &overlaps[1]));
    for (int i = 0; i < 2; i++) casteljau_free(points[i]), casteljau_free(overlaps[i]);
    casteljau_free(corners);
    return status;
}

static int task;

static int on_paths(void) {
    casteljau_path *closed = NULL, *open = NULL, *made = NULL;
    casteljau_region *filled = NULL, *region = NULL;
    casteljau_pair_intersection *points = NULL;
    casteljau_pair_overlap *overlaps = NULL;
    casteljau_curves curves = {0};
    double room[3][9];
    int counts[4], *numbers = NULL;
    bool simple, *flags = NULL;
    int status = casteljau_path_create(loop, 1, &three, NULL, &closed);
    TRY(casteljau_path_from_points(4, zigzag, false, &open));
    TRY(casteljau_path_fill(closed, CASTELJAU_FILL_NONZERO, &filled));
    const casteljau_region *copies[14];
    for (int i = 0; i < 14; i++) copies[i] = filled;
    if (status == CASTELJAU_STATUS_OK) switch (task) {
        case 0:
            TRY(casteljau_path_curves(closed, &curves, counts, &numbers, &flags));
            TRY(casteljau_path_reverse(closed, &made));
            TRY(casteljau_path_point_at_length(closed, 2, radii, room[0]));
            TRY(casteljau_path_closest(closed, 4, zigzag, counts, room[0], room[1], room[2]));
            TRY(casteljau_path_polygons(closed, 1, room[0], &simple));
            break;
        case 1:
            TRY(casteljau_path_intersect(closed, open, AUTO, counts, &points, counts + 1, &overlaps));
            TRY(casteljau_path_transform(open, mirror, radii, &made));
            TRY(casteljau_path_distance(closed, made, room[0]));
            break;
        case 2:
            TRY(casteljau_region_transform(filled, mirror, NULL, &region));
            TRY(casteljau_region_components(filled, counts, &numbers));
            TRY(casteljau_region_centroid(filled, room[0]));
            TRY(casteljau_region_moments(filled, 2, NULL, room[0]));
            TRY(casteljau_path_clip(open, filled, true, &made));
            break;
        case 3: status = casteljau_region_transform(filled, flat, NULL, &region); break;
        case 4: status = casteljau_region_union_all(14, copies, &region); break;
        case 5:
            status = casteljau_path_stroke(closed, 1, CASTELJAU_CAP_BUTT, CASTELJAU_JOIN_MITER, 4, 2, radii, 0, 0.01,
                                           &region);
            break;
        case 6:
            status = casteljau_path_stroke(closed, 3, CASTELJAU_CAP_ROUND, CASTELJAU_JOIN_ROUND, 4, 0, NULL, 0, 0.01,
                                           &region);
            break;
        case 7: status = casteljau_path_offset(closed, 0.5, CASTELJAU_JOIN_BEVEL, 4, 0.01, &made); break;
        case 8: status = casteljau_region_offset(filled, -0.3, CASTELJAU_JOIN_ROUND, 4, 0.01, &region); break;
        case 9: status = casteljau_region_fillet(filled, 0.1, &region, NULL); break;
        case 10: status = casteljau_region_simplify(filled, 0.05, &region); break;
        case 11: status = casteljau_region_to_arcs(filled, 0.01, &region); break;
        case 12: status = casteljau_path_simplify(open, 0.5, &made); break;
    }
    casteljau_path_free(closed), casteljau_path_free(open), casteljau_path_free(made);
    casteljau_region_free(filled), casteljau_region_free(region), casteljau_curves_free(&curves);
    casteljau_free(points), casteljau_free(overlaps), casteljau_free(numbers), casteljau_free(flags);
    return status;
}

int main(void) {
    SWEEP(new_curves);
    SWEEP(many_curves);
    for (task = 0; task <= 12; task++) {
        char name[20];
        snprintf(name, sizeof name, "task %d", task);
        sweep(name, on_paths);
    }
    return faults > 0;
}
