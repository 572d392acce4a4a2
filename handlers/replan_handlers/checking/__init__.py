"""Asks the rules about the accepted schedule, and about changes to it. Nothing here changes a site."""
