"""The reference semantics: judges words and plans, and shares no logic with the passes.

A plan's moves are validated (`driving`, `capacity`) and turned into a word (`observer`). The
formula is evaluated on that word (`finishes`), as a Boolean circuit over the edits that the rules
allow (`edits`, `circuit`), and weighted MaxSAT picks the cheapest edits.
"""
