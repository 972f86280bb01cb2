"""The kernels: every process in turn, on `LANES` cells at a time."""

from typing import NamedTuple

import numpy as np

from ecology.cell import Cell, Record, held, open_pool, purse, warming
from ecology.diagnostics import CATCH, STRANDED, measure
from ecology.pools import CYANOBACTERIA, DIATOMS, FISH, GREEN_ALGAE, IN_WATER, VEGETATION
from ecology.processes.algae import live_algae
from ecology.processes.burial import erode_banks, keep_bed_thickness
from ecology.processes.consumers import consume
from ecology.processes.decay import decay
from ecology.processes.deposition import deposit
from ecology.processes.exposure import expose
from ecology.processes.flushing import add_loads, flush
from ecology.processes.light import light_climate
from ecology.processes.particles import by_bed_stress, by_wave_index, stir_particles
from ecology.processes.plants import live_plants
from ecology.processes.populations import change_stage, event_rate, harvest, migrate
from ecology.processes.reaeration import reaerate
from ecology.processes.sorption import desorb, precipitate
from ecology.processes.uptake import draw_on_pores, draw_on_water
from ecology.responses import temperature_factor
from ecology.seasons import (
    CALENDAR_DAY,
    SEASON_DAY,
    YEAR_LENGTH,
    root_share,
    share_within,
    wake_day,
)
from grids.jit import equation, kernel
from grids.lanes import LANES, Real, any_lane, load, maximum, store, where
from grids.mesh import DRY_DEPTH

# Rows of the forcing. Only a box has the last five, which flush it.
FORCING = (
    *("depth", "temperature", "radiation", "daylight_fraction", "wind_speed", "fetch"),
    *("bed_stress", "inflow", "outflow", "p_load", "n_load", "load_algal_fraction"),
)
DEPTH, TEMPERATURE, RADIATION, DAYLIGHT, WIND, FETCH, STRESS = range(7)
INFLOW, OUTFLOW, P_LOAD, N_LOAD, ALGAL_FRACTION = range(7, 12)


class Scratch(NamedTuple):
    """The arrays of a `Cell`."""

    work: np.ndarray
    warming: np.ndarray
    booked: np.ndarray


class Tables(NamedTuple):
    """The parameters; see `ecology.records`."""

    general: Record
    producers: np.ndarray
    animals: np.ndarray
    diet: np.ndarray
    curves: np.ndarray  # the slope and curvature of each response to temperature
    contents: np.ndarray  # [pool] its N, P and Si per gram


@equation
def _open(
    pools: np.ndarray,
    now: np.ndarray,
    i: int,
    days: float,
    stepping: bool,
    tables: Tables,
    scratch: Scratch,
) -> Cell:
    """The cells from `i` on, at the start of a step."""
    water, temperature = load(now, DEPTH, i), load(now, TEMPERATURE, i)
    wet, depth = where(water < DRY_DEPTH, 0.0, 1.0), maximum(DRY_DEPTH, water)
    per_day = 1.0 / days if days > 0.0 else 0.0
    work, factors, booked = scratch
    c = Cell(work, factors, booked, days, per_day, stepping, wet, depth, 1.0 / depth, temperature)
    for pool in range(IN_WATER):
        open_pool(c, pool, load(pools, pool, i) * depth)
    for pool in range(IN_WATER, FISH):  # a loop of known length is unrolled, and reads ahead better
        open_pool(c, pool, load(pools, pool, i))
    for pool in range(FISH, len(pools)):
        open_pool(c, pool, load(pools, pool, i))
    warmth, curves = temperature - tables.general.reference_temperature, tables.curves
    for k in range(len(curves)):
        store(factors, LANES * k, temperature_factor(warmth, curves[k, 0], curves[k, 1]))
    return c


@equation
def _close(c: Cell, out: np.ndarray, i: int) -> None:
    """Write the new pools, or their rates, into the wet cells of `out`."""
    per_area, kept = c.wet * (c.days if c.stepping else 1.0), 1.0 - c.wet
    per_volume = per_area * c.per_depth
    if any_lane(kept > 0.0):
        for pool in range(len(out)):
            scale = per_volume if pool < IN_WATER else per_area
            store(out, pool, i, purse(c, pool) * scale + kept * load(out, pool, i))
    else:
        for pool in range(IN_WATER):
            store(out, pool, i, purse(c, pool) * per_volume)
        for pool in range(IN_WATER, FISH):
            store(out, pool, i, purse(c, pool) * per_area)
        for pool in range(FISH, len(out)):
            store(out, pool, i, purse(c, pool) * per_area)


@equation
def _live_animals(c: Cell, shoots: Real, animals: np.ndarray, diet: np.ndarray, p: Record) -> Real:
    """All consumers. Returns the bed that they stir up [g m-2 d-1]."""
    stirred = 0.0 * shoots
    for k in range(len(animals)):
        animal = animals[k]
        consume(c, shoots, animal, diet, p)
        change_stage(c, animal.pool, animal.spawning)
        change_stage(c, animal.pool, animal.maturation)
        migrate(c, animal)
        if animal.stirring > 0.0:
            stirred += animal.stirring * warming(c, animal.curve) * held(c, animal.pool)
    return stirred


@equation
def _fish(c: Cell, effort: np.ndarray, animals: np.ndarray, out: np.ndarray, i: int) -> None:
    for k in range(len(effort)):
        animal = animals[len(animals) - len(effort) + k]
        if animal.harvested:
            store(out, CATCH + k, i, c.wet * harvest(c, animal.pool, load(effort, k, i)))


