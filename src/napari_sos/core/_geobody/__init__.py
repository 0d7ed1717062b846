"""Regions and geobodies, such as salt. The task is Halpert's; the methods are from no one paper.

`select_body` has these stages, for an image of 2 or 3 axes with n patches and m edges between them:

1. `envelope`: the brightness of reflections, in the image's shape.
2. `patches`, `features`: the envelope's basins as a graph, with the texture of each patch (n,) and
   the brightness and change of dip on each edge (m,). No click changes these.
3. `enclosure`: for each inside click, the patches (n,) with the best ratio of volume to wall.
4. `clicks`: a random walk from all the clicks, and one minimum cut that weighs it against those.
5. `boundary`: the patches become samples, and the wall moves to the crest of the rim.

`segment` merges the patches by `felzenszwalb` instead. `graph_cuts` has the graph algorithms, and
`tuning` the fitted constants.
"""
