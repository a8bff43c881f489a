"""Steps that turn series or signals into the series to be measured."""
