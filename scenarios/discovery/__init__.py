"""From an event log to a scenario."""

from scenarios.discovery.discovering import Discovery, discover
from scenarios.discovery.options import DiscoveryOptions
from scenarios.discovery.replay import Alignment, Replayer
from scenarios.discovery.summary import DiscoverySummary

__all__ = ["Alignment", "Discovery", "DiscoveryOptions", "DiscoverySummary", "Replayer", "discover"]
