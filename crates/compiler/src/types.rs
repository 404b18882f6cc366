//! The declared types of a program.
//!
//! A scalar type is a set of values of one primitive type. It is modelled as the set of declared
//! subtypes that it covers, so that subtyping is inclusion. Records and algebraic types are
//! families, which become a [`TermType`] for each list of type arguments that is used. Arguments
//! count only by representation: `List<Name>` and `List<symbol>` are one type.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use whither_store::{Notation, Repr, TermType, Variant};
use whither_syntax::ast::{Applied, Attribute, EMPTY_LIST, Item, NONEMPTY_LIST, TypeDefinition};
use whither_syntax::{Diagnostic, Span};

use crate::names::{arity, unknown};

pub(crate) const PRIMITIVES: [(&str, Repr); 4] =
    [("symbol", Repr::Symbol(0)), ("number", Repr::Number), ("unsigned", Repr::Unsigned), ("float", Repr::Float)];
/// How deep type definitions may refer to each other, and instances require further instances.
const MAX_DEPTH: usize = 200;

/// A resolved type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    /// An index into [`Types::scalars`].
    Scalar(usize),
    /// A parameter of the enclosing family or function.
    Parameter(usize),
    /// An index into [`Types::families`], with its arguments.
    Term(usize, Vec<Type>),
    /// Something that has been reported.
    Error,
}

pub(crate) struct Scalar {
    pub(crate) name: String,
    pub(crate) repr: Repr,
    /// The primitives and subtypes, by index, whose values it includes.
    pub(crate) covers: FixedBitSet,
    base: Option<usize>,
    members: Vec<usize>,
}

pub(crate) struct Family {
    pub(crate) name: String,
    pub(crate) parameters: usize,
    pub(crate) notation: Notation,
    pub(crate) variants: Vec<(String, Vec<(String, Type)>)>,
}

#[derive(Default)]
pub(crate) struct Types {
    pub(crate) scalars: Vec<Scalar>,
    pub(crate) families: Vec<Family>,
    /// The family and variant of each branch.
    pub(crate) branches: FxHashMap<String, (usize, u32)>,
    /// The instances of families. Until domains are assigned, the domain of a symbol is the index
    /// of its declared type.
    pub(crate) terms: Vec<TermType>,
    /// The family and arguments of each of `terms`.
    pub(crate) origins: Vec<(usize, Vec<Repr>)>,
    names: FxHashMap<String, Type>,
    /// The family of undeclared records of each length.
    tuples: FxHashMap<usize, usize>,
    depth: usize,
}

type Declarations<'a> = FxHashMap<&'a str, (&'a Applied, &'a TypeDefinition)>;

impl Types {
    pub(crate) fn declare(items: &[Item], errors: &mut Vec<Diagnostic>) -> Self {
        let mut types = Self::default();
        for (name, repr) in PRIMITIVES {
            let scalar = types.add_scalar(name, repr, None, Vec::new());
            types.names.insert(name.to_owned(), scalar);
        }
        let (mut declarations, mut order) = (Declarations::default(), Vec::new());
        for item in items {
            let Item::Type(head, definition) = item else { continue };
            let name = &head.name;
            if PRIMITIVES.iter().any(|primitive| primitive.0 == name.text) {
                errors.push(Diagnostic::error(name.span, format!("`{}` is a built-in type", name.text)));
            } else if let Some((first, _)) = declarations.get(name.text.as_str()) {
                errors.push(crate::names::duplicate("type", name, first.name.span));
            } else {
                declarations.insert(&name.text, (head, definition));
                order.push((head, definition, types.start_family(head, definition, errors)));
            }
        }
        types.add_list(declarations.contains_key("List"));
        for (head, ..) in &order {
            types.define(&head.name.text, &declarations, &mut Vec::new(), errors);
        }
        for (head, definition, family) in order {
            if let Some(family) = family {
                types.finish_family(family, head, definition, errors);
            }
        }
        types.compute_covers();
        types
    }

