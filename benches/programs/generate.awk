# A multiplication table of 2,000 rows and columns.
BEGIN {
    for (row = 1; row <= 2000; row++) {
        for (column = 1; column < 2000; column++) printf "%d,", row * column
        print row * 2000
    }
}
