//! The names that a program declares, and where it uses them: what an editor needs to find its way.
//!
//! Lowering records them as it resolves each name, so they agree with what the compiled program does.

use std::collections::{HashMap, HashSet};

use tgn_runtime::base::fault::Span;
use tgn_runtime::base::names::Name;

/// A function, parameter or variable that the program declares.
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The name in its declaration.
    pub span: Span,
    /// The `span` of the function that it is declared in, if any.
    pub owner: Option<Span>,
    /// Its type, or a function's result's, in the language's own words: "a number". There are several if a
    /// variable starts afresh or a function is called with several types, and none if nothing tells.
    pub types: Vec<String>,
    /// Each other place where the name stands for this symbol, in the order of the source.
    pub references: Vec<Span>,
}

/// What a [`Symbol`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Function,
    FunctionParameter,
    /// A `$name`, which the command line can set.
    ProgramParameter,
    Variable,
}

/// The symbols while they are being gathered. A declaration is known by the span of its name, since a
/// function may be lowered many times.
#[derive(Default)]
pub struct SymbolTable {
    symbols: Vec<Symbol>,
    by_declaration: HashMap<Span, usize>,
    /// Pairs of a declaration and a use. A function's first call is met before the function is.
    uses: HashSet<(Span, Span)>,
}

impl SymbolTable {
    /// Adds a symbol, unless this declaration has one already.
    pub fn declare(&mut self, name: &Name, kind: SymbolKind, owner: Option<Span>) {
        self.by_declaration.entry(name.span).or_insert_with(|| {
            let (types, references) = Default::default();
            self.symbols.push(Symbol {
                name: name.text.clone(),
                kind,
                span: name.span,
                owner,
                types,
                references,
            });
            self.symbols.len() - 1
        });
    }

    /// Notes that a second declaration in one scope is, to the reader, the same variable as the first.
    pub fn redeclare(&mut self, first: Span, second: Span) {
        if let Some(&index) = self.by_declaration.get(&first) {
            self.by_declaration.insert(second, index);
            self.refer(first, second);
        }
    }

    /// Notes one more type that a symbol has.
    pub fn add_type(&mut self, declaration: Span, ty: String) {
        if let Some(symbol) = self.find(declaration).filter(|symbol| !symbol.types.contains(&ty)) {
            symbol.types.push(ty);
        }
    }

    /// Notes a use of a symbol.
    pub fn refer(&mut self, declaration: Span, name: Span) {
        self.uses.insert((declaration, name));
    }

    /// Gives the symbols in order. Lowering also makes variables of its own, and loads that the program does
    /// not spell out; they are told by the source's having some other text in their place.
    pub fn finish(mut self, source: &str) -> Vec<Symbol> {
        let spells = |span: Span, name: &str| {
            // TGL lets a parameter be used without its `$`, and calls `Type::method` by its last part.
            let short = name.rsplit(['$', ':']).next();
            source.get(span.range()).is_some_and(|text| text == name || Some(text) == short)
        };
        for (declaration, name) in std::mem::take(&mut self.uses) {
            self.find(declaration).into_iter().for_each(|symbol| symbol.references.push(name));
        }
        let mut symbols = self.symbols;
        symbols.retain(|symbol| spells(symbol.span, &symbol.name));
        symbols.sort_by_key(|symbol| symbol.span.start);
        for Symbol { name, span, references, .. } in &mut symbols {
            references.retain(|reference| reference != span && spells(*reference, name));
            references.sort_by_key(|reference| reference.start);
            references.dedup();
        }
        symbols
    }

    fn find(&mut self, declaration: Span) -> Option<&mut Symbol> {
        self.symbols.get_mut(*self.by_declaration.get(&declaration)?)
    }
}
