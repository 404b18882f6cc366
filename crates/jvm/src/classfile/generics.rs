//! Generic signatures (JVMS §4.7.9.1). A descriptor is a signature too, without variables or arguments.

/// How deeply type arguments and arrays may nest.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    /// With its descriptor. `void` counts as one.
    Primitive(char),
    Variable(String),
    Array(Box<Type>),
    /// A name with slashes, and the arguments of the innermost class. A raw type has none.
    Class(String, Vec<Argument>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Argument {
    Exact(Type),
    Extends(Type),
    Super(Type),
    Any,
}

/// A type parameter and its bounds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) bounds: Vec<Type>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct ClassSignature {
    pub(crate) variables: Vec<Variable>,
    pub(crate) parents: Vec<Type>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct MethodSignature {
    pub(crate) variables: Vec<Variable>,
    pub(crate) parameters: Vec<Type>,
    pub(crate) result: Type,
    pub(crate) throws: Vec<Type>,
}

impl Type {
    pub(crate) fn class(name: &str) -> Self {
        Self::Class(name.to_owned(), Vec::new())
    }

    pub(crate) fn has_variables(&self) -> bool {
        match self {
            Self::Primitive(_) => false,
            Self::Variable(_) => true,
            Self::Array(element) => element.has_variables(),
            Self::Class(_, arguments) => arguments.iter().filter_map(Argument::ty).any(Self::has_variables),
        }
    }
}

impl Argument {
    pub(crate) fn ty(&self) -> Option<&Type> {
        match self {
            Self::Exact(ty) | Self::Extends(ty) | Self::Super(ty) => Some(ty),
            Self::Any => None,
        }
    }
}

impl ClassSignature {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut parser = Parser(text);
        let (variables, mut parents) = (parser.variables()?, Vec::new());
        while !parser.0.is_empty() {
            parents.push(parser.ty(0)?);
        }
        Some(Self { variables, parents })
    }
}

impl MethodSignature {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut parser = Parser(text);
        let (variables, mut parameters, mut throws) = (parser.variables()?, Vec::new(), Vec::new());
        parser.eat('(').then_some(())?;
        while !parser.eat(')') {
            parameters.push(parser.ty(0)?);
        }
        let result = parser.ty(0)?;
        while parser.eat('^') {
            throws.push(parser.ty(0)?);
        }
        Some(Self { variables, parameters, result, throws })
    }
}

/// The text that is left.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn eat(&mut self, wanted: char) -> bool {
        self.0.strip_prefix(wanted).map(|rest| self.0 = rest).is_some()
    }

    fn name(&mut self) -> Option<&'a str> {
        let (name, rest) = self.0.split_at(self.0.find([';', '<', '.', ':'])?);
        self.0 = rest;
        Some(name)
    }

    fn variables(&mut self) -> Option<Vec<Variable>> {
        let mut variables = Vec::new();
        if !self.eat('<') {
            return Some(variables);
        }
        while !self.eat('>') {
            let (name, mut bounds) = (self.name()?.to_owned(), Vec::new());
            self.eat(':').then_some(())?;
            // The bound that is a class may be left out.
            if !self.0.starts_with(':') {
                bounds.push(self.ty(0)?);
            }
            while self.eat(':') {
                bounds.push(self.ty(0)?);
            }
            variables.push(Variable { name, bounds });
        }
        Some(variables)
    }

    fn ty(&mut self, depth: usize) -> Option<Type> {
        let first = self.0.chars().next().filter(|_| depth < MAX_DEPTH)?;
        self.eat(first);
        match first {
            'B' | 'C' | 'D' | 'F' | 'I' | 'J' | 'S' | 'Z' | 'V' => Some(Type::Primitive(first)),
            '[' => Some(Type::Array(Box::new(self.ty(depth + 1)?))),
            'T' => {
                let name = self.name()?;
                self.eat(';').then(|| Type::Variable(name.to_owned()))
            }
            'L' => {
                let (mut name, mut arguments) = (self.name()?.to_owned(), self.arguments(depth)?);
                while self.eat('.') {
                    name = format!("{name}${}", self.name()?);
                    arguments = self.arguments(depth)?;
                }
                self.eat(';').then_some(Type::Class(name, arguments))
            }
            _ => None,
        }
    }

    fn arguments(&mut self, depth: usize) -> Option<Vec<Argument>> {
        let mut arguments = Vec::new();
        if !self.eat('<') {
            return Some(arguments);
        }
        while !self.eat('>') {
            arguments.push(match () {
                () if self.eat('*') => Argument::Any,
                () if self.eat('+') => Argument::Extends(self.ty(depth + 1)?),
                () if self.eat('-') => Argument::Super(self.ty(depth + 1)?),
                () => Argument::Exact(self.ty(depth + 1)?),
            });
        }
        Some(arguments)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `javac` writes for `<K extends Comparable<? super K>, X extends Exception> Outer<K>.Inner<?>[] f(int, K) throws X`.
    const METHOD: &str = "<K::Ljava/lang/Comparable<-TK;>;X:Ljava/lang/Exception;>(ITK;)[Lp/Outer<TK;>.Inner<*>;^TX;";

    #[test]
    fn a_method_has_bounds_inner_classes_and_exceptions() {
        let variable = |name: &str| Type::Variable(name.to_owned());
        let comparable = Type::Class("java/lang/Comparable".to_owned(), vec![Argument::Super(variable("K"))]);
        let expected = MethodSignature {
            variables: vec![
                Variable { name: "K".to_owned(), bounds: vec![comparable] },
                Variable { name: "X".to_owned(), bounds: vec![Type::class("java/lang/Exception")] },
            ],
            parameters: vec![Type::Primitive('I'), variable("K")],
            result: Type::Array(Box::new(Type::Class("p/Outer$Inner".to_owned(), vec![Argument::Any]))),
            throws: vec![variable("X")],
        };
        assert_eq!(MethodSignature::parse(METHOD), Some(expected));
    }

    #[test]
    fn a_signature_that_is_cut_short_is_refused() {
        for end in 0..METHOD.len() - "^TX;".len() {
            assert_eq!(MethodSignature::parse(&METHOD[..end]), None);
        }
    }
}
