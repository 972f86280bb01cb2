"""Run the benchmarks and print them as Markdown. Name sections to run only those."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

STUDY_DAYS = 1946
TENFOLD = 158  # m: cells of a tenth of the area of the default's
PAIRS = 7  # of runs on the two meshes, in turn: one pair says more of the host's load than of us
# Short enough that neither mesh has to divide its steps of transport or of movement.
UNDIVIDED = {"ecology.step": 600, "movement.step": 150}

_CALL = "import json, importlib; print(json.dumps(importlib.import_module({!r}).{}(*{!r})))"


def call(function: str, *arguments: object, **environment: str) -> dict[str, float]:
    """The result of a benchmark function, run in a fresh process with one library thread."""
    module, name = f"benchmarks.{function}".rsplit(".", 1)
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", _CALL.format(module, name, arguments)],
        env=os.environ | threads | environment,
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])


def speed() -> Iterator[str]:
    before = call("basin.anuga")
    flow = call("lake_runs.timed_run", "basin", 90, 1)
    whole = call("lake_runs.timed_run", "mangueira", STUDY_DAYS, 2)
    short = call("lake_runs.timed_run", "mangueira", 181, 2)
    peer = min(before, call("basin.anuga"), key=lambda result: result["seconds_per_day"])
    yield "| run | cells | s per simulated day | times faster than ANUGA | peak MB |"
    yield "|---|---|---|---|---|"
    for label, result in {
        f"ANUGA, basin, flow, 1 thread (set-up {peer['set_up']:.3f} m)": peer,
        f"Lagoa, basin, flow, 1 thread (set-up {flow['set_up']:.3f} m)": flow,
        "`mangueira`, all 64 months, 2 threads": whole,
        "`mangueira`, first 6 months, 2 threads": short,
    }.items():
        seconds, peak = result["seconds_per_day"], result.get("megabytes")
        ratio, memory = peer["seconds_per_day"] / seconds, f"{peak:.0f}" if peak else ""
        yield f"| {label} | {result['cells']:,} | {seconds:.3g} | {ratio:.0f} | {memory} |"


def components() -> Iterator[str]:
    spent = call("lake_runs.breakdown", 60)
    yield "| component | CPU ms per simulated day | share |\n|---|---|---|"
    for label, seconds in spent.items():
        yield f"| {label} | {1e3 * seconds:.1f} | {seconds / sum(spent.values()):.0%} |"


def scaling() -> Iterator[str]:
    yield "| run | times the cells | times the time | times the added memory |\n|---|---|---|---|"
    for label, name, days, threads, settings in (
        ("basin, flow", "basin", 10, 1, {}),
        ("`mangueira`, the same steps", "mangueira", 4, 2, UNDIVIDED),
        ("`mangueira`, default settings", "mangueira", 6, 2, {}),
    ):
        run = partial(call, "lake_runs.timed_run", name, days, threads)
        bare = run(3000, settings)
        pairs = [(run(500, settings), run(TENFOLD, settings)) for _ in range(PAIRS)]
        ratios = sorted(large["stepping"] / small["stepping"] for small, large in pairs)
        small, large = pairs[0]
        cells = large["cells"] / small["cells"]
        seconds = f"{ratios[PAIRS // 2]:.1f} ({ratios[0]:.1f} to {ratios[-1]:.1f})"
        added = [result["megabytes"] - bare["megabytes"] for result in (small, large)]
        memory = f"{added[1] / added[0]:.1f} ({added[0]:.0f} to {added[1]:.0f} MB)"
        yield f"| {label} | {cells:.1f} | {seconds} | {memory} |"


def start() -> Iterator[str]:
    yield "| start | s from launch to the end of the first step |\n|---|---|"
    with tempfile.TemporaryDirectory() as cache:
        for label in ("cold", "warm"):
            began = time.time()
            moment = call("lake_runs.first_step", LAGOA_CACHE_DIR=cache)["moment"]
            yield f"| {label} | {moment - began:.1f} |"


def listing(module: str) -> Iterator[str]:
    yield "| measure | value |\n|---|---|"
    for name, value in call(f"{module}.measure").items():
        yield f"| {name} | {value:.3g} |" if isinstance(value, float) else f"| {name} | {value} |"


SECTIONS = {part.__name__: part() for part in (speed, components, scaling, start)}
SECTIONS |= {module: listing(module) for module in ("food_web", "workers", "stocks")}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"unknown section {unknown.pop()}: choose from {', '.join(SECTIONS)}")
    call("lake_runs.first_step")  # compile, if need be, before anything is timed
    for section in sys.argv[1:] or SECTIONS:
        print(f"\n## {section}\n", *SECTIONS[section], sep="\n", flush=True)
