"""One typed function for each command. The command line and `import overbook` share them."""
