/* An OpenMP loop gives the bits of a serial one, also where the threads share a region and two spaces. */
#include "samples.h"
#include <string.h>

enum { JOBS = 64, RESULTS = 16 };

static void work(const casteljau_region *disc, const casteljau_space *donor, const casteljau_space *target, int job,
                 double *results) {
    const double x = (job + 1.0) / (JOBS + 1), nodes[] = {-x, x / 2, 2, 0.1, x, 1.5}, b[] = {x, -x, x, -1};
    casteljau_intersection *found;
    casteljau_overlap *overlaps;
    casteljau_region *common, *both;
    casteljau_transfer *remap;
    double *roots;
    int count, overlap_count;

    OK(casteljau_transfer_create(donor, target, CASTELJAU_UNCOVERED_EXTEND, &remap, NULL));
    OK(casteljau_transfer_apply(remap, 1, nodes, true, results, NULL));
    OK(casteljau_polynomial_roots(3, b, NULL, &count, &roots, NULL));
    results[12] = roots[0];
    OK(casteljau_curve_intersect((casteljau_curve){2, 2, nodes, NULL}, quarter, 0, &count, &found, &overlap_count,
                                 &overlaps));
    results[13] = count ? found[0].s : -1;
    OK(casteljau_triangle_intersect(bulge, (casteljau_triangle){2, 1, nodes}, &common, NULL, NULL));
    OK(casteljau_region_combine(disc, common, CASTELJAU_BOOLEAN_XOR, &both));
    OK(casteljau_region_area(both, results + 14));
    results[15] = (double)strlen(casteljau_status_message(job % 16));
    casteljau_free(roots);
    casteljau_free(found);
    casteljau_free(overlaps);
    casteljau_region_free(common);
    casteljau_region_free(both);
    casteljau_transfer_free(remap);
}

int main(void) {
    static double serial[JOBS][RESULTS], parallel[JOBS][RESULTS];
    casteljau_region *disc = make_disc();
    casteljau_space *donor = make_space(2, 1), *target = make_space(4, 1);

    for (int job = 0; job < JOBS; job++) work(disc, donor, target, job, serial[job]);
#pragma omp parallel for num_threads(4) schedule(static, 1)
    for (int job = 0; job < JOBS; job++) work(disc, donor, target, job, parallel[job]);
    EXPECT(memcmp(serial, parallel, sizeof serial) == 0);
    casteljau_region_free(disc);
    casteljau_space_free(donor);
    casteljau_space_free(target);
}
