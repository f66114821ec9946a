// Serves one test problem over Atoll's stream protocol: a line of variables in, and a line out
// with the value, the equality constraints and the inequality constraints.
//
//   objective SUITE NUMBER DIMENSION [describe]
//
// With "describe" it prints the bounds, the constraint counts and the minimum as JSON instead.
#include <charconv>
#include <iostream>

#include "problems.hpp"

static std::string join(const pagmo::vector_double &values, char separator) {
    std::string line;
    char text[32];
    for (double value : values) {
        if (!line.empty()) line += separator;
        line.append(text, std::to_chars(text, text + sizeof text, value).ptr);
    }
    return line;
}

static void describe(const Benchmark &benchmark) {
    const auto &problem = benchmark.problem;
    std::cout << "{\"lower\": [" << join(problem.get_lb(), ',') << "], \"upper\": ["
              << join(problem.get_ub(), ',') << "], \"equalities\": " << problem.get_nec()
              << ", \"inequalities\": " << problem.get_nic()
              << ", \"minimum\": " << join({benchmark.minimum}, ',') << "}\n";
}

static void serve(const pagmo::problem &problem) {
    pagmo::vector_double x(problem.get_nx());
    for (std::string line; std::getline(std::cin, line);) {
        const char *at = line.data(), *end = at + line.size();
        for (double &value : x) {
            while (at < end && *at == ' ') at++;
            auto parsed = std::from_chars(at, end, value);
            if (parsed.ec != std::errc{}) throw std::invalid_argument("bad line: " + line);
            at = parsed.ptr;
        }
        std::cout << join(problem.fitness(x), ' ') << '\n';
        if (std::cin.rdbuf()->in_avail() <= 0) std::cout.flush();
    }
}

int main(int argc, char **argv) try {
    if (argc < 4) throw std::invalid_argument("usage: objective SUITE NUMBER DIMENSION [describe]");
    std::ios::sync_with_stdio(false);
    std::cin.tie(nullptr);
    Benchmark benchmark = make_benchmark(argv[1], std::stoul(argv[2]), std::stoul(argv[3]));
    if (argc > 4) {
        describe(benchmark);
    } else {
        serve(benchmark.problem);
    }
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 2;
}
