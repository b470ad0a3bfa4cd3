// Each line after the first group holds one mistake, and gets one error.
list int xs = {1};
int one(int n) { return n; }
void nothing() {}
int amount = 1;

print(amuont);
print(Amount + 1);
missing(1);
int amount = 2;
{ int inside = 1; } print(inside);
for (int i = 0; i < 1; i = i + 1) {} print(i);
int one(int n) { return 2; }
int twin(int a, int a) { return a; }
print(5.5 % 2);
print(5 % 2.);
print("a" + "b");
print("a" * 2);
print(-"a");
print(!1);
print("a" < 1);
print(xs + 1);
int fromText = "1";
string fromNumber = 1;
bool fromFloat = 0.5;
if (0.5) print(1);
while ("a") print(1);
list int mixed = {1, "two"};
list float wider = xs;
xs.append("a");
print(xs[0.5]);
print(amount[0]);
print(xs.lenght);
xs.length = 3;
one();
one("a");
int got = nothing();
void giving() { return 1; }
int bare() { return; }
string wrong() { return 1; }
int sometimes(int n) { if (n > 0) return 1; }
print(sqrt("a"));
print(1, 2);
