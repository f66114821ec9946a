// The paper's SDE on the 30-D sphere, in pagmo. Prints evaluations and seconds.
#include <chrono>
#include <iostream>
#include <string>

#include <pagmo/algorithms/de.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>

struct Sphere {
    pagmo::vector_double fitness(const pagmo::vector_double &x) const
    {
        double sum = 0;
        for (double v : x) sum += v * v;
        return {sum};
    }
    std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const
    {
        return {pagmo::vector_double(30, -100), pagmo::vector_double(30, 100)};
    }
};

int main(int, char **argv)
{
    const unsigned generations = std::stoul(argv[1]), rand1bin = 7;
    const auto began = std::chrono::steady_clock::now();
    pagmo::population population{pagmo::problem{Sphere{}}, 100, 1};
    population = pagmo::de{generations, 0.5, 0.9, rand1bin, 0, 0, 1}.evolve(population);
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    std::cout << "{\"evaluations\": " << population.get_problem().get_fevals() << ", \"seconds\": " << took.count() << "}\n";
}
