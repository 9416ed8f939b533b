/* Quadrilaterals, continuous spaces, constraints, the adjoint, and stored operators. */
#include <string.h>

#include "mixed_mesh.h"
#include "operator_arrays_v1.h"
#include "samples.h"

enum { ROOM = 1000 };
static int donor_materials[MOST_CELLS], target_materials[MOST_CELLS];

static casteljau_space *make(int n, double push, int degree, bool continuous, int *materials) {
    casteljau_space *space;
    OK(mixed_space(n, push, degree, continuous, CASTELJAU_REVOLVE_NONE, materials, &space));
    return space;
}

static double plane(double x, double y) { return 1 + 2 * x - y; }
static double ramp(double x, double y) { return 1 + 2 * x + 0 * y; }
static double wave(double x, double y) { return 2 + sin(5 * x + 3 * y * y); }

static int interpolate(const casteljau_space *space, double (*f)(double, double), double *values) {
    static double points[ROOM][2];
    int size;
    OK(casteljau_space_size(space, &size, NULL));
    OK(casteljau_space_points(space, *points));
    for (int i = 0; i < size; i++) values[i] = f(points[i][0], points[i][1]);
    return size;
}

static double integral(const casteljau_space *space, const double *values) {
    double total;
    OK(casteljau_space_integrate(space, 1, values, &total));
    return total;
}

static void spaces(void) {
    casteljau_space *space = make(2, 0.3, 2, true, donor_materials), *finer;
    double values[ROOM], *areas, *points, *weights, *samples, error = 0, area = 0;
    int size, cells, count, *dofs, *triangles, *quads, triangle_count, quad_count;
    OK(casteljau_space_size(space, &size, &cells));
    EXPECT(size == 25 && cells == 6);
    OK(casteljau_space_dofs(space, &count, &dofs));
    EXPECT(count == 4 * 6 + 2 * 9 && dofs[0] == 0);
    casteljau_free(dofs);
    OK(casteljau_space_boundary_dofs(space, &count, &dofs));
    EXPECT(count == 16);
    casteljau_free(dofs);
    interpolate(space, plane, values);
    NEAR(integral(space, values), 1.5);
    OK(casteljau_space_quadrature(space, values, &count, &points, &weights, &samples));
    for (int i = 0; i < count; i++)
        area += weights[i], error += fabs(samples[i] - plane(points[2 * i], points[2 * i + 1]));
    NEAR(area, 1), NEAR(error / count, 0);
    casteljau_free(points), casteljau_free(weights), casteljau_free(samples);

    OK(casteljau_space_refine(space, &count, &points, &triangle_count, &triangles, &quad_count, &quads));
    EXPECT(count == 25 && triangle_count == 16 && quad_count == 8);
    OK(casteljau_space_create_mixed(count, points, 1, 16, triangles, 8, quads, 0, false, CASTELJAU_BASIS_GLOBAL,
                                    CASTELJAU_REVOLVE_NONE, &finer, NULL));
    OK(casteljau_space_areas(space, &cells, &areas));
    OK(casteljau_space_areas(finer, &count, &weights));
    for (int c = 0; c < 6; c++)
        NEAR(weights[4 * c] + weights[4 * c + 1] + weights[4 * c + 2] + weights[4 * c + 3], areas[c]);
    casteljau_space_free(finer);
    GIVES(BAD_ARGUMENT, casteljau_space_create_mixed(25, points, 1, 0, NULL, 8, quads, 1, false, CASTELJAU_BASIS_GLOBAL,
                                                     CASTELJAU_REVOLVE_NONE, &finer, NULL));
    for (int i = 0; i < 25; i++) points[2 * i] -= 0.5;
    GIVES(BAD_ARGUMENT, casteljau_space_create_mixed(25, points, 1, 16, triangles, 8, quads, 1, false,
                                                     CASTELJAU_BASIS_REFERENCE, CASTELJAU_REVOLVE_Y, &finer, NULL));
    casteljau_free(points), casteljau_free(triangles), casteljau_free(quads), casteljau_free(areas),
        casteljau_free(weights);
    casteljau_space_free(space);

    GIVES(BAD_ARGUMENT, mixed_space(2, 0, 0, true, CASTELJAU_REVOLVE_NONE, donor_materials, &space));
    OK(mixed_space(2, 0.3, 1, false, CASTELJAU_REVOLVE_Y, donor_materials, &space));
    interpolate(space, plane, values);
    NEAR(integral(space, values), 2 * PI * (0.25 + 2.0 / 3));
    casteljau_space_free(space);
}

