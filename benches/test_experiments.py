import pytest

from experiments import exponent


def test_a_power_law_gives_its_exponent():
    assert exponent([100, 400, 1600], [30.0, 60.0, 120.0]) == pytest.approx(0.5)
