//! Why a Parquet file cannot be read.

use crate::base::fault::Fault;

pub type Decoded<T = ()> = Result<T, Problem>;

#[derive(Clone, Debug)]
pub enum Problem {
    /// The file breaks the format's rules in this way.
    Damaged(&'static str),
    /// The file uses this part of the format, which tgn lacks.
    Unsupported(&'static str),
    /// The system could not give its bytes.
    Unreadable(Fault),
}

impl From<&'static str> for Problem {
    fn from(reason: &'static str) -> Self {
        Problem::Damaged(reason)
    }
}

impl Problem {
    /// `place` is the file's name, or some part of the file.
    pub fn fault(self, place: &str) -> Fault {
        match self {
            Problem::Damaged(reason) => {
                Fault::error(format!("cannot read {place}: the Parquet file is damaged ({reason})"))
                    .hint("copy or export it again")
            }
            Problem::Unsupported(feature) => Fault::error(format!("cannot read {place}: it uses {feature}"))
                .hint("export it again with the usual settings, and Snappy or zstd compression"),
            Problem::Unreadable(fault) => fault,
        }
    }
}

#[inline]
pub fn check(is_sound: bool, reason: &'static str) -> Decoded {
    if is_sound { Ok(()) } else { Err(reason.into()) }
}
