"""Relative geologic time (RGT) by one least-squares fit, and the well logs that it carries.

The unknowns are the times of surfaces, as (row, column, surface), at the nodes of a coarse lateral
grid. A section is a cube of one row. Each equation gives the difference of a surface between two
nodes (Lomask and others, 2006; Wu and Fomel, 2018).

1. `nodes` lays out the grid.
2. `equations` measures the slopes at the nodes and their weights, and a trace for each node.
3. `throws` adds each fault's throw to the slopes, as a ramp.
4. `fit` looks up slopes and lags along the present surfaces, and `solver` moves the surfaces to
   fit them and any given horizons. The two take turns.
5. `nodes` interpolates the surfaces to every sample, with the ramps turned back into steps.
6. `horizons` adds what is finer than the nodes in the given horizons.

`estimate` runs these stages, and `tuning` holds their constants. `well_logs` and `well_ties` serve
models from wells.
"""
