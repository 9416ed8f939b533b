/* The linker takes this before the static library's own. */
#include <math.h>

double casteljau_fma(double a, double b, double c) { return fma(a, b, c); }
