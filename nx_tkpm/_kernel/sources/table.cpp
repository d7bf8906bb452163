#include "sources/table.hpp"

#include <cstring>

#include "base/parallel.hpp"

namespace tkpm {
namespace {

constexpr Index block = 16;                  // entries that one vector test covers
constexpr Int64 entries_per_task = 1 << 16;  // enough to make handing out a task cheap
constexpr Int64 least_shared = 1 << 19;      // fewer entries take less time than starting a thread

struct Half {
    std::uint16_t bits;

    explicit operator double() const {
        const int exponent = bits >> 10 & 31, digits = bits & 1023;
        const double size = exponent == 31 ? (digits ? NAN : HUGE_VAL)
                                           : std::ldexp(digits + (exponent ? 1024 : 0), std::max(exponent, 1) - 25);
        return bits >> 15 ? -size : size;
    }
};

template <class T>
void load(const char* from, Int64 stride, Index count, double* to) {
    const auto copy = [&](auto step) {
        for (Index j = 0; j < count; ++j) {
            T value;
            std::memcpy(&value, from + j * step, sizeof value);
            to[j] = double(value);
        }
    };
    stride == sizeof(T) ? copy(std::integral_constant<Int64, sizeof(T)>()) : copy(stride);
}

auto loader(char kind, int size) {
    if (kind == 'f') return size == 8 ? load<double> : size == 4 ? load<float> : load<Half>;
    if (kind == 'i')
        return size == 8   ? load<Int64>
               : size == 4 ? load<std::int32_t>
               : size == 2 ? load<std::int16_t>
                           : load<std::int8_t>;
    return size == 8   ? load<Word>
           : size == 4 ? load<std::uint32_t>
           : size == 2 ? load<std::uint16_t>
                       : load<std::uint8_t>;
}

// Magnitudes order as their bits do, with NaN above infinity.
TKPM_VECTORISED double largest_magnitude(const double* values, Index count) {
    Int64 most = 0;
    for (Index j = 0; j < count; ++j) {
        Int64 bits;
        std::memcpy(&bits, values + j, sizeof bits);
        most = std::max(most, bits & INT64_MAX);
    }
    double largest;
    std::memcpy(&largest, &most, sizeof largest);
    return largest;
}

// One node's side of a line, and the arrays of the other side.
struct Probe {
    double sign, base, depth, threshold;
    const double *values, *bases, *depths, *thresholds;

    template <bool deep>
    double least(Index j) const {
        return deep ? base + bases[j] - std::fabs(depth - depths[j]) - sign * values[j]
                    : base + bases[j] - sign * values[j];
    }

