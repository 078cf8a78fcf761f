"""One module for each file format, which knows its field's library and conventions."""
