/* What a topic of the digest works with. A topic draws its inputs, calls the library and records every result.
 *
 * Inputs come from integer arithmetic, so they are the same everywhere. Draw once in a statement: compilers differ in
 * the order in which they evaluate operands, arguments and initialisers. */
#include "../c/expectations.h"

/* From low to high, both included. */
int draw(int low, int high);
/* From -1 to 1, with all 53 bits in use. */
void draw_reals(int count, double *reals);
/* Whole multiples of 1/steps from low to high, where steps is a power of two. Few steps make ties common. */
void draw_on_grid(int count, int low, int high, int steps, double *reals);

void record(int count, const double *reals);
void record_integers(int count, const int *integers);
void record_flags(int count, const bool *flags);
void record_region(const casteljau_region *region);
/* End a line of the digest, which holds what was recorded since the last. Its name is a format for printf. */
void line(const char *name, ...);

void polynomials(void), roots(void), curves(void), intersections(void), triangles(void), regions(void);
void paths(void), transfers(void);
void constraints(void);
