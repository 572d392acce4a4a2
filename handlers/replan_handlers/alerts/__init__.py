"""Maps public weather alerts and wind readings to closures, by a site's rules."""
