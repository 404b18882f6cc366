//! The tree of a program, as written. Names are not resolved.

use crate::{Diagnostic, Span};

/// A whole program.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its items, in source order.
    pub items: Vec<Item>,
    /// Whether it is a built-in program that the user's files may add to, and not a program of the user's.
    pub is_built_in: bool,
    /// What is allowed but doubtful.
    pub warnings: Vec<Diagnostic>,
}

/// A name, with its qualifiers joined by dots.
#[derive(Clone, Debug)]
pub struct Name {
    /// The name.
    pub text: String,
    /// Where it is written.
    pub span: Span,
}

/// Something that stands at the top of a program or component.
#[derive(Clone, Debug)]
pub enum Item {
    /// `.type T ...`, or `.type T<A, B> ...` with parameters.
    Type(Applied, TypeDefinition),
    /// `.decl r(...)`
    Relation(Relation),
    /// `.input r`, `.output r` and the like.
    Directive(Directive),
    /// A fact or a rule.
    Clause(Clause),
    /// `.functor f(...): T`
    Functor(Functor),
    /// `.function f<A>(...): T`
    Function(Function),
    /// `@f(pattern, ...) = value.`
    Equation(Equation),
    /// `.key r(a)`, `.index r(a)`, `.split r(a)`, `.pack r(a)`
    Hint(Hint),
    /// `.comp C<T> : Base { ... }`
    Component(Component),
    /// `.init name = C<T>`
    Instance(Name, Applied),
    /// `.override r`
    Override(Name),
    /// `.pragma "key" "value"`
    Pragma(Name, String),
}

/// What a `.type` says.
#[derive(Clone, Debug)]
pub enum TypeDefinition {
    /// `<: Base`
    Subtype(Applied),
    /// `= A | B`. With one member it is an alias.
    Union(Vec<Applied>),
    /// `= [a: A, b: B]`
    Record(Vec<Attribute>),
    /// `= Leaf {} | Node {a: A}`
    Algebraic(Vec<(Name, Vec<Attribute>)>),
}

/// `name: Type`
#[derive(Clone, Debug)]
pub struct Attribute {
    /// The column or field.
    pub name: Name,
    /// Its type.
    pub ty: Applied,
}

/// The declaration of a relation.
#[derive(Clone, Debug)]
pub struct Relation {
    /// Its name.
    pub name: Name,
    /// Its columns.
    pub attributes: Vec<Attribute>,
    /// Words such as `inline` and `eqrel`.
    pub qualifiers: Vec<Name>,
    /// Each set of columns after `choice-domain`.
    pub choice_domains: Vec<Vec<Name>>,
}

/// What a [`Directive`] asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DirectiveKind {
    /// `.input`
    Input,
    /// `.output`
    Output,
    /// `.printsize`
    PrintSize,
    /// `.limitsize`
    LimitSize,
}

/// `.input r(key="value")`
#[derive(Clone, Debug)]
pub struct Directive {
    /// What it asks for.
    pub kind: DirectiveKind,
    /// The relation.
    pub relation: Name,
    /// The keys and values in parentheses.
    pub parameters: Vec<(Name, String)>,
}

/// The declaration of a function that is implemented outside the program.
#[derive(Clone, Debug)]
pub struct Functor {
    /// Its name.
    pub name: Name,
    /// The types of its arguments.
    pub parameters: Vec<Applied>,
    /// The type of its result.
    pub result: Applied,
    /// Whether it asks for Soufflé's symbol and record tables.
    pub stateful: bool,
}

/// A group of items that can be instantiated many times.
#[derive(Clone, Debug)]
pub struct Component {
    /// Its name and parameters.
    pub head: Applied,
    /// The components that it inherits from.
    pub bases: Vec<Applied>,
    /// Its items.
    pub items: Vec<Item>,
}

/// A type or component with its arguments: `Name`, or `Name<A, B>`.
#[derive(Clone, Debug)]
pub struct Applied {
    /// The type or component.
    pub name: Name,
    /// What is in angle brackets.
    pub arguments: Vec<Applied>,
}

impl From<Name> for Applied {
    fn from(name: Name) -> Self {
        Self { name, arguments: Vec::new() }
    }
}

/// The declaration of a function that [`Equation`]s define.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name and type parameters.
    pub head: Applied,
    /// Its arguments.
    pub parameters: Vec<Attribute>,
    /// The type of its result.
    pub result: Applied,
}

/// One case of a [`Function`].
#[derive(Clone, Debug)]
pub struct Equation {
    /// The function and the patterns of its arguments.
    pub left: Atom,
    /// Conditions and results: the arms of an `if`, in order. The last condition is `true`.
    pub arms: Vec<(Formula, Expr)>,
}

/// A statement about a relation, or about some of its columns.
#[derive(Clone, Debug)]
pub struct Hint {
    /// What it says.
    pub kind: HintKind,
    /// The relation.
    pub relation: Name,
    /// The columns.
    pub columns: Vec<Name>,
}

