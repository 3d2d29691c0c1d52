"""Step 2: parse one kind of file or Python object.

A format that says where its transactions are gives `Entries`. One that only holds cells hands them to `layout`.
"""
