cmake_minimum_required(VERSION 3.18...4.0)
project(nx_tkpm LANGUAGES CXX)

option(TKPM_SANITIZE "Build with AddressSanitizer, UBSan and bounds-checked containers" OFF)

if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
  message(FATAL_ERROR "nx-tkpm needs 128-bit integers: build it with GCC or Clang (on Windows, in WSL)")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS
  module.cpp solve.cpp reader.cpp bind_integers.cpp bind_matching.cpp bind_structure.cpp)
target_compile_options(_native PRIVATE -Wall -Wextra)

if(TKPM_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()

install(TARGETS _native LIBRARY DESTINATION nx_tkpm/_kernel)
