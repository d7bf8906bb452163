// The engines of some widths. The build compiles this once for each TKPM_PART, side by side.
#include "solver/float_core.hpp"
#include "solver/list_engine.hpp"

namespace tkpm {

#define TKPM_ENGINES(W)                                                                                   \
    template std::unique_ptr<Engine> make_engine<W>(const Program&);                                      \
    template std::unique_ptr<FloatCore> make_float_core<W>(const Capacities&, const std::vector<double>&, \
                                                           const Price&, int, size_t);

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
