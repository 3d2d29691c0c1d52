"""Step 3: work out what rows of cells mean: baskets, long form, one-hot, or a table of attributes.

`interpreting` leads the way. It trims `titles_and_totals`, judges the `header_row`, and has `choosing` pick a layout
from `key_columns` and `measurements`. `to_entries` then reads the cells in that layout.
"""
