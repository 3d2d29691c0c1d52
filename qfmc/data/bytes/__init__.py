"""Step 1: from a file or a stream to its bytes, unpacked, and from those to lines of text."""
