//! Declarations and directives.

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{
    Applied, Attribute, Component, Directive, DirectiveKind, Function, Functor, Hint, HintKind, Item, Layout, Name,
    Relation, TypeDefinition,
};
use crate::lexer::Kind;

const QUALIFIERS: [&str; 12] = [
    "inline",
    "no_inline",
    "magic",
    "no_magic",
    "brie",
    "btree",
    "btree_delete",
    "eqrel",
    "overridable",
    "input",
    "output",
    "printsize",
];

impl Parser<'_> {
    pub(super) fn item(&mut self, items: &mut Vec<Item>) -> Parsed<()> {
        self.skip_annotations()?;
        if self.is(".") && self.ahead(1).kind == Kind::Word {
            items.push(self.own_directive()?);
            return Ok(());
        }
        if self.eat("@") {
            items.push(Item::Equation(self.equation()?));
            return Ok(());
        }
        if self.peek().kind != Kind::Directive {
            items.push(Item::Clause(self.clause()?));
            return Ok(());
        }
        let directive = self.next();
        let item = match directive.text {
            ".decl" => return self.relations(items),
            ".input" => return self.directives(DirectiveKind::Input, items),
            ".output" => return self.directives(DirectiveKind::Output, items),
            ".printsize" => return self.directives(DirectiveKind::PrintSize, items),
            ".limitsize" => return self.directives(DirectiveKind::LimitSize, items),
            ".type" => self.type_declaration()?,
            ".number_type" => subtype_of("number", self.name()?.into()),
            ".symbol_type" => subtype_of("symbol", self.name()?.into()),
            ".functor" => Item::Functor(self.functor()?),
            ".comp" => Item::Component(self.nested(Self::component)?),
            ".init" => {
                let name = self.name()?;
                self.expect("=")?;
                Item::Instance(name, self.type_name()?)
            }
            ".override" => Item::Override(self.name()?),
            ".pragma" => {
                let key = Name { span: self.peek().span, text: self.string()? };
                Item::Pragma(key, if self.peek().kind == Kind::String { self.string()? } else { String::new() })
            }
            // The declaration alone means nothing: only a column of type `T<>` would use it.
            ".lattice" => {
                self.qualified_name()?;
                ["<", ">"].into_iter().try_for_each(|bracket| self.expect(bracket))?;
                self.at += self.after_brackets(0).saturating_sub(1);
                return self.expect("}");
            }
            ".plan" => return Err(Diagnostic::error(directive.span, "a `.plan` must follow a rule")),
            other => return Err(Diagnostic::error(directive.span, format!("`{other}` is not supported"))),
        };
        items.push(item);
        Ok(())
    }

    /// The directives that Soufflé lacks. Their words are not reserved, so the lexer leaves them be.
    fn own_directive(&mut self) -> Parsed<Item> {
        let (dot, word) = (self.next(), self.next());
        match word.text {
            "function" => {
                let (head, parameters) = (self.generic_name()?, self.enclosed("(", ")", Self::attribute)?);
                self.expect(":")?;
                Ok(Item::Function(Function { head, parameters, result: self.type_name()? }))
            }
            "key" | "index" | "split" | "pack" => {
                let (relation, columns) = (self.qualified_name()?, self.enclosed("(", ")", Self::name)?);
                let kind = match word.text {
                    "key" => HintKind::Key,
                    "split" => HintKind::Split,
                    "pack" => HintKind::Pack,
                    _ if !self.eat("as") => HintKind::Index(None),
                    _ if self.eat("array") => HintKind::Index(Some(Layout::Array)),
                    _ if self.eat("hash") => HintKind::Index(Some(Layout::Hash)),
                    _ => return Err(self.expected("`array` or `hash`")),
                };
                Ok(Item::Hint(Hint { kind, relation, columns }))
            }
            "early" => {
                Ok(Item::Hint(Hint { kind: HintKind::Early, relation: self.qualified_name()?, columns: Vec::new() }))
            }
            other => Err(Diagnostic::error(dot.span.to(word.span), format!("unknown directive `.{other}`"))),
        }
    }

    /// A name that is being declared, with its parameters.
    fn generic_name(&mut self) -> Parsed<Applied> {
        let name = self.name()?;
        let parameter = |parser: &mut Self| Ok(parser.name()?.into());
        Ok(Applied { name, arguments: if self.is("<") { self.enclosed("<", ">", parameter)? } else { Vec::new() } })
    }

    fn type_declaration(&mut self) -> Parsed<Item> {
        let name = self.generic_name()?;
        if self.eat("<:") {
            return Ok(Item::Type(name, TypeDefinition::Subtype(self.type_name()?)));
        }
        if !self.eat("=") {
            return Ok(subtype_of("symbol", name));
        }
        self.skip_annotations()?;
        let definition = if self.is("[") {
            TypeDefinition::Record(self.enclosed("[", "]", Self::attribute)?)
        } else if self.ahead(1).text == "{" {
            TypeDefinition::Algebraic(self.separated("|", |parser| {
                parser.skip_annotations()?;
                Ok((parser.name()?, parser.enclosed("{", "}", Self::attribute)?))
            })?)
        } else {
            TypeDefinition::Union(self.separated("|", Self::type_name)?)
        };
        Ok(Item::Type(name, definition))
    }

    pub(super) fn type_name(&mut self) -> Parsed<Applied> {
        let name = self.qualified_name()?;
        let argument = |parser: &mut Self| parser.nested(Self::type_name);
        Ok(Applied { name, arguments: if self.is("<") { self.enclosed("<", ">", argument)? } else { Vec::new() } })
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        self.skip_annotations()?;
        let name = self.name()?;
        self.expect(":")?;
        Ok(Attribute { name, ty: self.type_name()? })
    }

    fn relations(&mut self, items: &mut Vec<Item>) -> Parsed<()> {
        let names = self.separated(",", Self::name)?;
        let attributes = self.enclosed("(", ")", Self::attribute)?;
        let mut qualifiers = Vec::new();
        while QUALIFIERS.contains(&self.peek().text) && self.ahead(1).text != "(" {
            qualifiers.push(self.name()?);
        }
        let mut choice_domains = Vec::new();
        if self.eat("choice-domain") {
            choice_domains = self.separated(",", Self::column_group)?;
        }
        for name in names {
            items.push(Item::Relation(Relation {
                name,
                attributes: attributes.clone(),
                qualifiers: qualifiers.clone(),
                choice_domains: choice_domains.clone(),
            }));
        }
        Ok(())
    }

    /// `a` or `(a, b)`.
    fn column_group(&mut self) -> Parsed<Vec<Name>> {
        if self.is("(") { self.enclosed("(", ")", Self::name) } else { Ok(vec![self.name()?]) }
    }

    fn directives(&mut self, kind: DirectiveKind, items: &mut Vec<Item>) -> Parsed<()> {
        let relations = self.separated(",", Self::qualified_name)?;
        let parameters = if self.is("(") { self.enclosed("(", ")", Self::parameter)? } else { Vec::new() };
        for relation in relations {
            items.push(Item::Directive(Directive { kind, relation, parameters: parameters.clone() }));
        }
        Ok(())
    }

    fn parameter(&mut self) -> Parsed<(Name, String)> {
        let key = self.name()?;
        self.expect("=")?;
        match self.peek().kind {
            Kind::Word | Kind::Number => Ok((key, self.next().text.to_owned())),
            _ => Ok((key, self.string()?)),
        }
    }

    fn functor(&mut self) -> Parsed<Functor> {
        let name = self.name()?;
        let parameters = self.enclosed("(", ")", |parser| {
            parser.skip_annotations()?;
            if parser.ahead(1).text == ":" { Ok(parser.attribute()?.ty) } else { parser.type_name() }
        })?;
        self.expect(":")?;
        Ok(Functor { name, parameters, result: self.type_name()?, stateful: self.eat("stateful") })
    }

    fn component(&mut self) -> Parsed<Component> {
        let head = self.generic_name()?;
        let mut bases = Vec::new();
        while self.eat(":") || self.eat(",") {
            bases.push(self.type_name()?);
        }
        self.expect("{")?;
        self.skip_annotations()?;
        let items = self.items("}");
        self.expect("}")?;
        Ok(Component { head, bases, items })
    }
}

fn subtype_of(base: &str, name: Applied) -> Item {
    let base = Name { text: base.to_owned(), span: name.name.span };
    Item::Type(name, TypeDefinition::Subtype(base.into()))
}
