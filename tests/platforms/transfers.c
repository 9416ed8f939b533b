/* A topic of the digest: spaces, and transfers between them. */
#include "digest.h"

enum { MOST_POINTS = 400, MOST_CELLS = 72, MOST_VALUES = 15 * MOST_CELLS, SAMPLES = 50 };

/* A square of side 60, moved by `shift`, in 2 n n cells whose inner points are disturbed. n mesh_degree divides 60. */
static casteljau_space *draw_space(int n, int mesh_degree, int degree, int basis, int shift) {
    double points[MOST_POINTS][2];
    int cells[10 * MOST_CELLS], *next = cells, last = n * mesh_degree, row = last + 1, step = (60 << 20) / last;
    casteljau_space *space;
    for (int i = 0; i < row * row; i++)
        for (int axis = 0; axis < 2; axis++) {
            int index = axis ? i / row : i % row, play = index % last ? step / 24 : 0;
            points[i][axis] = (index * step + (shift << 20) + draw(-play, play)) * 0x1p-20;
        }
    for (int i = 0; i < 2 * n * n; i++) {
        int way = i % 2 ? -1 : 1, corner = mesh_degree * ((i / 2 / n + i % 2) * row + i / 2 % n + i % 2);
        for (int k = 0; k <= mesh_degree; k++)
            for (int j = 0; j <= mesh_degree - k; j++) *next++ = corner + way * (k * row + j);
    }
    OK(casteljau_space_create(row * row, *points, mesh_degree, 2 * n * n, cells, degree, basis, &space, NULL));
    return space;
}

static int value_count(const casteljau_space *space) {
    int cells, dofs;
    OK(casteljau_space_shape(space, &cells, &dofs));
    return cells * dofs;
}

static void record_matrix(casteljau_sparse_matrix *matrix) {
    record_integers(matrix->count, matrix->rows);
    record_integers(matrix->count, matrix->columns);
    record(matrix->count, matrix->entries);
    casteljau_sparse_matrix_free(matrix);
}

static void sample(int mesh_degree, int degree, int basis) {
    static double values[MOST_VALUES], results[2 * MOST_VALUES], points[2 * SAMPLES];
    casteljau_space *space = draw_space(4, mesh_degree, degree, basis, 0);
    draw_reals(value_count(space), values);
    draw_on_grid(2 * SAMPLES, -5, 65, 1 << 20, points);
    OK(casteljau_space_points(space, results));
    record(2 * value_count(space), results);
    OK(casteljau_space_integrate(space, 1, values, results));
    OK(casteljau_space_evaluate(space, 1, values, SAMPLES, points, results + 1, NULL));
    record(1 + SAMPLES, results);
    casteljau_space_free(space);
}

static void transfer(int mesh_degree, int degree, int basis, int shift, int uncovered) {
    static double values[MOST_VALUES], moved[MOST_VALUES];
    casteljau_space *donor = draw_space(5, mesh_degree, degree, basis, 0);
    casteljau_space *target = draw_space(4, mesh_degree, degree, basis, shift);
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;
    draw_reals(value_count(donor), values);
    OK(casteljau_transfer_create(donor, target, uncovered, &remap, NULL));
    for (int bounded = 0; bounded < 2; bounded++) {
        int status = casteljau_transfer_apply(remap, 1, values, bounded, moved, NULL);
        EXPECT(status == CASTELJAU_STATUS_OK || (bounded && status == CASTELJAU_STATUS_NOT_CONVERGED));
        record(value_count(target), moved);
    }
    OK(casteljau_transfer_coverage(remap, moved));
    record(2 * 4 * 4, moved);
    OK(casteljau_transfer_matrices(remap, NULL, NULL, &mass, &mixed));
    record_matrix(&mass);
    record_matrix(&mixed);
    casteljau_transfer_free(remap);
    casteljau_space_free(donor);
    casteljau_space_free(target);
}

void transfers(void) {
    for (int mesh_degree = 1; mesh_degree <= 3; mesh_degree++)
        for (int basis = CASTELJAU_BASIS_REFERENCE; basis <= CASTELJAU_BASIS_GLOBAL; basis++) {
            for (int degree = 0; degree <= 4; degree++) sample(mesh_degree, degree, basis);
            line("fields on meshes of degree %d in basis %d", mesh_degree, basis);
            for (int degree = 0; degree <= 3; degree++) transfer(mesh_degree, degree, basis, 0, CASTELJAU_UNCOVERED_ERROR);
            line("meshes of degree %d in basis %d", mesh_degree, basis);
        }
    for (int uncovered = CASTELJAU_UNCOVERED_EXTEND; uncovered <= CASTELJAU_UNCOVERED_NEAREST; uncovered++) {
        if (uncovered == CASTELJAU_UNCOVERED_ERROR) continue;
        for (int mesh_degree = 1; mesh_degree <= 2; mesh_degree++)
            transfer(mesh_degree, 2, CASTELJAU_BASIS_REFERENCE, 2, uncovered);
        line("gaps by rule %d", uncovered);
    }
}
