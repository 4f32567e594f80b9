"""Files whose columns are those of one of our tables, however they are spelled and saved."""
