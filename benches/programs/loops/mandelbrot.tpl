// The steps taken by every point of a 1,200 by 1,200 picture of the Mandelbrot set.
int main() {
    int total = 0;
    for (int row = 0; row < 1200; row = row + 1) {
        for (int column = 0; column < 1200; column = column + 1) {
            float real = column / 400.0 - 2;
            float imaginary = row / 400.0 - 1.5;
            float x = 0;
            float y = 0;
            int steps = 0;
            while (steps < 200 && x * x + y * y <= 4) {
                float next = x * x - y * y + real;
                y = 2 * x * y + imaginary;
                x = next;
                steps = steps + 1;
            }
            total = total + steps;
        }
    }
    print(total);
}
