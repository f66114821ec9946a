// Twelve shifted and rotated problems on [-5, 5], each with minimum 0. None is a quadratic or
// separable, so none is a gift to a quadratic model or to a search along the axes.
#pragma once

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <pagmo/types.hpp>
#include <random>
#include <stdexcept>
#include <vector>

class Rotated {
  public:
    using Vector = Eigen::ArrayXd;

    explicit Rotated(unsigned number = 1, unsigned dimension = 2)
        : number_(number), n_(dimension), random_(1000 * number + dimension) {
        if (number < 1 || number > 12 || dimension < 2) {
            throw std::invalid_argument("rotated has problems 1 to 12, from 2-D");
        }
        optimum_ = draw(4);
        if (number == 12) {  // half of the optimum's coordinates lie on a bound
            for (unsigned i = 0; i < n_; i += 2) optimum_[i] = 5;
        }
        Eigen::MatrixXd any(n_, n_);
        for (unsigned i = 0; i < n_; i++) any.col(i) = draw(1).matrix();
        rotation_ = any.householderQr().householderQ();
        ramp_ = Vector::LinSpaced(n_, 0, 1);
        for (int i = 0; i < 20; i++) valleys_.push_back(draw(4));
    }

    std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
        return {pagmo::vector_double(n_, -5), pagmo::vector_double(n_, 5)};
    }

    pagmo::vector_double fitness(const pagmo::vector_double &x) const {
        Vector offset = Eigen::Map<const Vector>(x.data(), n_) - optimum_;
        Vector z = (rotation_ * offset.matrix()).array();
        double slope = 0;
        if (number_ == 12) {
            for (unsigned i = 0; i < n_; i += 2) slope += std::abs(offset[i]);
        }
        return {value(z) + slope};
    }

  private:
    // The engine's output is fixed by the C++ standard; that of its distributions is not.
    Vector draw(double radius) {
        Vector v(n_);
        for (auto &e : v) e = radius * (2.0 * random_() / random_.max() - 1);
        return v;
    }

    Vector stretch(const Vector &z, double ratio) const { return z * Eigen::pow(ratio, ramp_); }

    double value(const Vector &z) const {
        switch (number_) {
        case 1:  // a curved valley (Rosenbrock)
            return (100 * ((z.head(n_ - 1) + 1).square() - z.tail(n_ - 1) - 1).square() +
                    z.head(n_ - 1).square()).sum();
        case 2:  // an ill-conditioned bowl with uneven axes
            return stretch(z * (1 + 0.2 * (z.abs() + 1e-300).log().sin()), 300).square().sum();
        case 3:  // different powers
            return std::sqrt(z.abs().pow(2 + 4 * ramp_).sum());
        case 4:  // a sharp ridge
            return z[0] * z[0] + 100 * z.tail(n_ - 1).matrix().norm();
        case 5:  // much steeper on one side of each axis
            return (z > 0).select(30 * z, z).square().sum();
        case 6:  // terraces
            return stretch(z, 10).round().square().sum();
        case 7:  // the largest absolute residual
            return stretch(z, 10).abs().maxCoeff();
        case 8:
            return curve_misfit(z);
        case 9:  // a bowl that flattens out far from its centre
            return 100 * std::log1p(stretch(z, 30).square().sum());
        case 10:  // ripples on a funnel
            return (stretch(z, 3).square() + 3 - 3 * (2 * M_PI * z).cos()).sum();
        case 11:
            return lowest_valley(z);
        default:  // a quartic bowl, cut by the bounds
            return stretch(z, 10).square().sum() + z.pow(4).sum();
        }
    }

    // A calibration: the squared error of a growth curve whose log rate is a cosine series.
    double curve_misfit(const Vector &z) const {
        double state = 0, truth = 0, misfit = 0;
        for (unsigned t = 0; t < 3 * n_; t++) {
            double phase = M_PI * (t + 0.5) / (3 * n_);
            state += std::exp((z * (phase * (n_ - 1) * ramp_).cos()).sum() / n_) - 0.3 * state;
            truth += 1 - 0.3 * truth;
            misfit += (state - truth) * (state - truth);
        }
        return misfit;
    }

    // Twenty false valleys, with no trend that leads to the true one.
    double lowest_valley(const Vector &z) const {
        double lowest = stretch(z, 5).square().mean(), floor = 1;
        for (const Vector &centre : valleys_) {
            lowest = std::min(lowest, floor + stretch(z - centre, 5).square().mean());
            floor += 0.5;
        }
        return lowest;
    }

    unsigned number_, n_;
    std::mt19937 random_;
    Vector optimum_, ramp_;
    Eigen::MatrixXd rotation_;
    std::vector<Vector> valleys_;
};
