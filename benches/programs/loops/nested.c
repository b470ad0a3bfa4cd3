// The ways to make 20,000 from parts of 1 to 5,000, modulo a prime: a list updated in two nested loops.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    long target = 20000;
    long *ways = calloc(target + 1, sizeof *ways);
    ways[0] = 1;
    for (long part = 1; part <= 5000; part++) {
        for (long sum = part; sum <= target; sum++)
            ways[sum] = (ways[sum] + ways[sum - part]) % 1000003;
    }
    printf("%ld\n", ways[target]);
    free(ways);
}
