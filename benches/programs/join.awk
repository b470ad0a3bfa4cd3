# Splitting at every comma is safe, since only the last column is ever quoted.
BEGIN {
    while ((getline < "accounts.csv") > 0) { region[$1] = $2; fee[$1] = $3 + 0 }
}
NR > 1 && $4 in region { fees[region[$4]] += $5 * fee[$4] }
END {
    print "region,fees"
    for (key in fees) printf "%s,%.15g\n", key, fees[key]
}
