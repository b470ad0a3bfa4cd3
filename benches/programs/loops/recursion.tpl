// The 40th Fibonacci number, by plain recursion.
int fibonacci(int n) {
    if (n < 2)
        return n;
    return fibonacci(n - 1) + fibonacci(n - 2);
}

int main() {
    print(fibonacci(40));
}
