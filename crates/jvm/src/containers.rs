//! What is written about containers and frameworks: what they make, call, inject and bind. `docs/containers.md` describes
//! each kind of entry. Classes are named as in Java, and a name may have one `*`.

use crate::models::Pattern;

/// The written models.
#[derive(Default)]
pub struct Containers {
    /// The entries that give a mark to all that they name.
    pub marks: Vec<Marking>,
    /// A generic type, and the method that puts the values of its type arguments in an object of it.
    pub holders: Vec<(String, Pattern)>,
    /// The methods that give what an object of the JDK holds.
    pub contents: Vec<Pattern>,
    /// A library's type, and the constructor or static method that makes its bean. Without a name it is the plainest.
    pub defaults: Vec<(String, Pattern)>,
    /// A type, and the subtype that its objects from outside have.
    pub subtypes: Vec<(String, String)>,
    /// An annotation, and an element of it that names a method to call.
    pub invocations: Vec<(String, String)>,
    /// The root element of an XML file, and an element or attribute in it that names a component.
    pub descriptors: Vec<(String, String)>,
}

/// An entry that marks classes, members or calls.
pub struct Marking {
    /// What it says.
    pub mark: Mark,
    /// The name is `@` if the class is an annotation, and empty if no method is meant.
    pub pattern: Pattern,
    /// Whether the annotation of a class counts for its subtypes too.
    pub is_inherited: bool,
}

/// What the names after a mark's word may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marks {
    /// Classes by their own names.
    Names,
    /// Classes by an annotation or a supertype.
    Classes,
    /// Members by an annotation, or methods by a name.
    Members,
    /// Annotations.
    Annotations,
    /// The methods that calls name.
    Calls,
}

macro_rules! marks {
    ($($mark:ident $word:literal $marks:ident,)*) => {
        /// What an entry says of the things that it names.
        #[derive(Clone, Copy, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Mark {
            $($mark,)*
        }

        impl Mark {
            /// Every mark.
            pub const ALL: &[Self] = &[$(Self::$mark,)*];

            /// Its word in files of models, and in facts.
            pub fn word(self) -> &'static str {
                match self { $(Self::$mark => $word,)* }
            }

            /// What it is given to.
            pub fn marks(self) -> Marks {
                match self { $(Self::$mark => Marks::$marks,)* }
            }
        }
    };
}

marks! {
    Framework "framework" Names, Wrapper "wrapper" Names,
    Component "component" Classes, Deployed "deployed" Classes, Extension "extension" Classes,
    Repository "repository" Classes, Entity "entity" Classes, Filled "filled" Classes, Builder "builder" Classes,
    Handler "handler" Members, Called "called" Members, Inject "inject" Members, Factory "factory" Members,
    Accessor "accessor" Members, Creator "creator" Members, Attribute "attribute" Members,
    Named "named" Annotations, Qualifier "qualifier" Annotations, Primary "primary" Annotations,
    Conditional "conditional" Annotations, Imports "imports" Annotations, Passive "passive" Annotations,
    Registers "registers" Calls, Deserializes "deserializes" Calls, Serializes "serializes" Calls, Fills "fills" Calls,
    Stores "stores" Calls, Retrieves "retrieves" Calls,
}

/// A set of marks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct MarkSet(u32);

impl MarkSet {
    pub(crate) fn has(self, mark: Mark) -> bool {
        self.0 & (1 << mark as u32) != 0
    }

    pub(crate) fn add(&mut self, mark: Mark) {
        self.0 |= 1 << mark as u32;
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Mark> {
        Mark::ALL.iter().copied().filter(move |&mark| self.has(mark))
    }
}

impl Extend<Mark> for MarkSet {
    fn extend<I: IntoIterator<Item = Mark>>(&mut self, marks: I) {
        for mark in marks {
            self.add(mark);
        }
    }
}

impl FromIterator<Mark> for MarkSet {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        let mut set = Self::default();
        set.extend(marks);
        set
    }
}