    fn add_scalar(&mut self, name: &str, repr: Repr, base: Option<usize>, members: Vec<usize>) -> Type {
        self.scalars.push(Scalar { name: name.to_owned(), repr, covers: FixedBitSet::new(), base, members });
        Type::Scalar(self.scalars.len() - 1)
    }

    fn add_family(
        &mut self,
        name: &str,
        parameters: usize,
        notation: Notation,
        fields: Option<Vec<(String, Type)>>,
    ) -> usize {
        let variants =
            fields.map_or_else(Vec::new, |fields| vec![(String::new(), Vec::new()), (String::new(), fields)]);
        self.families.push(Family { name: name.to_owned(), parameters, notation, variants });
        self.families.len() - 1
    }

    fn add_list(&mut self, shadowed: bool) {
        let list = Type::Term(self.families.len(), vec![Type::Parameter(0)]);
        let fields = vec![("head".to_owned(), Type::Parameter(0)), ("tail".to_owned(), list.clone())];
        let family = self.add_family("List", 1, Notation::List, Some(fields));
        self.branches.insert(EMPTY_LIST.to_owned(), (family, TermType::NIL));
        self.branches.insert(NONEMPTY_LIST.to_owned(), (family, TermType::RECORD));
        if !shadowed {
            self.names.insert("List".to_owned(), list);
        }
    }

    /// The family of records of `len` fields that no declaration gives a type.
    pub(crate) fn tuple(&mut self, len: usize) -> usize {
        if let Some(&family) = self.tuples.get(&len) {
            return family;
        }
        let fields = (0..len).map(|field| (field.to_string(), Type::Parameter(field))).collect();
        let family = self.add_family("record", len, Notation::Record, Some(fields));
        self.tuples.insert(len, family);
        family
    }

