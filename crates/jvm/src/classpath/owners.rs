//! Which jars are the user's own, and which are dependencies.
//!
//! A Spring Boot jar, a war or an ear holds both kinds in one folder. A jar there is taken for one of the user's modules
//! if the archive says so, or if it comes from the same *organisation* as the archive: `com.acme.shop` and `com.acme.mail`
//! do, but `org.apache.fop` and `org.apache.commons` do not. The user's patterns decide before any of that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{self, Layout};
use super::manifest::Manifest;
use super::{Coordinates, File};

/// The first parts of names that are reversed domains, beside those of two letters.
const DOMAINS: [&str; 10] = ["com", "org", "net", "edu", "gov", "info", "dev", "tech", "cloud", "software"];
/// What follows a country, as in `uk.co.acme`.
const SECTORS: [&str; 8] = ["co", "com", "org", "net", "gov", "go", "ac", "edu"];
/// The domains that many unrelated projects share.
const UMBRELLAS: [&str; 14] = [
    "org.apache",
    "org.codehaus",
    "org.eclipse",
    "org.glassfish",
    "org.jboss",
    "org.springframework",
    "com.github",
    "com.gitlab",
    "com.google",
    "com.sun",
    "io.github",
    "io.gitlab",
    "net.sf",
    "net.sourceforge",
];
/// The package into which Jasper compiles JSPs.
const PAGES: &str = "org.apache.jsp";
/// These say nothing of who wrote an archive: copies of APIs, compiled JSPs, and the group that a project inherits from
/// Spring Boot's parent if it states none.
const NOBODY: [&str; 4] = ["javax", "jakarta", PAGES, "org.springframework.boot"];

/// The start of a package or a Maven group that says whose it is.
fn organisation(name: &str) -> &str {
    let start = |parts: usize| name.match_indices('.').nth(parts - 1).map_or(name, |(end, _)| &name[..end]);
    let (first, second) = (start(1), name.split('.').nth(1).unwrap_or_default());
    let is_country = first.len() == 2;
    if !is_country && !DOMAINS.contains(&first) {
        first
    } else if UMBRELLAS.contains(&start(2)) || is_country && SECTORS.contains(&second) {
        start(3)
    } else {
        start(2)
    }
}

/// That of a class, which is named with dots.
fn organisation_of_class(name: &str) -> &str {
    organisation(name.rsplit_once('.').map_or("", |parts| parts.0))
}

/// How many of the classes below `roots` each organisation has.
fn census(files: &[File], roots: &[&str]) -> FxHashMap<String, usize> {
    let mut counts = FxHashMap::default();
    for file in files.iter().filter(|file| layout::is_class(&file.name) && !file.name.contains("META-INF/")) {
        let name = roots.iter().find_map(|root| file.name.strip_prefix(root));
        if let Some(name) = name.filter(|&name| name != "module-info.class") {
            let package = name.rsplit_once('/').map_or("", |parts| parts.0).replace('/', ".");
            *counts.entry(organisation(&package).to_owned()).or_default() += 1;
        }
    }
    counts
}

/// What is known of who wrote an archive that holds jars.
#[derive(Default)]
pub(super) struct Author {
    groups: FxHashSet<String>,
    organisations: FxHashSet<String>,
    /// The file of Spring Boot's `Start-Class`.
    start_class: Option<String>,
    /// The jars that Spring Boot's index of layers has with the application's classes.
    layered: Vec<String>,
}

impl Author {
    /// Learns from an archive that is certainly the user's. `layers` is the text of its `layers.idx`.
    pub(super) fn learn(
        &mut self,
        layout: Layout,
        files: &[File],
        manifest: &Manifest,
        of: &Coordinates,
        layers: &str,
    ) {
        // What lies at the top of a Boot jar or an executable war is a launcher.
        let below = Vec::from_iter(layout.roots(false).iter().copied().filter(|root| !root.is_empty()));
        let has_launcher = files.iter().any(|file| layout.nests(&file.name));
        let counts = census(files, if has_launcher { &below } else { layout.roots(false) });
        // A few classes in a library's packages are patches of it.
        let all: usize = counts.values().sum();
        self.organisations.extend(counts.into_iter().filter(|(_, count)| 4 * count >= all).map(|it| it.0));
        if let Some(class) = manifest.name("Start-Class") {
            self.organisations.insert(organisation_of_class(class).to_owned());
            self.start_class = Some(format!("{}.class", class.replace('.', "/")));
        }
        if let Some(group) = of.group.as_deref().filter(|group| !NOBODY.contains(group)) {
            self.organisations.insert(organisation(group).to_owned());
            self.groups.insert(group.to_owned());
        }
        self.organisations.retain(|it| !NOBODY.contains(&it.as_str()));
        self.layered.extend(application_layer(layers).map(str::to_owned));
    }

