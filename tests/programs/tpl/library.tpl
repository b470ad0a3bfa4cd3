// The common library, and a program's own definitions of its names.
print(sqrt(49)); print(pow(2, 10)); print(abs(-2.5)); print(exp(0));
print(log(1)); print(log10(1000)); print(sin(0)); print(cos(0)); print(tan(0));
print(round(2.5)); print(round(-2.5)); print(round(1.005, 2)); print(floor(-1.5)); print(ceil(1.2));
int root = sqrt(10);
print(root);
list int marks = {2, 9, 4};
list float rates = {0.5, 1.5};
print(sum(marks)); print(avg(marks)); print(min(marks)); print(var(marks));
print(median(marks)); print(marks); print(sum(rates));
print(upper("né")); print(lower("OK")); print(trim("  a ")); print(chars("札幌"));
print(contains("teapot", "pot")); print(replace("a-b", "-", "+")); print(slice("teapot", 3, 2));
table t = {"area"} {int};
t.appendrow(16); t.appendrow(81);
t.newcolumn("side", sqrt("area"));
print(sum(t."side"));

// This `max` wins even in a call that stands above it.
print(max(1, 2));
int max(int a, int b) { return a * 100 + b; }
int count = 6;
print(count);
