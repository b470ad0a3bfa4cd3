// Prints the trades or the accounts as CSV, with the same bytes on every machine.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DESKS = 100, ACCOUNTS = 100000, REGIONS = 12 };

// A linear congruential generator, of which only the well-mixed high bits are used.
static unsigned below(unsigned limit) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 32) * limit >> 32;
}

static void print_trade(long id) {
    static const char *plain[] = {"new", "hedge", "roll", "novated", "client", "fix"};
    static const char *quoted[] = {"\"late, ok\"", "\"on hold\"", "\"paid, part\"", "\"to sign\""};
    // Each draw is a statement, since C leaves the order of arguments open.
    unsigned month = 1 + below(12);
    unsigned day = 1 + below(28);
    unsigned desk = below(DESKS);
    unsigned account = below(ACCOUNTS);
    unsigned cents = 100000 + below(99900000);
    unsigned rate = 50 + below(900);
    unsigned years = 1 + below(30);
    const char *note = below(4) ? plain[below(6)] : quoted[below(4)];
    printf("%ld,2024-%02u-%02u,desk-%02u,A%06u,%u.%02u,0.%04u,%u,%s\n", id, month, day, desk,
           account, cents / 100, cents % 100, rate, years, note);
}

static void print_account(unsigned account) {
    unsigned region = below(REGIONS);
    printf("A%06u,region-%02u,0.%04u\n", account, region, 1 + below(200));
}

int main(int count, char **arguments) {
    if (count == 3 && !strcmp(arguments[1], "trades")) {
        puts("id,day,desk,account,principal,rate,years,note");
        for (long id = 1, rows = atol(arguments[2]); id <= rows; id++)
            print_trade(id);
    } else if (count == 2 && !strcmp(arguments[1], "accounts")) {
        puts("account,region,fee");
        for (unsigned account = 0; account < ACCOUNTS; account++)
            print_account(account);
    } else {
        fputs("usage: generate trades ROWS | generate accounts\n", stderr);
        return 2;
    }
    return fflush(stdout) || ferror(stdout);
}
