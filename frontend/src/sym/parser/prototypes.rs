//! `%/` blocks, which hold C prototypes as a header or a manual page spells them.

use super::Parser;
use super::c_types::{self, Base, Declared};
use crate::common::Spanned;
use crate::common::parser::{Parsed, Reported};
use crate::common::tokens::{Kind, Name, Token};
use crate::sym::ast::{CParameter, Function, Param, Prototype, StmtKind, Typed};
use symjit_ir::{CScalar, CSignature, Span};

/// A type and perhaps a name: a parameter, or what comes before a function's parameters.
struct Declaration {
    ty: Declared,
    /// The words of the type, for messages.
    spelling: String,
    name: Option<Name>,
    span: Span,
}

fn untyped(name: Name) -> Typed {
    Typed { ty: None, name }
}

impl Parser<'_, '_> {
    pub(super) fn library(&mut self) -> Option<StmtKind> {
        if !self.open_blocks.is_empty() {
            self.tokens.error(self.tokens.peek().span, "C functions can be declared only at top level");
        }
        let library = self.block(&["\\%"], |parser| {
            let span = parser.tokens.peek().span;
            let file = parser.path();
            let mut functions = Vec::new();
            while !parser.is_past_prototypes() {
                if !parser.tokens.eat(";") {
                    functions.extend(parser.prototype_or_skip());
                }
            }
            Some(StmtKind::Library { file: Spanned { kind: file.ok()?, span }, functions })
        });
        self.tree.is_cut_short |= library.is_none();
        library.filter(|_| self.open_blocks.is_empty())
    }

    fn is_past_prototypes(&self) -> bool {
        matches!(self.tokens.peek().kind, Kind::Mark | Kind::LineEnd | Kind::End)
    }

    fn prototype_or_skip(&mut self) -> Option<Function> {
        let start = self.tokens.position;
        let parsed = self.prototype().ok();
        if parsed.is_none() {
            while !self.is_past_prototypes() && !self.tokens.eat(";") {
                self.tokens.bump();
            }
            let names = self.tokens.since(start).iter().filter(|token| token.kind == Kind::Name);
            self.tree.lost_names.extend(names.map(|token| token.to_name().text));
        }
        parsed
    }

    fn prototype(&mut self) -> Parsed<Function> {
        let start = self.tokens.peek().span;
        let head = self.c_declaration()?;
        self.refuse_function_pointer(self.tokens.ahead(1).fixed() == "*")?;
        let Some(name) = head.name.clone() else { return self.tokens.expected("the name of a function") };
        if !self.tokens.eat("(") {
            self.tokens.unexpected("`(`").hint("a `%/` block holds only prototypes of functions");
            return Err(Reported);
        }
        let result = head.ty.as_result().ok_or_else(|| self.refuse_type(&head))?;
        let (params, parameters) = self.c_parameters()?.into_iter().unzip();
        self.skip_trailing_macros()?;
        self.tokens.expect(";")?;
        let (prototype, span) = (Some(Prototype { parameters, result }.into()), self.span_from(start));
        Ok(Function { head: untyped(name), params, is_broken: false, body: Vec::new(), prototype, span })
    }

    /// Parses the parameters, and the bracket behind them.
    fn c_parameters(&mut self) -> Parsed<Vec<(Param, CParameter)>> {
        if self.tokens.peek().text == "void" && self.tokens.ahead(1).fixed() == ")" {
            self.tokens.bump();
        }
        let mut parameters = Vec::new();
        while !self.tokens.eat(")") {
            if !parameters.is_empty() && !self.tokens.eat(",") {
                // Manual pages declare the sizes of arrays ahead of the real parameters, and end them with a `;`.
                let is_ahead = self.tokens.at(";") && self.has_more_parameters();
                if !is_ahead {
                    return self.tokens.expected("`,` or `)`");
                }
                self.tokens.bump();
                parameters.clear();
            }
            if parameters.len() == CSignature::MOST_PARAMETERS {
                let message = format!("a C function can have at most {} parameters", CSignature::MOST_PARAMETERS);
                return self.tokens.fail(self.tokens.peek().span, message);
            }
            parameters.push(self.c_parameter()?);
        }
        Ok(parameters)
    }

    /// Whether the next round bracket, outside any array's size, closes a list and does not open another.
    fn has_more_parameters(&self) -> bool {
        let next = self.tokens.rest().iter().find(|it| matches!(it.fixed(), "(" | ")" | "[") || it.kind == Kind::Mark);
        next.is_some_and(|token| matches!(token.fixed(), ")" | "["))
    }

    fn c_parameter(&mut self) -> Parsed<(Param, CParameter)> {
        if self.tokens.at("...") {
            let error =
                self.tokens.error(self.tokens.peek().span, "Sym cannot call a variadic function, one with `...`");
            error.hint("use a function with fixed parameters, such as `fputs` with a string that Sym has formatted");
            return Err(Reported);
        }
        let mut declaration = self.c_declaration()?;
        self.refuse_function_pointer(true)?;
        // An array of any number of dimensions is one pointer to its items.
        declaration.ty.constness.extend(self.tokens.at("[").then_some(false));
        while self.tokens.at("[") {
            self.skip_brackets()?;
        }
        let ty = declaration.ty.as_parameter().ok_or_else(|| self.refuse_type(&declaration))?;
        let Declaration { name, spelling, span, .. } = declaration;
        let parameter = CParameter { ty, is_named: name.is_some() };
        let name = name.unwrap_or(Name { text: spelling.into(), span });
        Ok((Param { variable: untyped(name), default: None }, parameter))
    }

