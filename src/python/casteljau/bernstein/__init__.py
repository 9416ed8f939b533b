"""Polynomials in the Bernstein basis."""

from casteljau.bernstein.bernstein import Bernstein
from casteljau.bernstein.evaluation import SplitValue
from casteljau.bernstein.roots import ManyRoots, NewtonResult, Roots, bernstein_roots

__all__ = ["Bernstein", "ManyRoots", "NewtonResult", "Roots", "SplitValue", "bernstein_roots"]
