"""From the minima of a posterior to intervals, and from those to values with their status."""
