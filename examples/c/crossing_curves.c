/* Intersect an arch with one line that crosses it and another that only touches it. */
#include <casteljau.h>
#include <math.h>
#include <stdio.h>

static const double arch_nodes[] = {0, 0, 0.5, 1, 1, 0};

/* Whether the line at this height meets the arch as often as expected, first at the parameter s. */
static bool meets(double height, int expected, double s, bool tangent) {
    const double line_nodes[] = {0, height, 1, height};
    const casteljau_curve arch = {.dimension = 2, .degree = 2, .nodes = arch_nodes};
    const casteljau_curve line = {.dimension = 2, .degree = 1, .nodes = line_nodes};
    casteljau_intersection *found;
    casteljau_overlap *overlaps;
    int count, overlap_count;

    int status = casteljau_curve_intersect(arch, line, CASTELJAU_TOL_AUTO, &count, &found, &overlap_count, &overlaps);
    if (status) fprintf(stderr, "%s\n", casteljau_status_message(status));
    for (int i = 0; i < count; i++)
        printf("y = %g %s the arch at s = %.15g\n", height, found[i].tangent ? "touches" : "crosses", found[i].s);

    bool right = count == expected && fabs(found[0].s - s) < 1e-15 && found[0].tangent == tangent;
    casteljau_free(found);
    casteljau_free(overlaps);
    return right;
}

int main(void) { return meets(0.375, 2, 0.25, false) && meets(0.5, 1, 0.5, true) ? 0 : 1; }
