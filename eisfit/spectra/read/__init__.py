"""From a file to its spectra. `reader` is the way in, and `records` the one for a table of conditions.

`formats` recognises the file and leads it through these steps:

1. `cells`: text or a workbook becomes rows of cells.
2. `tables`: the tables of numbers among them are found, each with its heading.
   `instruments` makes such tables from the formats that are no rows of cells.
3. `columns`: the columns that make a spectrum are chosen, and put in hertz and ohms.
4. `sweeps`: the rows are parted into sweeps, and Im Z gets its physical sign.
5. `checks`: is the result a spectrum? If not, steps 3 and 4 are tried with other columns.
"""
