//! Gameparser at a prompt.

use super::ast::{Definitions, FUNCTIONS, METHODS};
use super::pictures::{self, Pictures};
use super::{lexer, lower, parser};
use crate::common::tokens::Token;
use crate::common::unit::Unit;
use crate::dialogue::Memory;
use symjit_ir::{Program, SourceFile};

#[derive(Default)]
pub struct Session {
    definitions: Definitions,
    pictures: Pictures,
}

impl Memory for Session {
    fn parse(&self, unit: &mut Unit, file: &SourceFile) {
        parser::parse(unit, file, &mut Definitions::default());
    }

    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program> {
        let mut added = Definitions::default();
        let statements = parser::parse(unit, file, &mut added);
        let e = unit.start_program()?;
        self.pictures.extend(pictures::load_all(unit, &added.pictures));
        self.definitions.functions.extend(added.functions);
        self.definitions.props.extend(added.props);
        self.definitions.events.extend(added.events);
        self.definitions.written_fields.extend(added.written_fields);
        Some(lower::lower(e, &self.definitions, &self.pictures, &statements, Some(file.base)))
    }

    fn names(&self) -> Vec<&str> {
        let Definitions { functions, props, events, written_fields, .. } = &self.definitions;
        let fields = props.values().flat_map(|prop| &prop.fields).chain(written_fields);
        let defined = functions.keys().chain(props.keys()).chain(events.keys()).chain(fields).map(|name| &**name);
        let natives = FUNCTIONS.iter().chain(METHODS).map(|native| native.0).chain(["load", "new"]);
        defined.chain(natives).chain(lexer::KEYWORDS.iter().copied()).collect()
    }

    /// Looks at the last keyword outside braces.
    fn sequel(&self, tokens: &[Token]) -> Option<&'static str> {
        let (mut depth, mut sequel) = (0, None);
        for token in tokens {
            match token.fixed() {
                "{" => depth += 1,
                "}" => depth -= 1,
                _ if depth > 0 => {}
                "if" => sequel = Some("else"),
                "case" => sequel = Some("case"),
                "else" | "while" | "for" | "def" | "prop" | "event" => sequel = None,
                _ => {}
            }
        }
        sequel
    }
}
