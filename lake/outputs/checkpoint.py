"""The checkpoint: the whole state of a run in one NetCDF file, replaced atomically.

Its root holds the level, the temperature and every pool as maps, so that it can start another
run. The group `memory` holds the exact arrays from which this run goes on.
"""

from pathlib import Path

import netCDF4
import numpy as np

from hydro.fields import LEVEL, MOTION, TEMPERATURE
from lake.engine.simulation import Simulation
from lake.errors import InputError
from lake.inputs.series import spell_time
from lake.outputs.files import FORMAT, replacing
from lake.outputs.layout import Entry, Layout, add_map, describe
from lake.outputs.store import define

_OPTIONAL = {"surface_lag"}  # zero where a checkpoint lacks it


def state_maps(simulation: Simulation) -> Layout:
    """The present state as maps."""
    water, mesh = simulation.water, simulation.domain.mesh
    layout = Layout("checkpoint", {})
    add_map(layout, simulation)
    state = [
        (MOTION[LEVEL], water.flow.depth + mesh.bed),
        (MOTION[TEMPERATURE], water.temperature[0]),
    ]
    if simulation.life:
        pools = simulation.life.web.pools
        state += zip(pools.variables, pools.values, strict=True)
    for variable, values in state:
        attributes = describe(variable) | {"grid_mapping": "crs"}
        layout.entries[variable.name] = Entry(("y", "x"), attributes, mesh.to_raster(values))
    return layout


def write_checkpoint(
    path: Path, memory: dict[str, np.ndarray], time: int, maps: Layout | None = None
) -> None:
    """Write `memory`, and with it the `maps` where the run ends here."""
    with replacing(path) as draft, netCDF4.Dataset(draft, "w") as dataset:
        dataset.setncatts({"lagoa_format": np.int32(FORMAT), "time": spell_time(time)})
        if maps:
            define(dataset, maps)
        group = dataset.createGroup("memory")
        for name, array in memory.items():
            if array.size:
                values = array.view(np.uint8) if array.dtype == bool else array
                group.createDimension(name + "_size", array.size)
                variable = group.createVariable(
                    name, values.dtype, name + "_size", fill_value=False
                )
                variable[:] = values.ravel()


def read_checkpoint(path: Path, memory: dict[str, np.ndarray]) -> None:
    """Restore the arrays of `memory` in place."""
    try:
        with netCDF4.Dataset(path) as dataset:
            if dataset.lagoa_format > FORMAT:
                raise InputError(f"{path} was written by a later Lagoa. Upgrade to resume it.")
            group = dataset["memory"]
            group.set_auto_maskandscale(False)
            for name, array in memory.items():
                if array.size and (name in group.variables or name not in _OPTIONAL):
                    array[...] = group[name][:].reshape(array.shape)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, IndexError, AttributeError) as error:
        raise InputError(
            f"{path} is damaged, or the scenario's input files have changed since ({error}). "
            "Restore them, or start anew with --overwrite."
        ) from None
