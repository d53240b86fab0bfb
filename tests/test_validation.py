import pytest

from traglast.benchmarks.validation import all_checks


@pytest.mark.parametrize("check", all_checks(), ids=lambda check: f"{check.id} {check.quantity}")
def test_reference_value_is_reproduced(check):
    computed = check.compute()
    assert check.is_met_by(computed), f"computed {computed}, reference {check.reference}"
