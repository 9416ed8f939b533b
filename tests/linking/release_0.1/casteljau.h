/* Casteljau for C and C++: Bezier curves, triangles and regions, and conservative transfer between curved meshes.
 *
 * - Every function that can fail returns CASTELJAU_STATUS_OK (0) or another status. None prints or keeps state.
 * - Arrays are dense, with the coordinates of a point together: points[count][dimension]. Indices count from 0.
 * - A pointer may be NULL only where that is said, or if its array is empty. Results must not overlap arguments.
 * - A result `T *` goes into memory of yours, of the size given. A result `T **` is allocated for you: release an
 *   array with casteljau_free, and an object with its own _free function. It is NULL on failure, or if it is empty.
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
/* The parameters up to which the curve has these shares, from 0 to 1, of its length. */
int casteljau_curve_parameter_at(casteljau_curve curve, int count, const double *shares, double *s);
/* For each of points[count][dimension], the parameter at which the curve is nearest, and the distance. */
int casteljau_curve_closest(casteljau_curve curve, int count, const double *points, double *s, double *distances);
/* The nodes and weights of the part from s0 to s1. The new weights may be NULL if the curve's are. */
int casteljau_curve_specialize(casteljau_curve curve, double s0, double s1, double *part, double *part_weights);
/* The same curve in a higher degree: raised[degree + 1][dimension], and weights as above. */
int casteljau_curve_elevate(casteljau_curve curve, int degree, double *raised, double *raised_weights);
/* Parameters from 0 to 1 whose points form a polyline within the distance `tol` of the curve. */
int casteljau_curve_flatten(casteljau_curve curve, double tol, int *count, double **s);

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

/* Triangles */

/* A view of your control net, row by row: nodes[n][dimension], where n = (degree + 1)(degree + 2)/2. */
typedef struct casteljau_triangle {
    int dimension, degree;
    const double *nodes;
} casteljau_triangle;

/* points[count][dimension] at the parameters st[count][2], which may lie outside the reference triangle. */
int casteljau_triangle_evaluate(casteljau_triangle triangle, int k, int count, const double *st, double *points);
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
/* The common part of two plane triangles, with a loop for each component. Edge i of it lies on side sources[i],
 * 0 to 2 of a or 3 to 5 of b, from spans[2 i] to spans[2 i + 1]; -1 stands for a line across a gap of rounding.
 * `sources` and `spans` may be NULL. */
int casteljau_triangle_intersect(casteljau_triangle a, casteljau_triangle b, casteljau_region **region, int **sources,
                                 double **spans);
/* The boundary, laid out as for casteljau_region_create, and the area of each loop: positive for an outer one, which
 * runs anticlockwise, and negative for a hole. Pass NULL for the arrays that you do not want. */
int casteljau_region_loops(const casteljau_region *region, int *loop_count, int **edge_counts, int **degrees,
                           double **nodes, double **weights, double **areas);
int casteljau_region_area(const casteljau_region *region, double *area);
/* box[2][2], for a region that is not empty. */
int casteljau_region_bounds(const casteljau_region *region, double *box);
/* Whether each of points[count][2] is in the region or on its boundary. */
int casteljau_region_contains(const casteljau_region *region, int count, const double *points, bool *inside);
/* points[count][2] and weights[count] that integrate polynomials up to `degree` over the region. */
int casteljau_region_quadrature(const casteljau_region *region, int degree, int *count, double **points,
                                double **weights);
void casteljau_region_free(casteljau_region *region);

/* Spaces */

/* The polynomials of one degree on each cell of a mesh. A field is values[cell_count][dofs][components], where
 * dofs = (degree + 1)(degree + 2)/2. Wherever there is a `cell`, it may be NULL, and gets the cell at fault or -1. */
typedef struct casteljau_space casteljau_space;

enum { CASTELJAU_BASIS_REFERENCE = 1, CASTELJAU_BASIS_GLOBAL = 2 };

/* Each of cells[cell_count][(mesh_degree + 1)(mesh_degree + 2)/2] lists, row by row, the points[][2] on it. */
int casteljau_space_create(int point_count, const double *points, int mesh_degree, int cell_count, const int *cells,
                           int degree, int basis, casteljau_space **space, int *cell);
/* Either result may be NULL. */
int casteljau_space_shape(const casteljau_space *space, int *cell_count, int *dofs);
/* points[cell_count][dofs][2]: where each value sits. */
int casteljau_space_points(const casteljau_space *space, double *points);
/* integral[components] */
int casteljau_space_integrate(const casteljau_space *space, int components, const double *values, double *integral);
/* samples[count][components] at points[count][2], and the cell that holds each point. Outside the mesh these are NaN
 * and -1. `owners` may be NULL. */
int casteljau_space_evaluate(const casteljau_space *space, int components, const double *values, int count,
                             const double *points, double *samples, int *owners);
void casteljau_space_free(casteljau_space *space);

/* Transfer */

/* The projection from one space onto another. It holds what it needs of them, so they may be freed first. */
typedef struct casteljau_transfer casteljau_transfer;

enum {
    CASTELJAU_UNCOVERED_EXTEND = 1,
    CASTELJAU_UNCOVERED_CONSERVE = 2,
    CASTELJAU_UNCOVERED_ZERO = 3,
    CASTELJAU_UNCOVERED_ERROR = 4
};

/* Entries in the same place are to be added. */
typedef struct casteljau_sparse_matrix {
    int count;
    int *rows, *columns;
    double *entries;
} casteljau_sparse_matrix;

int casteljau_transfer_create(const casteljau_space *donor, const casteljau_space *target, int uncovered,
                              casteljau_transfer **remap, int *cell);
/* The same in three stages, to the bit. Compute each target cell once, in ranges begin <= cell < end; threads may do
 * that on one transfer at the same time. Once it has begun, the transfer is yours to free, whatever follows. */
int casteljau_transfer_begin(const casteljau_space *donor, const casteljau_space *target, casteljau_transfer **remap);
int casteljau_transfer_compute(casteljau_transfer *remap, int begin, int end, int *cell);
int casteljau_transfer_finish(casteljau_transfer *remap, int uncovered, int *cell);
/* With `bounded`, no value leaves the donor's local range. If the mass does not fit within that, it is kept all the
 * same, and the status is CASTELJAU_STATUS_NOT_CONVERGED. */
int casteljau_transfer_apply(const casteljau_transfer *remap, int components, const double *values, bool bounded,
                             double *moved, int *cell);
/* The part of each target cell's area that the donor covers. */
int casteljau_transfer_coverage(const casteljau_transfer *remap, double *coverage);
/* The matrices of  mass (target values) = mixed (donor values).  Each of the tables [cell_count][dofs] numbers the
 * values of its space, and numbers that cells share give a continuous space; NULL numbers them as they are stored. */
int casteljau_transfer_matrices(const casteljau_transfer *remap, const int *donor_dofs, const int *target_dofs,
                                casteljau_sparse_matrix *mass, casteljau_sparse_matrix *mixed);
/* This frees the three arrays, and leaves the matrix empty. */
void casteljau_sparse_matrix_free(casteljau_sparse_matrix *matrix);
void casteljau_transfer_free(casteljau_transfer *remap);

#ifdef __cplusplus
}
#endif
#endif
