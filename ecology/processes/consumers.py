"""Feeding, upkeep and death: one form for zooplankton, zoobenthos and every group of fish.

The form is PCLake's (Janse 2005), which Adamatti (2016) extends to diets of several foods.
`animal` is a row of the table of consumers, and `diet` its foods with their preferences.
"""

from typing import NamedTuple

import numpy as np

from ecology.cell import BONES, TINY, Cell, Record, book, drain, forwards, give, held, warming
from ecology.pools import (
    BED_DETRITUS,
    BED_DIATOMS,
    CYANOBACTERIA,
    DETRITUS,
    DIATOMS,
    GREEN_ALGAE,
    SI,
    N,
    P,
)
from ecology.processes.plants import plant_cover
from ecology.responses import crowding
from grids.jit import equation
from grids.lanes import Real, both_over, maximum, minimum, where

FILTERER, DEPOSIT_FEEDER, HUNTER = range(3)

# The most of a food that one consumer eats in a step. It binds only under piles of fish, where it
# leaves a remnant of the prey to regrow.
_LARGEST_BITE = 0.25


class Matter(NamedTuple):
    """Something of each part of organic matter: a flux [g m-2 d-1], or a rate [d-1]."""

    weight: Real
    n: Real
    p: Real


@equation
def visibility(shoots: Real, animal: Record, p: Record) -> Real:
    """The share of its food that a fish finds among plant shoots [g m-2]."""
    if animal.vegetation_half_saturation > 0.0:
        return shoots / (animal.vegetation_half_saturation + shoots)
    return maximum(0.0, 1.0 - animal.vegetation_hindrance * plant_cover(shoots, p))


@equation
def search(c: Cell, food: Real, shoots: Real, animal: Record, p: Record) -> Real:
    """Feeding as a share of the most possible, over the `food` [g m-2] that it is on.

    A hunter's response is sigmoid, the others' hyperbolic. All seston clogs a filter.
    """
    half = animal.food_half_saturation
    if animal.feeding == HUNTER:
        visible = visibility(shoots, animal, p)
        seen = visible * food
        return visible * seen / (half * half + seen * seen)
    if animal.feeding == DEPOSIT_FEEDER:
        return 1.0 / (half + food)
    algae = held(c, DIATOMS) + held(c, GREEN_ALGAE) + held(c, CYANOBACTERIA)
    return 1.0 / (half * c.depth + held(c, DETRITUS) + algae)


@equation
def top_assimilation(activity: Real, shoots: Real, animal: Record) -> Real:
    """Gain on ample food [d-1]. An ambusher needs plants to reach it."""
    top = animal.assimilation_max * activity
    if animal.ambush_half_saturation > 0.0:
        return top * shoots / (animal.ambush_half_saturation + shoots)
    return top


@equation
def _crowding(c: Cell, net_growth: Real, animal: Record) -> Real:
    room = animal.capacity * where(animal.feeding == FILTERER, c.depth, 1.0)
    if animal.shares_capacity_with >= 0:
        room = room - held(c, animal.shares_capacity_with)
    return crowding(net_growth, held(c, animal.pool), room)


@equation
def _eat(c: Cell, rate: Real, animal: Record, diet: np.ndarray, p: Record) -> Matter:
    """Take each food at `rate` [d-1] times its preference. The shells of diatoms are left."""
    weight = nitrogen = phosphorus = 0.0 * rate
    for k in range(animal.first_food, animal.end_food):
        pool = diet[k].pool
        bite = rate * diet[k].preference
        bite = minimum(_LARGEST_BITE * c.per_day, bite) if c.stepping else bite
        eaten = drain(c, pool, bite)
        weight = weight + eaten
        nitrogen = nitrogen + drain(c, pool + N, bite)
        phosphorus = phosphorus + drain(c, pool + P, bite)
        if pool == DIATOMS:
            give(c, DETRITUS + SI, p.diatom_silicon_content * eaten)
        elif pool == BED_DIATOMS:
            give(c, BED_DETRITUS + SI, p.diatom_silicon_content * eaten)
    return Matter(weight, nitrogen, phosphorus)


@equation
def absorbed(c: Cell, eaten: Real, wanted: Real) -> Real:
    """Of a nutrient eaten, an animal keeps what its new tissue wants, or else all of it."""
    if c.stepping:
        return minimum(eaten, wanted)
    return where(abs(wanted) < abs(eaten), wanted, eaten)  # a meal may run backwards


