// Statements, scopes and functions. The top level runs first, wherever `main` stands.
int calls = 0;

if (2) print("nonzero"); else print("zero");
if (0) print("nonzero"); else if (-1) print("negative");
if (true) if (false) print("inner"); else print("nearest if");
if (false) { if (false) print("inner"); } else print("outer if");

int n = 3;
while (n) { print(n); n = n - 1; }
while (false) print("never");
for (n = 0; n < 10; n = n + 4) {}
print(n);
for (int i = 0; i < 2; i = i + 1) { int fresh; fresh = fresh + 5; print(fresh + i); }
for (int i = 0; i < 0; i = i + 1) print("never");
for (; n > 10;) n = n - 1;
;
{ float n = 0.5; print(n); }
print(n);

int main() {
    print(calls);
    return 3;
}

bool even(int k) { if (k == 0) return true; return odd(k - 1); }
bool odd(int k) { if (k == 0) return false; else return even(k - 1); }
int depth(int k) { if (k == 0) return 0; return depth(k - 1) + 1; }
float half(float x) { return x / 2; }
int chop(float x) { return x; }
int same(int k) { return k; }
int tick() { calls = calls + 1; return calls; }
void change(int n) { n = 99; }
void greet(string name) { if (name == "") return; print(name); }
int firstSquareOver(int limit) { int k = 0; for (;;) { if (k * k > limit) return k * k; k = k + 1; } }

print(even(10)); print(odd(10)); print(depth(100000));
print(half(5)); print(chop(-7.9)); print(same(2.9));
change(n); print(n);
greet(""); greet("hello");
print(firstSquareOver(50));
print(tick() * 10 + tick());
print(calls + tick());