    /// Names a family before any fields are resolved, because families may be recursive.
    fn start_family(
        &mut self,
        head: &Applied,
        definition: &TypeDefinition,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<usize> {
        let notation = match definition {
            TypeDefinition::Record(_) => Notation::Record,
            TypeDefinition::Algebraic(_) => Notation::Branches,
            _ => {
                let message = "only record and algebraic types can have parameters";
                errors.extend(head.arguments.first().map(|it| Diagnostic::error(it.name.span, message)));
                return None;
            }
        };
        let family = self.add_family(&head.name.text, head.arguments.len(), notation, None);
        self.names.insert(
            head.name.text.clone(),
            Type::Term(family, (0..head.arguments.len()).map(Type::Parameter).collect()),
        );
        Some(family)
    }

    fn finish_family(
        &mut self,
        family: usize,
        head: &Applied,
        definition: &TypeDefinition,
        errors: &mut Vec<Diagnostic>,
    ) {
        let mut variants = Vec::new();
        if let TypeDefinition::Record(fields) = definition {
            variants =
                vec![(String::new(), Vec::new()), (String::new(), self.attributes(fields, &head.arguments, errors))];
        } else if let TypeDefinition::Algebraic(branches) = definition {
            for (variant, (name, fields)) in (0..).zip(branches) {
                if self.branches.insert(name.text.clone(), (family, variant)).is_some() {
                    errors.push(Diagnostic::error(name.span, format!("branch `{}` is declared twice", name.text)));
                }
                variants.push((name.text.clone(), self.attributes(fields, &head.arguments, errors)));
            }
        }
        self.families[family].variants = variants;
    }

    /// Resolves the subtype, alias or union called `name`, after those that it mentions.
    fn define<'a>(
        &mut self,
        name: &'a str,
        declarations: &Declarations<'a>,
        open: &mut Vec<&'a str>,
        errors: &mut Vec<Diagnostic>,
    ) {
        if self.names.contains_key(name) {
            return;
        }
        let Some(&(head, definition)) = declarations.get(name) else {
            return;
        };
        let span = head.name.span;
        if open.contains(&name) || open.len() > MAX_DEPTH {
            errors.push(Diagnostic::error(span, format!("type `{name}` is defined in terms of itself, or too deeply")));
            self.names.insert(name.to_owned(), Type::Error);
            return;
        }
        let parts = match definition {
            TypeDefinition::Subtype(base) => std::slice::from_ref(base),
            TypeDefinition::Union(members) => members,
            _ => &[],
        };
        open.push(name);
        let mut pending: Vec<&Applied> = parts.iter().collect();
        while let Some(part) = pending.pop() {
            self.define(&part.name.text, declarations, open, errors);
            pending.extend(&part.arguments);
        }
        open.pop();
        let parts: Vec<Type> = parts.iter().map(|part| self.resolve(part, &[], errors)).collect();
        let scalars: Vec<usize> =
            parts.iter().filter_map(|part| if let Type::Scalar(it) = *part { Some(it) } else { None }).collect();
        let mut fail = |message: &str| {
            errors.push(Diagnostic::error(span, format!("type `{name}` {message}")));
            Type::Error
        };
        let ty = match (definition, &scalars[..]) {
            _ if parts.contains(&Type::Error) => Type::Error,
            (TypeDefinition::Union(_), _) if parts.len() == 1 => parts[0].clone(),
            _ if scalars.len() < parts.len() => fail("can only be an alias of a record or algebraic type"),
            (TypeDefinition::Subtype(_), &[base]) if self.scalars[base].members.is_empty() => {
                self.add_scalar(name, self.scalars[base].repr, Some(base), Vec::new())
            }
            (TypeDefinition::Subtype(_), _) => fail("cannot be a subtype of a union"),
            _ if scalars.iter().any(|&it| self.scalars[it].repr != self.scalars[scalars[0]].repr) => {
                fail("is a union of different primitive types")
            }
            _ => self.add_scalar(name, self.scalars[scalars[0]].repr, None, scalars),
        };
        self.names.insert(name.to_owned(), ty);
    }

    /// A type comes after its base and its members.
    fn compute_covers(&mut self) {
        let count = self.scalars.len();
        for scalar in self.scalars.iter_mut() {
            scalar.covers.grow(count);
        }
        for index in 0..count {
            let mut above = if self.scalars[index].members.is_empty() { Some(index) } else { None };
            while let Some(scalar) = above {
                self.scalars[scalar].covers.insert(index);
                above = self.scalars[scalar].base;
            }
        }
        for index in 0..count {
            let (before, rest) = self.scalars.split_at_mut(index);
            let Scalar { covers, members, .. } = &mut rest[0];
            for &member in members.iter() {
                covers.union_with(&before[member].covers);
            }
        }
    }

