//! The rule files that are built into the binary, and the analyses that they make.

use std::path::Path;

use anyhow::{Result, bail};

use crate::load::Input;

/// How the names of built-in files start, in messages and between them.
pub(crate) const PREFIX: &str = "<rules>/";
/// The macros that options set. A program that includes the built-in files itself has to define them.
pub(crate) const PARAMETERS: &[&str] = &["CONTEXT_BITS", "MAX_DEPTH", "MAX_LENGTH"];
/// The analysis that summarises the JDK.
pub(crate) const SHARP: &str = "sharp";
/// The longest context.
const MAX_DEPTH: usize = 8;

/// The path below `rules` of each file of rules or models, and its text.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// The name and text of the built-in file at `path`.
pub(crate) fn file(path: &str) -> Option<(String, &'static str)> {
    FILES.iter().find(|file| file.0 == path).map(|(name, text)| (format!("{PREFIX}{name}"), *text))
}

/// The names of the built-in checks.
pub(crate) fn checks() -> impl Iterator<Item = &'static str> {
    let names = FILES.iter().filter_map(|file| file.0.strip_prefix("checks/")?.strip_suffix(".dl"));
    names.filter(|&name| name != "stored" && !name.contains('/'))
}

/// The name and text of each built-in file of models.
pub(crate) fn models() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().copied().filter(|file| file.0.ends_with(".models"))
}

pub(crate) fn is_built_in(name: &str) -> bool {
    name.starts_with(PREFIX)
}

/// How an analysis keeps its contexts.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum Contexts {
    /// A fact names the contexts of its variable and of its object
    #[default]
    Explicit,
    /// A fact says how the two differ
    Transformer,
}

/// The choices that go with the name of an analysis.
#[derive(Default, clap::Args)]
pub(crate) struct Variant {
    /// How contexts are represented
    #[arg(long, value_enum, default_value_t)]
    pub(crate) contexts: Contexts,
    /// Give contexts only to the methods and objects that a first pass without contexts picks
    #[arg(long)]
    pub(crate) selective: bool,
    /// With cloning, the methods that get a context for each call path [default: app]
    #[arg(long, value_enum)]
    pub(crate) clone: Option<Cloned>,
    /// With cloning, the most bits of a context; past them, paths are merged and that is reported [default: 512]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=900))]
    context_bits: Option<u16>,
}

/// The methods that cloning gives contexts to.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum Cloned {
    /// The application's
    #[default]
    App,
    /// The JDK's too
    All,
}

/// The file of rules for an analysis that clones.
pub(crate) fn cloning(name: &str) -> Option<&'static str> {
    [("cloning", "cloning/objects"), ("cloning-types", "cloning/types")].iter().find(|it| it.0 == name).map(|it| it.1)
}

/// `2-obj+H` as 2, `obj` and 1.
pub(crate) fn parse(name: &str) -> Option<(usize, &str, usize)> {
    let (methods, rest) = name.split_once('-')?;
    let (flavour, heap) = match rest.strip_suffix('H').and_then(|rest| rest.rsplit_once('+')) {
        Some((flavour, heap)) => (flavour, if heap.is_empty() { 1 } else { heap.parse().ok()? }),
        None => (rest, 0),
    };
    Some((methods.parse().ok().filter(|&depth| depth > 0)?, flavour, heap))
}

/// The program of an analysis.
pub(crate) fn analysis(name: &str, variant: &Variant) -> Result<Input> {
    let cloning = cloning(name);
    if name == SHARP {
        return sharp(variant);
    }
    let (methods, flavour, heap) = match parse(name) {
        _ if cloning.is_some() && (variant.selective || variant.contexts != Contexts::default()) => {
            bail!("--selective and --contexts are for analyses such as `2-obj+H`; `{name}` has --clone")
        }
        _ if cloning.is_none() && (variant.clone.is_some() || variant.context_bits.is_some()) => {
            bail!("--clone and --context-bits need `-a cloning` or `-a cloning-types`")
        }
        _ if name == "ci" && variant.selective => {
            bail!("--selective needs an analysis with contexts, such as `2-obj+H`")
        }
        _ if name == "ci" || cloning.is_some() => (0, "call", 0),
        Some(found) if found.1.ends_with(".dl") || file(&format!("flavours/{}.dl", found.1)).is_some() => found,
        _ => bail!(
            "there is no analysis `{name}`; it can be `sharp`, `ci`, `cloning`, `cloning-types`, or a depth, a flavour and \
             perhaps a heap depth, as in `1-call`, `2-obj+H` or `3-type+2H`. A flavour is `call`, \
             `obj`, `type` or a .dl file"
        ),
    };
    if methods > MAX_DEPTH || heap > methods {
        bail!("`{name}`: a context has at most {MAX_DEPTH} elements, and an object's no more than a method's");
    }
    let start = |depth: usize| vec!["\"start\""; depth].join(", ");
    let is_transformer = variant.contexts == Contexts::Transformer && methods > 0;
    let mut text = format!("MethodStart($[{}]).\nHeapStart($[{}]).\n", start(methods), start(heap));

    if cloning.is_some() {
        let cloned = if variant.clone == Some(Cloned::All) { "Live" } else { "ApplicationCode" };
        text +=
            &format!("#define CONTEXT_BITS {}\nHasClones(m) :- {cloned}(m).\n", variant.context_bits.unwrap_or(512));
    }
    let files = [
        "contexts/strings",
        "analysis",
        "results",
        cloning.unwrap_or("contexts/projection"),
        if is_transformer { "contexts/transformer" } else { "contexts/explicit" },
        if variant.selective { "contexts/selective" } else { "contexts/everywhere" },
    ];
    text.extend(files.map(|file| format!("#include \"{file}.dl\"\n")));
    // With `--selective` the first pass has these.
    text += if variant.selective { "" } else { "#include \"runtime.dl\"\nReached(m) :- Live(m).\n" };
    let mut input = Input::default();
    input.add_text(&format!("{PREFIX}{name}"), &text);
    match file(&format!("flavours/{flavour}.dl")) {
        Some((name, text)) => input.add_text(&name, text),
        None => input.add_file(Path::new(flavour))?,
    }
    Ok(input)
}

fn sharp(variant: &Variant) -> Result<Input> {
    let has_options = variant.selective || variant.contexts != Contexts::default();
    if has_options || variant.clone.is_some() || variant.context_bits.is_some() {
        bail!(
            "`sharp` chooses its own contexts, and takes none of --selective, --contexts, --clone and --context-bits"
        );
    }
    let mut input = Input::default();
    input.add_text(&format!("{PREFIX}{SHARP}"), "#include \"sharp.dl\"\n");
    Ok(input)
}
