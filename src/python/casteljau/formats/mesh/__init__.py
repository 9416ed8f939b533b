"""What the mesh formats share."""
