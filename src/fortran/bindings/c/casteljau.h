/* Casteljau for C and C++: Bezier curves, triangles and regions, and conservative transfer between curved meshes.
 *
 * - Every function that can fail returns CASTELJAU_STATUS_OK (0) or another status. None prints or keeps state.
 * - Arrays are dense, with the coordinates of a point together: points[count][dimension]. Indices count from 0.
 * - A pointer may be NULL only where that is said, or if its array is empty. Results must not overlap arguments.
 * - A result `T *` goes into memory of yours, of the size given. A result `T **` is allocated for you: release an
 *   array with casteljau_free, and an object with its own _free function. It is NULL on failure, or if it is empty.
 * - After a failure, memory of yours is undefined, and nothing is allocated.
 * - No pointer that you pass is kept after the call. Threads may share whatever is passed as const.
 */
#ifndef CASTELJAU_H
#define CASTELJAU_H

#ifdef __cplusplus
extern "C" {
#else
#include <stdbool.h>
#endif

/* General */

enum {
    CASTELJAU_STATUS_OK = 0,
    CASTELJAU_STATUS_BAD_ARGUMENT = 1,
    CASTELJAU_STATUS_BAD_SHAPE = 2,
    CASTELJAU_STATUS_NOT_FINITE = 3,
    CASTELJAU_STATUS_DEGREE_TOO_HIGH = 4,
    CASTELJAU_STATUS_BAD_WEIGHTS = 5,
    CASTELJAU_STATUS_ZERO_POLYNOMIAL = 6,
    CASTELJAU_STATUS_NOT_CONVERGED = 7,
    CASTELJAU_STATUS_SINGULAR = 8,
    CASTELJAU_STATUS_INVERTED_CELL = 9,
    CASTELJAU_STATUS_NOT_COVERED = 10,
    CASTELJAU_STATUS_NOT_CLOSED = 11,
    CASTELJAU_STATUS_OVERFLOW = 12,
    CASTELJAU_STATUS_TOO_LARGE = 13,
    CASTELJAU_STATUS_OUT_OF_MEMORY = 14
};
enum { CASTELJAU_SIMD_BASELINE = 0, CASTELJAU_SIMD_AVX2 = 1, CASTELJAU_SIMD_AVX512 = 2 };

/* k is 1 to 8, for results as if in k-fold precision, or this, for a relative error of at most 2^-52. */
enum { CASTELJAU_K_AUTO = 0 };
/* As `tol`: 2^-46 times the largest coordinate. */
#define CASTELJAU_TOL_AUTO (-1.0)

/* One line, for any number. It is constant: do not free it. */
const char *casteljau_status_message(int status);
/* The instruction set of the vector path. */
int casteljau_simd_level(void);
/* Like every _free function, this takes NULL. */
void casteljau_free(void *array);

/* Polynomials */

/* b[degree + 1] are coefficients in the Bernstein basis of interval[2], which is [0, 1] if it is NULL. */
int casteljau_polynomial_evaluate(int degree, const double *b, const double *interval, int k, int count,
                                  const double *s, double *values);
int casteljau_polynomial_evaluate_derivative(int degree, const double *b, const double *interval, int k, int count,
                                             const double *s, double *values);
/* Rigorous bounds on the absolute errors of evaluation with this k. */
int casteljau_polynomial_error_bound(int degree, const double *b, const double *interval, int k, int count,
                                     const double *s, double *bounds);
/* The condition numbers of the values; infinite at a root. */
int casteljau_polynomial_condition(int degree, const double *b, const double *interval, int count, const double *s,
                                   double *conditions);
/* Every real root of the closed interval, ascending. `multiplicities` may be NULL. */
int casteljau_polynomial_roots(int degree, const double *b, const double *interval, int *count, double **roots,
                               int **multiplicities);
/* The plain values on [0, 1] and their corrections, whose sums are as accurate as k = 2. */
int casteljau_polynomial_evaluate_split(int degree, const double *b, int count, const double *s, double *values,
                                        double *corrections);
/* The relative condition numbers of roots at s. */
int casteljau_polynomial_root_condition(int degree, const double *b, const double *interval, int count, const double *s,
                                        double *conditions);
enum { CASTELJAU_NEWTON_BASIC = 1, CASTELJAU_NEWTON_ACCURATE = 2, CASTELJAU_NEWTON_FULL = 3 };
/* Newton's method from each of s[count], which becomes the last iterate. `iterations` may be NULL. */
int casteljau_polynomial_newton(int degree, const double *b, const double *interval, int method, double tol,
                                int max_iterations, int count, double *s, bool *converged, int *iterations);
/* The product of x - roots[i] for i < degree, scaled by a power of two if it must be. */
int casteljau_polynomial_from_roots(int degree, const double *roots, const double *interval, double *b);
/* power[degree + 1] are the coefficients of 1, x, x^2, ... */
int casteljau_polynomial_from_power(int degree, const double *power, const double *interval, double *b);
int casteljau_polynomial_to_power(int degree, const double *b, const double *interval, double *power);
/* c[max(a_degree, b_degree) + 1] */
int casteljau_polynomial_add(int a_degree, const double *a, int b_degree, const double *b, double *c);
/* c[a_degree + b_degree + 1] */
int casteljau_polynomial_multiply(int a_degree, const double *a, int b_degree, const double *b, double *c);
/* derivative[max(degree, 1)] */
int casteljau_polynomial_derivative(int degree, const double *b, const double *interval, double *derivative);
/* antiderivative[degree + 2] vanishes at the lower end, so its last coefficient is the integral. */
int casteljau_polynomial_antiderivative(int degree, const double *b, const double *interval, double *antiderivative);
/* quotient[degree], by x - root. Any remainder is dropped. */
int casteljau_polynomial_deflate(int degree, const double *b, const double *interval, double root, double *quotient);
int casteljau_polynomial_elevate(int degree, const double *b, int raised_degree, double *raised);
/* part[degree + 1]: the same polynomial in the basis of the interval from `low` to `high`. */
int casteljau_polynomial_specialize(int degree, const double *b, const double *interval, double low, double high,
                                    double *part);

/* Curves */

/* A view of your arrays: nodes[degree + 1][dimension], and positive weights[degree + 1] or NULL. */
typedef struct casteljau_curve {
    int dimension, degree;
    const double *nodes, *weights;
} casteljau_curve;

/* points[count][dimension] */
int casteljau_curve_evaluate(casteljau_curve curve, int k, int count, const double *s, double *points);
/* values[count][dimension], for an order from 1 to 100. */
int casteljau_curve_evaluate_derivative(casteljau_curve curve, int order, int count, const double *s, double *values);
/* Unit tangents[count][dimension], and curvatures[count], which in the plane are positive for a turn to the left. */
int casteljau_curve_curvature(casteljau_curve curve, int count, const double *s, double *tangents, double *curvatures);
/* box[2][dimension]: the lowest and the highest corner of the smallest box around the curve. */
int casteljau_curve_bounds(casteljau_curve curve, double *box);
int casteljau_curve_length(casteljau_curve curve, double *length);
/* The lengths from the start to parameters in [0, 1]. */
int casteljau_curve_length_at(casteljau_curve curve, int count, const double *s, double *lengths);
/* The parameters up to which the curve has these shares, from 0 to 1, of its length. */
int casteljau_curve_parameter_at(casteljau_curve curve, int count, const double *shares, double *s);
/* For each of points[count][dimension], the parameter at which the curve is nearest, and the distance. */
int casteljau_curve_closest(casteljau_curve curve, int count, const double *points, double *s, double *distances);
/* The parameter of point[dimension], or NaN if the curve does not come within `tol` of it. A curve that passes it
 * more than once gives CASTELJAU_STATUS_SINGULAR. */
int casteljau_curve_locate(casteljau_curve curve, double tol, const double *point, double *s, bool *found);
/* Parameters from 0 to 1 whose points form a polyline within the distance `tol` of the curve. */
int casteljau_curve_flatten(casteljau_curve curve, double tol, int *count, double **s);
/* The nodes and weights of the part from s0 to s1. The new weights may be NULL if the curve's are. */
int casteljau_curve_specialize(casteljau_curve curve, double s0, double s1, double *part, double *part_weights);
/* The same curve in a higher degree: raised[degree + 1][dimension], and weights as above. */
int casteljau_curve_elevate(casteljau_curve curve, int degree, double *raised, double *raised_weights);
/* parts[count + 1][degree + 1][dimension], between 0, the ascending s[count] and 1; and weights as above. */
int casteljau_curve_split(casteljau_curve curve, int count, const double *s, double *parts, double *part_weights);
/* lower[degree][dimension]: the least-squares approximation of one degree less; and weights as above. */
int casteljau_curve_reduce(casteljau_curve curve, double *lower, double *lower_weights);
/* images[count][image_dimension] of the nodes[count][dimension] of one curve or of many, under
 * linear[image_dimension][dimension] and then offset[image_dimension]. Either may be NULL. */
int casteljau_curve_transform(int dimension, int count, const double *nodes, int image_dimension, const double *linear,
                              const double *offset, double *images);
/* nodes[degree + 1][dimension] of the curve nearest to points[count][dimension] by least squares. If their
 * parameters `s` are NULL, the points are in order along the curve. `weights` are given, and may be NULL. */
int casteljau_curve_fit(int dimension, int count, const double *points, const double *s, bool keep_ends, int degree,
                        const double *weights, double *nodes);

/* The next three allocate the arrays of their result; its weights are NULL if it is polynomial. */
int casteljau_curve_derivative(casteljau_curve curve, casteljau_curve *derivative);
/* The degree is lowered, down to 1, for as long as the curve keeps its ends and provably stays within `tol`. */
int casteljau_curve_lowest_degree(casteljau_curve curve, double tol, casteljau_curve *lower);
/* An exact arc of an ellipse with center[2] and radii[2]. Angles are in radians. */
int casteljau_curve_arc(const double *center, const double *radii, double rotation, double start, double sweep,
                        casteljau_curve *arc);
/* Only for such a result. This frees its arrays, and leaves it empty. */
void casteljau_curve_free(casteljau_curve *curve);

/* Many curves */

/* A view of your arrays. Curve after curve, curve i has degrees[i] + 1 points of nodes[][dimension] and as many
 * weights. `weights` may be NULL. */
typedef struct casteljau_curves {
    int dimension, count;
    const int *degrees;
    const double *nodes, *weights;
} casteljau_curves;

/* points[curves.count][count][dimension] */
int casteljau_curves_evaluate(casteljau_curves curves, int k, int count, const double *s, double *points);
int casteljau_curves_length(casteljau_curves curves, double *lengths);
/* boxes[curves.count][2][dimension] */
int casteljau_curves_bounds(casteljau_curves curves, double *boxes);
/* Curve i against point i of points[curves.count][dimension]. */
int casteljau_curves_closest(casteljau_curves curves, const double *points, double *s, double *distances);
/* For one curve after another, counts[i] of the corners[][dimension] of a polyline within `tol`. */
int casteljau_curves_flatten(casteljau_curves curves, double tol, int *counts, double **corners);

/* The next two allocate the arrays of their result. */
/* The shape of casteljau_curve_arc, as equal quadratics of at most a quarter turn. */
int casteljau_curves_arc(const double *center, const double *radii, double rotation, double start, double sweep,
                         casteljau_curves *arcs);
/* A curve for each knot span of the B-spline with controls[count][dimension] and knots[count + degree + 1].
 * `control_weights` may be NULL. */
int casteljau_curves_from_bspline(int dimension, int degree, int count, const double *controls,
                                  const double *control_weights, const double *knots, casteljau_curves *spans);
/* Only for curves that were allocated for you. This frees their arrays, and leaves them empty. */
void casteljau_curves_free(casteljau_curves *curves);

/* Intersections of curves */

/* The first curve at s meets the second at t. */
typedef struct casteljau_intersection {
    double s, t, condition;
    bool tangent;
} casteljau_intersection;

/* The first curve from s0 to s1, with s0 < s1, runs along the second from t0 to t1. */
typedef struct casteljau_overlap {
    double s0, s1, t0, t1;
} casteljau_overlap;

/* Each stretch along which two plane curves stay within `tol` gives one intersection or one overlap, in order of s. */
int casteljau_curve_intersect(casteljau_curve a, casteljau_curve b, double tol, int *count,
                              casteljau_intersection **intersections, int *overlap_count, casteljau_overlap **overlaps);
/* Each result comes once, with s < t. */
int casteljau_curve_self_intersect(casteljau_curve curve, double tol, int *count,
                                   casteljau_intersection **intersections, int *overlap_count,
                                   casteljau_overlap **overlaps);
/* Newton's method from st[2], which becomes the last iterate. `iterations` may be NULL. */
int casteljau_curve_newton(casteljau_curve a, casteljau_curve b, bool compensated, double tol, int max_iterations,
                           double *st, bool *converged, int *iterations);

/* Curve i of the first set at s meets curve j of the second at t, at the point (x, y). */
typedef struct casteljau_pair_intersection {
    int i, j;
    double s, t, x, y, condition;
    bool tangent;
} casteljau_pair_intersection;

typedef struct casteljau_pair_overlap {
    int i, j;
    double s0, s1, t0, t1;
} casteljau_pair_overlap;

/* Curve i of a with curve i of b, for each i. The results are in order of i, j and s. */
int casteljau_curves_intersect_pairs(casteljau_curves a, casteljau_curves b, double tol, int *count,
                                     casteljau_pair_intersection **intersections, int *overlap_count,
                                     casteljau_pair_overlap **overlaps);
/* Every curve of a with every curve of b. */
int casteljau_curves_intersect_all(casteljau_curves a, casteljau_curves b, double tol, int *count,
                                   casteljau_pair_intersection **intersections, int *overlap_count,
                                   casteljau_pair_overlap **overlaps);
/* Every curve with every later one. */
int casteljau_curves_intersect_among(casteljau_curves curves, double tol, int *count,
                                     casteljau_pair_intersection **intersections, int *overlap_count,
                                     casteljau_pair_overlap **overlaps);

/* Triangles */

/* A view of your control net, row by row: nodes[n][dimension], where n = (degree + 1)(degree + 2)/2. */
typedef struct casteljau_triangle {
    int dimension, degree;
    const double *nodes;
} casteljau_triangle;

/* points[count][dimension] at the parameters st[count][2], which may lie outside the reference triangle. */
int casteljau_triangle_evaluate(casteljau_triangle triangle, int k, int count, const double *st, double *points);
/* The same at the barycentric weights lambdas[count][3], which are used as they are given. */
int casteljau_triangle_evaluate_barycentric(casteljau_triangle triangle, int k, int count, const double *lambdas,
                                            double *points);
/* jacobians[count][2][dimension]: the partial derivatives along s and t. */
int casteljau_triangle_jacobian(casteljau_triangle triangle, int count, const double *st, double *jacobians);
/* edges[3][degree + 1][dimension], a loop from the first corner. */
int casteljau_triangle_edges(casteljau_triangle triangle, double *edges);
/* quarters[4][n][dimension]: lower left, centre, lower right, upper left. */
int casteljau_triangle_subdivide(casteljau_triangle triangle, double *quarters);
/* raised[n + degree + 2][dimension]: the same triangle, one degree higher. */
int casteljau_triangle_elevate(casteljau_triangle triangle, double *raised);
/* Here triangle.nodes are the points at the parameters (j, k)/degree, and nodes[n][dimension] is the control net. */
int casteljau_triangle_from_standard_nodes(casteljau_triangle triangle, double *nodes);
int casteljau_triangle_to_standard_nodes(casteljau_triangle triangle, double *points);
/* The rest are for dimension 2. The area is negative if the triangle runs clockwise. */
int casteljau_triangle_area(casteljau_triangle triangle, double *area);
/* The Jacobian determinant, as the net of a triangle of dimension 1 and degree max(2 degree - 2, 0). */
int casteljau_triangle_determinant(casteljau_triangle triangle, double *determinant);
/* 1 if the Jacobian determinant is proved positive everywhere, -1 if it is proved negative, and else 0. */
int casteljau_triangle_orientation(casteljau_triangle triangle, int *orientation);
/* The least Jacobian determinant over its largest magnitude. */
int casteljau_triangle_quality(casteljau_triangle triangle, double *quality);
/* The parameters st[count][2] of those points[count][2] that are within `tol` of the triangle; NaN for the others. */
int casteljau_triangle_locate(casteljau_triangle triangle, double tol, int count, const double *points, double *st,
                              bool *inside);

/* Regions */

typedef struct casteljau_region casteljau_region;

enum { CASTELJAU_FILL_NONZERO = 1, CASTELJAU_FILL_EVEN_ODD = 2 };
enum {
    CASTELJAU_BOOLEAN_UNION = 1,
    CASTELJAU_BOOLEAN_INTERSECTION = 2,
    CASTELJAU_BOOLEAN_DIFFERENCE = 3,
    CASTELJAU_BOOLEAN_XOR = 4
};

/* What the fill rule says is inside some closed loops, which may cross and may run either way round.
 * Loop k has edge_counts[k] edges. Edge after edge, edge i has degrees[i] + 1 points of nodes[][2] and as many
 * weights. `weights` may be NULL. */
int casteljau_region_create(int loop_count, const int *edge_counts, const int *degrees, const double *nodes,
                            const double *weights, int fill_rule, casteljau_region **region);
/* The difference is a without b. */
int casteljau_region_combine(const casteljau_region *a, const casteljau_region *b, int operation,
                             casteljau_region **region);
/* The union of many, in about n log n time. */
int casteljau_region_union_all(int count, const casteljau_region *const *regions, casteljau_region **region);
/* The image under linear[2][2] and then offset[2]. Either may be NULL. */
int casteljau_region_transform(const casteljau_region *region, const double *linear, const double *offset,
                               casteljau_region **image);
/* The common part of two plane triangles, with a loop for each component. Edge i of it lies on side sources[i],
 * 0 to 2 of a or 3 to 5 of b, from spans[2 i] to spans[2 i + 1]; -1 stands for a line across a gap of rounding.
 * `sources` and `spans` may be NULL. */
int casteljau_triangle_intersect(casteljau_triangle a, casteljau_triangle b, casteljau_region **region, int **sources,
                                 double **spans);
/* The boundary, laid out as for casteljau_region_create, and the area of each loop: positive for an outer one, which
 * runs anticlockwise, and negative for a hole. Pass NULL for the arrays that you do not want. */
int casteljau_region_loops(const casteljau_region *region, int *loop_count, int **edge_counts, int **degrees,
                           double **nodes, double **weights, double **areas);
/* For each loop, the outer loop of its connected piece; for an outer loop, that is itself. */
int casteljau_region_components(const casteljau_region *region, int *loop_count, int **owners);
int casteljau_region_area(const casteljau_region *region, double *area);
/* box[2][2], for a region that is not empty. */
int casteljau_region_bounds(const casteljau_region *region, double *box);
/* Whether each of points[count][2] is in the region or on its boundary. */
int casteljau_region_contains(const casteljau_region *region, int count, const double *points, bool *inside);
/* points[count][2] and weights[count] that integrate polynomials up to `degree` over the region. */
int casteljau_region_quadrature(const casteljau_region *region, int degree, int *count, double **points,
                                double **weights);
/* centroid[2]. A region that has no area gives CASTELJAU_STATUS_SINGULAR. */
int casteljau_region_centroid(const casteljau_region *region, double *centroid);
/* moments[i][j], for i and j up to `order`, is the integral of (x - about[0])^i (y - about[1])^j. `about` may be
 * NULL. */
int casteljau_region_moments(const casteljau_region *region, int order, const double *about, double *moments);
void casteljau_region_free(casteljau_region *region);

/* Paths */

/* Subpaths of plane curves, each open or closed. Its curves are counted through all its subpaths. */
typedef struct casteljau_path casteljau_path;

/* Subpath k has curve_counts[k] of the curves, each of which begins where the one before ends. If `closed` is NULL,
 * a subpath is closed if its ends meet. */
int casteljau_path_create(casteljau_curves curves, int subpath_count, const int *curve_counts, const bool *closed,
                          casteljau_path **path);
/* The lines through points[count][2]. If `closed`, a last line returns to the first. */
int casteljau_path_from_points(int count, const double *points, bool closed, casteljau_path **path);
/* The loops as closed subpaths, with the region on their left. */
int casteljau_region_boundary(const casteljau_region *region, casteljau_path **path);
/* The path as casteljau_path_create takes it. Release `curves` with casteljau_curves_free. */
int casteljau_path_curves(const casteljau_path *path, casteljau_curves *curves, int *subpath_count, int **curve_counts,
                          bool **closed);
int casteljau_path_reverse(const casteljau_path *path, casteljau_path **reversed);
/* The image under linear[2][2] and then offset[2]. Either may be NULL. */
int casteljau_path_transform(const casteljau_path *path, const double *linear, const double *offset,
                             casteljau_path **image);
/* Each subpath must end at its start. */
int casteljau_path_fill(const casteljau_path *path, int fill_rule, casteljau_region **region);
/* The parts that are in the region or on its boundary; or, unless `inside`, the rest. */
int casteljau_path_clip(const casteljau_path *path, const casteljau_region *region, bool inside,
                        casteljau_path **parts);
int casteljau_path_length(const casteljau_path *path, double *length);
/* box[2][2]. This and the next three need paths that are not empty. */
int casteljau_path_bounds(const casteljau_path *path, double *box);
/* points[count][2] at lengths from the start. Each subpath carries on from the last. */
int casteljau_path_point_at_length(const casteljau_path *path, int count, const double *lengths, double *points);
/* For each of points[count][2] the nearest curve, the parameter on it and the distance. nearest[count][2] may be
 * NULL. */
int casteljau_path_closest(const casteljau_path *path, int count, const double *points, int *curves, double *s,
                           double *distances, double *nearest);
int casteljau_path_distance(const casteljau_path *a, const casteljau_path *b, double *distance);
/* In order along the first path. A place at a joint comes once, as the start of the later curve. */
int casteljau_path_intersect(const casteljau_path *a, const casteljau_path *b, double tol, int *count,
                             casteljau_pair_intersection **intersections, int *overlap_count,
                             casteljau_pair_overlap **overlaps);
/* For each subpath, all of which are closed: its area, negative if it runs clockwise, and whether it neither crosses
 * nor touches itself. `simple` may be NULL. */
int casteljau_path_polygons(const casteljau_path *path, int subpath_count, double *areas, bool *simple);
void casteljau_path_free(casteljau_path *path);

/* Offsets and refitting */

/* Here `tol` bounds the error both ways, and CASTELJAU_TOL_AUTO is 1e-6 of the size. The words are those of SVG, whose
 * usual miter limit is 4. */
enum { CASTELJAU_CAP_BUTT = 1, CASTELJAU_CAP_ROUND = 2, CASTELJAU_CAP_SQUARE = 3 };
enum { CASTELJAU_JOIN_MITER = 1, CASTELJAU_JOIN_ROUND = 2, CASTELJAU_JOIN_BEVEL = 3 };

/* What a pen paints along the path. With no dashes the line is solid. */
int casteljau_path_stroke(const casteljau_path *path, double width, int cap, int join, double miter_limit,
                          int dash_count, const double *dashes, double dash_offset, double tol,
                          casteljau_region **region);
/* To the left if the distance is positive. What comes nearer than that is trimmed. */
int casteljau_path_offset(const casteljau_path *path, double distance, int join, double miter_limit, double tol,
                          casteljau_path **offset);
/* It grows if the distance is positive. */
int casteljau_region_offset(const casteljau_region *region, double distance, int join, double miter_limit, double tol,
                            casteljau_region **offset);
/* A tangent arc in place of each corner. One that does not fit gives CASTELJAU_STATUS_BAD_ARGUMENT, and misfit[2] is
 * where; otherwise that is NaN. It may be NULL. */
int casteljau_path_fillet(const casteljau_path *path, double radius, casteljau_path **redrawn, double *misfit);
int casteljau_region_fillet(const casteljau_region *region, double radius, casteljau_region **redrawn, double *misfit);
/* Few lines, circular arcs and cubics, with the corners kept. */
int casteljau_path_simplify(const casteljau_path *path, double tol, casteljau_path **redrawn);
int casteljau_region_simplify(const casteljau_region *region, double tol, casteljau_region **redrawn);
/* Lines and circular arcs only. */
int casteljau_path_to_arcs(const casteljau_path *path, double tol, casteljau_path **redrawn);
int casteljau_region_to_arcs(const casteljau_region *region, double tol, casteljau_region **redrawn);

/* Spaces */

/* The polynomials of one degree on each cell of a mesh. A field is values[size][components]. In a discontinuous space
 * on cells of one shape, that is values[cell_count][dofs][components], where dofs is (degree + 1)(degree + 2)/2 for
 * triangles. Wherever there is a `cell`, it may be NULL, and gets the cell at fault or -1. */
typedef struct casteljau_space casteljau_space;

enum { CASTELJAU_BASIS_REFERENCE = 1, CASTELJAU_BASIS_GLOBAL = 2 };

/* Each of cells[cell_count][(mesh_degree + 1)(mesh_degree + 2)/2] lists, row by row, the points[][2] on it. */
int casteljau_space_create(int point_count, const double *points, int mesh_degree, int cell_count, const int *cells,
                           int degree, int basis, casteljau_space **space, int *cell);
enum { CASTELJAU_REVOLVE_NONE = 0, CASTELJAU_REVOLVE_X = 1, CASTELJAU_REVOLVE_Y = 2 };
/* The same with every choice. Each of quads[quad_count][(mesh_degree + 1)^2] lists its points row by row too, so the
 * corners of a straight one zigzag. Cells are counted triangles first. */
int casteljau_space_create_mixed(int point_count, const double *points, int mesh_degree, int triangle_count,
                                 const int *triangles, int quad_count, const int *quads, int degree, bool continuous,
                                 int basis, int revolve, casteljau_space **space, int *cell);
/* The number of values in a scalar field, and of cells. Either result may be NULL. */
int casteljau_space_size(const casteljau_space *space, int *size, int *cell_count);
/* Either result may be NULL. Where cells share values, or differ in shape, each value counts as a cell with one dof. */
int casteljau_space_shape(const casteljau_space *space, int *cell_count, int *dofs);
/* points[size][2]: where each value sits. */
int casteljau_space_points(const casteljau_space *space, double *points);
/* integral[components] */
int casteljau_space_integrate(const casteljau_space *space, int components, const double *values, double *integral);
/* samples[count][components] at points[count][2], and the cell that holds each point. Outside the mesh these are NaN
 * and -1. `owners` may be NULL. */
int casteljau_space_evaluate(const casteljau_space *space, int components, const double *values, int count,
                             const double *points, double *samples, int *owners);
int casteljau_space_areas(const casteljau_space *space, int *cell_count, double **areas);
/* For one cell after another, the places of its values in a scalar field, row by row. */
int casteljau_space_dofs(const casteljau_space *space, int *count, int **dofs);
/* The places of the values on the boundary, ascending. For degree 0, those of the cells there. */
int casteljau_space_boundary_dofs(const casteljau_space *space, int *count, int **dofs);
/* A Gauss rule on the mesh, points[count][2] and weights[count], and a scalar field at its points: for norms of
 * errors. */
int casteljau_space_quadrature(const casteljau_space *space, const double *values, int *count, double **points,
                               double **weights, double **samples);
/* The mesh with each cell cut into four, as casteljau_space_create_mixed takes it. Cell c becomes 4 c to 4 c + 3. */
int casteljau_space_refine(const casteljau_space *space, int *point_count, double **points, int *triangle_count,
                           int **triangles, int *quad_count, int **quads);
void casteljau_space_free(casteljau_space *space);

/* Transfer */

/* The projection from one space onto another. It holds what it needs of them, so they may be freed first. */
typedef struct casteljau_transfer casteljau_transfer;

enum {
    CASTELJAU_UNCOVERED_EXTEND = 1,
    CASTELJAU_UNCOVERED_CONSERVE = 2,
    CASTELJAU_UNCOVERED_ZERO = 3,
    CASTELJAU_UNCOVERED_ERROR = 4,
    CASTELJAU_UNCOVERED_NEAREST = 5
};

/* Entries in the same place are to be added. */
typedef struct casteljau_sparse_matrix {
    int count;
    int *rows, *columns;
    double *entries;
} casteljau_sparse_matrix;

/* Each cell takes only from those of its own material. Both lists of materials are NULL, or else the donor has each
 * from 0 to the highest. The target's values at the places fixed[fixed_count] are given with each field, and those of
 * each pair of tied[tied_count][2] are equal. */
typedef struct casteljau_constraints {
    const int *donor_materials, *target_materials;
    int fixed_count, tied_count;
    const int *fixed, *tied;
} casteljau_constraints;

int casteljau_transfer_create(const casteljau_space *donor, const casteljau_space *target, int uncovered,
                              casteljau_transfer **remap, int *cell);
int casteljau_transfer_create_constrained(const casteljau_space *donor, const casteljau_space *target,
                                          casteljau_constraints constraints, int uncovered, casteljau_transfer **remap,
                                          int *cell);
/* The same in three stages, to the bit. Compute each target cell once, in ranges begin <= cell < end; threads may do
 * that on one transfer at the same time. Once it has begun, the transfer is yours to free, whatever follows. */
int casteljau_transfer_begin(const casteljau_space *donor, const casteljau_space *target, casteljau_transfer **remap);
int casteljau_transfer_begin_constrained(const casteljau_space *donor, const casteljau_space *target,
                                         casteljau_constraints constraints, casteljau_transfer **remap);
int casteljau_transfer_compute(casteljau_transfer *remap, int begin, int end, int *cell);
int casteljau_transfer_finish(casteljau_transfer *remap, int uncovered, int *cell);
/* With `bounded`, no value leaves the donor's local range. If the mass does not fit within that, it is kept all the
 * same, and the status is CASTELJAU_STATUS_NOT_CONVERGED. */
int casteljau_transfer_apply(const casteljau_transfer *remap, int components, const double *values, bool bounded,
                             double *moved, int *cell);
enum { CASTELJAU_BOUNDS_NONE = 0, CASTELJAU_BOUNDS_EACH = 1, CASTELJAU_BOUNDS_TOGETHER = 2 };
/* The same with every choice. fixed_values[fixed_count][components] are 0 if NULL. masses[3][materials][components]
 * are the donor's, what was moved, and the target's. `widened` says whether the bounds had to go beyond the donor's
 * local ranges. Both may be NULL. */
int casteljau_transfer_project(const casteljau_transfer *remap, int components, const double *values, int bounds,
                               const double *fixed_values, double *moved, double *masses, bool *widened, int *cell);
/* The transposed operator, from values on the target to loads on the donor. */
int casteljau_transfer_adjoint(const casteljau_transfer *remap, int components, const double *values, double *loads,
                               int *cell);
/* Each target cell gets the label of the donor's cells that covers most of it, or 0 if none does. */
int casteljau_transfer_labels(const casteljau_transfer *remap, const int *labels, int *moved);
/* The part of each target cell's area that the donor covers. */
int casteljau_transfer_coverage(const casteljau_transfer *remap, double *coverage);
/* The matrices of  mass (target values) = mixed (donor values).  Each of the tables [cell_count][dofs] numbers the
 * values of its space, and numbers that cells share give a continuous space; NULL numbers them as they are stored. */
int casteljau_transfer_matrices(const casteljau_transfer *remap, const int *donor_dofs, const int *target_dofs,
                                casteljau_sparse_matrix *mass, casteljau_sparse_matrix *mixed);
/* This frees the three arrays, and leaves the matrix empty. */
void casteljau_sparse_matrix_free(casteljau_sparse_matrix *matrix);
/* The pieces in which the cells overlap, as closed subpaths; cells[count][2] are the donor and target cell of each. */
int casteljau_transfer_common_refinement(const casteljau_transfer *remap, casteljau_path **pieces, int *count,
                                         int **cells);
/* The operator as two arrays, to be written wherever your program keeps its state. They do not hold the meshes. */
int casteljau_transfer_store(const casteljau_transfer *remap, int *integer_count, int **stored_integers,
                             int *real_count, double **stored_reals);
/* Arrays that are damaged, or that were made for other spaces or meshes, give CASTELJAU_STATUS_BAD_ARGUMENT. */
int casteljau_transfer_restore(const casteljau_space *donor, const casteljau_space *target, int integer_count,
                               const int *stored_integers, int real_count, const double *stored_reals,
                               casteljau_transfer **remap);
void casteljau_transfer_free(casteljau_transfer *remap);

#ifdef __cplusplus
}
#endif
#endif
