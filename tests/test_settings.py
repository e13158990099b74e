"""Settings as people and their programs give them."""

from dataclasses import asdict

import numpy as np
import pytest

from orchestrator import InputError
from orchestrator.campaign.journal.hashes import canonical
from orchestrator.settings import Settings


@pytest.mark.parametrize(
    "given",
    [
        "0.07:0.72,1:0.42",
        "7:0.72,100:0.42",
        "7%:72%,100%:42%",
        " 7 % : 0.72, 1 : 42% ",
        [(7, 0.72), (100, 0.42)],
        np.array([[0.07, 0.72], [1, 0.42]], dtype=np.float32),
    ],
)
def test_bands_may_be_percentages(given):
    assert Settings(p_by_pra=given).p_by_pra == ((0.07, 0.72), (1, 0.42))


@pytest.mark.parametrize("given", ["80:0.7,90:0.4", "80:72,100:42", "80%%:1,1:1", "nan:1", "1%:1"])
def test_bands_that_make_no_sense_are_refused(given):
    with pytest.raises(InputError, match=r"^p_by_pra"):
        Settings(p_by_pra=given)


def test_numpy_numbers_are_stored_as_they_print():
    given = Settings(
        p=np.float32(0.7),
        eps=np.array(0.1),
        seed=np.uint64(3),
        budget=np.float64(4),
        max_rounds=np.array(2),
        strategy=np.str_("adaptive"),
    )
    plain = Settings(p=0.7, eps=0.1, seed=3, budget=4, max_rounds=2)
    assert canonical(asdict(given)) == canonical(asdict(plain))


@pytest.mark.parametrize(
    "given",
    [
        {"budget": np.float64(1.5)},
        {"budget": np.float64("nan")},
        {"seed": np.True_},
        {"p": np.array([0.5, 0.2])},
        {"p": 10**400},
        {"strategy": ["adaptive"]},
        {"objective": np.array(["count", "weight"])},
    ],
)
def test_a_setting_of_the_wrong_kind_is_named(given):
    with pytest.raises(InputError, match=f"^{next(iter(given))} is"):
        Settings(**given)
