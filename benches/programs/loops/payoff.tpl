// The months it takes to pay off each of a million loans, in all.
int main() {
    int total = 0;
    for (int loan = 0; loan < 1000000; loan = loan + 1) {
        float balance = 5000 + loan % 9973;
        float growth = 1 + (1 + loan % 89) / 10000.0;
        int months = 0;
        while (balance > 0) {
            balance = balance * growth - 160;
            months = months + 1;
        }
        total = total + months;
    }
    print(total);
}
