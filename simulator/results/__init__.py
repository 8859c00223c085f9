"""What the simulator gives back: frozen records that are light to import."""
