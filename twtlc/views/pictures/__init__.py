"""Pictures. Each is a `graphviz.Digraph`; `choose` picks one and `render` makes its bytes."""
