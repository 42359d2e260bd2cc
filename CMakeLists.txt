cmake_minimum_required(VERSION 3.18...3.30)
project(gpuseed LANGUAGES CXX)

option(GPUSEED_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

set(kernels gpuseed/kernels)
# Exact values must not depend on whether the processor has a fused multiply-add.
set(options -Wall -Wextra -Wno-psabi -ffp-contract=off)

nanobind_add_module(_native NOMINSIZE NOSTRIP
  ${kernels}/bindings/module.cpp ${kernels}/bindings/inputs.cpp ${kernels}/bindings/guarantees.cpp
  ${kernels}/bindings/pipeline.cpp ${kernels}/bindings/screening.cpp ${kernels}/bindings/families.cpp)
find_package(Threads REQUIRED)
target_link_libraries(_native PRIVATE Threads::Threads)

if(GPUSEED_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  list(APPEND options ${sanitizers} -O1)
  target_link_options(_native PRIVATE ${sanitizers})
endif()
target_compile_options(_native PRIVATE ${options})

function(add_variant name)
  add_library(${name} OBJECT ${kernels}/cpu/vectors/vector_kernels.cpp ${kernels}/cpu/vectors/overlap_lanes.cpp)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_compile_definitions(${name} PRIVATE GPUSEED_VARIANT=${name})
  target_compile_options(${name} PRIVATE ${options} ${ARGN})
  target_link_libraries(_native PRIVATE ${name})
endfunction()

add_variant(portable)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" GPUSEED_X86)
if(GPUSEED_X86)
  target_compile_definitions(_native PRIVATE GPUSEED_X86)
  # These kernels mostly count bits. Every x86-64 processor with SSE4.2 has the instruction.
  set_source_files_properties(${kernels}/bindings/guarantees.cpp PROPERTIES COMPILE_OPTIONS -mpopcnt)
  add_variant(avx2 -mavx2 -mfma)
  add_variant(avx512 -mavx512f -mavx512bw -mavx2 -mfma)
endif()
check_cxx_symbol_exists(__aarch64__ "" GPUSEED_ARM)
if(GPUSEED_ARM)
  target_compile_definitions(_native PRIVATE GPUSEED_ARM)
  add_variant(neon -DGPUSEED_NEON)
endif()

install(TARGETS _native LIBRARY DESTINATION gpuseed/kernels)

if(SKBUILD_STATE STREQUAL "editable")
  file(WRITE ${CMAKE_BINARY_DIR}/cli/__init__.py "__path__ = [r'${CMAKE_SOURCE_DIR}/cli']\n")
  install(FILES ${CMAKE_BINARY_DIR}/cli/__init__.py DESTINATION gpuseed/cli)
  # pip compiles only what it copies.
  install(CODE "execute_process(COMMAND \"${Python_EXECUTABLE}\" -m compileall -q gpuseed cli
    WORKING_DIRECTORY \"${CMAKE_SOURCE_DIR}\")")
endif()
