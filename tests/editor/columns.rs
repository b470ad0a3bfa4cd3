//! The editor's idea of each verb against the engine's.

use std::process::Command;

use tgn::editor::SuggestionKind;

use crate::Project;

const TABLES: &[&str] = &[
    "_input",
    "_input.where(units > 1).sort(-id).head(2).by(region).tail(1).distinct().sample(1).format(id: \"0\").totals().named(\"x\")",
    "_input.derive(total: unit_price * units, id: 7, `Big one`: total > 5)",
    "_input.derive(unit_price: unit_price * 2, Units: 3)",
    "_input.derive(_each(jan..mar, _it * 2, name: \"{} x2\"), _each((id, units), _it + 1))",
    "_input.select(region, unit_price, units*2, _round( units ), \"a b\": 1)",
    "_input.select(region, _all())",
    "_input.select(_named(\"*a*\"), _except(jan..mar, `Unit Price`))",
    "_input.drop(jan..feb, unit_price)",
    "_input.drop(_except(id))",
    "_input.rename(price: `Unit Price`, jan: feb, feb: jan)",
    "_input.group(region, big: units > 1, n: _count(), _sum(units), _each(jan..mar, _sum(_it)))",
    "_input.group(n: _count(), region)",
    "_input.join(regions, region)",
    "_input.left_join(regions, region == code)",
    "_input.full_join(regions, code == region && units)",
    "_input.join(regions, _upper(region) == code, boss == \"Ann\")",
    "_input.full_join(regions, _upper(region) == code)",
    "_input.lookup(regions, region, units <= units)",
    "_input.cross_join(regions)",
    "_input.semi_join(regions, region).anti_join(regions, units)",
    "_input.append(regions)",
    "_input.unpivot(jan..mar)",
    "_input.rename(name: id).unpivot(jan, feb)",
    "_input.explode(part: _split(region, \";\")).fill(with: 0).expect(id > 0)",
    "_input.describe()",
    "_table(a: (1, 2), `b c`: 3)",
    "_table(\"x\", \"y\")",
    "_read(\"sales\" + \".csv\", header: 0)",
    "_read(\"*s.csv\")",
    "top(regions)",
];

#[test]
fn the_columns_offered_after_a_verb_are_those_that_it_makes() {
    let project = Project::new();
    for table in TABLES {
        let program = format!("use \"lib.tg\"\nregions = _read(\"regions.csv\")\n{table}");
        let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
        let run = command
            .args(["jit", "-e", &program, "sales.csv", "--format", "tsv"])
            .current_dir(&project.folder)
            .output()
            .unwrap();
        let made = String::from_utf8(run.stdout).unwrap();
        let offered = project.offered(&format!("{program}.sort(^"), SuggestionKind::Column);
        assert_eq!(
            offered.join("\t").replace('`', ""),
            made.lines().next().unwrap_or_default(),
            "{table}: {}",
            String::from_utf8_lossy(&run.stderr)
        );
    }
}