@equation
def _flush_box(c: Cell, now: np.ndarray, i: int, contents: np.ndarray, p: Record) -> None:
    add_loads(c, load(now, P_LOAD, i), load(now, N_LOAD, i), load(now, ALGAL_FRACTION, i), p)
    flush(c, load(now, INFLOW, i), load(now, OUTFLOW, i), contents, p)


@equation
def _move_particles(c: Cell, now: np.ndarray, i: int, stirred: Real, p: Record) -> None:
    if p.wave_index:
        agitation = by_wave_index(c.depth, load(now, FETCH, i), c.temperature, p)
    else:
        agitation = by_bed_stress(load(now, STRESS, i), p)
    erode_banks(c, p)
    stir_particles(c, agitation.erosion + stirred, agitation.deposition, p)
    keep_bed_thickness(c, p)


@equation
def _follow_calendar(date: np.ndarray, days: float, animals: np.ndarray, p: Record) -> float:
    """Set this step's rates of spawning and maturation, and return the plants' mortality [d-1]."""
    day, year = date[CALENDAR_DAY], date[YEAR_LENGTH]
    for k in range(len(animals)):
        for event in (animals[k].spawning, animals[k].maturation):
            event.rate_now = event_rate(event, day, days, year)
    autumn, duration = p.vegetation_autumn_day, p.vegetation_dieback_duration
    dying = share_within(date[SEASON_DAY], days, autumn, duration, year)
    return dying * p.vegetation_dieback_mortality + (1.0 - dying) * p.vegetation_mortality


@equation
def _live(
    c: Cell,
    now: np.ndarray,
    i: int,
    roots: Real,
    plant_mortality: float,
    effort: np.ndarray,
    diagnostics: np.ndarray,
    tables: Tables,
) -> tuple[Real, Real, Real]:
    """Every process. Returns the pigment content of each alga."""
    p, producers, animals, diet, _, contents = tables
    shoots = (1.0 - roots) * held(c, VEGETATION)
    light = light_climate(c, load(now, RADIATION, i), load(now, DAYLIGHT, i), shoots, p)
    oxic = decay(c, p)
    diatoms = live_algae(c, DIATOMS, light, oxic.water, producers[0], p)
    greens = live_algae(c, GREEN_ALGAE, light, oxic.water, producers[1], p)
    blues = live_algae(c, CYANOBACTERIA, light, oxic.water, producers[2], p)
    plants = live_plants(c, light, roots, plant_mortality, oxic, producers[3], p)
    migrate(c, producers[3])
    stirred = _live_animals(c, shoots, animals, diet, p)
    _fish(c, effort, animals, diagnostics, i)
    if len(now) > INFLOW:
        _flush_box(c, now, i, contents, p)
    deposit(c, p)
    desorb(c, p)
    precipitate(c, p)
    # The implicit losses come last.
    _move_particles(c, now, i, stirred, p)
    draw_on_water(c, (diatoms.demand, greens.demand, blues.demand, plants.shoots), oxic, p)
    draw_on_pores(c, plants.roots, oxic, p)
    reaerate(c, load(now, WIND, i), p)
    return diatoms.pigment, greens.pigment, blues.pigment


@kernel
def advance(
    pools: np.ndarray,
    wake: np.ndarray,
    diagnostics: np.ndarray,
    ledger: np.ndarray,
    forcing: np.ndarray,
    calendar: np.ndarray,
    effort: np.ndarray,
    days: float,
    tables: Tables,
    scratch: Scratch,
) -> None:
    """Take one step of `days` for each entry of `forcing[step, row, cell]` and `calendar[step]`.

    `effort[group, cell]` is the harvest rate [d-1]. A step of no length only fills the diagnostics.
    """
    p, booked = tables.general, scratch.booked
    for step in range(len(forcing)):
        now, day = forcing[step], calendar[step, SEASON_DAY]
        plant_mortality = _follow_calendar(calendar[step], days, tables.animals, p)
        for slot in range(0, len(booked), LANES):
            store(booked, slot, 0.0)
        for i in range(0, pools.shape[1], LANES):
            c = _open(pools, now, i, days, True, tables, scratch)
            woke = wake_day(load(wake, i), day, c.temperature, p.vegetation_start_temperature)
            roots = root_share(day, woke if days > 0.0 else load(wake, i), p)
            pigment = _live(c, now, i, roots, plant_mortality, effort, diagnostics, tables)
            if days > 0.0:
                _close(c, pools, i)
                store(wake, i, woke)
                water = load(now, DEPTH, i)
                dry = (water < DRY_DEPTH) & (water > 0.0)
                stranded = expose(pools, i, dry, days, p) if any_lane(dry) else 0.0
                store(diagnostics, STRANDED, i, stranded * c.per_day)
            measure(diagnostics, pools, i, c.depth, roots, pigment, p)
        for slot in range(0, len(booked), LANES):
            store(ledger, slot, load(ledger, slot) + days * load(booked, slot))


@kernel
def evaluate(
    pools: np.ndarray,
    wake: np.ndarray,
    diagnostics: np.ndarray,
    rates: np.ndarray,
    now: np.ndarray,
    date: np.ndarray,
    effort: np.ndarray,
    tables: Tables,
    scratch: Scratch,
) -> None:
    """Fill the wet cells of `rates` with each pool's rate of change per day."""
    plant_mortality = _follow_calendar(date, 0.0, tables.animals, tables.general)
    for i in range(0, pools.shape[1], LANES):
        c = _open(pools, now, i, 0.0, False, tables, scratch)
        roots = root_share(date[SEASON_DAY], load(wake, i), tables.general)
        _live(c, now, i, roots, plant_mortality, effort, diagnostics, tables)
        _close(c, rates, i)
