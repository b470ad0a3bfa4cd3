// Declaring, reading, changing, extending and sorting a table.
table stock = {"item", "on hand", "price"} {string, int, float};
print(stock.rowcount);
stock.appendrow("rope", 10, 2.5);
stock.appendrow("axe", 9, 12);
stock.appendrow("Tent", 10.9, 80.25);
stock.appendrow("map", -1, 4);
print(stock.rowcount); print(stock."on hand"); print(stock["price"]);
print(stock["price"][1] / 8); print(stock."item"[3]); print(stock."item".length);
stock["on hand"][3] = 3.7;
stock["item"][3] = "chart";

// A column is a copy, in both directions.
list int counts = stock."on hand";
counts[0] = 0;
stock["on hand"][1] = 7;
print(counts); print(stock."on hand");

// A string that names a column is that column; any other is text.
int box = 4;
int twice(int n) { return 2 * n; }
stock.newcolumn("boxes", "on hand" / box);
stock.newcolumn("value", "on hand" * "price");
stock.newcolumn("odd", twice("boxes") + 1);
stock.newcolumn("loud", upper("item"));
stock.newcolumn("shop", "north");
box = 1;
stock["price"][0] = 3;
print(stock."boxes"); print(stock."value"); print(stock."odd");
print(stock."loud"); print(stock["shop"][2]);
stock.appendrow("peg", 7, 0.5, 1, 3.5, 3, "PEG", "south");

// Ties keep their order in both directions, and text sorts by code point.
stock.sort("on hand", asc); print(stock."item");
stock.sort("on hand", desc); print(stock."item");
stock.sort("price", asc); print(stock."price");
stock.sort("item", asc); print(stock."item"); print(stock."value");

// Neighbouring ints that a float cannot tell apart stay distinct, and digits in a string stay text.
table ids = {"id", "code"} {int, string};
ids.sort("id", asc);
ids.newcolumn("next", "id" + 1);
ids.appendrow(9007199254740993, "10", 0);
ids.appendrow(9007199254740992, "9", 0);
ids.sort("id", asc); print(ids."id");
ids.sort("code", asc); print(ids."code");

// A function in `newcolumn` runs once for each row, in order.
int serial = 0;
int issue() { serial = serial + 1; return serial; }
stock.newcolumn("serial", issue());
print(stock."serial"); print(serial);
