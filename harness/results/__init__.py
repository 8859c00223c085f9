"""What the commands give back: figures that print well and turn into tables and charts."""
