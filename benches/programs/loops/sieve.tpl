// Counts the primes below 200,000 with a fresh sieve, 200 times over.
int main() {
    int total = 0;
    for (int pass = 0; pass < 200; pass = pass + 1) {
        list int crossed = {};
        for (int n = 0; n < 200000; n = n + 1)
            crossed.append(0);
        for (int n = 2; n < 200000; n = n + 1) {
            if (crossed[n] == 0) {
                total = total + 1;
                for (int multiple = n * n; multiple < 200000; multiple = multiple + n)
                    crossed[multiple] = 1;
            }
        }
    }
    print(total);
}
