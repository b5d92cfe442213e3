"""The general reader: any table of counts, shares or beds, by a mapping that is given or guessed.

A table becomes cells, one for each number, that know their field, disease, place and date. Cells are then
added over strata, checked against the file's own totals, and stored. Every cell that is not stored has a reason.
"""
