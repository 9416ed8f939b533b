/* Curves that are made, edited and treated many at a time, and the rest of polynomials and triangles. */
#include <string.h>

#include "samples.h"

static const double origin[] = {0, 0}, unit_radii[] = {1, 1};

static void polynomials(void) {
    const double roots[] = {0.25, 0.75, 3}, interval[] = {0, 2}, at = 1.5;
    double b[4], quotient[3], raised[6], part[4], value, correction, s[] = {0.1, 0.9};
    bool converged[2];
    int iterations[2];
    OK(casteljau_polynomial_from_roots(3, roots, interval, b));
    OK(casteljau_polynomial_newton(3, b, interval, CASTELJAU_NEWTON_FULL, 1e-15, 100, 2, s, converged, iterations));
    EXPECT(converged[0] && converged[1] && iterations[0] > 1);
    NEAR(s[0], 0.25), NEAR(s[1], 0.75);
    s[0] = 0.1;
    OK(casteljau_polynomial_newton(3, b, interval, CASTELJAU_NEWTON_BASIC, 1e-15, 1, 1, s, converged, NULL));
    EXPECT(!converged[0]);
    OK(casteljau_polynomial_deflate(3, b, interval, 3, quotient));
    OK(casteljau_polynomial_evaluate(2, quotient, interval, 1, 1, &at, &value));
    NEAR(value, 1.25 * 0.75);
    OK(casteljau_polynomial_elevate(3, b, 5, raised));
    OK(casteljau_polynomial_evaluate(5, raised, interval, 1, 1, &at, &value));
    NEAR(value, -1.5 * 1.25 * 0.75);
    OK(casteljau_polynomial_specialize(3, b, interval, 1.5, 3, part));
    NEAR(part[0], value), NEAR(part[3], 0);
    GIVES(BAD_ARGUMENT, casteljau_polynomial_specialize(3, b, interval, 1, 1, part));
    GIVES(BAD_SHAPE, casteljau_polynomial_deflate(0, b, NULL, 3, quotient));

    /* 3 s - 1 at the double below 1/3 is -2^-54, and its root has the condition number (4/3)/(s 3). */
    const double line[] = {-1, 2}, third = 1.0 / 3;
    OK(casteljau_polynomial_evaluate_split(1, line, 1, &third, &value, &correction));
    EXPECT(value + correction == -0x1p-54);
    OK(casteljau_polynomial_root_condition(1, line, NULL, 1, &third, &value));
    NEAR(value, 4.0 / 3);
}

static void arcs(void) {
    const double center[] = {1, 2}, radii[] = {3, 1};
    casteljau_curve arc;
    casteljau_curves parts;
    double length, lengths[3], box[2][2];
    OK(casteljau_curve_arc(origin, unit_radii, 0, 1, 5, &arc));
    OK(casteljau_curve_length(arc, &length));
    EXPECT(arc.degree == 6 && fabs(length - 5) < 1e-11);
    casteljau_curve_free(&arc);
    EXPECT(!arc.nodes && !arc.weights);
    OK(casteljau_curve_arc(center, radii, PI / 2, 0, 2 * PI, &arc));
    OK(casteljau_curve_bounds(arc, *box));
    NEAR(box[0][0], 0), NEAR(box[0][1], -1), NEAR(box[1][0], 2), NEAR(box[1][1], 5);
    casteljau_curve_free(&arc);
    OK(casteljau_curves_arc(origin, unit_radii, 0, 0, -4.5, &parts));
    EXPECT(parts.count == 3 && parts.degrees[2] == 2 && parts.nodes[3] < 0);
    OK(casteljau_curves_length(parts, lengths));
    NEAR(lengths[0], 1.5), NEAR(lengths[2], 1.5);
    casteljau_curves_free(&parts);
    GIVES(BAD_ARGUMENT, casteljau_curve_arc(origin, unit_radii, 0, 0, 7, &arc));
    GIVES(BAD_ARGUMENT, casteljau_curves_arc(origin, origin, 0, 0, 1, &parts));
    EXPECT(!arc.nodes && !parts.nodes);
}