    /// Why the nested jar at `place` is one of this author's modules, if it is.
    pub(super) fn claims(&self, place: &str, files: &[File], coordinates: &Coordinates) -> Option<String> {
        if self.layered.iter().any(|jar| place.replace('\\', "/").ends_with(&format!("/{jar}"))) {
            return Some("layers.idx has it with the application".to_owned());
        }
        if files.iter().any(|file| Some(&file.name) == self.start_class.as_ref()) {
            return Some("it has the Start-Class".to_owned());
        }
        if let Some(group) = &coordinates.group
            && self.groups.iter().any(|own| organisation(own) == organisation(group))
        {
            return Some(format!("its Maven group is {group}"));
        }
        let counts = census(files, &[""]);
        let all: usize = counts.values().sum();
        if all > 0 && counts.get(PAGES) == Some(&all) {
            return Some("it has compiled JSPs".to_owned());
        }
        let (name, _) = counts.iter().find(|(name, count)| 2 * **count > all && self.organisations.contains(*name))?;
        Some(if name.is_empty() {
            "its classes have no package".to_owned()
        } else {
            format!("its packages are {name}.*")
        })
    }
}

/// The jars of the layer `application`, where Spring Boot's plugins put the other modules of a build.
fn application_layer(index: &str) -> impl Iterator<Item = &str> {
    let items = index.lines().filter_map(|line| line.trim().strip_prefix('-')).map(str::trim);
    let unquoted = |item| str::trim_matches(item, ['"', '\'', ':']);
    let layer = items.skip_while(move |item| !(item.ends_with(':') && unquoted(item) == "application")).skip(1);
    layer.take_while(|item| !item.ends_with(':')).map(unquoted).filter(|item| layout::has_extension(item, &["jar"]))
}

/// What the user says of some jars.
#[derive(Clone)]
pub(super) struct Pattern {
    pub(super) text: String,
    pub(super) is_own: bool,
    pub(super) is_used: bool,
}

impl Pattern {
    pub(super) fn option(&self) -> String {
        format!("{} {}", if self.is_own { "--own" } else { "--dependency" }, self.text)
    }

    /// It is compared with the end of the jar's path, with and without `.jar`, and with `group:artifact`.
    fn fits(&self, place: &str, coordinates: &Coordinates) -> bool {
        let place = place.trim_end_matches(['/', '\\']).replace('\\', "/");
        let parts = self.text.matches('/').count() + 1;
        let end = place.rmatch_indices('/').nth(parts - 1).map_or(&*place, |(slash, _)| &place[slash + 1..]);
        let artifact = coordinates.artifact.as_deref();
        let full = coordinates.group.as_deref().zip(artifact).map(|(group, artifact)| format!("{group}:{artifact}"));
        let names = [Some(end), end.strip_suffix(".jar"), artifact, full.as_deref(), coordinates.group.as_deref()];
        names.into_iter().flatten().any(|name| matches(&self.text, name))
    }
}

/// The pattern that decides about a jar. Of several that fit, that is the longest.
pub(super) fn decisive<'p>(patterns: &'p mut [Pattern], place: &str, of: &Coordinates) -> Option<&'p Pattern> {
    let fitting = patterns.iter_mut().filter(|pattern| pattern.fits(place, of));
    let used = fitting.map(|pattern| {
        pattern.is_used = true;
        &*pattern
    });
    used.max_by_key(|pattern| (pattern.text.len(), pattern.is_own))
}

/// Each `*` of the pattern stands for any text.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    inner.and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::{application_layer, matches, organisation};

    #[test]
    fn an_organisation_is_a_domain_or_a_project_under_an_umbrella() {
        let names =
            ["com.acme.shop.web", "org.apache.fop.apps", "uk.co.acme.shop", "de.acme.shop", "shop.web", "org", ""];
        assert_eq!(names.map(organisation), ["com.acme", "org.apache.fop", "uk.co.acme", "de.acme", "shop", "org", ""]);
    }

    /// The format is that which the documentation of Spring Boot's `LayersIndex` gives.
    #[test]
    fn only_the_jars_of_the_application_layer_count() {
        let index = "- \"dependencies\":\n  - \"BOOT-INF/lib/a.jar\"\n- \"application\":\n  - \"BOOT-INF/classes/\"\n  \
                     - \"BOOT-INF/lib/b.jar\"\n- \"later\":\n  - \"BOOT-INF/lib/c.jar\"\n";
        assert_eq!(Vec::from_iter(application_layer(index)), ["BOOT-INF/lib/b.jar"]);
    }

    #[test]
    fn a_pattern_may_have_several_stars() {
        assert!(
            matches("*", "") && matches("a*c", "abc") && matches("*-web-*", "shop-web-1.0") && matches("a*b*b", "abb")
        );
        assert!(!matches("ab*bc", "abc") && !matches("a*b*b", "ab") && !matches("a", "ab"));
    }
}
