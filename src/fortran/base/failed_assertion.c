/* Fortran 2008 lets no pure routine stop. Only the checked build has this file. */
#include <stdio.h>
#include <stdlib.h>

void casteljau_failed_assertion(const char *text, int length) {
    fprintf(stderr, "casteljau: assertion failed: %.*s\n", length, text);
    abort();
}
