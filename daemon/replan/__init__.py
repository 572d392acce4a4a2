"""The shell around the handlers: streams, solver processes, HTTP, files and the command line."""
