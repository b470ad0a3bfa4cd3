// The steps taken by every point of a 1,200 by 1,200 picture of the Mandelbrot set.
#include <stdio.h>

int main(void) {
    long total = 0;
    for (long row = 0; row < 1200; row++) {
        for (long column = 0; column < 1200; column++) {
            double real = column / 400.0 - 2;
            double imaginary = row / 400.0 - 1.5;
            double x = 0;
            double y = 0;
            long steps = 0;
            while (steps < 200 && x * x + y * y <= 4) {
                double next = x * x - y * y + real;
                y = 2 * x * y + imaginary;
                x = next;
                steps++;
            }
            total += steps;
        }
    }
    printf("%ld\n", total);
}
