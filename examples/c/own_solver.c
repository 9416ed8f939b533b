/* Project between two continuous spaces, with the sparse matrices and a solver of your own. */
#include <casteljau.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { DONOR = 5, TARGET = 8, DONOR_POINTS = (DONOR + 1) * (DONOR + 1), TARGET_POINTS = (TARGET + 1) * (TARGET + 1) };

static void check(int status) {
    if (status == CASTELJAU_STATUS_OK) return;
    fprintf(stderr, "%s\n", casteljau_status_message(status));
    exit(1);
}

/* Linear fields on the unit square, cut into n by n squares of two cells each. It fills cells[2 n n][3]. */
static casteljau_space *square(int n, int *cells) {
    double *points = malloc(2 * (n + 1) * (n + 1) * sizeof *points);
    for (int j = 0, p = 0; j <= n; j++)
        for (int i = 0; i <= n; i++, p++) {
            points[2 * p] = (double)i / n;
            points[2 * p + 1] = (double)j / n;
            if (i == n || j == n) continue;
            const int corners[6] = {p, p + 1, p + n + 1, p + n + 2, p + n + 1, p + 1};
            for (int k = 0; k < 6; k++) cells[6 * (i + n * j) + k] = corners[k];
        }
    casteljau_space *space;
    check(casteljau_space_create((n + 1) * (n + 1), points, 1, 2 * n * n, cells, 1, CASTELJAU_BASIS_REFERENCE, &space,
                                 NULL));
    free(points);
    return space;
}

static void add_product(const casteljau_sparse_matrix *matrix, double factor, const double *x, double *y) {
    for (int i = 0; i < matrix->count; i++) y[matrix->rows[i]] += factor * matrix->entries[i] * x[matrix->columns[i]];
}

/* The field 1 + x - 2 y at a point of a square with n by n squares. */
static double field(int n, int point) { return 1 + (double)(point % (n + 1) - 2 * (point / (n + 1))) / n; }

int main(void) {
    int donor_cells[6 * DONOR * DONOR], target_cells[6 * TARGET * TARGET];
    casteljau_space *donor = square(DONOR, donor_cells), *target = square(TARGET, target_cells);
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;
    double given[DONOR_POINTS], solution[TARGET_POINTS] = {0}, lumped[TARGET_POINTS] = {0}, error = 0;

    /* Numbering the values as the points makes the spaces continuous. */
    check(casteljau_transfer_create(donor, target, CASTELJAU_UNCOVERED_ERROR, &remap, NULL));
    check(casteljau_transfer_matrices(remap, donor_cells, target_cells, &mass, &mixed));

    /* Solve  mass solution = mixed given  by Richardson's iteration with the lumped mass. */
    for (int i = 0; i < DONOR_POINTS; i++) given[i] = field(DONOR, i);
    for (int i = 0; i < mass.count; i++) lumped[mass.rows[i]] += mass.entries[i];
    for (int step = 0; step < 130; step++) {
        double residual[TARGET_POINTS] = {0};
        add_product(&mixed, 1, given, residual);
        add_product(&mass, -1, solution, residual);
        for (int i = 0; i < TARGET_POINTS; i++) solution[i] += residual[i] / lumped[i];
    }
    for (int i = 0; i < TARGET_POINTS; i++) error = fmax(error, fabs(solution[i] - field(TARGET, i)));
    printf("a linear field comes through with an error of %.1e\n", error);

    casteljau_sparse_matrix_free(&mass);
    casteljau_sparse_matrix_free(&mixed);
    casteljau_transfer_free(remap);
    casteljau_space_free(donor);
    casteljau_space_free(target);
    return error < 1e-13 ? 0 : 1;
}
