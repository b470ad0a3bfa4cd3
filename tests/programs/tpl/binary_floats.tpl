// Only TableGen has decimal arithmetic.
print(0.1 + 0.2);
