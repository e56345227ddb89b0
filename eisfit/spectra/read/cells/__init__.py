"""Step 1: text or a workbook becomes rows of cells."""
