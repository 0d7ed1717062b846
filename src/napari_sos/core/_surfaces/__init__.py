"""Faults as separate surfaces, with their throws, in the three steps of Hale (2013).

`finder.FaultFinder` runs the stages, and `tuning` holds their constants:

1. The fault search gives ridges: points with a fractional place and a likelihood.
2. `linking` groups them into faults in a cube or a mask, and `paths` does so in a section. Each
   fault is then an array of (point, ndim + 1): indices, and the likelihood.
3. `surface` fits a `FaultSurface` to each: its place along one lateral axis, as (section, time).
4. `throws` matches the layers on its two sides, which gives a shift and a confidence of that shape.
5. The finder keeps the connected parts that have both a ridge and a throw.

`given` turns any ``faults=`` and edited labels into `Faults`, and `sheets` is their saved form.
"""
