"""From an event log to a scenario."""

from scenarios.discovery.discovering import Discovery, DiscoverySummary, discover
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.replay import Alignment, Replayer

__all__ = ["Alignment", "Discovery", "DiscoveryOptions", "DiscoverySummary", "Replayer", "discover"]