    // NaN passes, and is sorted out later.
    template <bool deep>
    bool passes(Index j) const {
        return !(least<deep>(j) > std::max(threshold, thresholds[j]));
    }
};

// The next block from `first` on in which an entry passes, and a bit for each that does.
template <bool deep>
inline Word find_block(const Probe p, Index& first, Index count) {
    for (Index at = first; at + block <= count; at += block) {
        Word hits = 0;
        for (Word j = 0; j < block; ++j) hits |= Word(p.passes<deep>(at + Index(j))) << j;
        if (hits) return first = at, hits;
    }
    first = std::max(first, count / block * block);
    Word hits = 0;
    for (Index j = 0; first + j < count; ++j) hits |= Word(p.passes<deep>(first + j)) << j;
    return hits;
}

TKPM_VECTORISED Word next_block(const Probe& p, Index& first, Index count) {
    return p.depths ? find_block<true>(p, first, count) : find_block<false>(p, first, count);
}

}  // namespace

Table::Table(Shape shape, Index rows, Index columns, Strided values, char kind, int size, Strided mask, bool negate,
             int threads)
    : shape_(shape), values_(values), mask_(mask), load_(loader(kind, size)), sign_(negate ? -1 : 1) {
    n = shape == two_sided ? rows + columns : rows;
    first_choices = 4;  // most of the first scan's time goes into filling the lists
    split = shape == two_sided ? rows : none;
    by_column_ = shape != condensed && std::abs(values.row_stride) < std::abs(values.column_stride);
    const bool aligned =
        (reinterpret_cast<std::uintptr_t>(values.data) | Word(values.row_stride) | Word(values.column_stride)) % 8 == 0;
    direct_ = kind == 'f' && size == 8 && aligned && !mask.data &&
              (by_column_ ? values.row_stride : values.column_stride) == 8;
    threads_ = Int64(rows) * columns < least_shared ? 1 : threads;
}

// Needs u < v.
Int64 Table::offset(const Strided& array, Index u, Index v) const {
    if (shape_ == condensed) return (u * (2 * Int64(n) - u - 3) / 2 + v - 1) * array.column_stride;
    return u * array.row_stride + (shape_ == two_sided ? v - split : v) * array.column_stride;
}

double Table::gain(Index u, Index v) const {
    if (u > v) std::swap(u, v);
    if (mask_.data && mask_.data[offset(mask_, u, v)]) return -HUGE_VAL;
    const char* at = values_.data + offset(values_, u, v);
    double value;
    direct_ ? void(std::memcpy(&value, at, sizeof value)) : load_(at, 0, 1, &value);
    return sign_ * value;
}

Table::Line Table::line(Index i, std::vector<double>& buffer) const {
    const Index node = by_column_ && shape_ == two_sided ? split + i : i;
    const Index first = by_column_ ? 0 : shape_ == two_sided ? split : node + 1;
    const Index count = (!by_column_ ? n : shape_ == two_sided ? split : node) - first;
    if (!count) return {node, first, 0, nullptr};
    const Index u = std::min(node, first), v = std::max(node, first);
    const char* from = values_.data + offset(values_, u, v);
    if (direct_) return {node, first, count, reinterpret_cast<const double*>(from)};
    buffer.resize(count);
    load_(from, by_column_ ? values_.row_stride : values_.column_stride, count, buffer.data());
    for (Index j = 0; mask_.data && j < count; ++j)
        if (mask_.data[offset(mask_, u, v) + j * (by_column_ ? mask_.row_stride : mask_.column_stride)])
            buffer[j] = -sign_ * HUGE_VAL;
    return {node, first, count, buffer.data()};
}

template <class Visit>
void Table::for_lines(Watch& watch, Visit visit) const {
    const Index lines = shape_ != two_sided ? n : by_column_ ? n - split : split;
    const Index length = shape_ != two_sided ? n : n - lines;
    std::vector<std::vector<double>> buffers(threads_);
    in_parallel(lines, Index(entries_per_task / (length + 1) + 1), entries_per_task, threads_, watch,
                [&](int thread, Index first, Index stop) {
                    for (Index i = first; i < stop; ++i) visit(thread, line(i, buffers[thread]));
                });
}

Table::Survey Table::survey(Watch& watch) const {
    std::vector<Survey> found(threads_);
    const auto note = [](std::pair<Index, Index>& first, std::pair<Index, Index> pair) {
        if (pair.first != none && (first.first == none || pair < first)) first = pair;
    };
    for_lines(watch, [&](int thread, const Line& line) {
        Survey& own = found[thread];
        const double largest = largest_magnitude(line.values, line.count);
        if (std::isfinite(largest)) return void(own.largest = std::max(own.largest, largest));
        for (Index j = 0; j < line.count; ++j) {
            const double value = line.values[j];
            const Index u = std::min(line.node, line.first + j), v = std::max(line.node, line.first + j);
            if (std::isfinite(value))
                own.largest = std::max(own.largest, std::fabs(value));
            else if (!(mask_.data && mask_.data[offset(mask_, u, v)]))
                note(value > 0 ? own.above : value < 0 ? own.below : own.nan, {u, v});
        }
    });
    Survey all;
    for (const Survey& own : found)
        all.largest = std::max(all.largest, own.largest), note(all.nan, own.nan), note(all.above, own.above),
        note(all.below, own.below);
    return all;
}

// Each thread fills lists of its own. The best of all is the same however the lines were shared.
void Table::scan(const Screen& screen, Choices& choices, Watch& watch) const {
    std::vector<Choices> others(threads_ - 1, choices);
    const bool deep = !screen.depth.empty();
    for_lines(watch, [&](int thread, const Line& line) {
        Choices& own = thread ? others[thread - 1] : choices;
        const Index u = line.node;
        Probe p{sign_,
                screen.base[u],
                deep ? screen.depth[u] : 0,
                own.threshold[u],
                line.values,
                screen.base.data() + line.first,
                deep ? screen.depth.data() + line.first : nullptr,
                own.threshold.data() + line.first};
        for (Index first = 0; first < line.count; first += block, p.threshold = own.threshold[u]) {
            for (Word hits = next_block(p, first, line.count); hits; hits &= hits - 1) {
                const Index j = first + trailing_zeros(hits), v = line.first + j;
                const double key =
                    screen.key(u, v, sign_ * line.values[j], deep ? p.least<true>(j) : p.least<false>(j));
                own.offer(u, key, v), own.offer(v, key, u);
            }
        }
    });
    for (const Choices& other : others)
        for (Index x = 0; x < n; ++x)
            for (const auto& entry : other[x]) choices.offer(x, entry.key, entry.item);
}

}  // namespace tkpm
