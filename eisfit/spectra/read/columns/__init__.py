"""Step 3: choose the columns that make a spectrum, and put them in hertz and ohms."""
