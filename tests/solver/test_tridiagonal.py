import numpy as np
import pytest

from liquidity.solver.daily.tridiagonal import factored


@pytest.mark.parametrize("bonds", [3, 400], ids=["by LAPACK", "all at once"])
@pytest.mark.parametrize("shape", [(), (2,)], ids=["one side", "several"])
def test_each_bonds_system_is_solved_as_a_whole_matrix_would_be(bonds, shape):
    random = np.random.default_rng(bonds)
    diagonal, to_next = random.uniform(2, 3, (6, bonds)), random.uniform(-1, 0, (6, bonds))
    to_next[-1] = 0
    right = random.normal(size=(6, *shape, bonds))
    solved = factored(diagonal, to_next).solve(right.copy())
    for bond in range(bonds):
        beside = np.diag(to_next[:-1, bond], 1)
        matrix = np.diag(diagonal[:, bond]) + beside + beside.T
        np.testing.assert_allclose(solved[..., bond], np.linalg.solve(matrix, right[..., bond]))
