// Work on several threads, which can be stopped like any other.
#pragma once

#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#include "base/platform.hpp"
#include "base/watch.hpp"

namespace tkpm {

// Calls `work(thread, first, stop)` on all ranges of `grain` items, each of about `steps` steps.
// Which thread gets which range varies from run to run. The caller's own is thread 0.
template <class Work>
void in_parallel(Index items, Index grain, Int64 steps, int threads, Watch& watch, Work work) {
    std::atomic<Int64> next{0};
    std::vector<std::exception_ptr> errors(threads);
    const auto serve = [&](int thread) {
        try {
            for (Int64 first; (first = next.fetch_add(grain)) < items;) {
                work(thread, Index(first), Index(std::min<Int64>(first + grain, items)));
                if (thread == 0) watch.tick(steps);
            }
        } catch (...) {
            errors[thread] = std::current_exception(), next = items;
        }
    };
    std::vector<std::thread> helpers;
    helpers.reserve(threads);
    try {
        for (int thread = 1; thread < threads; ++thread) helpers.emplace_back(serve, thread);
    } catch (const std::system_error&) {
        // The threads that did start do all the work.
    }
    serve(0);
    for (std::thread& helper : helpers) helper.join();
    for (const auto& error : errors)
        if (error) std::rethrow_exception(error);
}

}  // namespace tkpm
