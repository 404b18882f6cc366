//! Programs in bddbddb's format, as its files have them and as Whaley and Lam print them.
//!
//! A program is translated to Soufflé's language line by line, so that messages name the right place. An
//! element of a domain is its number.

mod rules;
mod statements;
mod tuples;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use rustc_hash::FxHashMap;
use whither_store::text::{read_lines, with_newlines};

use self::statements::{Statement, Token};
use crate::load::Input;

const MAX_INCLUDES: usize = 64;
/// The directives that only tune or trace bddbddb.
const IGNORED: [&str; 11] = [
    "bddcache",
    "bddminfree",
    "bddnodes",
    "findbestorder",
    "incremental",
    "noisy",
    "report_stats",
    "singleignore",
    "split_all_rules",
    "strict",
    "trace",
];

struct Domain {
    name: String,
    size: u128,
    /// The names of its first elements, and the first element of each name.
    elements: Vec<String>,
    numbers: FxHashMap<String, usize>,
}

#[derive(Default)]
struct Relation {
    name: String,
    /// For each column its name, its domain, and its copy of that.
    columns: Vec<(String, usize, usize)>,
    is_input: bool,
    is_output: bool,
    prints_tuples: bool,
    prints_size: bool,
}

/// What a program says about its files.
pub(crate) struct Translation {
    /// Where they are.
    directory: PathBuf,
    is_directory_fixed: bool,
    domains: Vec<Domain>,
    relations: Vec<Relation>,
    /// The last `.bddvarorder`.
    order: Option<String>,
    included: usize,
    pub(crate) warnings: Vec<String>,
}

/// Whether a program is bddbddb's: it declares nothing as Soufflé does, and a domain or its name says so.
pub(crate) fn recognizes(path: &Path, text: &str) -> bool {
    let is_own = |line: &str| {
        statements::domain(line).is_some() || [".basedir", ".bddvarorder"].iter().any(|it| line.starts_with(it))
    };
    let has_extension = path.extension().is_some_and(|it| it == "datalog" || it == "dtl");
    let is_souffles = |line: &str| !line.starts_with('#') && line.contains(".decl ") || line.starts_with("#include");
    let lines = || text.split(['\n', '\r']).map(str::trim);
    !lines().any(is_souffles) && (has_extension || lines().any(is_own))
}

/// `name` as a name in Soufflé's language.
fn identifier(name: &str) -> String {
    let escape =
        |c: char| if c.is_ascii_alphanumeric() || c == '_' { c.to_string() } else { format!("_{:x}_", c as u32) };
    let is_taken =
        whither_syntax::RESERVED.contains(&name) || ["number", "unsigned", "float", "symbol", "List"].contains(&name);
    name.chars().map(escape).chain(is_taken.then(|| "_".to_owned())).collect()
}

impl Translation {
    /// Adds the program with this `text` to `input`. Its files are in `directory`, or else where it says.
    pub(crate) fn new(path: &Path, text: &str, directory: Option<&Path>, input: &mut Input) -> Result<Self> {
        let mut translation = Self {
            directory: directory.or(path.parent()).unwrap_or(Path::new("")).to_owned(),
            is_directory_fixed: directory.is_some(),
            domains: Vec::new(),
            relations: Vec::new(),
            order: None,
            included: 0,
            warnings: Vec::new(),
        };
        translation.file(path, &with_newlines(text), input)?;
        if let Some(order) = &translation.order {
            let order =
                translation.translate_order(order).with_context(|| format!("{}: .bddvarorder", path.display()))?;
            input.add_text(".bddvarorder", &format!(".pragma \"bdd-order\" \"{order}\"\n"));
        }
        Ok(translation)
    }

    fn file(&mut self, path: &Path, text: &str, input: &mut Input) -> Result<()> {
        let (mut translated, mut lines) = (String::new(), 1);
        for (line, statement) in statements::split(text) {
            let place = format!("{}:{line}", path.display());
            translated += &"\n".repeat(line - std::mem::replace(&mut lines, line));
            let known = self.warnings.len();
            translated += &statement.and_then(|it| self.statement(it, path, input)).with_context(|| place.clone())?;
            self.warnings[known..].iter_mut().for_each(|warning| *warning = format!("{place}: {warning}"));
        }
        input.add_read(path, translated + "\n");
        Ok(())
    }

    fn statement(&mut self, statement: Statement<'_>, path: &Path, input: &mut Input) -> Result<String> {
        match statement {
            Statement::Domain(name, size, map) => return self.domain(name, size, map),
            Statement::Relation(tokens) => return self.relation(&tokens),
            Statement::Rule(tokens) => return self.rule(&tokens),
            Statement::Directive("basedir", _) if self.is_directory_fixed => {}
            Statement::Directive("basedir", name) => self.directory.push(name),
            Statement::Directive("bddvarorder", order) => self.order = Some(order.to_owned()),
            Statement::Directive("include", name) => {
                self.included += 1;
                if self.included > MAX_INCLUDES {
                    bail!("a program can have at most {MAX_INCLUDES} `.include`s; does a file include itself?");
                }
                let beside = path.with_file_name(name);
                let found = if beside.exists() { beside } else { self.directory.join(name) };
                self.file(&found, &read_lines(&found)?, input)?;
            }
            Statement::Directive(name, _) if IGNORED.contains(&name) => {}
            Statement::Directive(name, _) => bail!("bddbddb's directive `.{name}` is not supported"),
        }
        Ok(String::new())
    }

