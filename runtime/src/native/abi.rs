//! How generated code calls the runtime.
//!
//! A function is declared once, with [`functions!`]. That makes an `extern "C"` wrapper and a
//! [`Function`] that describes it. The description comes from the Rust types of the declaration, so
//! the signature that Cranelift uses cannot drift from the code.
//!
//! Every wrapper takes the frame and the span of the call, then the declared arguments. If the body
//! fails, the wrapper does not return: it points the fault at the span and jumps to the frame's guard.

use super::heap::{Ref, Value};

/// What an argument or result is. Intrinsics use the first few; the library uses the rest as well,
/// and the compiler checks and converts a program's arguments by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Unit,
    Never,
    Bool,
    Int,
    Number,
    /// Any value, borrowed by a parameter and owned by a result.
    Any,
    /// Any value, which the callee takes over.
    Owned,
    Text,
    /// Text that must be a regular expression. A literal is checked when compiling.
    Regex,
    /// Likewise, a pattern for numbers or dates.
    Pattern,
    DatePattern,
    /// A date or empty. As an argument it may also be a cell, which the function reads.
    Date,
    /// A time or empty. As an argument it may also be a date or a cell.
    Time,
    /// A result that is a date or a time, as the arguments decide.
    Moment,
    /// A list of those.
    Moments,
    /// The name of a unit of time. A literal is checked when compiling.
    TimeUnit,
    /// Likewise, the name of a time zone.
    Zone,
    /// A list of anything. As a result, a list of what the first argument holds.
    List,
    /// One of the first argument's items.
    Item,
    /// Like `Item`, but a cell comes out as a number.
    Extreme,
    Numbers,
    Texts,
}

/// A Rust type that can be an argument or the result of a runtime function.
pub trait Passed {
    const KIND: Kind;
}

/// One parameter of a runtime function.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Option<f64>,
}

/// Whether a function may be called at any time and on any thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Pure,
    /// It reads or changes the run's state, or runs a table's plan, so its place in time matters.
    Ordered,
}

/// A runtime function, as the compiler needs to know it.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub symbol: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    pub result: Kind,
    pub effect: Effect,
    /// For the JIT. An executable finds the function by its symbol.
    pub address: fn() -> *const u8,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.symbol == other.symbol
    }
}

/// The result of a function that always fails.
#[repr(C)]
pub struct Never(u8);

/// Declares a one-word wrapper whose only job is to have its own [`Kind`].
macro_rules! wrappers {
    ($($(#[$doc:meta])* $name:ident($inner:ty) = $kind:ident;)*) => {$(
        $(#[$doc])*
        #[repr(transparent)]
        pub struct $name(pub $inner);

        impl Passed for $name {
            const KIND: Kind = Kind::$kind;
        }
    )*};
}

wrappers! {
    /// A string or a cell, as text.
    TextArgument(Ref) = Text;
    RegexArgument(Ref) = Regex;
    PatternArgument(Ref) = Pattern;
    DatePatternArgument(Ref) = DatePattern;
    DateArgument(Ref) = Date;
    TimeArgument(Ref) = Time;
    UnitArgument(Ref) = TimeUnit;
    ZoneArgument(Ref) = Zone;
    ListArgument(Ref) = List;
    NumbersArgument(Ref) = Numbers;
    TextResult(Value) = Text;
    ListResult(Value) = List;
    NumbersResult(Value) = Numbers;
    TextsResult(Value) = Texts;
    DateResult(Value) = Date;
    TimeResult(Value) = Time;
    MomentResult(Value) = Moment;
    MomentsResult(Value) = Moments;
    ItemResult(Value) = Item;
    ExtremeResult(Value) = Extreme;
}

macro_rules! passed {
    ($($type:ty => $kind:ident),*) => {$(
        impl Passed for $type {
            const KIND: Kind = Kind::$kind;
        }
    )*};
}

passed!(() => Unit, Never => Never, bool => Bool, i64 => Int, f64 => Number, Ref => Any, Value => Owned);

/// Declares runtime functions, and `ALL`, which lists them.
///
/// ```text
/// functions! {
///     /// One line of help.
///     Pure fn name[frame](x: f64, digits: f64 = 0.0) -> f64 { body, which may use `?` }
/// }
/// ```
///
/// `[frame]` names the [`Frame`](crate::native::Frame) for a body that needs it, and `[frame, span]`
/// the place of the call too.
macro_rules! functions {
    ($(
        $(#[doc = $help:literal])*
        $effect:ident fn $name:ident $([$frame:ident $(, $span:ident)?])?
            ($($argument:ident: $type:ty $(= $default:literal)?),* $(,)?) -> $result:ty $body:block
    )*) => {
        pub static ALL: &[&$crate::native::abi::Function] = &[$(&$name),*];

        $(
            $(#[doc = $help])*
            #[allow(non_upper_case_globals, unsafe_code)]
            pub static $name: $crate::native::abi::Function = {
                #[inline(always)]
                #[allow(unused_variables, unreachable_code, unused_braces, clippy::too_many_arguments)]
                fn body(
                    frame: &$crate::native::Frame,
                    span: $crate::base::fault::Span,
                    $($argument: $type),*
                ) -> $crate::base::fault::Outcome<$result> {
                    $(let $frame = frame; $(let $span = span;)?)?
                    let result: $result = $body;
                    Ok(result)
                }

                #[unsafe(export_name = concat!("tgn_", stringify!($name)))]
                extern "C" fn wrapper(
                    frame: &$crate::native::Frame,
                    span: $crate::base::fault::Span,
                    $($argument: $type),*
                ) -> $result {
                    match body(frame, span, $($argument),*) {
                        Ok(result) => result,
                        // SAFETY: generated code called this, and `body` has dropped all it owned.
                        Err(fault) => unsafe { frame.raise(fault.at(span)) },
                    }
                }

                $crate::native::abi::Function {
                    name: stringify!($name),
                    symbol: concat!("tgn_", stringify!($name)),
                    help: concat!($($help),*),
                    parameters: &[$($crate::native::abi::Parameter {
                        name: stringify!($argument),
                        kind: <$type as $crate::native::abi::Passed>::KIND,
                        default: [$(Some($default),)? None][0],
                    }),*],
                    result: <$result as $crate::native::abi::Passed>::KIND,
                    effect: $crate::native::abi::Effect::$effect,
                    address: || wrapper as *const u8,
                }
            };
        )*
    };
}

pub(crate) use functions;
