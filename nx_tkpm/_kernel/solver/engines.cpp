// The engines of some widths. The build compiles this once for each TKPM_PART, side by side.
#include "solver/blossom_engine.hpp"
#include "solver/flow_engine.hpp"

namespace tkpm {

#define TKPM_ENGINES(W)                                                                                                \
    template std::unique_ptr<Engine> make_blossom_engine<W>(const Capacities&, const Integers&, const Scalar&,         \
                                                            size_t);                                                   \
    template std::unique_ptr<Engine> make_flow_engine<W>(const Capacities&, const std::vector<bool>&, const Integers&, \
                                                         const Scalar&);

#if TKPM_PART == 0
TKPM_ENGINES(Int64)
TKPM_ENGINES(Int128)
#elif TKPM_PART == 1
TKPM_ENGINES(Limbs<4>)
TKPM_ENGINES(Limbs<8>)
#else
TKPM_ENGINES(Limbs<18>)
TKPM_ENGINES(Limbs<40>)
TKPM_ENGINES(Limbs<264>)
#endif

}  // namespace tkpm