/// What a [`Hint`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    /// `.key`: the columns determine all others.
    Key,
    /// `.index`: looking the relation up by these columns is worth an index.
    Index(Option<Layout>),
    /// `.split`: each shape of the terms in these columns gets a relation of its own.
    Split,
    /// `.pack`: as `.split`, but the fields of each column stay together as one value.
    Pack,
    /// `.early`: each tuple is there before its absence would be used, so its own recursion may negate it.
    Early,
}

/// How an index is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// `as array`
    Array,
    /// `as hash`
    Hash,
}

/// A fact or a rule.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The conclusions.
    pub heads: Vec<Atom>,
    /// The right side of `head <= dominating`, whose presence removes the head.
    pub dominating: Option<Atom>,
    /// The condition. A fact has an empty conjunction.
    pub body: Formula,
    /// The join orders of a `.plan`.
    pub plans: Vec<JoinOrder>,
    /// The whole clause.
    pub span: Span,
}

/// `version: (2, 1, 3)` in a `.plan`.
#[derive(Clone, Debug)]
pub struct JoinOrder {
    /// Which recursive atom reads the new facts, from 0.
    pub version: usize,
    /// The body's atoms, from 1.
    pub order: Vec<usize>,
    /// Where it is written.
    pub span: Span,
}

/// `relation(a, b)`
#[derive(Clone, Debug)]
pub struct Atom {
    /// The relation.
    pub relation: Name,
    /// Its arguments.
    pub arguments: Vec<Expr>,
    /// The whole atom.
    pub span: Span,
}

/// The body of a rule, or a part of it.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A relation holds.
    Atom(Atom),
    /// `a < b`, or `contains(a, b)`.
    Compare(Comparison, Expr, Expr),
    /// `!a`
    Not(Box<Formula>),
    /// `a, b`. Empty, it is `true`.
    And(Vec<Formula>),
    /// `a; b`. Empty, it is `false`.
    Or(Vec<Formula>),
    /// `forall x, y : { guard => conclusion }`
    Forall(Vec<Name>, Box<Formula>, Box<Formula>),
}

/// A test of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// The left is a part of the right.
    Contains,
    NotContains,
    /// The left is a regular expression that matches all of the right.
    Match,
    NotMatch,
}

impl Comparison {
    /// The opposite test. Neither of the two holds for the order of a NaN, or for a malformed pattern.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Contains => Self::NotContains,
            Self::NotContains => Self::Contains,
            Self::Match => Self::NotMatch,
            Self::NotMatch => Self::Match,
        }
    }

    /// How the test is written.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Contains => "contains",
            Self::NotContains => "!contains",
            Self::Match => "match",
            Self::NotMatch => "!match",
        }
    }
}

/// An expression and its place.
#[derive(Clone, Debug)]
pub struct Expr {
    /// The expression.
    pub kind: ExprKind,
    /// Where it is written.
    pub span: Span,
}

/// The forms of expressions.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// `x`
    Variable(String),
    /// `_`
    Wildcard,
    /// `1`, `2u`, `3.0`, `"four"`
    Constant(Constant),
    /// `nil`
    Nil,
    /// `[a, b]`
    Record(Vec<Expr>),
    /// `$Branch(a, b)`
    Branch(Name, Vec<Expr>),
    /// `a + b`, `cat(a, b)`
    Operator(Operator, Vec<Expr>),
    /// `@f(a, b)`
    Call(Name, Vec<Expr>),
    /// `as(a, Type)`
    Cast(Box<Expr>, Applied),
    /// `sum x : { body }`
    Aggregate(Aggregator, Option<Box<Expr>>, Box<Formula>),
}

/// The branch of the built-in list type that `$[]` stands for. No program can spell it.
pub const EMPTY_LIST: &str = "[]";
/// The branch of the built-in list type that `$[head | tail]` stands for.
pub const NONEMPTY_LIST: &str = "[|]";

/// A literal value.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// Digits alone, which may stand for any numeric type.
    Integer(i64),
    /// Digits with a `u`.
    Unsigned(u32),
    /// Digits with a point.
    Float(f32),
    /// Text in quotes.
    Symbol(String),
}

/// How an aggregate combines its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Aggregator {
    Count,
    Sum,
    Min,
    Max,
    Mean,
}

macro_rules! operators {
    ($($variant:ident $spelling:literal,)*) => {
        /// A built-in function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator {
            $(#[doc = concat!("`", $spelling, "`")] $variant,)*
        }

        impl Operator {
            /// How the operator is written.
            pub fn spelling(self) -> &'static str {
                match self { $(Self::$variant => $spelling,)* }
            }
        }
    };
}

operators! {
    Add "+", Subtract "-", Multiply "*", Divide "/", Remainder "%", Power "^", Negate "-",
    BitAnd "band", BitOr "bor", BitXor "bxor", BitNot "bnot",
    ShiftLeft "bshl", ShiftRight "bshr", ShiftRightUnsigned "bshru",
    And "land", Or "lor", Xor "lxor", Not "lnot",
    Min "min", Max "max", Range "range", Ord "ord", Counter "autoinc",
    Concatenate "cat", Length "strlen", Substring "substr",
    ToNumber "to_number", ToUnsigned "to_unsigned", ToFloat "to_float", ToSymbol "to_string",
}
