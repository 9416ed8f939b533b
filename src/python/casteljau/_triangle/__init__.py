"""The methods of Triangle, by subject; each class builds on the one before."""
