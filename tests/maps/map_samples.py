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
SCENARIO = "version 1\n0\tdao/g.map\t3\t2\t0\t0\t2\t0\t4.5\n0\tdao/g.map\t3\t2\t1\t1\t0\t1\t1\n"
ROUTES = """{"type": "FeatureCollection", "features": [
{"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [0.5, 0]}},
{"properties": {"id": 2}, "geometry": {"type": "Point", "coordinates": [3.5, 4]}},
{"properties": {"id": 3, "startid": 1, "endid": 2, "metadata": {"penalty": 7}},
 "geometry": {"type": "MultiLineString", "coordinates": [[[0.5, 0], [3.5, 4]]]}}]}
"""
LIVE = """<graphml xmlns:x="urn:x" xmlns:y="urn:y" xmlns:j="urn:j"><data key="s"><y:SharedData>
<j:Arrow x:Key="1" type="NONE"/><j:Arrow x:Key="2" scale="2"/>
<j:PolylineEdgeStyle x:Key="3"><j:PolylineEdgeStyle.sourceArrow><j:Arrow type="TRIANGLE"/>
</j:PolylineEdgeStyle.sourceArrow></j:PolylineEdgeStyle></y:SharedData></data>
<graph edgedefault="directed">
<node id="n0"><data key="l"><x:List><y:Label Text="dock"/></x:List></data>
<data key="g"><y:RectD X="0" Y="0" Width="10" Height="20"/></data></node>
<node id="n1"><data key="l"><y:Label><y:Label.Text>hall</y:Label.Text></y:Label></data>
<data key="g"><y:RectD X="0" Y="80" Width="10" Height="20"/></data></node>
<edge source="n0" target="n1" sourceport="p0"><data key="e"><j:PolylineEdgeStyle/></data></edge>
</graph></graphml>
"""
ROS = {
    "image": "m.png",
    "resolution": 0.1,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def drawing(first, second, source="none", target="standard"):
    """Two named boxes and a line, as yEd saves them."""
    nodes = [
        f"""<node id="n{i}"><data key="d0"><y:ShapeNode>
<y:Geometry x="{90 * i}" y="10" width="30" height="30"/>
<y:NodeLabel>{text}<y:LabelModel/>
</y:NodeLabel></y:ShapeNode></data></node>"""
        for i, text in enumerate((first, second))
    ]
    return f"""<graphml xmlns:y="http://www.yworks.com/xml/graphml"><graph edgedefault="directed">
{"".join(nodes)}<edge source="n0" target="n1"><data key="d1"><y:PolyLineEdge>
<y:Arrows source="{source}" target="{target}"/></y:PolyLineEdge></data></edge></graph></graphml>"""
