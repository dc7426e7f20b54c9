"""Says what the text of a cell or a heading means. Nothing here reads a file.

    headings       which heading has which role, such as "cost" or "lon"; with `angle_parts`
    column_units   the unit in a heading; `cost_units` has currencies, multiples and periods
    numbers        cells as numbers; `sexagesimal` has degrees, minutes and seconds
    cells          empty cells, spreadsheet errors, and yes and no
    words          matching without regard to case, accents and punctuation
    bad_rows       the error for cells that cannot be read

A new heading for a role goes in `headings`.
"""
