"""The public functions, and the methods of a result."""
