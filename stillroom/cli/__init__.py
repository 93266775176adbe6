"""The command line."""

from stillroom.cli.commands import main

__all__ = ["main"]
