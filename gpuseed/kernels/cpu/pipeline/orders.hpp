// The orders for minimizers. Each of these files adds its own with `add_order`.
#pragma once
#include "tools/kraken2.hpp"
#include "tools/minimap2.hpp"
