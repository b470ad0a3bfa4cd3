# Splitting at every comma is safe, since only the last column is ever quoted.
NR > 1 { trades[$4]++; total[$4] += $5; rates[$4] += $6 }
END {
    print "account,trades,total,mean"
    for (key in trades)
        printf "%s,%d,%.15g,%.15g\n", key, trades[key], total[key], rates[key] / trades[key]
}
