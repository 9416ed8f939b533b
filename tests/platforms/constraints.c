/* A topic of the digest: transfers between meshes of both shapes, with constraints. */
#include "../c/mixed_mesh.h"
#include "digest.h"

void constraints(void) {
    for (int i = 0; i < 6; i++) {
        int theirs[MOST_CELLS], own[MOST_CELLS], sizes[2], *integers;
        double values[2 * 54 * 9], moved[2 * 24 * 9], masses[3 * 2 * 2], *reals;
        const int revolve = i % 3, degree = 1 + i / 3;
        const casteljau_constraints rules = {theirs, own, i % 2, i % 2, (int[]){0}, (int[]){1, 5}};
        casteljau_space *donor, *target;
        casteljau_transfer *remap;
        OK(mixed_space(6, 0.375, degree, i == 4, revolve, theirs, &donor));
        OK(mixed_space(4, -0.25, degree, i % 3 > 0, revolve, own, &target));
        OK(casteljau_space_size(donor, sizes, NULL));
        OK(casteljau_space_size(target, sizes + 1, NULL));
        OK(casteljau_transfer_create_constrained(donor, target, rules, CASTELJAU_UNCOVERED_CONSERVE, &remap, NULL));
        draw_reals(2 * sizes[0], values);
        OK(casteljau_transfer_project(remap, 2, values, i % 3, NULL, moved, masses, NULL, NULL));
        record(2 * sizes[1], moved);
        record(12, masses);
        OK(casteljau_transfer_adjoint(remap, 2, moved, values, NULL));
        record(2 * sizes[0], values);
        OK(casteljau_transfer_store(remap, sizes, &integers, sizes + 1, &reals));
        record_integers(sizes[0], integers);
        line("case %d", i);
        casteljau_free(integers), casteljau_free(reals), casteljau_transfer_free(remap);
        casteljau_space_free(donor), casteljau_space_free(target);
    }
}
