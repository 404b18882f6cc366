//! From the name of an analysis and its options to its program.

use std::path::Path;

use anyhow::{Result, bail};
use whither_datalog::{Input, Library};

use super::Rules;

/// The analysis that summarises the JDK.
pub const SHARP: &str = "sharp";
/// The longest context.
const MAX_DEPTH: usize = 8;
const DEFAULT_CONTEXT_BITS: u16 = 512;
const MAX_CONTEXT_BITS: u16 = 900;

/// How an analysis keeps its contexts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contexts {
    /// A fact names the contexts of its variable and of its object.
    #[default]
    Explicit,
    /// A fact says how the two differ.
    Transformer,
}

/// The methods that cloning gives contexts to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cloned {
    /// The application's.
    #[default]
    App,
    /// The JDK's too.
    All,
}

/// The choices that go with the name of an analysis.
#[derive(Clone, Default, PartialEq)]
pub struct Variant {
    /// How contexts are represented.
    pub contexts: Contexts,
    /// Whether only what a first pass picks gets contexts.
    pub selective: bool,
    /// With cloning, the methods that get a context for each call path.
    pub clone: Option<Cloned>,
    /// With cloning, the most bits of a context.
    pub context_bits: Option<u16>,
}

/// `2-obj+H` in its parts.
pub(crate) struct Sensitivity<'a> {
    /// The length of a method's context.
    pub(crate) depth: usize,
    pub(crate) flavour: &'a str,
    /// The length of an object's context.
    pub(crate) heap_depth: usize,
}

impl<'a> Sensitivity<'a> {
    const NONE: Self = Self { depth: 0, flavour: "call", heap_depth: 0 };

    pub(crate) fn parse(name: &'a str) -> Option<Self> {
        let (depth, rest) = name.split_once('-')?;
        let (flavour, heap_depth) = match rest.strip_suffix('H').and_then(|rest| rest.rsplit_once('+')) {
            Some((flavour, heap)) => (flavour, if heap.is_empty() { 1 } else { heap.parse().ok()? }),
            None => (rest, 0),
        };
        Some(Self { depth: depth.parse().ok().filter(|&depth| depth > 0)?, flavour, heap_depth })
    }
}

/// The file of rules for an analysis that clones.
fn cloning(name: &str) -> Option<&'static str> {
    match name {
        "cloning" => Some("cloning/objects"),
        "cloning-types" => Some("cloning/types"),
        _ => None,
    }
}

pub(crate) fn is_cloning(name: &str) -> bool {
    cloning(name).is_some()
}

impl Rules {
    /// The program of an analysis.
    pub fn analysis(&self, name: &str, variant: &Variant) -> Result<Input> {
        if name == SHARP {
            if *variant != Variant::default() {
                bail!(
                    "`sharp` chooses its own contexts, and takes none of --selective, --contexts, --clone and --context-bits"
                );
            }
            return Ok(self.program(SHARP, "#include \"sharp.dl\"\n"));
        }
        let Sensitivity { depth, flavour, heap_depth } = self.sensitivity(name, variant)?;
        let start = |depth: usize| vec!["\"start\""; depth].join(", ");
        let mut text = format!("MethodStart($[{}]).\nHeapStart($[{}]).\n", start(depth), start(heap_depth));
        if is_cloning(name) {
            let cloned = if variant.clone == Some(Cloned::All) { "Live" } else { "ApplicationCode" };
            let bits = variant.context_bits.unwrap_or(DEFAULT_CONTEXT_BITS);
            text += &format!("#define CONTEXT_BITS {bits}\nHasClones(m) :- {cloned}(m).\n");
        }
        let is_transformer = variant.contexts == Contexts::Transformer && depth > 0;
        let files = [
            "contexts/strings",
            "analysis",
            "results",
            cloning(name).unwrap_or("contexts/projection"),
            if is_transformer { "contexts/transformer" } else { "contexts/explicit" },
            if variant.selective { "contexts/selective" } else { "contexts/everywhere" },
        ];
        text.extend(files.map(|file| format!("#include \"{file}.dl\"\n")));
        // With `--selective` the first pass has these.
        if !variant.selective {
            text += "#include \"runtime.dl\"\nReached(m) :- Live(m).\n";
        }
        let mut input = self.program(name, &text);
        match self.file(&format!("flavours/{flavour}.dl")) {
            Some(file) => input.add_text(&file.name, file.text),
            None => input.add_file(Path::new(flavour))?,
        }
        Ok(input)
    }

    /// The contexts of an analysis other than `sharp`. It fails if there is none of that name, or the options do not fit.
    fn sensitivity<'a>(&self, name: &'a str, variant: &Variant) -> Result<Sensitivity<'a>> {
        if is_cloning(name) && (variant.selective || variant.contexts != Contexts::default()) {
            bail!("--selective and --contexts are for analyses such as `2-obj+H`; `{name}` has --clone");
        }
        if !is_cloning(name) && (variant.clone.is_some() || variant.context_bits.is_some()) {
            bail!("--clone and --context-bits need `-a cloning` or `-a cloning-types`");
        }
        if variant.context_bits > Some(MAX_CONTEXT_BITS) {
            bail!("a context has at most {MAX_CONTEXT_BITS} bits");
        }
        if name == "ci" && variant.selective {
            bail!("--selective needs an analysis with contexts, such as `2-obj+H`");
        }
        if name == "ci" || is_cloning(name) {
            return Ok(Sensitivity::NONE);
        }
        let is_flavour =
            |flavour: &str| flavour.ends_with(".dl") || self.file(&format!("flavours/{flavour}.dl")).is_some();
        let Some(found) = Sensitivity::parse(name).filter(|it| is_flavour(it.flavour)) else {
            bail!(
                "there is no analysis `{name}`; it can be `sharp`, `ci`, `cloning`, `cloning-types`, or a depth, a flavour and \
                 perhaps a heap depth, as in `1-call`, `2-obj+H` or `3-type+2H`. A flavour is `call`, \
                 `obj`, `type` or a .dl file"
            );
        };
        if found.depth > MAX_DEPTH || found.heap_depth > found.depth {
            bail!("`{name}`: a context has at most {MAX_DEPTH} elements, and an object's no more than a method's");
        }
        Ok(found)
    }
}
