/* The baseline in 2D and 3D: scalar one-particle Metropolis with cell lists, as one would write it.
 *
 * build: gcc -O3 -march=native -DDIM=2|3 -DHARD=0|1 cell_list.c -lm
 * usage: cell_list NUMBER LENGTH TEMPERATURE STEP SWEEPS < positions, as text
 * Prints nanoseconds of CPU time a move, then the acceptance rate.
 *
 * It is meant to be fair: the dimension and potential are fixed at compile time, each cell holds
 * its positions side by side, a table of neighbours and shifts spares the minimum image, hard cores
 * stop at the first overlap and look in their own cell first, pairs inside the cutoff are picked
 * out without a branch, and there is no exponential for a move that lowers the energy.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CUTOFF (HARD ? 1.0 : 2.5) /* Lennard-Jones is cut here, and shifted */
#define AROUND (DIM == 2 ? 9 : 27)
#define ROOM (HARD ? 2 * DIM : 16 * DIM) /* particles in a cell; `enter` checks it */

typedef struct { double x[DIM]; } Point;
typedef struct { int count, who[ROOM]; Point at[ROOM]; } Cell;
typedef struct { int cell, image; } Neighbour;

static Cell *cells;
static Neighbour (*neighbours)[AROUND];
static Point images[AROUND];
static int across, *cell_of, *slot_of;
static double length, per_length;
static uint64_t sa = 0x9e3779b97f4a7c15, sb = 0xbf58476d1ce4e5b9, sc = 1, counter = 1;

static inline double uniform(void) { /* SFC64, as in the engine */
    uint64_t word = sa + sb + counter++;
    sa = sb ^ (sb >> 11);
    sb = sc + (sc << 3);
    sc = ((sc << 24) | (sc >> 40)) + word;
    return (int64_t)(word >> 11) * 0x1p-53;
}

static void make_cells(void) {
    static const int offsets[] = {0, -1, 1}; /* so the cell itself comes first */
    across = length / CUTOFF, per_length = across / length;
    int total = pow(across, DIM) + 0.5;
    cells = calloc(total, sizeof *cells), neighbours = calloc(total, sizeof *neighbours);
    for (int k = 0; k < AROUND; k++)
        for (int a = 0, digit = 1; a < DIM; a++, digit *= 3)
            images[k].x[a] = (k / digit % 3 - 1) * length;
    for (int c = 0; c < total; c++)
        for (int k = 0; k < AROUND; k++)
            for (int a = 0, digit = 1, stride = 1; a < DIM; a++, digit *= 3, stride *= across) {
                int beyond = c / stride % across + offsets[k / digit % 3] + across;
                neighbours[c][k].cell += beyond % across * stride;
                neighbours[c][k].image += beyond / across * digit;
            }
}

static inline int cell_at(Point p) {
    int c = 0;
    for (int a = DIM - 1; a >= 0; a--) {
        int index = p.x[a] * per_length;
        c = c * across + (index < across ? index : across - 1);
    }
    return c;
}

static inline void enter(int i, int c, Point p) {
    int slot = cells[c].count++;
    if (slot == ROOM) fputs("A cell is full\n", stderr), exit(1);
    cells[c].who[slot] = i, cells[c].at[slot] = p, cell_of[i] = c, slot_of[i] = slot;
}

static inline void leave(int i) {
    Cell *cell = cells + cell_of[i];
    int slot = slot_of[i], last = --cell->count;
    cell->who[slot] = cell->who[last], cell->at[slot] = cell->at[last];
    slot_of[cell->who[slot]] = slot;
}

/* Of a particle at p, in cell c. For hard cores it is 1 at the first overlap. */
static inline double energy(Point p, int c) {
    const double edge = 1 / pow(CUTOFF, 6), shift = edge * (edge - 1);
    double sum = 0, near[AROUND * ROOM];
    int found = 0;
    for (int k = 0; k < AROUND; k++) {
        const Cell *cell = cells + neighbours[c][k].cell;
        Point from;
        for (int a = 0; a < DIM; a++) from.x[a] = p.x[a] - images[neighbours[c][k].image].x[a];
        for (int j = 0; j < cell->count; j++) {
            double squared = 0;
            for (int a = 0; a < DIM; a++) {
                double d = cell->at[j].x[a] - from.x[a];
                squared += d * d;
            }
            if (HARD && squared < 1) return 1;
            if (!HARD) near[found] = squared, found += squared < CUTOFF * CUTOFF;
        }
    }
    for (int j = 0; j < found; j++) {
        double inverse_6 = 1 / (near[j] * near[j] * near[j]);
        sum += inverse_6 * (inverse_6 - 1) - shift;
    }
    return 4 * sum;
}

static inline int move(int i, double step, double beta) {
    int from = cell_of[i];
    Point old = cells[from].at[slot_of[i]], new;
    for (int a = 0; a < DIM; a++) {
        double x = old.x[a] + step * (1 - 2 * uniform());
        new.x[a] = x < 0 ? x + length : x >= length ? x - length : x;
    }
    int to = cell_at(new);
    leave(i);
    double change = energy(new, to) - (HARD ? 0 : energy(old, from));
    int accepted = change <= 0 || (!HARD && uniform() < exp(-beta * change));
    enter(i, accepted ? to : from, accepted ? new : old);
    return accepted;
}

int main(int argc, char **argv) {
    if (argc != 6) return 2;
    int number = atoi(argv[1]), sweeps = atoi(argv[5]);
    double beta = 1 / atof(argv[3]), step = atof(argv[4]);
    length = atof(argv[2]);
    make_cells();
    cell_of = malloc(number * sizeof(int)), slot_of = malloc(number * sizeof(int));
    for (int i = 0; i < number; i++) {
        Point p;
        for (int a = 0; a < DIM; a++)
            if (scanf("%lf", p.x + a) != 1) return 2;
        enter(i, cell_at(p), p);
    }

    long accepted = 0;
    clock_t start = 0;
    for (int s = -sweeps / 10; s < sweeps; s++) { /* a tenth more, untimed, to warm the caches */
        if (s == 0) accepted = 0, start = clock();
        for (int i = 0; i < number; i++) accepted += move(i, step, beta);
    }
    double moves = (double)number * sweeps;
    printf("%g %g\n", 1e9 * (clock() - start) / CLOCKS_PER_SEC / moves, accepted / moves);
    return 0;
}
