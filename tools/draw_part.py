"""Draw the README's picture of a part and its offsets: python tools/draw_part.py docs/images/part.png"""

import sys

import matplotlib.pyplot as plt

import casteljau as cj

outline = cj.Region.from_svg_path("M0 0 H100 A16 16 0 0 1 100 32 C78 32 70 12 54 14 S36 34 16 32 Q0 30 0 16 Z")
holes = cj.Region([cj.Curve.arcs(centre, radius) for centre, radius in [((100, 16), 7), ((17, 16), 5)]])
part = outline - holes

figure, axes = plt.subplots(figsize=(9, 3), layout="constrained")
part.plot(ax=axes, color="#bcd4ea")
cj.Path(part.offset(2).loops).plot(ax=axes, color="#d95f02")
pocket = part
while (pocket := pocket.offset(-2)).area:
    cj.Path(pocket.loops).plot(ax=axes, color="#2a6fb0")
axes.set_aspect("equal")
axes.set_axis_off()
figure.savefig(sys.argv[1], dpi=110)
