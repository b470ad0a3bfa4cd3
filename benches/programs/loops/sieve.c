// Counts the primes below 200,000 with a fresh sieve, 200 times over.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    long total = 0;
    for (long pass = 0; pass < 200; pass++) {
        long *crossed = malloc(200000 * sizeof *crossed);
        for (long n = 0; n < 200000; n++)
            crossed[n] = 0;
        for (long n = 2; n < 200000; n++) {
            if (crossed[n] == 0) {
                total++;
                for (long multiple = n * n; multiple < 200000; multiple += n)
                    crossed[multiple] = 1;
            }
        }
        free(crossed);
    }
    printf("%ld\n", total);
}
