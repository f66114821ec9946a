// The test problems as a shared library, for Python: a pipe would take longer than SciPy itself.
#include "problems.hpp"

static Benchmark chosen;

// Picks the problem that the other functions are about.
extern "C" void choose(const char *suite, unsigned number, unsigned dimension) {
    chosen = make_benchmark(suite, number, dimension);
}

// Every axis of the unconstrained problems runs from -radius to radius.
extern "C" double radius() { return chosen.problem.get_ub()[0]; }

extern "C" double error_at(const double *x) {
    return chosen.problem.fitness({x, x + chosen.problem.get_nx()})[0] - chosen.minimum;
}

extern "C" double minimum() { return chosen.minimum; }
