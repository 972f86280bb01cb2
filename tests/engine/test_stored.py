"""Run folders of every format still open and go on.

Each archive holds the first two days of `mangueira` on 5 km cells, as written by the first version
with that format. Never write one again: add another.
"""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

import lake
from lake.outputs.files import FORMAT

pytestmark = pytest.mark.parametrize("number", range(1, FORMAT + 1))


@pytest.fixture
def stored(tmp_path, number):
    shutil.unpack_archive(Path(__file__).with_name("stored") / f"format-{number}.tar.xz", tmp_path)
    return tmp_path


def test_a_stored_run_opens(stored):
    with closing(lake.open_run(stored)) as run:
        assert run.zones.sizes["time"] == 2
        assert run.fields.piscivore.mean() == pytest.approx(0.3, rel=0.2)
        assert run.budget.nitrogen_storage.size == 3


def test_a_stored_run_goes_on_with_its_budgets_closed(stored):
    with closing(lake.open_run(stored)) as run:
        before = run.zones.load()
    later = {"time.end": "2001-01-05"}
    with closing(lake.run(stored / "scenario.toml", stored, later, resume=True)) as run:
        assert run.zones.sizes["time"] == 4
        assert run.zones.isel(time=[0, 1]).equals(before)
        for name in ("water", "nitrogen", "phosphorus", "silicon"):
            held, gained, lost = (
                run.budget[f"{name}_{x}"].values for x in ("storage", "in", "out")
            )
            assert held - gained + lost == pytest.approx(held[0], rel=1e-12), name
