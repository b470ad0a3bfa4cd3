// A function works on its caller's table, not on a copy.
void add(table t, string name, int points) { t.appendrow(name, points); }
void bump(table t, int row) { t["points"][row] = t["points"][row] + 1; }
void rank(table t) { t.sort("points", desc); }
void bumpAll(table t, int row) { if (row < t.rowcount) { bump(t, row); bumpAll(t, row + 1); } }
void addHalves(table t) { t.newcolumn("half", "points" / 2.); }
void showPoints(table t) { print(t."points"); }
void drain(table from, table to) {
    int rows = from.rowcount;
    for (int i = 0; i < rows; i = i + 1) add(to, from["name"][i], from["points"][i]);
}
table starter() { table made = {"name", "points"} {string, int}; add(made, "ash", 2); return made; }
void rebind(table t) { t = starter(); bump(t, 0); }

table league = starter();
add(league, "elm", 8);
bumpAll(league, 0);
rank(league);
print(league."name"); showPoints(league);
rebind(league);
showPoints(league); print(starter().rowcount);

// One table can stand for both parameters.
drain(league, league);
showPoints(league);

// One function serves tables of different shapes.
table other = {"points", "day", "note"} {float, int, string};
other.appendrow(0.25, 1, "wet");
other.appendrow(1.5, 2, "dry");
bump(other, 0); rank(other); showPoints(other);

// A new column shows under every name the table has.
table alias = league;
alias["points"][3] = 4;
addHalves(alias);
print(league."half");
other.newcolumn("late", "day" + 7);
print(other."late");

// A function can fill and save the table that it is given.
void fill(table t, string path) { t.load(path); }
void store(table t, string path) { t.save(path); }
table parts = {"part", "qty"} {string, int};
fill(parts, "parts.csv");
print(parts."qty");
store(league, "league.csv");
