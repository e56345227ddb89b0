"""What is minimised: blocks of residuals over common coordinates, each weighted by its noise."""
