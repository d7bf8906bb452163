// Invariants that a build with TKPM_CHECK tests as it runs. Other builds only compile them.
#pragma once

#include <stdexcept>
#include <string>

namespace tkpm {

#ifdef TKPM_CHECK
constexpr bool checked = true;
#else
constexpr bool checked = false;
#endif

[[noreturn]] inline void broken(const char* invariant, const char* file, int line) {
    throw std::logic_error(std::string("the kernel broke its invariant ") + invariant + " at " + file + ":" +
                           std::to_string(line) + "; please report this");
}

}  // namespace tkpm

#define TKPM_INVARIANT(condition) \
    (!::tkpm::checked || (condition) ? void() : ::tkpm::broken(#condition, __FILE__, __LINE__))
