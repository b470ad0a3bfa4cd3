// The three trades that earn the most interest. Run it on trades.csv.
table trades = {"id", "principal", "rate", "years"} {string, float, float, float};
trades.load();
trades.newcolumn("interest", round("principal" * "rate" * "years", 2));
trades.sort("interest", desc);

float total = sum(trades."interest");
table best = {"rank", "id", "interest"} {int, string, float};
for (int row = 0; row < 3 && row < trades.rowcount; row = row + 1)
    best.appendrow(row + 1, trades["id"][row], trades["interest"][row]);
best.newcolumn("percent", round(100 * "interest" / total, 1));
print(best);
