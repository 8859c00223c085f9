"""The main job, and the folder of results that it leaves."""
