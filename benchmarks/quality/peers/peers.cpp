// Runs one C++ peer on one problem, restarting it whenever it converges, and prints the best
// error within the budget for each seed from 1.
//
//   peers de1220|cmaes|cmaes-rounds|lshade SUITE NUMBER DIMENSION BUDGET SEEDS
//
// cmaes-rounds spends the budget in 25 generations.
#include <cstdio>
#include <iostream>
#include <limits>
#include <pagmo/algorithms/cmaes.hpp>
#include <pagmo/algorithms/de1220.hpp>
#include <pagmo/population.hpp>

#include "lshade.hpp"
#include "problems.hpp"

struct Tally {
    Benchmark benchmark;
    long left;
    double best_error = std::numeric_limits<double>::infinity();
};

// Thrown through the peer, which has no other way to stop in mid-generation.
struct Finished {};

// Counts evaluations in a Tally that outlives the copies that pagmo makes.
struct Counted {
    Tally *tally = nullptr;

    pagmo::vector_double fitness(const pagmo::vector_double &x) const {
        pagmo::vector_double values = tally->benchmark.problem.fitness(x);
        tally->best_error = std::min(tally->best_error, values[0] - tally->benchmark.minimum);
        if (--tally->left == 0 || tally->best_error <= 1e-8) throw Finished{};
        return values;
    }

    auto get_bounds() const { return tally->benchmark.problem.get_bounds(); }
};

[[noreturn]] static void run(const std::string &peer, Tally &tally, unsigned seed) {
    // pagmo's default tolerances of 1e-6 would stop its searches short of the score's floor.
    const double tolerance = 1e-12;
    const unsigned generations = std::numeric_limits<int>::max();
    pagmo::problem problem{Counted{&tally}};
    std::mt19937 seeds(seed);
    auto next_seed = [&] { return static_cast<unsigned>(seeds()); };
    const unsigned round = tally.left / 25;
    for (unsigned members = 4 + 3 * std::log(problem.get_nx());; members *= 2) {
        if (peer == "cmaes-rounds") members = round;
        if (peer == "de1220") {
            pagmo::de1220 search{generations, pagmo::de1220_statics<void>::allowed_variants,
                                 1, tolerance, tolerance, false, next_seed()};
            search.evolve(pagmo::population{problem, 20, next_seed()});
        } else if (peer == "cmaes" || peer == "cmaes-rounds") {
            pagmo::cmaes search{generations, -1, -1, -1, -1, 0.5, tolerance, tolerance,
                                false, true, next_seed()};
            search.evolve(pagmo::population{problem, members, next_seed()});
        } else if (peer == "lshade") {
            LShade{problem, next_seed()}.run(tally.left);
        } else {
            throw std::invalid_argument("unknown peer " + peer);
        }
    }
}

int main(int argc, char **argv) try {
    if (argc != 7) throw std::invalid_argument("usage: peers PEER SUITE NUMBER DIMENSION BUDGET SEEDS");
    Benchmark benchmark = make_benchmark(argv[2], std::stoul(argv[3]), std::stoul(argv[4]));
    for (unsigned seed = 1; seed <= std::stoul(argv[6]); seed++) {
        Tally tally{benchmark, std::stol(argv[5])};
        try {
            run(argv[1], tally, seed);
        } catch (const Finished &) {
            std::printf("%.17g\n", tally.best_error);
        }
    }
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 2;
}
