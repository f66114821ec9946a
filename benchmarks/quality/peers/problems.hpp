// The test problems, by suite and number, with their known minima.
#pragma once

#include <pagmo/problem.hpp>
#include <pagmo/problems/cec2006.hpp>
#include <pagmo/problems/cec2013.hpp>
#include <pagmo/problems/cec2014.hpp>
#include <pagmo/problems/wfg.hpp>
#include <stdexcept>
#include <string>

#include "rotated.hpp"

struct Benchmark {
    pagmo::problem problem;
    double minimum;
};

// The dimension of a CEC 2006 problem is fixed, and the argument is ignored.
inline Benchmark make_benchmark(const std::string &suite, unsigned number, unsigned dimension) {
    if (suite == "cec2014") {
        return {pagmo::problem{pagmo::cec2014{number, dimension}}, 100.0 * number};
    }
    if (suite == "cec2013") {  // the minima run from -1400 to 1400, skipping 0
        double minimum = 100.0 * number - (number <= 14 ? 1500 : 1400);
        return {pagmo::problem{pagmo::cec2013{number, dimension}}, minimum};
    }
    if (suite == "cec2006") {
        pagmo::cec2006 problem{number};
        return {pagmo::problem{problem}, problem.fitness(problem.best_known())[0]};
    }
    if (suite == "rotated") {
        return {pagmo::problem{Rotated{number, dimension}}, 0};
    }
    if (suite == "wfg2" || suite == "wfg3") {  // by the number of goals
        unsigned goals = suite.back() - '0';
        return {pagmo::problem{pagmo::wfg{number, dimension, goals, 2 * (goals - 1)}}, 0};
    }
    throw std::invalid_argument("unknown suite " + suite);
}
