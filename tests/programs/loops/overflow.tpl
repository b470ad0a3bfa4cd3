// A literal step may reach the end of the integers, but not pass it.
int main() {
    int high = 9223372036854775805;
    int low = 0 - high - 1;
    print(low - 2);
    for (int turn = 0; turn < 3; turn = turn + 1) {
        high = high + 1;
        print(high);
    }
}
