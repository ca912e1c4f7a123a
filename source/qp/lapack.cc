#include "qp/lapack.h"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <vector>

// Fortran passes the length of each string last.
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dgemv_(const char*, const int*, const int*, const double*, const double*, const int*,
            const double*, const int*, const double*, double*, const int*, std::size_t);
void dger_(const int*, const int*, const double*, const double*, const int*, const double*,
           const int*, double*, const int*);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpotrs_(const char*, const int*, const int*, const double*, const int*, double*, const int*,
             int*, std::size_t);
void dgesv_(const int*, const int*, double*, const int*, int*, double*, const int*, int*);
void dtrsv_(const char*, const char*, const char*, const int*, const double*, const int*, double*,
            const int*, std::size_t, std::size_t, std::size_t);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
}

namespace orcon::qp::lapack {
namespace {

constexpr int one = 1;

/// The sizes of a matrix as Fortran takes them.
struct Shape {
  template <typename View>
  explicit Shape(const View& view)
      : rows(static_cast<int>(view.rows())),
        columns(static_cast<int>(view.cols())),
        stride(std::max({1, rows, static_cast<int>(view.outerStride())})) {}

  int rows;
  int columns;
  int stride;
};

}  // namespace

void multiply(Out result, const In& a, const In& b, Transposed transposed, double factor,
              double kept) {
  if (result.size() == 0) return;
  const Shape own(result);
  const Shape left(a);
  const Shape right(b);
  const char* left_form = transposed == Transposed::left ? "T" : "N";
  const int inner = transposed == Transposed::left ? left.rows : left.columns;
  if (own.columns == 1 && inner > 0) {
    dgemv_(left_form, &left.rows, &left.columns, &factor, a.data(), &left.stride, b.data(),
           transposed == Transposed::right ? &right.stride : &one, &kept, result.data(), &one, 1);
    return;
  }
  dgemm_(left_form, transposed == Transposed::right ? "T" : "N", &own.rows, &own.columns, &inner,
         &factor, a.data(), &left.stride, b.data(), &right.stride, &kept, result.data(),
         &own.stride, 1, 1);
}

Matrix product(const In& a, const In& b, Transposed transposed) {
  Matrix result(transposed == Transposed::left ? a.cols() : a.rows(),
                transposed == Transposed::right ? b.rows() : b.cols());
  multiply(result, a, b, transposed);
  return result;
}

void add_outer_product(Out matrix, const Eigen::Ref<const Vector>& x, double factor) {
  const Shape shape(matrix);
  dger_(&shape.rows, &shape.columns, &factor, x.data(), &one, x.data(), &one, matrix.data(),
        &shape.stride);
}

bool cholesky(Out matrix) {
  const Shape shape(matrix);
  int fault = 0;
  dpotrf_("L", &shape.rows, matrix.data(), &shape.stride, &fault, 1);
  return fault == 0;
}

void cholesky_solve(const In& lower, Out right) {
  if (right.size() == 0) return;
  const Shape factor(lower);
  const Shape shape(right);
  if (shape.columns == 1) {
    for (const char* form : {"N", "T"})
      dtrsv_("L", form, "N", &factor.rows, lower.data(), &factor.stride, right.data(), &one, 1, 1,
             1);
    return;
  }
  int fault = 0;
  dpotrs_("L", &factor.rows, &shape.columns, lower.data(), &factor.stride, right.data(),
          &shape.stride, &fault, 1);
}

void solve(Out matrix, Out right) {
  const Shape left(matrix);
  const Shape shape(right);
  std::vector<int> pivots(left.rows + 1);
  int fault = 0;
  dgesv_(&left.rows, &shape.columns, matrix.data(), &left.stride, pivots.data(), right.data(),
         &shape.stride, &fault);
}

Vector diagonalize(Out matrix) {
  const Shape shape(matrix);
  const int n = shape.rows;
  Vector values(n);
  std::vector<double> work(1 + 6 * n + 2 * n * n);
  std::vector<int> indices(3 + 5 * n);
  const int work_size = length(work);
  const int index_count = length(indices);
  int fault = 0;
  dsyevd_("V", "L", &n, matrix.data(), &shape.stride, values.data(), work.data(), &work_size,
          indices.data(), &index_count, &fault, 1, 1);
  if (fault != 0) throw std::runtime_error("the eigenvalues of a matrix could not be computed");
  return values;
}

}  // namespace orcon::qp::lapack