    fn domain(&mut self, name: &str, size: u128, map: Option<&str>) -> Result<String> {
        if size == 0 || self.domains.iter().any(|domain| domain.name == name) {
            bail!("the domain `{name}` {}", if size == 0 { "has no elements" } else { "is declared twice" });
        }
        let mut elements = Vec::new();
        match map.map(|map| self.directory.join(map)) {
            Some(path) if path.exists() => {
                elements.extend(read_lines(&path)?.lines().map(|line| line.trim().to_owned()))
            }
            Some(path) => {
                self.warnings.push(format!("there is no {}, so the elements of `{name}` have no names", path.display()))
            }
            None => {}
        }
        while elements.pop_if(|last| last.is_empty()).is_some() {}
        let numbers = elements.iter().cloned().enumerate().rev().map(|(number, name)| (name, number)).collect();
        self.domains.push(Domain { name: name.to_owned(), size, elements, numbers });
        Ok(format!(".type {} <: unsigned", identifier(name)))
    }

    /// `V1` as the domain `V` and its copy.
    fn physical(&self, word: &str) -> Result<(usize, Option<usize>)> {
        let find = |name: &str| self.domains.iter().position(|domain| domain.name == name);
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let found =
            find(word).map(|it| (it, None)).or_else(|| Some((find(stem)?, Some(word[stem.len()..].parse().ok()?))));
        found.ok_or_else(|| anyhow!("there is no domain `{word}`"))
    }

    /// `vP (variable : V0, heap : H0) output`, or with `output` in front.
    fn relation(&mut self, tokens: &[Token<'_>]) -> Result<String> {
        let position = |mark| tokens.iter().position(|it| *it == Token::Mark(mark));
        let (open, close) = position("(").zip(position(")")).filter(|(open, close)| open < close).unwrap_or_default();
        let [before @ .., Token::Word(name)] = &tokens[..open] else {
            bail!("expected a domain, a relation or a rule")
        };
        let (mut relation, mut copies) = (Relation { name: (*name).to_owned(), ..Relation::default() }, Vec::new());
        for column in tokens[open + 1..close].split(|it| *it == Token::Mark(",")) {
            let [Token::Word(name), Token::Mark(":"), Token::Word(domain)] = column else {
                bail!("expected a column such as `variable : V`, or a rule that ends in `.`");
            };
            let (domain, copy) = self.physical(domain)?;
            relation.columns.push(((*name).to_owned(), domain, copy.unwrap_or_default()));
            copies.push(copy);
        }
        for (at, option) in before.iter().chain(&tokens[close + 1..]).enumerate() {
            match option {
                Token::Word("input" | "inputtuples") => relation.is_input = true,
                Token::Word("output" | "outputtuples") => relation.is_output = true,
                Token::Word("printtuples") => relation.prints_tuples = true,
                Token::Word("printsize") => relation.prints_size = true,
                // Priorities and constraints on the order, as in `pri=2` and `a<b`, change no result.
                Token::Word(_)
                    if at >= before.len() && tokens[close..].iter().any(|it| matches!(it, Token::Mark("=" | "<"))) => {}
                Token::Mark("=" | "<") => {}
                other => bail!("the option `{other}` of a relation is not supported"),
            }
        }
        let pinned: Option<Vec<String>> = copies.iter().map(|copy| Some((*copy)?.to_string())).collect();
        let pin =
            pinned.map(|copies| format!(" .pragma \"bdd-columns\" \"{} {}\"", identifier(name), copies.join(" ")));
        Ok(self.declare(relation)? + &pin.unwrap_or_default())
    }

    fn declare(&mut self, mut relation: Relation) -> Result<String> {
        if self.relations.iter().any(|it| it.name == relation.name) {
            bail!("the relation `{}` is declared twice", relation.name);
        }
        let mut columns = Vec::new();
        for at in 0..relation.columns.len() {
            let (earlier, rest) = relation.columns.split_at_mut(at);
            let (name, domain, copy) = &mut rest[0];
            while earlier.iter().any(|it| (it.1, it.2) == (*domain, *copy)) {
                *copy += 1;
            }
            columns.push(format!("{}_{at}: {}", identifier(name), identifier(&self.domains[*domain].name)));
        }
        let name = identifier(&relation.name);
        let is_kept = relation.is_output || relation.prints_tuples;
        let directive = if is_kept { ".output" } else { ".printsize" };
        let kept = if is_kept || relation.prints_size { format!(" {directive} {name}") } else { String::new() };
        self.relations.push(relation);
        Ok(format!(".decl {name}({}){kept}", columns.join(", ")))
    }

    /// `F0_V1xV0` as `F[0] V[1]*V[0]`.
    fn translate_order(&self, order: &str) -> Result<String> {
        let mut groups = Vec::new();
        for group in order.split('_') {
            let (mut places, mut rest) = (Vec::new(), group);
            while !rest.is_empty() {
                let is_end = |&(at, c): &(usize, char)| c == 'x' && rest[..at].ends_with(|c: char| c.is_ascii_digit());
                let end = rest.char_indices().find(is_end).map_or(rest.len(), |it| it.0);
                let (domain, copy) = self.physical(&rest[..end])?;
                if self.relations.iter().flat_map(|it| &it.columns).any(|column| column.1 == domain) {
                    places.push(
                        identifier(&self.domains[domain].name) + &copy.map(|it| format!("[{it}]")).unwrap_or_default(),
                    );
                }
                rest = rest.get(end + 1..).unwrap_or_default();
            }
            groups.push(places.join("*"));
        }
        Ok(groups.join(" "))
    }
}
