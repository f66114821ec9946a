// L-SHADE (Tanabe and Fukunaga, 2014): 18·D members shrinking linearly to 4, a memory of 6,
// p = 0.11 and an archive of 2.6 times the population.
#pragma once

#include <algorithm>
#include <cmath>
#include <pagmo/problem.hpp>
#include <random>
#include <vector>

class LShade {
  public:
    LShade(const pagmo::problem &problem, unsigned seed)
        : problem_(problem), lower_(problem.get_lb()), upper_(problem.get_ub()), random_(seed) {}

    // Runs until the population has converged or the budget is spent.
    void run(long budget) {
        const long first = 18 * lower_.size();
        for (long i = 0; i < first; i++) {
            pagmo::vector_double x(lower_.size());
            for (size_t j = 0; j < x.size(); j++) x[j] = lower_[j] + unit() * (upper_[j] - lower_[j]);
            members_.push_back({x, problem_.fitness(x)[0]});
        }
        for (long spent = first; spent < budget; spent += members_.size()) {
            std::sort(members_.begin(), members_.end(),
                      [](const Member &a, const Member &b) { return a.value < b.value; });
            members_.resize(std::lround(first - (first - 4.0) * spent / budget));
            if (members_.back().value - members_.front().value < 1e-12) return;
            while (archive_.size() > 2.6 * members_.size()) {
                std::swap(archive_[below(archive_.size())], archive_.back());
                archive_.pop_back();
            }
            generation();
        }
    }

  private:
    struct Member {
        pagmo::vector_double x;
        double value;
    };
    struct Setting {
        double f = 0.5, cr = 0.5;  // a negative cr is the terminal value: CR stays 0
    };

    double unit() { return std::uniform_real_distribution<>{}(random_); }
    size_t below(size_t n) { return random_() % n; }

    Setting draw_setting() {
        Setting centre = memory_[below(memory_.size())], drawn{0, 0};
        while (drawn.f <= 0) drawn.f = std::min(1.0, std::cauchy_distribution<>{centre.f, 0.1}(random_));
        if (centre.cr >= 0) drawn.cr = std::clamp(std::normal_distribution<>{centre.cr, 0.1}(random_), 0.0, 1.0);
        return drawn;
    }

    pagmo::vector_double trial(size_t i, Setting setting) {
        size_t n = members_.size(), r1, r2;
        do r1 = below(n); while (r1 == i);
        do r2 = below(n + archive_.size()); while (r2 == i || r2 == r1);
        const auto &x = members_[i].x, &a = members_[r1].x;
        const auto &b = r2 < n ? members_[r2].x : archive_[r2 - n];
        const auto &best = members_[below(std::max(2L, std::lround(0.11 * n)))].x;
        pagmo::vector_double u = x;
        for (size_t j = 0, forced = below(x.size()); j < x.size(); j++) {
            if (j != forced && unit() >= setting.cr) continue;
            u[j] = x[j] + setting.f * (best[j] - x[j] + a[j] - b[j]);
            if (u[j] < lower_[j]) u[j] = (lower_[j] + x[j]) / 2;
            if (u[j] > upper_[j]) u[j] = (upper_[j] + x[j]) / 2;
        }
        return u;
    }

    void generation() {
        std::vector<Member> next = members_;
        double f = 0, f2 = 0, cr = 0, cr2 = 0;  // sums for the weighted Lehmer means
        for (size_t i = 0; i < members_.size(); i++) {
            Setting setting = draw_setting();
            pagmo::vector_double u = trial(i, setting);
            double value = problem_.fitness(u)[0], gain = members_[i].value - value;
            if (gain >= 0) next[i] = {u, value};
            if (gain > 0) {
                archive_.push_back(members_[i].x);
                f += gain * setting.f, f2 += gain * setting.f * setting.f;
                cr += gain * setting.cr, cr2 += gain * setting.cr * setting.cr;
            }
        }
        members_.swap(next);
        if (f == 0) return;
        Setting &slot = memory_[updates_++ % memory_.size()];
        slot = {f2 / f, slot.cr < 0 || cr == 0 ? -1 : cr2 / cr};
    }

    const pagmo::problem &problem_;
    pagmo::vector_double lower_, upper_;
    std::mt19937 random_;
    std::vector<Member> members_;
    std::vector<pagmo::vector_double> archive_;
    std::vector<Setting> memory_ = std::vector<Setting>(6);
    size_t updates_ = 0;
};
