"""Puts what plant systems send into the journal, or among the dead letters."""
