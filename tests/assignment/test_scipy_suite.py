"""scipy's own tests of `linear_sum_assignment`, run on ours."""

import pytest
from scipy.optimize.tests import test_linear_assignment as suite

import nx_tkpm

globals().update({name: test for name, test in vars(suite).items() if name.startswith("test_")})


@pytest.fixture(autouse=True)
def _ours(monkeypatch):
    monkeypatch.setattr(suite, "linear_sum_assignment", nx_tkpm.linear_sum_assignment)
