"""The main job, sweeps and the command line."""
