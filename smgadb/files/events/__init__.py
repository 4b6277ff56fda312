"""Lists of earthquakes, as agencies and papers give them."""
