// Storage for large arrays.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace tkpm {

// With small pages, nearly every access to such an array also misses in the table of pages. Linux
// gives huge ones on request, as it does to numpy.
template <class T>
struct HugePages : std::allocator<T> {
    template <class U>
    struct rebind {
        using other = HugePages<U>;
    };

    HugePages() = default;
    template <class U>
    HugePages(const HugePages<U>&) {}

    T* allocate(std::size_t count) {
        T* memory = std::allocator<T>::allocate(count);
#ifdef MADV_HUGEPAGE
        constexpr std::uintptr_t page = 4096, huge_page = 1 << 21;
        const auto start = reinterpret_cast<std::uintptr_t>(memory) / page * page;
        if (count * sizeof(T) >= huge_page) madvise(reinterpret_cast<void*>(start), count * sizeof(T), MADV_HUGEPAGE);
#endif
        return memory;
    }
};

template <class T>
using LargeVector = std::vector<T, HugePages<T>>;

// Numbers that start at a cache line, so that no vector of them straddles two. They are not initialised.
template <class T>
class AlignedArray {
public:
    explicit AlignedArray(std::size_t count)
        : count_(count + line / sizeof(T)), start_(HugePages<T>().allocate(count_)) {}
    AlignedArray(const AlignedArray&) = delete;
    AlignedArray& operator=(const AlignedArray&) = delete;
    ~AlignedArray() { HugePages<T>().deallocate(start_, count_); }

    T* data() const { return start_ + (line - reinterpret_cast<std::uintptr_t>(start_) % line) / sizeof(T); }

private:
    static constexpr std::size_t line = 64;

    std::size_t count_;
    T* start_;
};

}  // namespace tkpm
