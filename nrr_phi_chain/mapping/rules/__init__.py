"""Markers and the rule segments that they license."""
