//! Resolution (JVMS §5.4.3), overriding (§5.4.5) and selection (§5.4.6).
//!
//! A missing class has no members, and a class whose superclass is missing still extends `Object`.

use rustc_hash::FxHashSet;

use crate::ClassPath;
use crate::classfile::{Class, Declaration, Flags, OBJECT, descriptor};
use crate::classpath::MAX_DEPTH;

/// A member and the class that declares it.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub(crate) class: &'a Class,
    pub(crate) member: &'a Declaration,
}

impl<'a> Found<'a> {
    pub(crate) fn signature(self) -> &'a str {
        self.class.signature(self.member)
    }

    fn has(self, flags: u16) -> bool {
        self.member.flags.has(flags)
    }

    fn is_package_private(self) -> bool {
        !self.has(Flags::PUBLIC | Flags::PROTECTED | Flags::PRIVATE)
    }

    /// What a virtual call that resolves to this method dispatches on. Any method of the same name
    /// and descriptor overrides a public or protected one, so these say all. Which methods override
    /// a package-private one depends on where it is, so it stands for itself.
    pub(crate) fn selector(self) -> &'a str {
        let signature = self.signature();
        if self.is_package_private() { signature } else { descriptor::without_class(signature, &self.class.name) }
    }
}

/// All that a class inherits from.
#[derive(Default)]
pub(crate) struct Ancestors {
    /// The class itself, then its superclasses in order.
    classes: Vec<usize>,
    interfaces: Vec<usize>,
    /// Those that are named but missing.
    missing: Vec<Box<str>>,
}

impl ClassPath {
    fn ancestors(&self, name: &str) -> Option<&Ancestors> {
        let id = self.id(if name.starts_with('[') { OBJECT } else { name })?;
        Some(self.entry(id).ancestors.get_or_init(|| Box::new(self.find_ancestors(id))))
    }

    fn find_ancestors(&self, id: usize) -> Ancestors {
        let (mut ancestors, mut seen) = (Ancestors::default(), FxHashSet::default());
        let mut pending: Vec<&str> = Vec::new();
        let mut next = Some(id);
        while let Some((id, class)) = next.and_then(|id| Some((id, self.class(id)?))) {
            // The application's hierarchy has been checked, but not that of the JDK or of summarised dependencies.
            if !seen.insert(id) || ancestors.classes.len() > MAX_DEPTH {
                self.fail(
                    self.error(class, format!("this class inherits from a cycle, or through over {MAX_DEPTH} levels")),
                );
                break;
            }
            ancestors.classes.push(id);
            pending.extend(class.interfaces.iter().map(|name| &**name));
            next = class.superclass.as_ref().and_then(|name| {
                self.id(name).or_else(|| {
                    ancestors.missing.push(name.clone());
                    self.id(OBJECT)
                })
            });
        }
        while let Some(name) = pending.pop() {
            match self.id(name) {
                Some(id) if seen.insert(id) => {
                    ancestors.interfaces.push(id);
                    pending.extend(self.class(id).into_iter().flat_map(|class| &class.interfaces).map(|name| &**name));
                }
                Some(_) => {}
                None => ancestors.missing.push(name.into()),
            }
        }
        ancestors
    }

