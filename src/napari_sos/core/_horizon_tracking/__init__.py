"""The horizon tracker: growth from seeds, checked by the closure of loops.

The image is (trace, time), with the traces of a map in row-major order. Its stages are:

1. `walls` marks the samples beside each fault, with the throw there.
2. `growth` picks one trace after another, by the best step that any pick offers a neighbour. It
   correlates wavelets with `matching`. The steps that were taken form a tree from each seed.
3. `closure` lets the steps that were not taken vote on those that were. Branches that are outvoted
   are dropped and grown again, and the vote lowers the confidence of the others.

`tracker.Tracker` runs the last two for each further seed. Its state is the two record arrays of
`state`: picks (trace,) and offers (trace, direction). The correlation is equation 1 of Taner, 1996,
"Semblance and other similarity measurements". The rest is from no paper.
"""
