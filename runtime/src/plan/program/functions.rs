//! The functions that look at more than one row: aggregates, and values that follow row order.

use serde::{Deserialize, Serialize};

use crate::base::names::Name;

/// A statistic of a column, and the name of its result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Aggregate {
    pub name: String,
    pub statistic: Statistic,
    pub column: Option<Name>,
    /// For a statistic of pairs, the other column.
    pub second: Option<Name>,
    /// Which of the step's arguments is its share, rate or separator.
    pub argument: Option<usize>,
}

/// What an aggregate computes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Statistic {
    Count,
    Sum,
    Mean,
    /// As `Sum` and `Mean`, of the decimals that the numbers stand for.
    DecimalSum,
    DecimalMean,
    Least,
    Greatest,
    Variance,
    Deviation,
    Median,
    Quantile,
    Mode,
    Distinct,
    First,
    Last,
    Product,
    Any,
    Every,
    Joined,
    Npv,
    Irr,
    // The rest are of pairs.
    Correlation,
    Covariance,
    Slope,
    Intercept,
    WeightedMean,
    MinBy,
    MaxBy,
    DatedNpv,
    DatedIrr,
}

impl Statistic {
    /// The library function that stands for each.
    pub const NAMES: &[(&str, Statistic)] = {
        use Statistic::*;
        &[
            ("count", Count),
            ("sum", Sum),
            ("sum", DecimalSum),
            ("avg", Mean),
            ("avg", DecimalMean),
            ("min", Least),
            ("max", Greatest),
            ("var", Variance),
            ("stdev", Deviation),
            ("median", Median),
            ("quantile", Quantile),
            ("mode", Mode),
            ("count_distinct", Distinct),
            ("first", First),
            ("tail", Last),
            ("product", Product),
            ("any", Any),
            ("every", Every),
            ("join", Joined),
            ("npv", Npv),
            ("irr", Irr),
            ("corr", Correlation),
            ("cov", Covariance),
            ("slope", Slope),
            ("intercept", Intercept),
            ("weighted_avg", WeightedMean),
            ("min_by", MinBy),
            ("max_by", MaxBy),
            ("xnpv", DatedNpv),
            ("xirr", DatedIrr),
        ]
    };

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, known)| *known == self).expect("each has a name").0
    }

    /// Whether its result is one of its column's cells, or the value of one, rather than a number computed from them.
    pub fn picks(self) -> bool {
        use Statistic::*;
        matches!(self, Least | Greatest | Mode | First | Last | MinBy | MaxBy)
    }
}

/// A function in a row verb that looks at other rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Windowed {
    Aggregate(Aggregate),
    /// The step's argument, if it has one, is how many rows away the function looks.
    Running(Running, Option<Name>),
    /// An aggregate of the last rows or, with a column of dates, the last days. The step's argument is how many.
    Rolling(Aggregate, Option<Name>),
}

/// A value that follows row order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Running {
    RowNumber,
    Previous,
    Next,
    Sum,
    DecimalSum,
    Least,
    Greatest,
    FillDown,
    FillUp,
    Rank {
        descending: bool,
        is_dense: bool,
    },
    /// A random number between 0 and 1.
    Draw,
}

impl Running {
    pub const NAMES: &[(&str, Running)] = {
        use Running::*;
        &[
            ("_row_number", RowNumber),
            ("_prev", Previous),
            ("_next", Next),
            ("_cumsum", Sum),
            ("_cummin", Least),
            ("_cummax", Greatest),
            ("_fill_down", FillDown),
            ("_fill_up", FillUp),
            ("_rank", Rank { descending: false, is_dense: false }),
            ("_dense_rank", Rank { descending: false, is_dense: true }),
        ]
    };

    pub fn name(self) -> &'static str {
        let plain = match self {
            Running::Draw => return "_random",
            Running::DecimalSum => Running::Sum,
            Running::Rank { is_dense, .. } => Running::Rank { descending: false, is_dense },
            other => other,
        };
        Self::NAMES.iter().find(|(_, known)| *known == plain).expect("each has a name").0
    }

    /// Whether it only moves cells to other rows.
    pub fn moves_cells(self) -> bool {
        matches!(self, Running::Previous | Running::Next | Running::FillDown | Running::FillUp)
    }
}
