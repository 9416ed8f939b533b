/* Build a transfer on as many threads as OpenMP has, and move a density with a jump so that it stays positive. */
#include <casteljau.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { DONOR = 24, TARGET = 17, DONOR_CELLS = 2 * DONOR * DONOR, TARGET_CELLS = 2 * TARGET * TARGET };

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

static casteljau_transfer *build_in_parallel(const casteljau_space *donor, const casteljau_space *target) {
    const int range = 128;
    casteljau_transfer *remap;
    int cells, failed = 0;

    check(casteljau_space_shape(target, &cells, NULL));
    check(casteljau_transfer_begin(donor, target, &remap));
#pragma omp parallel for schedule(dynamic) reduction(max : failed)
    for (int begin = 0; begin < cells; begin += range) {
        int status = casteljau_transfer_compute(remap, begin, begin + range < cells ? begin + range : cells, NULL);
        if (status > failed) failed = status;
    }
    check(failed);
    check(casteljau_transfer_finish(remap, CASTELJAU_UNCOVERED_ERROR, NULL));
    return remap;
}

int main(void) {
    static int donor_cells[3 * DONOR_CELLS], target_cells[3 * TARGET_CELLS];
    static double places[3 * DONOR_CELLS][2], density[3 * DONOR_CELLS], moved[3 * TARGET_CELLS];
    casteljau_space *donor = square(DONOR, donor_cells), *target = square(TARGET, target_cells);
    casteljau_transfer *remap = build_in_parallel(donor, target);
    double before, after, least = INFINITY;

    check(casteljau_space_points(donor, &places[0][0]));
    for (int i = 0; i < 3 * DONOR_CELLS; i++) density[i] = hypot(places[i][0], places[i][1]) < 0.6 ? 1000 : 1;
    check(casteljau_transfer_apply(remap, 1, density, true, moved, NULL));
    check(casteljau_space_integrate(donor, 1, density, &before));
    check(casteljau_space_integrate(target, 1, moved, &after));
    for (int i = 0; i < 3 * TARGET_CELLS; i++) least = fmin(least, moved[i]);
    printf("mass %.12f before and %.12f after; the least density is %.12f\n", before, after, least);

    casteljau_transfer_free(remap);
    casteljau_space_free(donor);
    casteljau_space_free(target);
    return fabs(after - before) < 1e-13 * before && least > 1 - 1e-10 ? 0 : 1;
}
