"""The rules that hold for every kind of data. `curation.judge` runs them."""
