"""Bézier curves, polynomial and rational, in any dimension."""

from casteljau.curve.curve import Curve, IntersectionStrategy
from casteljau.curve.measures import ClosestPoints

__all__ = ["ClosestPoints", "Curve", "IntersectionStrategy"]