    pub(crate) fn attributes(
        &self,
        list: &[Attribute],
        parameters: &[Applied],
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<(String, Type)> {
        for (position, attribute) in list.iter().enumerate() {
            if let Some(first) = list[..position].iter().find(|other| other.name.text == attribute.name.text) {
                errors.push(crate::names::duplicate("attribute", &attribute.name, first.name.span));
            }
        }
        list.iter().map(|it| (it.name.text.clone(), self.resolve(&it.ty, parameters, errors))).collect()
    }

    pub(crate) fn resolve(&self, written: &Applied, parameters: &[Applied], errors: &mut Vec<Diagnostic>) -> Type {
        let text = &written.name.text;
        let parameter = parameters.iter().position(|parameter| parameter.name.text == *text).map(Type::Parameter);
        let Some(found) = parameter.or_else(|| self.names.get(text).cloned()) else {
            errors.push(unknown("type", &written.name, self.names.keys()));
            return Type::Error;
        };
        let wanted = match &found {
            Type::Term(_, open) if open.first() == Some(&Type::Parameter(0)) => open.len(),
            _ => 0,
        };
        match found {
            _ if let Err(error) = arity("type", &written.name, wanted, written.arguments.len()) => {
                errors.push(error);
                Type::Error
            }
            Type::Term(family, _) if wanted > 0 => {
                Type::Term(family, written.arguments.iter().map(|it| self.resolve(it, parameters, errors)).collect())
            }
            other => other,
        }
    }

    /// The representation of `ty` when its parameters are `arguments`.
    pub(crate) fn repr(&mut self, ty: &Type, arguments: &[Repr], span: Span) -> Result<Repr, Diagnostic> {
        Ok(match ty {
            &Type::Scalar(scalar) if self.scalars[scalar].repr == Repr::Symbol(0) => Repr::Symbol(scalar as u32),
            &Type::Scalar(scalar) => self.scalars[scalar].repr,
            &Type::Parameter(index) => arguments[index],
            Type::Term(family, inner) => {
                let inner = inner.iter().map(|it| self.repr(it, arguments, span)).collect::<Result<_, _>>()?;
                self.instance(*family, inner, span)?
            }
            Type::Error => Repr::Number,
        })
    }

    pub(crate) fn instance(&mut self, family: usize, mut arguments: Vec<Repr>, span: Span) -> Result<Repr, Diagnostic> {
        for it in arguments.iter_mut().filter(|it| matches!(it, Repr::Symbol(_))) {
            *it = Repr::Symbol(0);
        }
        let origin = (family, arguments);
        if let Some(known) = self.origins.iter().position(|other| *other == origin) {
            return Ok(Repr::Term(known as u32));
        }
        let Family { name, notation, variants, .. } = &self.families[family];
        let (mut name, notation, declared) = (name.clone(), *notation, variants.clone());
        if !origin.1.is_empty() {
            name = format!("{name}<{}>", origin.1.iter().map(|&it| self.name_of(it)).collect::<Vec<_>>().join(", "));
            if self.depth > MAX_DEPTH || name.len() > 10 * MAX_DEPTH {
                return Err(Diagnostic::error(
                    span,
                    format!("type `{}` grows without end here", self.families[family].name),
                ));
            }
        }
        let index = self.terms.len();
        self.terms.push(TermType { name, notation, variants: Vec::new() });
        self.origins.push(origin.clone());
        self.depth += 1;
        let variant = |(name, fields): (String, Vec<(String, Type)>)| {
            let fields = fields.into_iter().map(|(name, ty)| Ok((name, self.repr(&ty, &origin.1, span)?)));
            Ok(Variant { name, fields: fields.collect::<Result<_, Diagnostic>>()? })
        };
        let variants = declared.into_iter().map(variant).collect::<Result<_, Diagnostic>>();
        self.depth -= 1;
        self.terms[index].variants = variants?;
        Ok(Repr::Term(index as u32))
    }

    /// See [`crate::ir::Program::field_types`].
    pub(crate) fn field_types(&self) -> Vec<Vec<Vec<String>>> {
        let of_term = |(term, origin): (&TermType, &(usize, _))| {
            let name = |((_, declared), &(_, repr)): (&(String, Type), &(String, Repr))| match *declared {
                Type::Scalar(scalar) => self.scalars[scalar].name.clone(),
                _ => self.name_of(repr).to_owned(),
            };
            let variants = self.families[origin.0].variants.iter().zip(&term.variants);
            variants.map(|(declared, variant)| declared.1.iter().zip(&variant.fields).map(name).collect()).collect()
        };
        self.terms.iter().zip(&self.origins).map(of_term).collect()
    }

    pub(crate) fn name_of(&self, repr: Repr) -> &str {
        match repr {
            Repr::Term(term) => &self.terms[term as usize].name,
            _ => PRIMITIVES.iter().find(|primitive| primitive.1 == repr).map_or("symbol", |primitive| primitive.0),
        }
    }
}
