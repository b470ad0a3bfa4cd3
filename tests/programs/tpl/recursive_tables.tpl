// The recursive call comes before any return has shown the result's columns.
table countdown(int n) {
    if (n > 0) {
        table rest = countdown(n - 1);
        rest.appendrow(rest["n"][rest.rowcount - 1] + 1);
        return rest;
    }
    table start = {"n"} {int};
    start.appendrow(10);
    return start;
}

// Each level passes down a table of its own.
int depth(table rows) {
    if (rows.rowcount == 0) return 0;
    table fewer = {"n"} {int};
    for (int i = 1; i < rows."n".length; i = i + 1) fewer.appendrow(rows["n"][i]);
    return 1 + depth(fewer);
}

table first = countdown(2);
table second = countdown(0);
print(depth(first));

// Two results of one function do not share their columns.
first.newcolumn("half", "n" / 2.0);
second.appendrow(99);
print(first."half");
print(second."n");

// A column that a block may have added is not taken for granted.
if (false) second.newcolumn("never", 1);
second.appendrow(100);
print(second.rowcount);

string name = "half";
int truncated = first[name][1];
print(truncated);
