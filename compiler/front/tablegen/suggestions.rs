//! The errors for an unknown function or verb, which know what other tools call the same thing.

use tgn_runtime::base::fault::Fault;
use tgn_runtime::base::names::{self, Name};

use super::Lowerer;
use super::general::builtins::{VALUES, forms};
use super::syntax::wording;
use crate::front::lowering::calls::unknown_function;

impl Lowerer<'_> {
    pub fn unknown_function(&self, name: &Name) -> Fault {
        let library: Vec<String> = self.builder.library().map(|(name, _)| name).collect();
        let known = library
            .iter()
            .map(String::as_str)
            .chain(forms().map(|form| -> &str { form }))
            .chain(self.outline.functions.keys().copied());
        let fault = unknown_function(name, known);
        let meant = match names::loosely(&name.text).as_str() {
            _ if VALUES.contains(&name.text.as_str()) => {
                return fault.hint(format!("`{}` needs no parentheses", name.text));
            }
            "len" | "size" | "nrow" => "_length",
            "mean" | "average" => "_avg",
            "readcsv" | "open" => "_read",
            "float" | "int" | "value" => "_num",
            "coalesce" | "ifnull" | "fillna" => "_default",
            "power" => "_pow",
            "substr" | "substring" | "mid" | "left" | "right" => "_slice",
            "ilike" => return fault.hint(wording::LIKE),
            "rand" => "_random",
            "randn" | "norminv" | "rnorm" => "_normal",
            "randbetween" | "randint" => {
                return fault.hint("a whole number from 1 to 6 is `_floor(_uniform(1, 7))`");
            }
            "lag" | "shift" => "_prev",
            "lead" => "_next",
            "correl" | "cor" => "_corr",
            "iferror" | "trycast" => "_try",
            "ifs" | "casewhen" | "switch" => "_case",
            "networkdays" => "_workdays",
            "stringagg" | "groupconcat" | "textjoin" => "_join",
            "lpad" | "zfill" => "_pad",
            "ffill" => "_fill_down",
            "bfill" => "_fill_up",
            "across" => "_each",
            "sumif" | "sumifs" | "countif" | "countifs" | "averageif" | "averageifs" => {
                return fault.hint("every aggregate takes a test, as in `_sum(x, where: x > 0)`");
            }
            "vlookup" | "xlookup" | "lookup" => {
                return fault.hint("it is a verb: `sales.lookup(prices, item)`");
            }
            _ => return fault,
        };
        fault.hint(format!("did you mean `{meant}`?"))
    }

    pub fn unknown_verb(&self, name: &Name) -> Fault {
        let meant = match names::loosely(&name.text).as_str() {
            "filter" | "query" => "where",
            "mutate" | "assign" | "withcolumns" => "derive",
            "groupby" | "summarise" | "summarize" | "agg" => "group",
            "orderby" | "arrange" | "sortvalues" | "sortby" => "sort",
            "merge" | "innerjoin" => "join",
            "unique" | "dropduplicates" => "distinct",
            "melt" => "unpivot",
            "union" | "concat" => "append",
            "fillna" | "fillnull" | "replacena" => "fill",
            "unnest" | "separaterows" => "explode",
            "vlookup" | "xlookup" | "mergeasof" | "joinasof" | "asofjoin" => "lookup",
            "assert" | "check" | "validate" => "expect",
            "pivotlonger" | "gather" | "stack" => "unpivot",
            "pivotwider" | "pivottable" | "spread" | "crosstab" => "pivot",
            "plot" | "ggplot" | "hist" | "graph" => "chart",
            "title" | "caption" => "named",
            "total" | "subtotal" | "subtotals" | "rollup" => "totals",
            "limit" | "take" | "top" => "head",
            other => other,
        }
        .to_owned();
        let function = format!("_{}", name.text);
        let hint = match self.is_builtin_function(&function) {
            _ if meant == "between" => wording::BETWEEN.to_owned(),
            _ if meant == "like" => wording::LIKE.to_owned(),
            _ if meant == "rolling" => {
                "write it in a formula: `derive(mean: _rolling(_avg(x), 7))`".to_owned()
            }
            _ if meant == "dropna" => "keep the rows that have a value: `where(!_empty(x))`".to_owned(),
            _ if meant == "rightjoin" => "swap the tables, and use `left_join`".to_owned(),
            true if meant != "named" => {
                format!("this is a function, so the value goes inside: `{function}(x)`")
            }
            _ => names::suggestion(&meant, Self::VERBS.iter().map(|(known, _)| *known), "verbs"),
        };
        Fault::error(format!("there is no verb `{}`", name.text)).at(name.span).hint(hint)
    }
}
