//! Source maps (JSR 45), which lead from the lines of a generated Java file back to the JSPs that it was made from.
//!
//! ```text
//! *S JSP
//! *F
//! + 0 cart.jsp
//! shop/cart.jsp
//! *L
//! 3#0,2:120,4
//! ```
//!
//! This says that 2 lines of file 0, from line 3 on, became 4 lines of Java each, from line 120 on. Other strata than `JSP`
//! are left alone: Kotlin's tell of inlined functions, and its classes' own lines are already those of the source.

use rustc_hash::FxHashMap;

use super::Malformed;

/// How many of the ranges that begin before a line are searched for it. Jasper's hardly overlap, and this bounds the time
/// that a forged map can take.
const MAX_OVERLAP: usize = 64;

/// The `JSP` stratum of a source map.
pub(crate) struct SourceMap {
    /// The paths within the web application. The first is not always the page: a prelude comes before it.
    pub(crate) files: Vec<String>,
    /// Sorted by their first Java line.
    ranges: Vec<Range>,
}

/// A line of one of a map's files.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub(crate) file: usize,
    pub(crate) number: u32,
}

struct Range {
    first: Line,
    count: u32,
    java: u32,
    /// How many Java lines each line has become. It is 0 if they all share one.
    step: u32,
}

impl SourceMap {
    /// `None` if it is the source map of another language.
    pub(crate) fn parse(text: &str) -> Result<Option<Self>, Malformed> {
        let mut lines = (1..).zip(text.lines().map(str::trim));
        if lines.next().is_none_or(|(_, line)| line != "SMAP") {
            return Err("it does not begin with `SMAP`".to_owned());
        }
        if !lines.any(|(_, line)| is_stratum(line)) {
            return Ok(None);
        }
        let mut map = Self { files: Vec::new(), ranges: Vec::new() };
        let (mut section, mut indexes, mut id) = ("", FxHashMap::default(), 0);
        while let Some((number, line)) = lines.next() {
            let expected = |what: &str| format!("line {number}: expected {what}");
            if line.starts_with("*S") || line.starts_with("*E") {
                map.ranges.sort_by_key(|range| (range.java, range.step > 0));
                return Ok(Some(map));
            } else if line.starts_with('*') {
                section = line;
            } else if section == "*F" && !line.is_empty() {
                let entry = line.trim_start_matches('+').trim_start().split_once(char::is_whitespace);
                let entry = entry.and_then(|(id, name)| Some((id.parse::<u32>().ok()?, name)));
                let (id, name) = entry.ok_or_else(|| expected("a file such as `+ 0 cart.jsp`"))?;
                let path = if line.starts_with('+') { lines.next().map_or(name, |(_, path)| path) } else { name };
                indexes.insert(id, map.files.len());
                map.files.push(path.trim().trim_start_matches('/').replace(char::is_control, "?"));
            } else if section == "*L" && !line.is_empty() {
                let range = Range::parse(line, &mut id, &indexes);
                map.ranges.push(range.ok_or_else(|| expected("lines such as `3#0,2:120,4`, of a listed file"))?);
            }
        }
        Err("it ends before `*E`".to_owned())
    }

    /// Where a line of Java comes from. The code around a page's own comes from nowhere.
    pub(crate) fn origin(&self, java: u32) -> Option<Line> {
        let begun = &self.ranges[..self.ranges.partition_point(|range| range.java <= java)];
        begun.iter().rev().take(MAX_OVERLAP).find_map(|range| range.origin(java))
    }
}

fn is_stratum(line: &str) -> bool {
    line.strip_prefix("*S").is_some_and(|name| name.trim() == "JSP")
}

impl Range {
    /// A range without the `id` of a file has that of the last one.
    fn parse(text: &str, id: &mut u32, indexes: &FxHashMap<u32, usize>) -> Option<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let (source, java) = text.split_once(':')?;
        let (source, count) = source.split_once(',').unwrap_or((source, "1"));
        let (java, step) = java.split_once(',').unwrap_or((java, "1"));
        let mut first = source;
        if let Some((line, file)) = source.split_once('#') {
            (first, *id) = (line, number(file)?);
        }
        let first = Line { file: *indexes.get(id)?, number: number(first)? };
        Some(Self { first, count: number(count)?, java: number(java)?, step: number(step)? })
    }

    fn origin(&self, java: u32) -> Option<Line> {
        let distance = java - self.java;
        let offset = if distance == 0 { 0 } else { distance.checked_div(self.step)? };
        let number = self.first.number.checked_add(offset)?;
        (offset < self.count).then_some(Line { number, ..self.first })
    }
}
