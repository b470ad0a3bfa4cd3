// Tokens, operators and conversions.
/* A comment can span lines,
   hold // and /* and ends at the first */
int total2 = 010; int Total2 = 1/**/+/**/1;
print(total2); print(Total2);
print("say \"hi\" \\ // /* é 札幌 */");
print("one\ntwo\tthree");
int iffy = 1; int tables = 2;
print(iffy + tables);

// Precedence and grouping.
print(2 + 3 * 4); print((2 + 3) * 4); print(20 - 5 - 3);
print(100 / 10 / 5); print(2 * 7 % 4); print(9 / 2 * 2);
print(- -4); print(3 - -4); print(-2.5 * 2);
print(-9 / 4); print(9 / -4); print(-9 % 4); print(9 % -4);

// An int next to a float becomes a float.
print(9 / 4.); print(9. / 4); print(1 / 2 + 0.5); print(35. * 2);
print(0.1 + 0.2); print(0.1 + 0.2 == 0.3); print(2 == 2.); print(1. / 3);

// An int has all 64 bits.
int largest = 9223372036854775807;
int smallest = -largest - 1;
print(largest); print(smallest);
print(smallest % -1); print(largest - 1 < largest);
print(9007199254740993 + 2);

// Assignment converts, groups to the right, and has the value that was stored.
int whole = -3.99; float real = 5;
print(whole); print(real / 2);
real = whole = 6.75;
print(real); print((whole = 8) + 1);

// A bool is 1 or 0 wherever an int is wanted.
bool yes = true;
print(yes); print(!yes); print(!!yes); print(false);
whole = 4 > 3;
print(whole); print(yes + yes);
print(2 <= 2); print(2 >= 3); print(2 != 3); print(2.5 > 2);
print(5 > 4 > 3); print(5 < 4 < 3); print(2 < 1 == 4 < 3);
print(true || false && false); print((true || false) && false);
int zero = 0;
print(zero != 0 && 1 / zero > 0); print(zero == 0 || 1 / zero > 0);
string word = "fig";
print(word == "fig"); print(word != "Fig"); print(word < "grape");

// A variable without a value starts from nothing.
int i; float f; bool b; string s;
print(i); print(f); print(b); print(s == "");
