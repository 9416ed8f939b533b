/* The path of a cutter of radius 2 around a plate with rounded corners, in lines and arcs as a machine takes it. */
#include <casteljau.h>
#include <math.h>
#include <stdio.h>

#define TRY(call) if (!status) status = (call)

int main(void) {
    const double corners[4][2] = {{0, 0}, {40, 0}, {40, 20}, {0, 20}};
    casteljau_path *outline = NULL, *rounded = NULL, *route = NULL;
    double length = 0;

    int status = casteljau_path_from_points(4, *corners, true, &outline);
    TRY(casteljau_path_fillet(outline, 3, &rounded, NULL));
    /* The outline runs anticlockwise, so the outside is to its right. */
    TRY(casteljau_path_offset(rounded, -2, CASTELJAU_JOIN_ROUND, 4, CASTELJAU_TOL_AUTO, &route));
    TRY(casteljau_path_length(route, &length));
    printf("%s: the cutter travels %.6f\n", casteljau_status_message(status), length);

    casteljau_path_free(outline);
    casteljau_path_free(rounded);
    casteljau_path_free(route);
    return status || fabs(length - (96 + 10 * acos(-1))) > 1e-12;
}
