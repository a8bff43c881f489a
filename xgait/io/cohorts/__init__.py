"""From many files and their tables to one labelled cube."""
