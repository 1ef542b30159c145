//! Gameparser at a prompt.

use super::Session;
use crate::common::tokens::Token;
use crate::common::unit::Unit;
use crate::gameparser::{self, Definitions, FUNCTIONS, KEYWORDS, METHODS, Pictures};
use symjit_ir::{Program, SourceFile};

/// The definitions and pictures that a Gameparser prompt has been given so far.
#[derive(Default)]
pub struct GameparserSession {
    definitions: Definitions,
    pictures: Pictures,
}

impl Session for GameparserSession {
    fn parse(&self, unit: &mut Unit, file: &SourceFile) {
        gameparser::parse(unit, file, &mut Definitions::default());
    }

    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program> {
        let mut added = Definitions::default();
        let statements = gameparser::parse(unit, file, &mut added);
        let e = unit.start_program()?;
        self.pictures.extend(gameparser::load_pictures(unit, &added));
        self.definitions.functions.extend(added.functions);
        self.definitions.props.extend(added.props);
        self.definitions.events.extend(added.events);
        self.definitions.written_fields.extend(added.written_fields);
        Some(gameparser::lower(e, &self.definitions, &self.pictures, &statements, Some(file.base)))
    }

    fn names(&self) -> Vec<&str> {
        let Definitions { functions, props, events, written_fields, .. } = &self.definitions;
        let fields = props.values().flat_map(|prop| &prop.fields).chain(written_fields);
        let defined = functions.keys().chain(props.keys()).chain(events.keys()).chain(fields).map(|name| &**name);
        let natives = FUNCTIONS.iter().chain(METHODS).map(|native| native.name).chain(["load", "new"]);
        defined.chain(natives).chain(KEYWORDS.iter().copied()).collect()
    }

    /// The last keyword outside braces decides whether `else` or another `case` may follow.
    fn sequel(&self, tokens: &[Token]) -> Option<&'static str> {
        let mut depth = 0;
        let mut sequel = None;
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
