// The small changes to one member by which searches move between families.
#pragma once
#include <algorithm>
#include <string>

namespace gpuseed {

struct Shape {
  char joker, must_match;
  int shortest, longest, span_step;
  bool palindromes;
};

// All moves keep the letters other than jokers, and are numbered from 0 to `count`.
class Moves {
 public:
  explicit Moves(const Shape& shape) : shape_(shape) {}

  int count(const std::string& seed) const { return 2 * side(seed) * side(seed) + side(seed) + 1; }

  // False if the move changes nothing or breaks the shape.
  bool apply(const std::string& seed, int move, std::string& moved) const {
    const int side = this->side(seed), cells = side - pads(), kind = move / (side * side);
    const int from = move % (side * side) / side, to = move % side;
    const char joker = shape_.joker;
    moved.assign(kPad, joker).append(seed, 0, cells).append(pads() - kPad, joker);
    std::string middle = shape_.palindromes && seed.size() % 2 ? seed.substr(cells, 1) : "";
    if (kind == 0) {
      if (moved[from] == moved[to]) return false;
      std::swap(moved[from], moved[to]);
    } else if (kind == 1) {  // A letter slides to another place, and may leave the seed.
      const char letter = moved[from];
      moved.erase(from, 1).insert(to, 1, letter);
    } else if (from == 0) {
      moved.insert(to + 1, 1, joker);
    } else if (!shape_.palindromes) {
      std::reverse(moved.begin(), moved.end());
    } else if (middle.empty() || middle[0] == joker) {
      middle.assign(middle.empty(), joker);
    }
    if (shape_.palindromes) moved += middle + std::string(moved.rbegin(), moved.rend());
    moved.erase(moved.find_last_not_of(joker) + 1).erase(0, moved.find_first_not_of(joker));
    const int span = int(moved.size());
    if (span < shape_.shortest || span > shape_.longest) return false;
    return (span - shape_.shortest) % shape_.span_step == 0 && moved != seed;
  }

 private:
  static constexpr int kPad = 2;
  int pads() const { return shape_.palindromes ? kPad : 2 * kPad; }
  int side(const std::string& seed) const {
    return int(seed.size()) / (shape_.palindromes ? 2 : 1) + pads();
  }
  const Shape shape_;
};

}  // namespace gpuseed
