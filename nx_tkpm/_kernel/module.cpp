// The functions are documented in _native.pyi.
#include "python.hpp"

NB_MODULE(_native, m) {
    nb::set_leak_warnings(false);  // a traceback that lives until exit may hold kernel objects
    tkpm::bind_integers(m);
    tkpm::bind_matching(m);
    tkpm::bind_reader(m);
    tkpm::bind_structure(m);
}
