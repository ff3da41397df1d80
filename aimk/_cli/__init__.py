"""The `aimk` command."""
