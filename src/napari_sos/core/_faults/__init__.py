"""The fault search, after Hale (2013, Geophysics 78(2), O33), and cuts at what it finds.

A fault is a plane that cuts the layers, and along which they fail to match. `search` runs these
stages for each lateral axis, on a grid as coarse as the image's resolution allows:

1. `sections`: the image as (section, trace, time), and the slopes of its layers.
2. `sides`: the mean of the layer on each side of every gap between traces, (section, gap, time).
3. `evidence`: how far the sides' mismatch stands above that of the gaps nearby, in the same shape.
4. `scan`: the best mean of that over trial planes, on every few rows, (section, row, gap).
5. `crests`: the maxima of that score across traces, linked and smoothed along each fault.
6. `ridges`: the result, as points on the image's own grid with a likelihood each.

`cuts` turns ridges into the weights that stop smoothing. `tuning` has the fitted constants.
"""
