"""VTU and legacy VTK files."""
