"""Readers and writers of meshes and drawings."""
