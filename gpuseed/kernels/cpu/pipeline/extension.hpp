// Step 6, extension: does the alignment pass the aligner's last filter?
#pragma once

namespace gpuseed {

// Sensitivity is the chance that seeding succeeds, so it counts every pair that has a chain.
struct NoExtension {
  template <class Anchors>
  bool passes(const Anchors&) const {
    return true;
  }
};

}  // namespace gpuseed