/* Planes come through, mass is kept, and the adjoint and the matrices belong to the same operator. */
static void projection(bool donor_continuous, bool target_continuous) {
    casteljau_space *donor = make(6, 0.4, 2, donor_continuous, donor_materials);
    casteljau_space *target = make(4, -0.3, 1, target_continuous, target_materials);
    casteljau_transfer *remap;
    casteljau_sparse_matrix mass, mixed;
    double values[ROOM], moved[ROOM], expected[ROOM], loads[ROOM], residuals[ROOM] = {0}, there = 0, back = 0;
    OK(casteljau_transfer_create(donor, target, CASTELJAU_UNCOVERED_ERROR, &remap, NULL));
    const int n = interpolate(donor, plane, values), m = interpolate(target, plane, expected);
    OK(casteljau_transfer_apply(remap, 1, values, false, moved, NULL));
    for (int i = 0; i < m; i++) NEAR(moved[i], expected[i]);
    interpolate(donor, wave, values);
    OK(casteljau_transfer_apply(remap, 1, values, false, moved, NULL));
    NEAR(integral(target, moved), integral(donor, values));
    OK(casteljau_transfer_adjoint(remap, 1, expected, loads, NULL));
    for (int i = 0; i < m; i++) there += expected[i] * moved[i];
    for (int i = 0; i < n; i++) back += loads[i] * values[i];
    NEAR(there / back, 1);
    OK(casteljau_transfer_matrices(remap, NULL, NULL, &mass, &mixed));
    for (int i = 0; i < mass.count; i++) residuals[mass.rows[i]] += mass.entries[i] * moved[mass.columns[i]];
    for (int i = 0; i < mixed.count; i++) residuals[mixed.rows[i]] -= mixed.entries[i] * values[mixed.columns[i]];
    for (int i = 0; i < m; i++) NEAR(residuals[i], 0);
    casteljau_sparse_matrix_free(&mass), casteljau_sparse_matrix_free(&mixed);
    casteljau_transfer_free(remap), casteljau_space_free(donor), casteljau_space_free(target);
}

static void materials_and_labels(void) {
    casteljau_space *donor = make(6, 0.4, 0, false, donor_materials), *target = make(4, 0, 2, false, target_materials);
    casteljau_constraints constraints = {donor_materials, target_materials, 0, 0, NULL, NULL};
    casteljau_transfer *remap;
    double fractions[54][2], moved[ROOM][2], masses[3][2][2], areas[400], *cell_areas;
    int labels[54], chosen[24], count, *cells, cell;
    bool widened;
    for (int c = 0; c < 54; c++) {
        fractions[c][0] = donor_materials[c] ? 1 : c % 3 / 2.0;
        fractions[c][1] = 1 - fractions[c][0];
        labels[c] = donor_materials[c] ? -7 : 2000000000;
    }
    OK(casteljau_transfer_create_constrained(donor, target, constraints, CASTELJAU_UNCOVERED_CONSERVE, &remap, NULL));
    OK(casteljau_transfer_project(remap, 2, *fractions, CASTELJAU_BOUNDS_TOGETHER, NULL, *moved, **masses, &widened,
                                  NULL));
    for (int i = 0; i < 16 * 6 + 8 * 9; i++) {
        EXPECT(moved[i][0] >= -1e-14 && moved[i][1] >= -1e-14);
        NEAR(moved[i][0] + moved[i][1], 1);
    }
    EXPECT(!widened), NEAR(masses[0][1][0], 0.5), NEAR(masses[2][1][1], 0), NEAR(masses[2][0][1], masses[0][0][1]);
    OK(casteljau_transfer_labels(remap, labels, chosen));
    for (int c = 0; c < 24; c++) EXPECT(chosen[c] == (target_materials[c] ? -7 : 2000000000));

    casteljau_path *pieces;
    OK(casteljau_transfer_common_refinement(remap, &pieces, &count, &cells));
    EXPECT(count <= 400);
    OK(casteljau_path_polygons(pieces, count, areas, NULL));
    OK(casteljau_space_areas(donor, &cell, &cell_areas));
    for (int k = 0; k < count; k++)
        cell_areas[cells[2 * k]] -= areas[k], EXPECT(k == 0 || cells[2 * k - 1] <= cells[2 * k + 1]);
    for (int c = 0; c < 54; c++) NEAR(cell_areas[c], 0);
    casteljau_free(cells), casteljau_free(cell_areas), casteljau_path_free(pieces), casteljau_transfer_free(remap);

    target_materials[0] = 1;
    GIVES(NOT_COVERED, casteljau_transfer_create_constrained(donor, target, constraints, CASTELJAU_UNCOVERED_ERROR,
                                                             &remap, &cell));
    EXPECT(cell == 0 && !remap);
    target_materials[0] = 2;
    GIVES(BAD_ARGUMENT, casteljau_transfer_begin_constrained(donor, target, constraints, &remap));
    constraints.target_materials = NULL;
    GIVES(BAD_ARGUMENT, casteljau_transfer_begin_constrained(donor, target, constraints, &remap));
    casteljau_space_free(donor), casteljau_space_free(target);
}

