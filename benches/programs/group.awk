# Splitting at every comma is safe, since only the last column is ever quoted.
NR > 1 { trades[$3]++; total[$3] += $5; rates[$3] += $6 }
END {
    print "desk,trades,total,mean"
    for (key in trades)
        printf "%s,%d,%.15g,%.15g\n", key, trades[key], total[key], rates[key] / trades[key]
}
