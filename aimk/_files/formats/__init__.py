"""One module for each format. Each turns bytes into a `Grid`, and judges no row or column."""
