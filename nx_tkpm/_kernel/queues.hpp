// The two queues of the blossom algorithm.
#pragma once

#include <array>
#include <vector>

#include "numbers.hpp"

namespace tkpm {

template <class T> class Fifo {
public:
    bool empty() const { return head_ == items_.size(); }
    size_t size() const { return items_.size() - head_; }
    void push(const T& item) { items_.push_back(item); }
    void clear() { items_.clear(), head_ = 0; }

    T pop() {
        const T item = items_[head_++];
        if (empty()) {
            clear();
        } else if (head_ > 4096 && head_ > size()) {
            items_.erase(items_.begin(), items_.begin() + head_);
            head_ = 0;
        }
        return item;
    }

private:
    std::vector<T> items_;
    size_t head_ = 0;
};

// A radix heap: a priority queue for events whose `time` is never in the past. A push is O(1),
// and an event moves at most once per bit of its time. Simultaneous events leave in the order
// they came, which makes the trees grow breadth first.
template <class W, class Event> class Calendar {
public:
    W now() const { return now_; }
    size_t size() const { return waiting_ + due_.size(); }
    bool any_due() const { return !due_.empty(); }
    Event pop() { return due_.pop(); }

    void push(const Event& event) {
        if (event.time == now_) return due_.push(event);
        const int bucket = bit_length(W(event.time ^ now_)) - 1;
        buckets_[bucket].push_back(event);
        filled_ |= W(1) << bucket;
        ++waiting_;
    }

    // Moves on to the next event for which `live` holds; false if there is none.
    template <class Live> bool advance(Live live) {
        while (filled_ && due_.empty()) {
            const W lowest = filled_ & -filled_;
            auto& bucket = buckets_[bit_length(lowest) - 1];
            filled_ ^= lowest;
            waiting_ -= bucket.size();
            W soonest = infinity<W>;
            size_t kept = 0;
            for (const Event& event : bucket) {
                if (!live(event)) continue;
                soonest = std::min(soonest, event.time);
                bucket[kept++] = event;
            }
            if (kept) now_ = soonest;
            for (size_t i = 0; i < kept; ++i) push(bucket[i]);  // always into a lower bucket
            bucket.clear();
        }
        return any_due();
    }

    void clear() {
        for (auto& bucket : buckets_) bucket.clear();
        due_.clear();
        filled_ = 0, waiting_ = 0;
    }

private:
    W now_ = 0;
    W filled_ = 0;  // bit b: bucket b has events
    size_t waiting_ = 0;
    Fifo<Event> due_;
    std::array<std::vector<Event>, width<W>> buckets_;  // by the highest bit that differs from now
};

}  // namespace tkpm
