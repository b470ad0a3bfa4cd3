// `load` appends the input by column name, and `print` obeys the output options.
table parts = {"part", "bin", "qty", "cost"} {string, string, int, float};
parts.appendrow("pin", "A1", 1, 3);
parts.load();
parts.newcolumn("value", "qty" * "cost");
print(parts);