@equation
def _digest(c: Cell, meal: Matter, animal: Record) -> Matter:
    """Add to the body what it keeps of a meal, and return the rest."""
    gain = animal.assimilation_efficiency * meal.weight
    nitrogen = absorbed(c, meal.n, animal.n_content * gain)
    phosphorus = absorbed(c, meal.p, animal.p_content * gain)
    give(c, animal.pool, gain)
    give(c, animal.pool + N, nitrogen)
    give(c, animal.pool + P, phosphorus)
    egested = (1.0 - animal.assimilation_efficiency) * meal.weight
    return Matter(egested, meal.n - nitrogen, meal.p - phosphorus)


@equation
def upkeep_rates(c: Cell, rate: Real, animal: Record) -> Matter:
    """Respiration and excretion [d-1], which are both `rate` in a body of the usual make-up.

    A body short of nutrient burns extra weight; one with too much excretes faster.
    """
    weight = held(c, animal.pool)
    # The weights for which its N and its P would be just right.
    by_n = held(c, animal.pool + N) * animal.per_n_content
    by_p = held(c, animal.pool + P) * animal.per_p_content
    scarcest = minimum(by_n, by_p) if animal.feeding == FILTERER else by_p
    per_weight, per_scarcest = both_over(rate, weight + TINY, scarcest + TINY)
    return Matter(weight * per_scarcest, by_n * per_weight, by_p * per_weight)


@equation
def _lose(c: Cell, pool: int, weight: Real, nitrogen: Real, phosphorus: Real) -> Matter:
    return Matter(
        drain(c, pool, weight), drain(c, pool + N, nitrogen), drain(c, pool + P, phosphorus)
    )


@equation
def _shed(c: Cell, element: int, egested: Real, excreted: Real, dead: Real, animal: Record) -> None:
    """Return N or P. Bones leave the cycle; droppings and soft tissue dissolve in part."""
    bones = animal.bone_fraction if element == N else animal.bone_p_fraction
    leached, lysed = animal.egestion_dissolved_fraction, animal.death_dissolved_fraction
    dissolved = excreted + leached * egested + lysed * (1.0 - bones) * dead
    solid = (1.0 - leached) * egested + (1.0 - lysed) * (1.0 - bones) * dead
    give(c, animal.ammonium if element == N else animal.phosphate, dissolved)
    give(c, animal.detritus + element, solid)
    if bones > 0.0:
        book(c, BONES, element, bones * dead)


@equation
def _appetite(
    c: Cell, activity: Real, shoots: Real, animal: Record, diet: np.ndarray, p: Record
) -> tuple[Real, Real]:
    """The rates [d-1] at which a consumer eats a food of preference 1, and at which it dies.

    Crowding lowers the gain of a fed population and kills in a hungry one.
    """
    weight = held(c, animal.pool)
    food = 0.0 * weight
    for k in range(animal.first_food, animal.end_food):
        food += diet[k].preference * held(c, diet[k].pool)
    found = search(c, food, shoots, animal, p)
    top = top_assimilation(activity, shoots, animal)
    mortality = animal.mortality + animal.mortality_density * weight
    if animal.capacity > 0.0:
        crowd = _crowding(c, top - animal.respiration_rate * activity - animal.mortality, animal)
        top = forwards(c, top - crowd)
        mortality += maximum(0.0, 1.0 - found * food) * crowd
    return found * (top * weight * animal.per_efficiency), mortality


@equation
def consume(c: Cell, shoots: Real, animal: Record, diet: np.ndarray, p: Record) -> None:
    """One consumer eats, keeps itself up and dies."""
    activity = warming(c, animal.curve)
    feeding, mortality = _appetite(c, activity, shoots, animal, diet, p)
    upkeep = upkeep_rates(c, animal.respiration_rate * activity, animal)
    egested = _digest(c, _eat(c, feeding, animal, diet, p), animal)
    excreted = _lose(c, animal.pool, upkeep.weight, upkeep.n, upkeep.p)
    dead = _lose(c, animal.pool, mortality, mortality, mortality)
    give(c, animal.detritus, egested.weight + (1.0 - animal.bone_fraction) * dead.weight)
    _shed(c, N, egested.n, excreted.n, dead.n, animal)
    _shed(c, P, egested.p, excreted.p, dead.p, animal)