    /// The class and its superclasses, in order. An array has those of `Object`.
    pub(crate) fn superclasses(&self, name: &str) -> impl Iterator<Item = &Class> + use<'_> {
        self.ancestors(name).into_iter().flat_map(|ancestors| &ancestors.classes).filter_map(|&id| self.class(id))
    }

    /// Every interface that the class or interface inherits from.
    pub(crate) fn superinterfaces(&self, name: &str) -> impl Iterator<Item = &Class> + use<'_> {
        self.ancestors(name).into_iter().flat_map(|ancestors| &ancestors.interfaces).filter_map(|&id| self.class(id))
    }

    /// Every type that a class or array is assignable to, itself included.
    pub(crate) fn supertypes(&self, name: &str) -> Vec<String> {
        if let Some(element) = name.strip_prefix('[') {
            let mut all = [OBJECT, "java/lang/Cloneable", "java/io/Serializable"].map(str::to_owned).to_vec();
            if descriptor::is_reference(element) && name.bytes().take_while(|&byte| byte == b'[').count() <= 255 {
                all.extend(self.supertypes(descriptor::class_name(element)).iter().map(|it| descriptor::array_of(it)));
            } else {
                all.push(name.to_owned());
            }
            return all;
        }
        let Some(ancestors) = self.ancestors(name) else { return vec![name.to_owned(), OBJECT.to_owned()] };
        let found = self.superclasses(name).chain(self.superinterfaces(name)).map(|class| &class.name);
        found.chain(&ancestors.missing).map(ToString::to_string).collect()
    }

    /// The missing classes among a class and all that it inherits from.
    pub(crate) fn missing_for<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let ancestors = self.ancestors(name);
        let inherited = ancestors.into_iter().flat_map(|ancestors| &ancestors.missing).map(|name| &**name);
        inherited.chain(ancestors.is_none().then_some(name))
    }

    /// The superclass at which the known ones end, if one is missing.
    pub(crate) fn missing_superclass(&self, name: &str) -> Option<&str> {
        self.superclasses(name).filter_map(|class| class.superclass.as_deref()).find(|name| !self.has(name))
    }

    pub(crate) fn is_subclass(&self, name: &str, ancestor: &str) -> bool {
        self.superclasses(name).any(|class| &*class.name == ancestor)
    }

    /// §5.4.3.2: the class, then its interfaces, then its superclass.
    pub(crate) fn resolve_field(&self, class: &str, name: &str, descriptor: &str) -> Option<Found<'_>> {
        let own = |class| Some(Found { class, member: Class::field(class, name, descriptor)? });
        self.superclasses(class).find_map(|class| {
            let inherited =
                |interface: &str| self.get(interface).into_iter().chain(self.superinterfaces(interface)).find_map(own);
            own(class).or_else(|| class.interfaces.iter().find_map(|interface| inherited(interface)))
        })
    }

    /// §5.4.3.3 and §5.4.3.4.
    pub(crate) fn resolve_method(&self, class: &str, name: &str, descriptor: &str) -> Option<Found<'_>> {
        let mut chain = self.superclasses(class).peekable();
        let is_interface = chain.peek()?.is_interface();
        let inherited = chain.find_map(|class| {
            let found =
                Found { class, member: class.method(name, descriptor).or_else(|| signature_polymorphic(class, name))? };
            // An interface sees only the public instance methods of `Object`.
            (!is_interface || class.is_interface() || found.has(Flags::PUBLIC) && !found.has(Flags::STATIC))
                .then_some(found)
        });
        inherited.or_else(|| {
            let candidates = self.most_specific(self.superinterfaces(class), name, descriptor);
            only_default(&candidates).or(candidates.first().copied())
        })
    }

    /// The target of an `invokespecial` in `current`.
    pub(crate) fn select_special<'a>(
        &'a self,
        current: &'a Class,
        class: &'a str,
        name: &str,
        descriptor: &str,
    ) -> Option<Found<'a>> {
        let is_super_call = name != "<init>" && *current.name != *class && self.is_subclass(&current.name, class);
        let start = current.superclass.as_deref().filter(|_| is_super_call).unwrap_or(class);
        self.resolve_method(start, name, descriptor).filter(|found| !found.has(Flags::ABSTRACT))
    }

    /// The methods of `interfaces` with this name and descriptor that no other of them overrides.
    fn most_specific<'a>(
        &'a self,
        interfaces: impl Iterator<Item = &'a Class>,
        name: &str,
        descriptor: &str,
    ) -> Vec<Found<'a>> {
        let declared = interfaces.filter_map(|class| Some(Found { class, member: class.method(name, descriptor)? }));
        let all: Vec<Found<'_>> = declared.filter(|found| !found.has(Flags::PRIVATE | Flags::STATIC)).collect();
        let is_overridden = |found: &Found<'_>| {
            all.iter().any(|other| self.superinterfaces(&other.class.name).any(|it| std::ptr::eq(it, found.class)))
        };
        all.iter().filter(|found| !is_overridden(found)).copied().collect()
    }

    /// Each selector that an instance of `class` answers, with the method that runs. `interfaces`
    /// are implemented in addition to its own.
    pub(crate) fn dispatch_table<'a>(&'a self, class: &str, interfaces: &[&str]) -> Vec<(&'a str, Found<'a>)> {
        let virtuals = |class: &'a Class| {
            let methods = class.methods.iter().map(move |member| Found { class, member });
            methods.filter(|found| !found.has(Flags::PRIVATE | Flags::STATIC) && !found.member.name.starts_with('<'))
        };
        let chain: Vec<&Class> = self.superclasses(class).collect();
        let (mut table, mut seen) = (Vec::new(), FxHashSet::default());
        for (depth, found) in
            chain.iter().enumerate().flat_map(|(depth, class)| virtuals(class).map(move |found| (depth, found)))
        {
            let Declaration { name, descriptor, .. } = found.member;
            let below = chain[..depth]
                .iter()
                .filter_map(|&class| Some(Found { class, member: class.method(name, descriptor)? }));
            let mut below = below.filter(|found| !found.has(Flags::PRIVATE | Flags::STATIC));
            if found.is_package_private() {
                table.push((found.selector(), select_package_private(found, below.rev())));
            } else if seen.insert(found.selector()) {
                table.push((found.selector(), below.next().unwrap_or(found)));
            }
        }
        let extra = interfaces.iter().flat_map(|name| self.get(name).into_iter().chain(self.superinterfaces(name)));
        let mut interfaces: Vec<&Class> = self.superinterfaces(class).chain(extra).collect();
        interfaces.sort_by_key(|class| &class.name);
        interfaces.dedup_by_key(|class| std::ptr::from_ref(*class));
        for found in interfaces.iter().flat_map(|class| virtuals(class)).filter(|found| !found.has(Flags::ABSTRACT)) {
            if seen.insert(found.selector()) {
                let candidates =
                    self.most_specific(interfaces.iter().copied(), &found.member.name, &found.member.descriptor);
                table.extend(only_default(&candidates).map(|selected| (found.selector(), selected)));
            }
        }
        table.retain(|(_, selected)| !selected.has(Flags::ABSTRACT));
        table
    }
}

/// The last of `below`, which go down from `resolved`, that overrides it: directly from its own
/// package, or by way of a method that does.
fn select_package_private<'a>(resolved: Found<'a>, below: impl Iterator<Item = Found<'a>>) -> Found<'a> {
    let mut overriders = vec![resolved];
    for found in below {
        if overriders.iter().any(|above| !above.is_package_private() || above.class.package() == found.class.package())
        {
            overriders.push(found);
        }
    }
    overriders[overriders.len() - 1]
}

fn only_default<'a>(candidates: &[Found<'a>]) -> Option<Found<'a>> {
    let mut defaults = candidates.iter().filter(|found| !found.has(Flags::ABSTRACT));
    defaults.next().filter(|_| defaults.next().is_none()).copied()
}

/// §2.9.3: a method of a handle that takes any descriptor.
fn signature_polymorphic<'a>(class: &'a Class, name: &str) -> Option<&'a Declaration> {
    matches!(&*class.name, "java/lang/invoke/MethodHandle" | "java/lang/invoke/VarHandle").then_some(())?;
    class
        .methods
        .iter()
        .find(|method| *method.name == *name && method.flags.has(Flags::NATIVE) && method.flags.has(Flags::VARARGS))
}
