"""Puts the firmware on a board."""

from provertank.deploy.install import deploy

__all__ = ["deploy"]
