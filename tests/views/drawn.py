"""Missions for the picture tests, and ways to read a picture back."""

import re
from html import unescape

from defusedxml import ElementTree

import twtlc

SURVEY = """\
edge base <-> hall cost 2
edge hall -> lab time 3
edge hall <-> dock
edge lab -> dock
label A at lab
label B at hall
label C at dock
robots 2 at base
task survey = [H^1 A]^[0,3]
mission survey * [C]^[0,2]
relax A -> B cost 4
relax H^1 A -> H^1 C cost 5 limit 1
relax survey late 2 cost 1.5
"""
FLOOR = """\
grid 5 x 3
closed (1,0)..(1,1)
label A at (2,0)
robots 1 at (0,0)
mission [H^1 A]^[0,9]
"""
CREW = """\
edge base <-> hall
edge hall -> roof for drone
edge hall <-> lab
label Hall at hall
label Roof at roof
label Lab at lab
capacity 2 at hall
kind drone has camera
robot scout drone at base
robots 2 at base
task survey = [Roof]^[0,3] by camera
mission survey & ([2 at Hall]^[0,3] while !Lab)
relax survey -> true cost 9
clock cost 0.5
"""
HOSTILE = ["<script>x()</script>", "<b>b</b>", "a\\N\\", '"q" &amp; ]]>', "=Привет & $title"]


def hostile_mission(grid=False):
    """A chain of places, each named and labelled with one of the hostile names."""
    names = ['"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"' for name in HOSTILE]
    stops = ["(0,0)" if grid else '"bell\\u{7}"', *names]
    lines = ["grid 2 x 2"] * grid + [f"label {name} at {name}" for name in names]
    lines += [f"edge {stops[n]} -> {name}" for n, name in enumerate(names)]
    lines += [f"robots 1 at {stops[0]}", f"mission true * {' * '.join(names)}"]
    lines += [f"relax {names[0]} -> {names[1]} cost 1"]
    return twtlc.parse("\n".join(lines), file="<i>&.twtl")


def dot(subject, **options):
    return twtlc.draw(subject, format="dot", **options).decode()


def words(subject, **options):
    """The text of a picture's labels, each line followed by a space."""
    cells = re.findall(
        r'<td align="\w+">(.*?)</td>|\blabel="(.*?)(?:\\[lr])?"', dot(subject, **options)
    )
    return "".join(unescape(re.sub("<.*?>", "", a or b)) + " " for a, b in cells)


def svg(subject, **options):
    return ElementTree.fromstring(twtlc.draw(subject, **options))


def texts(root):
    return [each.text for each in root.findall(".//{*}text")]


def tooltips(root):
    return [each.get("{http://www.w3.org/1999/xlink}title") for each in root.findall(".//{*}a")]
