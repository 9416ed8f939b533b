/* Every polynomial function reports memory that runs out, and leaks nothing. */
#include "scarce_memory.h"

enum { HIGH = 1100, POINTS = 40 };

static const double interval[2] = {-1, 2};
/* (2 s - 1)**3, which only exact arithmetic can evaluate at its root. */
static const double cube[4] = {-1, 1, -1, 1};
static double high[HIGH + 1], s[POINTS], out[2 * HIGH + 1];

static int values(void) { return casteljau_polynomial_evaluate(70, high, interval, 8, POINTS, s, out); }
static int exact_values(void) { return casteljau_polynomial_evaluate(3, cube, interval, CASTELJAU_K_AUTO, 2, s, out); }
static int high_values(void) { return casteljau_polynomial_evaluate(HIGH, high, NULL, 1, 2, s, out); }
static int slopes(void) { return casteljau_polynomial_evaluate_derivative(3, cube, NULL, CASTELJAU_K_AUTO, 2, s, out); }
static int error_bounds(void) { return casteljau_polynomial_error_bound(70, high, NULL, 3, POINTS, s, out); }
static int conditions(void) { return casteljau_polynomial_condition(3, cube, NULL, 2, s, out); }
static int from_roots(void) { return casteljau_polynomial_from_roots(5, s, interval, out); }
static int from_power(void) { return casteljau_polynomial_from_power(5, high, interval, out); }
static int to_power(void) { return casteljau_polynomial_to_power(5, high, interval, out); }

static int overflow_on_the_way(void) {
    return casteljau_polynomial_evaluate(2, (double[]){1e308, 1e308, 1e308}, NULL, 1, 2, s, out);
}

static int roots(int degree, const double *b, const double *ends, int expected) {
    int count, *multiplicities;
    double *found;
    int status = casteljau_polynomial_roots(degree, b, ends, &count, &found, &multiplicities);
    if (status != CASTELJAU_STATUS_OK) return status;
    casteljau_free(found);
    casteljau_free(multiplicities);
    return count == expected ? status : CASTELJAU_STATUS_NOT_CONVERGED;
}

static int simple_roots(void) { return roots(3, (double[]){-1, 4, -5, 1}, interval, 3); }

/* 12 s (3 s - 1)**2 (2 s - 1). */
static int multiple_roots(void) { return roots(4, (double[]){0, -3, 10, -24, 48}, interval, 3); }

/* With x = s/(1 - s), x**7 - 2 (2**20 x - 1)**2 has two roots that are some 2**-90 apart. */
static int clustered_roots(void) {
    return roots(7, (double[]){-42, 3 * 0x1p22, -0x1p41, 0, 0, 0, 0, 21}, NULL, 3);
}

/* With 2**-k for roots, the parts that wait outgrow their first list. */
static double spread[9];
static int spread_roots(void) { return roots(8, spread, NULL, 8); }

/* These need no memory at all, at any degree. */
static void without_memory(void) {
    failing = 0;
    stays_scarce = 1;
    if (casteljau_polynomial_add(3, cube, HIGH, high, out) || casteljau_polynomial_multiply(HIGH, high, HIGH, high, out)
        || casteljau_polynomial_derivative(HIGH, high, NULL, out)
        || casteljau_polynomial_antiderivative(HIGH, high, NULL, out)
        || casteljau_polynomial_evaluate(1000, high, NULL, 1, POINTS, s, out)) {
        puts("arithmetic failed without memory");
        faults++;
    }
    failing = -1;
}

int main(void) {
    double halvings[8];
    for (int j = 0; j <= HIGH; j++) high[j] = (j * j % 17 - 8) / 3.0;
    for (int i = 0; i < POINTS; i++) s[i] = 0.5 + i / 100.0;
    for (int k = 0; k < 8; k++) halvings[k] = 0.7 / (1 << k);
    faults += casteljau_polynomial_from_roots(8, halvings, NULL, spread);

    SWEEP(values);
    SWEEP(exact_values);
    SWEEP(high_values);
    SWEEP(slopes);
    SWEEP(overflow_on_the_way);
    SWEEP(error_bounds);
    SWEEP(conditions);
    SWEEP(from_roots);
    SWEEP(from_power);
    SWEEP(to_power);
    SWEEP(simple_roots);
    SWEEP(multiple_roots);
    SWEEP(clustered_roots);
    SWEEP(spread_roots);
    without_memory();
    return faults != 0;
}
