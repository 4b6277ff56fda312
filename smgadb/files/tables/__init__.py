"""Tables as people save them, and the readers of each kind of table."""