    /// Parses words and stars, up to any bracket.
    fn c_declaration(&mut self) -> Parsed<Declaration> {
        let start = self.tokens.peek().span;
        let (mut words, mut tagged, mut name) = (Vec::<Token>::new(), None, None);
        let mut constness = vec![false];
        loop {
            self.skip_attributes()?;
            let token = self.tokens.peek();
            match token.text {
                "*" if name.is_none() => constness.push(false),
                _ if token.kind != Kind::Name => break,
                "const" => *constness.last_mut().expect("the base type has an entry") = true,
                word if c_types::is_ignored(word) => {}
                "typedef" => {
                    let error = self.tokens.error(token.span, "a `%/` block cannot hold a `typedef`");
                    error.hint(
                        "write out the type in each prototype; a pointer to an unknown type needs no declaration",
                    );
                    return Err(Reported);
                }
                "struct" | "union" => tagged = Some(Base::Aggregate),
                "enum" => tagged = Some(Base::Scalar(CScalar::I32)),
                // Of several words behind a star, all but the last are macros.
                _ if constness.len() > 1
                    && name.as_ref().is_none_or(|it: &Name| c_types::looks_like_macro(&it.text)) =>
                {
                    name = Some(token.to_name());
                }
                _ if constness.len() > 1 => break,
                _ => words.push(token),
            }
            self.tokens.bump();
        }
        if constness.len() == 1 && words.len() > 1 {
            name = words.pop_if(|last| !c_types::is_type_word(last.text)).map(Token::to_name);
        }
        let mut words: Vec<&str> = words.iter().map(|word| word.text).collect();
        if words.is_empty() {
            return self.tokens.expected("a C type");
        }
        let is_macro = |word: &str| c_types::looks_like_macro(word) && !c_types::is_type_word(word);
        if !words.iter().all(|word| is_macro(word)) {
            words.retain(|word| !is_macro(word));
        }
        let base = tagged.unwrap_or_else(|| Base::spelled(&words));
        let ty = Declared { base, constness, is_spelled_char: words.contains(&"char") };
        Ok(Declaration { ty, spelling: words.join(" "), name, span: self.span_from(start) })
    }

    /// A round bracket after a declaration belongs to a function pointer, if `is_declarator`.
    fn refuse_function_pointer(&mut self, is_declarator: bool) -> Parsed<()> {
        if !(is_declarator && self.tokens.at("(")) {
            return Ok(());
        }
        let error = self.tokens.error(self.tokens.peek().span, "Sym cannot pass or take a function pointer");
        error.hint("if NULL or a plain address will do, declare it as `void *`");
        Err(Reported)
    }

    fn refuse_type(&mut self, Declaration { ty, spelling, span, .. }: &Declaration) -> Reported {
        let (message, hint) = match ty.base {
            Base::Aggregate => {
                ("Sym cannot pass or take a struct or a union by value".to_owned(), "only a pointer to one can be used")
            }
            Base::Void => ("a parameter cannot be `void`".to_owned(), "a function without parameters has `(void)`"),
            _ => (
                format!("`{spelling}` is no C type that Sym knows"),
                "if it stands for a number or a pointer, write that type; a struct cannot be passed by value",
            ),
        };
        self.tokens.error(*span, message).hint(hint);
        Reported
    }

    /// Skips the likes of `[[noreturn]]` and `__attribute__((pure))`.
    fn skip_attributes(&mut self) -> Parsed<()> {
        loop {
            match [self.tokens.peek().text, self.tokens.ahead(1).text] {
                ["[", "["] => {}
                ["__attribute__", "("] => _ = self.tokens.bump(),
                _ => return Ok(()),
            }
            self.skip_brackets()?;
        }
    }

    /// Skips the likes of `__THROW __nonnull ((1))` behind the parameters. `__asm__` would name another function.
    fn skip_trailing_macros(&mut self) -> Parsed<()> {
        self.skip_attributes()?;
        while let Token { kind: Kind::Name, text, .. } = self.tokens.peek()
            && c_types::looks_like_macro(text)
            && !text.starts_with("__asm")
        {
            self.tokens.bump();
            if self.tokens.at("(") {
                self.skip_brackets()?;
            }
        }
        Ok(())
    }

    /// Skips from an opening bracket past its partner.
    fn skip_brackets(&mut self) -> Parsed<()> {
        let mut depth = 0;
        loop {
            match self.tokens.peek().fixed() {
                "(" | "[" => depth += 1,
                ")" | "]" => depth -= 1,
                other if other == ";" || self.is_past_prototypes() => return self.tokens.expected("a closing bracket"),
                _ => {}
            }
            self.tokens.bump();
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
