"""One robot's cheapest way through the relaxed automata and the map, for `product` and `improve`.

| module | what it makes |
| --- | --- |
| `picks` | automata that pay for task rules on their transitions, and read no flags |
| `table` | such an automaton as arrays, and which of its states outdo which |
| `letters` | every way in which the edit machines can edit each observed letter |
| `legs` | the map, contracted to the places that matter |
| `space` | all of these joined for one robot, with a lower bound on the cost to go |
| `sweep` | the search: a beam, one step at a time, which is exact if it never overflows |
"""
