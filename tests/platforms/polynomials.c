/* Topics of the digest: polynomials and their roots. */
#include "digest.h"

enum { MOST = 64, POINTS = 67 };

static const double wide[] = {-3, 5};

/* The coefficients of a product of (16 x - r), times binomials that make them whole. Each r is within `play` of `centre`. */
static void draw_clustered(int degree, int centre, int play, double *b) {
    long long c[MOST] = {1}, binomial = 1;
    for (int n = 1; n <= degree; n++) {
        int r = centre + draw(-play, play);
        for (int j = n; j >= 0; j--) c[j] = -r * c[j] + (j > 0 ? (16 - r) * c[j - 1] : 0);
    }
    /* Every binomial up to degree 8 divides 840. */
    for (int j = 0; j <= degree; j++) {
        b[j] = (double)(c[j] * (840 / binomial));
        binomial = binomial * (degree - j) / (j + 1);
    }
}

static void evaluate(int k, int degree, const double *b, const double *interval) {
    double s[POINTS], values[POINTS];
    int count = draw(1, POINTS);
    draw_on_grid(count, 0, 1, 1 << 30, s);
    OK(casteljau_polynomial_evaluate(degree, b, interval, k, count, s, values));
    record(count, values);
    OK(casteljau_polynomial_evaluate_derivative(degree, b, interval, k, count, s, values));
    record(count, values);
    OK(casteljau_polynomial_error_bound(degree, b, interval, k, count, s, values));
    record(count, values);
}

void polynomials(void) {
    double b[MOST], c[2 * MOST], s[POINTS];
    for (int k = CASTELJAU_K_AUTO; k <= 8; k++) {
        for (int degree = 0; degree <= 24; degree++) {
            draw_reals(degree + 1, b);
            evaluate(k, degree, b, degree % 3 ? NULL : wide);
            /* Ever closer to a multiple root, where each fold counts. */
            draw_clustered(degree % 9, 7, 0, b);
            for (int i = 0; i < POINTS; i++) s[i] = 7.0 / 16 + ldexp(draw(1, 1 << 20), -24 - i);
            OK(casteljau_polynomial_evaluate(degree % 9, b, NULL, k, POINTS, s, c));
            record(POINTS, c);
        }
        line("values at k = %d", k);
    }
    for (int power = -1060; power <= 1000; power += 20) {
        draw_reals(8, b);
        for (int j = 0; j < 8; j++) b[j] = ldexp(b[j], power);
        evaluate(draw(CASTELJAU_K_AUTO, 4), 7, b, NULL);
    }
    line("values of every size");
    for (int degree = 1; degree < 40; degree++) {
        const double *interval = degree % 2 ? NULL : wide;
        draw_reals(degree + 1, b);
        draw_reals(POINTS, s);
        OK(casteljau_polynomial_condition(degree, b, interval, POINTS, s, c));
        record(POINTS, c);
        OK(casteljau_polynomial_from_roots(degree, b, interval, c));
        record(degree + 1, c);
        OK(casteljau_polynomial_from_power(degree, b, interval, c));
        record(degree + 1, c);
        OK(casteljau_polynomial_to_power(degree, b, interval, c));
        record(degree + 1, c);
        OK(casteljau_polynomial_add(degree, b, degree / 2, s, c));
        record(degree + 1, c);
        OK(casteljau_polynomial_multiply(degree, b, degree, s, c));
        record(2 * degree + 1, c);
        OK(casteljau_polynomial_derivative(degree, b, interval, c));
        record(degree, c);
        OK(casteljau_polynomial_antiderivative(degree, b, interval, c));
        record(degree + 2, c);
    }
    line("algebra");
}

static void solve(int degree, const double *b, const double *interval) {
    int count, *multiplicities;
    double *found;
    OK(casteljau_polynomial_roots(degree, b, interval, &count, &found, &multiplicities));
    record(count, found);
    record_integers(count, multiplicities);
    casteljau_free(found);
    casteljau_free(multiplicities);
}

void roots(void) {
    double b[MOST], given[MOST];
    for (int i = 0; i < 1000; i++) {
        draw_reals(2 + i % 50, b);
        solve(1 + i % 50, b, i % 3 ? NULL : wide);
    }
    line("of random coefficients");
    for (int i = 0; i < 400; i++) {
        draw_on_grid(2 + i % 16, 0, 1, 1 << 30, given);
        OK(casteljau_polynomial_from_roots(2 + i % 16, given, NULL, b));
        solve(2 + i % 16, b, NULL);
    }
    line("ill-conditioned");
    for (int i = 0; i < 300; i++) {
        draw_clustered(2 + i % 7, 1 + i % 15, 1, b);
        solve(2 + i % 7, b, NULL);
        b[i % 2] += 0x1p-10;
        solve(2 + i % 7, b, NULL);
    }
    line("multiple, and nearly so");
}
