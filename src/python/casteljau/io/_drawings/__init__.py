"""Drawings in and out: SVG, DXF, font pens and Shapely. Everything here deals in loops of curves, not regions."""
