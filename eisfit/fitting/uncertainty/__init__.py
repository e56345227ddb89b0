"""From the minima to intervals, for the free quantities and for what follows from them."""
