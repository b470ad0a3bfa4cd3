//! `_file()` and `_sheet_name()`: where the current row was read from.

use tgn_runtime::base::fault::{Fault, Span};
use tgn_runtime::base::names::Name;
use tgn_runtime::plan::program::{Provenance, Step};

use crate::front::lowering::builder::Typed;
use crate::front::lowering::tables::hidden;
use crate::front::tablegen::Lowerer;
use crate::front::tablegen::syntax::ast::Argument;
use crate::ir::Type;

impl Lowerer<'_> {
    /// Adds the answer to the table as a hidden column, and reads that.
    pub fn provenance(&mut self, name: &Name, of: Provenance, arguments: &[Argument], span: Span) -> Typed {
        if !self.is_about_row() {
            let fault = Fault::error(format!("`{}` is about one row of a table", name.text)).at(span);
            return self
                .builder
                .fail(fault.hint("use it in `derive`, `select` or `where`, or as a key of `group`"));
        }
        let Some([]) = self.bind(&name.text, [], arguments, span) else { return Typed::never(span) };
        let column = hidden("provenance", span);
        self.add_column(Step::Provenance { column: column.clone(), of }, &[], &column, Type::Text);
        self.column(&column)
    }
}
