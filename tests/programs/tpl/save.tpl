// `save` writes the table as it is at that moment, and `load` reads it back.
table parts = {"part", "qty"} {string, int};
parts.save("empty.csv");
parts.load("parts.csv");
parts.sort("qty", asc);
parts.appendrow("3\" nail", 9007199254740993);
string path = "sorted.tsv";
parts.save(path);
parts["qty"][0] = 0;
parts.load(path);
print(parts."qty");
print(parts["part"][7]);
