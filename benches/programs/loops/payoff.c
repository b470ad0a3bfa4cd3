// The months it takes to pay off each of a million loans, in all.
#include <stdio.h>

int main(void) {
    long total = 0;
    for (long loan = 0; loan < 1000000; loan++) {
        double balance = 5000 + loan % 9973;
        double growth = 1 + (1 + loan % 89) / 10000.0;
        long months = 0;
        while (balance > 0) {
            balance = balance * growth - 160;
            months++;
        }
        total += months;
    }
    printf("%ld\n", total);
}
