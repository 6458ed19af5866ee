// The bound of hnswlib's beam, which the early stop needs.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

// hnswlib does not show its bound to a distance function. But its beam holds the `width` least distances
// that the function has returned in a search, so the function can keep the same bound for itself.
// A thread can follow one beam at a time.
class BeamBound {
 public:
  // Starts following an empty beam of a width of at least 1.
  void follow(size_t width) {
    static thread_local std::vector<float> storage;
    // The extra entry gives every node with a child two of them.
    storage.assign(width + 1, INFINITY);
    storage.back() = -INFINITY;
    heap_ = storage.data(), width_ = width, value_ = INFINITY;
  }

  // Keeps the bound at infinity.
  void lift() { width_ = 0, value_ = INFINITY; }

  // Only a distance below the value can enter the beam.
  float value() const { return value_; }

  void offer(float distance) {
    if (distance < value_ && width_ > 0) replace_greatest(distance);
  }

 private:
  // One pass down the heap, where std::pop_heap and std::push_heap would take two.
  void replace_greatest(float distance) {
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < width_; at = child) {
      child += heap_[child + 1] > heap_[child];
      if (heap_[child] <= distance) break;
      heap_[at] = heap_[child];
    }
    heap_[at] = distance;
    value_ = heap_[0];
  }

  float value_;
  size_t width_;
  float *heap_;  // greatest first
};
