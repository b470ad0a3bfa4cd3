// Lists count from 0, grow at the end and are shared by reference.
list int squares = {1, 4, 3 * 3};
print(squares); print(squares[0]); print(squares.length);
print(squares.append(16));
squares[1] = 5.9;
print(squares[squares[0]]); print(squares[squares.length - 1]);
list float weights = {1, 2.5};
weights.append(3);
print(weights); print(weights[2] / 2);
list string words = {};
list int none;
print(words.length + none.length); print(none);
print(words.append("red fox")); words.append("owl");
string kept = words[1];
words[1] = "hen";
print(words); print(kept);

list int alias = squares;
alias[0] = -1;
alias.append(25);
print(squares);
alias = none;
alias.append(7);
print(none); print(squares.length);

void grow(list int items) { items.append(items.length); }
void rebind(list int items) { list int other = {0}; items = other; items.append(1); }
list int upTo(int count) { list int made = {}; while (made.length < count) grow(made); return made; }
grow(none); rebind(none);
print(none);
print(upTo(3)); print(upTo(2)); print(upTo(5)[4]);
print(upTo(200000).length);

// The right side moves the list in memory before the item is stored.
int stretch(list int items) { while (items.length < 1000) grow(items); return 42; }
none[0] = stretch(none);
print(none[0]); print(none[999]);

for (int i = 0; i < 2; i = i + 1) { list int fresh = {8}; fresh.append(i); print(fresh); }
