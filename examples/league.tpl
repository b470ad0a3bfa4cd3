// A league table from match results: three points for a win and one for a draw.
table league = {"team", "played", "scored", "conceded", "points"} {string, int, int, int, int};

// Finds a team's row, and adds one the first time the team is seen.
int rowOf(table teams, string team) {
    for (int row = 0; row < teams.rowcount; row = row + 1)
        if (teams["team"][row] == team) return row;
    teams.appendrow(team, 0, 0, 0, 0);
    return teams.rowcount - 1;
}

void credit(table teams, string team, int scored, int conceded) {
    int row = rowOf(teams, team);
    teams["played"][row] = teams["played"][row] + 1;
    teams["scored"][row] = teams["scored"][row] + scored;
    teams["conceded"][row] = teams["conceded"][row] + conceded;
    if (scored > conceded) teams["points"][row] = teams["points"][row] + 3;
    else if (scored == conceded) teams["points"][row] = teams["points"][row] + 1;
}

void result(string home, int homeGoals, int awayGoals, string away) {
    credit(league, home, homeGoals, awayGoals);
    credit(league, away, awayGoals, homeGoals);
}

result("Otters", 1, 0, "Herons");
result("Badgers", 4, 1, "Voles");
result("Otters", 2, 2, "Badgers");
result("Herons", 0, 1, "Voles");

// Sorting is stable, so the tie-break goes first.
league.newcolumn("margin", "scored" - "conceded");
league.sort("margin", desc);
league.sort("points", desc);
print(league);
