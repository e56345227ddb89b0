"""From a config file to checked settings in one unit system."""