/* The left wall is fixed, and the top is tied to the bottom. */
static void constraints_and_storing(void) {
    casteljau_space *donor = make(4, 0.4, 1, false, donor_materials), *target = make(2, 0, 1, true, target_materials);
    casteljau_space *other = make(4, 0.5, 1, false, donor_materials);
    const int fixed[] = {0, 3}, tied[3][2] = {{0, 6}, {1, 7}, {2, 8}};
    const double wall[] = {2.5, 3};
    casteljau_constraints constraints = {NULL, NULL, 2, 3, fixed, *tied};
    casteljau_transfer *remap, *again;
    double values[ROOM], moved[9], restored[9], *reals;
    int *integers, integer_count, real_count;
    interpolate(donor, wave, values);
    OK(casteljau_transfer_create_constrained(donor, target, constraints, CASTELJAU_UNCOVERED_EXTEND, &remap, NULL));
    OK(casteljau_transfer_project(remap, 1, values, CASTELJAU_BOUNDS_NONE, wall, moved, NULL, NULL, NULL));
    EXPECT(moved[0] == 2.5 && moved[3] == 3 && moved[6] == 2.5 && moved[1] == moved[7] && moved[2] == moved[8]);
    NEAR(integral(target, moved), integral(donor, values));

    OK(casteljau_transfer_store(remap, &integer_count, &integers, &real_count, &reals));
    OK(casteljau_transfer_restore(donor, target, integer_count, integers, real_count, reals, &again));
    OK(casteljau_transfer_project(again, 1, values, CASTELJAU_BOUNDS_NONE, wall, restored, NULL, NULL, NULL));
    EXPECT(!memcmp(moved, restored, sizeof moved));
    casteljau_transfer_free(again);
    GIVES(BAD_ARGUMENT, casteljau_transfer_restore(other, target, integer_count, integers, real_count, reals, &again));
    GIVES(BAD_ARGUMENT, casteljau_transfer_restore(donor, target, integer_count, integers, real_count - 1, reals,
                                                   &again));
    GIVES(BAD_ARGUMENT, casteljau_transfer_restore(donor, target, 3, integers, real_count, reals, &again));
    for (int i = 0; i < integer_count; i++) {
        integers[i] ^= 1 << i % 31;
        GIVES(BAD_ARGUMENT, casteljau_transfer_restore(donor, target, integer_count, integers, real_count, reals,
                                                       &again));
        integers[i] ^= 1 << i % 31;
    }
    reals[real_count / 2] = nextafter(reals[real_count / 2], 1);
    GIVES(BAD_ARGUMENT, casteljau_transfer_restore(donor, target, integer_count, integers, real_count, reals, &again));
    casteljau_free(integers), casteljau_free(reals), casteljau_transfer_free(remap);

    constraints.fixed = (int[]){0, 9};
    GIVES(BAD_ARGUMENT, casteljau_transfer_begin_constrained(donor, target, constraints, &remap));
    casteljau_space_free(donor), casteljau_space_free(target), casteljau_space_free(other);
}

/* 1 + 2 x is the same at the tied values, and 1 at the fixed one. */
static void stored_arrays_open(void) {
    casteljau_space *donor = make(2, 0.5, 1, false, donor_materials),
        *target = make(2, -0.25, 1, true, target_materials);
    casteljau_transfer *remap;
    double values[ROOM], expected[9], moved[9], masses[3][2];
    OK(casteljau_transfer_restore(donor, target, sizeof integers_v1 / sizeof(int), integers_v1,
                                  sizeof reals_v1 / sizeof(double), reals_v1, &remap));
    interpolate(donor, ramp, values), interpolate(target, ramp, expected);
    OK(casteljau_transfer_project(remap, 1, values, CASTELJAU_BOUNDS_NONE, expected + 3, moved, *masses, NULL, NULL));
    for (int i = 0; i < 9; i++) NEAR(moved[i], expected[i]);
    NEAR(masses[2][0], 0.75), NEAR(masses[2][1], 1.25);
    interpolate(donor, plane, values);
    OK(casteljau_transfer_apply(remap, 1, values, false, moved, NULL));
    EXPECT(moved[3] == 0 && moved[0] == moved[6]);
    casteljau_transfer_free(remap), casteljau_space_free(donor), casteljau_space_free(target);
}

int main(void) {
    spaces();
    for (int i = 0; i < 4; i++) projection(i & 1, i & 2);
    materials_and_labels();
    constraints_and_storing();
    stored_arrays_open();
    return 0;
}
