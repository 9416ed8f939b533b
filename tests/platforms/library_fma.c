/* What the library must not do. */
#include <math.h>

double casteljau_fma(double a, double b, double c) { return fma(a, b, c); }
