"""One small site in each graph format, and a grid."""

SITE = {
    "site.yaml": """!Ts
init: [base]
graph:
  nodes:
    base: {position: !!python/tuple [0, 1.5]}
    café: {prop: !!set {A: null, B: null}}
  edges:
  - [base, café, {weight: 2.5, duration: 3}]
  - [café, base, {}]
""",
    "site.txt": """name Site
init {'base': 1}
;
base {'prop': set(), 'position': (0, 1.5)}
café {'prop': set(['B', 'A'])}
;
base café {'edge_weight': 2.5, 'duration': 3}
café base
""",
    "site.json": """{"directed": true, "graph": {"init": "base"},
"nodes": [{"id": "base", "pos": [0, 1.5]}, {"id": "café", "prop": ["A", "B"]}],
"links": [{"source": "base", "target": "café", "weight": 2.5, "duration": 3},
          {"source": "café", "target": "base"}]}
""",
    "site.graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight"><default>1</default></key>
<key id="d" for="edge" attr.name="duration"/>
<graph edgedefault="directed"><data key="init">base</data>
<node id="base"><data key="x">0</data><data key="y">1.5</data></node>
<node id="café"><data key="prop">A, B</data></node>
<edge source="base" target="café"><data key="w">2.5</data><data key="d">3</data></edge>
<edge source="café" target="base"/>
</graph></graphml>
""",
}
EDGE_LIST = "from,to,cost,time\nbase,café,2.5,3\ncafé,base,1,1\n"
GRID = "type octile\nheight 2\nwidth 3\nmap\n.@G\nS..\n"
EDGES = [("base", "café", 2.5, 3), ("café", "base", 1, 1)]
