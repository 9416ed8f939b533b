/* Paths, offsets and refitting, and what regions offer beyond Boolean operations. */
#include "samples.h"

#define AUTO CASTELJAU_TOL_AUTO

static casteljau_path *polyline(int count, const double *points, bool closed) {
    casteljau_path *path;
    OK(casteljau_path_from_points(count, points, closed, &path));
    return path;
}

static casteljau_region *square(double x, double y, double side) {
    casteljau_path *path = polyline(4, (double[]){x, y, x + side, y, x + side, y + side, x, y + side}, true);
    casteljau_region *region;
    OK(casteljau_path_fill(path, CASTELJAU_FILL_NONZERO, &region));
    casteljau_path_free(path);
    return region;
}

/* These two free what they measure. */
static double area_of(casteljau_region *region) {
    double area;
    OK(casteljau_region_area(region, &area));
    casteljau_region_free(region);
    return area;
}

static double length_of(casteljau_path *path) {
    double length;
    OK(casteljau_path_length(path, &length));
    casteljau_path_free(path);
    return length;
}

static const double bend[] = {0, 0, 4, 0, 4, 3};

static void making(void) {
    const casteljau_curves circle = {2, 4, circle_degrees, circle_nodes, circle_weights};
    const int halves[] = {2, 2}, too_few[] = {2, 1};
    const bool shut[] = {false, true};
    casteljau_path *path, *reversed;
    casteljau_curves curves;
    casteljau_region *region;
    int count, *counts;
    bool *closed, simple;
    double area;
    OK(casteljau_path_create(circle, 1, &circle_edges, NULL, &path));
    OK(casteljau_path_reverse(path, &reversed));
    OK(casteljau_path_polygons(reversed, 1, &area, &simple));
    EXPECT(simple), NEAR(area, -PI), NEAR(length_of(reversed), 2 * PI);
    casteljau_path_free(path);
    path = polyline(4, (double[]){0, 0, 1, 1, 1, 0, 0, 1}, true);
    OK(casteljau_path_polygons(path, 1, &area, &simple));
    EXPECT(!simple), NEAR(area, 0);
    casteljau_path_free(path);

    OK(casteljau_path_create(circle, 2, halves, NULL, &path));
    OK(casteljau_path_curves(path, &curves, &count, &counts, &closed));
    EXPECT(count == 2 && counts[1] == 2 && !closed[0] && !closed[1] && curves.count == 4 && curves.weights[10] == W);
    casteljau_curves_free(&curves), casteljau_free(counts), casteljau_free(closed);
    GIVES(NOT_CLOSED, casteljau_path_fill(path, CASTELJAU_FILL_NONZERO, &region));
    casteljau_path_free(path);
    GIVES(NOT_CLOSED, casteljau_path_create(circle, 2, halves, shut, &path));
    GIVES(BAD_SHAPE, casteljau_path_create(circle, 2, too_few, NULL, &path));
    GIVES(NOT_CLOSED, casteljau_path_create((casteljau_curves){2, 2, (int[]){1, 0}, bend, NULL}, 1, halves, NULL,
                                            &path));
    EXPECT(!path && !region);

    /* A point is stroked as a dot. */
    OK(casteljau_path_create((casteljau_curves){2, 1, (int[]){0}, bend, NULL}, 1, (int[]){1}, NULL, &path));
    OK(casteljau_path_stroke(path, 2, CASTELJAU_CAP_ROUND, CASTELJAU_JOIN_ROUND, 4, 0, NULL, 0, AUTO, &region));
    NEAR(area_of(region), PI);
    casteljau_path_free(path);
}

