"""Reading and writing files. Every file enters through ``source``."""
