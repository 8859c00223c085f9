"""Checked reading and atomic writing of everything that users store."""
