"""Each code's spectrum against its own equations, branch by branch."""

import numpy as np
import pytest

from smgadb.physics.design_spectra import asce7_m_s2, eurocode8_m_s2, japan_m_s2

G = 9.80665


def test_eurocode_8():
    ag_s = 0.3 * G * 1.15  # type 1, ground C: TB 0.2, TC 0.6, TD 2
    expected = [
        ag_s * (1 + 0.1 / 0.2 * 1.5),
        2.5 * ag_s,
        2.5 * ag_s * 0.6 / 1.5,
        2.5 * ag_s * 1.2 / 9,
    ]
    assert eurocode8_m_s2(np.array([0.1, 0.4, 1.5, 3]), 0.3, "C", 1) == pytest.approx(expected)
    assert eurocode8_m_s2(np.array([1.0]), 0.1, "D", 2) == pytest.approx(0.1 * G * 1.8 * 2.5 * 0.3)


def test_asce_7():
    expected_g = [1.2 * (0.4 + 0.6 * 0.05 / 0.1), 1.2, 0.6 / 2, 0.6 * 8 / 100]
    assert asce7_m_s2(np.array([0.05, 0.3, 2, 10]), 1.2, 0.6, 8) / G == pytest.approx(expected_g)


def test_japan():
    expected_gal = np.array([320 + 3000 * 0.1, 800, 512 / 2])
    assert japan_m_s2(np.array([0.1, 0.5, 2]), 0.9) * 100 == pytest.approx(0.9 * expected_gal)


# S, TB, TC and TD for grounds A to E, as the package streng 0.0.7 has them.
EUROCODE_8 = {
    1: ["1.0 0.15 0.4 2", "1.2 0.15 0.5 2", "1.15 0.2 0.6 2", "1.35 0.2 0.8 2", "1.4 0.15 0.5 2"],
    2: ["1 .05 .25 1.2", "1.35 .05 .25 1.2", "1.5 .1 .25 1.2", "1.8 .1 .3 1.2", "1.6 .05 .25 1.2"],
}


@pytest.mark.parametrize("kind", EUROCODE_8)
def test_every_ground_of_eurocode_8(kind):
    for ground, row in zip("ABCDE", EUROCODE_8[kind], strict=True):
        s, tb, tc, td = map(float, row.split())
        expected = [s * (1 + 1.5 * 0.02 / tb), 2.5 * s, 2.5 * s * tc, 2.5 * s * tc * td / 9]
        found = eurocode8_m_s2(np.array([0.02, 0.22, 1, 3]), 1.0, ground, kind)
        assert found / G == pytest.approx(expected), ground
