/* Spaces and transfers, with each allocation failing in turn. */
#include "scarce_memory.h"

#define TRY(call) if (status == CASTELJAU_STATUS_OK) status = (call)

/* The unit square as 2 n^2 quadratic cells, whose inner points are pushed aside. */
static int square(int n, double push, int degree, int basis, casteljau_space **space) {
    enum { MOST = 4 };
    static const int steps[6][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};
    double points[(2 * MOST + 1) * (2 * MOST + 1)][2];
    int cells[2 * MOST * MOST][6], width = 2 * n + 1;
    for (int i = 0; i < width * width; i++) {
        double x = (double)(i % width) / (2 * n), y = (double)(i / width) / (2 * n);
        points[i][0] = x + push * x * (1 - x) * y * (1 - y);
        points[i][1] = y - push * x * (1 - x) * y * (1 - y) * (i % 2);
    }
    for (int c = 0; c < 2 * n * n; c++)
        for (int k = 0; k < 6; k++) {
            int step = steps[k][0] + width * steps[k][1];
            cells[c][k] = 2 * (c / 2 % n + c / 2 / n * width) + (c % 2 ? 2 + 2 * width - step : step);
        }
    return casteljau_space_create(width * width, *points, 2, 2 * n * n, *cells, degree, basis, space, NULL);
}

static int sample(void) {
    casteljau_space *space = NULL;
    double points[32][6][2], integrals[2], probes[2][2] = {{0.3, 0.6}, {2, 2}}, samples[2][2];
    int status = square(4, 0.3, 2, CASTELJAU_BASIS_GLOBAL, &space);
    TRY(casteljau_space_points(space, **points));
    TRY(casteljau_space_integrate(space, 2, **points, integrals));
    TRY(casteljau_space_evaluate(space, 2, **points, 2, *probes, *samples, NULL));
    casteljau_space_free(space);
    return status;
}

static int move(double push, int degree, int basis, int uncovered) {
    casteljau_space *donor = NULL, *target = NULL;
    casteljau_transfer *transfer = NULL;
    casteljau_sparse_matrix mass = {0}, mixed = {0};
    double values[8][6][2], moved[2][6][2];
    int dofs[2][6] = {{0}};
    int status = square(2, push / 2, degree, basis, &donor);
    TRY(square(1, push, degree, basis, &target));
    TRY(casteljau_space_points(donor, **values));
    TRY(casteljau_transfer_create(donor, target, uncovered, &transfer, NULL));
    TRY(casteljau_transfer_apply(transfer, 2, **values, true, **moved, NULL));
    TRY(casteljau_transfer_matrices(transfer, NULL, *dofs, &mass, &mixed));
    casteljau_sparse_matrix_free(&mass);
    casteljau_sparse_matrix_free(&mixed);
    casteljau_transfer_free(transfer);
    casteljau_space_free(donor);
    casteljau_space_free(target);
    return status;
}

static int straight(void) { return move(0, 0, CASTELJAU_BASIS_REFERENCE, CASTELJAU_UNCOVERED_EXTEND); }
static int global(void) { return move(0.3, 2, CASTELJAU_BASIS_GLOBAL, CASTELJAU_UNCOVERED_ZERO); }
static int strongly_bent(void) { return move(1.5, 1, CASTELJAU_BASIS_REFERENCE, CASTELJAU_UNCOVERED_CONSERVE); }

int main(void) {
    SWEEP(sample);
    SWEEP(straight);
    SWEEP(global);
    SWEEP(strongly_bent);
    return faults > 0;
}
