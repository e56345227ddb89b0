"""Step 2: find the tables of numbers among the cells, and understand their headings."""
