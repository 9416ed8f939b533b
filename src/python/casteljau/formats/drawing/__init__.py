"""What the drawing formats share."""