static void splines_and_fits(void) {
    const double controls[] = {0, 0, 1, 2, 3, 2, 4, 0}, knots[] = {0, 0, 0, 1, 2, 2, 2},
        descending[] = {0, 0, 0, 3, 2, 2, 2};
    const double expected[] = {0, 0, 1, 2, 2, 2, 2, 2, 3, 2, 4, 0}, s[] = {0, 0.1, 0.3, 0.45, 0.6, 0.85, 1};
    casteljau_curves spans;
    double points[7][2], nodes[6];
    OK(casteljau_curves_from_bspline(2, 2, 4, controls, NULL, knots, &spans));
    EXPECT(spans.count == 2 && !spans.weights && !memcmp(spans.nodes, expected, sizeof expected));
    casteljau_curves_free(&spans);
    GIVES(BAD_ARGUMENT, casteljau_curves_from_bspline(2, 2, 4, controls, NULL, descending, &spans));

    OK(casteljau_curve_evaluate(arch, 1, 7, s, *points));
    OK(casteljau_curve_fit(2, 7, *points, s, false, 2, NULL, nodes));
    for (int i = 0; i < 6; i++) NEAR(nodes[i], arch_nodes[i]);
    OK(casteljau_curve_evaluate(quarter, 1, 7, s, *points));
    OK(casteljau_curve_fit(2, 7, *points, NULL, true, 2, circle_weights, nodes));
    for (int i = 0; i < 6; i++) EXPECT(fabs(nodes[i] - circle_nodes[i]) < 1e-9);
    GIVES(BAD_SHAPE, casteljau_curve_fit(2, 2, *points, NULL, false, 2, NULL, nodes));
}

static void edits(void) {
    const double cuts[] = {0.25, 0.5}, backwards[] = {0.5, 0.25}, top[] = {1, 1}, beside[] = {1, 2}, half = 0.5;
    const double linear[3][2] = {{0, 1}, {2, 0}, {1, 1}}, offset[] = {0, 0, 10};
    double parts[3][3][2], weights[3][3], raised[5][2], lower[4][2], images[3][3], s, length;
    bool found;
    OK(casteljau_curve_split(quarter, 2, cuts, **parts, *weights));
    NEAR(parts[1][2][0], W), NEAR(parts[2][0][1], W);
    GIVES(BAD_ARGUMENT, casteljau_curve_split(arch, 2, backwards, **parts, NULL));
    GIVES(BAD_ARGUMENT, casteljau_curve_split(quarter, 2, cuts, **parts, NULL));

    casteljau_curve made, quartic = {2, 4, *raised, NULL};
    OK(casteljau_curve_elevate(arch, 4, *raised, NULL));
    OK(casteljau_curve_reduce(quartic, *lower, NULL));
    NEAR(lower[1][0], 2.0 / 3), NEAR(lower[1][1], 4.0 / 3);
    OK(casteljau_curve_lowest_degree(quartic, CASTELJAU_TOL_AUTO, &made));
    EXPECT(made.degree == 2 && !made.weights), NEAR(made.nodes[3], 2);
    casteljau_curve_free(&made);
    OK(casteljau_curve_derivative(arch, &made));
    EXPECT(made.degree == 1 && made.nodes[1] == 4 && made.nodes[3] == -4);
    casteljau_curve_free(&made);
    OK(casteljau_curve_derivative(quarter, &made));
    EXPECT(made.degree == 4 && made.weights), NEAR(made.nodes[1], 2 * W);
    casteljau_curve_free(&made);

    OK(casteljau_curve_transform(2, 3, arch_nodes, 3, *linear, offset, *images));
    EXPECT(images[1][0] == 2 && images[1][1] == 2 && images[1][2] == 13 && images[2][1] == 4);
    GIVES(BAD_SHAPE, casteljau_curve_transform(2, 3, arch_nodes, 3, NULL, NULL, *images));
    OK(casteljau_curve_length_at(quarter, 1, &half, &length));
    NEAR(length, PI / 4);
    OK(casteljau_curve_locate(arch, CASTELJAU_TOL_AUTO, top, &s, &found));
    EXPECT(found), NEAR(s, 0.5);
    OK(casteljau_curve_locate(arch, CASTELJAU_TOL_AUTO, beside, &s, &found));
    EXPECT(!found && isnan(s));
    const double there_and_back[] = {0, 0, 4, 4, 0, 0};
    GIVES(SINGULAR, casteljau_curve_locate((casteljau_curve){2, 2, there_and_back, NULL}, CASTELJAU_TOL_AUTO, top, &s,
                                           &found));
}

/* The arch, a line across it, and half of that line. */
static const double three_nodes[] = {0, 0, 1, 2, 2, 0, 0, 0.75, 2, 0.75, 1, 0.75, 2, 0.75};
static const int three_degrees[] = {2, 1, 1};
static const casteljau_curves three = {2, 3, three_degrees, three_nodes, NULL};

