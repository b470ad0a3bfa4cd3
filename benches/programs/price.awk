# Splitting at every comma is safe, since only the last column is ever quoted.
NR == 1 { print "id,price"; next }
{ printf "%s,%.2f\n", $1, $5 * $6 * $7 }
