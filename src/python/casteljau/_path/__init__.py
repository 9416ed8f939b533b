"""The work of paths, on their arrays."""
