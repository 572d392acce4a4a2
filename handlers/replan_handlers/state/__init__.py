"""A site's state: immutable values, in whole minutes since 1970, that name each other by id."""
