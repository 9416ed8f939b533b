"""The methods of `Bernstein`, by subject."""
