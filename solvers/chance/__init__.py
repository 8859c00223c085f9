"""The chance constraint: at least so many cases get through with a given probability."""
