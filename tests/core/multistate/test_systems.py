import numpy as np
import pytest

from xladdin.core.multistate.systems import solve_counts


@pytest.mark.parametrize("size", [1, 2, 4, 12])
@pytest.mark.parametrize(("staying", "moving"), [(0, 0.7), (2, 0.3), (50, 3), (0.5, 1e6)])
def test_solutions_are_lapacks_and_singular_counts_have_none(size, staying, moving):
    generator = np.random.default_rng(size)
    matrices = generator.poisson(np.where(np.eye(size), staying, moving), (500, size, size))
    right = generator.random((500, size))
    found = solve_counts(matrices.transpose(1, 2, 0).astype(float), right.T).T
    regular = np.linalg.matrix_rank(matrices) == size
    assert np.isnan(found[~regular]).all()
    expected = np.linalg.solve(matrices[regular], right[regular, :, None])[..., 0]
    largest = np.abs(expected).max(axis=1, keepdims=True)
    np.testing.assert_allclose(found[regular] / largest, expected / largest, rtol=0, atol=1e-10)
