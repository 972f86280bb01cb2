"""The rows of the forcing, `now[row, cell]`. Only a box has the last five, which flush it."""

FORCING = (
    *("depth", "temperature", "radiation", "daylight_fraction", "wind_speed", "fetch"),
    *("bed_stress", "inflow", "outflow", "p_load", "n_load", "load_algal_fraction"),
)
DEPTH, TEMPERATURE, RADIATION, DAYLIGHT, WIND, FETCH, STRESS = range(7)
INFLOW, OUTFLOW, P_LOAD, N_LOAD, ALGAL_FRACTION = range(7, 12)
