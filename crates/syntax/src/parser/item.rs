//! Declarations and directives.

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{
    Attribute, Component, ComponentUse, Directive, DirectiveKind, Functor, Item, Name, Relation, TypeDefinition,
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
            let word = self.ahead(1);
            return Err(Diagnostic::error(
                self.peek().span.to(word.span),
                format!("unknown directive `.{}`", word.text),
            ));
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
            ".number_type" => subtype_of("number", self.name()?),
            ".symbol_type" => subtype_of("symbol", self.name()?),
            ".functor" => Item::Functor(self.functor()?),
            ".comp" => Item::Component(self.nested(Self::component)?),
            ".init" => {
                let name = self.name()?;
                self.expect("=")?;
                Item::Instance(name, self.component_use()?)
            }
            ".override" => Item::Override(self.name()?),
            ".pragma" => {
                let key = Name { span: self.peek().span, text: self.string()? };
                Item::Pragma(key, if self.peek().kind == Kind::String { self.string()? } else { String::new() })
            }
            ".plan" => return Err(Diagnostic::error(directive.span, "a `.plan` must follow a rule")),
            other => return Err(Diagnostic::error(directive.span, format!("`{other}` is not supported"))),
        };
        items.push(item);
        Ok(())
    }

    fn type_declaration(&mut self) -> Parsed<Item> {
        let name = self.name()?;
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

    pub(super) fn type_name(&mut self) -> Parsed<Name> {
        self.qualified_name()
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
        let head = self.component_use()?;
        let mut bases = Vec::new();
        while self.eat(":") || self.eat(",") {
            bases.push(self.component_use()?);
        }
        self.expect("{")?;
        self.skip_annotations()?;
        let items = self.items("}");
        self.expect("}")?;
        Ok(Component { head, bases, items })
    }

    fn component_use(&mut self) -> Parsed<ComponentUse> {
        let name = self.name()?;
        let arguments = if self.is("<") { self.enclosed("<", ">", Self::type_name)? } else { Vec::new() };
        Ok(ComponentUse { name, arguments })
    }
}

fn subtype_of(base: &str, name: Name) -> Item {
    let base = Name { text: base.to_owned(), span: name.span };
    Item::Type(name, TypeDefinition::Subtype(base))
}
