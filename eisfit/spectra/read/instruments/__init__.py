"""In place of steps 1 and 2: tables from the formats of instruments and of MATLAB."""
