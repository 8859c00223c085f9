"""The case file: the cases to book, as planners keep them in a spreadsheet."""
