// hypre's conjugate gradients, preconditioned by one V-cycle of BoomerAMG.
//
// The multigrid hierarchy needs the grounded matrix, but CG runs on the
// Laplacian itself and so stops on the residual that counts. The grounded
// system's residual can be smaller than that by a factor of up to sqrt(n).
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>

#include "driver.hpp"

namespace {

// check lets a solve that did not converge pass: its residual tells.
void check(HYPRE_Int error) {
  if (error & HYPRE_ERROR_MEMORY) throw std::runtime_error("hypre is out of memory");
  if (error & ~HYPRE_ERROR_CONV) throw std::runtime_error("hypre failed with error " + std::to_string(error));
  HYPRE_ClearAllErrors();
}

HYPRE_ParCSRMatrix newMatrix(const driver::Laplacian& L, const driver::Vector& value, const std::vector<int>& rows) {
  std::vector<int> sizes(L.n), none(L.n);
  for (int u = 0; u < L.n; ++u) sizes[u] = L.start[u + 1] - L.start[u];
  HYPRE_IJMatrix ij;
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, L.n - 1, 0, L.n - 1, &ij);
  HYPRE_IJMatrixSetObjectType(ij, HYPRE_PARCSR);
  HYPRE_IJMatrixSetDiagOffdSizes(ij, sizes.data(), none.data());
  HYPRE_IJMatrixInitialize(ij);
  HYPRE_IJMatrixSetValues(ij, L.n, sizes.data(), rows.data(), L.column.data(), value.data());
  check(HYPRE_IJMatrixAssemble(ij));
  void* object;
  HYPRE_IJMatrixGetObject(ij, &object);
  return static_cast<HYPRE_ParCSRMatrix>(object);
}

struct Vector {
  HYPRE_IJVector ij;
  HYPRE_ParVector par;

  explicit Vector(int n) {
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, n - 1, &ij);
    HYPRE_IJVectorSetObjectType(ij, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(ij);
    check(HYPRE_IJVectorAssemble(ij));
    void* object;
    HYPRE_IJVectorGetObject(ij, &object);
    par = static_cast<HYPRE_ParVector>(object);
  }
};

// Cycle is BoomerAMG on the grounded matrix, whichever matrix CG passes in.
struct Cycle {
  HYPRE_Solver amg;
  HYPRE_ParCSRMatrix grounded;

  static HYPRE_Int setup(HYPRE_Solver self, HYPRE_ParCSRMatrix, HYPRE_ParVector b, HYPRE_ParVector x) {
    auto* cycle = reinterpret_cast<Cycle*>(self);
    return HYPRE_BoomerAMGSetup(cycle->amg, cycle->grounded, b, x);
  }

  static HYPRE_Int apply(HYPRE_Solver self, HYPRE_ParCSRMatrix, HYPRE_ParVector b, HYPRE_ParVector x) {
    auto* cycle = reinterpret_cast<Cycle*>(self);
    return HYPRE_BoomerAMGSolve(cycle->amg, cycle->grounded, b, x);
  }
};

HYPRE_Solver newBoomerAMG(const driver::Task& task) {
  HYPRE_Solver amg;
  HYPRE_BoomerAMGCreate(&amg);
  HYPRE_BoomerAMGSetMaxIter(amg, 1);
  HYPRE_BoomerAMGSetTol(amg, 0);
  HYPRE_BoomerAMGSetAggNumLevels(amg, std::stoi(task.option("aggressive", "0")));
  HYPRE_BoomerAMGSetStrongThreshold(amg, std::stod(task.option("threshold", "0.25")));
  // Extended+i interpolation, as by default, but in its matrix-matrix form,
  // which converges as well and is cheaper to set up.
  HYPRE_BoomerAMGSetInterpType(amg, 17);
  HYPRE_BoomerAMGSetKeepTranspose(amg, 1);
  return amg;
}

void run(driver::Task& task) {
  const driver::Laplacian& L = task.L;
  std::vector<int> rows(L.n);
  std::iota(rows.begin(), rows.end(), 0);
  HYPRE_ParCSRMatrix laplacian = newMatrix(L, L.value, rows);
  Cycle cycle{newBoomerAMG(task), newMatrix(L, L.grounded(), rows)};
  Vector b(L.n), x(L.n);

  HYPRE_Solver cg;
  HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
  HYPRE_ParCSRPCGSetMaxIter(cg, 1000);
  HYPRE_ParCSRPCGSetPrecond(cg, Cycle::apply, Cycle::setup, reinterpret_cast<HYPRE_Solver>(&cycle));
  task.timeSetup([&] { check(HYPRE_ParCSRPCGSetup(cg, laplacian, b.par, x.par)); });
  task.solve([&](driver::Vector& r, driver::Vector& d, double tolerance) {
    HYPRE_IJVectorSetValues(b.ij, L.n, rows.data(), r.data());
    HYPRE_ParVectorSetConstantValues(x.par, 0);
    HYPRE_ParCSRPCGSetTol(cg, tolerance);
    task.timeSolve([&] { check(HYPRE_ParCSRPCGSolve(cg, laplacian, b.par, x.par)); });
    HYPRE_IJVectorGetValues(x.ij, L.n, rows.data(), d.data());
    HYPRE_Int iterations;
    HYPRE_ParCSRPCGGetNumIterations(cg, &iterations);
    return long(iterations);
  });
}

}  // namespace

int main(int argc, char** argv) {
  driver::isolateMPI();
  MPI_Init(nullptr, nullptr);
  HYPRE_Init();
  int status = driver::main(argc, argv, run);
  HYPRE_Finalize();
  MPI_Finalize();
  return status;
}
