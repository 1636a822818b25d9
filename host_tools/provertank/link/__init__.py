"""The laptop's end of the cable."""

from provertank.link.client import Client, LinkLost, Refused
from provertank.link.download import Pulled, pull
from provertank.link.ports import connect

__all__ = ["Client", "LinkLost", "Pulled", "Refused", "connect", "pull"]
