"""
A word in outline
=================

Set a word in a font, make it bolder, outline it, and give it a backing to cut out as a sign.
"""

# sphinx_gallery_thumbnail_number = 3
import matplotlib.pyplot as plt
from fontTools.ttLib import TTFont
from matplotlib.font_manager import findfont

import casteljau as cj

# %%
# Set the word
# ------------
# fontTools reads the font, here one that comes with matplotlib. Each glyph becomes a region of its true quadratics,
# and moves along by the widths of those before it. Lengths are in the font's units, 2048 to the em.

font = TTFont(findfont("DejaVu Serif"))
glyphs, names = font.getGlyphSet(), font.getBestCmap()
letters, x = [], 0
for character in "Bézier":
    glyph = glyphs[names[ord(character)]]
    letters.append(cj.Region.from_glyph(glyph).transform(offset=(x, 0)))
    x += glyph.width
word = cj.Region.union_all(letters)
print(word)

# %%
# Bolder, lighter, and in outline
# -------------------------------
# Miter joins keep the serifs sharp. Shrinking breaks the letters where they are thin, and leaves no stray loop.
# An outline is the stroke of the boundary, and it can be dashed. Half a unit is a fine enough tolerance for a font.

tol = 0.5
styles = {
    "as drawn": word,
    "bolder": word.offset(40, join="miter", tol=tol),
    "lighter": word.offset(-55, tol=tol),
    "outlined": word.boundary.stroke(36, join="miter", tol=tol),
    "stitched": word.offset(30, tol=tol).boundary.stroke(24, dashes=(70, 60), tol=tol),
}
_, axes = plt.subplots(len(styles), figsize=(6, 8), layout="constrained")
for ax, (title, shape) in zip(axes, styles.items(), strict=True):
    shape.plot(ax=ax).set_axis_off()
    ax.set_title(f"{title}: {len(shape.boundary)} edges")

# %%
# A backing
# ---------
# Growing the word and shrinking it again fills the holes in its letters and bridges the gaps between them. The inside
# corners come out round, so a cutter can follow them. ``to_arcs`` leaves only lines and circular arcs for it.

backing = word.offset(450, tol=tol).offset(-250, tol=tol)
backing = backing.to_arcs(2)
print(f"{len(backing.boundary)} lines and arcs")

ax = backing.plot(color="C1")
word.plot(ax=ax, color="k", alpha=1)
ax.set_axis_off()

# %%
# A border
# --------
# The difference of two offsets is a band at a distance from the letters. ``to_svg_path`` gives its path data, and
# ``draw`` takes it back to a fontTools pen.

border = word.offset(150, tol=tol) - word.offset(90, tol=tol)
print(border.to_svg_path()[:60], "...")

ax = border.plot(color="C3", alpha=1)
word.plot(ax=ax, color="k", alpha=1)
ax.set_axis_off()
plt.show()