static void many_curves(void) {
    const double s[] = {0, 0.5}, probes[] = {1, 3, 0.5, 0, 0, 0.75};
    double points[3][2][2], boxes[3][2][2], at[3], distances[3], *corners;
    int counts[3];
    OK(casteljau_curves_evaluate(three, 1, 2, s, **points));
    EXPECT(points[0][1][1] == 1 && points[1][0][1] == 0.75 && points[2][1][0] == 1.5);
    OK(casteljau_curves_bounds(three, **boxes));
    NEAR(boxes[0][1][1], 1), NEAR(boxes[2][0][0], 1), NEAR(boxes[2][1][0], 2);
    OK(casteljau_curves_closest(three, probes, at, distances));
    NEAR(distances[0], 2), NEAR(at[1], 0.25), NEAR(distances[2], 1);
    OK(casteljau_curves_flatten(three, 1e-3, counts, &corners));
    EXPECT(counts[0] > 20 && counts[1] == 2 && counts[2] == 2 && corners[2 * counts[0] + 1] == 0.75);
    casteljau_free(corners);

    /* More than are evaluated at once. */
    static double nodes[600][2], values[600];
    static int degrees[600];
    for (int i = 0; i < 600; i++) degrees[i] = 1, nodes[i][1] = 2 * i;
    OK(casteljau_curves_evaluate((casteljau_curves){1, 600, degrees, *nodes, NULL}, 1, 1, s + 1, values));
    for (int i = 0; i < 600; i++) EXPECT(values[i] == i);
}

static void many_intersections(void) {
    const casteljau_curves first_two = {2, 2, three_degrees, three_nodes, NULL}, none = {2, 0, NULL, NULL, NULL};
    const casteljau_curves last_two = {2, 2, three_degrees + 1, three_nodes + 6, NULL};
    casteljau_pair_intersection *points;
    casteljau_pair_overlap *overlaps;
    int count, shared;
    OK(casteljau_curves_intersect_among(three, CASTELJAU_TOL_AUTO, &count, &points, &shared, &overlaps));
    EXPECT(count == 3 && shared == 1 && points[2].i == 0 && points[2].j == 2 && !points[2].tangent);
    NEAR(points[0].s, 0.25), NEAR(points[1].x, 1.5), NEAR(points[1].y, 0.75), NEAR(points[2].t, 0.5);
    EXPECT(overlaps[0].i == 1 && overlaps[0].j == 2), NEAR(overlaps[0].s0, 0.5), NEAR(overlaps[0].t1, 1);
    casteljau_free(points), casteljau_free(overlaps);
    OK(casteljau_curves_intersect_pairs(first_two, last_two, CASTELJAU_TOL_AUTO, &count, &points, &shared, &overlaps));
    EXPECT(count == 2 && shared == 1 && overlaps[0].i == 1 && overlaps[0].j == 1);
    casteljau_free(points), casteljau_free(overlaps);
    OK(casteljau_curves_intersect_all(first_two, last_two, CASTELJAU_TOL_AUTO, &count, &points, &shared, &overlaps));
    EXPECT(count == 3 && shared == 2);
    casteljau_free(points), casteljau_free(overlaps);
    OK(casteljau_curves_intersect_all(none, three, CASTELJAU_TOL_AUTO, &count, &points, &shared, &overlaps));
    EXPECT(count == 0 && !points && !overlaps);
    GIVES(BAD_SHAPE, casteljau_curves_intersect_pairs(three, last_two, CASTELJAU_TOL_AUTO, &count, &points, &shared,
                                                      &overlaps));

    double st[] = {0.2, 0.3};
    bool converged;
    OK(casteljau_curve_newton(arch, (casteljau_curve){2, 1, three_nodes + 6, NULL}, true, 1e-15, 50, st, &converged,
                              &count));
    EXPECT(converged && count > 1), NEAR(st[0], 0.25), NEAR(st[1], 0.25);
}

static void triangles(void) {
    const double lambdas[] = {0.25, 0.5, 0.25};
    double point[2], determinant[6];
    OK(casteljau_triangle_evaluate_barycentric(bulge, 2, 1, lambdas, point));
    EXPECT(point[0] == 1 && point[1] == 0.75);
    OK(casteljau_triangle_determinant(bulge, determinant)); /* 4 + 4 s */
    NEAR(determinant[0], 4), NEAR(determinant[1], 6), NEAR(determinant[2], 8), NEAR(determinant[5], 4);
}

int main(void) {
    polynomials();
    arcs();
    splines_and_fits();
    edits();
    many_curves();
    many_intersections();
    triangles();
    return 0;
}
