// The hybrid distance as an hnswlib space.
#pragma once

#include <hnswlib/hnswlib.h>

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "bound.h"

// Each vector is padded with zeros to whole cache lines, so the kernels need no tail.
constexpr size_t kLine = 16;

constexpr size_t round_up(size_t n, size_t unit) { return (n + unit - 1) / unit * unit; }

#if defined(__AVX512F__)

inline float padded_l2(const float *a, const float *b, size_t n) {
  auto add = [=](__m512 sum, size_t i) {
    __m512 d = _mm512_sub_ps(_mm512_loadu_ps(a + i), _mm512_loadu_ps(b + i));
    return _mm512_fmadd_ps(d, d, sum);
  };
  __m512 s0 = _mm512_setzero_ps(), s1 = s0, s2 = s0, s3 = s0;
  size_t i = 0;
  for (; i + 64 <= n; i += 64) {
    s0 = add(s0, i), s1 = add(s1, i + 16), s2 = add(s2, i + 32), s3 = add(s3, i + 48);
  }
  for (; i < n; i += 16) s0 = add(s0, i);
  return _mm512_reduce_add_ps((s0 + s1) + (s2 + s3));
}

#elif defined(__AVX2__) && defined(__FMA__)

inline float padded_l2(const float *a, const float *b, size_t n) {
  auto add = [=](__m256 sum, size_t i) {
    __m256 d = _mm256_sub_ps(_mm256_loadu_ps(a + i), _mm256_loadu_ps(b + i));
    return _mm256_fmadd_ps(d, d, sum);
  };
  __m256 s0 = _mm256_setzero_ps(), s1 = s0, s2 = s0, s3 = s0;
  size_t i = 0;
  for (; i + 32 <= n; i += 32) {
    s0 = add(s0, i), s1 = add(s1, i + 8), s2 = add(s2, i + 16), s3 = add(s3, i + 24);
  }
  for (; i < n; i += 16) s0 = add(s0, i), s1 = add(s1, i + 8);
  __m256 eight = (s0 + s1) + (s2 + s3);
  __m128 four = _mm256_castps256_ps128(eight) + _mm256_extractf128_ps(eight, 1);
  __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
}

#else

// Independent sums let the compiler vectorise without reordering additions.
inline float padded_l2(const float *a, const float *b, size_t n) {
  float sums[kLine] = {};
  for (size_t i = 0; i < n; i += kLine) {
    for (size_t j = 0; j < kLine; j++) sums[j] += (a[i + j] - b[i + j]) * (a[i + j] - b[i + j]);
  }
  float total = 0;
  for (float sum : sums) total += sum;
  return total;
}

#endif

// Part is where one modality lies in a row.
struct Part {
  size_t offset, dim;

  float distance(const float *a, const float *b) const {
    a += offset, b += offset;
    if (dim > 2) return std::sqrt(padded_l2(a, b, dim));
    float x = a[0] - b[0], y = a[1] - b[1];
    return std::sqrt(x * x + y * y);
  }
};

// Term is a modality with its weight, which includes the normaliser.
struct Term {
  Part part;
  float weight;
};

// hnswlib passes no state of a query or an insertion to its distance function, so each thread holds its own.
// It is plain data, since a thread_local with a constructor is tested for having run at every use.
struct Query {
  Term first, second;  // in the order of measuring; a term without weight comes second
  size_t scored;
  BeamBound bound;
};
inline thread_local Query query;

class HybridSpace : public hnswlib::SpaceInterface<float> {
 public:
  // The shorter vector comes first: hnswlib prefetches a row's first line, which then covers a location.
  HybridSpace(size_t dim_e, size_t dim_s, double e_max, double s_max)
      : e_{dim_s < dim_e ? round_up(dim_s, kLine) : 0, dim_e},
        s_{dim_s < dim_e ? 0 : round_up(dim_e, kLine), dim_s},
        e_max_(e_max),
        s_max_(s_max) {}

  size_t row_floats() const { return round_up(e_.dim, kLine) + round_up(s_.dim, kLine); }

  // Copies both vectors into a row whose padding is zero already.
  void pack(float *row, const float *e, const float *s) const {
    std::copy_n(e, e_.dim, row + e_.offset);
    std::copy_n(s, s_.dim, row + s_.offset);
  }

  // Sets the weight for the calling thread, restarts its count and lifts its bound.
  void use_alpha(double alpha) const {
    Term e{e_, float(e_max_ > 0 ? alpha / e_max_ : 0)}, s{s_, float(s_max_ > 0 ? (1 - alpha) / s_max_ : 0)};
    // A much shorter modality goes first; otherwise the heavier, which rules out more.
    bool lopsided = std::max(e_.dim, s_.dim) >= 4 * std::min(e_.dim, s_.dim);
    bool e_first = lopsided ? e_.dim < s_.dim : alpha >= 0.5;
    if (e.weight == 0 || s.weight == 0) e_first = e.weight != 0;
    query = {e_first ? e : s, e_first ? s : e, 0, {}};
    query.bound.lift();
  }

  size_t get_data_size() override { return row_floats() * sizeof(float); }
  hnswlib::DISTFUNC<float> get_dist_func() override { return distance; }
  void *get_dist_func_param() override { return this; }

 private:
  // Returns the distance, or the first term if that alone is beyond the beam's bound: the early stop.
  static float distance(const void *row_a, const void *row_b, const void *) {
    auto *a = static_cast<const float *>(row_a), *b = static_cast<const float *>(row_b);
    Query &q = query;
    q.scored++;
    float sum = q.first.weight * q.first.part.distance(a, b);
    if (q.second.weight == 0 || sum > q.bound.value()) return sum;
    sum += q.second.weight * q.second.part.distance(a, b);
    q.bound.offer(sum);
    return sum;
  }

  Part e_, s_;
  double e_max_, s_max_;
};
