# Splitting at every comma is safe, since only the last column is ever quoted.
NR == 1 || ($5 > 500000 && $6 > 0.05)
