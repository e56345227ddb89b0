"""What every layer needs: arrays, errors, notices, text, paths and safe writing."""
