// The ways to make 20,000 from parts of 1 to 5,000, modulo a prime: a list updated in two nested loops.
int main() {
    int target = 20000;
    list int ways = {};
    for (int sum = 0; sum <= target; sum = sum + 1)
        ways.append(0);
    ways[0] = 1;
    int part = 1;
    while (part <= 5000) {
        int sum = part;
        while (sum <= target) {
            ways[sum] = (ways[sum] + ways[sum - part]) % 1000003;
            sum = sum + 1;
        }
        part = part + 1;
    }
    print(ways[target]);
}