static void measures(void) {
    casteljau_path *path = polyline(3, bend, false), *other, *parts;
    double points[2][2], box[2][2], s[2], distances[2], nearest[2][2];
    int curves[2], count, shared;
    OK(casteljau_path_point_at_length(path, 2, (double[]){6, 1}, *points));
    NEAR(points[0][0], 4), NEAR(points[0][1], 2), NEAR(points[1][0], 1);
    GIVES(BAD_ARGUMENT, casteljau_path_point_at_length(path, 1, (double[]){7.1}, *points));
    OK(casteljau_path_closest(path, 2, (double[]){6, 1.5, 1, -1}, curves, s, distances, *nearest));
    EXPECT(curves[0] == 1 && curves[1] == 0), NEAR(s[0], 0.5), NEAR(distances[0], 2), NEAR(nearest[1][0], 1);
    OK(casteljau_path_transform(path, (double[]){0, -1, 1, 0}, (double[]){-2, 0}, &other));
    OK(casteljau_path_bounds(other, *box));
    EXPECT(box[0][0] == -5 && box[1][0] == -2 && box[1][1] == 4);
    OK(casteljau_path_distance(path, other, distances));
    NEAR(distances[0], 2);
    casteljau_path_free(other);

    /* Through the joint, back across the second side, and along the first. */
    casteljau_pair_intersection *found;
    casteljau_pair_overlap *overlaps;
    other = polyline(5, (double[]){3, -1, 5, 1, 3, 3, 2, 0, 1, 0}, false);
    OK(casteljau_path_intersect(path, other, AUTO, &count, &found, &shared, &overlaps));
    EXPECT(count == 2 && shared == 1 && found[0].i == 1 && found[0].s == 0 && found[1].j == 1 && overlaps[0].j == 3);
    NEAR(found[0].x, 4), NEAR(found[1].y, 2), NEAR(overlaps[0].s0, 0.25);
    casteljau_free(found), casteljau_free(overlaps), casteljau_path_free(other);

    casteljau_region *disc = make_disc();
    OK(casteljau_path_clip(path, disc, true, &parts));
    NEAR(length_of(parts), 1);
    OK(casteljau_path_clip(path, disc, false, &parts));
    NEAR(length_of(parts), 6);
    OK(casteljau_region_boundary(disc, &parts));
    NEAR(length_of(parts), 2 * PI);
    casteljau_region_free(disc), casteljau_path_free(path);
}

static void offsets(void) {
    casteljau_path *path = polyline(3, bend, false), *moved;
    casteljau_region *box = square(0, 0, 2), *region;
    OK(casteljau_path_stroke(path, 1, CASTELJAU_CAP_BUTT, CASTELJAU_JOIN_MITER, 4, 0, NULL, 0, AUTO, &region));
    NEAR(area_of(region), 7);
    OK(casteljau_path_stroke(path, 1, CASTELJAU_CAP_SQUARE, CASTELJAU_JOIN_BEVEL, 4, 0, NULL, 0, AUTO, &region));
    NEAR(area_of(region), 8 - 0.125);
    OK(casteljau_path_stroke(path, 0.5, CASTELJAU_CAP_BUTT, CASTELJAU_JOIN_ROUND, 4, 2, (double[]){1, 1.5}, 0.5, AUTO,
                             &region));
    NEAR(area_of(region), 0.5 * 2.5);
    GIVES(BAD_ARGUMENT, casteljau_path_stroke(path, -1, CASTELJAU_CAP_BUTT, CASTELJAU_JOIN_ROUND, 4, 0, NULL, 0, AUTO,
                                              &region));
    GIVES(BAD_ARGUMENT, casteljau_path_offset(path, 1, CASTELJAU_JOIN_ROUND, 4, 1e-300, &moved));
    OK(casteljau_path_offset(path, 1, CASTELJAU_JOIN_ROUND, 4, AUTO, &moved));
    NEAR(length_of(moved), 5);
    OK(casteljau_path_offset(path, -1, CASTELJAU_JOIN_ROUND, 4, AUTO, &moved));
    NEAR(length_of(moved), 7 + PI / 2);
    OK(casteljau_region_offset(box, 1, CASTELJAU_JOIN_ROUND, 4, AUTO, &region));
    NEAR(area_of(region), 12 + PI);
    OK(casteljau_region_offset(box, -2, CASTELJAU_JOIN_MITER, 4, AUTO, &region));
    EXPECT(area_of(region) == 0);

    double misfit[2];
    OK(casteljau_path_fillet(path, 1, &moved, misfit));
    EXPECT(isnan(misfit[0])), NEAR(length_of(moved), 5 + PI / 2);
    GIVES(BAD_ARGUMENT, casteljau_path_fillet(path, 3.5, &moved, misfit));
    EXPECT(!moved && misfit[0] == 4 && misfit[1] == 0);
    OK(casteljau_region_fillet(box, 0.5, &region, NULL));
    NEAR(area_of(region), 3 + PI / 4);
    casteljau_region_free(box), casteljau_path_free(path);
}

