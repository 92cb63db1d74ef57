"""The cheapest way through the relaxed automata and the map, for `product` and `improve`.

| module | what it makes |
| --- | --- |
| `building` | the passes' output, within a method's turns |
| `picks` | automata that pay for task rules on their transitions, and read no flags |
| `table`, `order` | such an automaton as arrays, and which of its states outdo which |
| `legs` | a robot's map, contracted to the places that matter |
| `scenes`, `letters` | what is observed as the robots move, and how the machines can edit that |
| `positions`, `estimates` | a lower bound on the cost to go |
| `space` | all of these joined |
| `runs`, `sweep` | the search: a beam, one step at a time, which is exact if it never overflows |
| `replies`, `crowd` | one robot's best reply to the others, and its collisions with them |
"""
