// The small changes to one member by which searches move between families.
#pragma once
#include <algorithm>
#include <string>
#include <vector>

#include "../../shared/common.hpp"

namespace gpuseed {

using Family = std::vector<std::string>;

// One random word decides a step of a walk. From its lowest bit up, it picks the member, picks the
// move, and gives the level that decides whether a loss is accepted.
struct MoveDraw {
  static constexpr int kMemberBits = 16, kMoveBits = 24;
  static constexpr float kLevelUnit = 0x1p-24f;  // Scales a level into [0, 1).
  u64 bits;

  // A number below `count`, from the lowest `width` bits.
  static int pick(u64 bits, int width, u64 count) {
    return int((bits & ((1ull << width) - 1)) * count >> width);
  }
  int member(const std::vector<int>& movable) const {
    return movable[pick(bits, kMemberBits, movable.size())];
  }
  int move(int count) const { return pick(bits >> kMemberBits, kMoveBits, count); }
  u64 level() const { return bits >> (kMemberBits + kMoveBits); }
};

struct Shape {
  char joker, must_match;
  int shortest, longest, span_step;
  bool palindromes;
};

// Moves keep the letters other than jokers. They act on the seed, or on a palindrome's left half,
// padded with jokers to `side` places. They are numbered: side^2 swaps, side^2 slides, `side`
// insertions of a joker, and last a reversal, or for a palindrome a change of the middle joker.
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
    if (kind == kSwap) {
      if (moved[from] == moved[to]) return false;
      std::swap(moved[from], moved[to]);
    } else if (kind == kSlide) {  // A letter slides to another place, and may leave the seed.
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
    moved.erase(moved.find_last_not_of(joker) + 1);
    moved.erase(0, moved.find_first_not_of(joker));
    const int span = int(moved.size());
    if (span < shape_.shortest || span > shape_.longest) return false;
    return (span - shape_.shortest) % shape_.span_step == 0 && moved != seed;
  }

 private:
  static constexpr int kPad = 2, kSwap = 0, kSlide = 1;
  int pads() const { return shape_.palindromes ? kPad : 2 * kPad; }
  int side(const std::string& seed) const {
    return int(seed.size()) / (shape_.palindromes ? 2 : 1) + pads();
  }
  const Shape shape_;
};

}  // namespace gpuseed