static int curves_of(casteljau_path *path) {
    casteljau_curves curves;
    int count, *counts;
    bool *closed;
    OK(casteljau_path_curves(path, &curves, &count, &counts, &closed));
    count = curves.count;
    casteljau_curves_free(&curves), casteljau_free(counts), casteljau_free(closed);
    return count;
}

static void refits(void) {
    double points[400][2];
    for (int i = 0; i < 400; i++) points[i][0] = cos(i * PI / 200), points[i][1] = sin(i * PI / 200);
    casteljau_path *polygon = polyline(400, *points, true), *path, *parabola;
    casteljau_region *filled, *region;
    OK(casteljau_path_simplify(polygon, 1e-3, &path));
    EXPECT(curves_of(path) <= 8 && fabs(length_of(path) - 2 * PI) < 1e-2);
    OK(casteljau_path_fill(polygon, CASTELJAU_FILL_EVEN_ODD, &filled));
    OK(casteljau_region_simplify(filled, 1e-3, &region));
    OK(casteljau_region_boundary(region, &path));
    EXPECT(curves_of(path) <= 8 && fabs(area_of(region) - PI) < 1e-2);
    casteljau_region_free(filled), casteljau_path_free(polygon), casteljau_path_free(path);

    const double nodes[] = {0, 0, 1, 2, 2, 0, 2, 0, 0, 0};
    OK(casteljau_path_create((casteljau_curves){2, 2, (int[]){2, 1}, nodes, NULL}, 1, (int[]){2}, NULL, &parabola));
    OK(casteljau_path_to_arcs(parabola, 1e-4, &path));
    OK(casteljau_path_fill(parabola, CASTELJAU_FILL_NONZERO, &filled));
    EXPECT(curves_of(path) > 4 && fabs(length_of(path) - length_of(parabola)) < 1e-3);
    OK(casteljau_region_to_arcs(filled, 1e-4, &region));
    EXPECT(fabs(area_of(region) - area_of(filled)) < 3e-4);
}

static void regions(void) {
    /* A row of 200 squares, each half on the one before, in a shuffled order; and a frame around a square. */
    casteljau_region *parts[202], *all, *outer = square(0, 10, 5), *inner = square(1, 11, 3), *image;
    for (int i = 0; i < 200; i++) parts[i] = square(i * 37 % 200 / 2.0, 0, 1);
    OK(casteljau_region_combine(outer, inner, CASTELJAU_BOOLEAN_DIFFERENCE, &parts[200]));
    parts[201] = square(2, 12, 1);
    OK(casteljau_region_union_all(202, (const casteljau_region *const *)parts, &all));
    int count, *owners;
    double *areas, centroid[2], moments[3][3];
    OK(casteljau_region_components(all, &count, &owners));
    OK(casteljau_region_loops(all, &count, NULL, NULL, NULL, NULL, &areas));
    EXPECT(count == 4);
    for (int k = 0; k < 4; k++) EXPECT(areas[k] > 0 ? owners[k] == k : areas[owners[k]] == 25);
    casteljau_free(owners), casteljau_free(areas);
    NEAR(area_of(all), 100.5 + 16 + 1);
    for (int i = 0; i < 202; i++) casteljau_region_free(parts[i]);
    OK(casteljau_region_union_all(0, NULL, &all));
    GIVES(SINGULAR, casteljau_region_centroid(all, centroid));
    EXPECT(area_of(all) == 0);

    /* A mirror image with a shear, and a map that flattens. */
    OK(casteljau_region_transform(inner, (double[]){-2, 1, 0, 1}, NULL, &image));
    OK(casteljau_region_centroid(image, centroid));
    NEAR(centroid[0], 7.5), NEAR(centroid[1], 12.5), NEAR(area_of(image), 18);
    OK(casteljau_region_transform(inner, (double[]){1, 1, 1, 1}, NULL, &image));
    EXPECT(area_of(image) == 0);
    OK(casteljau_region_moments(inner, 2, (double[]){1, 12.5}, *moments));
    NEAR(moments[0][0], 9), NEAR(moments[1][0], 13.5), NEAR(moments[0][1], 0), NEAR(moments[2][2], 9 * 2.25);
    casteljau_region_free(outer), casteljau_region_free(inner);
}

int main(void) {
    making();
    measures();
    offsets();
    refits();
    regions();
    return 0;
}
