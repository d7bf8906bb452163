// Work on several threads, which can be stopped like any other.
#pragma once

#include <atomic>
#include <future>
#include <system_error>
#include <vector>

#include "base/platform.hpp"
#include "base/watch.hpp"

namespace tkpm {

// Calls `work(thread, first, stop, watch)` on all ranges of `grain` items. Which thread gets which
// range varies from run to run. The caller's own is thread 0, and has the caller's watch; those of
// the others stop them once any thread has thrown.
template <class Work>
void in_parallel(Index items, Index grain, int threads, Watch& watch, Work work) {
    struct Stopped {};
    std::atomic<Int64> next{0};
    std::atomic<bool> stopping{false};
    const auto serve = [&](int thread, Watch& own) {
        for (Int64 first; !stopping && (first = next.fetch_add(grain)) < items;)
            work(thread, Index(first), Index(std::min<Int64>(first + grain, items)), own);
    };
    const auto help = [&](int thread) {
        Watch own([&] {
            if (stopping) throw Stopped();
        });
        try {
            serve(thread, own);
        } catch (const Stopped&) {
            // The thread that threw first has the reason.
        } catch (...) {
            stopping = true;
            throw;
        }
    };

    std::vector<std::future<void>> helpers;  // each waits for its thread when it goes
    helpers.reserve(threads);
    try {
        for (int thread = 1; thread < threads; ++thread)
            helpers.push_back(std::async(std::launch::async, help, thread));
    } catch (const std::system_error&) {
        // The threads that did start do all the work.
    }
    try {
        serve(0, watch);
        for (auto& helper : helpers) {
            while (helper.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) watch.look();
            helper.get();
        }
    } catch (...) {
        stopping = true;
        throw;
    }
}

}  // namespace tkpm
