"""Guests: methods that users wrote, run in a process of their own and checked from outside."""
