// Screens seeds one at a time, by the fastest sweep that suits each. It keeps the seeds whose rough
// values may be among the best, and tightens the bound that later seeds must reach.
#pragma once
#include <cmath>
#include <optional>
#include <queue>
#include <vector>

#include "../automata/sources.hpp"
#include "../sweeps/evaluator.hpp"
#include "../sweeps/lane_sweep.hpp"
#include "../sweeps/tracker_sweep.hpp"

namespace gpuseed {

// See `Cutoff` and `Margin` in gpuseed/engines/screening.py.
struct Cutoff {
  std::size_t top;
  bool miss;
  double bound;  // A seed that is proved worse may be dropped. NaN: none is known yet.
  double factor, slack;
  bool may_prove;  // Whether the early bounds hold.
};

class Screener {
 public:
  std::vector<long long> rows;
  std::vector<double> values;

  Screener(const VectorKernels& kernels, const CompilingSource& source, const Chain& chain,
           const Cutoff& cutoff)
      : chain_(chain),
        cutoff_(cutoff),
        compiler_(source.rule),
        evaluator_(kernels, source.max_cells) {
    if (LaneSweep::suits(source.rule, chain))
      lanes_.emplace(kernels, source.rule, chain, cutoff.miss);
    if (TrackerSweep::suits(source.rule, chain))
      tracked_.emplace(kernels, source.rule, chain, cutoff.miss);
  }

  // The logarithm of the miss to beat, or NaN if there is no bound yet.
  double log_miss() const {
    return cutoff_.miss ? std::log(cutoff_.bound) : std::log1p(-cutoff_.bound);
  }

  void screen(std::size_t row, std::string_view seed) {
    poll();
    const double value = blaming(seed, [&] { return rough_value(seed); });
    if (std::isnan(value)) return;
    const bool miss = cutoff_.miss;
    if (miss ? value > with_margin(cutoff_.bound) : value < with_margin(cutoff_.bound)) return;
    rows.push_back(row);
    values.push_back(value);
    best_.push(miss ? value : -value);
    if (best_.size() > cutoff_.top) best_.pop();
    if (best_.size() < cutoff_.top) return;
    const double bound = with_margin(std::abs(best_.top()));
    cutoff_.bound = miss ? std::fmin(cutoff_.bound, bound) : std::fmax(cutoff_.bound, bound);
  }

 private:
  double with_margin(double value) const {
    return cutoff_.miss ? value * cutoff_.factor + cutoff_.slack
                        : (value - cutoff_.slack) / cutoff_.factor;
  }

  double rough_value(std::string_view seed) {
    const double bound = cutoff_.may_prove ? cutoff_.bound : NAN;
    std::optional<double> value;
    if (lanes_) value = lanes_->screen(seed, bound);
    if (tracked_) value = tracked_->screen(seed);
    if (value) return *value;
    evaluator_.load(compiler_.compile(seed));
    return evaluator_.screen(chain_, cutoff_.miss, bound, int(seed.size()));
  }

  const Chain& chain_;
  Cutoff cutoff_;
  Compiler compiler_;
  Evaluator evaluator_;
  std::optional<LaneSweep> lanes_;
  std::optional<TrackerSweep> tracked_;
  std::priority_queue<double> best_;  // The best values so far. The worst of them is on top.
};

}  // namespace gpuseed
