/* The algorithm of Section 3 of "Chasing Positive Bodies", speaking the crosscheck protocol.
 *
 *     cc -O2 -o chase chase.c -lm
 *     verichase crosscheck -- ./chase
 *
 * step() is the algorithm, and takes O(d) time for each Newton iteration. The rest reads the
 * requests as verichase writes them; it is not a general JSON parser.
 */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t n;
static double eps, *x, *w;
static double *where, *coef, *mass, *rate; /* one entry for each non-zero of the row */

/* The t at which sum(mass * exp(rate * t)) = target, from a t at which the sum is too large.
 * The logarithm of the sum is convex and monotone, so Newton's method never overshoots. */
static double root(size_t d, double target, double t) {
    for (int iteration = 0; iteration < 10000; iteration++) {
        double sum = 0, slope = 0;
        for (size_t k = 0; k < d; k++) {
            double term = mass[k] * exp(rate[k] * t);
            sum += term;
            slope += term * rate[k];
        }
        double next = t - log(sum / target) * sum / slope;
        if (sum <= target * (1 + 1e-14) || next == t) return t;
        t = next;
    }
    fputs("Newton's method did not converge\n", stderr);
    exit(1);
}

/* Project onto coef.x >= 1 if covers, and otherwise onto coef.x <= 1 + eps. */
static void step(int covers, size_t d) {
    double activity = 0;
    for (size_t k = 0; k < d; k++) activity += coef[k] * x[(size_t)where[k]];
    if (covers ? activity >= 1 : activity <= 1 + eps) return;

    /* Each shift is lift / coef, so the shifted covering row must reach 1 + eps / 4. */
    double lift = covers ? eps / (4.0 * d) : 0, target = covers ? 1 + eps / 4 : 1 + eps;
    double t = covers ? INFINITY : 0;
    for (size_t k = 0; k < d; k++) {
        size_t i = (size_t)where[k];
        mass[k] = coef[k] * x[i] + lift;
        rate[k] = (covers ? coef[k] : -coef[k]) / w[i];
        /* Start where the first term reaches the target alone: exp cannot overflow there. */
        if (covers) t = fmin(t, log(target / mass[k]) / rate[k]);
    }
    t = root(d, target, t);
    for (size_t k = 0; k < d; k++) {
        size_t i = (size_t)where[k];
        if (covers) x[i] += mass[k] / coef[k] * expm1(rate[k] * t); /* (3.2) */
        else x[i] *= exp(rate[k] * t);                              /* (3.4) */
    }
}

/* The text after a key and its colon. */
static char *after(char *line, const char *key) {
    char *found = strstr(line, key);
    if (!found) exit(2);
    return found + strlen(key) + strspn(found + strlen(key), ": ");
}

/* Read a list of at most n numbers, and return its length. */
static size_t list(char *text, double *values) {
    size_t count = 0;
    for (char *end; count < n && *text != ']'; text = end, count++) {
        values[count] = strtod(text + 1, &end);
        if (end == text + 1) break;
    }
    return count;
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        char op = after(line, "\"op\"")[1];
        if (op == 's') {
            n = strtoul(after(line, "\"n\""), NULL, 10);
            eps = strtod(after(line, "\"eps\""), NULL);
            free(x);
            if (!(x = calloc(6 * n + 1, sizeof *x))) return 1;
            w = x + n, where = w + n, coef = where + n, mass = coef + n, rate = mass + n;
            list(after(line, "\"weights\""), w);
        } else if (op == 'z') {
            for (size_t d = list(after(line, "\"index\""), where); d--;) x[(size_t)where[d]] = 0;
        } else {
            list(after(line, "\"coef\""), coef);
            step(op == 'c', list(after(line, "\"index\""), where));
        }
        fputs("{\"x\": [", stdout);
        for (size_t i = 0; i < n; i++) printf(i ? ", %.17g" : "%.17g", x[i]);
        puts("]}");
        fflush(stdout);
    }
    free(line);
    free(x);
    return 0;
}
