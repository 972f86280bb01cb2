"""The cost of the food web per cell, on one core: `python -m benchmarks.food_web`.

An evaluation is the rate of change of every pool, which is what PCLake's 920 ns are for. A step
adds the limiter, the budgets and the diagnostics. PCLake's C++ is not at hand, so the peer timed in
the same run is the C library's `exp`, which took 4.4 ns on the machine of those 920 ns.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from ecology.step import FORCING
from grids.jit import kernel
from lake import box
from lake.engine.food_web import build_web

CELLS = 3064  # Lagoa Mangueira at 500 m
PCLAKE_IN_EXPONENTIALS = 920 / 4.4
_SUMMER = {"temperature": 22, "radiation": 250, "daylight_fraction": 0.55, "wind_speed": 5}


@kernel
def _exponentials(values: np.ndarray, out: np.ndarray) -> None:
    for k in range(len(values)):
        out[k] = math.exp(values[k])


def _jobs(preset: str) -> tuple[Callable[[], None], Callable[[], None]]:
    """An evaluation and a step, in cells from 0.3 to 6 m deep."""
    web = build_web(box.load({"ecology": {"preset": preset}}), CELLS)
    depth = np.linspace(0.3, 6, CELLS)
    rows = _SUMMER | {"depth": depth, "fetch": 3000, "bed_stress": 0.2 / depth}
    forcing = np.array([[np.broadcast_to(rows[n], CELLS) for n in FORCING if n in rows]], float)
    calendar, rates = np.array([[180.0, 180.0, 365.0]]), np.zeros_like(web.pools.values)
    return (
        lambda: web.evaluate(forcing, calendar, rates),
        lambda: web.advance(forcing, calendar, 1 / 24),
    )


def measure(rounds: int = 100) -> dict[str, float]:
    """Median CPU time [ns] per cell of each job, and per `exp`, taken in turns of five calls."""
    values = np.linspace(-2, 2, 50_000)
    out = np.empty_like(values)
    jobs = {"ns_per_exp": (lambda: _exponentials(values, out), len(values))}
    for preset in ("lagoa", "pclake"):
        for name, job in zip(("evaluation", "step"), _jobs(preset), strict=True):
            jobs[f"ns_per_{name}_{preset}"] = job, CELLS
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, (job, count) in jobs.items():
            start = time.thread_time_ns()
            for _ in range(5):
                job()
            times[name].append((time.thread_time_ns() - start) / (5 * count))
    found = {name: float(np.median(taken)) for name, taken in times.items()}
    pclake = PCLAKE_IN_EXPONENTIALS * found["ns_per_exp"]
    return found | {"estimated_share_of_pclake_time": found["ns_per_evaluation_pclake"] / pclake}


if __name__ == "__main__":
    for name, value in measure().items():
        print(f"{name}: {value:.3g}")
