"""Shortest paths in the product of the automata and the map, for `product` and `improve`.

| module | what it makes |
| --- | --- |
| `goal`, `choices`, `table` | the `guards` pass's automata as arrays, with task rules as weights |
| `simulation` | which of their states dominate which |
| `maps` | a robot's map, contracted to the places that matter |
| `observations`, `edits` | the letter at each position, and how the machines can edit it |
| `positions`, `heuristic` | an admissible heuristic |
| `space` | all of these joined |
| `dominance`, `search` | beam search, which is exact if the beam never overflows |
"""
