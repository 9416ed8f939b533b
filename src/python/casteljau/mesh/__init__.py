"""Curved meshes, the fields on them, and conservative transfer."""
