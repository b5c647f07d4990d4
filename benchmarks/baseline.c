/* The baseline: scalar one-particle Metropolis on a ring, as one would write it in C.
 *
 * usage: baseline rods|lj DENSITY TEMPERATURE STEP SWEEPS
 * Prints moves per second of CPU time, then the acceptance rate.
 *
 * It is meant to be fair: an inline generator, sorted positions so that a move costs O(1),
 * sweeps in order, and no exponential for a move that lowers the energy.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define N 1024 /* fits the L1 cache */
#define CUTOFF 2.5

static double x[N], length;
static uint64_t sa = 0x9e3779b97f4a7c15, sb = 0xbf58476d1ce4e5b9, sc = 1, counter = 1;

static inline double uniform(void) { /* SFC64, as in the engine */
    uint64_t word = sa + sb + counter++;
    sa = sb ^ (sb >> 11);
    sb = sc + (sc << 3);
    sc = ((sc << 24) | (sc >> 40)) + word;
    return (int64_t)(word >> 11) * 0x1p-53;
}

static inline double position(int i) {
    return i < 0 ? x[i + N] - length : i >= N ? x[i - N] + length : x[i];
}

static inline double pair(double r) {
    double inverse_2 = 1 / (r * r), inverse_6 = inverse_2 * inverse_2 * inverse_2;
    return 4 * inverse_6 * (inverse_6 - 1);
}

static inline double energy(int i, double at) {
    double sum = 0, r;
    for (int j = i + 1; (r = position(j) - at) <= CUTOFF; j++) sum += pair(r);
    for (int j = i - 1; (r = at - position(j)) <= CUTOFF; j--) sum += pair(r);
    return sum;
}

static long sweep_rods(double step) {
    long accepted = 0;
    for (int i = 0; i < N; i++) {
        double to = x[i] + step * (1 - 2 * uniform());
        if (to - position(i - 1) > 1 && position(i + 1) - to > 1) x[i] = to, accepted++;
    }
    return accepted;
}

static long sweep_lennard_jones(double step, double beta) {
    long accepted = 0;
    for (int i = 0; i < N; i++) {
        double to = x[i] + step * (1 - 2 * uniform());
        if (to <= position(i - 1) || to >= position(i + 1)) continue;
        double change = energy(i, to) - energy(i, x[i]);
        if (change <= 0 || uniform() < exp(-beta * change)) x[i] = to, accepted++;
    }
    return accepted;
}

int main(int argc, char **argv) {
    if (argc != 6) return 2;
    int rods = !strcmp(argv[1], "rods"), sweeps = atoi(argv[5]);
    double density = atof(argv[2]), beta = 1 / atof(argv[3]), step = atof(argv[4]);
    length = N / density;
    for (int i = 0; i < N; i++) x[i] = i / density;

    long accepted = 0;
    clock_t start = 0;
    for (int s = -sweeps / 10; s < sweeps; s++) { /* a tenth more, untimed, to equilibrate */
        if (s == 0) accepted = 0, start = clock();
        accepted += rods ? sweep_rods(step) : sweep_lennard_jones(step, beta);
    }
    double moves = (double)N * sweeps;
    printf("%g %g\n", moves * CLOCKS_PER_SEC / (clock() - start), accepted / moves);
    return 0;
}
