// pagmo's searches for a front, as peers that ask another program for each evaluation, as local.py does.
//
//   fronts nsga2-MEMBERS|moead-MEMBERS DIMENSION GOALS SEED
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <pagmo/algorithms/moead.hpp>
#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <string>

struct Asking {
    unsigned long dimension = 1, goals = 2;

    pagmo::vector_double fitness(const pagmo::vector_double &x) const {
        for (double value : x) std::printf("%.17g ", value);
        std::printf("\n");
        std::fflush(stdout);
        pagmo::vector_double values(goals);
        for (double &value : values)
            if (std::scanf("%lf", &value) != 1) std::exit(0);
        return values;
    }

    auto get_nobj() const { return goals; }

    auto get_bounds() const { return std::pair{pagmo::vector_double(dimension, 0), pagmo::vector_double(dimension, 1)}; }
};

int main(int argc, char **argv) {
    if (argc != 5) return 2;
    const std::string method = argv[1];
    const Asking problem{std::stoul(argv[2]), std::stoul(argv[3])};
    const unsigned seed = std::stoul(argv[4]), generations = std::numeric_limits<int>::max();
    const pagmo::population members{problem, std::stoul(method.substr(6)), seed};
    if (method.substr(0, 5) == "nsga2") {
        // pagmo's default rate of mutation, 0.01, is meant for far more variables than these have.
        pagmo::nsga2{generations, 0.95, 10, 1.0 / problem.dimension, 50, seed}.evolve(members);
    } else {
        // A grid of weights in three goals cannot have 20 or 100 points.
        const char *weights = problem.goals == 2 ? "grid" : "low discrepancy";
        pagmo::moead{generations, weights, "tchebycheff", std::min(20ul, members.size() / 2), 1, 0.5, 20, 0.9, 2, true, seed}
            .evolve(members);
    }
}
