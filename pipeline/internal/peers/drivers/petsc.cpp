// PETSc's conjugate gradients, preconditioned by one V-cycle of GAMG or by
// incomplete Cholesky without fill.
//
// CG runs on the Laplacian itself, and stops on its unpreconditioned residual.
// The preconditioner is built from a definite matrix, in which one vertex of each
// component is a Dirichlet point.
#include <petscksp.h>

#include "driver.hpp"

namespace {

void check(PetscErrorCode error) {
  if (error == PETSC_ERR_MEM) throw std::runtime_error("PETSc is out of memory");
  if (error) throw std::runtime_error("PETSc failed with error " + std::to_string(error));
}

Mat newMatrix(const std::vector<int>& start, const std::vector<int>& column, const driver::Vector& value) {
  const int n = start.size() - 1;
  Mat A;
  check(MatCreate(PETSC_COMM_SELF, &A));
  check(MatSetSizes(A, n, n, n, n));
  check(MatSetType(A, MATSEQAIJ));
  check(MatSeqAIJSetPreallocationCSR(A, start.data(), column.data(), value.data()));
  check(MatSetOption(A, MAT_SYMMETRIC, PETSC_TRUE));
  return A;
}

// newDirichletMatrix returns L with only the diagonal left in the row and column of
// each vertex that is grounded. Where L comes from a diagonally dominant matrix, that
// is as a rule the vertex that the reduction added, whose many edges would spoil the
// aggregates: the preconditioner then sees the matrix that PETSc's users would give it.
Mat newDirichletMatrix(const driver::Laplacian& L) {
  const driver::Vector grounded = L.grounded();
  std::vector<bool> held(L.n);
  for (int u = 0; u < L.n; ++u) {
    for (int k = L.start[u]; k < L.start[u + 1]; ++k) {
      if (grounded[k] != L.value[k]) held[u] = true;
    }
  }
  std::vector<int> start{0}, column;
  driver::Vector value;
  for (int u = 0; u < L.n; ++u) {
    for (int k = L.start[u]; k < L.start[u + 1]; ++k) {
      const int v = L.column[k];
      if (v != u && (held[u] || held[v])) continue;
      column.push_back(v);
      value.push_back(grounded[k]);
    }
    start.push_back(column.size());
  }
  Mat P = newMatrix(start, column, value);
  check(MatSetOption(P, MAT_SPD, PETSC_TRUE));  // GAMG then estimates eigenvalues by CG
  return P;
}

// setOptions leaves all at PETSc's defaults but what the method's name says. A record
// could not tell of PETSC_OPTIONS or a file .petscrc, so these are dropped.
void setOptions(const driver::Task& task, KSP cg) {
  check(PetscOptionsClear(nullptr));
  if (task.option("aggregation", "smoothed") == "plain") {
    check(PetscOptionsSetValue(nullptr, "-pc_gamg_agg_nsmooths", "0"));
  }
  if (std::string threshold = task.option("threshold", ""); !threshold.empty()) {
    check(PetscOptionsSetValue(nullptr, "-pc_gamg_threshold", threshold.c_str()));
  }
  check(KSPSetFromOptions(cg));
}

void run(driver::Task& task) {
  const driver::Laplacian& L = task.L;
  Mat laplacian = newMatrix(L.start, L.column, L.value);
  Vec b, x;
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, L.n, nullptr, &b));
  check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, L.n, nullptr, &x));

  KSP cg;
  PC preconditioner;
  check(KSPCreate(PETSC_COMM_SELF, &cg));
  check(KSPSetType(cg, KSPCG));
  check(KSPSetNormType(cg, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetOperators(cg, laplacian, newDirichletMatrix(L)));
  check(KSPGetPC(cg, &preconditioner));
  check(PCSetType(preconditioner, task.option("precond", "gamg").c_str()));
  check(PCSetUseAmat(preconditioner, PETSC_FALSE));  // the finest level is definite too
  setOptions(task, cg);

  task.timeSetup([&] {
    check(KSPSetUp(cg));
    check(KSPSetUpOnBlocks(cg));
  });
  task.solve([&](driver::Vector& r, driver::Vector& d, double tolerance) {
    check(VecPlaceArray(b, r.data()));
    check(VecPlaceArray(x, d.data()));
    check(KSPSetTolerances(cg, tolerance, 0, PETSC_MAX_REAL, std::max(L.n, 10000)));
    task.timeSolve([&] { check(KSPSolve(cg, b, x)); });
    check(VecResetArray(b));
    check(VecResetArray(x));
    PetscInt iterations;
    check(KSPGetIterationNumber(cg, &iterations));
    return long(iterations);
  });
}

}  // namespace

int main(int argc, char** argv) {
  driver::isolateMPI();
  if (PetscInitializeNoArguments()) return 1;
  PetscPopSignalHandler();  // lapbench reports a signal itself
  int status = driver::main(argc, argv, run);
  PetscFinalize();
  return status;
}
