/* The unit square in n by n squares. Those of its left half are cut into two triangles, and are material 0. */
#include <casteljau.h>

enum { MOST_SQUARES = 6, MOST_CELLS = 2 * MOST_SQUARES * MOST_SQUARES };

/* n is even. Points inside are pushed up by so much. `materials` has room for each cell. */
static inline int mixed_space(int n, double push, int degree, bool continuous, int revolve, int *materials,
                              casteljau_space **space) {
    double points[(MOST_SQUARES + 1) * (MOST_SQUARES + 1)][2];
    int triangles[MOST_CELLS][3], quads[MOST_CELLS][4], t = 0, q = 0;
    for (int i = 0; i < (n + 1) * (n + 1); i++) {
        double x = (double)(i % (n + 1)) / n, y = (double)(i / (n + 1)) / n;
        points[i][0] = x;
        points[i][1] = y + push * x * y * (1 - y);
    }
    for (int c = 0; c < n * n; c++) {
        const int first = c + c / n, corners[] = {first, first + 1, first + n + 1, first + n + 2};
        if (2 * (c % n) < n) {
            for (int k = 0; k < 3; k++) triangles[t][k] = corners[k], triangles[t + 1][k] = corners[3 - k];
            t += 2;
        } else {
            for (int k = 0; k < 4; k++) quads[q][k] = corners[k];
            q++;
        }
    }
    for (int c = 0; c < t + q; c++) materials[c] = c >= t;
    return casteljau_space_create_mixed((n + 1) * (n + 1), *points, 1, t, *triangles, q, *quads, degree, continuous,
                                        CASTELJAU_BASIS_REFERENCE, revolve, space, 0);
}
