//! What is written about the JDK and other libraries, where their signatures do not say enough. `docs/models.md` describes each kind of entry.

/// The written models. Classes are named as in Java, and a name may have one `*`.
#[derive(Default)]
pub struct Models {
    /// What is said of whole classes.
    pub classes: Vec<(ClassTrait, String)>,
    /// The name of a family, and some classes that belong to it.
    pub families: Vec<(String, String)>,
    /// The names that type parameters and fields go by.
    pub slots: Vec<SlotName>,
    /// What is said of methods and fields.
    pub members: Vec<Model>,
}

/// What a class is like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClassTrait {
    /// One object stands for all of its kind that the JDK makes.
    Value,
    /// Its type arguments only name types, as that of `Class<T>` does.
    Token,
    /// Nothing is ever put in it.
    ReadOnly,
}

/// A name for a type parameter or a field. All that have one name are one slot.
pub struct SlotName {
    /// The name.
    pub name: String,
    /// The class that declares the member.
    pub class: String,
    /// The type parameter or field.
    pub member: String,
}

/// The members that an entry is about. Each part may have one `*`.
#[derive(Clone)]
pub struct Pattern {
    /// The class.
    pub class: String,
    /// The name of the member.
    pub name: String,
    /// The types of its parameters, with commas between them.
    pub parameters: String,
}

/// An entry about some members.
#[derive(Clone)]
pub struct Model {
    /// The members.
    pub patterns: Vec<Pattern>,
    /// Whether it holds for the members of subtypes too.
    pub is_inherited: bool,
    /// Whether it is about the JDK calling the application's override of such a member.
    pub is_callback: bool,
    /// What they do.
    pub effects: Vec<Effect>,
}

/// An operand, a store such as `@threads`, or a variable of the model's own; and then the slots to follow from it.
#[derive(Clone)]
pub struct Place {
    /// Where it starts.
    pub root: String,
    /// `[]` is the elements of an array.
    pub slots: Vec<String>,
}

/// What a member does, beside what its signature says.
#[derive(Clone)]
pub enum Effect {
    /// The signature is not followed for this operand.
    Ignore(String),
    /// Nothing is put in `this`, or in the collections among the `args`.
    Reads(String),
    /// It is done with its arguments when it returns.
    Brief,
    /// It is not, although another entry says so.
    Keeps,
    /// It may run the application's code on another thread.
    Async,
    /// It runs none of the code that its receiver has or keeps.
    Idle,
    /// Objects go from the first place to the second.
    Flow(Place, Place),
    /// The JDK's methods that these objects override are called.
    Hand(Place),
    /// These objects may come back from any call that gives their type.
    Share(Place),
    /// These objects are thrown.
    Throw(Place),
    /// A new object of the class goes to the place.
    Make(String, Place),
    /// A new array, of the type of each in the first place, goes to the second.
    Renew(Place, Place),
    /// The application's subclasses of the class are found by name. Their new objects go to the place, or else the JDK
    /// uses them. `%` stands for the class of the result.
    Find(String, Option<Place>),
    /// A method is called.
    Call {
        /// The class that declares it, and its name.
        method: (String, String),
        /// The receiver, and then the arguments.
        operands: Vec<Place>,
        /// Where its result goes.
        result: Option<Place>,
    },
}

impl Effect {
    /// The names that its places start with.
    pub(crate) fn roots(&self) -> Vec<&str> {
        let places = match self {
            Self::Ignore(operand) | Self::Reads(operand) => return vec![operand],
            Self::Brief | Self::Keeps | Self::Async | Self::Idle => Vec::new(),
            Self::Flow(from, to) | Self::Renew(from, to) => vec![from, to],
            Self::Hand(place) | Self::Share(place) | Self::Throw(place) | Self::Make(_, place) => vec![place],
            Self::Find(_, to) => to.iter().collect(),
            Self::Call { operands, result, .. } => operands.iter().chain(result).collect(),
        };
        places.into_iter().map(|it| it.root.as_str()).collect()
    }
}

/// The number in a name like `arg0`.
pub fn argument_position(name: &str) -> Option<usize> {
    let digits = name.strip_prefix("arg")?;
    digits.parse::<u8>().ok().filter(|number| number.to_string() == digits).map(usize::from)
}

/// Whether `text` fits a `pattern` that may have one `*`.
pub(crate) fn fits(pattern: &str, text: &str) -> bool {
    match pattern.split_once('*') {
        Some((before, after)) => text.strip_prefix(before).is_some_and(|rest| rest.ends_with(after)),
        None => pattern == text,
    }
}

/// A member, as patterns are compared with it.
pub(crate) struct Subject<'a> {
    /// Its class, and then all of that class's ancestors.
    pub(crate) classes: &'a [String],
    pub(crate) name: &'a str,
    pub(crate) parameters: &'a str,
}

impl Models {
    pub(crate) fn is(&self, wanted: ClassTrait, class: &str) -> bool {
        self.classes.iter().any(|(found, pattern)| *found == wanted && fits(pattern, class))
    }

    /// The part of the libraries that a class belongs to. Unless an entry says otherwise, that is the first two parts of
    /// its package.
    pub(crate) fn family(&self, class: &str) -> String {
        match self.families.iter().find(|it| fits(&it.1, class)) {
            Some((family, _)) => family.clone(),
            None => Vec::from_iter(class.rsplit_once('.').map_or("", |it| it.0).split('.').take(2)).join("."),
        }
    }

    pub(crate) fn effects(&self, subject: &Subject<'_>, is_callback: bool) -> Vec<&Effect> {
        let applies = |model: &&Model| model.is_callback == is_callback && model.is_about(subject);
        self.members.iter().filter(applies).flat_map(|model| &model.effects).collect()
    }
}

impl Model {
    pub(crate) fn is_about(&self, subject: &Subject<'_>) -> bool {
        let classes = if self.is_inherited { subject.classes } else { &subject.classes[..1] };
        self.patterns.iter().any(|it| it.names(subject) && classes.iter().any(|class| fits(&it.class, class)))
    }
}

impl Pattern {
    /// Whether it fits the member, whatever the class.
    fn names(&self, subject: &Subject<'_>) -> bool {
        fits(&self.name, subject.name) && fits(&self.parameters, subject.parameters)
    }
}
