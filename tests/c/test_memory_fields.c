/* Spaces and transfers, with each allocation failing in turn. */
#include "mixed_mesh.h"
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

static int cells(void) {
    casteljau_space *space = NULL;
    double values[25] = {0}, *reals[5] = {0};
    int materials[MOST_CELLS], counts[3], *integers[4] = {0};
    int status = mixed_space(2, 0.3, 2, true, CASTELJAU_REVOLVE_X, materials, &space);
    TRY(casteljau_space_areas(space, counts, &reals[0]));
    TRY(casteljau_space_dofs(space, counts, &integers[0]));
    TRY(casteljau_space_boundary_dofs(space, counts, &integers[1]));
    TRY(casteljau_space_quadrature(space, values, counts, &reals[1], &reals[2], &reals[3]));
    TRY(casteljau_space_refine(space, counts, &reals[4], counts + 1, &integers[2], counts + 2, &integers[3]));
    for (int i = 0; i < 5; i++) casteljau_free(reals[i]);
    for (int i = 0; i < 4; i++) casteljau_free(integers[i]);
    casteljau_space_free(space);
    return status;
}

static int constrained(void) {
    casteljau_space *donor = NULL, *target = NULL;
    casteljau_transfer *transfer = NULL, *again = NULL;
    casteljau_path *pieces = NULL;
    double values[6] = {1, 3, 2, 2, 1, 3}, moved[9], masses[6], *reals = NULL;
    int theirs[MOST_CELLS], own[MOST_CELLS], counts[6], *integers = NULL, *owners = NULL;
    const casteljau_constraints constraints = {theirs, own, 1, 1, (int[]){3}, (int[]){2, 8}};
    int status = mixed_space(2, 0.3, 0, false, CASTELJAU_REVOLVE_NONE, theirs, &donor);
    TRY(mixed_space(2, -0.2, 1, true, CASTELJAU_REVOLVE_NONE, own, &target));
    TRY(casteljau_transfer_create_constrained(donor, target, constraints, CASTELJAU_UNCOVERED_CONSERVE, &transfer,
                                              NULL));
    TRY(casteljau_transfer_store(transfer, counts, &integers, counts + 1, &reals));
    TRY(casteljau_transfer_restore(donor, target, counts[0], integers, counts[1], reals, &again));
    TRY(casteljau_transfer_project(again, 1, values, CASTELJAU_BOUNDS_EACH, values + 2, moved, masses, NULL, NULL));
    TRY(casteljau_transfer_adjoint(again, 1, moved, values, NULL));
    TRY(casteljau_transfer_labels(again, theirs, counts));
    TRY(casteljau_transfer_common_refinement(again, &pieces, counts, &owners));
    casteljau_free(integers), casteljau_free(reals), casteljau_free(owners), casteljau_path_free(pieces);
    casteljau_transfer_free(transfer), casteljau_transfer_free(again);
    casteljau_space_free(donor), casteljau_space_free(target);
    return status;
}

int main(void) {
    SWEEP(sample);
    SWEEP(straight);
    SWEEP(global);
    SWEEP(strongly_bent);
    SWEEP(cells);
    SWEEP(constrained);
    return faults > 0;
}
