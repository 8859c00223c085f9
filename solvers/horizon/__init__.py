"""The reverse question: the most expected cases in a schedule that ends by a horizon."""
