// Lets a long computation be stopped from outside.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace tkpm {

// Calls `check` about twenty times a second. It stops the computation by throwing.
class Watch {
public:
    explicit Watch(std::function<void()> check) : check_(std::move(check)) {}

    // Reports that about `steps` elementary steps were done.
    void tick(std::int64_t steps = 1) {
        work_ += steps;
        if (work_ >= next_look_) look();
    }

    // Unlike the time, this is the same on every run, so it may steer a heuristic.
    std::int64_t work() const { return work_; }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::int64_t steps_per_look = 1 << 15;

    void look() {
        next_look_ = work_ + steps_per_look;
        if (Clock::now() - checked_ < std::chrono::milliseconds(50)) return;
        check_();
        checked_ = Clock::now();
    }

    std::function<void()> check_;
    Clock::time_point checked_ = Clock::now();
    std::int64_t work_ = 0, next_look_ = steps_per_look;
};

}  // namespace tkpm
