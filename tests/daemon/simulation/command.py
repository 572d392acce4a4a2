"""Runs a subcommand in this process, so that a test pays for the imports once."""

from replan.cli.main import build


def replan(*arguments):
    """Raises what the command raises: an InputError is what ends a real run with status 2."""
    words = [str(argument) for argument in arguments]
    assert not build(words)(words, standalone_mode=False)
