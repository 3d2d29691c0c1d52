"""Step 3: work out what rows of cells mean: baskets, long form, one-hot, or a table of attributes.

`interpreting` leads the way. It sets aside what is no item (`titles_and_totals`, `described_columns`,
`carried_amounts` and `leading_numbers`), judges the `header_row`, and has `choosing` pick a layout. That tries long
form (`key_columns`), then one-hot (`flag_columns`), then baskets or a table (`basket_slots` and `measurements`).
`to_entries` reads the cells in the chosen layout, without `returns` and, in uncertain data, with `probabilities`.
"""
