"""Finds, unpacks and decodes a file, whatever its format.

`paths` finds it on the local disk, and `archive` unpacks it. A `data_file.DataFile` is what a format's reader
then gets, and it may read that through `text_file` or `xml_file`. A new kind of archive goes in `archive`.
"""
