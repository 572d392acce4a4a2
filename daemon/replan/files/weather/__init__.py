"""Reads public weather alerts: CAP and the US weather service's GeoJSON."""
