"""Conservative transfer of fields between meshes. Its public names are at the top of the package."""
