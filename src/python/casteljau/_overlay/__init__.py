"""The work on closed loops of edges behind `CurvedPolygon` and `Region`."""
